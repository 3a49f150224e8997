"""Turn weights into labels in two sweeps and no search: the arcs' weights upwards, then the labels downwards.

This is the *customization* of a customizable contraction hierarchy. Side 0 is for the paths up to ancestors. A
directed graph also has side 1, for the paths down from them.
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

_CHUNK = 4096  # about this many vertices make one task for a thread


class _Arcs(NamedTuple):
    """What the weights make of the hierarchy's arcs, indexed [side, arc]."""

    weights: Array  # of the shortest way through lower vertices only
    middles: Array  # the highest inner vertex of that way; -1 for an edge
    is_used: Array  # by a label, or as half of an arc that is


class _Parts(NamedTuple):
    """The tree's vertices, divided among threads."""

    trunk: Array  # the vertices with large subtrees
    branches: list[Array]  # the others, in chunks of whole subtrees, which are independent of each other


class _EntryType(NamedTuple):
    """A type for the labels' entries."""

    no_way: Any  # the NumPy scalar that stands for infinity
    longest: float  # the longest finite distance that it may hold


_INT32 = _EntryType(np.int32(NO_WAY), float(LONGEST))
_FLOAT64 = _EntryType(np.float64(np.inf), np.inf)


def customize(
    tree: Tree, hierarchy: Hierarchy, graph: Graph, job: Job, entry_bytes: Callable[[Any], float]
) -> tuple[Array, Shortcuts] | None:
    """Return the labels as [side, entry], and the shortcuts on their paths.

    The graph has the tree's numbers. Returns None if the hierarchy lacks one of its edges.
    """
    sides = 2 if graph.directed else 1
    shape = sides, len(hierarchy.targets)
    arcs = _Arcs(np.full(shape, np.inf), np.full(shape, -1, np.int32), np.zeros(shape, np.bool_))
    if not _place_edges(hierarchy, graph.sources, graph.targets, graph.weights, arcs):
        return None
    parts = _split_tree(tree)
    _sweep_up(tree, hierarchy, arcs, parts, job)

    # Whole weights get int32 labels, unless a distance proves too long for them.
    is_whole = np.array_equal(graph.weights, np.floor(graph.weights))
    for entry_type in (_INT32, _FLOAT64) if is_whole else (_FLOAT64,):
        dtype = entry_type.no_way.dtype
        job.check(sides * tree.entries * entry_bytes(dtype))
        labels = np.empty((sides, tree.entries), dtype)
        if _sweep_down(tree, hierarchy, arcs, parts, entry_type, labels, job):
            break
    return labels, _used_shortcuts(hierarchy, arcs)


def _sweep_up(tree: Tree, hierarchy: Hierarchy, arcs: _Arcs, parts: _Parts, job: Job) -> None:
    """Give every arc its final weight and middle, from the leaves up."""
    height = int(tree.depth.max(initial=0)) + 1

    def shorten(vertices: Array) -> None:
        _shorten_arcs(hierarchy, vertices, np.empty(height, np.uint64), arcs)

    job.split(len(parts.branches), lambda i, _stop, _thread: shorten(parts.branches[i]), most=1)
    shorten(parts.trunk)


def _sweep_down(
    tree: Tree,
    hierarchy: Hierarchy,
    arcs: _Arcs,
    parts: _Parts,
    entry_type: _EntryType,
    labels: Array,
    job: Job,
) -> bool:
    """Fill the labels from the roots down. Return whether all distances fit the type of the entries."""

    def fill(vertices: Array) -> bool:
        return _fill_labels(tree, hierarchy, arcs, vertices, entry_type.no_way, entry_type.longest, labels)

    if not fill(parts.trunk):
        return False
    return all(job.split(len(parts.branches), lambda i, _stop, _thread: fill(parts.branches[i]), most=1))


