"""Measure the memory of the process and the machine, and give freed memory back to the system."""

import contextlib
import ctypes
import math
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pyarrow as pa

from ado_duck.core.execution.spilling import drop_mapped_pages

# A container's limit, under each version of Linux's control groups.
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def resident_bytes() -> int:
    """Return the memory that the process holds now."""
    return int(psutil.Process().memory_info().rss)


def machine_ceiling() -> float:
    """Return the size at which the system would kill the process, as things stand."""
    if sys.platform != "linux":  # The others grow their swap files instead.
        return math.inf
    with warnings.catch_warnings(action="ignore"):  # psutil warns of figures that a sandbox lacks
        ceiling = resident_bytes() + psutil.virtual_memory().available + psutil.swap_memory().free
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):  # A container without a limit has the word "max".
            ceiling = min(ceiling, int(Path(path).read_text()))
    return float(ceiling)


def array_bytes(roots: Iterable[object]) -> int:
    """Return the size of the arrays that some of our objects hold, however deep in them."""
    total, seen = 0, set()
    waiting: list[Any] = list(roots)
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray | pa.Array | pa.RecordBatch | pa.Table):
            total += item.nbytes
        elif isinstance(item, dict):
            waiting += item.values()
        elif isinstance(item, list | tuple):
            waiting += item
        elif type(item).__module__.startswith("ado_duck."):
            waiting += getattr(item, "__dict__", {}).values()
    return total


def release_memory() -> None:
    """Return the pages that are only kept for reuse: by spilled tables, and by the allocators of Arrow and C."""
    drop_mapped_pages()
    pa.default_memory_pool().release_unused()
    # Only glibc has this function. Without it, each thread's heap stays as large as it has ever been.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
