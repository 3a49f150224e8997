"""Paths from both ends up to their best ancestor. sql/shapes/cut_labels.sql does the same in `legs`."""

import functools
from typing import Any, NamedTuple, Self

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.compressed_rows import one_way
from ado_duck.shapes.common.network import Arcs, Network, PathFinder
from ado_duck.shapes.common.unpacking import Middles, Trail, add_arc, add_vertex, buffered_finder
from ado_duck.shapes.cut.distances import Labels
from ado_duck.shapes.cut.tree import Tree, shared_ancestors


class Upward(NamedTuple):
    """The edges and shortcuts that lead to ancestors, or backwards those that come from them."""

    arcs: Adjacency
    middles: Array  # -1 for an edge

    @classmethod
    def of(cls, vertex_count: int, arcs: Arcs) -> Self:
        """Those of all arcs that lead up. An ancestor has a lower number."""
        kept = np.flatnonzero(arcs.targets < arcs.sources)
        # The weights carry each arc's place through the sorting.
        rows = one_way(vertex_count, arcs.sources[kept], arcs.targets[kept], kept.astype(float))
        kept = rows.weights.astype(np.int64)
        return cls(rows._replace(weights=arcs.weights[kept]), arcs.middles[kept].astype(np.int32))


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


def ancestor_finder(network: Network, tree: Tree, labels: Labels) -> PathFinder:
    """A path finder that goes up from both ends to their best ancestor."""
    ways, n = _Ways(tree, labels, *network.sides(Upward.of), Middles.of(network)), network.vertex_count

    def new_scratch() -> _Scratch:
        return _Scratch(Trail.of(n), np.empty((2, tree.depth.max(initial=0) + 1), np.int64))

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
        u, v, best, least = sources[i], targets[i], 0, np.inf
        for depth in range(shared_ancestors(tree, u, v)):
            length = float(labels.outward[tree.offsets[u] + depth]) + labels.inward[tree.offsets[v] + depth]
            if length < least:
                best, least = depth, length
        up = _leg(tree, labels.outward, out, u, best, scratch.arcs[0])
        down = _leg(tree, labels.inward, back, v, best, scratch.arcs[1])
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
