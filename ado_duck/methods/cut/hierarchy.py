"""The arcs that contracting a tree's vertices from the leaves up leaves, whatever the weights are.

This is the hierarchy of Dibbelt, Strasser and Wagner's customizable contraction hierarchies.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.compressed_rows import distribute, one_way
from ado_duck.shapes.cut.tree import Tree


class Hierarchy(NamedTuple):
    """An arc leads up from a vertex to an ancestor. Any two targets of one vertex have an arc between them too."""

    offsets: Array
    targets: Array  # ascending for each vertex
    depths: Array  # of the targets
    lower_offsets: Array  # the same arcs by target
    lower_sources: Array  # ascending for each target
    lower_arcs: Array


def contracted(tree: Tree, sources: Array, targets: Array) -> Hierarchy:
    """Each edge, given by the tree's numbers, must join a vertex to one of its ancestors."""
    n = len(tree.depth)
    edges = one_way(n, np.maximum(sources, targets), np.minimum(sources, targets), np.zeros(len(sources)))
    # No vertex has more arcs than ancestors, and pages that are never written cost nothing.
    offsets, room = np.full(n + 1, tree.entries), np.empty(tree.entries, np.uint32)
    heir, next_heir, seen = np.full((3, n), -1, np.int32)
    _fill_in(edges.offsets, edges.targets, heir, next_heir, seen, offsets, room)
    above, offsets = room[offsets[0] :].copy(), offsets - offsets[0]

    lower_offsets = offsets_of(np.bincount(above, minlength=n))
    lower = np.empty_like(above), np.empty(len(above), np.int64)
    owners = np.repeat(np.arange(n, dtype=np.uint32), np.diff(offsets))
    distribute(above, owners, np.arange(len(above)), lower_offsets[:-1].copy(), *lower)
    return Hierarchy(offsets, above, tree.depth[above].astype(np.uint32), lower_offsets, *lower)


@inlined
def find_arc(hierarchy: Hierarchy, source: int, target: int) -> int:
    """-1 if there is none."""
    low, high = hierarchy.offsets[source], hierarchy.offsets[source + 1]
    while low < high:
        middle = (low + high) >> 1
        if hierarchy.targets[middle] < target:
            low = middle + 1
        else:
            high = middle
    return low if low < hierarchy.offsets[source + 1] and hierarchy.targets[low] == target else -1


@kernel
def _fill_in(
    rows: Array, upward: Array, heir: Array, next_heir: Array, seen: Array, offsets: Array, targets: Array
) -> None:
    """A vertex hands its other arcs on to its lowest target, which is enough to link them all in the end."""
    for vertex in range(len(seen) - 1, -1, -1):
        first = stop = offsets[vertex + 1]
        seen[vertex], below, given = vertex, heir[vertex], upward[rows[vertex] : rows[vertex + 1]]
        while True:
            for i in range(len(given) - 1, -1, -1):
                target = given[i]
                if seen[target] != vertex:
                    seen[target] = vertex
                    first -= 1
                    place = first
                    while place + 1 < stop and targets[place + 1] < target:
                        targets[place] = targets[place + 1]
                        place += 1
                    targets[place] = target
            if below < 0:
                break
            below, given = next_heir[below], targets[offsets[below] : offsets[below + 1]]
        offsets[vertex] = first
        if first < stop:
            next_heir[vertex], heir[targets[stop - 1]] = heir[targets[stop - 1]], vertex
