"""How a graph differs from the one that an oracle was built on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core import id_types
from ado_duck.core.arrays import Array
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.sorting import pair_keys


class Changes(NamedTuple):
    """The differences between an old graph and a new one."""

    numbers: Array  # the old number of each vertex; -1 for a new one
    vertices_added: int
    vertices_removed: int
    added: int  # this and the next two count edges
    removed: int
    changed: int  # the edges whose weight changed

    @property
    def are_none(self) -> bool:
        """Whether the two graphs have the same vertices, edges and weights."""
        return not (
            self.vertices_added or self.vertices_removed or self.added or self.removed or self.changed
        )


def changes_between(old: Graph, new: Graph, find: Callable[[pa.Array], Array]) -> Changes:
    """Compare two graphs. `find` takes keys of the old graph's id type, and returns their old numbers or -1."""
    if id_types.has_integer_keys(old.id_type) == id_types.has_integer_keys(new.id_type):
        numbers = find(new.ids).astype(np.int64)
    else:
        places = pc.index_in(new.ids.cast("string"), old.ids.cast("string"))
        numbers = places.fill_null(-1).to_numpy().astype(np.int64)
    is_new = numbers < 0
    new_count = int(np.count_nonzero(is_new))
    # Both graphs' edges are compared by the new numbers, by which they are sorted or nearly so, and quickly merged.
    # Vertices that are gone are numbered after the others.
    renumbered = len(new.ids) + np.arange(len(old.ids), dtype=np.uint32)
    renumbered[numbers[~is_new]] = np.flatnonzero(~is_new)

    def edge_keys(a: Array, b: Array) -> Array:
        return pair_keys(a, b) if old.directed else pair_keys(np.minimum(a, b), np.maximum(a, b))

    old_keys = edge_keys(renumbered[old.sources], renumbered[old.targets])
    new_keys = edge_keys(new.sources, new.targets)
    before, after = old.weights, new.weights
    if not np.array_equal(old_keys, new_keys):  # where only weights change, the edges keep their order
        _, old_places, new_places = np.intersect1d(
            old_keys, new_keys, assume_unique=True, return_indices=True
        )
        before, after = before[old_places], after[new_places]
    return Changes(
        numbers,
        vertices_added=new_count,
        vertices_removed=len(old.ids) + new_count - len(new.ids),
        added=len(new.weights) - len(after),
        removed=len(old.weights) - len(before),
        changed=int(np.count_nonzero(before != after)),
    )