def _split_tree(tree: Tree) -> _Parts:
    depth = tree.depth
    # A subtree is a run of numbers, so it is large if its root is an ancestor of the number one chunk later.
    early = np.arange(max(len(depth) - _CHUNK, 0))
    is_trunk = np.zeros(len(depth), np.bool_)
    is_trunk[early] = tree.shared(early, early + _CHUNK) > depth[early]
    rest = np.flatnonzero(~is_trunk)
    parent = np.where(tree.top[rest] == rest, tree.above[rest], rest - 1)
    subtree_starts = np.flatnonzero((parent < 0) | is_trunk[parent])
    chunk_starts = subtree_starts[np.flatnonzero(np.diff(subtree_starts // _CHUNK)) + 1]
    return _Parts(np.flatnonzero(is_trunk), np.split(rest, chunk_starts))


def _used_shortcuts(hierarchy: Hierarchy, arcs: _Arcs) -> Shortcuts:
    count = _mark_halves(hierarchy, arcs)
    shortcuts = Shortcuts(*(np.empty(count, column.dtype) for column in Shortcuts.none()))
    _list_shortcuts(hierarchy, arcs, shortcuts)
    return shortcuts


@kernel
def _place_edges(hierarchy: Hierarchy, sources: Array, targets: Array, weights: Array, arcs: _Arcs) -> bool:
    """Give each edge's weight to its arc. Return whether every edge has an arc."""
    for edge in range(len(weights)):
        source, target = sources[edge], targets[edge]
        arc = find_arc(hierarchy, max(source, target), min(source, target))
        if arc < 0:
            return False
        side = len(arcs.weights) - 1 if source < target else 0
        arcs.weights[side, arc] = weights[edge]
    return True


@kernel
def _shorten_arcs(hierarchy: Hierarchy, vertices: Array, arc_to: Array, arcs: _Arcs) -> None:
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
def _fill_labels(
    tree: Tree, hierarchy: Hierarchy, arcs: _Arcs, vertices: Array, no_way: Any, longest: float, labels: Array
) -> bool:
    """Fill the labels of some vertices from their targets' labels, and mark the arcs that they use.

    Returns False as soon as a finite distance is above `longest`.
    """
    for vertex in vertices:
        for side in range(len(labels)):
            label = labels[side, tree.offsets[vertex] : tree.offsets[vertex + 1]]
            for depth in range(len(label)):
                label[depth] = no_way
            label[len(label) - 1] = 0
            # The lowest targets come first, so an arc can be skipped if they lead to its target as soon.
            for arc in range(hierarchy.offsets[vertex + 1] - 1, hierarchy.offsets[vertex] - 1, -1):
                weight, target = arcs.weights[side, arc], hierarchy.targets[arc]
                if longest < weight < np.inf:
                    return False
                arcs.is_used[side, arc] = weight < label[hierarchy.depths[arc]]
                if arcs.is_used[side, arc]:
                    _improve_label(
                        label, labels[side, tree.offsets[target] : tree.offsets[target + 1]], weight
                    )
            if longest < np.inf and _overflows(label):
                return False
    return True


@inlined
def _overflows(label: Array) -> bool:
    """Return whether an int32 label has a finite distance above LONGEST. The loop has no branch, so it vectorizes."""
    is_too_long = False
    for depth in range(len(label)):
        is_too_long |= (label[depth] > LONGEST) & (label[depth] < NO_WAY)
    return is_too_long


@inlined
def _improve_label(label: Array, onward: Array, weight: float) -> None:
    """Lower a label's entries to those of the paths that take an arc of this weight, and then the label `onward`."""
    step = label.dtype.type(weight)
    for depth in range(len(onward)):
        through = label.dtype.type(step + onward[depth])
        label[depth] = through if through < label[depth] else label[depth]


@kernel
def _mark_halves(hierarchy: Hierarchy, arcs: _Arcs) -> int:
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
def _list_shortcuts(hierarchy: Hierarchy, arcs: _Arcs, shortcuts: Shortcuts) -> None:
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
    shortcuts: Shortcuts, count: int, source: int, target: int, arcs: _Arcs, side: int, arc: int
) -> int:
    """Write an arc as shortcut number `count` if it is used. Return the new count."""
    if not arcs.is_used[side, arc]:
        return count
    shortcuts.sources[count], shortcuts.targets[count] = source, target
    shortcuts.weights[count], shortcuts.middles[count] = arcs.weights[side, arc], arcs.middles[side, arc]
    return count + 1
