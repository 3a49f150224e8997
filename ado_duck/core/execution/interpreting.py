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
    @functools.wraps(function)
    def run(*arguments: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            return _plain(function(*map(_widened, arguments), **{k: _widened(v) for k, v in named.items()}))

    return run


def _widened(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(_WideningArray)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_widened, value))
    return np.int64(value) if type(value) in _NARROW or type(value) is int else value


def _plain(result: Any) -> Any:
    if isinstance(result, tuple):
        return tuple(map(_plain, result))
    return result.item() if isinstance(result, np.generic) else result
