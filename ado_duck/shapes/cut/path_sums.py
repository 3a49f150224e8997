"""Sums on paths that follow cut labels, without unpacking them: each entry gets the sum on its leg."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import kernel, prefetch
from ado_duck.shapes.common.network import ArcSums, Network, PairSums
from ado_duck.shapes.cut.distances import BATCH, Labels, least_sum
from ado_duck.shapes.cut.paths import Upward, step_up
from ado_duck.shapes.cut.tree import Tree, shared_ancestors

_AHEAD = 8  # pairs


class _LegSums(NamedTuple):
    """The sum on the leg of each entry of the labels."""

    outward: Array
    inward: Array


def ancestor_summer(network: Network, tree: Tree, labels: Labels, sum_arcs: ArcSums) -> PairSums:
    """A function that adds the sums on the two legs to each pair's best ancestor."""
    out, back = network.sides(Upward.of)

    def of_side(distances: Array, side: Upward, is_back: bool) -> Array:
        sums = np.empty(tree.entries)
        _sum_legs(tree, distances, labels.no_way, side, sum_arcs(side.arcs, side.middles, is_back), sums)
        return sums

    outward = of_side(labels.outward, out, False)
    sums = _LegSums(outward, of_side(labels.inward, back, True) if network.graph.directed else outward)

    def between(sources: Array, targets: Array) -> Array:
        out, plan = np.empty(len(sources)), np.empty((3, BATCH), np.int64)
        _sum_at_best_ancestor(tree, labels, sums, sources, targets, plan, out)
        return out

    return between


@kernel
def _sum_legs(tree: Tree, distances: Array, no_way: Any, side: Upward, of_arcs: Array, sums: Array) -> None:
    """Fill in the sum on each entry's leg. Ancestors come first, so the rest of each leg is known."""
    for vertex in range(len(tree.depth)):
        first = tree.offsets[vertex]
        for depth in range(tree.depth[vertex]):
            arc = step_up(tree, distances, side, vertex, depth) if distances[first + depth] < no_way else -1
            sums[first + depth] = (
                np.nan if arc < 0 else of_arcs[arc] + sums[tree.offsets[side.arcs.targets[arc]] + depth]
            )
        sums[first + tree.depth[vertex]] = 0


@kernel
def _sum_at_best_ancestor(
    tree: Tree, labels: Labels, sums: _LegSums, sources: Array, targets: Array, plan: Array, out: Array
) -> None:
    """As `best_ancestor`, and then the sums at the first ancestor that gives that answer."""
    outward, inward = sums
    line = 64 // labels.outward.itemsize
    for first in range(0, len(out), BATCH):
        count = min(BATCH, len(out) - first)
        for i in range(count):
            u, v = sources[first + i], targets[first + i]
            plan[0, i], plan[1, i], plan[2, i] = (
                tree.offsets[u],
                tree.offsets[v],
                shared_ancestors(tree, u, v),
            )
        for i in range(count):
            ahead = min(i + _AHEAD, count - 1)
            for entry in range(0, plan[2, ahead] + line - 1, line):
                prefetch(labels.outward, plan[0, ahead] + entry)
                prefetch(labels.inward, plan[1, ahead] + entry)
            near, far, depth = plan[0, i], plan[1, i], -1
            least = least_sum(labels, near, far, plan[2, i])
            if least < labels.no_way:
                depth = 0
                while float(labels.outward[near + depth]) + labels.inward[far + depth] > least:
                    depth += 1
                prefetch(outward, near + depth)
                prefetch(inward, far + depth)
            plan[2, i] = depth
        for i in range(count):
            depth = plan[2, i]
            out[first + i] = np.nan if depth < 0 else outward[plan[0, i] + depth] + inward[plan[1, i] + depth]
