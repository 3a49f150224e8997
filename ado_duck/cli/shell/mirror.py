"""The work file as a likeness of the shell's database, and what a call has changed in it."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import duckdb

from ado_duck.cli.shell.request import Request
from ado_duck.core import sql
from ado_duck.core.sql import Connection, folded, identifier
from ado_duck.db.operations.dropping import drop
from ado_duck.oracles.info import schema_of

# What stands in for an object whose content no call reads. Objects are dropped in this order.
_STUBS = {
    "MACRO": "CREATE MACRO {place}() AS [{marks}]",
    "MACRO TABLE": "CREATE MACRO {place}() AS TABLE SELECT [{marks}]",
    "VIEW": "CREATE VIEW {place} AS SELECT 1",
    "TABLE": "CREATE TABLE {place} (stub INTEGER)",
    "SEQUENCE": "CREATE SEQUENCE {place}",
    "TYPE": "CREATE TYPE {place} AS INTEGER",
    "SCHEMA": "CREATE SCHEMA {place}",
}


class Entry(NamedTuple):
    """An object of the current database."""

    kind: str
    schema: str
    name: str | None  # None for the schema itself

    def place(self, database: str) -> str:
        """Its quoted name. A schema's lacks the database, whose name would be ambiguous if another schema had it."""
        return identifier(database, self.schema, self.name) if self.name else identifier(self.schema)


@contextlib.contextmanager
def mirrored(request: Request, work: Path) -> Iterator[Connection]:
    """A connection on which names mean what they do in the shell."""
    database = request.database
    with duckdb.connect(work.with_name("_ado_host.duckdb")) as con:
        con.execute(f"ATTACH {sql.literal(str(work))} AS {identifier(database)}")
        for other, schema in request.schemas:
            con.execute(f"ATTACH IF NOT EXISTS ':memory:' AS {identifier(other)}")
            con.execute(f"CREATE SCHEMA IF NOT EXISTS {identifier(other, schema)}")
        con.execute(f"USE {identifier(database, 'main')}")
        for place, copy in request.tables().items():
            view = f"TEMP VIEW {identifier(place[2])}" if place[0] == "temp" else f"VIEW {identifier(*place)}"
            if place[0] != database:
                con.execute(f"CREATE {view} AS FROM {identifier(database, *copy)}")
        _add_stubs(con, request)
        for setting, value in request.settings.items():
            if value not in ("", []) and value is not True:  # Access can only be turned off.
                con.execute(f"SET {setting} = ?", [value])
        yield con


def _add_stubs(con: Connection, request: Request) -> None:
    """Create a stand-in for each object of the shell's that was not copied, so that its name is taken."""
    copied = {(entry.schema, entry.name) for entry in contents(con) if entry.kind in ("TABLE", "SCHEMA")}
    with sql.transaction(con):
        for row in request.objects:
            entry = Entry(row["kind"], row["schema"], row["name"])
            is_copied = entry.kind in ("TABLE", "VIEW", "SCHEMA") and entry[1:] in copied
            if not is_copied and not _is_shared(entry):
                marks = ", ".join(map(sql.literal, row["marks"]))
                con.execute(_STUBS[entry.kind].format(place=entry.place(request.database), marks=marks))
            if row["comment"]:  # It marks a map's tables.
                con.execute(
                    f"COMMENT ON TABLE {entry.place(request.database)} IS {sql.literal(row['comment'])}"
                )


def _is_shared(entry: Entry) -> bool:
    """Whether it is a macro that all oracles call, and that the first one creates."""
    return entry.kind.startswith("MACRO") and folded(entry.name or "").startswith(("0_ado", "_ado_"))


def contents(con: Connection) -> dict[Entry, int]:
    """Each object of the current database, and a number that changes when it is created anew."""
    return {Entry(*row[:3]): row[3] for row in sql.rows(con, sql.render("shell:objects"))}


def tables_of(con: Connection, name: str) -> set[Entry]:
    """An oracle's own tables, as against the user's in its schema: those that a drop would take."""
    before = contents(con)
    con.begin()
    try:
        with warnings.catch_warnings(action="ignore"):
            drop(con, name)
        taken = before.keys() - contents(con).keys()
        return {entry for entry in taken if entry.kind == "TABLE" and folded(entry.schema) == schema_of(name)}
    finally:
        con.rollback()


def keep_changes(
    con: Connection, request: Request, before: dict[Entry, int], edited: set[Entry]
) -> list[str]:
    """Leave in the work file only what is new. Returns the statements that make room for it in the shell."""
    after = contents(con)
    outdated = edited | {entry for entry in before if after.get(entry) != before[entry]}
    existing = {Entry(row["kind"], row["schema"], row["name"]) for row in request.objects}
    unchanged = (before.keys() - outdated) | set(filter(_is_shared, existing & after.keys()))
    for statement in _drops(request.database, {entry for entry in unchanged if entry.name}):
        con.execute(statement)
    con.execute("DROP SCHEMA IF EXISTS _ado_given")
    return _drops(request.database, outdated)


def _drops(database: str, entries: set[Entry]) -> list[str]:
    ordered = sorted(entries, key=lambda entry: (list(_STUBS).index(entry.kind), entry.place(database)))
    return [f"DROP {entry.kind} {entry.place(database)}" for entry in ordered]
