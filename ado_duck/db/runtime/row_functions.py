"""The Python functions behind the hooks of the questions that each row asks (sql/hooks.sql)."""

import functools
from collections.abc import Collection
from typing import TYPE_CHECKING

import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.sql import Connection
from ado_duck.db.macros.hooks import python_function, row_hooks
from ado_duck.db.session import Session
from ado_duck.questions.declarations import CompiledQuestion

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded


class Handles:
    """A number for each build that a connection's queries ask, which is cheaper to pass with every row than its id."""

    def __init__(self, con: Connection, session: Session) -> None:
        self.session = session
        self._build_ids: dict[int, str] = {}
        sql.create_function(con, f"_ado_open_{session.token}", self._open, "BIGINT")

    def oracle(self, handles: pa.Array, tables: Collection[str] = ()) -> "Loaded":
        """The oracle that a batch of rows asks, with these of its LATER_TABLES."""
        return self.session.by_build_id(self._build_ids[handles[0].as_py()], tables)

    def _open(self, build_id: str, tables: str) -> int:
        """Load a build, with the tables that are named between blanks.

        This runs while the query is planned, so that all of DuckDB's threads are free to read it.
        """
        self.session.by_build_id(build_id, tables.split())
        handle = hash(build_id)
        self._build_ids[handle] = build_id
        return handle


def create_row_functions(con: Connection, handles: Handles) -> None:
    """Give a connection the function behind each hook."""
    for question, hook in row_hooks():
        name = python_function(hook, handles.session.token)
        sql.create_batch_function(con, name, functools.partial(_answers, question, handles), hook.result)


def _answers(question: CompiledQuestion, handles: Handles, builds: pa.Array, *columns: pa.Array) -> pa.Array:
    oracle = handles.oracle(builds, question.reads)
    question.check(oracle.info)  # Another build may have taken the place of the one that the macro is for.
    return question.in_sql(oracle, *columns)
