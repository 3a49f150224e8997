"""Quotient graphs: light edges contracted and heavy ones dropped (Mendel and Schwob, section 4).

An edge matters at only O(log n) scales, so work over all scales does not grow with the spread of the weights.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Adjacency, Array, inverse
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.compressed_rows import adjacency


class Quotient(NamedTuple):
    """Vertex i of `graph` stands for the vertices Quotients.order[starts[i] : stops[i]]."""

    graph: Adjacency  # may have parallel edges
    starts: Array  # ascending
    stops: Array
    slack: float  # a true distance exceeds the quotient's by at most this


class Quotients:
    def __init__(self, graph: Adjacency) -> None:
        n = graph.vertex_count
        sources = np.repeat(np.arange(n, dtype=np.uint32), graph.degrees)
        edges = np.flatnonzero(sources < graph.targets)
        edges = edges[np.argsort(graph.weights[edges], kind="stable")]
        sources, targets = sources[edges], graph.targets[edges]
        self.weights = graph.weights[edges]  # ascending

        # In this order, what any threshold contracts is a run of vertices. A gap is the weight that joins two.
        self.order, self._gaps = np.empty(n, np.uint32), np.empty(n)
        _link(
            sources,
            targets,
            self.weights,
            np.arange(n),
            np.arange(n),
            np.full(n, -1),
            np.full(n, np.inf),
            self.order,
            self._gaps,
        )
        place = inverse(self.order)
        self._ends = np.stack([place[sources], place[targets]])

    def has_edges(self, light: float, heavy: float) -> bool:
        first, stop = np.searchsorted(self.weights, [light, heavy], side="right")
        return bool(first < stop)

    def run_starts(self, light: float) -> Array:
        """Where in `order` each piece starts, when the edges up to `light` are contracted."""
        return np.flatnonzero(np.roll(self._gaps, 1) > light)

    def slack(self, light: float) -> float:
        return float(self._gaps[self._gaps <= light].sum())

    def at(self, light: float, heavy: float, keep_isolated: bool = False) -> Quotient:
        """Contract the edges up to `light`, and drop those above `heavy`."""
        first, stop = np.searchsorted(self.weights, [light, heavy], side="right")
        bounds = np.append(self.run_starts(light), len(self.order))
        ends = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))[self._ends[:, first:stop]]
        between = ends[0] != ends[1]
        used = np.full(len(bounds) - 1, keep_isolated)
        used[ends[:, between]] = True
        sources, targets = (np.cumsum(used) - 1).astype(np.uint32)[np.ascontiguousarray(ends[:, between])]
        graph = adjacency(int(used.sum()), sources, targets, self.weights[first:stop][between])
        return Quotient(graph, bounds[:-1][used], bounds[1:][used], self.slack(light))


@kernel
def _link(
    sources: Array,
    targets: Array,
    weights: Array,
    leader: Array,
    last: Array,
    following: Array,
    gap_after: Array,
    order: Array,
    gaps: Array,
) -> None:
    """Kruskal's algorithm. Each set is a list that starts with its leader, and joining two concatenates them."""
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


@inlined
def find_leader(leader: Array, vertex: int) -> int:
    found = leader[vertex]
    while leader[found] != found:
        leader[found] = leader[leader[found]]
        found = leader[found]
    leader[vertex] = found
    return found
