"""Store an oracle over an earlier one of the same layout, writing only what differs."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection, identifier
from ado_duck.db.storage import reading, removing, writing
from ado_duck.db.storage.claims import Claim
from ado_duck.methods import METHODS
from ado_duck.oracles.checksums import checksums_of, key_columns
from ado_duck.oracles.differences import differences
from ado_duck.oracles.info import LINK_INFO, Info, schema_of
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.tables import plain_tables, with_checksums

# Deleted rows keep their room in the file, and replacing many is slower than writing a table.
_MOST_REPLACED = 0.1
_BLOCK_BYTES = 2**18  # DuckDB's default
_SAME = ("shape", "compact", "id_type", "directed", "sources", "format_version", *LINK_INFO)


class Edit(NamedTuple):
    """The changes to one table."""

    deleted: pa.Table | None  # the rows' keys; None for all rows
    inserted: pa.Table


def edits_between(
    con: Connection, database: str, old: Loaded, new: Loaded, job: Job
) -> dict[str, Edit] | None:
    """The edits that turn the stored oracle `old` into `new`, by table.

    It is None where it is no use to look: only a method that updates its oracles leaves rows as they were.
    """
    if (
        METHODS[new.info["method"]].updater is None
        or any(old.info[column] != new.info[column] for column in _SAME)
        or old.shape.sql_values != new.shape.sql_values
    ):
        return None
    query = """SELECT lower(table_name), estimated_size FROM duckdb_tables()
        WHERE database_name = ? AND lower(schema_name) = ?"""
    schema = schema_of(new.info["name"])
    held = dict(sql.rows(con, query, [database, schema]))  # It counts deleted rows too.
    with sql.transaction(con):
        checksums = dict(reading.still_stored(con, database, old).checksums or {})
    before, after = job.split(2, lambda i, *_: plain_tables((old, new)[i]), most=1)
    edits = {}
    for done, (table, rows) in enumerate(after.items()):
        job.report("comparing tables", done, len(after))
        if (found := differences(table, before[table], rows, job)) is None:
            checksums |= checksums_of(table, rows, job)
            edits[table] = Edit(None, rows)
            continue
        stale, fresh, shifts = found
        checksums |= {key: (checksums.get(key, 0) + shift) % 2**63 for key, shift in shifts.items()}
        if held.get(table, 0) + np.count_nonzero(fresh) > (1 + _MOST_REPLACED) * len(rows):
            edits[table] = Edit(None, rows)
        else:
            edits[table] = Edit(before[table].select(key_columns(table)).filter(stale), rows.filter(fresh))
    if not is_small(edits):
        edited = [table for table, edit in edits.items() if edit.deleted is not None and len(edit.inserted)]
        edits |= {
            table: Edit(None, after[table])
            for table in edited
            if _is_scattered(con, database, schema, table, after[table])
        }
    return edits | {"checksums": Edit(None, with_checksums({}, new.info, checksums)["checksums"])}


def is_small(edits: dict[str, Edit] | None) -> bool:
    """Whether there are edits, and none of them replaces a whole table but that of the checksums."""
    return edits is not None and all(
        edit.deleted is not None for table, edit in edits.items() if table != "checksums"
    )


def rewrite(con: Connection, oracle: Loaded, edits: dict[str, Edit], claim: Claim, job: Job) -> None:
    """Make the edits, and store all macros anew. It leaves the info table empty, as `writing.write` does."""
    name, database = oracle.info["name"], claim.database
    assert claim.replaced is not None
    removing.remove_macros(con, database, name, claim.replaced, oracle.shape.layout.own_views(oracle.info))
    for table, (deleted, inserted) in edits.items():
        place = identifier(database, schema_of(name), table)
        if deleted is None:
            _empty(con, place)
        elif len(deleted):
            _delete(con, place, table, deleted, oracle.info)
        writing.fill(con, place, inserted, job, f"writing table {table}")
    _empty(con, identifier(database, schema_of(name), "info"))
    writing.write_macros(con, oracle, claim)


def _is_scattered(con: Connection, database: str, schema: str, table: str, rows: pa.Table) -> bool:
    """Whether a table has so many more row groups than it needs that it should be written anew.

    The checkpoint before a large write gives the rows that were added since the last a group and a block. While a
    CALL waits, its open transaction keeps DuckDB from merging those groups, or dropping emptied ones.
    """
    # DuckDB 1.5 would misread a database's name that has a quote in it.
    place = identifier(schema, table) if '"' in database else identifier(database, schema, table)
    groups = sql.value(con, f"count(DISTINCT row_group_id) FROM pragma_storage_info({sql.literal(place)})")
    return bool(groups > 2 + len(rows) // writing.GROUP_ROWS + _MOST_REPLACED * rows.nbytes / _BLOCK_BYTES)


def _empty(con: Connection, place: str) -> None:
    """Remove all rows of a table. A DELETE could leave their blocks in the file; see `_is_scattered`."""
    con.execute(f"CREATE OR REPLACE TABLE {place} AS FROM {place} LIMIT 0")


def _delete(con: Connection, place: str, table: str, keys: pa.Table, info: Info) -> None:
    matches = " AND ".join(
        f"({reading.in_arrow(table, key, info)}) = _ado_{key}" for key in keys.column_names
    )
    with sql.as_view(con, keys.rename_columns([f"_ado_{key}" for key in keys.column_names])) as view:
        con.execute(f"DELETE FROM {place} USING {view} WHERE {matches}")
