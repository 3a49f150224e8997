"""Move an oracle between a database and a folder of Parquet files. Both ways check every table."""

import uuid
from pathlib import Path
from typing import Any

from ado_duck.checks import choice
from ado_duck.core import sql
from ado_duck.core.sql import Connection
from ado_duck.db.jobs import job_for, loading
from ado_duck.db.operations.storing import store
from ado_duck.db.session import Session
from ado_duck.db.storage import catalog, claims, reading
from ado_duck.errors import AdoError
from ado_duck.exports import DIALECTS, lookup
from ado_duck.exports.folder import open_export, parts_of, staged, write_table
from ado_duck.exports.postgres import write_load_script
from ado_duck.exports.tables import exported_tables
from ado_duck.inputs.sources.access import check_access
from ado_duck.options import Options
from ado_duck.oracles.info import FORMAT_VERSION, INFO_TYPES, schema_of
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.recipe import current_options, marked
from ado_duck.oracles.tables import StoredOracle


def export(con: Connection, name: str, folder: Path, dialect: object, overwrite: bool) -> None:
    """Write an oracle of the current database to a folder, with a lookup for no dialect, one or several."""
    given = dialect if isinstance(dialect, list | tuple | set) else [] if dialect is None else [dialect]
    dialects = [choice("dialect", one, DIALECTS) for one in given]
    check_access(con, folder / uuid.uuid4().hex, folder)  # The files' names will be random too.
    for earlier in "info", "checksums":  # They are read to tell what may be replaced.
        _check_table(con, folder, earlier)
    if "postgres" in dialects and schema_of(name).startswith("pg_"):
        raise AdoError(f"PostgreSQL allows no schema {schema_of(name)}. Build the oracle under another name.")
    database = catalog.current_database(con)
    with staged(folder, overwrite) as place:
        with sql.transaction(con):
            info = claims.read_info(con, database, name)
            with loading(con, info) as job:
                oracle = reading.stored(con, database, name, info, is_whole=True, job=job).oracle()
        for engine in dialects:
            lookup.check_dialect(oracle.info, engine)
        tables = exported_tables(oracle)
        for table, rows in tables.items():
            write_table(place, table, rows)
        for engine in dialects:
            script = lookup.script(oracle.info, engine, folder, oracle.shape.sql_values)
            (place / f"lookup.{engine}.sql").write_text(script, "utf-8")
        if "postgres" in dialects:
            with open(place / "load.postgres.sql", "wb") as file:
                needed = {table: tables[table] for table in lookup.tables_read(oracle.info)}
                file.write(lookup.credit_comment(oracle.info).encode())
                write_load_script(file, schema_of(name), needed)


def import_(con: Connection, session: Session, folder: Path, name: str | None, overwrite: bool) -> Loaded:
    """Store an export in the current database, by default under the name that it had."""
    _check_table(con, folder, "info")
    read_table, info = open_export(folder)
    options = Options.parse({"name": info["name"] if name is None else name, "overwrite": overwrite})

    def fetch(table: str, *columns: Any) -> Any:
        _check_table(con, folder, table)
        return read_table(table, *columns)

    claim = claims.claim(con, options.name, options.overwrite)
    with job_for(con) as job:
        oracle = job.run(StoredOracle(fetch, info, is_whole=True, folder=folder).oracle)
        # A build's id stands for one set of tables, under one name.
        oracle.info = {column: info[column] for column in INFO_TYPES} | {
            "name": options.name,
            "build_id": uuid.uuid4().hex,
            "format_version": FORMAT_VERSION,  # that of the tables and macros, not of the export
            "options": marked(current_options(info), imported=True),
        }
        return store(con, session, oracle, claim, job)


def _check_table(con: Connection, folder: Path, table: str) -> None:
    """Check that the connection may read a table, file by file, since each may be a link or be allowed by name."""
    for part in parts_of(folder, table) or [folder / table / "part.parquet"]:
        check_access(con, part, folder)
