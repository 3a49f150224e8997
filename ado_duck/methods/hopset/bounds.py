"""Proven limits on the edges that a shortest path needs. docs/papers/hop-sets.md has the proofs."""

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job

_ROUNDING = 1 + 2.0**-20  # more than any sum of weights is off by


def most_hops(graph: Adjacency, longest: float, effort: float, job: Job) -> int:
    """Return a bound on the edges that any shortest path needs, where no finite distance is above `longest`.

    The bound comes from a search from every vertex if those scan at most `effort` arcs, and else from the weights.
    """
    if graph.vertex_count * len(graph.targets) > effort:
        return hops_within(graph, longest)
    scratch = [(new_search(graph), np.empty(graph.vertex_count, np.int32)) for _ in range(job.threads)]
    depths = job.split(
        graph.vertex_count,
        lambda first, stop, thread: _deepest_tree(graph, first, stop, *scratch[thread]),
        most=64,
    )
    return max(depths, default=0)


def hops_within(graph: Adjacency, length: float) -> int:
    """Return a bound on the edges of any simple path up to this length.

    Such a path leaves a vertex once at most, by an arc no lighter than that vertex's lightest.
    """
    lightest = np.minimum.reduceat(graph.weights, graph.offsets[:-1][graph.degrees > 0])
    sums = np.cumsum(np.sort(lightest[lightest < np.inf]))
    return min(int(np.searchsorted(sums, length * _ROUNDING, "right")), max(graph.vertex_count - 1, 0))


def longest_climb(upward: Adjacency, top: int) -> int:
    """Return the most arcs on a path up a hierarchy, until it ends or comes to one of the first `top` ranks."""
    height = np.zeros(upward.vertex_count, np.int32)
    _climb(upward, top, height)
    return int(height.max(initial=0))


@kernel
def _climb(upward: Adjacency, top: int, height: Array) -> None:
    for vertex in range(top, len(height)):
        for arc in range(upward.offsets[vertex], upward.offsets[vertex + 1]):
            if upward.weights[arc] < np.inf:
                height[vertex] = max(height[vertex], height[upward.targets[arc]] + 1)


@kernel
def _deepest_tree(graph: Adjacency, first: int, stop: int, search: Search, depth: Array) -> int:
    """Return the depth of the deepest shortest-path tree from the roots `first` up to `stop`."""
    deepest = 0
    for root in range(first, stop):
        start(search, root)
        depth[root] = 0
        while pending(search):
            vertex = settle(search)
            deepest = max(deepest, depth[vertex])
            for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                if relax(search, graph, vertex, arc):
                    depth[graph.targets[arc]] = depth[vertex] + 1
        clear(search)
    return deepest
