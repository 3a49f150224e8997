"""The table functions that take edges and return rows, storing nothing (sql/graph_function.sql)."""

import contextlib
import functools
import math
import os
import warnings
from decimal import Decimal
from typing import Any, NamedTuple

import duckdb
import pyarrow as pa

from ado_duck.db import id_types, sql
from ado_duck.db.capture import Captured, Collector
from ado_duck.db.names import is_local_file, table_sql
from ado_duck.db.session import Session, job_for
from ado_duck.db.sql import Connection, identifier
from ado_duck.errors import AdoError, AdoWarning, not_one_of
from ado_duck.graph.columns import find_columns
from ado_duck.graph.graph import Graph
from ado_duck.options import SPANNER_METHODS, Options, as_number

_ID, _REQUIRED = "id", "required"
_OF_THE_GRAPH = {
    "source": None,
    "target": None,
    "weight": None,
    "weighted": True,
    "vertices": None,
    "matrix": None,
}
_TABLES = ("edges", "vertices", "subset")


class _Function(NamedTuple):
    """Its rows come from the function of the same name in byproducts.py."""

    name: str
    own: dict[str, Any]  # parameters, with their defaults
    options: dict[str, Any]  # those that it shares with ado_build
    columns: dict[str, str]
    method: str | None = None  # whose options apply

    @property
    def parameters(self) -> dict[str, Any]:
        return self.own | self.options | _OF_THE_GRAPH

    @property
    def tables(self) -> list[str]:
        return [name for name in _TABLES if name == "edges" or name in self.parameters]


_FUNCTIONS = [
    _Function(
        "partition",
        {"diameter": _REQUIRED, "subset": None},
        {"seed": 0},
        {"vertex": _ID, "center": _ID, "padding": "DOUBLE"},
    ),
    _Function(
        "tree",
        {},
        {"seed": 0, "construction": None},
        {"node": "INTEGER", "parent": "INTEGER", "diameter": "DOUBLE", "vertex": _ID},
        "frt",
    ),
    _Function(
        "spanner",
        {},
        {"stretch": 3, "method": "baswana_sen", "seed": 0},
        {"source": _ID, "target": _ID, "weight": "DOUBLE"},
    ),
    _Function("sssp", {"vertex": _REQUIRED, "epsilon": 0}, {}, {"vertex": _ID, "distance": "DOUBLE"}),
]
_ARROW_TYPES = {_ID: pa.string(), "INTEGER": pa.int32(), "DOUBLE": pa.float64()}


def create_graph_functions(con: Connection, session: Session, collector: Collector) -> None:
    token = session.token
    sql.create_function(con, f"_ado_columns_{token}", functools.partial(_columns_query, session), "VARCHAR")
    sql.create_function(con, f"_ado_id_type_{token}", functools.partial(_id_type, session), "VARCHAR")
    nulls = ", ".join(f"'{name}': NULL::{name}" for name in sorted(id_types.ID_TYPES))
    con.execute(sql.render("null_id", token=token, nulls=nulls))
    for function in _FUNCTIONS:
        row = ", ".join(
            f"{identifier(name)} {kind.replace(_ID, 'VARCHAR')}" for name, kind in function.columns.items()
        )
        call = functools.partial(_call, function, session, collector)
        result = f"STRUCT(error VARCHAR, value STRUCT({row})[])"
        sql.create_batch_function(con, f"_ado_{function.name}_{token}", call, result, side_effects=True)
        con.execute(_macro_sql(function, token))


def _macro_sql(function: _Function, token: str) -> str:
    parameters = [
        name if default is _REQUIRED else f"{name} := {sql.literal(default)}"
        for name, default in function.parameters.items()
    ]
    columns = [
        f"cast_to_type(_ado_row.{name}, _ado_id) AS {name}" if kind == _ID else f"_ado_row.{name}"
        for name, kind in function.columns.items()
    ]
    # A vertex travels as text, which holds an id of any type.
    values = [
        f"'{name}': {name}{'::VARCHAR' * (name == 'vertex')}"
        for name in function.parameters
        if name not in _TABLES
    ]
    return sql.render(
        "graph_function",
        name=function.name,
        token=token,
        parameters=", ".join(parameters),
        columns=", ".join(columns),
        tables=", ".join(
            f"(FROM query(_ado_capture_{token}({name}::VARCHAR, current_setting('memory_limit'))))"
            for name in function.tables
        ),
        options=", ".join(values),
    )


def _columns_query(session: Session, name: str | None, holds_edges: bool) -> str:
    """A query with the columns of a table argument."""
    if name is None:
        return "SELECT NULL::BLOB"
    if not is_local_file(name):
        return f"FROM {table_sql(name)}"
    status = os.stat(os.path.expanduser(name))
    version = (os.path.abspath(name), holds_edges, status.st_mtime_ns, status.st_size)
    if version not in session.file_columns:  # DuckDB binds a query several times
        try:
            with session.cursor() as cursor:
                session.file_columns[version] = _file_columns(cursor, name, holds_edges)
        except AdoError:
            return "SELECT NULL::BLOB"  # the call itself will say what is wrong
    return "SELECT " + ", ".join(
        f"NULL::{kind} AS {identifier(c)}" for c, kind in session.file_columns[version].items()
    )


