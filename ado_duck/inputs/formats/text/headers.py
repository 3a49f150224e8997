"""Tell titles, column names and data apart at the top of a table."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.inputs.columns.ends import ENDPOINT_NAMES, has_marked_ends
from ado_duck.inputs.columns.names import WEIGHT_NAMES, plain_name
from ado_duck.inputs.formats.source import Source, shown
from ado_duck.inputs.formats.text.decimals import NUMBER, is_number

SAMPLE_ROWS = 200
_MAX_TITLE_ROWS = 30
_MAX_PAIRED_COLUMNS = 8
_ENDPOINTS = {
    *ENDPOINT_NAMES, ("dep", "arr"), ("org", "des"), ("org", "dst"), ("orig", "dest"), ("subject", "object"),
}  # fmt: skip
_ID_WORDS = {name for pair in _ENDPOINTS for name in pair if len(name) > 2 and name.isalpha()} | {
    "id", "ids", "vertex", "vertices", "vertexid", "node", "nodes", "nodeid", "name", "label", "code", "key",
    "pickup", "dropoff", "parent", "child", "sender", "receiver", "city", "airport", "station", "stop",
    "customer", "user",
}  # fmt: skip
_MISSING = {"na", "nan", "null", "none", "inf", "infinity", ""}  # as plain_name spells N/A, - and so on


def has_endpoint_names(row: Sequence[str]) -> bool:
    """Whether the row has usual names for both ends of an edge."""
    names = {plain_name(cell) for cell in row}
    return any(a in names and b in names for a, b in _ENDPOINTS) or has_marked_ends(row, of_vertices=True)


def is_id_name(name: str) -> bool:
    """Whether the name is a usual one for a column of ids."""
    return plain_name(name) in _ID_WORDS or bool(re.search(r"(?i:[ _](id|name|code))$|[a-z]I[dD]$", name))


def is_weight_name(name: str) -> bool:
    """Whether the name is one of the usual few for the weight."""
    return plain_name(name) in WEIGHT_NAMES


def is_total_label(cell: str) -> bool:
    """Whether the cell labels a row of totals."""
    return plain_name(cell) in ("total", "totals", "grandtotal", "sum")


def count_title_rows(rows: Sequence[Sequence[str]], width: int) -> int:
    """How many of the first rows, none of them blank, stand above a table of this width.

    Those are all the rows above a header. If no header shows, they are the leading rows of one cell of text.
    """
    filled = [[cell for cell in row if cell] for row in rows]
    width = min(width, max(map(len, filled[-10:]), default=0))
    single_cell_rows = 0
    is_above_table = True  # until a row is as wide as the table
    for at, cells in enumerate(filled[:_MAX_TITLE_ROWS]):
        below = filled[at + 1 :]
        recurs = _recurs_below(cells, below)
        is_text = not any(map(is_number, cells))
        if is_text and _is_header_row(cells, below, width, recurs, is_above_table):
            return at
        if _is_data_row(cells, width, recurs):
            break
        if single_cell_rows == at and is_text and len(cells) == 1 < width and not recurs:
            single_cell_rows += 1
        if len(cells) == width:
            is_above_table = False
    return single_cell_rows


def _recurs_below(cells: list[str], below: list[list[str]]) -> bool:
    """Whether one of a row's first two cells comes again in a different row, as ids do and names do not."""
    return any(cell in later for later in below if later != cells for cell in cells[:2])


def _is_header_row(
    cells: list[str], below: list[list[str]], width: int, recurs: bool, is_above_table: bool
) -> bool:
    """Whether a row of text is a header: by its names, or as the first full row, with numbers under it."""
    if has_endpoint_names(cells) and (is_above_table or (not recurs and len(cells[0]) > 2)):
        return True
    if recurs:
        return False
    if width == 1:
        return plain_name(cells[0]) in ("id", "vertex", "node")
    return is_above_table and len(cells) == width > 1 and bool(below) and any(map(is_number, below[0]))


