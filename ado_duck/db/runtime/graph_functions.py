"""The table functions that take edges and return rows, storing nothing (sql/graph_functions.sql)."""

import contextlib
import functools
import math
import os
import pkgutil
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import duckdb
import pyarrow as pa

from ado_duck.checks import as_number
from ado_duck.core import id_types, sql
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.sql import Connection, identifier
from ado_duck.db.jobs import job_for
from ado_duck.db.runtime.collector import Collector
from ado_duck.db.session import Session
from ado_duck.errors import AdoError
from ado_duck.inputs.columns.roles import find_ends
from ado_duck.inputs.sources.capture import Captured
from ado_duck.inputs.sources.names import is_local_file, table_sql
from ado_duck.methods import GRAPH_FUNCTIONS, parse_options
from ado_duck.methods.declarations import ID, REQUIRED, GraphFunction
from ado_duck.options import OPTIONS, TABLE_OPTIONS, Options, Use, options_for

_OF_THE_GRAPH = {name: OPTIONS[name].default for name in options_for(Use.GRAPH_FUNCTIONS)}
_TABLES = ("edges", *TABLE_OPTIONS, "subset")
_ARROW_TYPES = {ID: pa.string(), "INTEGER": pa.int32(), "DOUBLE": pa.float64()}


def create_graph_functions(con: Connection, session: Session, collector: Collector) -> None:
    """Give a connection a macro, and a function behind it, for each one that a method declares."""
    token = session.token
    sql.create_function(
        con, f"_ado_columns_{token}", functools.partial(_columns_query, session, {}), "VARCHAR"
    )
    sql.create_function(con, f"_ado_id_type_{token}", functools.partial(_id_type, session), "VARCHAR")
    nulls = ", ".join(f"'{name}': NULL::{name}" for name in sorted(id_types.ID_TYPES))
    con.execute(sql.render("graph_functions:null_id", token=token, nulls=nulls))
    for function in GRAPH_FUNCTIONS:
        row = ", ".join(
            f"{identifier(name)} {kind.replace(ID, 'VARCHAR')}" for name, kind in function.columns.items()
        )
        call = functools.partial(_call, function, session, collector)
        result = f"STRUCT(error VARCHAR, value STRUCT({row})[])"
        sql.create_batch_function(con, f"_ado_{function.name}_{token}", call, result, side_effects=True)
        con.execute(_macro_sql(function, token))


def _parameters(function: GraphFunction) -> dict[str, Any]:
    """A function's parameters after `edges`, with their defaults."""
    return {**function.own, **function.options, **_OF_THE_GRAPH}


def _tables(function: GraphFunction) -> list[str]:
    """The parameters that name tables."""
    return [name for name in _TABLES if name == "edges" or name in _parameters(function)]


def _values(function: GraphFunction) -> list[str]:
    """The parameters that name no table."""
    return [name for name in _parameters(function) if name not in _TABLES]


def _macro_sql(function: GraphFunction, token: str) -> str:
    parameters = [
        name if default is REQUIRED else f"{name} := {sql.literal(default)}"
        for name, default in _parameters(function).items()
    ]
    columns = [
        f"cast_to_type(_ado_row.{name}, _ado_id) AS {name}" if kind == ID else f"_ado_row.{name}"
        for name, kind in function.columns.items()
    ]
    # A vertex travels as text, which holds an id of any type.
    values = [f"{name}::VARCHAR" if name == "vertex" else name for name in _values(function)]
    return sql.render(
        "graph_functions:macro",
        name=function.name,
        summary=sql.literal(f"{function.summary} It reads edges as ado_build does, and stores nothing."),
        token=token,
        parameters=", ".join(parameters),
        columns=", ".join(columns),
        tables=", ".join(
            f"(FROM query(_ado_capture_{token}(_ado_located({name}), current_setting('memory_limit'))))"
            for name in _tables(function)
        ),
        options=", ".join(values),
    )


def _columns_query(
    session: Session,
    by_file: dict[object, dict[str, str]],
    name: str | None,
    holds_edges: bool,
    label: str | None,
) -> str:
    """A query with the columns of a table argument. `by_file` remembers those of the files that were read."""
    if name is None:
        return "SELECT NULL::BLOB"
    if not is_local_file(name):
        return f"FROM {table_sql(name)}"
    status = os.stat(os.path.expanduser(name))
    version = (os.path.abspath(name), holds_edges, label, status.st_mtime_ns, status.st_size)
    if version not in by_file:  # DuckDB binds a query several times.
        from ado_duck.inputs.sources.opening import file_columns

        try:
            with session.cursor() as cursor:
                by_file[version] = file_columns(cursor, name, holds_edges, label)
        except AdoError:
            return "SELECT NULL::BLOB"  # The call itself will say what is wrong.
    return "SELECT " + ", ".join(f"NULL::{kind} AS {identifier(c)}" for c, kind in by_file[version].items())


