"""Paths from cut labels: from both ends up to their best ancestor. sql/paths.sql does the same in `ancestors`."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.compressed_rows import one_way
from ado_duck.shapes.common.unpacking import Middles, Trail, add_arc, add_vertex
from ado_duck.shapes.cut.distances import Labels
from ado_duck.shapes.cut.tree import Tree, shared_ancestors


class Upward(NamedTuple):
    """The edges and shortcuts that lead to ancestors, or backwards those that come from them."""

    arcs: Adjacency
    middles: Array  # -1 for an edge

    @classmethod
    def of(cls, n: int, lower: Array, higher: Array, weights: Array, middles: Array) -> "Upward":
        kept = np.flatnonzero(higher < lower)
        arcs = one_way(n, lower[kept], higher[kept], kept.astype(float))
        kept = arcs.weights.astype(np.int64)
        return cls(arcs._replace(weights=weights[kept]), middles[kept].astype(np.int32))


class Climb(NamedTuple):
    """One thread's space."""

    trail: Trail
    arcs: Array  # [leg, step]

    @classmethod
    def of(cls, tree: Tree) -> "Climb":
        return cls(Trail.of(len(tree.depth)), np.empty((2, tree.depth.max(initial=0) + 1), np.int64))


@kernel
def climb_labels(
    tree: Tree,
    labels: Labels,
    out: Upward,
    back: Upward,
    middles: Middles,
    sources: Array,
    targets: Array,
    climb: Climb,
    sizes: Array,
    vertices: Array,
) -> tuple[int, int]:
    """As `walks.follow_labels`."""
    count = 0
    for i in range(len(sizes)):
        if count + len(tree.depth) > len(vertices):
            return i, count
        u, v, best, least = sources[i], targets[i], 0, np.inf
        for depth in range(shared_ancestors(tree, u, v)):
            length = float(labels.outward[tree.offsets[u] + depth]) + labels.inward[tree.offsets[v] + depth]
            if length < least:
                best, least = depth, length
        up = _leg(tree, labels.outward, out, u, best, climb.arcs[0])
        down = _leg(tree, labels.inward, back, v, best, climb.arcs[1])
        sizes[i] = 0
        if up < 0 or down < 0:
            continue
        path = vertices[count:]
        size = add_vertex(climb.trail, path, 0, u)
        for arc in climb.arcs[0, :up]:
            size = add_arc(middles, climb.trail, path, size, out.arcs.targets[arc], out.middles[arc])
        for step in range(down - 1, -1, -1):
            to = back.arcs.targets[climb.arcs[1, step - 1]] if step else v
            size = add_arc(middles, climb.trail, path, size, to, back.middles[climb.arcs[1, step]])
        sizes[i] = size
        count += size
    return len(sizes), count


@inlined
def _leg(tree: Tree, distances: Array, side: Upward, end: int, depth: int, steps: Array) -> int:
    """The arcs up to the ancestor of this depth; returns their number, or -1 if there is no way."""
    vertex, count = np.int64(end), 0
    while tree.depth[vertex] > depth:
        steps[count] = step_up(tree, distances, side, vertex, depth)
        if steps[count] < 0:
            return -1
        vertex = np.int64(side.arcs.targets[steps[count]])
        count += 1
    return count


@inlined
def step_up(tree: Tree, distances: Array, side: Upward, vertex: Any, depth: int) -> int:
    """The arc to the vertex that is left with least on the way to the ancestor of this depth, or -1."""
    left, chosen, least = distances[tree.offsets[vertex] + depth], -1, (np.inf, np.int64(0), np.int64(0))
    for arc in range(side.arcs.offsets[vertex], side.arcs.offsets[vertex + 1]):
        target, weight = np.int64(side.arcs.targets[arc]), side.arcs.weights[arc]
        if weight <= left and depth <= tree.depth[target] < tree.depth[vertex]:
            rest = float(distances[tree.offsets[target] + depth])
            if weight + rest <= left and (rest, target, np.int64(side.middles[arc])) < least:
                chosen, least = arc, (rest, target, np.int64(side.middles[arc]))
    return chosen
