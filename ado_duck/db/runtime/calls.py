"""The calls that work on whole oracles (sql/session.sql)."""

import functools
import threading
from typing import Any

import duckdb
import pyarrow as pa

from ado_duck.checks import oracle_name
from ado_duck.core import sql
from ado_duck.core.execution.job import Watch
from ado_duck.core.sql import Connection
from ado_duck.db.jobs import job_for
from ado_duck.db.runtime.collector import Collector
from ado_duck.db.runtime.tasks import Tasks
from ado_duck.db.session import Session
from ado_duck.db.storage import catalog
from ado_duck.db.storage.scope import Scope
from ado_duck.errors import AdoError
from ado_duck.methods import parse_options
from ado_duck.options import OPTIONS
from ado_duck.oracles.info import PUBLIC_INFO

# The columns of each call's rows. The call ado_x is answered by the method Calls._x.
_ROW_TYPES = {
    "build": PUBLIC_INFO,
    "refresh": {
        "name": "VARCHAR",
        **dict.fromkeys(("added", "removed", "changed"), "BIGINT"),
        "rebuilt": "BOOLEAN",
        "seconds": "DOUBLE",
    },
    "drop": {"dropped": "VARCHAR"},
    "upgrade": {"name": "VARCHAR", "from_format": "INTEGER", "to_format": "INTEGER"},
    "evaluate": {
        "sample": "VARCHAR",
        **dict.fromkeys(("mean_stretch", "p99_stretch", "max_stretch", "exact_share"), "DOUBLE"),
        **dict.fromkeys(("violations", "pairs"), "BIGINT"),
    },
    "verify": {"intact": "BOOLEAN", "up_to_date": "BOOLEAN", "detail": "VARCHAR"},
}
_Rows = list[dict[str, Any]]


def _struct(columns: dict[str, str]) -> str:
    return f"STRUCT({', '.join(f'{sql.identifier(column)} {kind}' for column, kind in columns.items())})"


def _macros(token: str) -> str:
    """The statements that create the calls' macros."""
    memory = "coalesce(max_memory::VARCHAR, current_setting('memory_limit'))"

    def argument(name: str) -> str:
        kind = OPTIONS[name].kind
        if kind.is_table:
            blanks = {"option": name, "memory": memory, "has_geometries": kind.has_geometries}
            return sql.render("session:table_option", token=token, **blanks)
        return f"_ado_located({name})" if kind.names_input else name

    return sql.render(
        "session:calls",
        token=token,
        parameters=", ".join(f"{name} := {sql.literal(option.default)}" for name, option in OPTIONS.items()),
        options=", ".join(map(argument, OPTIONS)),
        first=sql.render("session:polls", token=token, waiter=1),
        second=sql.render("session:polls", token=token, waiter=2),
        scope=sql.render("session:scope"),
        memory=memory,
    )


