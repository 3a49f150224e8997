"""Register a connection, and the calls that work on whole oracles (sql/session.sql)."""

import dataclasses
import functools
import threading
import weakref
from collections.abc import Callable
from typing import Any

import duckdb
import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.sql import Connection
from ado_duck.db.runtime.collector import Collector
from ado_duck.db.runtime.graph_functions import create_graph_functions
from ado_duck.db.runtime.lookups import Lookups
from ado_duck.db.runtime.tasks import Tasks, Watch
from ado_duck.db.session import Session, job_for
from ado_duck.db.storage import catalog
from ado_duck.db.storage.scope import Scope
from ado_duck.errors import AdoError
from ado_duck.methods import parse_options
from ado_duck.options import INPUT_OPTIONS, OPTION_NAMES, TABLE_OPTIONS, Options, oracle_name, sample_options
from ado_duck.oracles.info import PUBLIC_INFO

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
_VALUE_OPTIONS = [name for name in OPTION_NAMES if name not in TABLE_OPTIONS]
_Rows = list[dict[str, Any]]
_sessions: weakref.WeakValueDictionary[str, Session] = weakref.WeakValueDictionary()


def session_of(con: Connection) -> Session:
    """The connection's session; the first call registers the functions."""
    for (name,) in sql.rows(con, "SELECT sequence_name FROM duckdb_sequences() WHERE temporary"):
        if session := _sessions.get(sql.folded(name).removeprefix("_ado_session_")):
            session.end_tasks()
            return session
    session = Session(con)
    _sessions[session.token] = session
    collector = Collector(con, session.token)
    Lookups(con, session)
    _Calls(con, session, collector)
    create_graph_functions(con, session, collector)
    return session


def _struct(columns: dict[str, str]) -> str:
    return f"STRUCT({', '.join(f'{sql.identifier(column)} {kind}' for column, kind in columns.items())})"