def _is_data_row(cells: list[str], width: int, recurs: bool) -> bool:
    """Whether a row is plainly data. A lone number above a wider table is not."""
    is_numeric = all(map(is_number, cells)) and (len(cells) > 1 or width == 1)
    return is_numeric or (recurs and len(cells) == width)


class _FirstRow(NamedTuple):
    """The first row of a table, and the evidence on whether it is a header."""

    cells: list[str]
    below: list[pa.Array]  # each column's other values, without repeats of the first row
    number_count: int  # how many of the cells are numbers
    text_over_numbers: list[str]  # the cells of text that stand above mostly numbers
    recurs: bool  # whether one of the first two cells comes again in the first two columns

    @property
    def ends(self) -> list[str]:
        """The cells that would be an edge's ends, if the row were data."""
        return self.cells[:2]

    @property
    def has_text_over_weights(self) -> bool:
        """Whether text other than the ends stands above numbers."""
        return any(cell not in self.ends for cell in self.text_over_numbers)

    @property
    def name_count(self) -> int:
        """How many of the cells are usual names for ids or weights."""
        return sum(is_id_name(cell) or (len(cell) > 1 and is_weight_name(cell)) for cell in self.cells)


def has_header(source: Source, columns: Sequence[pa.Array], line: int | None) -> bool:
    """Whether the first row names the columns. Where the evidence does not say, that is an error."""
    row = _first_row(columns)
    if row.number_count == sum(map(bool, row.cells)):
        return _is_header_of_numbers(row)
    has_usual_names = has_endpoint_names(row.cells)
    if not has_usual_names and source.are_vertices(row.ends) and not row.has_text_over_weights:
        return False
    judge = _judge_mixed_row if row.number_count else _judge_text_row
    if (verdict := judge(row, has_usual_names)) is not None:
        return verdict

    quoted = shown(", ".join(row.cells))
    if not row.number_count and _is_unknown_above_vertices(source, row):
        source.warn(f"The first row, {quoted}, names no vertex, and was read as a header.")
        return True
    names = "id" if len(row.cells) == 1 else "source and target"
    raise source.error(
        f"Cannot tell whether the first row, {quoted}, is a header or data. "
        f"Make the first row a header with the usual names ({names}).",
        line,
    )


def _first_row(columns: Sequence[pa.Array]) -> _FirstRow:
    cells = [column[0].as_py() or "" for column in columns]
    is_other_row = pc.invert(repeats_of_first_row(columns))
    below = [column.filter(is_other_row).drop_null() for column in columns]
    text_over_numbers = [
        cell
        for cell, rest in zip(cells, below, strict=True)
        if not is_number(cell) and plain_name(cell) not in _MISSING and _mostly_numbers(rest)
    ]
    ends = pa.array(cells[:2], columns[0].type)
    recurs = any(pc.is_in(rest, ends).true_count for rest in below[:2])
    return _FirstRow(cells, below, sum(map(is_number, cells)), text_over_numbers, recurs)


def _is_header_of_numbers(row: _FirstRow) -> bool:
    """Whether a row of numbers is pandas' header 0, 1, 2, which shows beside its index or above ids of text."""
    positions = [str(position) for position in range(len(row.cells))]
    if len(row.cells) > 2 and row.cells == ["", *positions[:-1]]:
        return True
    has_text_ids = all(len(rest) and not _number_count(rest) for rest in row.below[:2])
    return row.cells == positions and has_text_ids and not row.recurs


def _judge_mixed_row(row: _FirstRow, has_usual_names: bool) -> bool | None:
    """Whether a row of both text and numbers is a header, or None if the evidence does not say."""
    if has_usual_names and row.name_count and not row.recurs:
        return True
    if row.recurs or row.number_count > len(row.text_over_numbers):
        return False
    return None


def _judge_text_row(row: _FirstRow, has_usual_names: bool) -> bool | None:
    """Whether a row without numbers is a header, or None if the evidence does not say."""
    if has_usual_names and row.name_count:
        return True
    fits_codes = _fits_codes(row.ends, row.below[:2])
    if row.has_text_over_weights:
        # After ids like those below, the text may be a faulty weight and not a name.
        has_likely_ids = row.recurs or fits_codes
        is_named = has_usual_names or any(map(is_weight_name, row.text_over_numbers))
        return True if is_named or not has_likely_ids else None
    if row.recurs:
        return False
    return _judge_unique_text(row, has_usual_names, fits_codes)


