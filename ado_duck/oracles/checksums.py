"""A checksum for each stored column. It does not depend on the order of the rows, but on which row has what."""

import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.oracles.hashing import hash_rows
from ado_duck.oracles.info import LINK_INFO, link_tables
from ado_duck.shapes.common.reader import Damaged

# The columns that identify a row; elsewhere that is `number`.
_KEYS = {
    "edges": ("source", "target"),
    "shortcuts": ("source", "target"),
    "nodes": ("tree", "node"),
    "leaves": ("number", "tree"),
}
_CHECKED_INFO = (
    "method", "stretch", "directed", "sources", "restriction", "vertices", "edges", "entries", "id_type", "shape",
    "paths",
)  # fmt: skip

Checksums = dict[tuple[str, str], int]  # by table and column


def key_columns(table: str) -> tuple[str, ...]:
    """The columns that identify a row of a table."""
    return _KEYS.get(table, ("number",))


def checksums_of(table: str, rows: pa.Table) -> Checksums:
    """The checksum of each column of some rows."""
    return summed(table, cell_hashes(table, rows))


def cell_hashes(table: str, rows: pa.Table) -> dict[str, Array]:
    """A hash of each row's key and value, by column."""
    keys = row_hashes(rows.select(key_columns(table)))
    hashes = {column: keys.copy() for column in rows.column_names}
    for column in hashes:
        _mix(rows, column, hashes[column])
    return hashes


def row_hashes(rows: pa.Table) -> Array:
    """A hash of each whole row."""
    hashes = np.zeros(len(rows), np.uint64)
    for column in rows.column_names:
        _mix(rows, column, hashes)
    return hashes


def summed(table: str, hashes: dict[str, Array]) -> Checksums:
    """The checksums that the hashes of a table's cells add up to."""
    return {(table, column): int(hashes[column].sum()) % 2**63 for column in hashes}


def info_checksum(info: Mapping[str, Any]) -> Checksums:
    """The checksum of those columns of info that the answers depend on."""
    columns = list(_CHECKED_INFO)
    if info["options"] is not None:
        columns += ["qualified_input", "options"]
    if link_tables(info):
        columns += LINK_INFO
    return {("info", "*"): zlib.crc32("|".join(str(info[column]) for column in columns).encode())}


def _mix(rows: pa.Table, name: str, hashes: Array) -> None:
    """Mix a column's values into the rows' hashes."""
    column = rows[name]
    if name == "edge" and not pa.types.is_integer(column.type):  # An edge need not have an id.
        column = column.fill_null("\0")
    for chunk in filter(len, column.chunks):
        hash_rows(*_bytes_of(chunk), hashes[: len(chunk)])
        hashes = hashes[len(chunk) :]


def _bytes_of(chunk: pa.Array) -> tuple[Array, Array]:
    """A column's bytes, and where each row's start. Only an integer may be NULL."""
    if pa.types.is_integer(chunk.type) or pa.types.is_boolean(chunk.type):
        chunk = chunk.cast(pa.int64())
        chunk = chunk.fill_null(-(2**63)) if chunk.null_count else chunk
    elif chunk.type in (pa.string(), pa.binary()):
        chunk = chunk.cast(pa.large_binary())
    if chunk.type in (pa.large_string(), pa.large_binary()):
        offsets = np.frombuffer(chunk.buffers()[1], np.int64)[chunk.offset :][: len(chunk) + 1].copy()
        values, buffer = chunk, chunk.buffers()[2]
    else:
        is_list = hasattr(chunk, "offsets")
        values = chunk.values if is_list else chunk
        starts = np.from_dlpack(chunk.offsets).astype(np.int64) if is_list else np.arange(len(chunk) + 1)
        offsets, buffer = (starts + values.offset) * values.type.byte_width, values.buffers()[1]
    if chunk.null_count or values.null_count:
        raise Damaged("they hold NULL")
    data = np.frombuffer(buffer or b"", np.uint8)
    data.flags.writeable = False  # Were only some read-only, numba would compile a kernel for each kind.
    return data, offsets
