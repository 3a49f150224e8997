"""The matrix shape: a stored answer for every pair."""

from typing import Self

import numpy as np
import pyarrow as pa

from ado_duck.algorithms.triangle import fold_rows, look_up
from ado_duck.arrays import Array, Bunches
from ado_duck.errors import too_large
from ado_duck.job import Job
from ado_duck.oracles.lists import check_range, list_columns, list_table
from ado_duck.oracles.shape import Damaged, Reader

# Entries in a stored row. A join copies a whole list for each pair, and hashes a row for each list.
BLOCK = 16


class Matrix:
    """Answers in O(1), from the lower triangle."""

    name = "matrix"
    hub_count = 0

    def __init__(self, triangle: Array) -> None:
        self.triangle = triangle
        self.entries = len(triangle)
        self.sql_values: dict[str, object] = {"block": BLOCK}

    @classmethod
    def of(cls, rows: Array, job: Job) -> Self:
        """From n × n estimates, of which each pair keeps the lesser."""
        triangle = np.empty(_pair_count(len(rows)))
        job.split(len(rows), lambda first, stop, _: fold_rows(rows, first, stop, triangle), most=256)
        return cls(triangle)

    def distances(self, sources: Array, targets: Array) -> Array:
        out = np.empty(len(sources))
        look_up(self.triangle, sources, targets, out)
        return out

    def labels(self, vertices: Array, inward: bool) -> tuple[Bunches, Array]:
        raise NotImplementedError

    def tables(self) -> dict[str, pa.Table]:
        offsets = _block_offsets(self.entries)
        numbers = np.arange(len(offsets) - 1, dtype=np.int32)
        return {"matrix": list_table(offsets, {"distances": self.triangle}, number=numbers)}

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        if _pair_count(vertex_count) != read.info["entries"]:
            raise Damaged("the matrix has another size than the vertices need")
        expected = _block_offsets(_pair_count(vertex_count))
        offsets, triangle = list_columns(read, "matrix", len(expected) - 1, distances=(np.float64,))
        if not np.array_equal(offsets, expected):
            raise Damaged("a block of the matrix has changed its length")
        check_range("distances", triangle, 0, np.inf)
        return cls(triangle)


def check_room(n: int, job: Job) -> None:
    """Refuse a build whose n × n estimates and triangle would not fit in memory."""
    needed = job.reserved + 8 * (n * n + _pair_count(n))
    if needed > job.memory:
        advice = "use method 'pruned', or 'baswana_kavitha' at stretch 3, which store no matrix"
        raise too_large(f"A matrix for {n:,} vertices needs", needed, job.memory, advice)


def _pair_count(vertex_count: int) -> int:
    return vertex_count * (vertex_count + 1) // 2


def _block_offsets(entries: int) -> Array:
    return np.append(np.arange(0, entries, BLOCK), entries)
