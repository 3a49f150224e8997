"""The input's edges one by one, for routes and points, where the Graph has only the lightest between two vertices."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, inverse, ranges
from ado_duck.core.execution.spilling import spilled

_VERTEX_COLUMNS = {"links": ("source", "target"), "lines": ("first_end", "last_end")}


@dataclass(frozen=True)
class Links:
    """The tables of the input's edges, which docs/format.md describes.

    A link is one direction of an edge. A closed one keeps its row, with an infinite weight, so that closing and
    opening edges changes no numbers.
    """

    # "links", and with coordinates "positions", "lines", and later "segments" and "balls". Each column is one
    # chunk. A stored oracle has only those that its questions have needed so far.
    tables: dict[str, pa.Table]
    edge_type: str | None  # the SQL type of the user's edge ids
    along_column: str | None
    line_column: str | None
    has_coordinates: bool
    # If the tables were taken over from an earlier oracle: the number that each of the graph's vertices has in them.
    earlier_numbers: Array | None = None
    # What is derived from the columns that no weight changes is shared with the links for other weights.
    lasting: dict[str, Any] = field(default_factory=dict)

    def columns(self, table: str, *names: str) -> list[Array]:
        """Return some columns of one of the tables, as `as_numpy` does."""
        return [as_numpy(self.tables[table][name]) for name in names]

    def with_columns(self, table: str, **columns: Array) -> "Links":
        """Return the same tables, with these columns replaced or added in one of them."""
        rows = self.tables[table]
        kept = dict(zip(rows.column_names, rows.columns, strict=True))
        return replace(self, tables=self.tables | {table: pa.table(kept | columns)})

    def spill(self, memory_limit: float) -> None:
        """Move the large tables out of memory, to make room for labels."""
        for table, rows in list(self.tables.items()):
            self.tables[table] = spilled(rows, memory_limit)

    def open_lines(self) -> Array:
        """Return the numbers, ascending, of the lines that some open link is on."""
        lines, weights = self.columns("links", "line", "weight")
        return np.flatnonzero(np.bincount(lines[(lines >= 0) & (weights < np.inf)]))

    def renumbered(self, order: Array) -> "Links":
        """Return the same tables, in which the graph's vertex order[i] is called i."""
        links = replace(self, earlier_numbers=None)
        if self.earlier_numbers is not None:
            order = self.earlier_numbers[order]
        vertices = np.arange(len(order), dtype=np.int32)
        if np.array_equal(order, vertices):
            return links
        number = np.append(inverse(order).view(np.int32), np.int32(-1))  # -1 stays -1.
        for table in self.tables.keys() & _VERTEX_COLUMNS:
            columns = {name: number[as_numpy(self.tables[table][name])] for name in _VERTEX_COLUMNS[table]}
            links = links.with_columns(table, **columns)
        if self.has_coordinates:
            links.tables["positions"] = (
                self.tables["positions"].take(order).set_column(0, "number", [vertices])
            )
        return links


def as_numpy(column: pa.ChunkedArray | pa.Array) -> Array:
    """Return a column without NULL as a read-only array, which is no copy if the column is one chunk of numbers.

    Arrow's to_numpy would import pandas, which takes longer than reading a small oracle.
    """
    if column.type == pa.bool_():
        return as_numpy(column.cast(pa.int8())).view(np.bool_)
    values = np.from_dlpack(one_chunk(column))
    values.flags.writeable = False  # Were only some read-only, numba would compile a kernel for each kind.
    return values


def one_chunk(column: pa.ChunkedArray | pa.Array) -> pa.Array:
    """Return a column as one array. Arrow's combine_chunks would copy even a single chunk."""
    if isinstance(column, pa.Array):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def numbered_table(**columns: Any) -> pa.Table:
    """Return a table of these columns, after a column `number` that counts the rows from 0."""
    count = len(next(iter(columns.values())))
    return pa.table({"number": np.arange(count, dtype=np.int32), **columns})


def turned_ranges(starts: Array, sizes: Array, is_turned: Array) -> Array:
    """Return the concatenation of range(start, start + size) for each pair, backwards where `is_turned`.

    >>> turned_ranges(np.array([5, 0]), np.array([2, 3]), np.array([False, True])).tolist()
    [5, 6, 2, 1, 0]
    """
    steps = ranges(np.zeros_like(sizes), sizes) * np.repeat(np.where(is_turned, -1, 1), sizes)
    return np.repeat(np.where(is_turned, starts + sizes - 1, starts), sizes) + steps
