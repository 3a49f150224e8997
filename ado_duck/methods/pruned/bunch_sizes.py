"""Predict the size of bunches without building them."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, new_search, pending, relax, settle, start
from ado_duck.core.arrays import Adjacency, Array, Bunches, stacked
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job


class _Orders(NamedTuple):
    """Several orders of importance, which one search measures together. Indexed [vertex, column]."""

    ranks: Array
    levels: Array


def mean_bunch_sizes(graph: Adjacency, ranks: Array, levels: Array, vertices: Array, job: Job) -> Array:
    """Return the mean size of the pruned bunches of `vertices`, for each column of `ranks` and `levels`."""

    def measure(i: int, _stop: int, _thread: int) -> Array:
        return _explore(graph, ranks, levels, vertices[i])[0]

    return np.mean(job.split(len(vertices), measure, most=1), axis=0)


def exact_bunches(ranked: Adjacency, vertices: Array, job: Job) -> Bunches:
    """Return the exact bunch of each of `vertices`, in a graph that is numbered by rank."""
    ranks = np.arange(ranked.vertex_count, dtype=np.uint32)[:, None]
    levels = np.zeros(ranks.shape, np.uint8)

    def find(i: int, _stop: int, _thread: int) -> Bunches:
        _, best, distances = _explore(ranked, ranks, levels, vertices[i])
        hubs = np.flatnonzero((best == ranks)[:, 0] & (distances < np.inf))
        return Bunches(np.array([0, len(hubs)]), hubs, distances[hubs])

    return stacked(job.split(len(vertices), find, most=1))


def _explore(graph: Adjacency, ranks: Array, levels: Array, source: int) -> tuple[Array, Array, Array]:
    """Search from one vertex. Return its bunch's sizes, the best ranks on the way to each vertex, and the distances."""
    sizes, best, search = np.zeros(ranks.shape[1], np.int64), np.empty_like(ranks), new_search(graph)
    radius = np.empty((ranks.shape[1], int(levels.max()) + 1))
    _count_hubs(graph, _Orders(ranks, levels), int(source), search, best, radius, sizes)
    return sizes, best, search.distance


@kernel
def _count_hubs(
    graph: Adjacency, orders: _Orders, source: int, search: Search, best: Array, radius: Array, sizes: Array
) -> None:
    """Count the source's hubs in each order: the vertices inside the cut that outrank all on their shortest paths.

    best[vertex, column] becomes the best rank on those paths, and radius[column, level] the source's cut.
    """
    ranks, levels = orders
    radius[:] = np.inf
    best[source] = len(ranks)
    start(search, source)
    while pending(search):
        vertex = settle(search)
        distance = search.distance[vertex]
        for column in range(len(sizes)):
            level = levels[vertex, column]
            for below in range(level):
                radius[column, below] = min(radius[column, below], distance)
            if ranks[vertex, column] < best[vertex, column]:
                best[vertex, column] = ranks[vertex, column]
                sizes[column] += distance < radius[column, level]
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            target = graph.targets[arc]
            shorter = relax(search, graph, vertex, arc)
            if distance + graph.weights[arc] == search.distance[target]:
                for column in range(len(sizes)):
                    if shorter or best[vertex, column] < best[target, column]:
                        best[target, column] = best[vertex, column]
