"""Write, read and drop an oracle's tables and macros."""

import contextlib
import functools
from collections.abc import Sequence

import duckdb
import pyarrow as pa

from ado_duck.core import id_types, sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection, identifier
from ado_duck.db.macros import statements
from ado_duck.db.storage import catalog
from ado_duck.db.storage.street_tables import StreetTables
from ado_duck.errors import AdoError, damaged
from ado_duck.inputs.sources.access import RefusedFile, check_access
from ado_duck.oracles.info import Info, schema_of
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.tables import StoredOracle, tables_of
from ado_duck.shapes import LINK_TABLES, SHAPES, link_tables
from ado_duck.shapes.shape import Damaged

_ID_COLUMNS = {("vertices", "vertex"), ("edges", "source"), ("edges", "target")}
_FIRST_TABLES = ["info", "vertices", "edges"]
_LATER_TABLES = ["shortcuts", "checksums"]  # than format 1


def write(con: Connection, database: str, oracle: Loaded, claim: catalog.Claim, job: Job) -> None:
    """Store everything but the info row and the list of oracles. Call it in a transaction."""
    info = oracle.info
    schema = identifier(database, schema_of(info["name"]))
    con.execute(sql.render("tables:common", schema=schema, id_type=info["id_type"]))
    for table in "bunches", *SHAPES[info["shape"]].directed_tables * info["directed"]:
        con.execute(
            sql.render(
                f"shapes/{info['shape']}:tables", schema=schema, table=table, **oracle.shape.sql_values
            )
        )
    if info["sources"] is not None:
        con.execute(sql.render("tables:sources", schema=schema))
    for table in link_tables(info):
        con.execute(sql.render(f"tables:{table}", schema=schema, edge_type=info["edge_type"] or "BIGINT"))
    for table, rows in job.run(lambda: tables_of(oracle)).items():
        insert(con, f"{schema}.{table}", rows, job)
    write_macros(con, database, oracle, claim)


def free_room(con: Connection, database: str) -> None:
    """The blocks of tables that an earlier write replaced can be used again only after a checkpoint."""
    if sql.in_transaction(con):
        return
    [(path,), *_] = sql.rows(con, "SELECT path FROM duckdb_databases() WHERE database_name = ?", [database])
    with contextlib.suppress(RefusedFile, duckdb.TransactionException):  # the latter: another is writing
        if path:  # under disabled_filesystems, a checkpoint would invalidate the database
            check_access(con, path)
        con.execute(f"CHECKPOINT {identifier(database)}")


def insert(con: Connection, table: str, rows: pa.Table, job: Job) -> None:
    with sql.as_view(con, rows) as view:
        job.run(functools.partial(con.execute, f"INSERT INTO {table} BY NAME FROM {view}"), con.interrupt)


def write_macros(con: Connection, database: str, oracle: Loaded, claim: catalog.Claim) -> None:
    for statement in statements.statements(database, oracle, claim.spared):
        con.execute(statement)


def write_info(con: Connection, database: str, info: Info) -> None:
    table = identifier(database, schema_of(info["name"]), "info")
    places = ", ".join("?" * len(info))
    con.execute(
        f"INSERT INTO {table} ({', '.join(map(identifier, info))}) VALUES ({places})", list(info.values())
    )
    _write_listing(con, database)


def stored(con: Connection, database: str, name: str, info: Info, is_whole: bool = False) -> StoredOracle:
    """Use it within the transaction that read `info`."""
    fetch = functools.partial(_fetch, con, identifier(database, schema_of(name)), info)
    return StoredOracle(fetch, info | {"name": name}, is_whole)


def still_stored(con: Connection, database: str, oracle: Loaded, is_whole: bool = False) -> StoredOracle:
    """The tables of an oracle that was read in an earlier transaction. Use it within one."""
    name = oracle.info["name"]
    info = catalog.read_info(con, database, name)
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


def read_checked(con: Connection, database: str, name: str, holdings: catalog.Holdings) -> Loaded:
    """Read the whole oracle, and check also what only the stored macros use. Call it in a transaction."""
    info = catalog.read_info(con, database, name)
    tables = stored(con, database, name, info, is_whole=True)
    oracle = tables.oracle()
    with tables.reporting_damage():
        layout = SHAPES[info["shape"]]
        for table in layout.own_tables(info):
            if table in layout.for_macros:
                tables(table, *layout.for_macros[table])
    wanted = {"MACRO": ["distance", "label"], "MACRO TABLE": ["distance"]}
    if info["format_version"] > 1:
        wanted = {
            "MACRO": ["distance", "label", "path"],
            "MACRO TABLE": ["distance", "matrix", "nearest", "within"],
        }
    for kind, suffixes in wanted.items():
        for function in (f"{name}_{suffix}" for suffix in suffixes):
            if (function, kind) not in holdings.macros:
                raise damaged(name, f"the macro {function} is gone or replaced")
    if holdings.build_ids != {info["build_id"]}:
        raise damaged(name, "its macros belong to another build")
    return oracle


