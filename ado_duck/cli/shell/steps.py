"""The steps that shell:run leaves to Python. Each writes the SQL that the shell reads next."""

import sys
import warnings
from pathlib import Path

import duckdb

import ado_duck
from ado_duck.cli.shell import mirror
from ado_duck.cli.shell.request import Request
from ado_duck.core import sql
from ado_duck.core.sql import Connection, identifier
from ado_duck.db.database import open_database
from ado_duck.db.operations.dropping import drop
from ado_duck.db.storage import claims
from ado_duck.errors import AdoError

_COPIED = identifier("_ado_work", "_ado_given", "copied")  # Unquoted, the shell may change its case.


def prepare(work: Path) -> None:
    """Write the script by which the shell copies what a call needs into the work file."""
    request = Request.read(work / "request.json")
    statements = [f"CREATE SCHEMA {identifier('_ado_work', '_ado_given')}"]
    for place, copy in request.tables().items():
        statements += [
            f"CREATE SCHEMA IF NOT EXISTS {identifier('_ado_work', copy[0])}",
            f"CREATE TABLE {identifier('_ado_work', *copy)} AS FROM {identifier(*place)}",
        ]
    open_database(work / "work.duckdb").close()  # Either version of DuckDB then reads it.
    _write(work, "copy", [*statements, f"CREATE TABLE {_COPIED} (done BOOLEAN)"])


def call(work: Path) -> None:
    """Make the call in the work file, and write the script by which the shell takes over what has changed."""
    request = Request.read(work / "request.json")
    database = request.database
    with mirror.mirrored(request, work / "work.duckdb") as con:
        before = mirror.contents(con)
        if mirror.Entry("TABLE", "_ado_given", "copied") not in before:
            return
        edited: set[mirror.Entry] = set()
        if request.call["function"] == "build":
            ado_duck.build(con, request.call["edges"], **request.options)
            result = f"FROM {identifier(database, 'main')}.ado_oracles() WHERE name = '{request.name}'"
        elif request.call["function"] == "drop":
            drop(con, request.name)
            result = f"SELECT '{request.name}' AS dropped"
        else:
            result, edited = _refresh(con, request)
        drops = mirror.keep_changes(con, request, before, edited)
    copies = [
        f"COPY FROM DATABASE _ado_work TO {identifier(database)} ({part})" for part in ("SCHEMA", "DATA")
    ]
    _write(work, "apply", [*drops, *copies, result])


def _refresh(con: Connection, request: Request) -> tuple[str, set[mirror.Entry]]:
    """Refresh, and return the query for the call's row and the tables that it may have edited in place."""
    place = con, request.database, request.name
    old, own = claims.read_info(*place), mirror.tables_of(con, request.name)
    row = ado_duck.refresh(con, request.name, request.call["edges"])
    row["seconds"] = round(row["seconds"], 3)
    result = "SELECT " + ", ".join(f"{sql.literal(value)} AS {identifier(key)}" for key, value in row.items())
    return result, own if claims.read_info(*place)["build_id"] != old["build_id"] else set()


def _write(work: Path, name: str, statements: list[str]) -> None:
    """Write a script for IMPORT DATABASE, which runs it in one transaction that any error or Ctrl-C rolls back."""
    folder = work / name
    folder.mkdir()
    (folder / "schema.sql").write_text("".join(f"{statement};\n" for statement in statements), "utf-8")
    (folder / "load.sql").touch()
    paths = {"file": sql.literal(str(work / "work.duckdb")), "folder": sql.literal(str(folder))}
    (work / f"{name}.sql").write_text(sql.render("shell:importing", **paths) + "\n", "utf-8")


def main(step: str, folder: str) -> None:
    """Run one step. An error is left for the shell to raise."""
    work = Path(folder)
    warnings.showwarning = lambda message, *_, **__: print(f"Warning: {message}", file=sys.stderr)
    try:
        {"prepare": prepare, "call": call}[step](work)
    except (AdoError, duckdb.Error) as error:
        (work / "request.json").unlink()  # That skips the next step.
        failing = sql.render("shell:failing", message=sql.literal(str(error)))
        (work / "apply.sql").write_text(failing + "\n", "utf-8")
