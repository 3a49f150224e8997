"""Compressed rows to and from Arrow's list columns."""

from itertools import pairwise

import numpy as np
import pyarrow as pa

from ado_duck.arrays import Array, offsets_of
from ado_duck.oracles.shape import Damaged, Reader

_BATCH_ROWS = 1 << 14


def list_table(offsets: Array, **columns: Array) -> pa.Table:
    """One row a vertex: its `number`, and its slice of each column. Copies nothing."""
    n = len(offsets) - 1
    lists = {
        name: pa.LargeListArray.from_arrays(
            offsets, values.view(np.int32) if values.dtype == np.uint32 else values
        )
        for name, values in columns.items()
    }
    table = pa.table({"number": np.arange(n, dtype=np.int32), **lists})
    return pa.Table.from_batches(table.to_batches(_BATCH_ROWS), table.schema)


def list_columns(
    read: Reader, table_name: str, vertex_count: int, **types: tuple[type, ...]
) -> tuple[Array, ...]:
    """The reverse of list_table: the offsets, and then the values of each column, of one of its types."""
    table = read(table_name, *types)
    if not np.array_equal(table["number"].to_numpy(), np.arange(vertex_count)):
        raise Damaged("rows are missing or repeated")
    sizes, values = [], []
    for name, allowed in types.items():
        if getattr(table[name].type, "value_type", None) not in map(pa.from_numpy_dtype, allowed):
            raise Damaged(f"{name} has changed its type")
        chunks = table[name].chunks or [pa.array([], table[name].type)]
        flat = [chunk.flatten() for chunk in chunks]
        if any(part.null_count for part in chunks + flat):
            raise Damaged(f"{name} holds NULL")
        sizes.append(np.concatenate([chunk.value_lengths().to_numpy() for chunk in chunks]))
        values.append(np.concatenate([part.to_numpy() for part in flat]))
    if not all(np.array_equal(a, b) for a, b in pairwise(sizes)):
        raise Damaged(f"{' and '.join(types)} differ in length")
    return offsets_of(sizes[0]), *values


def check_range(name: str, values: Array, least: float, most: float) -> None:
    if len(values) and not (least <= values.min() and values.max() <= most):
        raise Damaged(f"{name} holds a value out of range")
