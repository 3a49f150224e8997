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


class _Fault(NamedTuple):
    """Something that may be wrong with a row."""

    condition: Column  # true for the rows that have the fault
    error: Callable[[int, Any], AdoError]  # takes the number of those rows, and one of them


class Checked(NamedTuple):
    """Edges that have passed the checks, still on the executors."""

    arcs: DataFrame  # source, target, weight: by keys, and infinite where closed
    ids: DataFrame  # vertex: a row for each time that the input mentions one
    id_type: str
    origin: Origin
    declares_one_way: bool


def checked_edges(edges: DataFrame, options: Options) -> Checked:
    """Find the columns of some edges, raise for the first fault in their rows, and return them as arcs."""
    columns = _columns(edges, options)
    id_columns = [(edges, columns.source), (edges, columns.target)]
    vertices = None if options.vertices is None else _vertex_frame(edges, options.vertices)
    if vertices is not None:
        id_columns.append((vertices, vertices.columns[0]))
    id_type = id_types.common_type([_id_type(frame, name) for frame, name in id_columns])
    if vertices is not None:
        _check_vertices(vertices)

    origin = Origin(None, columns.source, columns.target, columns.weight, columns.reverse)
    arcs, extremes = checked_arcs(edges, origin, id_type, options.weighted)
    _warn_of_doubts(columns, extremes, options)
    mentions = [frame.select(key_of(frame, name, id_type).alias("vertex")) for frame, name in id_columns]
    is_one_way = columns.one_way is not None and any(way != BOTH for way in columns.one_way.ways.values())
    return Checked(arcs, functools.reduce(DataFrame.union, mentions), id_type, origin, is_one_way)


def _vertex_frame(edges: DataFrame, given: Any) -> DataFrame:
    """Return the option `vertices` as a DataFrame of one column."""
    vertices = as_frame(edges, given, "vertices")
    if len(vertices.columns) != 1:
        raise AdoError(
            f"vertices must have one column, of ids, but has: {', '.join(vertices.columns)}. Select one."
        )
    return vertices


def _check_vertices(vertices: DataFrame) -> None:
    [name] = vertices.columns
    nulls = _Fault(
        column_of(vertices, name).isNull(),
        lambda count, _row: AdoError(f"vertices holds {count:,} NULL ids. Filter them out."),
    )
    _check(vertices, [*_id_faults(vertices, name), nulls])


def _warn_of_doubts(columns: Columns, extremes: Any, options: Options) -> None:
    """Warn of the guesses about columns that may be wrong. `extremes` are the least and the greatest weight."""
    doubts = list(columns.doubts)
    is_weight_guessed = options.weight is None and options.weighted
    if (
        columns.weight is not None
        and is_weight_guessed
        and (doubt := weight_doubt(columns.weight, extremes, False))
    ):
        doubts.append(doubt)
    for doubt in doubts:
        warn(doubt)


def as_frame(edges: DataFrame, given: Any, option: str) -> DataFrame:
    """Return an option's value, a DataFrame or a table's name, as a DataFrame in the session of `edges`."""
    if not isinstance(given, DataFrame | str):
        raise AdoError(f"{option} must be a Spark DataFrame or a table's name, not a {type(given).__name__}.")
    return edges.sparkSession.table(given) if isinstance(given, str) else given


def checked_arcs(edges: DataFrame, names: Origin, id_type: str, weighted: bool) -> tuple[DataFrame, Any]:
    """Check the rows of some edges. Return their arcs as in `Checked`, and the least and the greatest weight."""
    assert names.source is not None
    assert names.target is not None
    source, target = key_of(edges, names.source, id_type), key_of(edges, names.target, id_type)
    faults = _id_faults(edges, names.source) + _id_faults(edges, names.target)
    weights = [F.lit(1.0)] if names.weight is None else []  # the forward weight, and then any reverse one
    for name in filter(None, (names.weight, names.reverse)):
        weights.append(_weight(edges, name))
        faults.append(_unreadable_weights(edges, name))
    faults += _edge_faults(source, target, weights, names.reverse)
    forward = weights[0]
    extremes = _check(edges, faults, F.struct(source, target, forward), [F.min(forward), F.max(forward)])

    arcs = _arcs(edges, source, target, forward, weighted)
    if len(weights) > 1:
        arcs = arcs.union(_arcs(edges, target, source, weights[1], weighted))
    return arcs, np.array([extreme for extreme in extremes if extreme is not None])


