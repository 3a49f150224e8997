"""Long work behind a SQL call. It runs on a thread of its own, and only for as long as the query waits for it.

DuckDB cannot interrupt a Python function. An interrupted query stops calling `wait` instead, and the work ends.
"""

import threading
from collections.abc import Callable
from concurrent import futures
from typing import Any

from ado_duck.core.execution.interrupts import noticing_ctrl_c
from ado_duck.core.execution.job import Watch
from ado_duck.errors import AdoError

_POLL = 0.1  # seconds
# Work ends after so many missed polls. They are counted and not timed, so that a machine may sleep meanwhile.
_PATIENCE = 8


class Tasks:
    """The tasks of one query. They run in turn."""

    def __init__(self, query: int) -> None:
        self.query = query
        self._is_wanted, self._is_cancelled = threading.Event(), False
        self._thread = futures.ThreadPoolExecutor(1, thread_name_prefix="ado_duck")
        self._started: list[futures.Future[Any]] = []
        self._waiters: dict[int, int] = {}  # by task
        self._lock = threading.Lock()

    def start(self, work: Callable[[Watch], Any]) -> int:
        """Start some work, and return the task's number. The work gets a watch to call often."""
        with self._lock:
            self._started.append(self._thread.submit(self._run, work))
            return len(self._started) - 1

    def is_waiter(self, number: int, waiter: int) -> bool:
        """Whether this one of the query's two waiters is to go on. One always is.

        A worker of DuckDB that waits is lost to the task's own statements, which on two threads then take twice as
        long. The main thread has nothing else to do, so a waiter that it runs relieves the other.
        """
        if threading.current_thread() is threading.main_thread():
            self._waiters[number] = waiter
        return self._waiters.setdefault(number, waiter) == waiter

    def wait(self, number: int) -> Any:
        """The task's result, or None if it is not there by the end of one poll."""
        self._is_wanted.set()
        try:
            futures.wait([self._started[number]], _POLL)
        except BaseException:  # Ctrl-C
            self._is_cancelled = True
            raise
        finally:
            self._is_wanted.clear()
        return self._started[number].result() if self._started[number].done() else None

    def cancel(self) -> None:
        """End all tasks, and wait for the one that runs."""
        self._is_cancelled = True
        self._thread.shutdown(cancel_futures=True)

    def _run(self, work: Callable[[Watch], Any]) -> Any:
        with noticing_ctrl_c() as is_pressed:
            return work(lambda: self._watch(is_pressed()))

    def _watch(self, is_interrupted: bool) -> None:
        for _ in range(_PATIENCE):
            if self._is_cancelled or is_interrupted:
                break
            if self._is_wanted.wait(_POLL):
                return
        self._is_cancelled = True
        raise AdoError("The call was interrupted, and has changed nothing.")
