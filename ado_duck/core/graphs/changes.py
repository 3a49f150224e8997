"""How a graph differs from the one that an oracle was built on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core import id_types
from ado_duck.core.arrays import Array
from ado_duck.core.graphs.graph import Graph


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
    # New vertices are numbered after the old ones, so that the edges of both graphs can be compared.
    common_numbers = np.where(is_new, len(old.ids) + np.cumsum(is_new) - 1, numbers)

    def edge_keys(a: Array, b: Array) -> Array:
        return a << 32 | b if old.directed else np.minimum(a, b) << 32 | np.maximum(a, b)

    old_keys = edge_keys(old.sources.astype(np.int64), old.targets.astype(np.int64))
    new_keys = edge_keys(common_numbers[new.sources], common_numbers[new.targets])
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
