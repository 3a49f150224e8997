"""Tables as text: CSV, TSV and lists separated by spaces, with or without a header."""

import io
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa

from ado_duck.graph.files import EdgeFile
from ado_duck.graph.files.comments import MARKS, declarations
from ado_duck.graph.files.declared import check_edge_count
from ado_duck.graph.files.grid import grid_table
from ado_duck.graph.files.headers import SAMPLE_ROWS, column_names, count_title_rows, names_endpoints
from ado_duck.graph.files.separators import SPACES, find_separator, split, usual_width
from ado_duck.graph.files.source import Source
from ado_duck.graph.files.splitting import split_at_separator, split_at_spaces


class _Line(NamedTuple):
    number: int
    text: str


def read(source: Source) -> EdgeFile:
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
    start = sample[titles].number

    above = itertools.takewhile(lambda line: line.number < start, _lines(source))
    declared = declarations(source, [line.text for line in above if line.text.startswith(MARKS)], separator)
    header = None if names_endpoints(rows[titles]) else declared.header
    if separator == SPACES and not any(re.search(r'(^|\s)"', line.text) for line in sample[titles:]):
        columns = split_at_spaces(source, start, width)
    else:
        columns = split_at_separator(source, start, separator, width, rows[titles:])
    table = grid_table(source, columns, start, header, semicolons=separator == ";")
    if source.holds_edges:
        check_edge_count(source, declared.edges, table.num_rows)
    return EdgeFile(table, None, declared.directed)


def _lines(source: Source) -> Iterator[_Line]:
    """The lines that hold more than separators."""
    for number, raw in enumerate(io.BytesIO(source.text), 1):
        text = raw.decode().rstrip("\n")
        if re.search(r'[^\s,;|"]', text):
            yield _Line(number, text.lstrip(" ") if text.lstrip(" ").startswith(MARKS) else text)


def _top(source: Source) -> tuple[list[_Line], str | None]:
    """A sample of the lines after the opening comments, and the separator if the file names it."""
    separator = None
    lines = _lines(source)
    for line in lines:
        if hint := re.fullmatch(r'"?sep=([\t,;|:])"?[\s,;]*', line.text, re.IGNORECASE):
            separator = hint[1]
        elif not re.match(r"[#%]([ #%]|$)", line.text):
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
