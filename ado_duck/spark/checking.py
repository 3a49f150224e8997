"""Find the columns of a DataFrame of edges and check its rows, as inputs/ does. The driver gets only counts."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from pyspark.sql import Column, DataFrame, types
from pyspark.sql import functions as F

from ado_duck.core import id_types
from ado_duck.errors import AdoError, warn
from ado_duck.inputs.columns.direction import BOTH, MOST_VALUES
from ado_duck.inputs.columns.names import plain_name
from ado_duck.inputs.columns.roles import Columns, find_columns
from ado_duck.inputs.columns.weights import weight_doubt
from ado_duck.inputs.edges import faulty_edges
from ado_duck.inputs.origin import Origin
from ado_duck.inputs.precision import DOUBLE_LIMIT, rounded_ids
from ado_duck.options import Options
from ado_duck.spark.lookups import column_of, key_of

_SQL_NAMES = {"INT": "INTEGER", "VOID": "NULL"}

# The rows that have it, and the error from their number and one of them.
_Fault = tuple[Column, Callable[[int, Any], AdoError]]


class Checked(NamedTuple):
    arcs: DataFrame  # source, target, weight: by keys, and infinite where closed
    ids: DataFrame  # vertex: each mention of one
    id_type: str
    origin: Origin
    declares_one_way: bool


def checked_edges(edges: DataFrame, options: Options) -> Checked:
    columns = _columns(edges, options)
    id_columns = [(edges, columns.source), (edges, columns.target)]
    if options.vertices is not None:
        vertices = as_frame(edges, options.vertices, "vertices")
        if len(vertices.columns) != 1:
            raise AdoError(
                f"vertices must have one column, of ids, but has: {', '.join(vertices.columns)}. Select one."
            )
        id_columns.append((vertices, vertices.columns[0]))
    id_type = id_types.common_type([_id_type(*one) for one in id_columns])
    for frame, name in id_columns[2:]:
        nulls = column_of(frame, name).isNull(), lambda count, _: _null_vertices(count)
        _check(frame, [*_id_faults(frame, name), nulls])

    origin = Origin(None, columns.source, columns.target, columns.weight, columns.reverse)
    arcs, extremes = checked_arcs(edges, origin, id_type, options.weighted)
    if columns.weight is not None and options.weight is None and options.weighted:
        columns.doubts.extend(filter(None, [weight_doubt(columns.weight, extremes, False)]))
    for doubt in columns.doubts:
        warn(doubt)
    mentions = [frame.select(key_of(frame, name, id_type).alias("vertex")) for frame, name in id_columns]
    is_one_way = columns.one_way is not None and any(way != BOTH for way in columns.one_way.ways.values())
    return Checked(arcs, functools.reduce(DataFrame.union, mentions), id_type, origin, is_one_way)


def as_frame(edges: DataFrame, given: Any, option: str) -> DataFrame:
    if not isinstance(given, DataFrame | str):
        raise AdoError(f"{option} must be a Spark DataFrame or a table's name, not a {type(given).__name__}.")
    return edges.sparkSession.table(given) if isinstance(given, str) else given


def checked_arcs(edges: DataFrame, names: Origin, id_type: str, weighted: bool) -> tuple[DataFrame, Any]:
    """The arcs as in `Checked`, and the least and the greatest weight."""
    assert names.source is not None
    assert names.target is not None
    ends = [key_of(edges, name, id_type) for name in (names.source, names.target)]
    faults = _id_faults(edges, names.source) + _id_faults(edges, names.target)
    weights = [F.lit(1.0)] if names.weight is None else []
    for name in filter(None, (names.weight, names.reverse)):
        weights.append(_weight(edges, name))
        faults.append(_unreadable_weights(edges, name))

    found = {"a NULL endpoint": ends[0].isNull() | ends[1].isNull()}
    # Beside a reverse weight, one NULL closes its direction, except in pgRouting's tables.
    may_close = names.reverse is not None and plain_name(names.reverse) != "reversecost"
    for part, weight, other in zip(("weight", "reverse weight"), weights, weights[::-1], strict=False):
        found[f"a NULL {part}"] = weight.isNull() & other.isNull() if may_close else weight.isNull()
        found[f"a NaN {part}"] = F.isnan(weight)
    if names.reverse is None:
        found["a negative weight"] = weights[0] < 0
    faults += [(rows, functools.partial(_faulty, fault)) for fault, rows in found.items()]
    extremes = _check(edges, faults, F.struct(*ends, weights[0]), [F.min(weights[0]), F.max(weights[0])])

    parts = []
    for (source, target), weight in zip((ends, ends[::-1]), weights, strict=False):
        length = F.when((weight >= 0) & (weight < np.inf), F.abs(weight) if weighted else 1.0).otherwise(
            np.inf
        )
        parts.append(edges.select(source.alias("source"), target.alias("target"), length.alias("weight")))
    return functools.reduce(DataFrame.union, parts), np.array([one for one in extremes if one is not None])


def _columns(edges: DataFrame, options: Options) -> Columns:
    kinds = {name: _sql_type(edges, name) for name in edges.columns}

    @functools.cache
    def has_numbers(name: str) -> bool:
        filled = edges.where(column_of(edges, name).isNotNull())
        return id_types.is_numeric(kinds[name]) and (not filled.isEmpty() or edges.isEmpty())

    def values(name: str) -> list[str]:
        counts = edges.groupBy(
            F.coalesce(column_of(edges, name).cast("string"), F.lit("")).alias("text")
        ).count()
        return [row.text for row in counts.orderBy(F.desc("count"), "text").take(MOST_VALUES)]

    columns = find_columns(kinds, has_numbers, values, options)
    is_flagged = columns.reverse and columns.one_way and plain_name(columns.reverse) != "reversecost"
    if closing := columns.reverse_cost or (is_flagged and columns.one_way and columns.one_way.column):
        raise AdoError(
            f"Column {closing!r} closes directions that other columns weigh, which construction 'parallel' does "
            "not read on Spark. Filter out the closed edges, and select the two ends and one weight."
        )
    return columns


def _sql_type(frame: DataFrame, name: str) -> str:
    kind = frame.schema[name].dataType
    text = "VARCHAR" if isinstance(kind, types.StringType) else kind.simpleString().upper()
    return _SQL_NAMES.get(text, text)


def _id_type(frame: DataFrame, name: str) -> str:
    if id_type := id_types.id_type_for(_sql_type(frame, name)):
        return id_type
    raise AdoError(
        f"Column {name!r} has type {_sql_type(frame, name)}, but ids must be integers or text. "
        "Cast it, or set source and target to other columns."
    )


def _id_faults(frame: DataFrame, name: str) -> list[_Fault]:
    value, kind = column_of(frame, name), _sql_type(frame, name)
    if not id_types.is_fractional(kind):
        return []

    def broken(count: int, row: Any) -> AdoError:
        return AdoError(
            f"Column {name!r} has {count:,} ids that are not whole numbers, such as {row[name]}. "
            "Cast it to text, or set source and target to other columns."
        )

    rounded = F.abs(value) >= DOUBLE_LIMIT, lambda _, row: rounded_ids(f"Column {name!r} has", row[name])
    return [(value % 1 != 0, broken), *[rounded] * (kind in ("FLOAT", "DOUBLE"))]


def _weight(edges: DataFrame, name: str) -> Column:
    kind = _sql_type(edges, name)
    if not id_types.is_numeric(kind) and kind not in ("VARCHAR", "NULL"):
        raise AdoError(
            f"Column {name!r} has type {kind}, but weights must be numbers. "
            "Convert it, or set weight to another column."
        )
    return column_of(edges, name).try_cast("double")


def _unreadable_weights(edges: DataFrame, name: str) -> _Fault:
    return (
        column_of(edges, name).isNotNull() & _weight(edges, name).isNull(),
        lambda count, row: AdoError(
            f"Column {name!r} has {count:,} weights that are not numbers, such as {row[name]!r}. Correct them."
        ),
    )


def _faulty(fault: str, count: int, row: Any) -> AdoError:
    return faulty_edges(count, fault, row[-1])


def _null_vertices(count: int) -> AdoError:
    return AdoError(f"vertices holds {count:,} NULL ids. Filter them out.")


def _check(
    frame: DataFrame, faults: list[_Fault], shown: Column | None = None, totals: list[Column] | None = None
) -> list[Any]:
    """Raises for the first fault that a row has, which gets `shown` as its last value. Returns the `totals`."""
    found = frame.agg(*(F.count_if(rows) for rows, _ in faults), *totals or []).first()
    for (rows, error), count in zip(faults, found, strict=False):
        if count:
            raise error(count, frame.where(rows).select("*", F.lit(0) if shown is None else shown).first())
    return list(found[len(faults) :])
