"""Open database files."""

import contextlib
import os
from typing import Any

import duckdb

from ado_duck.core.execution.job import is_watched
from ado_duck.core.sql import Connection


def open_database(
    database: str | os.PathLike[str], read_only: bool = False, config: dict[str, Any] | None = None
) -> Connection:
    """As duckdb.connect, but a new file gets the storage format that DuckDB 1.5 reads too."""
    path, config = os.fspath(database), config or {}
    is_file = path != "" and ":" not in os.path.splitdrive(path)[1].split(os.sep)[0]
    if is_file and not read_only and not os.path.exists(os.path.expanduser(path)):
        # Created apart, because all connections to one file must have the same configuration.
        duckdb.connect(path, config={"storage_compatibility_version": "v1.5.0", **config}).close()
    con = duckdb.connect(path, read_only=read_only, config=config)
    if not is_watched():
        with contextlib.suppress(duckdb.InvalidInputException):  # The configuration may be locked.
            con.execute("SET enable_progress_bar = false")  # Under `python -c` it would print into a pipe.
    return con
