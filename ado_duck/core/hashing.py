"""A 64-bit hash of rows, for checksums and fingerprints. Stored oracles hold its values, so it must never change."""

from collections.abc import Collection

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel, word_at

_OFFSET_TYPES = {
    pa.string(): np.int32,
    pa.binary(): np.int32,
    pa.large_string(): np.int64,
    pa.large_binary(): np.int64,
}


def row_hashes(rows: pa.Table, may_be_null: Collection[str] = ()) -> Array:
    """Return a hash of each whole row. `may_be_null` names the columns of text that may hold NULL."""
    hashes = np.zeros(len(rows), np.uint64)
    for name, column in zip(rows.column_names, rows.columns, strict=True):
        mix_into(hashes, column, name in may_be_null)
    return hashes


def mix_into(hashes: Array, column: pa.ChunkedArray, may_be_null: bool) -> None:
    """Mix a column's values into the rows' hashes. Integers may always be NULL, text if allowed, and nothing else."""
    for chunk in filter(len, column.chunks):
        is_filled = may_be_null and chunk.null_count and not pa.types.is_integer(chunk.type)
        hash_rows(*_bytes_of(chunk.fill_null("\0") if is_filled else chunk), hashes[: len(chunk)])
        hashes = hashes[len(chunk) :]


def _bytes_of(chunk: pa.Array) -> tuple[Array, Array]:
    """Return a column's bytes, and where each row's start."""
    if pa.types.is_integer(chunk.type) or pa.types.is_boolean(chunk.type):
        chunk = chunk if chunk.type == pa.int64() else chunk.cast(pa.int64())
        chunk = chunk.fill_null(-(2**63)) if chunk.null_count else chunk
    if chunk.type in _OFFSET_TYPES:
        starts = np.frombuffer(chunk.buffers()[1], _OFFSET_TYPES[chunk.type])[chunk.offset :][
            : len(chunk) + 1
        ]
        values, offsets, buffer = chunk, starts.astype(np.int64), chunk.buffers()[2]
    else:
        is_list = hasattr(chunk, "offsets")
        values = chunk.values if is_list else chunk
        starts = np.from_dlpack(chunk.offsets).astype(np.int64) if is_list else np.arange(len(chunk) + 1)
        offsets, buffer = (starts + values.offset) * values.type.byte_width, values.buffers()[1]
    if chunk.null_count or values.null_count:
        raise ValueError("they hold NULL")
    data = np.frombuffer(buffer or b"", np.uint8)
    data.flags.writeable = False  # Were only some read-only, numba would compile a kernel for each kind.
    return data, offsets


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
