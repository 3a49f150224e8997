"""Read an oracle's tables from the database, and check them."""

import functools
from collections.abc import Sequence

import duckdb
import pyarrow as pa

from ado_duck.core import id_types, sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection, identifier
from ado_duck.db.storage import claims
from ado_duck.db.storage.claims import Holdings
from ado_duck.errors import AdoError, damaged
from ado_duck.oracles.info import Info, loaded_bytes, schema_of
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.tables import Fetch, StoredOracle
from ado_duck.questions import QUESTIONS
from ado_duck.shapes.common.reader import Damaged

_ID_COLUMNS = {("vertices", "vertex"), ("edges", "source"), ("edges", "target")}


def stored(
    con: Connection, database: str, name: str, info: Info, is_whole: bool = False, job: Job | None = None
) -> StoredOracle:
    """The tables of an oracle. Use them within the transaction that read `info`, and the job if there is one."""
    fetch: Fetch = functools.partial(_fetch, con, identifier(database, schema_of(name)), info)
    if job is not None:
        job.gauge.before_transfer(loaded_bytes(info))
        fetch = functools.partial(_fetch_within_limit, con, fetch, job)
    return StoredOracle(fetch, info | {"name": name}, is_whole)


def still_stored(con: Connection, database: str, oracle: Loaded, is_whole: bool = False) -> StoredOracle:
    """The tables of an oracle that was read in an earlier transaction, which must not have been replaced since."""
    name = oracle.info["name"]
    info = claims.read_info(con, database, name)
    if info["build_id"] != oracle.info["build_id"]:
        raise AdoError(f"Oracle {name!r} was replaced meanwhile. Run the call again.")
    return stored(con, database, name, info, is_whole)


def in_arrow(table: str, column: str, info: Info) -> str:
    """SQL for a stored column's values as we hold them."""
    if (table, column) in _ID_COLUMNS:
        return id_types.as_key(column, info["id_type"])
    if (table, column) == ("links", "edge"):
        return id_types.as_key(column, info["edge_type"] or "BIGINT")
    return f"{column}::BLOB" if column == "signature" else column


def _fetch(con: Connection, schema: str, info: Info, table: str, columns: Sequence[str]) -> pa.Table:
    selected = ", ".join(f"{in_arrow(table, column, info)} AS {identifier(column)}" for column in columns)
    try:
        return sql.arrow(con, f"SELECT {selected} FROM {schema}.{table}")
    except (duckdb.CatalogException, duckdb.BinderException, duckdb.ConversionException) as error:
        raise Damaged(error) from error


def _fetch_within_limit(
    con: Connection, fetch: Fetch, job: Job, table: str, columns: Sequence[str]
) -> pa.Table:
    """Fetch rows while the job watches the memory, and see that there is room to copy them into arrays."""
    rows = job.run(lambda: fetch(table, columns), con.interrupt)
    job.reserve()
    job.check(rows.nbytes)
    return rows


def read_checked(con: Connection, database: str, name: str, holdings: Holdings) -> Loaded:
    """Read the whole oracle, and check also what only the stored macros use. Call it in a transaction."""
    info = claims.read_info(con, database, name)
    tables = stored(con, database, name, info, is_whole=True)
    oracle = tables.oracle()
    with tables.reporting_damage():
        layout = oracle.shape.layout
        for table in layout.own_tables(info):
            if table in layout.macro_columns:
                tables(table, *layout.macro_columns[table])
    for question in QUESTIONS.values():
        is_wanted = question.since_format <= info["format_version"] and not question.gives_way
        for kind in question.macro_kinds if is_wanted else ():
            if (f"{name}_{question.name}", kind) not in holdings.macros:
                raise damaged(name, f"the macro {name}_{question.name} is gone or replaced")
    if holdings.build_ids != {info["build_id"]}:
        raise damaged(name, "its macros belong to another build")
    return oracle
