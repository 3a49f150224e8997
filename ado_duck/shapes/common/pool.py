"""Scratch space that is kept between calls."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

_Scratch = TypeVar("_Scratch")


class Pool(Generic[_Scratch]):
    """Scratch space for any number of threads. DuckDB's threads lose their thread-local data between calls."""

    def __init__(self, make: Callable[[], _Scratch]) -> None:
        self._make = make
        self._idle: list[_Scratch] = []

    @contextlib.contextmanager
    def borrowed(self) -> Iterator[_Scratch]:
        """Space for one thread. After an exception it may be in any state, and so is not used again."""
        try:
            scratch = self._idle.pop()
        except IndexError:
            scratch = self._make()
        yield scratch
        self._idle.append(scratch)
