"""Take the ids and weights out of a user's tables of edges and vertices."""

import contextlib
import functools
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core import id_types, sql
from ado_duck.core.arrays import Array
from ado_duck.core.graphs.graph import Graph, check_rows, most_rows
from ado_duck.core.sql import Connection, identifier
from ado_duck.errors import AdoError, warn
from ado_duck.inputs import geometries
from ado_duck.inputs.columns.direction import FORWARD, MOST_VALUES, OneWay, is_empty
from ado_duck.inputs.columns.names import names_length
from ado_duck.inputs.columns.roles import Columns, find_columns
from ado_duck.inputs.precision import check_float_ids, warn_of_rounded_weights
from ado_duck.inputs.sources.opening import Input, open_table
from ado_duck.inputs.tables.route_columns import Details, find_details
from ado_duck.options import Options


class Selected(NamedTuple):
    rows: (
        pa.Table
    )  # source, target, weight; perhaps reverse, or cost and reverse_cost; perhaps ways; the details
    extra_ids: list[pa.ChunkedArray]  # of the vertices that were declared
    id_type: str
    columns: Columns
    details: Details
    edge_type: str | None


def select_edges(
    con: Connection, edges: Input, options: Options, implied: Options, memory: float
) -> Selected:
    """`implied` are the options with what the input says of itself."""
    with contextlib.ExitStack() as stack:
        top = edges._replace(table=f"(FROM {edges.table} LIMIT {most_rows(memory) + 1})")
        details = find_details(con, top, implied)
        columns = find_columns(
            details.without(edges.types, options),
            functools.cache(functools.partial(_has_numbers, con, top)),
            functools.partial(_values, con, top),
            options,
            edges.file.directed if edges.file else None,
        )
        for doubt in columns.doubts:
            warn(doubt, edges.name)
        declared = [] if options.vertices is None else [options.vertices]
        if edges.file and edges.file.vertices is not None:
            declared.append(pa.table({"vertex": edges.file.vertices}))
        vertex_lists = [
            stack.enter_context(open_table(con, vertices, memory=memory)) for vertices in declared
        ]

        id_columns = [
            (edges, columns.source),
            (edges, columns.target),
            *((v, _only_column(v, "vertices")) for v in vertex_lists),
        ]
        id_type = id_types.common_type([_id_type(con, table, column) for table, column in id_columns])
        source, target, *others = (id_types.as_key(identifier(column), id_type) for _, column in id_columns)
        selected = {"source": source, "target": target, "weight": _weight_sql(con, edges, columns.weight)}
        if columns.reverse is not None:
            selected["reverse"] = _weight_sql(con, edges, columns.reverse)
        if columns.reverse_cost is not None:
            for part, column in ("cost", columns.cost), ("reverse_cost", columns.reverse_cost):
                selected[part] = "NULL::DOUBLE" if column is None else _as_double(column)
        if columns.one_way is not None:
            selected["ways"] = _ways_sql(columns.one_way)
        edge_type = details.edge and _id_type(con, edges, details.edge, "edge_id to another column")
        if details.edge and edge_type:
            selected["edge"] = id_types.as_key(identifier(details.edge), edge_type)
        if details.along:
            selected["along"] = _weight_sql(con, edges, details.along, "along")
        if details.line:
            selected["line"] = geometries.as_text(details.line)
        rows = _limited(con, selected.values(), edges, memory).rename_columns(list(selected))
        for part, column in ("weight", columns.weight), ("reverse", columns.reverse):
            if column is not None and options.weighted:
                warn_of_rounded_weights(con, edges.table, column, rows[part])
        extra_ids = [
            _limited(con, [key], v, memory).column(0) for key, v in zip(others, vertex_lists, strict=True)
        ]
    if nulls := sum(ids.null_count for ids in extra_ids):
        raise AdoError(f"vertices holds {nulls:,} NULL ids. Filter them out in a view.")
    return Selected(rows, extra_ids, id_type, columns, details, edge_type)


def _limited(con: Connection, expressions: Iterable[str], given: Input, memory: float) -> pa.Table:
    rows = sql.arrow(con, f"SELECT {', '.join(expressions)} FROM {given.table} LIMIT {most_rows(memory) + 1}")
    check_rows(len(rows), memory)
    return rows


