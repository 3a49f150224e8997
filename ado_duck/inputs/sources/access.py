"""Check which files a connection may touch. Python opens them, so DuckDB is asked first."""

import contextlib
import os

import duckdb

from ado_duck.core import sql
from ado_duck.core.sql import Connection
from ado_duck.errors import AdoError


class RefusedFile(AdoError):
    """A file that the connection's settings do not let it use."""


def check_access(con: Connection, path: str | os.PathLike[str], shown: object = None) -> None:
    """Raise unless DuckDB itself would open the file, which need not exist. `shown` stands for it in the error."""
    # After a link, `..` leads elsewhere than the text suggests, and a reader may go either way.
    places = {os.path.realpath(path), os.path.realpath(os.path.abspath(path))}
    # A cursor asks, as a refusal would abort the user's transaction.
    with contextlib.closing(con.cursor()) as cursor:
        for place in places:
            text = os.fsencode(place).decode(errors="replace")
            try:
                with contextlib.suppress(duckdb.IOException):  # The path is allowed, but is no valid pattern.
                    sql.rows(cursor, f"FROM glob({sql.literal(text)}) LIMIT 1")
            except duckdb.PermissionException as error:
                raise refused(os.fspath(path) if shown is None else shown, error) from None


def refused(name: object, error: duckdb.PermissionException) -> RefusedFile:
    """The error for a file that DuckDB has refused, with the settings that may be the cause."""
    return RefusedFile(
        f"This connection may not use {str(name)!r} ({str(error).splitlines()[0]}). Use a table, a path that it "
        "allows, or another connection: see its enable_external_access, allowed_paths, allowed_directories "
        "and disabled_filesystems."
    )