def _id_type(session: Session, edge: str, vertex: str, *chosen: str | None) -> str:
    """The ids' type, from the types of a row of edges and a row of vertices. Errors are left to the call itself."""
    with contextlib.suppress(AdoError), session.cursor() as cursor:
        edge_types, vertex_types = (
            {name: str(kind) for name, kind in cursor.sqltype(row).children} for row in (edge, vertex)
        )
        source, target, weight, reverse, oneway = chosen
        options = Options(source=source, target=target, weight=weight, reverse_weight=reverse, oneway=oneway)
        try:
            ends: Sequence[str] = find_ends(list(edge_types), options)
        except AdoError:
            ends = list(edge_types)[:2]  # those of a graph file, whatever its attributes are called
        kinds = map(id_types.id_type_for, [*(edge_types[end] for end in ends), *vertex_types.values()])
        return id_types.common_type([kind for kind in kinds if kind] or ["VARCHAR"])
    return "VARCHAR"


def _call(function: GraphFunction, session: Session, collector: Collector, *arguments: pa.Array) -> pa.Array:
    """A function's rows as one list, or its error as a value."""
    id_type, *scalars = (argument[0] for argument in arguments)
    row_type = pa.struct({name: _ARROW_TYPES[kind] for name, kind in function.columns.items()})
    rows, error = pa.array([], row_type), None
    try:
        if len(arguments[0]) > 1:
            raise AdoError(f"ado_{function.name} takes constants, not a column. Call it once for each value.")
        given = {
            name: collector.redeem(scalar) if name in _TABLES else scalar.as_py()
            for name, scalar in zip(_tables(function) + _values(function), scalars, strict=True)
        }
        with session.cursor() as cursor:
            rows = _rows(function, cursor, given, id_type.as_py()).cast(row_type)
    except (AdoError, duckdb.Error) as failure:
        error = str(failure)
    value = pa.ListArray.from_arrays([0, len(rows)], rows)
    return pa.StructArray.from_arrays([pa.array([error], pa.string()), value], ["error", "value"]).take(
        [0] * len(arguments[0])
    )


def _rows(function: GraphFunction, con: Connection, given: dict[str, Any], id_type: str) -> pa.StructArray:
    defaults = {name: value for name, value in _parameters(function).items() if value is not REQUIRED}
    given = {name: defaults.get(name) if value is None else _plain(value) for name, value in given.items()}
    shared = {name: given[name] for name in (*function.options, *_OF_THE_GRAPH)}
    if not function.is_directed and Options.parse({o: shared[o] for o in ("directed", "oneway")}).directed:
        raise AdoError(f"ado_{function.name} has no one-way edges. Set directed to false.")
    options = parse_options(function.as_build_options(shared))
    graph = _graph(function, con, given["edges"], options)
    if graph.id_type != id_type:
        raise AdoError(
            f"The file's first columns have {id_type} ids, but its vertices have {graph.id_type} ids. "
            "Load the edges and the vertices into tables."
        )
    own = {name: _argument(con, graph, name, given[name]) for name in function.own}
    with job_for(con) as job:
        columns = pkgutil.resolve_name(function.rows)(graph, options, job, **own)
    arrays = {name: pa.array(values, mask=values < 0) for name, values in columns.items()}
    return pa.StructArray.from_arrays(
        [
            graph.ids.take(arrays[name]) if kind == ID else arrays[name]
            for name, kind in function.columns.items()
        ],
        list(function.columns),
    )


def _plain(value: Any) -> Any:
    """A DECIMAL as it was written, which a message should show. DuckDB gives 0.5 that type."""
    if not isinstance(value, Decimal):
        return value
    return int(value) if value == int(value) else float(value)


def _graph(function: GraphFunction, con: Connection, edges: Captured | str | None, options: Options) -> Graph:
    from ado_duck.inputs.matrices.graphs import complete_graph
    from ado_duck.inputs.reading import read_input

    if options.matrix and isinstance(edges, Captured):
        edges = edges.name  # No table is a matrix, and the error should name this one.
    if function.is_directed:
        found, _ = read_input(con, edges, options)
    else:
        advice = f"ado_{function.name} has no one-way edges: set directed to false to silence this."
        found, _ = read_input(con, edges, options, advice)
    return found if isinstance(found, Graph) else complete_graph(found, sql.memory_limit(con))


def _argument(con: Connection, graph: Graph, name: str, value: Any) -> Any:
    """The checked value of one of a function's own parameters."""
    from ado_duck.inputs.keys import keys_of
    from ado_duck.inputs.tables.selecting import read_subset

    if name == "subset":
        return None if value is None else read_subset(con, value, graph, name)
    if name == "vertex":
        number = -1 if value is None else graph.ids.index(keys_of(value, graph.id_type)[0][0]).as_py()
        if number < 0:
            raise AdoError(f"The graph has no vertex {sql.literal(value)}. Give one that is on an edge.")
        return number
    limit = 1 if name == "epsilon" else math.inf
    if not 0 <= as_number(value) < limit:
        raise AdoError(
            f"{name} must be a number from 0 up to, but not including, {limit}. Got {sql.literal(value)}."
        )
    return as_number(value)
