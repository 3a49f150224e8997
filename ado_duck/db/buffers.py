"""DuckDB's buffers, which it gives up, or moves to disk, only when its memory_limit is lowered."""

import contextlib
import math
import threading

import duckdb

from ado_duck.core import sql
from ado_duck.core.sql import Connection

_WORKING_BYTES = 2**25  # that each of DuckDB's threads needs to work at all

_setting = threading.RLock()
_confined: list["Buffers"] = []


class Buffers:
    """The buffers of one database. Call `restore` when done with them."""

    def __init__(self, cursor: Connection, threads: int) -> None:
        """The cursor must serve nothing else."""
        self._cursor, self._least = cursor, threads * _WORKING_BYTES
        self._lowered = self._replaced = math.inf  # the limit that it has set, and the one to put back

    @property
    def is_confined(self) -> bool:
        """Whether their limit is below the user's."""
        return self in _confined

    def users_limit(self) -> float:
        """Return memory_limit as the user has set it, even while some job has lowered it."""
        with _setting:
            limit = sql.memory_limit(self._cursor)
            for other in _confined[::-1]:
                limit = other._replaced if other._lowered == limit else limit
            return limit

    def size(self) -> float:
        """Return the bytes that they take."""
        with _setting:
            return float(sql.value(self._cursor, "sum(memory_usage_bytes) FROM duckdb_memory()"))

    def spare(self) -> float:
        """Return the bytes that DuckDB could do without."""
        return max(self.size() - self._least, 0)

    def shed(self) -> None:
        """Make DuckDB give up what it can, and leave it free to take more again."""
        with _setting:
            if self.spare():
                self.confine(0)
                self.restore()

    def confine(self, size: float) -> None:
        """Keep them within about so many bytes until `restore`, or within the least that DuckDB needs."""
        # DuckDB refuses if its settings are locked, or if a query is using the buffers.
        with _setting, contextlib.suppress(duckdb.Error):
            size, current = max(size, self._least), sql.memory_limit(self._cursor)
            if size < current:
                self._cursor.execute(f"SET memory_limit = '{size:.0f}B'")
                if not self.is_confined:
                    self._replaced = current
                    _confined.append(self)
                self._lowered = sql.memory_limit(self._cursor)

    def restore(self) -> None:
        """Put the earlier limit back. If another job has lowered it further, that one will."""
        with _setting, contextlib.suppress(duckdb.Error):  # A failure may have closed the database.
            if not self.is_confined:
                return
            _confined.remove(self)
            if sql.memory_limit(self._cursor) == self._lowered:
                self._cursor.execute(f"SET memory_limit = '{_least_showing_as(self._replaced)}'")
                return
            for other in _confined:
                if other._replaced == self._lowered:
                    other._replaced = self._replaced


def _least_showing_as(limit: float) -> str:
    """Return the least memory_limit that DuckDB shows as this one. It tells a limit only rounded down."""
    if limit >= 2**63:
        return "-1"
    step = 1024 ** max((int(limit).bit_length() - 1) // 10 - 1, 0)  # the unit below the one shown
    return f"{math.ceil(limit / step) * step}B"
