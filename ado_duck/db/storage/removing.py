"""Remove an oracle's tables, views and macros, and nothing of the user's that is in its schema."""

from collections.abc import Sequence

from ado_duck.core import sql
from ado_duck.core.sql import Connection, identifier
from ado_duck.db.storage import catalog
from ado_duck.db.storage.claims import Holdings
from ado_duck.errors import AdoError
from ado_duck.oracles.info import LINK_TABLES, Info, link_tables, schema_of
from ado_duck.oracles.loaded import Loaded
from ado_duck.shapes import SHAPES

_FIRST_TABLES = ["info", "vertices", "edges"]
_TABLES_SINCE_FORMAT_2 = ["shortcuts", "checksums"]


def check_room(con: Connection, database: str, oracle: Loaded, holdings: Holdings) -> None:
    """Refuse to replace an oracle by one that needs the name of a user's table or view in its schema."""
    name = oracle.info["name"]
    needed = [*_parts_of(oracle.info), *oracle.shape.layout.optional_views(oracle.shape.sql_values)]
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


def remove(con: Connection, database: str, name: str, holdings: Holdings) -> None:
    """Drop an oracle's macros, views and tables. Its schema stays."""
    parts = _stored_parts(con, database, name, holdings)
    remove_macros(con, database, name, holdings, parts)
    for table in parts:
        con.execute(f"DROP TABLE IF EXISTS {identifier(database, schema_of(name), table)}")


def _stored_parts(con: Connection, database: str, name: str, holdings: Holdings) -> list[str]:
    """The names of the tables and views that a stored oracle has.

    A user's table may have the name of another shape's. Only without an info row is there no telling.
    """
    macros = {function for function, _ in holdings.macros}
    optional_views = [
        view
        for layout in SHAPES.values()
        for suffix, view in layout.optional_macros.items()
        if f"{name}_{suffix}" in macros
    ]
    is_listed = (database, name) in catalog.oracles(con, database)
    for info in catalog.info_rows(con, database, name)[:1] if is_listed else ():
        if info.get("shape") in SHAPES:
            return _parts_of(info) + optional_views
    of_shapes = [table for layout in SHAPES.values() for table in layout.tables]
    return [*_FIRST_TABLES, *_TABLES_SINCE_FORMAT_2, "sources", *LINK_TABLES, *of_shapes, *optional_views]


def _parts_of(info: Info) -> list[str]:
    """The names of the tables and views that an oracle with this info row always has."""
    layout = SHAPES[info["shape"]]
    parts = [*_FIRST_TABLES, *layout.own_tables(info), *layout.own_views(info), *link_tables(info)]
    if info.get("sources"):
        parts.append("sources")
    return parts if info.get("format_version") == 1 else parts + _TABLES_SINCE_FORMAT_2


def remove_macros(
    con: Connection, database: str, name: str, holdings: Holdings, views: Sequence[str]
) -> None:
    """Drop an oracle's macros, and those of these names that are views.

    The listing goes too, as under enable_macro_dependencies it holds on to `info`. Write it again.
    """
    for function, kind in [("ado_oracles", "MACRO TABLE"), *holdings.macros]:
        con.execute(f"DROP {kind} IF EXISTS {identifier(database, 'main', function)}")
    query = "SELECT lower(view_name) FROM duckdb_views() WHERE database_name = ? AND lower(schema_name) = ?"
    for (view,) in sql.rows(con, query, [database, schema_of(name)]):
        if view in views:
            con.execute(f"DROP VIEW {identifier(database, schema_of(name), view)}")
