"""Jobs on a connection, whose memory limit holds for the whole process. docs/guides/checking.md has the rules."""

import contextlib
import math
import threading
import time
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING

import duckdb

from ado_duck.core import sql
from ado_duck.core.execution import memory
from ado_duck.core.execution.job import Gauge, Job, TooLarge, Watch, unwatched
from ado_duck.core.sql import Connection
from ado_duck.errors import NoRoom, size_in_words, too_large
from ado_duck.oracles.info import Info
from ado_duck.oracles.recipe import MEMORY_OVERRIDE, recorded_memory

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded

_BARE_PROCESS = 2**28  # about the bytes of Python with DuckDB and the kernels
_WORKING_BUFFERS = 2**25  # the bytes for each thread that DuckDB keeps when it gives up its other buffers
_HIGH_WATER = 0.9  # the share of the limit from which memory is given back
_SAFE_SHARE = 0.95  # of the limit, at which growth is stopped, and of the machine's memory
_LOOK_SECONDS, _RELIEF_SECONDS = 0.01, 0.5  # the least time between two measurements, and two reliefs

# Connections share one copy of each build, by its id, for as long as any of them uses it.
in_memory: "weakref.WeakValueDictionary[str, Loaded]" = weakref.WeakValueDictionary()
_changing_limit = threading.Lock()  # No job may read DuckDB's limit while another has lowered it.


@contextlib.contextmanager
def job_for(
    con: Connection, max_memory: float | None = None, watch: Watch = unwatched, *, is_strict: bool = True
) -> Iterator[Job]:
    """Yield a job with the connection's threads. A lack of memory in it becomes a clear error.

    Without `max_memory`, or without `is_strict`, the data of the user's own program is not counted.
    """
    with _changing_limit:
        threads, limit = sql.value(con, "current_setting('threads')"), max_memory or sql.memory_limit(con)
    with contextlib.closing(con.cursor()) as cursor:
        gauge = None
        if limit > _BARE_PROCESS:  # A smaller limit can only be meant for the oracle itself.
            gauge = _ProcessGauge(cursor, threads, limit, counts_all=is_strict and max_memory is not None)
            limit = gauge.limit
        try:
            with Job(threads, limit, watch, gauge) as job:
                yield job
        except (NoRoom, TooLarge, MemoryError) as error:
            raise _explained(error, limit, gauge) from None


@contextlib.contextmanager
def job_on(con: Connection, info: Info, watch: Watch = unwatched, *, is_strict: bool = True) -> Iterator[Job]:
    """Yield a job for work on an oracle that exists, within the max_memory that its build had."""
    max_memory = recorded_memory(info)
    try:
        with job_for(con, max_memory, watch, is_strict=is_strict) as job:
            yield job
    except NoRoom as error:
        if max_memory is None:
            raise
        raise NoRoom(
            f"{error} Oracle {info['name']!r} keeps the max_memory of its build, unless the environment variable "
            f"{MEMORY_OVERRIDE} gives another."
        ) from None


def _explained(error: Exception, limit: float, gauge: "_ProcessGauge | None") -> Exception:
    """Return the error for the user, which also says where the limit and the memory in use come from."""
    if isinstance(error, MemoryError):
        return NoRoom(
            "The system has refused the process more memory. Set max_memory to what it may have, so that a "
            "method that fits is chosen, or use a machine with more."
        )
    if isinstance(error, TooLarge):
        error = too_large("The process needs more than", error.size, limit)
    return NoRoom(" ".join([str(error), *(gauge.notes() if gauge else [])]))


class _ProcessGauge(Gauge):
    """Measures the process against a limit, and has DuckDB and the allocators give back memory close to it."""

    def __init__(self, cursor: Connection, threads: int, limit: float, counts_all: bool) -> None:
        self._cursor, self._least_buffers = cursor, threads * _WORKING_BUFFERS
        self._copies_bytes = memory.array_bytes(copy() for copy in in_memory.valuerefs())
        self._spare_buffers = 0.0
        self._looked = self._relieved = -math.inf
        self._excused = 0.0
        if not counts_all:
            ours = _BARE_PROCESS + self._copies_bytes + self._buffers()
            self._excused = max(memory.resident_bytes() - ours, 0)
        self._ceiling = _SAFE_SHARE * memory.machine_ceiling() - self._excused
        self.limit = min(limit, self._ceiling)
        self._at_start = self._counted()

    def held(self) -> float:
        if self._counted() > self.limit / 4:
            memory.release_memory()
        self._spare_buffers = max(self._buffers() - self._least_buffers, 0)
        return max(self._counted() - self._spare_buffers, 0)

    def check(self, expected: float) -> None:
        if self._spare_buffers and expected + self._spare_buffers > _HIGH_WATER * self.limit:
            self._relieve()
        if (now := time.monotonic()) < self._looked + _LOOK_SECONDS:
            return
        self._looked, counted = now, self._counted()
        is_due = now > self._relieved + _RELIEF_SECONDS
        if counted > (_HIGH_WATER if is_due else _SAFE_SHARE) * self.limit:
            self._relieve()
            if (counted := self._counted()) > _SAFE_SHARE * self.limit:
                raise TooLarge(max(counted, self.limit))

    def notes(self) -> list[str]:
        """Return the sentences that help to understand a refusal."""
        notes = []
        if self._at_start > self.limit / 4:
            loaded = f", {size_in_words(self._copies_bytes)} of it in oracles" if self._copies_bytes else ""
            notes.append(f"The process held {size_in_words(self._at_start)} beforehand{loaded}.")
        if self.limit == self._ceiling:
            notes.append("Here the limit is what the machine has free, so first close other programs.")
        return notes

    def _counted(self) -> float:
        return memory.resident_bytes() - self._excused

    def _buffers(self) -> float:
        with _changing_limit:
            return float(sql.value(self._cursor, "sum(memory_usage_bytes) FROM duckdb_memory()"))

    def _relieve(self) -> None:
        """Give back what only serves as a cache. DuckDB does so when its limit is lowered, even for a moment."""
        if self._buffers() > self._least_buffers:
            # It refuses if its settings are locked, or a query is using the buffers.
            with _changing_limit, contextlib.suppress(duckdb.Error):
                limit = sql.memory_limit(self._cursor)
                self._cursor.execute(f"SET memory_limit = '{min(self._least_buffers, limit):.0f}B'")
                # The setting is shown rounded down, and so is put back as the least value that shows the same.
                restored = f"{math.ceil(limit) + 1}B" if limit < 2**63 else "-1"
                self._cursor.execute(f"SET memory_limit = '{restored}'")
        memory.release_memory()
        self._spare_buffers, self._relieved = 0.0, time.monotonic()
