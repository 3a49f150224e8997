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
from ado_duck.inputs.columns.names import is_length_name
from ado_duck.inputs.columns.roles import Columns, find_columns
from ado_duck.inputs.precision import check_float_ids, warn_of_rounded_weights
from ado_duck.inputs.sources.opening import Input, open_table
from ado_duck.inputs.tables.route_columns import RouteColumns, find_route_columns
from ado_duck.options import Options


class SelectedEdges(NamedTuple):
    """What a build needs of a table of edges.

    `rows` has the columns source, target and weight. Where the table has such, it also has reverse, or cost and
    reverse_cost; direction; and edge, along and line.
    """

    rows: pa.Table
    extra_ids: list[pa.ChunkedArray]  # of the vertices that were declared
    id_type: str
    columns: Columns
    route_columns: RouteColumns
    edge_type: str | None  # the SQL type of the edges' ids


def select_edges(
    con: Connection, edges: Input, options: Options, implied: Options, memory: float
) -> SelectedEdges:
    """Find the columns of a table of edges, check their types, and fetch them.

    `implied` are the options with what the input says of itself. `memory`, in bytes, limits the rows.
    """
    columns, route_columns = _find_roles(con, edges, options, implied, memory)
    with contextlib.ExitStack() as stack:
        vertex_lists = [
            stack.enter_context(open_table(con, given, memory=memory))
            for given in _vertex_lists(edges, options)
        ]
        id_columns = [(edges, columns.source), (edges, columns.target)]
        id_columns += [(table, _only_column(table, "vertices")) for table in vertex_lists]
        id_type = id_types.common_type([_id_type(con, table, column) for table, column in id_columns])
        source, target, *vertex_keys = (
            id_types.as_key(identifier(column), id_type) for _, column in id_columns
        )

        selected = {"source": source, "target": target, **_weight_expressions(con, edges, columns)}
        route_expressions, edge_type = _route_expressions(con, edges, route_columns)
        selected |= route_expressions
        rows = _fetch(con, selected.values(), edges, memory).rename_columns(list(selected))
        for part, column in ("weight", columns.weight), ("reverse", columns.reverse):
            if column is not None and options.weighted:
                warn_of_rounded_weights(con, edges.table, column, rows[part])
        extra_ids = [
            _fetch(con, [key], table, memory).column(0)
            for key, table in zip(vertex_keys, vertex_lists, strict=True)
        ]
    if nulls := sum(ids.null_count for ids in extra_ids):
        raise AdoError(f"vertices holds {nulls:,} NULL ids. Filter them out in a view.")
    return SelectedEdges(rows, extra_ids, id_type, columns, route_columns, edge_type)


def _find_roles(
    con: Connection, edges: Input, options: Options, implied: Options, memory: float
) -> tuple[Columns, RouteColumns]:
    """Find the role of each column, and warn of the doubts. No more rows are looked at than a build could take."""
    top = edges._replace(table=f"(FROM {edges.table} LIMIT {most_rows(memory) + 1})")
    route_columns = find_route_columns(con, top, implied)
    columns = find_columns(
        route_columns.others(edges.types, options),
        functools.cache(functools.partial(_has_numbers, con, top)),
        functools.partial(_frequent_values, con, top),
        options,
        edges.file.directed if edges.file else None,
    )
    for doubt in columns.doubts:
        warn(doubt, edges.name)
    return columns, route_columns


def _vertex_lists(edges: Input, options: Options) -> list[Any]:
    """The lists of vertices that the option `vertices` and the input itself declare, as `open_table` takes them."""
    lists = [] if options.vertices is None else [options.vertices]
    if edges.file and edges.file.vertices is not None:
        lists.append(pa.table({"vertex": edges.file.vertices}))
    return lists


def _weight_expressions(con: Connection, edges: Input, columns: Columns) -> dict[str, str]:
    """SQL for the columns that have a say in the weights, by their names in `SelectedEdges.rows`."""
    expressions = {"weight": _weight_sql(con, edges, columns.weight)}
    if columns.reverse is not None:
        expressions["reverse"] = _weight_sql(con, edges, columns.reverse)
    if columns.reverse_cost is not None:
        for part, column in ("cost", columns.cost), ("reverse_cost", columns.reverse_cost):
            expressions[part] = "NULL::DOUBLE" if column is None else _as_double(column)
    if columns.one_way is not None:
        expressions["direction"] = _direction_sql(columns.one_way)
    return expressions


