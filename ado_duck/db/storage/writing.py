"""Write an oracle's tables and macros. All of it belongs in one transaction."""

import contextlib
import functools

import duckdb
import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection, identifier
from ado_duck.db.macros.statements import macro_statements
from ado_duck.db.storage import catalog
from ado_duck.db.storage.claims import Claim
from ado_duck.inputs.sources.access import RefusedFile, check_access
from ado_duck.oracles.info import Info, link_tables, schema_of
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.tables import tables_of
from ado_duck.shapes.layout import Blanks

GROUP_ROWS = 122_880  # in a row group, by DuckDB's default
_ROWS_AT_ONCE = 8 * GROUP_ROWS


def write(con: Connection, oracle: Loaded, claim: Claim, job: Job) -> None:
    """Store everything but the info row and the list of oracles."""
    info = oracle.info
    schema = identifier(claim.database, schema_of(info["name"]))
    blanks = Blanks(info, {"schema": schema, **oracle.shape.sql_values})
    statements = [
        blanks.render("tables:common", id_type=info["id_type"]),
        *oracle.shape.layout.create_tables(blanks),
    ]
    if info["sources"] is not None:
        statements.append(blanks.render("tables:sources"))
    for table in link_tables(info):
        statements.append(blanks.render(f"tables:{table}", edge_type=info["edge_type"] or "BIGINT"))
    for statement in statements:
        con.execute(statement)
    for table, rows in job.run(lambda: tables_of(oracle, job)).items():
        fill(con, f"{schema}.{table}", rows, job, f"writing table {table}")
    write_macros(con, oracle, claim)


def free_room(con: Connection, database: str) -> None:
    """Checkpoint if that is possible, since only then can the blocks of replaced tables be used again."""
    if sql.in_transaction(con):
        return
    [(path,), *_] = sql.rows(con, "SELECT path FROM duckdb_databases() WHERE database_name = ?", [database])
    # The checkpoint fails while another connection is writing.
    with contextlib.suppress(RefusedFile, duckdb.TransactionException):
        if path:  # Under disabled_filesystems, a checkpoint would invalidate the database.
            check_access(con, path)
        con.execute(f"CHECKPOINT {identifier(database)}")


def fill(con: Connection, table: str, rows: pa.Table, job: Job, stage: str) -> None:
    """Add any number of rows to a table, and report how far that stage has come."""
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        job.report(stage, first, len(rows))
        insert(con, table, rows.slice(first, _ROWS_AT_ONCE), job)


def insert(con: Connection, table: str, rows: pa.Table, job: Job) -> None:
    """Add rows to a table, in a way that the job can interrupt."""
    job.gauge.before_transfer(rows.nbytes)
    # The transaction would keep a table in memory to its end, but a reader lets go of the rows that it has given.
    with sql.as_view(con, pa.RecordBatchReader.from_batches(rows.schema, rows.to_batches())) as view:
        job.run(functools.partial(con.execute, f"INSERT INTO {table} BY NAME FROM {view}"), con.interrupt)


def write_macros(con: Connection, oracle: Loaded, claim: Claim) -> None:
    """Create an oracle's macros and views."""
    for statement in macro_statements(claim.database, oracle, claim.spared):
        con.execute(statement)


def write_info(con: Connection, database: str, info: Info) -> None:
    """Store an oracle's info row, with which it exists, and list it in ado_oracles()."""
    table = identifier(database, schema_of(info["name"]), "info")
    places = ", ".join("?" * len(info))
    con.execute(
        f"INSERT INTO {table} ({', '.join(map(identifier, info))}) VALUES ({places})", list(info.values())
    )
    write_listing(con, database)


def write_listing(con: Connection, database: str) -> None:
    """Store ado_oracles() anew, for the oracles that a database has now."""
    listing = catalog.listing(con, database, stored=True)
    con.execute(
        sql.render(
            "macros:oracles", main=identifier(database, "main"), listing=listing, use=sql.render("macros:use")
        )
    )
