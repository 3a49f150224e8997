"""Jobs on a connection, whose memory limit holds for the whole process. docs/guides/checking.md has the rules."""

import contextlib
import math
import os
import time
import weakref
from collections.abc import Iterator
from typing import TYPE_CHECKING

import duckdb

from ado_duck.core import sql
from ado_duck.core.execution import memory
from ado_duck.core.execution.job import Gauge, Job, TooLarge, Watch, unwatched
from ado_duck.core.sql import Connection
from ado_duck.db.buffers import Buffers
from ado_duck.errors import NoRoom, size_in_words, too_large
from ado_duck.oracles.info import Info, loaded_bytes
from ado_duck.oracles.recipe import BARE_PROCESS, FIRST_FORMAT_WITHIN_LIMIT, MEMORY_OVERRIDE, recorded_memory

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded

_NOT_WORTH_WATCHING = 2**24  # bytes, of an oracle or of some rows
_BUFFERS_SHARE = 0.7  # of the memory that DuckDB takes, as its allocator keeps more than it counts
_OVERHEAD = 1.4  # the memory that oracles, rows and buffers take, over the bytes that can be counted in them
_HIGH_WATER = 0.9  # the share of the limit from which memory is given back
_SAFE_SHARE = 0.95  # of the limit, at which growth is stopped, and of the machine's memory
_LOOK_SECONDS, _RELIEF_SECONDS = 0.01, 0.5  # the least time between two measurements, and two reliefs

# Connections share one copy of each build, by its id, for as long as any of them uses it.
in_memory: "weakref.WeakValueDictionary[str, Loaded]" = weakref.WeakValueDictionary()
# The rows that SQL calls have copied for jobs to come, by their ids in Python.
captured: "weakref.WeakValueDictionary[int, object]" = weakref.WeakValueDictionary()


@contextlib.contextmanager
def job_for(
    con: Connection, max_memory: float | None = None, watch: Watch = unwatched, *, is_strict: bool = True
) -> Iterator[Job]:
    """Yield a job with the connection's threads. A lack of memory in it becomes a clear error.

    Without `max_memory`, or without `is_strict`, the data of the user's own program is not counted.
    """
    threads = sql.value(con, "current_setting('threads')")
    with contextlib.closing(con.cursor()) as cursor:
        buffers, gauge = Buffers(cursor, threads), None
        limit = max_memory or buffers.users_limit()
        if _is_for_the_process(max_memory, limit):
            gauge = _ProcessGauge(buffers, limit, counts_all=is_strict and max_memory is not None)
            limit = gauge.limit
        try:
            with Job(threads, limit, watch, gauge) as job:
                yield job
        except (NoRoom, TooLarge, MemoryError) as error:
            raise _explained(error, limit, gauge) from None
        except duckdb.OutOfMemoryException:
            if not buffers.is_confined:
                raise
            raise _explained(TooLarge(limit), limit, gauge) from None
        finally:
            buffers.restore()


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


@contextlib.contextmanager
def loading(con: Connection, info: Info, outer: Job | None = None) -> Iterator[Job | None]:
    """Yield the job for reading a stored oracle, which is `outer` if given, or None if its memory needs no watching."""
    if loaded_bytes(info) < _NOT_WORTH_WATCHING or not _is_for_the_process(
        recorded_memory(info), sql.memory_limit(con)
    ):
        yield None
    elif outer is not None:
        yield outer
        outer.gauge.after_transfer()
    elif info["format_version"] < FIRST_FORMAT_WITHIN_LIMIT and MEMORY_OVERRIDE not in os.environ:
        with job_for(con, math.inf) as job:  # It opens whatever the limit is, as it did in its own release.
            yield job
    else:
        with job_on(con, info, is_strict=False) as job:
            yield job


def _is_for_the_process(max_memory: float | None, memory_limit: float) -> bool:
    """Return whether a limit leaves a process room to work. A smaller one can only be meant for the oracle itself."""
    return max_memory > BARE_PROCESS if max_memory else memory_limit > 2 * BARE_PROCESS


def _explained(error: Exception, limit: float, gauge: "_ProcessGauge | None") -> Exception:
    """Return the error for the user, which also says where the limit and the memory in use come from."""
    if isinstance(error, MemoryError):
        return NoRoom(
            "The system has refused the process more memory. Set max_memory to what it may have, so that a "
            "method that fits is chosen, or use a machine with more."
        )
    if isinstance(error, TooLarge):
        error = too_large("This work needs more than", error.size, limit)
    return NoRoom(" ".join([str(error), *(gauge.notes() if gauge else [])]))


class _ProcessGauge(Gauge):
    """Measures the process against a limit, and has DuckDB and the allocators give back memory close to it."""

    def __init__(self, buffers: Buffers, limit: float, counts_all: bool) -> None:
        self._buffers = buffers
        self._copies_bytes = memory.array_bytes(copy() for copy in in_memory.valuerefs())
        self._excused = 0.0  # the user's own data
        if not counts_all:
            self._release_if_large(limit)
            rows_bytes = memory.array_bytes(batch() for batch in captured.valuerefs())
            ours = BARE_PROCESS + _OVERHEAD * (self._copies_bytes + rows_bytes + buffers.size())
            self._excused = max(memory.resident_bytes() - ours, 0)
        self._ceiling = _SAFE_SHARE * memory.machine_ceiling() - self._excused
        self.limit = min(limit, self._ceiling)
        self._at_start = self._counted()
        self._spare_buffers = self._transferred = 0.0
        self._looked = self._relieved = -math.inf

    def held(self) -> float:
        self._release_if_large(self.limit)
        self._spare_buffers = self._buffers.spare()
        return max(self._counted() - self._spare_buffers, 0)

    def check(self, expected: float) -> None:
        if self._spare_buffers and expected + self._spare_buffers > _HIGH_WATER * self.limit:
            self._relieve()
        if (now := time.monotonic()) < self._looked + _LOOK_SECONDS:
            return
        self._looked = now
        is_due = now > self._relieved + _RELIEF_SECONDS
        if self._counted() > (_HIGH_WATER if is_due else _SAFE_SHARE) * self.limit:
            self._relieve()
            if (counted := self._counted()) > _SAFE_SHARE * self.limit:
                raise TooLarge(max(counted, self.limit))

    def before_transfer(self, size: float) -> None:
        # DuckDB holds two copies of rows on their way, and a third of those that it commits.
        self._transferred += size
        if size > _NOT_WORTH_WATCHING:
            memory.release_memory()
        if self._counted() + 2 * size + self._transferred > _HIGH_WATER * self.limit:
            self._confine_buffers()

    def after_transfer(self) -> None:
        self._transferred = 0.0
        self._buffers.restore()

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

    def _release_if_large(self, limit: float) -> None:
        if self._counted() > limit / 4:
            memory.release_memory()

    def _relieve(self) -> None:
        """Give back what only serves as a cache."""
        if self._transferred:
            self._confine_buffers()
        else:
            self._buffers.shed()
        memory.release_memory()
        self._spare_buffers, self._relieved = 0.0, time.monotonic()

    def _confine_buffers(self) -> None:
        """Leave DuckDB only a share of the room that the rest of the process does not take."""
        memory.release_memory()
        others = self._counted() - self._buffers.size()
        self._buffers.confine(_BUFFERS_SHARE * (_HIGH_WATER * self.limit - others))
