"""A 64-bit hash for checksums. Stored oracles depend on its values, so it must never change."""

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel, word_at


@kernel
def hash_rows(data: Array, offsets: Array, hashes: Array) -> None:
    """Mix each row's length and its bytes, data[offsets[i]:offsets[i + 1]], into hashes[i]."""
    for i in range(len(hashes)):
        first, stop = offsets[i], offsets[i + 1]
        words_end = stop - (stop - first) % 8
        state = _mixed(hashes[i], stop - first + 1)
        for at in range(first, words_end, 8):
            state = _mixed(state, word_at(data, at))
        for at in range(words_end, stop):
            state = _mixed(state, data[at])
        hashes[i] = _mixed(state, 0)


@inlined
def _mixed(state: np.uint64, word: int) -> np.uint64:
    state = (state ^ np.uint64(word)) * np.uint64(0x9E3779B97F4A7C15)
    return state ^ (state >> np.uint64(32))
