"""Notice Ctrl-C on any thread.

Python handles signals only on its main thread. While one of DuckDB's workers runs a query, that thread sleeps
inside DuckDB 2, and in 1.5 it returns and leaves the query running. faulthandler is the one part of the standard
library that any thread may have write to a pipe on a signal, and that passes the signal on.
"""

import contextlib
import contextvars
import faulthandler
import os
import signal
import threading
from collections.abc import Callable, Iterator

from ado_duck.errors import AdoError

is_in_query = contextvars.ContextVar(
    "is_in_query", default=False
)  # whether DuckDB has called this thread's code
_lock = threading.Lock()
_listeners: list[threading.Event] = []
_pipe: list[int] = []  # open while there are listeners


def in_rounds(count: int, work: Callable[[int], int]) -> None:
    """Do `count` items, so that Ctrl-C can strike between rounds. work(first) does some, and says how many."""
    done = work(0) if count else 0
    if done == count:
        return
    with noticing_ctrl_c() if is_in_query.get() else contextlib.nullcontext(lambda: False) as is_pressed:
        while done < count:
            if is_pressed():
                raise AdoError("The query was interrupted.")
            done += work(done)


@contextlib.contextmanager
def noticing_ctrl_c() -> Iterator[Callable[[], bool]]:
    """Yields a test for whether it has been pressed since. A program with its own handler is left alone."""
    if not hasattr(faulthandler, "register") or signal.getsignal(signal.SIGINT) != signal.default_int_handler:
        yield lambda: False
        return
    pressed = threading.Event()

    def is_pressed() -> bool:
        with _lock, contextlib.suppress(BlockingIOError):
            os.read(_pipe[0], 1 << 16)
            for listener in _listeners:
                listener.set()
        return pressed.is_set()

    with _lock:
        if not _listeners:
            _pipe[:] = os.pipe()
            for end in _pipe:
                os.set_blocking(end, False)
            faulthandler.register(signal.SIGINT, _pipe[1], all_threads=False, chain=True)
        _listeners.append(pressed)
    try:
        yield is_pressed
    finally:
        with _lock:
            _listeners.remove(pressed)
            if not _listeners:
                faulthandler.unregister(signal.SIGINT)
                for end in _pipe:
                    os.close(end)


@contextlib.contextmanager
def on_ctrl_c(stop: Callable[[], None]) -> Iterator[None]:
    """Call `stop` from another thread, for a main thread that sleeps inside DuckDB."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            if is_pressed():
                stop()

    with noticing_ctrl_c() as is_pressed:
        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            done.set()
            if is_pressed():  # DuckDB 1.5 may return before the watcher wakes
                stop()
            watcher.join()
