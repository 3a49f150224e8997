"""Tell titles, column names and data apart at the top of a table."""

import itertools
import re
from collections.abc import Sequence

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


def names_endpoints(row: Sequence[str]) -> bool:
    """Whether the row has usual names for both ends of an edge."""
    names = {plain_name(cell) for cell in row}
    return any(a in names and b in names for a, b in _ENDPOINTS) or has_marked_ends(row, of_vertices=True)


def names_id(name: str) -> bool:
    return plain_name(name) in _ID_WORDS or bool(re.search(r"(?i:[ _](id|name|code))$|[a-z]I[dD]$", name))


def names_weight(name: str) -> bool:
    return plain_name(name) in WEIGHT_NAMES


def names_total(cell: str) -> bool:
    return plain_name(cell) in ("total", "totals", "grandtotal", "sum")


def count_title_rows(rows: Sequence[Sequence[str]], width: int) -> int:
    """How many of the first rows, none of them blank, stand above a table of this width."""
    filled = [[cell for cell in row if cell] for row in rows]
    width = min(width, max(map(len, filled[-10:]), default=0))
    lone = 0  # the rows so far, while each is a single cell of text
    partial = True  # whether none of the rows so far is as wide as the table
    for at, cells in enumerate(filled[:_MAX_TITLE_ROWS]):
        recurs = any(cell in later for later in filled[at + 1 :] if later != cells for cell in cells[:2])
        textual = not any(map(is_number, cells))
        if textual and names_endpoints(cells) and (partial or (not recurs and len(cells[0]) > 2)):
            return at
        if textual and width == 1 and not recurs and plain_name(cells[0]) in ("id", "vertex", "node"):
            return at
        if textual and partial and len(cells) == width > 1 and not recurs:
            below = filled[at + 1 : at + 2]
            if below and any(map(is_number, below[0])):
                return at
        if (all(map(is_number, cells)) and (len(cells) > 1 or width == 1)) or (
            recurs and len(cells) == width
        ):
            break
        if lone == at and textual and len(cells) == 1 < width and not recurs:
            lone += 1
        partial = partial and len(cells) != width
    return lone


def has_header(source: Source, columns: Sequence[pa.Array], line: int | None) -> bool:
    """Whether the first row names the columns. Where the evidence does not say, that is an error."""
    top = [column[0].as_py() or "" for column in columns]
    others = pc.invert(repeats_of_first_row(columns))
    below = [column.filter(others).drop_null() for column in columns]
    numbers = [cell for cell in top if is_number(cell)]
    over_numbers = [
        cell
        for cell, rest in zip(top, below, strict=True)
        if not is_number(cell) and plain_name(cell) not in _MISSING and _mostly_numbers(rest)
    ]
    ids = pa.array(top[:2], columns[0].type)
    recurs = any(pc.is_in(rest, ids).true_count for rest in below[:2])
    if len(numbers) == len([cell for cell in top if cell]):
        return _numbers_columns(top, below, recurs)

    same_code = _same_code(top[:2], below[:2])
    usual = names_endpoints(top)
    wordy = [cell for cell in top if names_id(cell) or (len(cell) > 1 and names_weight(cell))]
    if not usual and source.are_vertices(top[:2]) and all(cell in top[:2] for cell in over_numbers):
        return False
    if numbers:
        if usual and wordy and not recurs:
            return True
        if recurs or len(numbers) > len(over_numbers):
            return False
    elif usual and wordy:
        return True
    elif any(cell not in top[:2] for cell in over_numbers):
        # After ids like those below, the text may be a faulty weight and not a name.
        if usual or any(map(names_weight, over_numbers)) or not (recurs or same_code):
            return True
    elif recurs:
        return False
    elif over_numbers or len(wordy) >= min(2, len(top)) or (usual and not same_code):
        return True
    elif same_code is not None and not usual:
        return not same_code
    elif has_marked_ends(top, of_vertices=False) or any(
        _numbers_a_word([top[a], top[b]], [below[a], below[b]])
        for a, b in itertools.combinations(range(min(len(top), _MAX_PAIRED_COLUMNS)), 2)
    ):
        return True
    second = [rest[0].as_py() for rest in below[:2] if len(rest)]
    if not numbers and source.are_vertices(second) and not any(source.are_vertices([c]) for c in top[:2]):
        source.warn(f"The first row, {shown(', '.join(top))}, names no vertex, and was read as a header.")
        return True
    names = "id" if len(top) == 1 else "source and target"
    raise source.error(
        f"Cannot tell whether the first row, {shown(', '.join(top))}, is a header or data. "
        f"Make the first row a header with the usual names ({names}).",
        line,
    )


def repeats_of_first_row(columns: Sequence[pa.Array]) -> pa.Array:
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


def _numbers_columns(top: Sequence[str], below: Sequence[pa.Array], recurs: bool) -> bool:
    """pandas heads unnamed columns 0, 1, 2, which shows beside its index or above ids that are text."""
    if len(top) > 2 and top == ["", *map(str, range(len(top) - 1))]:
        return True
    text_ids = all(len(rest) and not _number_count(rest) for rest in below[:2])
    return top == [str(i) for i in range(len(top))] and text_ids and not recurs


def _numbers_a_word(top: Sequence[str], below: Sequence[pa.Array]) -> bool:
    """`person1,person2` or `gene_a,gene_b`, above ids that do not start with that word."""
    word = re.fullmatch(r"([^\W\d_]{3,})(?:[ _]?1\n\1[ _]?2|[ _][aA]\n\1[ _][bB]|A\n\1B)", "\n".join(top))
    return word is not None and all(len(ids) and not pc.starts_with(ids, word[1]).true_count for ids in below)


def _number_count(cells: pa.Array) -> int:
    return pc.match_substring_regex(cells[:SAMPLE_ROWS], f"^(?:{NUMBER})$").true_count


def _mostly_numbers(cells: pa.Array) -> bool:
    return _number_count(cells) > 0.7 * len(cells[:SAMPLE_ROWS])


def _same_code(top: Sequence[str], below: Sequence[pa.Array]) -> bool | None:
    """If the ids below are codes of one pattern, such as JFK or n17: do all or none of `top` have it?"""
    shapes = [{_shape(cell) for cell in rest[:SAMPLE_ROWS].to_pylist()} for rest in below]
    if not all(len(shape) == 1 and re.search(".9|9.|AA", min(shape)) for shape in shapes):
        return None
    fits = {_shape(cell) in shape for cell, shape in zip(top, shapes, strict=True)}
    return fits.pop() if len(fits) == 1 else None


def _shape(cell: str) -> str:
    """`Aaa-9` for `Bus-17`."""
    if re.fullmatch(r"[0-9a-fA-F-]{16,}", cell):
        return "9-9"  # a UUID or a hash
    return re.sub(r"[a-z]", "a", re.sub(r"[A-Z]", "A", re.sub(r"\d+", "9", cell)))
