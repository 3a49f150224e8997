"""Give freed memory back to the system."""

import ctypes
import sys

import pyarrow as pa


def release_memory() -> None:
    """Make the allocators of Arrow and of the C library return the pages that they keep for reuse."""
    pa.default_memory_pool().release_unused()
    # Only glibc has this function. Without it, each thread's heap stays as large as it has ever been.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
