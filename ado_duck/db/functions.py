"""The Python functions behind a registered connection's macros (sql/session.sql)."""

import dataclasses
import weakref
from collections.abc import Callable
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from ado_duck.db import capture, catalog, sql
from ado_duck.db.session import Session
from ado_duck.db.sql import Connection
from ado_duck.errors import AdoError
from ado_duck.options import Options, oracle_name

_TABLE_OPTIONS = ("vertices",)
_sessions: weakref.WeakValueDictionary[str, Session] = weakref.WeakValueDictionary()


def session_of(con: Connection) -> Session:
    """The connection's session; the first call registers the functions."""
    for (name,) in sql.rows(con, "SELECT sequence_name FROM duckdb_sequences() WHERE temporary"):
        if session := _sessions.get(name.removeprefix("_ado_session_")):
            return session
    session = Session(con)
    _sessions[session.token] = session
    _Functions(session).create(con)
    return session


class _Functions:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._collector = capture.Collector(session.token)
        self._build_ids: dict[int, str] = {}  # by handle, which is cheaper to pass with every row

    def create(self, con: Connection) -> None:
        token = self._session.token
        info = ", ".join(
            f"{sql.identifier(column)} {sql_type}" for column, sql_type in catalog.PUBLIC_INFO.items()
        )
        outcome = con.sqltype(f"STRUCT(error VARCHAR, oracle STRUCT({info}))")
        create: Any = con.create_function
        for function, result in (self.open, "BIGINT"), (self.capture, "VARCHAR"), (self.listing, "VARCHAR"):
            create(
                f"_ado_{function.__name__}_{token}", function, ["VARCHAR"], result, null_handling="special"
            )
        vectorised = {"type": "arrow", "null_handling": "special"}
        create(f"_ado_lookup_{token}", self.lookup, None, "DOUBLE", **vectorised)
        create(f"_ado_collect_{token}", self.collect, None, "UBIGINT", side_effects=True, **vectorised)
        create(f"_ado_build_{token}", self.build, None, outcome, side_effects=True, **vectorised)
        create(
            f"_ado_drop_{token}",
            self.drop,
            ["VARCHAR"] * 2,
            outcome,
            side_effects=True,
            null_handling="special",
        )

        options = dataclasses.fields(Options)
        parameters = ", ".join(f"{option.name} := {sql.literal(option.default)}" for option in options)  # type: ignore[arg-type]
        values = ", ".join(
            f"'{option.name}': {option.name}" for option in options if option.name not in _TABLE_OPTIONS
        )
        con.execute(sql.render("session", token=token, parameters=parameters, options=values))

    def open(self, build_id: str) -> int:
        """Runs while the query is planned, so that all of DuckDB's threads are free to read the tables."""
        self._session.by_build_id(build_id)
        handle = hash(build_id)
        self._build_ids[handle] = build_id
        return handle

    def lookup(self, *columns):  # type: ignore[no-untyped-def]  # DuckDB would read annotations as SQL types
        handles, sources, targets = map(_whole, columns)
        oracle = self._session.by_build_id(self._build_ids[handles[0].as_py()])
        distances = oracle.shape.distances(oracle.numbers(sources), oracle.numbers(targets))
        # Built by hand: pa.array would import pandas, and hand the GIL to another thread.
        known = pa.py_buffer(np.packbits(distances == distances, bitorder="little"))
        return pa.Array.from_buffers(pa.float64(), len(distances), [known, pa.py_buffer(distances)])

    def listing(self, database: str) -> str:
        with self._session.cursor() as cursor:
            return catalog.listing(cursor, database, qualified=True)

    def capture(self, name: str | None) -> str:
        return self._collector.query(name)

    def collect(self, *columns):  # type: ignore[no-untyped-def]
        keys, queries, rows = map(_whole, columns)
        self._collector.collect(keys[0].as_py(), queries[0].as_py(), rows)
        return queries

    def build(self, *columns):  # type: ignore[no-untyped-def]
        database, edges, *tables, values = (_whole(column)[0] for column in columns)

        def run(cursor: Connection) -> catalog.Info:
            given = values.as_py() | dict(
                zip(_TABLE_OPTIONS, map(self._collector.redeem, tables), strict=True)
            )
            if not edges["name"].is_valid:
                raise AdoError("ado_build needs the name of a table or file of edges, not NULL.")
            return self._session.build(cursor, self._collector.redeem(edges), Options.parse(given)).info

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


def _whole(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if isinstance(column, pa.ChunkedArray):
        return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return column
