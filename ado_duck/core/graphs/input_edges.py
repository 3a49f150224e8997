"""The input's edges one by one, for routes and points, where the Graph has only the lightest between two vertices."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, inverse, ranges

_VERTEX_COLUMNS = {"links": ("source", "target"), "segments": ("first_end", "last_end")}


@dataclass(frozen=True)
class Links:
    """The tables of the input's edges, which docs/format.md describes. A link is one open direction of an edge."""

    # Always "links". With coordinates also "positions" and "lines", and later "segments" and "balls".
    tables: dict[str, pa.Table]
    edge_type: str | None  # the SQL type of the user's edge ids
    along_column: str | None
    line_column: str | None

    @property
    def has_coordinates(self) -> bool:
        """Whether the vertices have positions."""
        return "positions" in self.tables

    def renumbered(self, order: Array) -> "Links":
        """Return the same tables, in which vertex order[i] is called i."""
        number, tables = inverse(order).view(np.int32), dict(self.tables)
        for table in tables.keys() & _VERTEX_COLUMNS:
            columns = {name: number[tables[table][name].to_numpy()] for name in _VERTEX_COLUMNS[table]}
            tables[table] = pa.table(
                {name: tables[table][name] for name in tables[table].column_names} | columns
            )
        if self.has_coordinates:
            tables["positions"] = tables["positions"].take(order).set_column(0, "number", [np.sort(number)])
        return replace(self, tables=tables)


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
