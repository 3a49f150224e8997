"""A registered connection: the oracles that it holds in memory."""

import contextlib
import threading
import uuid
import weakref
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TYPE_CHECKING

import duckdb

from ado_duck.core import sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection
from ado_duck.db.jobs import in_memory, loading
from ado_duck.db.storage import catalog, claims
from ado_duck.errors import AdoError
from ado_duck.oracles.info import LATER_TABLES, loaded_bytes

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded

# For a build that was overwritten, the one that took its place. Only this process can have written to the file.
_successors: dict[str, str] = {}


class Session:
    """The oracles that one connection holds in memory.

    Only the connection's functions keep a session alive, and it must not keep the connection alive in turn.
    """

    def __init__(self, con: Connection) -> None:
        self.token = uuid.uuid4().hex[:12]
        self._connection = weakref.ref(con)
        self._held: dict[tuple[str, str], Loaded] = {}  # the last build used, by database and name
        self._stand_ins: dict[str, str] = {}  # the build that answers for one that is gone
        self._loading = threading.RLock()
        self.after_change: Callable[[Connection], None] = lambda con: None  # for when an oracle came or went

    @contextlib.contextmanager
    def cursor(self, database: str | None = None) -> Iterator[Connection]:
        """A cursor for a function that a query calls, which must not use that query's connection."""
        con = self._connection()
        # DuckDB's default connection outlives the Python objects that stand for it.
        with contextlib.closing((con or duckdb.default_connection()).cursor()) as cursor:
            if con is None:
                self._check_reached_by(cursor)
            if database is not None:
                cursor.execute(f"USE {sql.identifier(database, 'main')}")
            yield cursor

    def _check_reached_by(self, cursor: Connection) -> None:
        try:
            cursor.execute(f"DESCRIBE SELECT _ado_wait_{self.token}(0, 0)")
        except duckdb.CatalogException:
            raise AdoError(
                "The connection that ado_duck was registered on is gone. Keep it in a variable."
            ) from None

    def load(
        self,
        con: Connection,
        database: str,
        name: str,
        tables: Collection[str] = LATER_TABLES,
        job: Job | None = None,
    ) -> "Loaded":
        """The oracle of this name, which is read from its tables unless the process has this build in memory.

        It has at least these of the LATER_TABLES. Give the job of any larger work that this is a part of.
        """
        from ado_duck.db.storage import reading

        with self._loading, sql.transaction(con):
            info = claims.read_info(con, database, name)
            oracle = in_memory.get(info["build_id"])
            is_read = oracle is not None and oracle.has_read(tables)
            with contextlib.nullcontext() if is_read else loading(con, info, job) as watching:
                if oracle is None and watching is not None:
                    watching.check(loaded_bytes(info))
                stored = reading.stored(con, database, name, info, job=watching)
                oracle = oracle or stored.oracle()
                oracle.info = stored.info  # An upgrade changes it, and keeps the build.
                stored.complete(oracle, tables)
            return self.hold(database, name, oracle)

    def by_build_id(self, build_id: str, tables: Collection[str] = ()) -> "Loaded":
        """The oracle that a stored macro was written for, in whichever attached database.

        If that was overwritten after the query began, and before it could be read, the new one answers all of it.
        """
        build_id = self._stand_ins.get(build_id, build_id)
        for oracle in list(self._held.values()):
            if oracle.info["build_id"] == build_id and oracle.has_read(tables):
                return oracle
        with self.cursor() as cursor, sql.transaction(cursor):
            places = {
                info["build_id"]: (database, name)
                for database, name in catalog.oracles(cursor)
                for info in catalog.info_rows(cursor, database, name)
            }
            current = build_id
            while current not in places and current in _successors:
                current = _successors[current]
            if current in places:
                oracle = self.load(cursor, *places[current], tables)
                if current != build_id:
                    stale = [old for old, new in self._stand_ins.items() if new == build_id]
                    self._stand_ins.update(dict.fromkeys([build_id, *stale], current))
                return oracle
        raise AdoError(
            "The tables of this oracle are gone, or its info table is damaged. If a transaction is open, end it and "
            "run the query again; otherwise build the oracle again with overwrite."
        )

    def hold(self, database: str, name: str, oracle: "Loaded") -> "Loaded":
        """Keep an oracle in memory as the one of this name, and return it."""
        self._held[database, name] = in_memory[oracle.info["build_id"]] = oracle
        return oracle

    def release(self, database: str, name: str) -> None:
        """Let go of the copy of an oracle that was dropped."""
        self._held.pop((database, name), None)


def note_successor(old_builds: Iterable[str], build_id: str) -> None:
    """Let a new build answer the queries that began on those that it replaces."""
    _successors.update(dict.fromkeys(old_builds, build_id))
