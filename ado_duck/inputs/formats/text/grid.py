"""Turn a grid of text cells, from a text file or a worksheet, into a named and typed table."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.errors import AdoError
from ado_duck.inputs.cells import edge_names, integers, merges_ids, trimmed, typed
from ado_duck.inputs.columns.ends import find_endpoints
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.decimals import with_decimal_points
from ado_duck.inputs.formats.text.doubts import warn_of_doubtful_ids, warn_of_total
from ado_duck.inputs.formats.text.headers import (
    column_names,
    has_endpoint_names,
    has_header,
    is_weight_name,
    repeats_of_first_row,
)


def grid_table(
    source: Source,
    columns: Sequence[pa.Array],
    line: int | None = None,
    header: Sequence[str] | None = None,
    semicolons: bool = False,
    has_fixed_order: bool = False,
) -> pa.Table:
    """The named and typed table of columns of text, whose first row may be a header.

    `line` is where the grid starts. `header` has names from elsewhere, such as a comment. `semicolons` says
    that those separated the columns, and `has_fixed_order` that the format makes the third column the weight.
    """
    columns = _without_blank_rows(source, columns)
    # Spreadsheets add empty columns at either side. One between others may be missing values.
    used = [at for at, column in enumerate(columns) if column.null_count < len(column)]
    columns = columns[used[0] : used[-1] + 1]

    if header is not None and len(header) == len(columns):
        names = column_names(header)
    elif has_header(source, columns, line):
        names, columns = _split_off_header(source, columns)
    elif used[0] > 0:
        raise source.error("The first column is empty. Fill in its ids, delete it, or add a header.", line)
    else:
        names = edge_names(len(columns))
        if source.holds_edges and len(names) > 3 and not has_fixed_order:
            source.warn(
                f"There is no header, so the {len(names):,} columns are called source, target, weight, column4 "
                "and so on. Add a header to say what they hold. For a distance matrix, give a CSV and set matrix."
            )
    return named_table(source, names, columns, semicolons)


def named_table(
    source: Source,
    names: Sequence[str],
    columns: Sequence[pa.Array],
    semicolons: bool = False,
    declares_text: bool = False,
) -> pa.Table:
    """The typed table, with plain numbers in the columns of an edge file that cannot be ids.

    Where the file `declares_text` such as "1.0", that is not the id 1.
    """
    ids = _id_columns(names, columns)
    columns = list(columns)
    for at, name in enumerate(names):
        if source.holds_edges and len(names) > 2 and at not in ids:
            is_weight = len(names) == 3 or is_weight_name(name)
            columns[at] = with_decimal_points(source, name, columns[at], semicolons, strict=is_weight)
    converted = typed(columns, ids)
    keeps_text = declares_text and _merges_any_ids(ids, columns, converted)
    for at in ids:
        if keeps_text or _is_known_only_as_written(source, columns[at], converted[at]):
            converted[at] = columns[at]
    warn_of_doubtful_ids(source, {names[at]: converted[at] for at in ids})
    if source.holds_edges and 0 not in ids:
        warn_of_total(source, columns[0])
    return pa.table(converted, names=names)


def _without_blank_rows(source: Source, columns: Sequence[pa.Array]) -> list[pa.Array]:
    """The trimmed columns, without the rows that hold nothing. Raises if no row is left."""
    columns = [trimmed(column) for column in columns]
    filled = reduce(pc.or_, [column.is_valid() for column in columns])
    if not filled.true_count:
        raise source.error("There are no rows. Check that this is the right file.")
    return [column.filter(filled) for column in columns] if filled.false_count else columns


def _split_off_header(source: Source, columns: Sequence[pa.Array]) -> tuple[list[str], list[pa.Array]]:
    """The names in the first row and the columns below them, without unnamed columns that hold no data."""
    header = [column[0].as_py() for column in columns]
    columns = _below_header(columns)
    kept = [at for at, name in enumerate(header) if name or not _is_filler(source, columns[at], at, header)]
    return column_names([header[at] for at in kept]), [columns[at] for at in kept]


def _merges_any_ids(ids: list[int], written: list[pa.Array], converted: list[pa.Array]) -> bool:
    """Whether the columns at the positions `ids` have all become integers, and that has made one id of two."""
    if not ids or any(converted[at].type != pa.int64() for at in ids):
        return False
    return merges_ids(*(pa.concat_arrays([columns[at] for at in ids]) for columns in (written, converted)))


def _is_known_only_as_written(source: Source, written: pa.Array, converted: pa.Array) -> bool:
    """Whether `1.0` in a file of pairs is an id of that spelling."""
    if not len(written):
        return False
    text, number = written[0].as_py(), str(converted[0].as_py())
    return text not in (None, number) and source.are_vertices([text]) and not source.are_vertices([number])


def _id_columns(names: Sequence[str], columns: Sequence[pa.Array]) -> list[int]:
    """The positions of the columns that hold ids, or may do so, and whose spelling must therefore stay."""
    try:
        return [names.index(name) for name in find_endpoints(names)]
    except AdoError:
        # The caller will name the ends. Of those, only ids such as `3,4` or `1.10` are at risk of being
        # rewritten, and the two ends share some.
        at_risk = {
            at: column.filter(pc.invert(pc.match_substring_regex(column, r"^-?\d+(\.0)?$")))
            for at, column in enumerate(columns)
            if not is_weight_name(names[at])
        }
        distinct = {at: cells.unique().cast(pa.large_string()) for at, cells in at_risk.items()}
        values, counts = pc.value_counts(pa.chunked_array(distinct.values(), pa.large_string())).flatten()
        shared = values.filter(pc.greater(counts, 1))
        return [at for at, cells in distinct.items() if pc.is_in(cells, shared).true_count]


def _below_header(columns: Sequence[pa.Array]) -> list[pa.Array]:
    """The rows after the header, without its repeats, which files have that were joined end to end.

    If the header's first name is an id too, the repeats are data and stay.
    """
    rows = pc.invert(repeats_of_first_row(columns))
    rest = [column.filter(rows) for column in columns]
    if columns[0][0].is_valid and any(pc.is_in(ids, columns[0][:1]).true_count for ids in rest[:2]):
        return [column[1:] for column in columns]
    return rest


def _is_filler(source: Source, cells: pa.Array, position: int, header: Sequence[str | None]) -> bool:
    """Whether an unnamed column is empty, or is the row numbers that pandas and R write first."""
    if cells.null_count == len(cells):
        return True
    values = integers(cells) if position == 0 and not cells.null_count else None
    if values is None:
        return False
    # Once a frame has been sorted or joined, its row numbers no longer rise.
    others = [name for name in header if name and not is_weight_name(name)]
    is_in_the_way = len(others) >= 2 and (source.holds_edges or not has_endpoint_names(others))
    return is_in_the_way or bool((np.diff(values.to_numpy()) > 0).all())
