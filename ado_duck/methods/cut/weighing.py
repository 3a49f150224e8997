"""From weights to labels in two sweeps and no search: the arcs' weights upwards, and then the labels downwards.

Side 0 is for the ways up to ancestors. A directed graph has side 1 too, for the ways down from them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Shortcuts
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.cut.hierarchy import Hierarchy, find_arc
from ado_duck.shapes.cut import LONGEST, NO_WAY
from ado_duck.shapes.cut.tree import Tree

_CHUNK = 4096  # vertices


class _Arcs(NamedTuple):
    """Indexed [side, arc]."""

    weights: Array  # of the shortest way through lower vertices only
    middles: Array  # the highest of those; -1 for an edge
    is_used: Array  # by a label, or as half of an arc that is


def weighed(
    tree: Tree, hierarchy: Hierarchy, graph: Graph, job: Job, entry_bytes: Callable[[Any], float]
) -> tuple[Array, Shortcuts] | None:
    """Each side's labels, and the shortcuts on their ways. None if the hierarchy lacks one of the graph's edges."""
    shape = 1 + graph.directed, len(hierarchy.targets)
    arcs = _Arcs(np.full(shape, np.inf), np.full(shape, -1, np.int32), np.zeros(shape, np.bool_))
    if not _place_edges(hierarchy, graph.sources, graph.targets, graph.weights, arcs):
        return None
    trunk, branches = _parts(tree)
    height = int(tree.depth.max(initial=0)) + 1

    def upwards(vertices: Array) -> bool:
        _shorten_arcs(hierarchy, vertices, np.empty(height, np.uint64), arcs)
        return True

    def downwards(vertices: Array) -> bool:
        return _fill_labels(tree, hierarchy, arcs, vertices, no_way, longest, labels)

    job.split(len(branches), lambda i, *_: upwards(branches[i]), most=1)
    upwards(trunk)
    is_whole = np.array_equal(graph.weights, np.floor(graph.weights))
    for no_way, longest in [(np.int32(NO_WAY), LONGEST)] * is_whole + [(np.float64(np.inf), np.inf)]:
        job.check(shape[0] * tree.entries * entry_bytes(no_way.dtype))
        labels, longest = np.empty((shape[0], tree.entries), no_way.dtype), float(longest)
        if downwards(trunk) and all(job.split(len(branches), lambda i, *_: downwards(branches[i]), most=1)):
            break
    return labels, _shortcuts(hierarchy, arcs)


def _parts(tree: Tree) -> tuple[Array, list[Array]]:
    """The vertices with large subtrees, and the others in chunks of whole subtrees, which are independent."""
    depth = tree.depth
    ahead = np.arange(max(len(depth) - _CHUNK, 0))
    is_trunk = np.zeros(len(depth), np.bool_)
    is_trunk[ahead] = tree.shared(ahead, ahead + _CHUNK) > depth[ahead]
    rest = np.flatnonzero(~is_trunk)
    parent = np.where(tree.top[rest] == rest, tree.above[rest], rest - 1)
    starts = np.flatnonzero((parent < 0) | is_trunk[parent])
    return np.flatnonzero(is_trunk), np.split(rest, starts[np.flatnonzero(np.diff(starts // _CHUNK)) + 1])


def _shortcuts(hierarchy: Hierarchy, arcs: _Arcs) -> Shortcuts:
    count = _mark_halves(hierarchy, arcs)
    shortcuts = Shortcuts(*(np.empty(count, column.dtype) for column in Shortcuts.none()))
    _list_shortcuts(hierarchy, arcs, shortcuts)
    return shortcuts


@kernel
def _place_edges(hierarchy: Hierarchy, sources: Array, targets: Array, weights: Array, arcs: _Arcs) -> bool:
    for edge in range(len(weights)):
        source, target = sources[edge], targets[edge]
        arc = find_arc(hierarchy, max(source, target), min(source, target))
        if arc < 0:
            return False
        arcs.weights[(len(arcs.weights) - 1) * (source < target), arc] = weights[edge]
    return True


@kernel
def _shorten_arcs(hierarchy: Hierarchy, vertices: Array, arc_to: Array, arcs: _Arcs) -> None:
    """From the last vertex to the first, by each triangle of an arc with a vertex below it."""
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
def _fill_labels(
    tree: Tree, hierarchy: Hierarchy, arcs: _Arcs, vertices: Array, no_way: Any, longest: float, labels: Array
) -> bool:
    """False if a finite distance is above `longest`."""
    for vertex in vertices:
        for side in range(len(labels)):
            label = labels[side, tree.offsets[vertex] : tree.offsets[vertex + 1]]
            for depth in range(len(label)):
                label[depth] = no_way
            label[len(label) - 1] = 0
            # From the lowest target up, so that an arc is known to be idle if lower ones lead to its target as soon.
            for arc in range(hierarchy.offsets[vertex + 1] - 1, hierarchy.offsets[vertex] - 1, -1):
                weight, target = arcs.weights[side, arc], hierarchy.targets[arc]
                if longest < weight < np.inf:
                    return False
                arcs.is_used[side, arc] = weight < label[hierarchy.depths[arc]]
                if arcs.is_used[side, arc]:
                    _lower(label, labels[side, tree.offsets[target] : tree.offsets[target + 1]], weight)
            is_too_long = False
            for depth in range(len(label) if longest < np.inf else 0):
                is_too_long |= (label[depth] > LONGEST) & (label[depth] < NO_WAY)
            if is_too_long:
                return False
    return True


@inlined
def _lower(label: Array, onward: Array, weight: float) -> None:
    step = label.dtype.type(weight)
    for depth in range(len(onward)):
        through = label.dtype.type(step + onward[depth])
        label[depth] = through if through < label[depth] else label[depth]


@kernel
def _mark_halves(hierarchy: Hierarchy, arcs: _Arcs) -> int:
    """Leaves only the used shortcuts marked, and returns their number."""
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
def _list_shortcuts(hierarchy: Hierarchy, arcs: _Arcs, shortcuts: Shortcuts) -> None:
    """Sorted. Without direction each is there once, from its higher end."""
    down, count = len(arcs.weights) - 1, 0
    for vertex in range(len(hierarchy.offsets) - 1):
        for arc in range(hierarchy.offsets[vertex], hierarchy.offsets[vertex + down]):
            count = _append(shortcuts, count, vertex, hierarchy.targets[arc], arcs, 0, arc)
        for lower in range(hierarchy.lower_offsets[vertex], hierarchy.lower_offsets[vertex + 1]):
            target, arc = hierarchy.lower_sources[lower], hierarchy.lower_arcs[lower]
            count = _append(shortcuts, count, vertex, target, arcs, down, arc)


@inlined
def _append(
    shortcuts: Shortcuts, count: int, source: int, target: int, arcs: _Arcs, side: int, arc: int
) -> int:
    if not arcs.is_used[side, arc]:
        return count
    shortcuts.sources[count], shortcuts.targets[count] = source, target
    shortcuts.weights[count], shortcuts.middles[count] = arcs.weights[side, arc], arcs.middles[side, arc]
    return count + 1
