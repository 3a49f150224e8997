"""The names that an oracle claims in its database: which it holds, and whether they are free for a new one."""

from typing import NamedTuple

from ado_duck.core import sql
from ado_duck.core.sql import Connection
from ado_duck.db.storage import catalog
from ado_duck.errors import AdoError, damaged, warn
from ado_duck.oracles.info import Info, checked_info, schema_of
from ado_duck.shapes import SHAPES

_CLAIMED_ELSEWHERE = {"st_distance": "the spatial extension", "ado_label_distance": "ado_duck"}
_SHARED_BY_ALL = ["ado_oracles", "ado_label_distance"]


class Holdings(NamedTuple):
    """The macros of an oracle that exists, whole or in part."""

    macros: list[tuple[str, str]]  # the name, and 'MACRO' or 'MACRO TABLE'
    build_ids: set[str]  # that those name


class Claim(NamedTuple):
    """The claim on a name of an oracle that is about to be stored."""

    database: str
    replaced: Holdings | None
    spared: list[str]  # the questions that get no macro, as a user's function has its name


class _Function(NamedTuple):
    """A function that has one of an oracle's names."""

    name: str
    kind: str
    is_ours: bool
    build_id: str | None


def claim(con: Connection, name: str, overwrite: bool) -> Claim:
    """Claim a name in the current database. One that would shadow or replace anything but an oracle is refused."""
    database = catalog.current_database(con)
    catalog.check_writable(con, database)
    own, foreign = _claimed_functions(con, database, name)
    spared = [question for question in _giving_way() if f"{name}_{question}" in foreign]
    taken = [
        f"function {function}" for function in foreign if function.removeprefix(f"{name}_") not in spared
    ]
    if own is None:
        places = """
            SELECT 'database' FROM duckdb_databases() WHERE lower(database_name) = $1 UNION ALL
            SELECT 'schema' FROM duckdb_schemas() WHERE lower(schema_name) = $1 AND database_name = $2"""
        taken += [
            f"{kind} {schema_of(name)}" for (kind,) in sql.rows(con, places, [schema_of(name), database])
        ]
    if taken:
        raise AdoError(f"An oracle named {name!r} would clash with the {taken[0]}. Choose another name.")
    if own is not None and not overwrite:
        raise AdoError(
            f"Oracle {name!r} already exists. Set overwrite to replace it, or choose another name."
        )
    for question in spared:
        warn(
            f"A function {name}_{question} exists already and stays, so the oracle gets none of that name. "
            "To have it, rename that function and run ado_upgrade."
        )
    return Claim(database, own, spared)


def holdings(con: Connection, database: str, name: str) -> Holdings:
    """The macros of an oracle. It is an error if neither they nor its info table exist."""
    own, _ = _claimed_functions(con, database, name)
    if own is None:
        raise catalog.no_such_oracle(con, database, name)
    return own


def read_info(con: Connection, database: str, name: str) -> Info:
    """The checked info row of an oracle. If only its macros are left, it is damaged rather than missing."""
    if (database, name) not in catalog.oracles(con, database):
        holdings(con, database, name)
        raise damaged(name, "its info table is gone")
    return checked_info(name, catalog.info_rows(con, database, name))


def _giving_way() -> dict[str, str]:
    """The questions whose macros give way to a user's function of the same name and kind, and that kind."""
    from ado_duck.questions import QUESTIONS  # Reading an info row should not wait for NumPy and Arrow.

    return {name: question.macro_kinds[0] for name, question in QUESTIONS.items() if question.gives_way}


def _claimed_functions(con: Connection, database: str, name: str) -> tuple[Holdings | None, list[str]]:
    """What there is of the oracle (None if nothing), and others' functions that have one of its names."""
    from ado_duck.questions import QUESTIONS

    suffixes = [*QUESTIONS, *(suffix for layout in SHAPES.values() for suffix in layout.optional_macros)]
    claimed = [f"{name}_{suffix}" for suffix in suffixes]
    giving_way = {f"{name}_{question}": kind for question, kind in _giving_way().items()}
    found = _functions(con, database, [*claimed, *_SHARED_BY_ALL], list(giving_way))
    ours = [function for function in found if function.is_ours and function.name in claimed]
    own = Holdings(
        [(function.name, function.kind) for function in ours if function.name not in _CLAIMED_ELSEWHERE],
        {function.build_id for function in ours if function.build_id},
    )
    foreign = [
        one.name for one in found if not one.is_ours and giving_way.get(one.name, one.kind) == one.kind
    ]
    foreign += [
        f"{function} of {owner}" for function, owner in _CLAIMED_ELSEWHERE.items() if function in claimed
    ]
    return own if own.macros or (database, name) in catalog.oracles(con, database) else None, foreign


def _functions(con: Connection, database: str, names: list[str], giving_way: list[str]) -> list[_Function]:
    """The functions of these names. A user's that ours gives way to may well call ours, so its marks are stricter."""
    query = """
        SELECT DISTINCT lower(function_name), if(function_type LIKE 'table%', 'MACRO TABLE', 'MACRO'),
            coalesce(regexp_matches(lower(macro_definition), CASE
                WHEN list_contains($3, lower(function_name)) THEN '0_ado_route|_ado_refusal' ELSE '_ado_'
            END), false),
            nullif(regexp_extract(macro_definition, '''([0-9a-f]{32})''', 1), '')
        FROM duckdb_functions()
        WHERE list_contains($1, lower(function_name)) AND database_name IN ($2, 'system', 'temp')"""
    return [_Function(*row) for row in sql.rows(con, query, [names, database, giving_way])]
