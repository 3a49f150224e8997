"""Kernels as plain Python, under NUMBA_DISABLE_JIT, with the arithmetic that they have when compiled.

numba computes with 64-bit integers, wraps silently, and truncates what it stores. NumPy would keep a
uint32 or an int32 narrow, and so give other answers.
"""

import functools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

_NARROW = frozenset({np.int8, np.int16, np.int32, np.uint8, np.uint16, np.uint32})


class _WideningArray(np.ndarray):
    """A view of an array whose items are read as int64, and truncated when they are written."""

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        return np.int64(item) if type(item) in _NARROW else item

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            super().__setitem__(index, value)
        except OverflowError:
            super().__setitem__(index, np.asarray(value).astype(self.dtype))

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a kernel so that, run as plain Python, it computes what it would when compiled."""

    @functools.wraps(function)
    def run(*arguments: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            widened = {name: _widened(value) for name, value in named.items()}
            return _as_python(function(*map(_widened, arguments), **widened))

    return run


def _widened(value: Any) -> Any:
    """Return an argument with its integers as int64 and its arrays as widening views, inside tuples too."""
    if isinstance(value, np.ndarray):
        return value.view(_WideningArray)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_widened, value))
    return np.int64(value) if type(value) in _NARROW or type(value) is int else value


def _as_python(result: Any) -> Any:
    """Return a result with Python's numbers in place of NumPy's, as a compiled kernel does."""
    if isinstance(result, tuple):
        return tuple(map(_as_python, result))
    return result.item() if isinstance(result, np.generic) else result
