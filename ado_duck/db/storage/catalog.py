"""Which oracles a database holds, and which names are free for a new one."""

from typing import NamedTuple

from ado_duck.core import sql
from ado_duck.core.sql import Connection, folded, identifier
from ado_duck.errors import AdoError, damaged, warn
from ado_duck.oracles.info import PUBLIC_INFO, Info, checked_info, schema_of

# An oracle's name claims all of these.
_FUNCTION_SUFFIXES = ("distance", "path", "matrix", "nearest", "within", "label", "cover_tree")
# These came later, and so give way to another's function of the same name.
_YIELDING = {
    "along": "MACRO",
    "route": "MACRO TABLE",
    "line": "MACRO",
    "snap": "MACRO",
    "travel": "MACRO",
    "detour": "MACRO",
}
_CLAIMED_ELSEWHERE = {"st_distance": "the spatial extension", "ado_label_distance": "ado_duck"}


class Holdings(NamedTuple):
    """An oracle that exists, whole or in part."""

    macros: list[tuple[str, str]]  # the name, and 'MACRO' or 'MACRO TABLE'
    build_ids: set[str]  # that those name


class Claim(NamedTuple):
    """On a name, for an oracle that is about to be stored."""

    replaced: Holdings | None
    spared: list[str]  # the suffixes of the macros to leave out


def current_database(con: Connection) -> str:
    """As the catalog spells it. DuckDB's function of this name repeats what USE was given."""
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


def guard(name: str, build_id: str) -> str:
    """SQL that is true if this build is in the current database, and fails otherwise."""
    values = {
        "schema": identifier(schema_of(name)),
        "name": sql.literal(name),
        "build_id": sql.literal(build_id),
    }
    return sql.render("macros:guard", **values)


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
    result = con.execute(f"FROM {identifier(database, schema_of(name), 'info')}")
    columns = [folded(column[0]) for column in result.description]
    return [dict(zip(columns, row, strict=True)) for row in result.fetchall()]


def read_info(con: Connection, database: str, name: str) -> Info:
    if (database, name) not in oracles(con, database):
        holdings(con, database, name)
        raise damaged(name, "its info table is gone")
    return checked_info(name, info_rows(con, database, name))


def no_such_oracle(con: Connection, database: str, name: str) -> AdoError:
    names = ", ".join(found for _, found in oracles(con, database))
    advice = f"It has: {names}." if names else "It has none; build one first."
    return AdoError(f"Database {database!r} has no oracle {name!r}. {advice}")


def check_writable(con: Connection, database: str) -> None:
    if sql.rows(con, "FROM duckdb_databases() WHERE database_name = ? AND readonly", [database]):
        raise AdoError(f"Database {database!r} is read-only. Open it for writing, or USE another database.")


def check_free(con: Connection, database: str, name: str, overwrite: bool) -> Claim:
    """Refuse a name that would shadow or replace anything but an oracle to overwrite."""
    own, foreign = _claimed_functions(con, database, name)
    spared = [suffix for suffix in _YIELDING if f"{name}_{suffix}" in foreign]
    taken = [
        f"function {function}" for function in foreign if function.removeprefix(f"{name}_") not in spared
    ]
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
    for suffix in spared:
        warn(
            f"A function {name}_{suffix} exists already and stays, so the oracle gets none of that name. "
            "To have it, rename that function and run ado_upgrade."
        )
    return Claim(own, spared)


def holdings(con: Connection, database: str, name: str) -> Holdings:
    own, _ = _claimed_functions(con, database, name)
    if own is None:
        raise no_such_oracle(con, database, name)
    return own


def _claimed_functions(con: Connection, database: str, name: str) -> tuple[Holdings | None, list[str]]:
    """What there is of the oracle (None if nothing), and others' functions that have one of its names."""
    claimed = [f"{name}_{suffix}" for suffix in _FUNCTION_SUFFIXES]
    query = """
        SELECT DISTINCT lower(function_name), if(function_type LIKE 'table%', 'MACRO TABLE', 'MACRO'),
            coalesce(regexp_matches(lower(macro_definition), CASE
                WHEN list_contains($3, lower(function_name)) THEN '0_ado_route|_ado_refusal' ELSE '_ado_'
            END), false),
            nullif(regexp_extract(macro_definition, '''([0-9a-f]{32})''', 1), '')
        FROM duckdb_functions()
        WHERE list_contains($1, lower(function_name)) AND database_name IN ($2, 'system', 'temp')"""
    yielding = {f"{name}_{suffix}": kind for suffix, kind in _YIELDING.items()}
    claimed += yielding
    found = sql.rows(con, query, [[*claimed, "ado_oracles", "ado_label_distance"], database, list(yielding)])
    macros = [
        (function, kind)
        for function, kind, ours, _ in found
        if ours and function in claimed and function not in _CLAIMED_ELSEWHERE
    ]
    foreign = [
        function for function, kind, ours, _ in found if not ours and yielding.get(function, kind) == kind
    ]
    foreign += [
        f"{function} of {owner}" for function, owner in _CLAIMED_ELSEWHERE.items() if function in claimed
    ]
    own = Holdings(
        macros, {build for function, _, ours, build in found if ours and build and function in claimed}
    )
    return own if macros or (database, name) in oracles(con, database) else None, foreign
