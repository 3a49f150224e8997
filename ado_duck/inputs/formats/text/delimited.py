"""Tables as text: CSV, TSV and lists separated by spaces, with or without a header."""

import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa

from ado_duck.inputs.direction import direction_of_arcs
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.counts import check_edge_count, check_vertex_count
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.comments import MARKS, Declarations, declarations, is_plain_comment
from ado_duck.inputs.formats.text.decimals import is_number
from ado_duck.inputs.formats.text.grid import grid_table
from ado_duck.inputs.formats.text.headers import (
    SAMPLE_ROWS,
    column_names,
    count_title_rows,
    names_endpoints,
    names_id,
    names_weight,
)
from ado_duck.inputs.formats.text.separators import SPACES, find_separator, split, usual_width
from ado_duck.inputs.formats.text.splitting import split_at_separator, split_at_spaces


class _Line(NamedTuple):
    number: int
    text: str


def read(source: Source) -> EdgeFile:
    _drop_row_names(source)
    sample, separator = _top(source)
    if not sample:
        return _without_rows(source)
    separator = separator or find_separator(source, _unmarked([line.text for line in sample]))
    width = usual_width([split(text, separator) for text in _unmarked([line.text for line in sample])])
    sample = [line for line in sample if not _is_comment(line.text, separator, width)] or sample
    rows = [split(line.text, separator) for line in sample]
    titles = count_title_rows(rows, width)
    if not names_endpoints(rows[titles]):
        # A line with an open quote is no title, but the start of a value that holds a line break.
        titles = next((at for at in range(titles) if sample[at].text.count('"') % 2), titles)
    while separator == SPACES and _is_sentence(rows[titles], rows[titles + 1 :], width):
        titles += 1
    start = sample[titles].number

    above = itertools.takewhile(lambda line: line.number < start, _lines(source))
    declared = declarations(source, [line.text for line in above if line.text.startswith(MARKS)], separator)
    header = None if names_endpoints(rows[titles]) else declared.header
    if separator == SPACES and not any(re.search(r'(^|\s)"', line.text) for line in sample[titles:]):
        columns = split_at_spaces(source, start, width)
    else:
        columns = split_at_separator(source, start, separator, width, rows[titles:])
    table = grid_table(source, columns, start, header, separator == ";", declared.is_konect)
    return _as_declared(source, table, declared) if source.holds_edges else EdgeFile(table)


def _as_declared(source: Source, table: pa.Table, declared: Declarations) -> EdgeFile:
    check_edge_count(source, declared.edges, table.num_rows)
    if declared.vertices:
        check_vertex_count(source, declared.vertices, table.columns[:2])
    return EdgeFile(table, None, direction_of_arcs(table) if declared.lists_arcs else declared.directed)


def _drop_row_names(source: Source) -> None:
    """R's write.table numbers the rows in quotes, and leaves that column out of the header."""
    if top := re.match(rb'("\w[^"\n]*"([ \t,;])(?:"[^"\n]*"\2)*"[^"\n]*")\n("\d+"\2.*)', source.text):
        header, row = (split(line.decode(), top[2].decode()) for line in (top[1], top[3]))
        if len(row) == len(header) + 1:
            source.text = re.sub(rb'(?m)^"\d+"%s' % top[2], b"", source.text)


def _is_sentence(words: list[str], below: list[list[str]], width: int) -> bool:
    """A title above numbers, with another count of words than they have columns."""
    is_text = (
        len(words) not in (0, width)
        and words[0].isalpha()
        and len(words[0]) > 2
        and not any(map(is_number, words[:2]))
    )
    if not is_text or not below or any(names_id(word) or names_weight(word) for word in words):
        return False
    return all(is_number(word) for row in below[:5] for word in row)


def _lines(source: Source) -> Iterator[_Line]:
    """The lines that hold more than separators."""
    number, seen = 1, 0
    for found in re.finditer(rb'[^\s,;|"].*', source.text):
        start = source.text.rfind(b"\n", 0, found.start()) + 1
        number, seen = number + source.text.count(b"\n", seen, start), start
        text = source.text[start : found.end()].decode()
        if re.search(r'[^\s,;|"]', text):
            yield _Line(number, text.lstrip(" ") if text.lstrip(" ").startswith(MARKS) else text)


def _top(source: Source) -> tuple[list[_Line], str | None]:
    """A sample of the lines after the opening comments, and the separator if the file names it."""
    separator = None
    lines = _lines(source)
    for line in lines:
        if hint := re.fullmatch(r'"?sep=([\t,;|:])"?[\s,;]*', line.text, re.IGNORECASE):
            separator = hint[1]
        elif not is_plain_comment(line.text):
            return [line, *itertools.islice(lines, SAMPLE_ROWS)], separator
    return [], separator


def _unmarked(texts: list[str]) -> list[str]:
    return [text for text in texts if not text.startswith(MARKS)] or texts


def _is_comment(text: str, separator: str, width: int) -> bool:
    """A marked line that fits the table may be a row, with an id such as `#duckdb`."""
    if not text.startswith(MARKS):
        return False
    cells = split(text, separator)
    return len(cells) != width or (separator == SPACES and cells[0] in MARKS) or _heads_columns(cells)


def _heads_columns(cells: list[str]) -> bool:
    # A first column called `#` numbers the rows.
    return cells[0] not in MARKS and names_endpoints(cells)


def _without_rows(source: Source) -> EdgeFile:
    declared = declarations(source, [line.text for line in _lines(source)], SPACES)
    check_edge_count(source, declared.edges, 0)
    if declared.header is None:
        raise source.error("The file is empty: it has no header and no rows. Check that it is the right one.")
    return EdgeFile(pa.table({name: pa.array([], pa.int64()) for name in column_names(declared.header)}))