class Calls:
    """The calls of one connection. Each runs as a task, on a cursor of its own."""

    def __init__(self, con: Connection, session: Session, collector: Collector) -> None:
        self.session, self._collector = session, collector
        self._tasks: Tasks | None = None  # of the latest query that had any
        self._lock = threading.Lock()

        token = session.token
        rows = ", ".join(
            f"{sql.identifier(call)} {_struct(columns)}[]" for call, columns in _ROW_TYPES.items()
        )
        state = f"STRUCT(task BIGINT, is_done BOOLEAN, error VARCHAR, rows STRUCT({rows}))"
        recorded_input = _struct(dict.fromkeys(("edges", "max_memory", "columns"), "VARCHAR"))
        sql.create_function(con, f"_ado_listing_{token}", self._listing, "VARCHAR")
        sql.create_function(con, f"_ado_input_{token}", self._recorded_input, recorded_input)
        sql.create_function(con, f"_ado_wait_{token}", self._wait, state, side_effects=True)
        for call in _ROW_TYPES:
            start = functools.partial(self._start, call)
            sql.create_batch_function(con, f"_ado_{call}_{token}", start, "BIGINT", side_effects=True)
        con.execute(_macros(token))
        con.execute(sql.render("labels:distance", scope="TEMP", place="temp.main."))

    def end_tasks(self) -> None:
        """Wait for an interrupted call, which may still be winding down and hold a transaction."""
        if self._tasks is not None:
            self._tasks.cancel()
            self._tasks = None

    def _listing(self, database: str) -> str:
        with self.session.cursor() as cursor:
            return catalog.listing(cursor, database, stored=False)

    def _recorded_input(self, database: str, name: str | None) -> dict[str, str | None]:
        from ado_duck.db.operations.refreshing import recorded_input

        with self.session.cursor(database) as cursor:
            return recorded_input(cursor, name)

    def _build(self, cursor: Connection, watch: Watch, *arguments: pa.Scalar) -> _Rows:
        from ado_duck.db.operations.building import build

        receipt, scope, *values = arguments
        edges = self._collector.redeem(receipt)
        given = {
            name: self._collector.redeem(value) if option.kind.is_table else value.as_py()
            for (name, option), value in zip(OPTIONS.items(), values, strict=True)
        }
        return [build(cursor, self.session, edges, parse_options(given), Scope(**scope.as_py()), watch).info]

    def _refresh(self, cursor: Connection, watch: Watch, *arguments: pa.Scalar) -> _Rows:
        from ado_duck.db.operations.refreshing import refresh

        name, other, receipt, scope = arguments
        edges, is_other = self._collector.redeem(receipt), other.as_py() is not None
        return [refresh(cursor, self.session, name.as_py(), edges, is_other, Scope(**scope.as_py()), watch)]

    def _drop(self, cursor: Connection, _watch: Watch, given: pa.Scalar) -> _Rows:
        from ado_duck.db.operations.dropping import drop

        name = oracle_name(given.as_py())
        drop(cursor, name)
        self.session.release(catalog.current_database(cursor), name)
        self.session.after_change(cursor)
        return [{"dropped": name}]

    def _upgrade(self, cursor: Connection, watch: Watch, name: pa.Scalar) -> _Rows:
        from ado_duck.db.operations.upgrading import upgrade

        return upgrade(cursor, name.as_py(), watch)

    def _evaluate(self, cursor: Connection, watch: Watch, name: pa.Scalar, *numbers: pa.Scalar) -> _Rows:
        from ado_duck.questions.answers.evaluation import draw_samples, sample_arguments, summarise

        pairs, seed = sample_arguments(*(number.as_py() for number in numbers))
        database = catalog.current_database(cursor)
        oracle = self.session.load(cursor, database, oracle_name(name.as_py()), ["edges"])
        with job_for(cursor, watch=watch) as job:
            return summarise(draw_samples(oracle, pairs, seed, job), oracle.info["stretch"])

    def _verify(self, cursor: Connection, _watch: Watch, name: pa.Scalar, receipt: pa.Scalar) -> _Rows:
        from ado_duck.db.operations.verifying import verify

        return [verify(cursor, oracle_name(name.as_py()), self._collector.redeem(receipt))]

    def _start(self, call: str, queries: pa.Array, *columns: pa.Array) -> pa.Array:
        """Start a task for each row of arguments, and return the tasks' numbers."""
        # Arrow imports pandas on its first conversion. A task that ran meanwhile would find nobody waiting, and end.
        pa.array([0])
        with self._lock:
            if self._tasks is None or self._tasks.query != queries[0].as_py():
                self.end_tasks()
                self._tasks = Tasks(queries[0].as_py())
            tasks = self._tasks
        rows = zip(*columns, strict=True)
        return pa.array([tasks.start(functools.partial(self._run, call, *row)) for row in rows], pa.int64())

    def _run(self, call: str, database: pa.Scalar, *arguments: Any) -> dict[str, Any]:
        """Make a call. Its last argument is the task's watch, and an error comes back as a value."""
        *values, watch = arguments
        try:
            with self.session.cursor(database.as_py()) as cursor:
                rows = getattr(self, f"_{call}")(cursor, watch, *values)
        except (AdoError, duckdb.Error) as failure:
            return {"error": str(failure)}
        rows = [{column: row[column] for column in _ROW_TYPES[call]} for row in rows]
        return {"rows": dict.fromkeys(_ROW_TYPES) | {call: rows}}

    def _wait(self, number: int, waiter: int) -> dict[str, Any] | None:
        """The state of a task after one poll, or None for a waiter that is not needed."""
        assert self._tasks is not None
        if not self._tasks.is_waiter(number, waiter):
            return None
        outcome = self._tasks.wait(number)
        return {"task": number, "is_done": outcome is not None, "error": None, "rows": None} | (outcome or {})
