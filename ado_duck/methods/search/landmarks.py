"""Find the distances from the landmarks, which are a graph's first vertices, as tables of [vertex, landmark]."""

import numpy as np

from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel, trailing_zeros
from ado_duck.core.execution.job import Job
from ado_duck.shapes.search import MANY_HOPS, NO_WAY


def lengths_from_first(graphs: list[Adjacency], count: int, job: Job) -> list[Array]:
    """Return each graph's table of distances from its first `count` vertices."""
    tables = [np.empty((graph.vertex_count, count)) for graph in graphs]

    def fill(task: int, _stop: int, _thread: int) -> None:
        side, landmark = divmod(task, count)
        tables[side][:, landmark] = nearest_centres(graphs[side], np.array([landmark]))[1]

    job.split(len(graphs) * count, fill, most=1)
    return tables


def hops_from_first(graphs: list[Adjacency], count: int, job: Job) -> list[Array]:
    """Return each graph's table of hops from its first `count` vertices, of which there are at most 64."""

    def table(side: int, _stop: int, _thread: int) -> Array:
        n = graphs[side].vertex_count
        hops = np.full((n, count), NO_WAY, np.uint8)
        seen, fresh, arriving = np.zeros((3, n), np.int64)
        front, next_front = np.empty((2, n), np.uint32)
        _search_from_all(graphs[side], seen, fresh, arriving, front, next_front, hops)
        return hops

    return job.split(len(graphs), table, most=1)


@kernel
def _search_from_all(
    graph: Adjacency, seen: Array, fresh: Array, arriving: Array, front: Array, next_front: Array, hops: Array
) -> None:
    """Fill `hops` by breadth-first searches from all landmarks at once, with a bit for each.

    For each vertex, `seen` has the searches that have reached it, `fresh` those that did so in the last step, and
    `arriving` those that do in this one.
    """
    size, distance = hops.shape[1], 0
    for landmark in range(size):
        next_front[landmark] = landmark
        seen[landmark] = arriving[landmark] = np.int64(1) << landmark
    while size:
        for i in range(size):
            vertex = front[i] = next_front[i]
            bits = fresh[vertex] = arriving[vertex]
            arriving[vertex] = 0
            while bits:
                hops[vertex, trailing_zeros(bits)] = distance
                bits &= bits - 1
        scanned, size, distance = front[:size], 0, min(distance + 1, MANY_HOPS)
        for vertex in scanned:
            for target in graph.targets[graph.offsets[vertex] : graph.offsets[vertex + 1]]:
                bits = fresh[vertex] & ~seen[target]
                if bits:
                    if arriving[target] == 0:
                        next_front[size] = target
                        size += 1
                    arriving[target] |= bits
                    seen[target] |= bits
