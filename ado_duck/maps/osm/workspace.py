"""What the steps of reading a map share: a database and a folder of their own, and the job's memory and progress."""

import contextlib
import errno
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection
from ado_duck.errors import AdoError, too_large
from ado_duck.maps.profiles import CLOSED, LOCAL, OPEN, Profile

BATCH = 2**16  # the items that a step handles at a time, which bounds its temporary arrays

_MOST_THREADS = 4  # The statements are short, and each further thread would only add its buffers.
_LEAST_MEMORY = 2**28  # the bytes for each thread that DuckDB needs to work at all
_DATABASE_SHARE = 1 / 8  # of the job's memory. The database holds tag sets and restrictions, but no streets.
_SMALLER_MAP = "cut out a smaller area, as `osmium extract` does"
# libosmium and DuckDB give the system's error only as text. The last two are their own checks of the free space.
_DISK_FULL = (os.strerror(errno.ENOSPC), "quota exceeded", "Not enough space", "max_temp_directory_size")


class Workspace:
    """A database that runs the sections of sql/osm.sql for one profile, with a scratch folder and the job."""

    def __init__(self, con: Connection, scratch: Path, profile: Profile, job: Job) -> None:
        self.con, self.scratch, self.profile, self.job = con, scratch, profile, job
        settings = {name: f"'{number}'::DOUBLE" for name, number in profile["setting"].items()}
        access = {"closed": CLOSED, "local": LOCAL, "open": OPEN}
        self._blanks: dict[str, object] = {**settings, **access, "seconds": sql.render("osm:seconds")}

    def run(self, section: str, **blanks: object) -> None:
        """Run the statements of a section. A blank may be an Arrow table."""
        with self._rendered(section, blanks) as statements:
            self.con.execute(statements)

    def query(self, section: str, **blanks: object) -> pa.Table:
        """Return the rows of a section's query. A blank may be an Arrow table."""
        with self._rendered(section, blanks) as query:
            return sql.arrow(self.con, query)

    def batches(self, stage: str, count: int) -> Iterator[slice]:
        """Yield the slices of range(count) in turn, and report them as the progress of a stage."""
        for start in range(0, count, BATCH):
            self.job.report(stage, start, count)
            yield slice(start, min(start + BATCH, count))

    def check_room(self, size: float, need: str, margin: float = 1) -> None:
        """Refuse the map unless `size` bytes, or that over `margin`, fit. `need` is the sentence up to the size."""
        if self.job.reserved + size / margin > self.job.memory:
            raise too_large(need, self.job.reserved + size, self.job.memory, _SMALLER_MAP)

    @contextlib.contextmanager
    def _rendered(self, section: str, blanks: dict[str, object]) -> Iterator[str]:
        """Yield the text of a section, while the Arrow tables among its blanks are views."""
        with contextlib.ExitStack() as views:
            texts = {
                name: views.enter_context(sql.as_view(self.con, value))
                if isinstance(value, pa.Table)
                else value
                for name, value in blanks.items()
            }
            yield sql.render(f"osm:{section}", **self._blanks, **texts)


@contextlib.contextmanager
def open_workspace(profile: Profile, job: Job) -> Iterator[Workspace]:
    """Yield a workspace, and remove it afterwards. A lack of memory or disk in it becomes a clear error."""
    threads = min(job.threads, _MOST_THREADS)
    memory = int(max(min(job.memory, 2**60) * _DATABASE_SHARE, _LEAST_MEMORY * threads))
    config: dict[str, Any] = {
        "threads": threads,
        "memory_limit": f"{memory}B",
        "enable_external_file_cache": False,  # One file is written again and again.
    }
    try:
        with (
            tempfile.TemporaryDirectory(prefix="ado_duck", ignore_cleanup_errors=True) as scratch,
            contextlib.closing(duckdb.connect(config=config | {"temp_directory": scratch})) as con,
        ):
            con.execute("SET enable_progress_bar = false")
            yield Workspace(con, Path(scratch), profile, job)
    except (OSError, RuntimeError, duckdb.Error) as error:
        if is_disk_full(error):
            raise AdoError(
                f"There is no room left in {tempfile.gettempdir()}, where reading a map keeps its scratch files. "
                "Free some space there, or set the environment variable TMPDIR to a folder on another disk."
            ) from None
        if isinstance(error, duckdb.OutOfMemoryException):
            need = "The map's tags and turn restrictions need more than"
            raise too_large(need, memory / _DATABASE_SHARE, job.memory, _SMALLER_MAP) from None
        raise


def is_disk_full(error: Exception) -> bool:
    """Return whether an error of Python, libosmium or DuckDB says that a disk is full."""
    return any(words in str(error) for words in _DISK_FULL)
