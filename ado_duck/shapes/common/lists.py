"""Compressed rows to and from Arrow's list columns."""

from itertools import pairwise

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.shapes.common.reader import Damaged, Reader

_BATCH_ROWS = 122_880  # DuckDB writes a whole row group at once, but keeps smaller batches in memory.


def list_table(offsets: Array, lists: dict[str, Array], **columns: Array) -> pa.Table:
    """A table of plain columns, and of a slice of each of `lists` in every row. It copies nothing."""
    sliced = {
        name: pa.LargeListArray.from_arrays(
            offsets, values.view(np.int32) if values.dtype == np.uint32 else values
        )
        for name, values in lists.items()
    }
    table = pa.table(columns | sliced)
    return pa.Table.from_batches(table.to_batches(_BATCH_ROWS), table.schema)


def list_columns(
    read: Reader, table_name: str, vertex_count: int, **types: tuple[type, ...]
) -> tuple[Array, ...]:
    """The offsets, and then the values of each list column, from a table with one row a vertex.

    Each column is named with the types that its values may have.
    """
    table = read(table_name, *types)
    if len(table) != vertex_count or not np.array_equal(values_of(table["number"]), np.arange(vertex_count)):
        raise Damaged("rows are missing or repeated")
    sizes, values = [], []
    for name, allowed in types.items():
        if getattr(table[name].type, "value_type", None) not in map(pa.from_numpy_dtype, allowed):
            raise Damaged(f"{name} has changed its type")
        chunks = table[name].chunks or [pa.array([], table[name].type)]
        ends = [np.from_dlpack(chunk.offsets) for chunk in chunks]
        sizes.append(np.concatenate([np.diff(part) for part in ends]))
        flat = [chunk.values[part[0] : part[-1]] for chunk, part in zip(chunks, ends, strict=True)]
        values.append(values_of(pa.chunked_array(flat)))
    if not all(np.array_equal(a, b) for a, b in pairwise(sizes)):
        raise Damaged(f"{' and '.join(types)} differ in length")
    return offsets_of(sizes[0]), *values


def values_of(column: pa.ChunkedArray, dtype: type | None = None) -> Array:
    """A column as a NumPy array. Arrow's to_numpy would import pandas, which takes longer than reading an oracle."""
    if column.null_count:
        raise Damaged("they hold NULL")
    if dtype is not None:
        column = column.cast(pa.from_numpy_dtype(dtype))
    return np.concatenate([np.from_dlpack(chunk) for chunk in column.chunks or [pa.array([], column.type)]])


def check_range(name: str, values: Array, least: float, most: float) -> None:
    """Raise Damaged unless all values are within these bounds, which NaN is not."""
    if len(values) and not (least <= values.min() and values.max() <= most):
        raise Damaged(f"{name} holds a value out of range")
