"""The Python functions behind a registered connection's macros (sql/session.sql)."""

import dataclasses
import weakref
from collections.abc import Callable
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from ado_duck.db import catalog, sql
from ado_duck.db.capture import Collector
from ado_duck.db.graph_functions import create_graph_functions
from ado_duck.db.session import Session
from ado_duck.db.sql import Connection
from ado_duck.errors import AdoError
from ado_duck.options import Options, oracle_name

_TABLE_OPTIONS = ("vertices", "sources")
_sessions: weakref.WeakValueDictionary[str, Session] = weakref.WeakValueDictionary()


def session_of(con: Connection) -> Session:
    """The connection's session; the first call registers the functions."""
    for (name,) in sql.rows(con, "SELECT sequence_name FROM duckdb_sequences() WHERE temporary"):
        if session := _sessions.get(name.removeprefix("_ado_session_")):
            return session
    session = Session(con)
    _sessions[session.token] = session
    collector = Collector(con, session.token)
    _OracleFunctions(session, collector).create(con)
    create_graph_functions(con, session, collector)
    return session


class _OracleFunctions:
    def __init__(self, session: Session, collector: Collector) -> None:
        self._session, self._collector = session, collector
        self._build_ids: dict[int, str] = {}  # by handle, which is cheaper to pass with every row

    def create(self, con: Connection) -> None:
        token = self._session.token
        info = ", ".join(f"{sql.identifier(column)} {kind}" for column, kind in catalog.PUBLIC_INFO.items())
        outcome = f"STRUCT(error VARCHAR, oracle STRUCT({info}))"
        sql.create_function(con, f"_ado_open_{token}", self.open, "BIGINT")
        sql.create_function(con, f"_ado_listing_{token}", self.listing, "VARCHAR")
        sql.create_function(con, f"_ado_drop_{token}", self.drop, outcome, side_effects=True)
        sql.create_batch_function(con, f"_ado_lookup_{token}", self.lookup, "DOUBLE")
        sql.create_batch_function(con, f"_ado_build_{token}", self.build, outcome, side_effects=True)

        defaults: dict[str, Any] = dataclasses.asdict(Options())
        parameters = ", ".join(f"{name} := {sql.literal(default)}" for name, default in defaults.items())
        values = ", ".join(f"'{name}': {name}" for name in defaults if name not in _TABLE_OPTIONS)
        con.execute(sql.render("session", token=token, parameters=parameters, options=values))
        con.execute(sql.render("label_distance", scope="TEMP", place=""))

    def open(self, build_id: str) -> int:
        """Runs while the query is planned, so that all of DuckDB's threads are free to read the tables."""
        self._session.by_build_id(build_id)
        handle = hash(build_id)
        self._build_ids[handle] = build_id
        return handle

    def lookup(self, handles: pa.Array, sources: pa.Array, targets: pa.Array) -> pa.Array:
        oracle = self._session.by_build_id(self._build_ids[handles[0].as_py()])
        distances = oracle.shape.distances(oracle.numbers(sources), oracle.numbers(targets))
        # Built by hand: pa.array would import pandas, and hand the GIL to another thread.
        known = pa.py_buffer(np.packbits(distances == distances, bitorder="little"))
        return pa.Array.from_buffers(pa.float64(), len(distances), [known, pa.py_buffer(distances)])

    def listing(self, database: str) -> str:
        with self._session.cursor() as cursor:
            return catalog.listing(cursor, database, stored=False)

    def build(self, *arguments: pa.Array) -> pa.Array:
        database, *receipts, values = (argument[0] for argument in arguments)

        def run(cursor: Connection) -> catalog.Info:
            edges, *tables = map(self._collector.redeem, receipts)
            options = Options.parse(values.as_py() | dict(zip(_TABLE_OPTIONS, tables, strict=True)))
            return self._session.build(cursor, edges, options).info

        return pa.array([self._outcome(database.as_py(), run)])

    def drop(self, database: str, name: str) -> dict[str, Any]:
        def run(cursor: Connection) -> catalog.Info:
            self._session.drop(cursor, oracle_name(name))
            return {"name": oracle_name(name)}

        return self._outcome(database, run)

    def _outcome(self, database: str, run: Callable[[Connection], catalog.Info]) -> dict[str, Any]:
        """An error goes back as a value for the macro to raise, which spares the user a traceback."""
        info, error = {}, None
        try:
            with self._session.cursor(database) as cursor:
                info = run(cursor)
        except (AdoError, duckdb.Error) as failure:
            error = str(failure)
        return {"error": error, "oracle": {column: info.get(column) for column in catalog.PUBLIC_INFO}}
