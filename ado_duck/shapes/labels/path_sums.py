"""Sums on paths that follow labels, without unpacking them: each entry gets the sum on its leg once."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Bunches
from ado_duck.core.execution.compiling import inlined, kernel, word_at
from ado_duck.shapes.common.network import ArcSums, Network, PairSums
from ado_duck.shapes.common.pool import Pool
from ado_duck.shapes.labels.distances import find_entry
from ado_duck.shapes.labels.paths import Labels, Side, Walk, Ways, best_hub, next_arc


class _Sums(NamedTuple):
    of_out: Array  # by arc
    of_back: Array
    of_entries: Array  # Threads share it: all bits are 0 until an entry's sum is final.


def walking_summer(network: Network, bunches: Bunches, buckets: Array, sum_arcs: ArcSums) -> PairSums:
    """A function that adds the sums on the two legs to each pair's best hub."""
    ways, n = Ways.of(network, bunches, buckets), network.vertex_count
    of_out = sum_arcs(ways.out.arcs, ways.out.middles, False)
    of_back = sum_arcs(ways.back.arcs, ways.back.middles, True) if network.graph.directed else of_out
    sums, walks = _Sums(of_out, of_back, np.zeros(len(bunches.hubs))), Pool(lambda: Walk.of(n))

    def between(sources: Array, targets: Array) -> Array:
        out = np.empty(len(sources))
        with walks.borrowed() as walk:
            _sum_at_best_hub(ways, sums, sources, targets, walk, out)
        return out

    return between


@kernel
def _sum_at_best_hub(ways: Ways, sums: _Sums, sources: Array, targets: Array, walk: Walk, out: Array) -> None:
    for i in range(len(out)):
        hub = best_hub(ways.labels.bunches, sources[i], ways.back.first_row + targets[i], walk.to_hub)
        out[i] = np.nan if hub < 0 else 0
        for leg in range(2 if hub >= 0 else 0):  # In a loop, the walk is compiled only once.
            side, of_arcs = (ways.out, sums.of_out) if leg == 0 else (ways.back, sums.of_back)
            end = sources[i] if leg == 0 else targets[i]
            out[i] += _sum_to_hub(ways.labels, side, of_arcs, sums.of_entries, end, hub, walk)


@inlined
def _sum_to_hub(
    labels: Labels, side: Side, of_arcs: Array, known: Array, end: int, hub: int, walk: Walk
) -> float:
    """The sum on a leg, or NaN if its best steps run in a circle, which a path's walk would back out of.

    `known` has the sum of each entry that a leg has passed.
    """
    walk.stamp[0] += 2  # next_arc avoids the vertices with this stamp, which none gets.
    leg, visited, height, total = walk.legs[0], walk.stamp[0] + 1, 0, 0.0
    vertex: Any = np.int64(end)
    while vertex != hub:
        entry = find_entry(labels.bunches, labels.buckets, side.first_row + vertex, hub)
        if entry >= 0 and word_at(known, entry) != 0:
            total = known[entry]
            break
        arc = -1 if walk.seen[vertex] == visited else next_arc(labels, side, vertex, hub, -1, walk)
        if arc < 0:
            total = np.nan
            break
        leg[0, height], leg[1, height], walk.seen[vertex] = entry, arc, visited
        vertex, height = np.int64(side.arcs.targets[arc]), height + 1
    for step in range(height - 1, -1, -1):
        total += of_arcs[leg[1, step]]
        known[leg[0, step]] = -0.0 if total == 0 else total
    return total
