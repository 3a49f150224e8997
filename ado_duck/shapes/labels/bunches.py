"""Bunches to and from tables, for both label shapes."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import FAR, Array, Bunches, offsets_of
from ado_duck.core.graphs.compressed_rows import distribute
from ado_duck.shapes.common.lists import check_range, list_columns, list_table
from ado_duck.shapes.shape import Reader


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
    return {"distance_type": "INTEGER" if bunches.distances.dtype == np.int32 else "DOUBLE"}


def bunch_table(bunches: Bunches, **more: Array) -> pa.Table:
    numbers = np.arange(len(bunches.offsets) - 1, dtype=np.int32)
    return list_table(
        bunches.offsets, {"hubs": bunches.hubs, "distances": bunches.distances, **more}, number=numbers
    )


def read_bunches(read: Reader, table: str, vertex_count: int) -> Bunches:
    offsets, hubs, distances = list_columns(
        read, table, vertex_count, hubs=(np.int32,), distances=(np.int32, np.float64)
    )
    check_range("hubs", hubs, 0, vertex_count - 1)
    check_range("distances", distances, 0, FAR // 2 if distances.dtype == np.int32 else np.inf)
    return Bunches(offsets, hubs.view(np.uint32), distances)
