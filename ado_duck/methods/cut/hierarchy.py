"""Find the arcs that result from contracting a tree's vertices from the leaves up, whatever the weights are.

This is the hierarchy of Dibbelt, Strasser and Wagner's customizable contraction hierarchies.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Adjacency, Array, offsets_of
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.compressed_rows import distribute, one_way
from ado_duck.shapes.cut.tree import Tree

_USUAL_ARCS = 8  # for each vertex and edge, at most. Pages that are never written cost nothing.


class Hierarchy(NamedTuple):
    """The arcs from each vertex up to some of its ancestors, as compressed rows by source and by target.

    Any two targets of one vertex have an arc between them too.
    """

    offsets: Array
    targets: Array  # ascending for each vertex
    depths: Array  # of the targets
    lower_offsets: Array  # the same arcs by target
    lower_sources: Array  # ascending for each target
    lower_arcs: Array  # the place of each in `targets`


class _Children(NamedTuple):
    """A linked list for each vertex, of the vertices whose lowest target it is. -1 ends a list."""

    first: Array
    following: Array


def contract_tree(tree: Tree, sources: Array, targets: Array) -> Hierarchy:
    """Return the hierarchy of some edges. Each is given by the tree's numbers, and joins a vertex to an ancestor."""
    n = len(tree.depth)
    edges = one_way(n, np.maximum(sources, targets), np.minimum(sources, targets), np.zeros(len(sources)))
    room = _USUAL_ARCS * (n + len(sources))
    while True:
        offsets, buffer = np.full(n + 1, room), np.empty(room, np.uint32)
        first_child, next_child, seen_by = np.full((3, n), -1, np.int32)
        if _fill_in(edges, tree.depth, _Children(first_child, next_child), seen_by, offsets, buffer):
            break
        room *= 4
    upper, offsets = buffer[offsets[0] :].copy(), offsets - offsets[0]
    del buffer, edges

    lower_offsets = offsets_of(np.bincount(upper, minlength=n))
    lower_sources, lower_arcs = np.empty_like(upper), np.empty(len(upper), np.int64)
    arc_sources = np.repeat(np.arange(n, dtype=np.uint32), np.diff(offsets))
    distribute(
        upper, arc_sources, np.arange(len(upper)), lower_offsets[:-1].copy(), lower_sources, lower_arcs
    )
    depths = tree.depth[upper].astype(np.uint32)
    return Hierarchy(offsets, upper, depths, lower_offsets, lower_sources, lower_arcs)


@inlined
def find_arc(hierarchy: Hierarchy, source: int, target: int) -> int:
    """Return the arc from a vertex up to an ancestor, or -1 if there is none."""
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
    edges: Adjacency, depth: Array, children: _Children, seen_by: Array, offsets: Array, targets: Array
) -> bool:
    """Write each vertex's row of arcs, from the last vertex to the first and from the end of `targets` backwards.

    A row is the union of the vertex's upward edges and its children's rows. So a vertex hands its arcs on only to
    its lowest target, which is enough to link all its targets in the end. Returns False if it runs out of room.
    """
    for vertex in range(len(seen_by) - 1, -1, -1):
        stop = offsets[vertex + 1]
        if stop < depth[vertex]:  # No vertex has more arcs than ancestors.
            return False
        seen_by[vertex] = vertex
        own = edges.targets[edges.offsets[vertex] : edges.offsets[vertex + 1]]
        first = _merge_into_row(own, vertex, seen_by, targets, stop, stop)
        child = children.first[vertex]
        while child >= 0:
            inherited = targets[offsets[child] : offsets[child + 1]]
            first = _merge_into_row(inherited, vertex, seen_by, targets, first, stop)
            child = children.following[child]
        offsets[vertex] = first
        if first < stop:
            lowest = targets[stop - 1]
            children.following[vertex] = children.first[lowest]
            children.first[lowest] = vertex
    return True


@inlined
def _merge_into_row(added: Array, vertex: int, seen_by: Array, targets: Array, first: int, stop: int) -> int:
    """Insert what a vertex's sorted row targets[first:stop] lacks of `added`. Return the row's new start."""
    for i in range(len(added) - 1, -1, -1):
        target = added[i]
        if seen_by[target] != vertex:
            seen_by[target] = vertex
            first -= 1
            place = first
            while place + 1 < stop and targets[place + 1] < target:
                targets[place] = targets[place + 1]
                place += 1
            targets[place] = target
    return first