def _route_expressions(
    con: Connection, edges: Input, columns: RouteColumns
) -> tuple[dict[str, str], str | None]:
    """SQL for the route columns, by their names in `SelectedEdges.rows`, and the type of the edges' ids."""
    expressions, edge_type = {}, None
    if columns.edge:
        edge_type = _id_type(con, edges, columns.edge, "edge_id to another column")
        expressions["edge"] = id_types.as_key(identifier(columns.edge), edge_type)
    if columns.along:
        expressions["along"] = _weight_sql(con, edges, columns.along, "along")
    if columns.line:
        expressions["line"] = geometries.as_text(columns.line)
    return expressions, edge_type


def _fetch(con: Connection, expressions: Iterable[str], given: Input, memory: float) -> pa.Table:
    """The values of the expressions in every row. Raises if a build on so many could not fit into `memory`."""
    rows = sql.arrow(con, f"SELECT {', '.join(expressions)} FROM {given.table} LIMIT {most_rows(memory) + 1}")
    check_rows(len(rows), memory)
    return rows


def read_subset(con: Connection, given: Any, graph: Graph, option: str) -> Array:
    """The numbers, ascending, of the vertices in a one-column table. `option` names the table in an error."""
    memory = sql.memory_limit(con)
    with open_table(con, given, memory=memory) as subset:
        name = _only_column(subset, option)
        check_float_ids(con, subset.table, name, subset.types[name])
        column = identifier(name)
        rows = _fetch(con, [id_types.as_key(column, graph.id_type), f"{column}::VARCHAR"], subset, memory)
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
    """Whether a column could be the weight.

    A text file has no types. There most values must be numbers, and the others are later named as faulty
    weights.
    """
    sql_type = edges.types[column]
    if edges.file and column in edges.file.not_weights and not is_length_name(column):
        return False
    if not (id_types.is_numeric(sql_type) or (edges.file and sql_type == "VARCHAR")):
        return False
    query = f"SELECT count({_as_double(column)}), count({identifier(column)}), count(*) FROM {edges.table}"
    numbers, filled, rows = sql.rows(con, query)[0]
    return 2 * numbers >= filled and (filled > 0 or rows == 0)


def _frequent_values(con: Connection, edges: Input, column: str) -> list[str]:
    """A column's distinct values as text, the most frequent first, and at most MOST_VALUES of them."""
    query = f"SELECT {_as_text(column)} FROM {edges.table} GROUP BY 1 ORDER BY count(*) DESC, 1 ASC"
    return [value for (value,) in sql.rows(con, f"{query} LIMIT {MOST_VALUES}")]


def _direction_sql(one_way: OneWay) -> str:
    """SQL for the direction of each row. An empty value on a roundabout means forward."""
    cases = []
    for value, direction in one_way.ways.items():
        test = f"{_as_text(one_way.column)} = {sql.literal(value)}"
        if one_way.junction is not None and is_empty(value):
            test += f" AND {_as_text(one_way.junction)} <> 'roundabout'"
        cases.append(f"WHEN {test} THEN {direction}")
    return f"(CASE {' '.join(cases)} ELSE {FORWARD} END)::TINYINT" if cases else f"{FORWARD}::TINYINT"


def _as_text(column: str) -> str:
    """SQL for a column as text that compares byte by byte, with NULL as empty."""
    return f"(coalesce({identifier(column)}::VARCHAR, '') COLLATE \"binary\")"


def _id_type(
    con: Connection, table: Input, column: str, remedy: str = "source and target to other columns"
) -> str:
    """The type under which a column's ids are kept. Raises if it holds no ids, and advises to set `remedy`."""
    id_type = id_types.id_type_for(table.types[column])
    if id_type is None:
        raise AdoError(
            f"Column {column!r} has type {table.types[column]}, but ids must be integers, VARCHAR or UUID. "
            f"Cast it in a view, or set {remedy}."
        )
    check_float_ids(con, table.table, column, table.types[column])
    if id_types.is_fractional(table.types[column]):
        count, example = _unconvertible(con, table, column, id_types.as_id(identifier(column), id_type))
        if count:
            raise AdoError(
                f"Column {column!r} has {count:,} ids that are not whole numbers, such as {example}. "
                f"Cast it to VARCHAR in a view, or set {remedy}."
            )
    return id_type


def _weight_sql(con: Connection, edges: Input, column: str | None, option: str = "weight") -> str:
    """SQL for a column as DOUBLE, or for 1 if there is none. Raises unless it holds numbers."""
    if column is None:
        return "1::DOUBLE"
    if edges.types[column] == "VARCHAR":
        count, example = _unconvertible(con, edges, column, _as_double(column))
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


def _unconvertible(con: Connection, table: Input, column: str, converted: str) -> tuple[Any, ...]:
    """How many of a column's values do not convert, and one of them."""
    value = identifier(column)
    query = f"SELECT count({value}), min({value}::VARCHAR) FROM {table.table} WHERE ({converted}) IS NULL"
    return sql.rows(con, query)[0]
