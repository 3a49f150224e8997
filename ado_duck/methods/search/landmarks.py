"""For each of some graphs, the distances from its first vertices to all, as [vertex, landmark]."""

import numpy as np

from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel, trailing_zeros
from ado_duck.core.execution.job import Job
from ado_duck.shapes.search import MANY_HOPS, NO_WAY


def lengths_from_first(graphs: list[Adjacency], count: int, job: Job) -> list[Array]:
    tables = [np.empty((graph.vertex_count, count)) for graph in graphs]

    def fill(task: int, *_: int) -> None:
        side, landmark = divmod(task, count)
        tables[side][:, landmark] = nearest_centres(graphs[side], np.array([landmark]))[1]

    job.split(len(graphs) * count, fill, most=1)
    return tables


def hops_from_first(graphs: list[Adjacency], count: int, job: Job) -> list[Array]:
    """There are at most 64."""

    def table(side: int, *_: int) -> Array:
        n = graphs[side].vertex_count
        hops = np.full((n, count), NO_WAY, np.uint8)
        (seen, fresh, arriving), (level, following) = np.zeros((3, n), np.int64), np.empty((2, n), np.uint32)
        _spread(graphs[side], seen, fresh, arriving, level, following, hops)
        return hops

    return job.split(len(graphs), table, most=1)


@kernel
def _spread(
    graph: Adjacency, seen: Array, fresh: Array, arriving: Array, level: Array, following: Array, hops: Array
) -> None:
    """All searches at once, with a bit for each."""
    size, distance = hops.shape[1], 0
    for landmark in range(size):
        following[landmark] = landmark
        seen[landmark] = arriving[landmark] = np.int64(1) << landmark
    while size:
        for i in range(size):
            vertex = level[i] = following[i]
            bits = fresh[vertex] = arriving[vertex]
            arriving[vertex] = 0
            while bits:
                hops[vertex, trailing_zeros(bits)] = distance
                bits &= bits - 1
        scanned, size, distance = level[:size], 0, min(distance + 1, MANY_HOPS)
        for vertex in scanned:
            for target in graph.targets[graph.offsets[vertex] : graph.offsets[vertex + 1]]:
                bits = fresh[vertex] & ~seen[target]
                if bits:
                    if arriving[target] == 0:
                        following[size] = target
                        size += 1
                    arriving[target] |= bits
                    seen[target] |= bits
