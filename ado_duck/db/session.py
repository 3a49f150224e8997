"""A registered connection: the oracles that it holds in memory."""

import contextlib
import threading
import uuid
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ado_duck.db import catalog, sql
from ado_duck.db.sql import Connection
from ado_duck.errors import AdoError
from ado_duck.options import Options

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded

# Connections share one copy of each build, for as long as any of them uses it.
_in_memory: "weakref.WeakValueDictionary[str, Loaded]" = weakref.WeakValueDictionary()


class Session:
    """Only the connection's functions keep a session alive, and it must not keep the connection alive in turn."""

    def __init__(self, con: Connection) -> None:
        self.token = uuid.uuid4().hex[:12]
        self._connection = weakref.ref(con)
        self._held: dict[tuple[str, str], Loaded] = {}  # the last build used, by database and name
        self.file_columns: dict[tuple[object, ...], dict[str, str]] = {}
        self._loading = threading.Lock()

    @contextlib.contextmanager
    def cursor(self, database: str | None = None) -> Iterator[Connection]:
        """A function that a query calls must not use that query's connection."""
        con = self._connection()
        if con is None:
            raise AdoError("The connection that ado_duck was registered on is gone. Keep it in a variable.")
        with contextlib.closing(con.cursor()) as cursor:
            if database is not None:
                cursor.execute(f"USE {sql.identifier(database, 'main')}")
            yield cursor

    def build(self, con: Connection, edges: Any, options: Options) -> "Loaded":
        from ado_duck.db.building import build_oracle

        return self._hold(catalog.current_database(con), options.name, build_oracle(con, edges, options))

    def drop(self, con: Connection, name: str) -> None:
        from ado_duck.db import storage

        database = catalog.current_database(con)
        storage.drop(con, database, name)
        self._held.pop((database, name), None)

    def load(self, con: Connection, database: str, name: str) -> "Loaded":
        from ado_duck.db import storage

        with self._loading, sql.transaction(con):
            info = catalog.read_info(con, database, name)
            oracle = _in_memory.get(info["build_id"]) or storage.read(con, database, name, info)
            return self._hold(database, name, oracle)

    def by_build_id(self, build_id: str) -> "Loaded":
        """The oracle that a stored macro was written for, in whichever attached database."""
        for oracle in list(self._held.values()):
            if oracle.info["build_id"] == build_id:
                return oracle
        with self.cursor() as cursor, sql.transaction(cursor):
            for database, name in catalog.oracles(cursor):
                if any(info["build_id"] == build_id for info in catalog.info_rows(cursor, database, name)):
                    return self.load(cursor, database, name)
        raise AdoError(
            "The tables of this oracle are gone or replaced. If a transaction is open, end it and "
            "run the query again; otherwise build the oracle again with overwrite."
        )

    def _hold(self, database: str, name: str, oracle: "Loaded") -> "Loaded":
        self._held[database, name] = _in_memory[oracle.info["build_id"]] = oracle
        return oracle
