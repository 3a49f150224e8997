"""Answers as SQL and Python get them.

Arrow arrays are built by hand here: pa.array would import pandas, and hand the GIL to another thread.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array


def column(values: Array) -> pa.Array:
    """Numbers as an Arrow array, without a copy."""
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, pa.py_buffer(values)])


def with_nulls(values: Array) -> pa.Array:
    """Floats as an Arrow array, with NULL in place of NaN."""
    return pa.Array.from_buffers(pa.float64(), len(values), [_validity(values), pa.py_buffer(values)])


def structs(fields: dict[str, pa.Array], null_where_nan: Array) -> pa.Array:
    """An Arrow array of structs, of which some are NULL as a whole."""
    kind = pa.struct({name: field.type for name, field in fields.items()})
    validity = [_validity(null_where_nan)]
    return pa.Array.from_buffers(kind, len(null_where_nan), validity, children=list(fields.values()))


def shaped(values: Array, shape: tuple[int, ...]) -> Any:
    """Flat answers in the shape of the arguments; for single values, a plain Python value."""
    return values.reshape(shape) if shape else values.item()


def as_ids(keys: pa.Array, id_type: str | None) -> pa.Array:
    """Keys as a column of an Arrow table for Python. Only ids too large for any Arrow integer stay text."""
    return keys.cast(pa.uint64()) if id_type == "UBIGINT" else keys


def _validity(values: Array) -> pa.Buffer:
    return pa.py_buffer(np.packbits(values == values, bitorder="little"))
