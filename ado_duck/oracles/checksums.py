"""A checksum for each stored column. It does not depend on the order of the rows, but on which row has what."""

import zlib
from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.core.batches import BATCH_ROWS
from ado_duck.core.execution.job import Job
from ado_duck.core.hashing import mix_into, row_hashes
from ado_duck.oracles.info import LINK_INFO, link_tables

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


def checksums_of(table: str, rows: pa.Table, job: Job | None = None) -> Checksums:
    """The checksum of each column of some rows."""
    job = job or Job()

    def of_batch(first: int, stop: int, thread: int) -> Checksums:
        if thread == 0:
            job.report(f"hashing table {table}", first, len(rows))
        return summed(table, cell_hashes(table, rows[first:stop]))

    parts = job.split(len(rows), of_batch, least=BATCH_ROWS, most=BATCH_ROWS)
    return {
        (table, column): sum(part[table, column] for part in parts) % 2**63 for column in rows.column_names
    }


def cell_hashes(table: str, rows: pa.Table) -> dict[str, Array]:
    """A hash of each row's key and value, by column."""
    keys = row_hashes(rows.select(key_columns(table)))
    hashes = {column: keys.copy() for column in rows.column_names}
    for column in hashes:
        mix_into(hashes[column], rows[column], may_be_null=column == "edge")  # An edge need not have an id.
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
