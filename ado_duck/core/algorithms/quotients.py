"""Quotient graphs: light edges contracted and heavy ones dropped (Mendel and Schwob, section 4).

An edge matters at only O(log n) scales, so work over all scales does not grow with the spread of the weights.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.union_find import find_leader
from ado_duck.core.arrays import Adjacency, Array, inverse
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.graphs.compressed_rows import adjacency


class Quotient(NamedTuple):
    """The graph at one scale. Its vertex i stands for the vertices Quotients.order[starts[i] : stops[i]]."""

    graph: Adjacency  # may have parallel edges
    starts: Array  # ascending
    stops: Array
    slack: float  # a true distance exceeds the quotient's by at most this


class Quotients:
    """The quotients of one graph at all scales.

    The vertices that a threshold contracts into one are a *piece*. In `order`, every piece of every threshold is a
    run of consecutive vertices.
    """

    def __init__(self, graph: Adjacency) -> None:
        n = graph.vertex_count
        sources = np.repeat(np.arange(n, dtype=np.uint32), graph.degrees)
        edges = np.flatnonzero(sources < graph.targets)
        edges = edges[np.argsort(graph.weights[edges], kind="stable")]
        sources, targets = sources[edges], graph.targets[edges]
        self.weights = graph.weights[edges]  # ascending

        # A gap is the least threshold that puts a vertex of `order` in one piece with the next.
        self.order, self._gaps = np.empty(n, np.uint32), np.empty(n)
        lists = _Lists(np.arange(n), np.arange(n), np.full(n, -1), np.full(n, np.inf))
        _order_by_kruskal(sources, targets, self.weights, lists, self.order, self._gaps)
        place = inverse(self.order)
        self._ends = np.stack([place[sources], place[targets]])

    def has_edges(self, light: float, heavy: float) -> bool:
        """Return whether any edge weighs more than `light` and at most `heavy`."""
        first, stop = np.searchsorted(self.weights, [light, heavy], side="right")
        return bool(first < stop)

    def run_starts(self, light: float) -> Array:
        """Return where in `order` each piece starts, when the edges up to `light` are contracted."""
        return np.flatnonzero(np.roll(self._gaps, 1) > light)

    def slack(self, light: float) -> float:
        """Return the most that contracting the edges up to `light` can shorten a distance."""
        return float(self._gaps[self._gaps <= light].sum())

    def at(self, light: float, heavy: float, keep_isolated: bool = False) -> Quotient:
        """Return the quotient that contracts the edges up to `light`, and drops those above `heavy`."""
        first, stop = np.searchsorted(self.weights, [light, heavy], side="right")
        bounds = np.append(self.run_starts(light), len(self.order))
        ends = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))[self._ends[:, first:stop]]
        between = ends[0] != ends[1]
        used = np.full(len(bounds) - 1, keep_isolated)
        used[ends[:, between]] = True
        sources, targets = (np.cumsum(used) - 1).astype(np.uint32)[np.ascontiguousarray(ends[:, between])]
        graph = adjacency(int(used.sum()), sources, targets, self.weights[first:stop][between])
        return Quotient(graph, bounds[:-1][used], bounds[1:][used], self.slack(light))


class _Lists(NamedTuple):
    """Disjoint sets of vertices, each a linked list that starts with its leader."""

    leader: Array
    last: Array  # of a leader's list
    following: Array  # the next vertex in the list, or -1
    gap_after: Array  # the weight of the edge that appended that next vertex


@kernel
def _order_by_kruskal(
    sources: Array, targets: Array, weights: Array, lists: _Lists, order: Array, gaps: Array
) -> None:
    """Fill `order` and `gaps` by Kruskal's algorithm, in which joining two sets concatenates their lists."""
    leader, last, following, gap_after = lists
    for edge in range(len(weights)):
        a, b = find_leader(leader, sources[edge]), find_leader(leader, targets[edge])
        if a != b:
            a, b = min(a, b), max(a, b)
            following[last[a]], gap_after[last[a]] = b, weights[edge]
            leader[b], last[a] = a, last[b]
    count = 0
    for head in range(len(order)):
        vertex = head if leader[head] == head else -1
        while vertex >= 0:
            order[count], gaps[count] = vertex, gap_after[vertex]
            count += 1
            vertex = following[vertex]