def _judge_unique_text(row: _FirstRow, has_usual_names: bool, fits_codes: bool | None) -> bool | None:
    """Whether text that does not come again below is a header, or None if it may as well be ids."""
    if row.text_over_numbers or row.name_count >= len(row.ends) or (has_usual_names and not fits_codes):
        return True
    if fits_codes is not None and not has_usual_names:
        return not fits_codes
    pairs = itertools.combinations(range(min(len(row.cells), _MAX_PAIRED_COLUMNS)), 2)
    if has_marked_ends(row.cells, of_vertices=False) or any(_is_numbered_word(row, pair) for pair in pairs):
        return True
    return None


def _is_numbered_word(row: _FirstRow, pair: tuple[int, int]) -> bool:
    """Whether two columns are headed like `person1,person2` or `gene_a,gene_b`, and no id starts with that word."""
    names = "\n".join(row.cells[at] for at in pair)
    word = re.fullmatch(r"([^\W\d_]{3,})(?:[ _]?1\n\1[ _]?2|[ _][aA]\n\1[ _][bB]|A\n\1B)", names)
    if word is None:
        return False
    return all(len(row.below[at]) and not pc.starts_with(row.below[at], word[1]).true_count for at in pair)


def _is_unknown_above_vertices(source: Source, row: _FirstRow) -> bool:
    """Whether the first row names no vertex of the known graph, while the second names only vertices."""
    second = [rest[0].as_py() for rest in row.below[:2] if len(rest)]
    return source.are_vertices(second) and not any(source.are_vertices([cell]) for cell in row.ends)


def repeats_of_first_row(columns: Sequence[pa.Array]) -> pa.Array:
    """A mask of the rows that equal the first, which is itself among them."""
    same = pa.repeat(True, len(columns[0]))
    for column in columns:
        equal = pc.equal(column, column[0]).fill_null(False) if column[0].is_valid else column.is_null()
        same = pc.and_(same, equal)
    return same


def column_names(header: Sequence[str | None]) -> list[str]:
    """The header's names, trimmed and distinct. A repeated name gains a `_`, so that both stay candidates."""
    names: dict[str, str] = {}  # by lower case
    for position, cell in enumerate(header, 1):
        name = (cell or "").strip() or f"unnamed{position}"
        while name.lower() in names:
            name += "_"
        names[name.lower()] = name
    return list(names.values())


def _number_count(cells: pa.Array) -> int:
    return pc.match_substring_regex(cells[:SAMPLE_ROWS], f"^(?:{NUMBER})$").true_count


def _mostly_numbers(cells: pa.Array) -> bool:
    return _number_count(cells) > 0.7 * len(cells[:SAMPLE_ROWS])


def _fits_codes(cells: Sequence[str], below: Sequence[pa.Array]) -> bool | None:
    """Whether the cells have the pattern of the codes below them, such as JFK or n17.

    None if the ids below are no codes of one pattern, or if only some of the cells fit.
    """
    patterns = [{_code_pattern(cell) for cell in rest[:SAMPLE_ROWS].to_pylist()} for rest in below]
    if not all(len(found) == 1 and re.search(".9|9.|AA", min(found)) for found in patterns):
        return None
    fits = {_code_pattern(cell) in found for cell, found in zip(cells, patterns, strict=True)}
    return fits.pop() if len(fits) == 1 else None


def _code_pattern(cell: str) -> str:
    """The pattern of a cell's letters and digits: `Aaa-9` for `Bus-17`."""
    if re.fullmatch(r"[0-9a-fA-F-]{16,}", cell):
        return "9-9"  # a UUID or a hash
    return re.sub(r"[a-z]", "a", re.sub(r"[A-Z]", "A", re.sub(r"\d+", "9", cell)))
