"""What every method ends in."""

from typing import NamedTuple, Protocol

import pyarrow as pa

from ado_duck.arrays import Array


class Shape(Protocol):
    """An oracle's arrays, over vertices numbered from 0. Its SQL is in the folder sql/<name>.

    Its class has `from_tables(read, vertex_count)`, the reverse of `tables`, which raises Damaged rather than
    let a kernel read out of bounds.
    """

    name: str
    entries: int
    sql_values: dict[str, object]  # for the blanks in its SQL

    def distances(self, sources: Array, targets: Array) -> Array:
        """Takes int32 vertex numbers; -1 gives NaN. Safe on several threads."""

    def tables(self) -> dict[str, pa.Table]:
        """The rows to store, by table name."""


class Reader(Protocol):
    def __call__(self, table: str, *columns: str, keys: int = 1) -> pa.Table:
        """These columns or expressions, sorted by the first `keys` of them, which are integers."""


class Damaged(Exception):
    """The stored tables are not as they were written."""


class Built(NamedTuple):
    shape: Shape
    order: Array  # the graph's vertex for each of the shape's numbers
    stretch: float | None
    k: int | None
