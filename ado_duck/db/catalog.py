"""Which oracles a database holds, and which names are free for a new one."""

import re
from typing import Any, NamedTuple

from ado_duck.db import sql
from ado_duck.db.sql import Connection, identifier
from ado_duck.errors import AdoError

FORMAT_VERSION = 1
Info = dict[str, Any]

# The columns of ado_oracles().
PUBLIC_INFO = {
    column: sql_type
    for column, sql_type in re.findall(r"(?m)^    (\w+) (\w+)", sql.render("tables", schema="", id_type=""))
    if column not in ("shape", "build_id")
}
# An oracle's name claims all of these, so that it stays valid as the functions grow.
_FUNCTION_SUFFIXES = ("distance", "path", "matrix", "nearest", "within", "label", "cover_tree")
_CLAIMED_ELSEWHERE = {"st_distance": "the spatial extension", "ado_label_distance": "ado_duck"}


class Holdings(NamedTuple):
    """An oracle that exists, whole or in part."""

    macros: list[tuple[str, str]]  # the name, and 'MACRO' or 'MACRO TABLE'


def schema_of(name: str) -> str:
    return f"{name}_oracle"


def current_database(con: Connection) -> str:
    return str(sql.value(con, "current_database()"))


def oracles(con: Connection, database: str | None = None) -> list[tuple[str, str]]:
    """The (database, name) of each oracle, in one database or in all."""
    query = """
        SELECT database_name, schema_name[:-8] FROM duckdb_columns()
        WHERE ends_with(schema_name, '_oracle') AND table_name = 'info'
            AND column_name IN ('build_id', 'format_version')
        GROUP BY ALL HAVING count(*) = 2 ORDER BY ALL"""
    return [(found, name) for found, name in sql.rows(con, query) if database in (None, found)]


def guard(name: str, build_id: str) -> str:
    """SQL that is true if this build is in the current database, and fails otherwise."""
    values = {
        "schema": identifier(schema_of(name)),
        "name": sql.literal(name),
        "build_id": sql.literal(build_id),
    }
    return sql.render("guard", **values)


def listing(con: Connection, database: str, stored: bool) -> str:
    """The query behind ado_oracles(). The stored one cannot name its database, as the file may be renamed."""
    empty = ", ".join(f"NULL::{sql_type} AS {identifier(column)}" for column, sql_type in PUBLIC_INFO.items())
    columns = ", ".join(map(identifier, PUBLIC_INFO))
    selects = [f"SELECT {empty} WHERE false"]
    for _, name in oracles(con, database):
        if not stored:
            selects.append(f"SELECT {columns} FROM {identifier(database, schema_of(name), 'info')}")
            continue
        for info in info_rows(con, database, name)[:1]:
            table = identifier(schema_of(name), "info")
            selects.append(f"SELECT {columns} FROM {table} WHERE {guard(name, info['build_id'])}")
    return " UNION ALL ".join(selects) + " ORDER BY 1"


def info_rows(con: Connection, database: str, name: str) -> list[Info]:
    result = con.execute(f"FROM {identifier(database, schema_of(name), 'info')}")
    columns = [column[0] for column in result.description]
    return [dict(zip(columns, row, strict=True)) for row in result.fetchall()]


def read_info(con: Connection, database: str, name: str) -> Info:
    if (database, name) not in oracles(con, database):
        raise no_such_oracle(con, database, name)
    found = info_rows(con, database, name)
    if len(found) != 1:
        raise damaged(name, f"its info table has {len(found)} rows")
    if found[0]["format_version"] not in range(1, FORMAT_VERSION + 1):
        raise AdoError(
            f"Oracle {name!r} has format version {found[0]['format_version']}, and this ado_duck reads up to "
            f"version {FORMAT_VERSION}. Upgrade ado_duck, or build the oracle again."
        )
    return found[0]


def no_such_oracle(con: Connection, database: str, name: str) -> AdoError:
    names = ", ".join(found for _, found in oracles(con, database))
    advice = f"It has: {names}." if names else "It has none; build one first."
    return AdoError(f"Database {database!r} has no oracle {name!r}. {advice}")


def damaged(name: str, reason: object) -> AdoError:
    return AdoError(f"The tables of oracle {name!r} are damaged: {reason}. Build it again with overwrite.")


def check_writable(con: Connection, database: str) -> None:
    if sql.rows(con, "FROM duckdb_databases() WHERE database_name = ? AND readonly", [database]):
        raise AdoError(f"Database {database!r} is read-only. Open it for writing, or USE another database.")


def check_free(con: Connection, database: str, name: str, overwrite: bool) -> Holdings | None:
    """Refuse a name that would shadow or replace anything but an oracle to overwrite, and return that oracle."""
    own, foreign = _claimed_functions(con, database, name)
    taken = [f"function {function}" for function in foreign]
    places = """
        SELECT 'database' FROM duckdb_databases() WHERE lower(database_name) = $1 UNION ALL
        SELECT 'schema' FROM duckdb_schemas() WHERE lower(schema_name) = $1 AND database_name = $2"""
    if own is None:
        taken += [
            f"{kind} {schema_of(name)}" for (kind,) in sql.rows(con, places, [schema_of(name), database])
        ]
    if taken:
        raise AdoError(f"An oracle named {name!r} would clash with the {taken[0]}. Choose another name.")
    if own is not None and not overwrite:
        raise AdoError(
            f"Oracle {name!r} already exists. Set overwrite to replace it, or choose another name."
        )
    return own


def holdings(con: Connection, database: str, name: str) -> Holdings:
    own, _ = _claimed_functions(con, database, name)
    if own is None:
        raise no_such_oracle(con, database, name)
    return own


def _claimed_functions(con: Connection, database: str, name: str) -> tuple[Holdings | None, list[str]]:
    """What there is of the oracle (None if nothing), and others' functions that have one of its names."""
    claimed = [f"{name}_{suffix}" for suffix in _FUNCTION_SUFFIXES]
    query = """
        SELECT DISTINCT function_name, if(function_type = 'table_macro', 'MACRO TABLE', 'MACRO'),
            coalesce(contains(macro_definition, '_ado_'), false)
        FROM duckdb_functions()
        WHERE list_contains($1, lower(function_name)) AND database_name IN ($2, 'system', 'temp')"""
    found = sql.rows(con, query, [[*claimed, "ado_oracles", "ado_label_distance"], database])
    macros = [
        (function, kind)
        for function, kind, ours in found
        if ours and function in claimed and function not in _CLAIMED_ELSEWHERE
    ]
    foreign = [function for function, _, ours in found if not ours]
    foreign += [
        f"{function} of {owner}" for function, owner in _CLAIMED_ELSEWHERE.items() if function in claimed
    ]
    return Holdings(macros) if macros or (database, name) in oracles(con, database) else None, foreign
