"""Paths from both ends up to their best ancestor. sql/shapes/cut_labels.sql does the same in `legs`.

A leg whose entry is skipped first goes to the exit that gives the entry, and on from there.
"""

import functools
from typing import Any, NamedTuple, Self

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.compressed_rows import one_way
from ado_duck.shapes.common.network import Arcs, Network, PathFinder
from ado_duck.shapes.common.unpacking import Middles, Trail, add_arc, add_vertex, buffered_finder
from ado_duck.shapes.cut.distances import best_depth
from ado_duck.shapes.cut.entries import Labels, Side, best_exit, place_of, shared_entries
from ado_duck.shapes.cut.tree import Tree, shared_ancestors


class Upward(NamedTuple):
    """The edges and shortcuts that lead to ancestors, or backwards those that come from them."""

    arcs: Adjacency  # with weights on the scale of the entries
    middles: Array  # -1 for an edge

    @classmethod
    def of(cls, scale: float, vertex_count: int, arcs: Arcs) -> Self:
        """Those of all arcs that lead up. An ancestor has a lower number."""
        kept = np.flatnonzero(arcs.targets < arcs.sources)
        # The weights carry each arc's place through the sorting.
        rows = one_way(vertex_count, arcs.sources[kept], arcs.targets[kept], kept.astype(float))
        kept = rows.weights.astype(np.int64)
        return cls(rows._replace(weights=scale * arcs.weights[kept]), arcs.middles[kept].astype(np.int32))


def upward_arcs(network: Network, labels: Labels) -> tuple[Upward, Upward]:
    """The arcs that the outward labels lead along, and those of the inward ones."""
    return network.sides(functools.partial(Upward.of, labels.scale))


class _Ways(NamedTuple):
    """The labels, and the arcs that they lead along."""

    tree: Tree
    labels: Labels
    out: Upward
    back: Upward
    middles: Middles


class _Scratch(NamedTuple):
    """One thread's space."""

    trail: Trail
    arcs: Array  # [leg, step]
    labels: Array  # [leg, depth]


def ancestor_finder(network: Network, tree: Tree, labels: Labels) -> PathFinder:
    """A path finder that goes up from both ends to their best ancestor."""
    ways, n = _Ways(tree, labels, *upward_arcs(network, labels), Middles.of(network)), network.vertex_count

    def new_scratch() -> _Scratch:
        shape = 2, tree.height
        return _Scratch(
            Trail.of(n), np.empty(shape, np.int64), np.empty(shape, labels.outward.distances.dtype)
        )

    return buffered_finder(functools.partial(_follow_labels, ways), new_scratch, n)


@kernel
def _follow_labels(
    ways: _Ways, sources: Array, targets: Array, scratch: _Scratch, sizes: Array, vertices: Array
) -> tuple[int, int]:
    """Write paths as `buffered_finder` asks."""
    tree, labels, out, back, middles = ways
    count = 0
    for i in range(len(sizes)):
        if count + len(tree.depth) > len(vertices):
            return i, count
        u, v = sources[i], targets[i]
        depth = best_ancestor(tree, labels, u, v, scratch.labels)
        up = down = -1
        for leg in range(2 if depth >= 0 else 0):  # In a loop, the climb is compiled only once.
            side, upward, end = (labels.outward, out, u) if leg == 0 else (labels.inward, back, v)
            up, down = down, _leg(tree, side, upward, end, depth, scratch.arcs[leg])
        sizes[i] = 0
        if up < 0 or down < 0:
            continue
        path = vertices[count:]
        size = add_vertex(scratch.trail, path, 0, u)
        for arc in scratch.arcs[0, :up]:
            size = add_arc(middles, scratch.trail, path, size, out.arcs.targets[arc], out.middles[arc])
        for step in range(down - 1, -1, -1):
            to = back.arcs.targets[scratch.arcs[1, step - 1]] if step else v
            size = add_arc(middles, scratch.trail, path, size, to, back.middles[scratch.arcs[1, step]])
        sizes[i] = size
        count += size
    return len(sizes), count


@inlined
def best_ancestor(tree: Tree, labels: Labels, u: int, v: int, scratch: Array) -> int:
    """The depth of the highest ancestor on a shortest path from u to v, or -1 if there is no path."""
    near, far = shared_entries(labels, u, v, shared_ancestors(tree, u, v), scratch)
    return best_depth(near, far, labels.outward.no_way)


@inlined
def _leg(tree: Tree, side: Side, upward: Upward, end: int, depth: int, steps: Array) -> int:
    """Write the arcs up to the ancestor of this depth. Returns their number, or -1 if they lead nowhere."""
    vertex: Any = np.int64(end)
    count, chosen_exit = 0, -1
    if depth < side.skipped[vertex]:
        chosen_exit = side.exits[best_exit(side, vertex, depth)]
    while tree.depth[vertex] > depth:
        if depth < side.skipped[vertex]:
            steps[count] = step_to_exit(side, upward, vertex, chosen_exit)
        else:
            steps[count] = step_up(tree, side, upward, vertex, depth)
        if steps[count] < 0:
            return -1
        vertex = np.int64(upward.arcs.targets[steps[count]])
        count += 1
    return count


@inlined
def step_up(tree: Tree, side: Side, upward: Upward, vertex: Any, depth: int) -> int:
    """The arc to the vertex that is left with least on the way to the ancestor of this depth, or -1."""
    left, chosen, least = (
        side.distances[place_of(side, vertex, depth)],
        -1,
        (np.inf, np.int64(0), np.int64(0)),
    )
    for arc in range(upward.arcs.offsets[vertex], upward.arcs.offsets[vertex + 1]):
        target, weight = np.int64(upward.arcs.targets[arc]), upward.arcs.weights[arc]
        if weight <= left and side.skipped[target] <= depth <= tree.depth[target] < tree.depth[vertex]:
            rest = float(side.distances[place_of(side, target, depth)])
            if weight + rest <= left and (rest, target, np.int64(upward.middles[arc])) < least:
                chosen, least = arc, (rest, target, np.int64(upward.middles[arc]))
    return chosen


@inlined
def step_to_exit(side: Side, upward: Upward, vertex: Any, goal: Any) -> int:
    """The arc to the vertex that is left with least on the way to one of this vertex's exits, or -1."""
    left, chosen, least = _distance_to_exit(side, vertex, goal), -1, (np.inf, np.int64(0), np.int64(0))
    for arc in range(upward.arcs.offsets[vertex], upward.arcs.offsets[vertex + 1]):
        target = np.int64(upward.arcs.targets[arc])
        rest = 0.0 if target == goal else _distance_to_exit(side, target, goal)
        is_better = (rest, target, np.int64(upward.middles[arc])) < least
        if upward.arcs.weights[arc] + rest <= left < np.inf and is_better:
            chosen, least = arc, (rest, target, np.int64(upward.middles[arc]))
    return chosen


@inlined
def find_exit(side: Side, vertex: Any, wanted: Any) -> int:
    """The place of an exit among a vertex's, or -1 if it is none of them."""
    for at in range(side.exit_offsets[vertex], side.exit_offsets[vertex + 1]):
        if side.exits[at] == wanted:
            return at
    return -1


@inlined
def _distance_to_exit(side: Side, vertex: Any, goal: Any) -> float:
    at = find_exit(side, vertex, goal)
    return np.inf if at < 0 else float(side.exit_distances[at])
