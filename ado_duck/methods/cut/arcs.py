"""The weights of a hierarchy's arcs, from the leaves up, and the shortcuts among them that labels use.

Side 0 is for the paths up to ancestors. A directed graph also has side 1, for the paths down from them.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Shortcuts, ranges
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.cut.hierarchy import Hierarchy, find_arc
from ado_duck.methods.cut.parts import Parts
from ado_duck.shapes.cut.tree import Tree


class Arcs(NamedTuple):
    """What the weights make of the hierarchy's arcs, indexed [side, arc]."""

    weights: Array  # of the shortest way through lower vertices only
    middles: Array  # the highest inner vertex of that way; -1 for an edge
    is_used: Array  # by the label of its lower end


def edge_weights(hierarchy: Hierarchy, graph: Graph) -> Array | None:
    """Return the weight of each arc's edge as [side, arc], or None if the hierarchy lacks one of the edges."""
    weights = np.full((2 if graph.directed else 1, len(hierarchy.targets)), np.inf)
    return weights if _place_edges(hierarchy, graph.sources, graph.targets, graph.weights, weights) else None


def weighed_arcs(hierarchy: Hierarchy, edges: Array, parts: Parts, job: Job) -> Arcs:
    """Return every arc with its final weight and middle. It writes in `edges`, which are from `edge_weights`."""
    arcs = Arcs(edges, np.full(edges.shape, -1, np.int32), np.zeros(edges.shape, np.bool_))

    def shorten(vertices: Array) -> None:
        _shorten_arcs(hierarchy, vertices, np.empty(parts.height, np.uint64), arcs)

    parts.on_branches("weighing shortcuts", shorten, job)
    shorten(parts.trunk)
    return arcs


def reweighed_arcs(
    tree: Tree, hierarchy: Hierarchy, edges: Array, old: Arcs, reached: Array
) -> tuple[Arcs, Array]:
    """Return the arcs after some edges have changed, and whether each vertex has an arc with another weight.

    `reached` lists, ascending, the lower ends of those edges and all their ancestors. No other arc can change.
    """
    arcs = Arcs(*(column.copy() for column in old))
    counts = np.diff(hierarchy.offsets)[reached]
    theirs = ranges(hierarchy.offsets[reached], counts)
    arcs.weights[:, theirs], arcs.middles[:, theirs] = edges[:, theirs], -1
    _shorten_arcs(hierarchy, reached, np.empty(tree.height, np.uint64), arcs)
    has_changed = np.zeros(len(tree.depth), np.bool_)
    has_changed[
        np.repeat(reached, counts)[(arcs.weights[:, theirs] != old.weights[:, theirs]).any(axis=0)]
    ] = True
    return arcs, has_changed


def used_shortcuts(hierarchy: Hierarchy, arcs: Arcs) -> Shortcuts:
    """Return the shortcuts that labels use, and the halves that those unpack to."""
    arcs = arcs._replace(is_used=arcs.is_used.copy())
    count = _mark_halves(hierarchy, arcs)
    shortcuts = Shortcuts(*(np.empty(count, column.dtype) for column in Shortcuts.none()))
    _list_shortcuts(hierarchy, arcs, shortcuts)
    return shortcuts


@kernel
def _place_edges(hierarchy: Hierarchy, sources: Array, targets: Array, weights: Array, placed: Array) -> bool:
    """Give each edge's weight to its arc. Return whether every edge has an arc."""
    for edge in range(len(weights)):
        source, target = sources[edge], targets[edge]
        arc = find_arc(hierarchy, max(source, target), min(source, target))
        if arc < 0:
            return False
        side = len(placed) - 1 if source < target else 0
        placed[side, arc] = weights[edge]
    return True


@kernel
def _shorten_arcs(hierarchy: Hierarchy, vertices: Array, arc_to: Array, arcs: Arcs) -> None:
    """Shorten the arcs of some vertices, from the last to the first, by their triangles with lower vertices.

    `arc_to` is scratch space for the current vertex's arc to each depth.
    """
    sides = len(arcs.weights)
    for i in range(len(vertices) - 1, -1, -1):
        vertex = vertices[i]
        for arc in range(hierarchy.offsets[vertex], hierarchy.offsets[vertex + 1]):
            arc_to[hierarchy.depths[arc]] = arc
        for side in range(sides):
            weights, middles = arcs.weights[side], arcs.middles[side]
            # A tie goes to the lowest middle. Its halves cannot meet, so zero weights unpack to no loops.
            for lower in range(
                hierarchy.lower_offsets[vertex + 1] - 1, hierarchy.lower_offsets[vertex] - 1, -1
            ):
                middle, down = hierarchy.lower_sources[lower], hierarchy.lower_arcs[lower]
                first_half = arcs.weights[sides - 1 - side, down]
                onward = slice(hierarchy.offsets[middle], down)
                depths, second_halves = hierarchy.depths[onward], weights[onward]
                for j in range(len(depths)):
                    shortened = arc_to[depths[j]]
                    if first_half + second_halves[j] < weights[shortened]:
                        weights[shortened], middles[shortened] = first_half + second_halves[j], middle


@kernel
def _mark_halves(hierarchy: Hierarchy, arcs: Arcs) -> int:
    """Mark the halves of every used shortcut as used, and unmark the edges. Return the number of used shortcuts."""
    sides, count = len(arcs.weights), 0
    for vertex in range(len(hierarchy.offsets) - 1):
        for side in range(sides):
            for arc in range(hierarchy.offsets[vertex], hierarchy.offsets[vertex + 1]):
                middle = arcs.middles[side, arc]
                arcs.is_used[side, arc] &= middle >= 0
                if arcs.is_used[side, arc]:
                    arcs.is_used[sides - 1 - side, find_arc(hierarchy, middle, vertex)] = True
                    arcs.is_used[side, find_arc(hierarchy, middle, hierarchy.targets[arc])] = True
                    count += 1
    return count


@kernel
def _list_shortcuts(hierarchy: Hierarchy, arcs: Arcs, shortcuts: Shortcuts) -> None:
    """Write the used shortcuts, sorted. In an undirected graph each appears once, from its higher end."""
    down, count = len(arcs.weights) - 1, 0
    for vertex in range(len(hierarchy.offsets) - 1):
        for arc in range(hierarchy.offsets[vertex], hierarchy.offsets[vertex + down]):
            count = _append_if_used(shortcuts, count, vertex, hierarchy.targets[arc], arcs, 0, arc)
        for lower in range(hierarchy.lower_offsets[vertex], hierarchy.lower_offsets[vertex + 1]):
            target, arc = hierarchy.lower_sources[lower], hierarchy.lower_arcs[lower]
            count = _append_if_used(shortcuts, count, vertex, target, arcs, down, arc)


@inlined
def _append_if_used(
    shortcuts: Shortcuts, count: int, source: int, target: int, arcs: Arcs, side: int, arc: int
) -> int:
    """Write an arc as shortcut number `count` if it is used. Return the new count."""
    if not arcs.is_used[side, arc]:
        return count
    shortcuts.sources[count], shortcuts.targets[count] = source, target
    shortcuts.weights[count], shortcuts.middles[count] = arcs.weights[side, arc], arcs.middles[side, arc]
    return count + 1
