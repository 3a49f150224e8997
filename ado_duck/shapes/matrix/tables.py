"""The matrix's arrays and tables."""

from typing import Self

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job
from ado_duck.shapes.common.lists import check_range, list_columns, list_table
from ado_duck.shapes.common.reader import Damaged, Reader
from ado_duck.shapes.matrix.distances import fold_rows, look_up
from ado_duck.shapes.matrix.layout import BLOCK, MATRIX
from ado_duck.shapes.shape import Shape


class Matrix(Shape):
    """Answers in O(1), from the lower triangle."""

    layout = MATRIX

    def __init__(self, triangle: Array) -> None:
        self.triangle = triangle
        self.entries = len(triangle)
        self.sql_values = {"block": BLOCK}

    @classmethod
    def of(cls, rows: Array, job: Job) -> Self:
        """The matrix of n × n estimates, of which each pair keeps the lesser."""
        triangle = np.empty(pair_count(len(rows)))
        job.split(len(rows), lambda first, stop, _: fold_rows(rows, first, stop, triangle), most=256)
        return cls(triangle)

    def distances(self, sources: Array, targets: Array) -> Array:
        out = np.empty(len(sources))
        look_up(self.triangle, sources, targets, out)
        return out

    def tables(self) -> dict[str, pa.Table]:
        offsets = _block_offsets(self.entries)
        numbers = np.arange(len(offsets) - 1, dtype=np.int32)
        return {"matrix": list_table(offsets, {"distances": self.triangle}, number=numbers)}

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        if pair_count(vertex_count) != read.info["entries"]:
            raise Damaged("the matrix has another size than the vertices need")
        expected = _block_offsets(pair_count(vertex_count))
        offsets, triangle = list_columns(read, "matrix", len(expected) - 1, distances=(np.float64,))
        if not np.array_equal(offsets, expected):
            raise Damaged("a block of the matrix has changed its length")
        check_range("distances", triangle, 0, np.inf)
        return cls(triangle)


def pair_count(vertex_count: int) -> int:
    """The number of entries in the lower triangle, with its diagonal."""
    return vertex_count * (vertex_count + 1) // 2


def _block_offsets(entries: int) -> Array:
    return np.append(np.arange(0, entries, BLOCK), entries)
