"""A distance matrix, whatever it is read from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.inputs.cells import integers

_BLOCK_CELLS = 1 << 16


@dataclass(frozen=True)
class DistanceMatrix:
    """A square matrix that is never held whole, but read in passes, a block of rows at a time."""

    name: str | None  # the file's absolute path
    size: int
    read: Callable[[], Iterator[Array]]  # one pass: blocks of whole rows as float64, unchecked
    first_id: int = 0
    labels: Sequence[str] = ()  # in place of counted ids
    has_late_labels: bool = False  # they are in an id column, and arrive during the first pass
    is_transposed: bool = False  # `read` gives the columns

    def has_text_ids(self) -> bool:
        """Whether the ids are text and not integers. This takes a pass if the labels come late."""
        if self.has_late_labels and not self.labels:
            for _ in self.read():
                pass
        return integers(pa.array(self.labels, pa.string())) is None

    def ids(self) -> pa.Array:
        """The id of each row. Call it after a pass, as the labels may come late."""
        if not self.labels:
            return pa.array(np.arange(self.size, dtype=np.int64) + self.first_id)
        texts = pa.array(self.labels, pa.string())
        return integers(texts) or texts

    def label(self, row: int) -> str:
        """A row's id, as a message shows it."""
        return repr(self.labels[row]) if len(self.labels) == self.size else str(row + self.first_id)

    def cell(self, row: int, column: int) -> str:
        """The place of a cell that `read` gave, as a message shows it."""
        if self.is_transposed:
            row, column = column, row
        return f"row {self.label(row)}, column {self.label(column)}"

    def message(self, problem: str) -> str:
        """The problem, after the name of the file if there is one."""
        return f"{self.name}: {problem}" if self.name else problem

    def error(self, problem: str) -> AdoError:
        """The error for a problem with this matrix."""
        return AdoError(self.message(problem))


def block_rows(size: int) -> int:
    """How many rows to handle at once: enough to keep Python's share small, and few enough for the cache."""
    return max(1, _BLOCK_CELLS // max(size, 1))


def row_ranges(size: int) -> Iterator[slice]:
    """The slices that divide a matrix of this size into blocks of rows."""
    step = block_rows(size)
    return (slice(first, min(first + step, size)) for first in range(0, size, step))