class _Calls:
    """Each runs as a task, on a cursor of its own."""

    def __init__(self, con: Connection, session: Session, collector: Collector) -> None:
        self._session, self._collector = session, collector
        self._lock = threading.Lock()

        token = session.token
        rows = ", ".join(
            f"{sql.identifier(call)} {_struct(columns)}[]" for call, columns in _ROW_TYPES.items()
        )
        state = f"STRUCT(task BIGINT, is_done BOOLEAN, error VARCHAR, rows STRUCT({rows}))"
        sql.create_function(con, f"_ado_listing_{token}", self.listing, "VARCHAR")
        sql.create_function(
            con, f"_ado_input_{token}", self.input, "STRUCT(edges VARCHAR, max_memory VARCHAR)"
        )
        sql.create_function(con, f"_ado_wait_{token}", self.wait, state, side_effects=True)
        for call in self.build, self.refresh, self.drop, self.upgrade, self.evaluate, self.verify:
            start = functools.partial(self._start, call)
            sql.create_batch_function(
                con, f"_ado_{call.__name__}_{token}", start, "BIGINT", side_effects=True
            )

        defaults: dict[str, Any] = dataclasses.asdict(Options())
        blanks = {
            "parameters": ", ".join(
                f"{name} := {sql.literal(default)}" for name, default in defaults.items()
            ),
            "options": ", ".join(f"_ado_located({o})" if o in INPUT_OPTIONS else o for o in _VALUE_OPTIONS),
            "first": sql.render("session:spells", token=token, waiter=1),
            "second": sql.render("session:spells", token=token, waiter=2),
            "scope": sql.render("session:scope"),
            "memory": "coalesce(max_memory::VARCHAR, current_setting('memory_limit'))",
        }
        con.execute(sql.render("session:calls", token=token, **blanks))
        con.execute(sql.render("labels:distance", scope="TEMP", place="temp.main."))

    def listing(self, database: str) -> str:
        with self._session.cursor() as cursor:
            return catalog.listing(cursor, database, stored=False)

    def build(self, cursor: Connection, watch: Watch, *arguments: pa.Scalar) -> _Rows:
        *receipts, scope = arguments[: -len(_VALUE_OPTIONS)]
        values = dict(zip(_VALUE_OPTIONS, (v.as_py() for v in arguments[len(receipts) + 1 :]), strict=True))
        edges, *tables = map(self._collector.redeem, receipts)
        options = parse_options(values | dict(zip(TABLE_OPTIONS, tables, strict=True)))
        return [self._session.build(cursor, edges, options, Scope(**scope.as_py()), watch).info]

    def input(self, database: str, name: str | None) -> dict[str, str | None]:
        from ado_duck.db.operations.refreshing import recorded_input

        with self._session.cursor(database) as cursor:
            return recorded_input(cursor, name)

    def refresh(self, cursor: Connection, watch: Watch, *arguments: pa.Scalar) -> _Rows:
        from ado_duck.db.operations.refreshing import refresh

        name, other, receipt, scope = arguments
        edges, is_other = self._collector.redeem(receipt), other.as_py() is not None
        return [refresh(cursor, self._session, name.as_py(), edges, is_other, Scope(**scope.as_py()), watch)]

    def drop(self, cursor: Connection, _watch: Watch, name: pa.Scalar) -> _Rows:
        self._session.drop(cursor, oracle_name(name.as_py()))
        return [{"dropped": oracle_name(name.as_py())}]

    def upgrade(self, cursor: Connection, watch: Watch, name: pa.Scalar) -> _Rows:
        from ado_duck.db.operations.upgrading import upgrade

        return upgrade(cursor, name.as_py(), watch)

    def evaluate(self, cursor: Connection, watch: Watch, name: pa.Scalar, *numbers: pa.Scalar) -> _Rows:
        from ado_duck.questions.evaluation import draw_samples, summarise

        pairs, seed = sample_options(*(number.as_py() for number in numbers))
        database = catalog.current_database(cursor)
        oracle = self._session.load(cursor, database, oracle_name(name.as_py()), with_network=True)
        with job_for(cursor, watch=watch) as job:
            return summarise(draw_samples(oracle, pairs, seed, job), oracle.info["stretch"])

    def verify(self, cursor: Connection, _watch: Watch, name: pa.Scalar, receipt: pa.Scalar) -> _Rows:
        from ado_duck.db.operations.verifying import verify

        return [verify(cursor, oracle_name(name.as_py()), self._collector.redeem(receipt))]

    def _start(self, call: Callable[..., _Rows], queries: pa.Array, *columns: pa.Array) -> pa.Array:
        with self._lock:
            if self._session.tasks is None or self._session.tasks.query != queries[0].as_py():
                self._session.end_tasks()
                self._session.tasks = Tasks(queries[0].as_py())
            tasks = self._session.tasks
        rows = zip(*columns, strict=True)
        return pa.array([tasks.start(functools.partial(self._run, call, *row)) for row in rows], pa.int64())

    def _run(self, call: Callable[..., _Rows], database: pa.Scalar, *arguments: Any) -> dict[str, Any]:
        *values, watch = arguments
        try:
            with self._session.cursor(database.as_py()) as cursor:
                rows = call(cursor, watch, *values)
        except (AdoError, duckdb.Error) as failure:
            return {"error": str(failure)}
        rows = [{column: row[column] for column in _ROW_TYPES[call.__name__]} for row in rows]
        return {"rows": dict.fromkeys(_ROW_TYPES) | {call.__name__: rows}}

    def wait(self, number: int, waiter: int) -> dict[str, Any] | None:
        assert self._session.tasks is not None
        if not self._session.tasks.is_waiter(number, waiter):
            return None
        outcome = self._session.tasks.wait(number)
        return {"task": number, "is_done": outcome is not None, "error": None, "rows": None} | (outcome or {})
