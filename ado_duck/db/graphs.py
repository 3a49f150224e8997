"""Read a user's edges, and perhaps vertices, into a Graph."""

import contextlib
import warnings
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.arrays import Array
from ado_duck.db import id_types, sql
from ado_duck.db.inputs import Input, open_input
from ado_duck.db.sql import Connection, identifier
from ado_duck.errors import AdoError, AdoWarning
from ado_duck.graph.columns import find_columns
from ado_duck.graph.edges import clean_graph
from ado_duck.graph.graph import Graph
from ado_duck.options import Options


class Origin(NamedTuple):
    input: str | None
    source: str | None = None  # columns
    target: str | None = None
    weight: str | None = None


def read_graph(con: Connection, given: Any, options: Options) -> tuple[Graph, Origin]:
    if given is None:
        raise AdoError("The first argument must name a table or file of edges, not NULL.")
    with contextlib.ExitStack() as stack:
        edges = stack.enter_context(open_input(con, given, edges=True))
        columns = find_columns(
            list(edges.types),
            _numeric_columns(con, edges),
            options.source,
            options.target,
            options.weight,
            options.weighted,
        )
        if edges.file and edges.file.directed:
            warnings.warn(
                f"{edges.name} declares a directed graph; its edges count both ways.",
                AdoWarning,
                stacklevel=1,
            )
        declared = [] if options.vertices is None else [options.vertices]
        if edges.file and edges.file.vertices is not None:
            declared.append(pa.table({"vertex": edges.file.vertices}))
        vertex_lists = [stack.enter_context(open_input(con, vertices)) for vertices in declared]

        id_columns = [
            (edges, columns.source),
            (edges, columns.target),
            *((v, _only_column(v, "vertices")) for v in vertex_lists),
        ]
        id_type = id_types.common_type([_id_type(con, table, column) for table, column in id_columns])
        source, target, *others = (id_types.as_key(identifier(column), id_type) for _, column in id_columns)
        weight = _weight_sql(con, edges, columns.weight)
        rows = sql.arrow(
            con, f"FROM (SELECT {source}, {target}, {weight} FROM {edges.table}) _(source, target, weight)"
        )
        extra_ids = [
            sql.arrow(con, f"SELECT {key} FROM {v.table}").column(0)
            for key, v in zip(others, vertex_lists, strict=True)
        ]
    if nulls := sum(ids.null_count for ids in extra_ids):
        raise AdoError(f"vertices holds {nulls:,} NULL ids. Filter them out in a view.")
    return clean_graph(rows, extra_ids, id_type), Origin(edges.name, *columns)


def read_subset(con: Connection, given: Any, graph: Graph, option: str) -> Array:
    """The numbers, ascending, of the vertices in a one-column table."""
    with open_input(con, given) as subset:
        column = identifier(_only_column(subset, option))
        rows = sql.arrow(
            con, f"SELECT {id_types.as_key(column, graph.id_type)}, {column}::VARCHAR FROM {subset.table}"
        )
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


def _numeric_columns(con: Connection, edges: Input) -> list[str]:
    """A text file has no types, so there a column is numeric if all its values are."""
    return [
        column
        for column, sql_type in edges.types.items()
        if id_types.is_numeric(sql_type)
        or (edges.file and sql_type == "VARCHAR" and not _misfits(con, edges, column, _as_double(column))[0])
    ]


def _id_type(con: Connection, table: Input, column: str) -> str:
    id_type = id_types.id_type_for(table.types[column])
    if id_type is None:
        raise AdoError(
            f"Column {column!r} has type {table.types[column]}, but ids must be integers, VARCHAR or UUID. "
            "Cast it in a view, or set source and target to other columns."
        )
    if id_types.is_fractional(table.types[column]):
        count, example = _misfits(con, table, column, id_types.as_id(identifier(column), id_type))
        if count:
            raise AdoError(
                f"Column {column!r} has {count:,} ids that are not whole numbers, such as {example}. "
                "Cast it to VARCHAR in a view, or set source and target to other columns."
            )
    return id_type


def _weight_sql(con: Connection, edges: Input, column: str | None) -> str:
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
            "Convert it in a view, or set weight to another column."
        )
    return _as_double(column)


def _as_double(column: str) -> str:
    return f"TRY_CAST({identifier(column)} AS DOUBLE)"


def _misfits(con: Connection, table: Input, column: str, converted: str) -> tuple[Any, ...]:
    """How many of a column's values do not convert, and one of them."""
    value = identifier(column)
    query = f"SELECT count({value}), min({value}::VARCHAR) FROM {table.table} WHERE ({converted}) IS NULL"
    return sql.rows(con, query)[0]
