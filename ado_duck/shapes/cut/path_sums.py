"""Sums on paths that follow cut labels, without unpacking them: each entry and each exit gets the sum on its leg."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel, prefetch
from ado_duck.shapes.common.network import ArcSums, Network, PairSums
from ado_duck.shapes.cut.distances import BATCH, best_depth
from ado_duck.shapes.cut.entries import (
    Labels,
    Side,
    best_exit,
    place_of,
    prefetch_exit_labels,
    shared_entries,
)
from ado_duck.shapes.cut.paths import Upward, find_exit, step_to_exit, step_up, upward_arcs
from ado_duck.shapes.cut.tree import Tree, shared_ancestors

_AHEAD = 8  # pairs


class _LegSums(NamedTuple):
    """The sums for one side of the labels."""

    of_entries: Array
    of_exits: Array


class _Scratch(NamedTuple):
    depths: Array  # of a batch's pairs: first the number of shared ancestors, and then the depth of the best
    labels: Array  # [leg, depth]


def ancestor_summer(network: Network, tree: Tree, labels: Labels, sum_arcs: ArcSums) -> PairSums:
    """A function that adds the sums on the two legs to each pair's best ancestor."""
    out, back = upward_arcs(network, labels)

    def of_side(side: Side, upward: Upward, is_back: bool) -> _LegSums:
        sums = _LegSums(np.empty(len(side.distances)), np.empty(len(side.exits)))
        _sum_legs(tree, side, upward, sum_arcs(upward.arcs, upward.middles, is_back), sums)
        return sums

    outward = of_side(labels.outward, out, False)
    sums = outward, of_side(labels.inward, back, True) if network.graph.directed else outward
    label_shape = 2, tree.height

    def between(sources: Array, targets: Array) -> Array:
        out = np.empty(len(sources))
        scratch = _Scratch(np.empty(BATCH, np.int64), np.empty(label_shape, labels.outward.distances.dtype))
        _sum_at_best_ancestor(tree, labels, sums, sources, targets, scratch, out)
        return out

    return between


@kernel
def _sum_legs(tree: Tree, side: Side, upward: Upward, of_arcs: Array, sums: _LegSums) -> None:
    """Fill in the sum on each leg. Ancestors come first, so the rest of each leg is known."""
    for vertex in range(len(tree.depth)):
        for depth in range(side.skipped[vertex], tree.depth[vertex]):
            entry = place_of(side, vertex, depth)
            arc = step_up(tree, side, upward, vertex, depth) if side.distances[entry] < side.no_way else -1
            sums.of_entries[entry] = np.nan
            if arc >= 0:
                rest = sums.of_entries[place_of(side, upward.arcs.targets[arc], depth)]
                sums.of_entries[entry] = of_arcs[arc] + rest
        sums.of_entries[side.offsets[vertex + 1] - 1] = 0
        for at in range(side.exit_offsets[vertex], side.exit_offsets[vertex + 1]):
            arc = step_to_exit(side, upward, vertex, side.exits[at])
            sums.of_exits[at] = np.nan
            if arc >= 0:
                onward = find_exit(side, upward.arcs.targets[arc], side.exits[at])
                sums.of_exits[at] = of_arcs[arc] + (0 if onward < 0 else sums.of_exits[onward])


@kernel
def _sum_at_best_ancestor(
    tree: Tree,
    labels: Labels,
    sums: tuple[_LegSums, _LegSums],
    sources: Array,
    targets: Array,
    scratch: _Scratch,
    out: Array,
) -> None:
    """Find each pair's best ancestor, as its path does, and add the sums on the two legs to it."""
    outward, inward, depths = labels.outward, labels.inward, scratch.depths
    for first in range(0, len(out), BATCH):
        starts, ends = sources[first : first + BATCH], targets[first : first + BATCH]
        for i in range(len(starts)):
            depths[i] = shared_ancestors(tree, starts[i], ends[i])
        for i in range(len(starts)):
            if i + _AHEAD < len(starts):
                prefetch_exit_labels(outward, starts[i + _AHEAD], depths[i + _AHEAD])
                prefetch_exit_labels(inward, ends[i + _AHEAD], depths[i + _AHEAD])
            near, far = shared_entries(labels, starts[i], ends[i], depths[i], scratch.labels)
            depths[i] = best_depth(near, far, outward.no_way)
            prefetch(sums[0].of_entries, place_of(outward, starts[i], depths[i]))
            prefetch(sums[1].of_entries, place_of(inward, ends[i], depths[i]))
        for i in range(len(starts)):
            out[first + i] = np.nan
            if depths[i] >= 0:
                on_the_way_up = _sum_on_leg(outward, sums[0], starts[i], depths[i])
                out[first + i] = on_the_way_up + _sum_on_leg(inward, sums[1], ends[i], depths[i])


@inlined
def _sum_on_leg(side: Side, sums: _LegSums, vertex: int, depth: int) -> float:
    """The sum between a vertex and its ancestor of this depth, to which there must be a way."""
    if depth >= side.skipped[vertex]:
        return sums.of_entries[place_of(side, vertex, depth)]
    at = best_exit(side, vertex, depth)
    return sums.of_exits[at] + sums.of_entries[place_of(side, side.exits[at], depth)]
