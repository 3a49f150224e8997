"""Tables as text: CSV, TSV and lists separated by spaces, with or without a header."""

import itertools
import re
from collections.abc import Iterator

import pyarrow as pa

from ado_duck.inputs.direction import direction_of_arcs
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.counts import check_edge_count, check_vertex_count
from ado_duck.inputs.formats.source import Line, Source
from ado_duck.inputs.formats.text.comments import COMMENT_MARKS, Declarations, declarations, is_plain_comment
from ado_duck.inputs.formats.text.decimals import is_number
from ado_duck.inputs.formats.text.grid import grid_table
from ado_duck.inputs.formats.text.headers import (
    SAMPLE_ROWS,
    column_names,
    count_title_rows,
    has_endpoint_names,
    is_id_name,
    is_weight_name,
)
from ado_duck.inputs.formats.text.separators import SPACES, find_separator, split, usual_width
from ado_duck.inputs.formats.text.splitting import split_at_separator, split_at_spaces


def read(source: Source) -> EdgeFile:
    """Read a text table: find its separator, skip its comments and titles, and split the rest into columns."""
    _drop_row_names(source)
    sample, separator = _sample_lines(source)
    if not sample:
        return _without_rows(source)
    unmarked = _unmarked([line.text for line in sample])
    separator = separator or find_separator(source, unmarked)
    width = usual_width([split(text, separator) for text in unmarked])
    sample, rows = _table_rows(sample, separator, width)
    start = sample[0].number

    declared = declarations(source, _comments_above(source, start), separator)
    header = None if has_endpoint_names(rows[0]) else declared.header
    if separator == SPACES and not any(re.search(r'(^|\s)"', line.text) for line in sample):
        columns = split_at_spaces(source, start, width)
    else:
        columns = split_at_separator(source, start, separator, width, rows)
    table = grid_table(
        source, columns, start, header, semicolons=separator == ";", has_fixed_order=declared.is_konect
    )
    return _with_declarations(source, table, declared) if source.holds_edges else EdgeFile(table)


def _table_rows(sample: list[Line], separator: str, width: int) -> tuple[list[Line], list[list[str]]]:
    """The lines of the sample that are neither comments nor titles, and their cells."""
    lines = [line for line in sample if not _is_comment(line.text, separator, width)] or sample
    rows = [split(line.text, separator) for line in lines]
    titles = count_title_rows(rows, width)
    if not has_endpoint_names(rows[titles]):
        # A line with an open quote is no title, but the start of a value that holds a line break.
        titles = next((at for at in range(titles) if lines[at].text.count('"') % 2), titles)
    while separator == SPACES and _is_sentence(rows[titles], rows[titles + 1 :], width):
        titles += 1
    return lines[titles:], rows[titles:]


def _comments_above(source: Source, line_number: int) -> list[str]:
    above = itertools.takewhile(lambda line: line.number < line_number, _filled_lines(source))
    return [line.text for line in above if line.text.startswith(COMMENT_MARKS)]


def _with_declarations(source: Source, table: pa.Table, declared: Declarations) -> EdgeFile:
    """The edges, checked against the counts in the comments, and with the direction that those give."""
    check_edge_count(source, declared.edges, table.num_rows)
    if declared.vertices:
        check_vertex_count(source, declared.vertices, table.columns[:2])
    return EdgeFile(table, None, direction_of_arcs(table) if declared.lists_arcs else declared.directed)


def _drop_row_names(source: Source) -> None:
    """Remove from the source's text the quoted row numbers of R's write.table, which its header omits."""
    if top := re.match(rb'("\w[^"\n]*"([ \t,;])(?:"[^"\n]*"\2)*"[^"\n]*")\n("\d+"\2.*)', source.text):
        header, row = (split(line.decode(), top[2].decode()) for line in (top[1], top[3]))
        if len(row) == len(header) + 1:
            source.text = re.sub(rb'(?m)^"\d+"%s' % top[2], b"", source.text)


def _is_sentence(words: list[str], below: list[list[str]], width: int) -> bool:
    """Whether the words are a title above numbers, with another count of words than those have columns."""
    is_text = (
        len(words) not in (0, width)
        and words[0].isalpha()
        and len(words[0]) > 2
        and not any(map(is_number, words[:2]))
    )
    if not is_text or not below or any(is_id_name(word) or is_weight_name(word) for word in words):
        return False
    return all(is_number(word) for row in below[:5] for word in row)


def _filled_lines(source: Source) -> Iterator[Line]:
    """The lines that hold more than separators."""
    number, seen = 1, 0
    for found in re.finditer(rb'[^\s,;|"].*', source.text):
        start = source.text.rfind(b"\n", 0, found.start()) + 1
        number, seen = number + source.text.count(b"\n", seen, start), start
        text = source.text[start : found.end()].decode()
        if re.search(r'[^\s,;|"]', text):
            yield Line(number, text.lstrip(" ") if text.lstrip(" ").startswith(COMMENT_MARKS) else text)


def _sample_lines(source: Source) -> tuple[list[Line], str | None]:
    """A sample of the lines after the opening comments, and the separator if the file names it."""
    separator = None
    lines = _filled_lines(source)
    for line in lines:
        if hint := re.fullmatch(r'"?sep=([\t,;|:])"?[\s,;]*', line.text, re.IGNORECASE):
            separator = hint[1]
        elif not is_plain_comment(line.text):
            return [line, *itertools.islice(lines, SAMPLE_ROWS)], separator
    return [], separator


def _unmarked(texts: list[str]) -> list[str]:
    """The lines that do not start like a comment, or all if there are none such."""
    return [text for text in texts if not text.startswith(COMMENT_MARKS)] or texts


def _is_comment(text: str, separator: str, width: int) -> bool:
    """Whether a line is a comment. A marked line that fits the table may be a row, with an id like `#duckdb`."""
    if not text.startswith(COMMENT_MARKS):
        return False
    cells = split(text, separator)
    return len(cells) != width or (separator == SPACES and cells[0] in COMMENT_MARKS) or _heads_columns(cells)


def _heads_columns(cells: list[str]) -> bool:
    """Whether a marked line is a header that was written as a comment."""
    # A first column called `#` numbers the rows.
    return cells[0] not in COMMENT_MARKS and has_endpoint_names(cells)


def _without_rows(source: Source) -> EdgeFile:
    """The empty table of a file that has only comments, if those name its columns."""
    declared = declarations(source, [line.text for line in _filled_lines(source)], SPACES)
    check_edge_count(source, declared.edges, 0)
    if declared.header is None:
        raise source.error("The file is empty: it has no header and no rows. Check that it is the right one.")
    return EdgeFile(pa.table({name: pa.array([], pa.int64()) for name in column_names(declared.header)}))
