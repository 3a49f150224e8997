"""What both label shapes share: bunches, and their tables."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import FAR, Array, Bunches, offsets_of
from ado_duck.core.graphs.compressed_rows import distribute
from ado_duck.shapes.common.lists import check_range, list_columns, list_table
from ado_duck.shapes.common.network import ArcSums, Network, PairSums, PathFinder
from ado_duck.shapes.common.reader import Reader
from ado_duck.shapes.shape import Shape


class WithBunches(Shape):
    """What both label shapes have: bunches, along whose entries a path is walked."""

    bunches: Bunches
    buckets = np.empty(0, np.uint32)  # of the bunches' hash tables; empty where hubs ascend

    def path_finder(self, network: Network, follows_labels: bool) -> PathFinder:
        if not follows_labels:
            return super().path_finder(network, follows_labels)
        from ado_duck.shapes.labels.paths import walking_finder

        return walking_finder(network, self.bunches, self.buckets)

    def path_summer(self, network: Network, sum_arcs: ArcSums) -> PairSums:
        from ado_duck.shapes.labels.path_sums import walking_summer

        return walking_summer(network, self.bunches, self.buckets, sum_arcs)


def two_sided(
    count: int, chosen: Sequence[Array], whole: Sequence[Array], inward: bool
) -> tuple[Bunches, Array]:
    """Labels for a rule that matches each end's chosen entries with all of the other's, by doubling every hub.

    Both lists of entries are an owner below `count`, a hub and a distance.
    """
    owners = np.concatenate([chosen[0], whole[0]]).astype(np.uint32)
    hubs = np.concatenate([2 * chosen[1] + inward, 2 * whole[1] + (not inward)]).astype(np.uint32)
    distances = np.concatenate([chosen[2], whole[2]], dtype=float)
    bunches = Bunches(
        offsets_of(np.bincount(owners, minlength=count)), np.empty_like(hubs), np.empty_like(distances)
    )
    distribute(owners, hubs, distances, bunches.offsets[:-1].copy(), *bunches[1:])
    return bunches, np.arange(count)


def sql_values_of(bunches: Bunches) -> dict[str, object]:
    """The blanks that the SQL of both shapes has."""
    return {"distance_type": "INTEGER" if bunches.distances.dtype == np.int32 else "DOUBLE"}


def bunch_table(bunches: Bunches, **more: Array) -> pa.Table:
    """The rows of a table of bunches. `more` has other columns with a value for each entry."""
    numbers = np.arange(len(bunches.offsets) - 1, dtype=np.int32)
    return list_table(
        bunches.offsets, {"hubs": bunches.hubs, "distances": bunches.distances, **more}, number=numbers
    )


def read_bunches(read: Reader, table: str, vertex_count: int) -> Bunches:
    """The reverse of `bunch_table`, with every hub and distance in range."""
    offsets, hubs, distances = list_columns(
        read, table, vertex_count, hubs=(np.int32,), distances=(np.int32, np.float64)
    )
    check_range("hubs", hubs, 0, vertex_count - 1)
    check_range("distances", distances, 0, FAR // 2 if distances.dtype == np.int32 else np.inf)
    return Bunches(offsets, hubs.view(np.uint32), distances)
