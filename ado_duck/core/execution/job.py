"""The threads, the memory limit and the progress bar of one build."""

import math
import shutil
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

_Result = TypeVar("_Result")
_QUIET_SECONDS = 1.0  # a build shorter than this shows no bar
_CHUNKS_PER_THREAD = 4
_POLL_SECONDS = 0.05  # between two looks at whether the build must end

Watch = Callable[[], None]  # Long work calls it often, and it raises once nobody waits for that work.


def unwatched() -> None:
    """The watch of work that nobody polls."""


class TooLarge(Exception):
    """A build needs at least `size` bytes, which is more than it may have."""

    def __init__(self, size: float) -> None:
        self.size = size


class _Abandoned(Exception):
    """Another thread has failed."""


class _Cancelled(Exception):
    """Nobody waits for the result any more."""


class Gauge:
    """Tells a job how much memory is really in use. This one measures nothing, and leaves the job to its estimates."""

    def held(self) -> float:
        """Return the bytes in use that cannot be given back."""
        return 0.0

    def check(self, expected: float) -> None:
        """Make room for use to grow to `expected` bytes, and raise TooLarge if it has reached the limit."""

    def before_transfer(self, size: float) -> None:
        """See to it that the database stays within the limit as it takes or gives rows of this many bytes."""

    def after_transfer(self) -> None:
        """Give the database its own limit back, before the job goes on to other work."""


class Job:
    """The resources of one build: its threads, its memory limit and its progress bar.

    Use it as a context manager, which ends the threads and removes the bar.
    """

    def __init__(
        self, threads: int = 1, memory: float = math.inf, watch: Watch = unwatched, gauge: Gauge | None = None
    ) -> None:
        """Start a job. `watch` is called often, from any thread, and may raise to end the build."""
        self.threads = threads
        self.memory = memory  # in bytes
        self.gauge = gauge or Gauge()
        self.reserved = self.gauge.held()  # the bytes of `memory` that are not free for the oracle's entries
        self._watch = watch
        self._has_failed = self._is_cancelled = False
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="ado_duck")
        self._started = time.perf_counter()
        self._bar: Any = None
        self._stage = ("", 0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.shutdown(wait=not self._is_cancelled)
        if self._bar is not None:
            self._bar.close()

    @property
    def seconds(self) -> float:
        """The time since the job started."""
        return time.perf_counter() - self._started

    def reserve(self, size: float = 0) -> None:
        """Begin a stage: set aside what the process holds now, and `size` bytes more."""
        self.reserved = self.gauge.held() + size

    def check(self, size: float = 0) -> None:
        """Raise if the build must end: it was cancelled, another thread failed, or it would not fit in memory.

        `size` is the bytes that the oracle is known to need.
        """
        if self._is_cancelled:
            raise _Cancelled
        if self._has_failed:
            raise _Abandoned
        self._watch()
        if size and self.reserved + size > self.memory:
            raise TooLarge(self.reserved + size)
        self.gauge.check(self.reserved + size)

    def run(self, work: Callable[[], _Result], stop: Callable[[], None] | None = None) -> _Result:
        """Do the work on another thread, so that an interruption need not wait for a kernel or a statement.

        Interrupted work winds down unattended, unless there is a `stop` to call until it has ended.
        """
        future = self._pool.submit(work)
        try:
            while not wait([future], _POLL_SECONDS).done:
                self._watch()
                self.gauge.check(self.reserved)
        except BaseException:
            self._is_cancelled = True
            while stop is not None and not future.done():
                stop()
                wait([future], _POLL_SECONDS)
            raise
        return future.result()

    def split(
        self, count: int, work: Callable[[int, int, int], _Result], least: int = 1, most: int = 8192
    ) -> list[_Result]:
        """Call work(start, stop, thread) on chunks of range(count); return the results in order.

        `thread` is below self.threads and picks the scratch space. Chunks hold `least` to `most` items.
        """
        even_size = math.ceil(count / (self.threads * _CHUNKS_PER_THREAD))
        size = max(least, min(most, even_size))
        waiting = list(range(0, count, size))[::-1]
        results: dict[int, _Result] = {}

        def drain(thread: int) -> None:
            try:
                while True:
                    try:
                        start = waiting.pop()
                    except IndexError:
                        return
                    self.check()
                    results[start] = work(start, min(start + size, count), thread)
            except _Abandoned:
                return
            except BaseException:
                self._has_failed = True
                raise

        others = [self._pool.submit(drain, thread) for thread in range(1, min(self.threads, len(waiting)))]
        try:
            drain(0)
            wait(others)
        except BaseException:  # Ctrl-C too
            self._has_failed = True
            wait(others)
            raise
        finally:
            self._has_failed = False
        for other in others:
            other.result()
        return [results[start] for start in sorted(results)]

    def report(self, stage: str, done: int, total: int) -> None:
        """Show how far a stage has come, if someone is watching and the build is taking a while."""
        self.check()
        if self._bar is None:
            if self.seconds < _QUIET_SECONDS or not is_watched():
                return
            with warnings.catch_warnings(action="ignore"):  # without ipywidgets, a bar of text will do
                from tqdm.auto import tqdm

            self._bar = tqdm(leave=False, bar_format="{l_bar}{bar}| {elapsed}")
        if self._stage != (stage, total):
            self._stage = (stage, total)
            self._bar.set_description(stage, refresh=False)
            self._bar.reset(total)
        self._bar.update(done - self._bar.n)


def notify(message: str) -> None:
    """Print a line to standard error, above any progress bar."""
    if sys.stderr is None:
        return
    if sys.stderr.isatty():  # DuckDB's own bar may be on this line
        message = "\r" + message.ljust(shutil.get_terminal_size().columns - 1)
    if bars := getattr(sys.modules.get("tqdm"), "tqdm", None):
        bars.write(message, file=sys.stderr)
    else:
        print(message, file=sys.stderr)


def is_watched() -> bool:
    """Return whether messages go to a terminal or a notebook, where someone sees them."""
    in_notebook = "ipykernel" in sys.modules and type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())
