"""Guard against floating point's rounding of large whole numbers: an error for ids, and a warning for weights."""

import sys
from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.core import id_types, sql
from ado_duck.core.sql import Connection, identifier
from ado_duck.errors import AdoError, warn

# From these on, a value stands for several integers.
DOUBLE_LIMIT = 2**53
_FLOAT_LIMIT = 2**24


def check_float_ids(con: Connection, table: str, column: str, sql_type: str) -> None:
    """Raise if a column has floating-point ids that may have been rounded, or only warn if they are 32-bit."""
    if sql_type not in ("FLOAT", "DOUBLE"):
        return
    name = identifier(column)
    largest = sql.rows(con, f"SELECT max(abs({name}::DOUBLE)) FROM {table} WHERE isfinite({name})")[0][0] or 0
    if largest >= DOUBLE_LIMIT:
        raise rounded_ids(f"Column {column!r} has", largest)
    if sql_type == "FLOAT" and largest >= _FLOAT_LIMIT:
        warn(
            f"Column {column!r} has 32-bit floating-point ids such as {largest:.0f}. From 2^24 on these are "
            "rounded, so different vertices may have become one. Load the ids as integers."
        )


def rounded_ids(subject: str, example: float) -> AdoError:
    """The error for floating-point ids from 2^53 on. `subject` starts the sentence, as "The graph has" does."""
    return AdoError(
        f"{subject} floating-point ids such as {example!r}. From 2^53 on these are rounded, so that different "
        "vertices become one. Load the ids as integers or text from the start; in pandas, as Int64."
    )


def warn_of_rounded_weights(con: Connection, table: str, column: str, taken: pa.ChunkedArray) -> None:
    """Warn if whole weights lost digits on becoming DOUBLE. `taken` is the column as DOUBLE."""
    weights = taken.to_numpy()
    if not np.any((weights >= DOUBLE_LIMIT) & (weights < np.inf)):
        return
    name = identifier(column)
    exact, rounded = id_types.as_id(name, "HUGEINT"), f"TRY_CAST(TRY_CAST({name} AS DOUBLE) AS HUGEINT)"
    query = f"SELECT count(*), min({name}::VARCHAR) FROM {table} WHERE ({exact}) <> {rounded}"
    count, example = sql.rows(con, query)[0]
    if count:
        warn(
            f"Column {column!r} has {count:,} whole weights above 2^53 that a DOUBLE cannot hold, such as "
            f"{example}. They were rounded. Use a larger unit, or cast them to DOUBLE to silence this."
        )


def with_exact_integers(frame: Any) -> Any:
    """The pandas frame, with integers in place of whole floats in the columns that mix the two.

    DuckDB reads a column of objects as DOUBLE once it holds a float, which rounds large integers.
    """
    pandas = sys.modules["pandas"]
    for at in np.flatnonzero(frame.dtypes == "object"):
        column = frame.iloc[:, at]
        if pandas.api.types.infer_dtype(column.dropna()) != "mixed-integer-float":
            continue
        values = [whole_as_int(value) for value in column.where(column.notna(), None)]
        if all(value is None or isinstance(value, int) for value in values):
            frame = frame.copy(deep=False)
            frame.isetitem(at, pandas.Series(values, frame.index, object))
    return frame


def whole_as_int(value: Any) -> Any:
    """The value as an int if it is a whole number that was not rounded, and otherwise as it is.

    >>> whole_as_int(2.0), whole_as_int(2.5), whole_as_int(1e18)
    (2, 2.5, 1e+18)
    """
    is_whole = isinstance(value, float | np.floating) and abs(float(value)) < DOUBLE_LIMIT and value % 1 == 0
    return int(value) if is_whole or isinstance(value, np.integer) else value