def _file_columns(con: Connection, name: str, holds_edges: bool) -> dict[str, str]:
    """A matrix has the columns of its edges."""
    from ado_duck.db.graphs import read_matrix
    from ado_duck.db.inputs import open_input

    with contextlib.suppress(AdoError):  # the call may say that these are edges
        if holds_edges and (matrix := read_matrix(con, name, Options())):
            return dict.fromkeys(["source", "target"], "VARCHAR" if matrix.has_text_ids() else "BIGINT")
    with open_input(con, name, holds_edges) as given:
        return given.types


def _id_type(session: Session, edge: str, vertex: str, *chosen: str | None) -> str:
    """From the types of a row of edges and a row of vertices. Errors are left to the call itself."""
    with contextlib.suppress(AdoError), session.cursor() as cursor:
        edge_types, vertex_types = (
            {name: str(kind) for name, kind in cursor.sqltype(row).children} for row in (edge, vertex)
        )
        source, target, weight = chosen
        columns = find_columns(list(edge_types), (), source, target, weight, weighted=False)
        kinds = map(
            id_types.id_type_for,
            [edge_types[columns.source], edge_types[columns.target], *vertex_types.values()],
        )
        return id_types.common_type([kind for kind in kinds if kind] or ["VARCHAR"])
    return "VARCHAR"


def _call(function: _Function, session: Session, collector: Collector, *arguments: pa.Array) -> pa.Array:
    id_type, *receipts, values = (argument[0] for argument in arguments)
    row_type = pa.struct({name: _ARROW_TYPES[kind] for name, kind in function.columns.items()})
    rows, error = pa.array([], row_type), None
    try:
        if len(arguments[0]) > 1:
            raise AdoError(f"ado_{function.name} takes constants, not a column. Call it once for each value.")
        given = values.as_py() | dict(zip(function.tables, map(collector.redeem, receipts), strict=True))
        with session.cursor() as cursor:
            rows = _rows(function, cursor, given, id_type.as_py()).cast(row_type)
    except (AdoError, duckdb.Error) as failure:
        error = str(failure)
    value = pa.ListArray.from_arrays([0, len(rows)], rows)
    return pa.StructArray.from_arrays([pa.array([error], pa.string()), value], ["error", "value"]).take(
        [0] * len(arguments[0])
    )


def _rows(function: _Function, con: Connection, given: dict[str, Any], id_type: str) -> pa.StructArray:
    from ado_duck import byproducts

    defaults = {name: value for name, value in function.parameters.items() if value is not _REQUIRED}
    given = {name: defaults.get(name) if value is None else _plain(value) for name, value in given.items()}
    options = _options(function, given)
    graph = _graph(con, given["edges"], options)
    if graph.id_type != id_type:
        raise AdoError(
            f"The file's first columns have {id_type} ids, but its vertices have {graph.id_type} ids. "
            "Load the edges and the vertices into tables."
        )
    own = {name: _argument(con, graph, name, given[name]) for name in function.own}
    with job_for(con) as job:
        columns = getattr(byproducts, function.name)(graph, options, job, **own)
    arrays = {name: pa.array(values, mask=values < 0) for name, values in columns.items()}
    return pa.StructArray.from_arrays(
        [
            graph.ids.take(arrays[name]) if kind == _ID else arrays[name]
            for name, kind in function.columns.items()
        ],
        list(function.columns),
    )


def _plain(value: Any) -> Any:
    """DuckDB types 0.5 as a DECIMAL, which a message should show as it was written."""
    if not isinstance(value, Decimal):
        return value
    return int(value) if value == int(value) else float(value)


def _options(function: _Function, given: dict[str, Any]) -> Options:
    shared = {name: given[name] for name in function.options | _OF_THE_GRAPH}
    if function.name == "spanner":
        # Checked under their own names: ado_build calls these spanner and spanner_method.
        shared["spanner"] = Options.parse({"stretch": shared.pop("stretch")}).stretch
        shared["spanner_method"] = method = shared.pop("method")
        if str(method).lower() not in SPANNER_METHODS:
            raise not_one_of("method", method, SPANNER_METHODS)
    return Options.parse(shared | {"method": function.method})


def _graph(con: Connection, edges: Captured | str | None, options: Options) -> Graph:
    from ado_duck.db.graphs import read_graph, read_matrix

    name = edges.name if isinstance(edges, Captured) else edges
    if name is not None and (matrix := read_matrix(con, name, options)):
        from ado_duck.oracles.from_matrix import complete_graph

        return complete_graph(matrix, sql.memory_limit(con))
    graph, origin = read_graph(con, edges, options)
    if origin.is_declared_directed:
        warnings.warn(
            f"{origin.input} declares a directed graph; its edges count both ways.", AdoWarning, stacklevel=1
        )
    return graph


def _argument(con: Connection, graph: Graph, name: str, value: Any) -> Any:
    from ado_duck.db.graphs import read_subset
    from ado_duck.db.keys import keys_of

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
