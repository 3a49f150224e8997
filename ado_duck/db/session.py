"""A registered connection: the oracles that it holds in memory."""

import contextlib
import threading
import uuid
import weakref
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import duckdb

from ado_duck.core import sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection
from ado_duck.db.runtime.tasks import Tasks, Watch
from ado_duck.db.storage import catalog
from ado_duck.errors import AdoError
from ado_duck.options import Options
from ado_duck.oracles.info import times

if TYPE_CHECKING:
    from ado_duck.db.operations.from_maps import MapInput
    from ado_duck.db.storage.scope import Scope
    from ado_duck.oracles.loaded import Loaded

# Connections share one copy of each build, for as long as any of them uses it.
_in_memory: "weakref.WeakValueDictionary[str, Loaded]" = weakref.WeakValueDictionary()
# For a build that was overwritten, the one that took its place. Only this process can have written to the file.
_successors: dict[str, str] = {}


class Session:
    """Only the connection's functions keep a session alive, and it must not keep the connection alive in turn."""

    def __init__(self, con: Connection) -> None:
        self.token = uuid.uuid4().hex[:12]
        self._connection = weakref.ref(con)
        self._held: dict[tuple[str, str], Loaded] = {}  # the last build used, by database and name
        self.file_columns: dict[tuple[object, ...], dict[str, str]] = {}
        self._stand_ins: dict[str, str] = {}  # the build that answers for one that is gone
        self._loading = threading.RLock()
        self.tasks: Tasks | None = None  # of the latest query that had any
        self.after_change: Callable[[Connection], None] = lambda con: None  # an oracle came or went

    @contextlib.contextmanager
    def cursor(self, database: str | None = None) -> Iterator[Connection]:
        """A function that a query calls must not use that query's connection."""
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

    def end_tasks(self) -> None:
        """An interrupted call may still be winding down, and hold a transaction."""
        if self.tasks is not None:
            self.tasks.cancel()
            self.tasks = None

    def build(
        self, con: Connection, edges: Any, options: Options, scope: "Scope", watch: Watch = lambda: None
    ) -> "Loaded":
        from ado_duck.db.operations.building import compute_oracle
        from ado_duck.db.operations.from_maps import compute_from_map
        from ado_duck.maps.osm import map_path

        if path := map_path(con, edges):
            database, claim = _claim(con, options)
            with job_for(con, options.max_memory, watch) as job:
                oracle, found = compute_from_map(con, database, path, options, scope, job)
                return self.store(con, database, oracle, claim, job, map_input=found)
        if options.profile is not None:
            raise AdoError(
                "profile is for an OpenStreetMap file, and the input is none. Check its path, or leave profile out."
            )
        return self.add(con, options, lambda job: compute_oracle(con, edges, options, scope, job), watch)

    def add(
        self, con: Connection, options: Options, make: "Callable[[Job], Loaded]", watch: Watch = lambda: None
    ) -> "Loaded":
        """Make an oracle and store it in the current database. Nothing is written until it is complete in memory."""
        database, claim = _claim(con, options)
        with job_for(con, options.max_memory, watch) as job:
            return self.store(con, database, make(job), claim, job)

    def store(
        self,
        con: Connection,
        database: str,
        oracle: "Loaded",
        claim: catalog.Claim,
        job: Job,
        before: "Loaded | None" = None,
        map_input: "MapInput | None" = None,
    ) -> "Loaded":
        """In one transaction. `before` is the oracle that this one was made from, which must still be stored."""
        from ado_duck.db.storage import oracle_tables, rewriting

        name, replaced = oracle.info["name"], claim.replaced
        job.report("writing tables", 0, 1)
        edits = None if before is None else rewriting.edits_between(con, database, before, oracle, job)
        if replaced is not None and edits is None:  # here, where an error spares the user's transaction
            oracle_tables.check_room(con, database, oracle, replaced)
        if replaced is not None and not rewriting.is_small(edits):
            oracle_tables.free_room(con, database)
        with sql.transaction(con, writes=True):
            if before is not None:
                oracle_tables.still_stored(con, database, before)
            if map_input is not None:
                map_input.write(con, job)
            if replaced is not None:
                _successors.update(dict.fromkeys(replaced.build_ids, oracle.info["build_id"]))
            if replaced is not None and edits is not None:
                rewriting.rewrite(con, database, oracle, edits, claim, job)
            else:
                if replaced is not None:
                    oracle_tables.remove(con, database, name, replaced)
                oracle_tables.write(con, database, oracle, claim, job)
            oracle.info = times(job.seconds) | oracle.info
            oracle_tables.write_info(con, database, oracle.info)
            job.check()
        self.after_change(con)
        return self._hold(database, name, oracle)

    def drop(self, con: Connection, name: str) -> None:
        from ado_duck.db.storage import oracle_tables

        database = catalog.current_database(con)
        oracle_tables.drop(con, database, name)
        self._held.pop((database, name), None)
        self.after_change(con)

    def load(self, con: Connection, database: str, name: str, with_network: bool) -> "Loaded":
        from ado_duck.db.storage import oracle_tables

        with self._loading, sql.transaction(con):
            info = catalog.read_info(con, database, name)
            tables = oracle_tables.stored(con, database, name, info)
            oracle = _in_memory.get(info["build_id"]) or tables.oracle()
            oracle.info = tables.info  # an upgrade changes it, and keeps the build
            if with_network and oracle.network is None:
                oracle.network = tables.network(oracle)
            return self._hold(database, name, oracle)

    def by_build_id(self, build_id: str, with_network: bool = False) -> "Loaded":
        """The oracle that a stored macro was written for, in whichever attached database.

        If that was overwritten after the query began, and before it could be read, the new one answers all of it.
        """
        build_id = self._stand_ins.get(build_id, build_id)
        for oracle in list(self._held.values()):
            if oracle.info["build_id"] == build_id and (oracle.network is not None or not with_network):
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
                oracle = self.load(cursor, *places[current], with_network)
                if current != build_id:
                    stale = [old for old, new in self._stand_ins.items() if new == build_id]
                    self._stand_ins.update(dict.fromkeys([build_id, *stale], current))
                return oracle
        raise AdoError(
            "The tables of this oracle are gone, or its info table is damaged. If a transaction is open, end it and "
            "run the query again; otherwise build the oracle again with overwrite."
        )

    def _hold(self, database: str, name: str, oracle: "Loaded") -> "Loaded":
        self._held[database, name] = _in_memory[oracle.info["build_id"]] = oracle
        return oracle


def _claim(con: Connection, options: Options) -> tuple[str, catalog.Claim]:
    """The database that a new oracle goes to, and what has its names there."""
    database = catalog.current_database(con)
    catalog.check_writable(con, database)
    return database, catalog.check_free(con, database, options.name, options.overwrite)


def job_for(con: Connection, memory: float | None = None, watch: Watch = lambda: None) -> Job:
    """With the connection's threads, and by default its memory limit."""
    return Job(sql.value(con, "current_setting('threads')"), memory or sql.memory_limit(con), watch)