def read_subset(con: Connection, given: Any, graph: Graph, option: str) -> Array:
    """The numbers, ascending, of the vertices in a one-column table."""
    memory = sql.memory_limit(con)
    with open_table(con, given, memory=memory) as subset:
        name = _only_column(subset, option)
        check_float_ids(con, subset.table, name, subset.types[name])
        column = identifier(name)
        rows = _limited(con, [id_types.as_key(column, graph.id_type), f"{column}::VARCHAR"], subset, memory)
    numbers = pc.index_in(rows.column(0), graph.ids)
    if numbers.null_count:
        example = sql.literal(rows.column(1).filter(numbers.is_null())[0].as_py())
        raise AdoError(
            f"{option} holds {numbers.null_count:,} ids that are not in the graph, such as {example}. "
            "Filter them out in a view."
        )
    return np.unique(numbers.to_numpy())


def _only_column(vertices: Input, option: str) -> str:
    if len(vertices.types) != 1:
        raise AdoError(
            f"{option} must have one column, of ids, but has: {', '.join(vertices.types)}. Select one in a view."
        )
    return next(iter(vertices.types))


def _has_numbers(con: Connection, edges: Input, column: str) -> bool:
    """A text file has no types. There most values must be numbers; the others are then named as faulty weights."""
    sql_type = edges.types[column]
    if edges.file and column in edges.file.not_weights and not names_length(column):
        return False
    if not (id_types.is_numeric(sql_type) or (edges.file and sql_type == "VARCHAR")):
        return False
    query = f"SELECT count({_as_double(column)}), count({identifier(column)}), count(*) FROM {edges.table}"
    numbers, filled, rows = sql.rows(con, query)[0]
    return 2 * numbers >= filled and (filled > 0 or rows == 0)


def _values(con: Connection, edges: Input, column: str) -> list[str]:
    """The most frequent first."""
    query = f"SELECT {_as_text(column)} FROM {edges.table} GROUP BY 1 ORDER BY count(*) DESC, 1 ASC"
    return [value for (value,) in sql.rows(con, f"{query} LIMIT {MOST_VALUES}")]


def _ways_sql(one_way: OneWay) -> str:
    cases = []
    for value, way in one_way.ways.items():
        test = f"{_as_text(one_way.column)} = {sql.literal(value)}"
        if one_way.junction is not None and is_empty(value):
            test += f" AND {_as_text(one_way.junction)} <> 'roundabout'"
        cases.append(f"WHEN {test} THEN {way}")
    return f"(CASE {' '.join(cases)} ELSE {FORWARD} END)::TINYINT" if cases else f"{FORWARD}::TINYINT"


def _as_text(column: str) -> str:
    return f"(coalesce({identifier(column)}::VARCHAR, '') COLLATE \"binary\")"


def _id_type(
    con: Connection, table: Input, column: str, remedy: str = "source and target to other columns"
) -> str:
    id_type = id_types.id_type_for(table.types[column])
    if id_type is None:
        raise AdoError(
            f"Column {column!r} has type {table.types[column]}, but ids must be integers, VARCHAR or UUID. "
            f"Cast it in a view, or set {remedy}."
        )
    check_float_ids(con, table.table, column, table.types[column])
    if id_types.is_fractional(table.types[column]):
        count, example = _misfits(con, table, column, id_types.as_id(identifier(column), id_type))
        if count:
            raise AdoError(
                f"Column {column!r} has {count:,} ids that are not whole numbers, such as {example}. "
                f"Cast it to VARCHAR in a view, or set {remedy}."
            )
    return id_type


def _weight_sql(con: Connection, edges: Input, column: str | None, option: str = "weight") -> str:
    if column is None:
        return "1::DOUBLE"
    if edges.types[column] == "VARCHAR":
        count, example = _misfits(con, edges, column, _as_double(column))
        if count:
            raise AdoError(
                f"Column {column!r} has {count:,} weights that are not numbers, such as {example!r}. Correct them."
            )
    elif not id_types.is_numeric(edges.types[column]) and edges.types[column].strip('"') != "NULL":
        raise AdoError(
            f"Column {column!r} has type {edges.types[column]}, but weights must be numbers. "
            f"Convert it in a view, or set {option} to another column."
        )
    return _as_double(column)


def _as_double(column: str) -> str:
    return f"TRY_CAST({identifier(column)} AS DOUBLE)"


def _misfits(con: Connection, table: Input, column: str, converted: str) -> tuple[Any, ...]:
    """How many of a column's values do not convert, and one of them."""
    value = identifier(column)
    query = f"SELECT count({value}), min({value}::VARCHAR) FROM {table.table} WHERE ({converted}) IS NULL"
    return sql.rows(con, query)[0]
