"""Turn ids from Python into an oracle's keys, by the same rules as in SQL."""

import contextlib
import datetime
import uuid
from collections.abc import Iterable, Iterator, Mapping, Set
from decimal import Decimal
from numbers import Real
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core import id_types, sql
from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError, warn
from ado_duck.inputs.precision import DOUBLE_LIMIT, rounded_ids, whole_as_int

_ID_CLASSES = (str, bytes, Real, Decimal, uuid.UUID, datetime.date, pa.Scalar, type(None))


def keys_of(ids: Any, id_type: str) -> tuple[pa.Array, tuple[int, ...]]:
    """One id or an array of them, as flat keys and the shape that they came in."""
    ids = _unwrapped(ids)
    if isinstance(ids, str | bytes) or not hasattr(type(ids), "__len__"):
        _check_classes([ids])
        return keys_of([ids], id_type)[0], ()
    if isinstance(ids, Set | Mapping):  # such as a NetworkX graph's nodes
        ids = list(ids)
    if isinstance(ids, list | tuple) and ids and isinstance(ids[0], list | tuple | np.ndarray):
        ids = np.array(ids, object)
    if isinstance(ids, np.ndarray) and ids.ndim != 1:
        return keys_of(ids.ravel(), id_type)[0], ids.shape
    array = ids if isinstance(ids, pa.Array | pa.ChunkedArray) else _as_array(ids)
    _check_type(array, id_type)
    keys = _as_keys(array, id_type)
    return keys, (len(keys),)


def _unwrapped(ids: Any) -> Any:
    """The value of an Arrow scalar, the only column of a table, or the items of an iterator. Else `ids` itself."""
    if isinstance(ids, pa.Scalar):
        ids = ids.as_py()
    if isinstance(ids, duckdb.DuckDBPyRelation):
        ids = sql.to_arrow(ids)
    if hasattr(type(ids), "columns") and hasattr(type(ids), "__len__"):  # a table of any library
        if len(ids.columns) != 1:
            raise AdoError(f"A table of ids must have one column, not {len(ids.columns)}. Select it.")
        ids = ids.column(0) if isinstance(ids, pa.Table | pa.RecordBatch) else ids[ids.columns[0]]
    return list(ids) if isinstance(ids, Iterator) else ids


def _as_keys(ids: pa.Array | pa.ChunkedArray, id_type: str) -> pa.Array:
    """Convert ids to keys. DuckDB does all but the plain cases, so that the rules are those of SQL."""
    if pa.types.is_null(ids.type):
        ids = ids.cast(pa.int64())
    if id_types.has_integer_keys(id_type) and pa.types.is_signed_integer(ids.type):
        ids = ids.cast(pa.int64())
    elif id_type != "VARCHAR" or ids.type not in (pa.string(), pa.large_string()):
        with contextlib.closing(duckdb.connect()) as con, sql.as_view(con, pa.table({"id": ids})) as view:
            ids = sql.arrow(con, f"SELECT {id_types.as_key('id', id_type)} FROM {view}").column(0)
    return ids.combine_chunks() if isinstance(ids, pa.ChunkedArray) else ids


def _as_array(ids: Any) -> pa.Array:
    """The ids in Arrow. Mixed types, UUIDs and very large integers, which it refuses, become text."""
    with contextlib.suppress(pa.ArrowException, OverflowError, TypeError):
        return pa.array(ids, from_pandas=True)
    _check_classes(ids if isinstance(ids, Iterable) else [ids])
    floats = [float(value) for value in ids if isinstance(value, float | np.floating)]
    _check_floats(pa.array(floats, pa.float64()))
    return pa.array(
        [
            None if value is None or value != value else str(whole_as_int(value))
            for value in _without_pandas_na(ids)
        ],
        pa.string(),
    )


def _without_pandas_na(ids: Iterable[Any]) -> Iterator[Any]:
    return (None if type(value).__name__ == "NAType" else value for value in ids)


def _check_classes(ids: Iterable[Any]) -> None:
    """Raise if a Python value is of a class that cannot be an id."""
    for kind in set(map(type, _without_pandas_na(ids))):
        if kind is bool or not issubclass(kind, _ID_CLASSES):
            raise _not_ids(f"{kind.__module__.partition('.')[0]}.{kind.__name__}".removeprefix("builtins."))


def _check_type(array: pa.Array, id_type: str) -> None:
    """Raise if an Arrow array is of a type that cannot hold ids, or holds floats that may be rounded."""
    kind = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
    # Dates find the ids that are their text.
    if (
        pa.types.is_nested(kind)
        or kind == pa.bool_()
        or (pa.types.is_temporal(kind) and id_type != "VARCHAR")
    ):
        raise _not_ids(str(kind))
    if pa.types.is_floating(kind):
        _check_floats(array.cast(pa.float64()))


def _check_floats(ids: pa.Array) -> None:
    """Raise if a float is so large that it stands for several ids. Beyond 2^64, it is simply unknown."""
    sizes = pc.abs(ids)
    rounded = ids.filter(pc.and_(pc.greater_equal(sizes, float(DOUBLE_LIMIT)), pc.less_equal(sizes, 2.0**64)))
    if len(rounded):
        raise rounded_ids("The question has", rounded[0].as_py())


def _not_ids(kind: str) -> AdoError:
    return AdoError(
        f"Ids must be integers, text or UUIDs, but got a value of type {kind}. Give the ids themselves: one, or a "
        "list, array or column of them. In place of an expression such as pl.col('u'), give frame['u']."
    )


def warn_if_none_known(argument: str, count: int, numbers: Array) -> None:
    """Warn if a set has ids, but no vertex. `count` ids were given, and `numbers` are their vertices, or -1."""
    if count and not (numbers >= 0).any():
        warn(
            f"None of the ids in {argument} is a vertex of the oracle, so there are no distances. "
            "Check that this is the right column, and that its ids are written as in the edges."
        )


def in_order_of_ids(keys: pa.Array, id_type: str) -> pa.Array:
    """The distinct keys but NULL, sorted as SQL sorts their ids."""
    keys = keys.drop_null().unique()
    is_number = keys.type != pa.int64() and id_types.is_numeric(id_type)
    return keys.take(pc.sort_indices(keys.cast(pa.decimal256(40)) if is_number else keys))


def ids_of(keys: pa.Array, id_type: str) -> list[Any]:
    """The ids that the keys stand for, as Python values of the ids' own kind."""
    if keys.type == pa.int64() or id_type == "VARCHAR":
        return keys.to_pylist()
    return list(map(uuid.UUID if id_type == "UUID" else int, keys.to_pylist()))
