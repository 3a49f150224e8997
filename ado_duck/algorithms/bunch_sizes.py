"""Predict the size of bunches without building them."""

import numpy as np

from ado_duck.algorithms.compiling import kernel
from ado_duck.algorithms.search import Search, clear, new_search, pending, relax, settle, start
from ado_duck.algorithms.sweeps import nearest_centres
from ado_duck.arrays import Adjacency, Array
from ado_duck.job import Job


def mean_unpruned_size(graph: Adjacency, level: Array, centre_count: int, vertices: Array, job: Job) -> float:
    """The mean size of Thorup and Zwick's bunch over `vertices`. Only the first vertices are centres."""
    level = level[:centre_count]

    def measure(i: int, _stop: int, _thread: int) -> int:
        distance = nearest_centres(graph, vertices[i : i + 1])[1][:centre_count]
        radius = np.array([distance[level > below].min(initial=np.inf) for below in range(level.max() + 1)])
        return int(np.count_nonzero(distance < radius[level]))

    return float(np.mean(job.split(len(vertices), measure, most=1)))


def mean_bunch_sizes(graph: Adjacency, ranks: Array, levels: Array, vertices: Array, job: Job) -> Array:
    """The mean size of the pruned bunch over `vertices`, for each column of `ranks` and `levels`."""

    def measure(first: int, stop: int, _thread: int) -> Array:
        sizes = np.zeros(ranks.shape[1], np.int64)
        radius = np.empty((ranks.shape[1], int(levels.max()) + 1))
        _count_hubs(
            graph, ranks, levels, vertices[first:stop], new_search(graph), np.empty_like(ranks), radius, sizes
        )
        return sizes

    return np.sum(job.split(len(vertices), measure, most=1), axis=0) / len(vertices)


@kernel
def _count_hubs(
    graph: Adjacency,
    ranks: Array,
    levels: Array,
    vertices: Array,
    search: Search,
    best: Array,
    radius: Array,
    sizes: Array,
) -> None:
    """A hub is in a bunch if it outranks all else on the shortest paths to it, and lies inside the cut."""
    for source in vertices:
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
        clear(search)
