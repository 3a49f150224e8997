"""Which oracles a database holds, and their info rows."""

from ado_duck.core import sql
from ado_duck.core.sql import Connection, folded, identifier
from ado_duck.errors import AdoError
from ado_duck.oracles.info import PUBLIC_INFO, Info, guard, schema_of


def current_database(con: Connection) -> str:
    """The current database, as the catalog spells it. DuckDB's function of this name repeats what USE was given."""
    found = sql.rows(con, "SELECT database_name, current_database() FROM duckdb_databases()")
    return next((name for name, used in found if folded(name) == folded(used)), found[0][1])


def oracles(con: Connection, database: str | None = None) -> list[tuple[str, str]]:
    """The (database, name) of each oracle, in one database or in all."""
    query = """
        SELECT database_name, lower(schema_name[:-8]) FROM duckdb_columns()
        WHERE ends_with(lower(schema_name), '_oracle') AND lower(table_name) = 'info'
            AND lower(column_name) IN ('build_id', 'format_version')
        GROUP BY ALL HAVING count(*) = 2"""
    everywhere = sorted(sql.rows(con, query))
    return [
        (found, name) for found, name in everywhere if database is None or folded(found) == folded(database)
    ]


def listing(con: Connection, database: str, stored: bool) -> str:
    """The query behind ado_oracles(). The stored one cannot name its database, as the file may be renamed."""
    empty = ", ".join(f"NULL::{sql_type} AS {identifier(column)}" for column, sql_type in PUBLIC_INFO.items())
    columns = ", ".join(map(identifier, PUBLIC_INFO))
    selects = [f"SELECT {empty} WHERE false"]
    for _, name in oracles(con, database):
        if not stored:
            selects.append(f"FROM {identifier(database, schema_of(name), 'info')}")
            continue
        for info in info_rows(con, database, name)[:1]:
            selects.append(
                f"FROM {identifier(schema_of(name), 'info')} WHERE {guard(name, str(info['build_id']))}"
            )
    # By name, because an earlier format has fewer columns.
    return f"""SELECT {columns} FROM ({" UNION ALL BY NAME ".join(selects)}) ORDER BY name COLLATE "binary" ASC"""


def info_rows(con: Connection, database: str, name: str) -> list[Info]:
    """The rows of an oracle's info table, unchecked. There is one unless it is damaged."""
    result = con.execute(f"FROM {identifier(database, schema_of(name), 'info')}")
    columns = [folded(column[0]) for column in result.description]
    return [dict(zip(columns, row, strict=True)) for row in result.fetchall()]


def no_such_oracle(con: Connection, database: str, name: str) -> AdoError:
    """The error for an oracle that a database lacks, which names those that it has."""
    names = ", ".join(found for _, found in oracles(con, database))
    advice = f"It has: {names}." if names else "It has none; build one first."
    return AdoError(f"Database {database!r} has no oracle {name!r}. {advice}")


def check_writable(con: Connection, database: str) -> None:
    """Refuse a database that is read-only."""
    if sql.rows(con, "FROM duckdb_databases() WHERE database_name = ? AND readonly", [database]):
        raise AdoError(f"Database {database!r} is read-only. Open it for writing, or USE another database.")
