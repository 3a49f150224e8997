"""Tell a small world, where contraction is futile, from a large one that has a few hubs, sinks or sources."""

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel

_BALLS, _BALL_SIZE = 6, 2048  # the sample: so many searches, each of so many vertices


def is_small_world(graph: Adjacency, diameter: float, hub_degree: int) -> bool:
    """Return whether all vertices are near, and paths have few hops even if they follow the arcs and avoid hubs."""
    n, weights = graph.vertex_count, graph.weights[graph.weights < np.inf]
    if n <= 500 or len(weights) == 0 or diameter >= 3 * np.log2(n) * np.median(weights):
        return False
    # Roots are drawn by degree, so that a crowd of vertices without edges cannot hide the rest.
    roots = graph.targets[np.random.default_rng(0).integers(len(graph.targets), size=16 * _BALLS)]
    roots = roots[graph.degrees[roots] <= hub_degree]
    hops = _mean_hops(graph, roots, hub_degree, new_search(graph), np.empty(n, np.int64))
    return bool(hops < 1.25 * np.log2(min(n, _BALL_SIZE)))


@kernel
def _mean_hops(graph: Adjacency, roots: Array, hub_degree: int, search: Search, hops: Array) -> float:
    """Return the mean number of hops on the shortest paths from the roots to their nearest vertices."""
    total = count = 0
    for root in roots:
        if count >= _BALLS * _BALL_SIZE:
            break
        hops[root], full = 0, count + _BALL_SIZE
        start(search, root)
        while count < full and pending(search):
            vertex = settle(search)
            total += hops[vertex]
            count += 1
            if graph.offsets[vertex + 1] - graph.offsets[vertex] <= hub_degree:
                for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                    if relax(search, graph, vertex, arc):
                        hops[graph.targets[arc]] = hops[vertex] + 1
        clear(search)
    return total / max(count, 1)