def drop(con: Connection, database: str, name: str) -> None:
    holdings = catalog.holdings(con, database, name)
    catalog.check_writable(con, database)
    with sql.transaction(con, writes=True):
        streets = StreetTables.read_by(con, database, name)
        remove(con, database, name, holdings)
        if streets is not None:
            streets.drop_if_unused(con)
        # What the user has put in the schema stays.
        contents = " UNION ALL ".join(
            f"SELECT 1 FROM duckdb_{kind}() WHERE database_name = $1 AND lower(schema_name) = $2"
            for kind in ("tables", "views", "functions", "sequences", "types")
        )
        if not sql.rows(con, f"SELECT 1 FROM ({contents})", [database, schema_of(name)]):
            # Of the current database, whose name DuckDB 2 finds ambiguous here if a schema has it too.
            con.execute(f"DROP SCHEMA IF EXISTS {identifier(schema_of(name))}")
        _write_listing(con, database)


def check_room(con: Connection, database: str, oracle: Loaded, holdings: catalog.Holdings) -> None:
    """Refuse to replace an oracle by one that needs the name of a user's table or view in its schema."""
    name = oracle.info["name"]
    needed = _parts_of(oracle.info) + ["cover"] * bool(oracle.shape.sql_values.get("has_cover"))
    fresh = sorted(set(needed) - set(_stored_parts(con, database, name, holdings)))
    query = """
        SELECT kind, name FROM (
            SELECT 'table' AS kind, database_name, schema_name, table_name AS name FROM duckdb_tables() UNION ALL
            SELECT 'view', database_name, schema_name, view_name FROM duckdb_views() WHERE NOT internal
        )
        WHERE database_name = ? AND lower(schema_name) = ? AND list_contains(?, lower(name))"""
    if fresh and (taken := sql.rows(con, query, [database, schema_of(name), fresh])):
        yours = " and ".join(sorted(f"{kind} {schema_of(name)}.{found}" for kind, found in taken))
        raise AdoError(
            f"Oracle {name!r} now needs the name of your {yours}. Rename what is yours, or move it to another "
            "schema. Nothing has changed."
        )


def remove(con: Connection, database: str, name: str, holdings: catalog.Holdings) -> None:
    parts = _stored_parts(con, database, name, holdings)
    remove_macros(con, database, name, holdings, parts)
    for table in parts:
        con.execute(f"DROP TABLE IF EXISTS {identifier(database, schema_of(name), table)}")


def _stored_parts(con: Connection, database: str, name: str, holdings: catalog.Holdings) -> list[str]:
    """A user's table may have the name of another shape's. Only without an info row is there no telling."""
    cover = ["cover"] * any(function.endswith("_cover_tree") for function, _ in holdings.macros)
    is_listed = (database, name) in catalog.oracles(con, database)
    for info in catalog.info_rows(con, database, name)[:1] if is_listed else ():
        if info.get("shape") in SHAPES:
            return _parts_of(info) + cover
    of_shapes = [table for layout in SHAPES.values() for table in layout.own_tables({"directed": True})]
    return [*_FIRST_TABLES, *_LATER_TABLES, "sources", *LINK_TABLES, *of_shapes, *cover]


def _parts_of(info: Info) -> list[str]:
    """The names of an oracle's tables and views, but for `cover`."""
    layout = SHAPES[info["shape"]]
    parts = [*_FIRST_TABLES, *layout.own_tables(info), *layout.own_views(info), *link_tables(info)]
    return parts + ["sources"] * bool(info.get("sources")) + _LATER_TABLES * (info.get("format_version") != 1)


def remove_macros(
    con: Connection, database: str, name: str, holdings: catalog.Holdings, views: Sequence[str]
) -> None:
    """And those of these names that are views.

    The listing goes too, as under enable_macro_dependencies it holds on to `info`. Write it again.
    """
    for function, kind in [("ado_oracles", "MACRO TABLE"), *holdings.macros]:
        con.execute(f"DROP {kind} IF EXISTS {identifier(database, 'main', function)}")
    query = "SELECT lower(view_name) FROM duckdb_views() WHERE database_name = ? AND lower(schema_name) = ?"
    for (view,) in sql.rows(con, query, [database, schema_of(name)]):
        if view in views:
            con.execute(f"DROP VIEW {identifier(database, schema_of(name), view)}")


def _write_listing(con: Connection, database: str) -> None:
    listing = catalog.listing(con, database, stored=True)
    con.execute(
        sql.render(
            "macros:oracles", main=identifier(database, "main"), listing=listing, use=sql.render("macros:use")
        )
    )
