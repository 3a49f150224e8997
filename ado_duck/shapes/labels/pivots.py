"""The shape pivot_labels."""

from typing import Self

import numpy as np
import pyarrow as pa

from ado_duck.core.algorithms.levels import Pivots
from ado_duck.core.arrays import Array, Bunches, ranges
from ado_duck.shapes.common.lists import check_range, list_columns
from ado_duck.shapes.common.reader import Damaged, Reader
from ado_duck.shapes.labels.bunches import WithBunches, bunch_table, read_bunches, sql_values_of, two_sided
from ado_duck.shapes.labels.distances import best_pivot, hash_bunches
from ado_duck.shapes.labels.layout import PIVOT_LABELS


class PivotLabels(WithBunches):
    """Answers in O(k), by looking for each end's pivots in the other's bunch."""

    layout = PIVOT_LABELS

    def __init__(self, bunches: Bunches, pivots: Pivots, parents: Array | None = None) -> None:
        """`parents` has one for each entry. They are only stored, as the tree cover."""
        self.bunches, self.pivots = bunches, pivots
        self.entries = len(bunches.hubs)
        self.hub_count = 2 * len(pivots.centres)
        self.sql_values = sql_values_of(bunches) | {"has_cover": parents is not None, "in_bunches": "bunches"}
        self._lists = {} if parents is None else {"parents": parents}
        if parents is not None:  # They are regrouped just as the distances are.
            hash_bunches(Bunches(bunches.offsets, bunches.hubs.copy(), parents))
        self.buckets = hash_bunches(bunches)

    def distances(self, sources: Array, targets: Array) -> Array:
        out = np.empty(len(sources))
        best_pivot(self.bunches, self.buckets, self.pivots, sources, targets, out)
        return out

    def labels(self, vertices: Array, inward: bool) -> tuple[Bunches, Array]:
        centres = self.pivots.centres[vertices]
        # A pivot of several levels counts once.
        owners, levels = np.nonzero((centres >= 0) & (np.diff(centres, axis=1, append=-1) != 0))
        pivots = owners, *(column[vertices[owners], levels] for column in self.pivots)
        offsets, hubs, distances = self.bunches
        sizes = offsets[vertices + 1] - offsets[vertices]
        entries = ranges(offsets[vertices], sizes)
        bunches = np.repeat(np.arange(len(vertices)), sizes), hubs[entries], distances[entries]
        return two_sided(len(vertices), pivots, bunches, inward)

    def tables(self) -> dict[str, pa.Table]:
        return {"bunches": bunch_table(self.bunches, **self._lists), "pivots": pivot_table(self.pivots)}

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        offsets, centres, distances = list_columns(
            read, "pivots", vertex_count, hubs=(np.int32,), distances=(np.float64,)
        )
        k = int(offsets[1]) if vertex_count else 1
        if np.any(np.diff(offsets) != k):
            raise Damaged("the vertices have different numbers of pivots")
        check_range("pivots", centres, -1, vertex_count - 1)
        check_range("distances", distances, 0, np.inf)
        pivots = Pivots(centres.reshape(vertex_count, k), distances.reshape(vertex_count, k))
        bunches, parents = read_bunches(read, "bunches", vertex_count), None
        if read.is_whole and read.info["has_cover"]:
            offsets, parents = list_columns(read, "bunches", vertex_count, parents=(np.int32,))
            if not np.array_equal(offsets, bunches.offsets):
                raise Damaged("hubs and parents differ in length")
        return cls(bunches, pivots, parents)


def pivot_table(pivots: Pivots) -> pa.Table:
    """The rows of the table pivots: each vertex's pivot of each level, as a bunch."""
    n, k = pivots.centres.shape
    return bunch_table(Bunches(k * np.arange(n + 1), *(column.ravel() for column in pivots)))