def _edge_faults(source: Column, target: Column, weights: list[Column], reverse: str | None) -> list[_Fault]:
    """Return the faults of missing ends and of unusable weights. `reverse` names any column of reverse weights."""
    conditions = {"a NULL endpoint": source.isNull() | target.isNull()}
    # Beside a reverse weight, one NULL closes its direction, except in pgRouting's tables.
    may_close = reverse is not None and plain_name(reverse) != "reversecost"
    for part, weight, other in zip(("weight", "reverse weight"), weights, weights[::-1], strict=False):
        conditions[f"a NULL {part}"] = weight.isNull() & other.isNull() if may_close else weight.isNull()
        conditions[f"a NaN {part}"] = F.isnan(weight)
    if reverse is None:
        conditions["a negative weight"] = weights[0] < 0
    return [
        _Fault(condition, functools.partial(_edge_error, fault)) for fault, condition in conditions.items()
    ]


def _arcs(edges: DataFrame, source: Column, target: Column, weight: Column, weighted: bool) -> DataFrame:
    """Return one direction of each edge. It is closed, and so infinite, where its weight is not a length."""
    is_open = (weight >= 0) & (weight < np.inf)
    length = F.when(is_open, F.abs(weight) if weighted else 1.0).otherwise(np.inf)
    return edges.select(source.alias("source"), target.alias("target"), length.alias("weight"))


def _columns(edges: DataFrame, options: Options) -> Columns:
    """Return the columns' roles. Raises if one column closes directions that others weigh."""
    kinds = {name: _sql_type(edges, name) for name in edges.columns}

    @functools.cache
    def has_numbers(name: str) -> bool:
        filled = edges.where(column_of(edges, name).isNotNull())
        return id_types.is_numeric(kinds[name]) and (not filled.isEmpty() or edges.isEmpty())

    def values(name: str) -> list[str]:
        text = F.coalesce(column_of(edges, name).cast("string"), F.lit("")).alias("text")
        counts = edges.groupBy(text).count()
        return [row.text for row in counts.orderBy(F.desc("count"), "text").take(MOST_VALUES)]

    columns = find_columns(kinds, has_numbers, values, options)
    if closing := _closing_column(columns):
        raise AdoError(
            f"Column {closing!r} closes directions that other columns weigh, which construction 'parallel' does "
            "not read on Spark. Filter out the closed edges, and select the two ends and one weight."
        )
    return columns


def _closing_column(columns: Columns) -> str | None:
    """Return the name of a column that closes directions which other columns weigh, if there is one."""
    if columns.reverse_cost:
        return columns.reverse_cost
    if columns.reverse and columns.one_way and plain_name(columns.reverse) != "reversecost":
        return columns.one_way.column
    return None


def _sql_type(frame: DataFrame, name: str) -> str:
    """Return a column's type as DuckDB names it."""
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
    """Return the faults of a column of fractional ids: not being whole, and being too large to be exact."""
    value, kind = column_of(frame, name), _sql_type(frame, name)
    if not id_types.is_fractional(kind):
        return []

    def not_whole(count: int, row: Any) -> AdoError:
        return AdoError(
            f"Column {name!r} has {count:,} ids that are not whole numbers, such as {row[name]}. "
            "Cast it to text, or set source and target to other columns."
        )

    def rounded(_count: int, row: Any) -> AdoError:
        return rounded_ids(f"Column {name!r} has", row[name])

    faults = [_Fault(value % 1 != 0, not_whole)]
    if kind in ("FLOAT", "DOUBLE"):
        faults.append(_Fault(F.abs(value) >= DOUBLE_LIMIT, rounded))
    return faults


def _weight(edges: DataFrame, name: str) -> Column:
    """Return a column of weights as doubles, which are NULL where a value is no number."""
    kind = _sql_type(edges, name)
    if not id_types.is_numeric(kind) and kind not in ("VARCHAR", "NULL"):
        raise AdoError(
            f"Column {name!r} has type {kind}, but weights must be numbers. "
            "Convert it, or set weight to another column."
        )
    return column_of(edges, name).try_cast("double")


def _unreadable_weights(edges: DataFrame, name: str) -> _Fault:
    return _Fault(
        column_of(edges, name).isNotNull() & _weight(edges, name).isNull(),
        lambda count, row: AdoError(
            f"Column {name!r} has {count:,} weights that are not numbers, such as {row[name]!r}. Correct them."
        ),
    )


def _edge_error(fault: str, count: int, row: Any) -> AdoError:
    return faulty_edges(count, fault, row[-1])


def _check(
    frame: DataFrame, faults: list[_Fault], shown: Column | None = None, totals: list[Column] | None = None
) -> list[Any]:
    """Raise for the first fault that any row has. Otherwise return `totals`, aggregates from the same pass.

    The row that a fault's error gets has `shown` as its last value.
    """
    counts = [F.count_if(fault.condition) for fault in faults]
    found = frame.agg(*counts, *(totals or [])).first()
    for fault, count in zip(faults, found, strict=False):
        if count:
            example = frame.where(fault.condition).select("*", F.lit(0) if shown is None else shown).first()
            raise fault.error(count, example)
    return list(found[len(faults) :])
