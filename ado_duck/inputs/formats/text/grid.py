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
    has_header,
    names_endpoints,
    names_weight,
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
    """`line` is where the grid starts. `header` names the columns unless the first row does.

    `has_fixed_order` says that the format makes the third column the weight.
    """
    columns = [trimmed(column) for column in columns]
    filled = reduce(pc.or_, [column.is_valid() for column in columns])
    if not filled.true_count:
        raise source.error("There are no rows. Check that this is the right file.")
    if filled.false_count:
        columns = [column.filter(filled) for column in columns]
    # Spreadsheets add empty columns at either side. One between others may be missing values.
    used = [at for at, column in enumerate(columns) if column.null_count < len(column)]
    columns = columns[used[0] : used[-1] + 1]

    if header is not None and len(header) == len(columns):
        names = column_names(header)
    elif has_header(source, columns, line):
        top = [column[0].as_py() for column in columns]
        columns = _below_header(columns)
        kept = [at for at, name in enumerate(top) if name or not _is_filler(source, columns[at], at, top)]
        columns = [columns[at] for at in kept]
        names = column_names([top[at] for at in kept])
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
            is_weight = len(names) == 3 or names_weight(name)
            columns[at] = with_decimal_points(source, name, columns[at], semicolons, strict=is_weight)
    converted = typed(columns, ids)
    if declares_text and ids and all(converted[at].type == pa.int64() for at in ids):
        written, numbers = (pa.concat_arrays([c[at] for at in ids]) for c in (columns, converted))
        if merges_ids(written, numbers):
            converted = [columns[at] if at in ids else column for at, column in enumerate(converted)]
    for at in ids:
        if _is_known_only_as_written(source, columns[at], converted[at]):
            converted[at] = columns[at]
    warn_of_doubtful_ids(source, {names[at]: converted[at] for at in ids})
    if source.holds_edges and 0 not in ids:
        warn_of_total(source, columns[0])
    return pa.table(converted, names=names)


def _is_known_only_as_written(source: Source, written: pa.Array, converted: pa.Array) -> bool:
    """Whether `1.0` in a file of pairs is an id of that spelling."""
    if not len(written):
        return False
    text, number = written[0].as_py(), str(converted[0].as_py())
    return text not in (None, number) and source.are_vertices([text]) and not source.are_vertices([number])


def _id_columns(names: Sequence[str], columns: Sequence[pa.Array]) -> list[int]:
    try:
        return [names.index(name) for name in find_endpoints(names)]
    except AdoError:
        # The caller will name the ends. Of those, only ids such as `3,4` or `1.10` are at risk of being
        # rewritten, and the two ends share some.
        marked = {
            at: column.filter(pc.invert(pc.match_substring_regex(column, r"^-?\d+(\.0)?$")))
            for at, column in enumerate(columns)
            if not names_weight(names[at])
        }
        distinct = {at: cells.unique().cast(pa.large_string()) for at, cells in marked.items()}
        values, counts = pc.value_counts(pa.chunked_array(distinct.values(), pa.large_string())).flatten()
        shared = values.filter(pc.greater(counts, 1))
        return [at for at, cells in distinct.items() if pc.is_in(cells, shared).true_count]


def _below_header(columns: Sequence[pa.Array]) -> list[pa.Array]:
    """Files that were joined end to end repeat their header. That is no row, unless the names are ids too."""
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
    others = [name for name in header if name and not names_weight(name)]
    is_in_the_way = len(others) >= 2 and (source.holds_edges or not names_endpoints(others))
    return is_in_the_way or bool((np.diff(values.to_numpy()) > 0).all())
