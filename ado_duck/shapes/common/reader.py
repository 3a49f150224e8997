"""How a shape reads its tables, wherever they are kept."""

from typing import Any, Protocol

import pyarrow as pa


class Damaged(Exception):
    """The stored tables are not as they were written."""


class Reader(Protocol):
    """The tables of one oracle, whose rows are checked as they are read."""

    info: dict[str, Any]
    is_whole: bool  # The shape is to be stored again, and so needs what no lookup does.

    def has(self, table: str, column: str = "number") -> bool:
        """Whether a table was written, with this column. It cannot tell in format 1."""

    def __call__(self, table: str, *columns: str) -> pa.Table:
        """The table's keys and these columns, sorted by the keys."""
