"""Distances from one vertex to any precision, by rounds of the bucket search (Blelloch, Gu and Sun, corollary 3.2)."""

import math

import numpy as np

from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.frt.levelled_buckets import (
    SHRINKAGE,
    Buckets,
    arrival,
    is_pending,
    new_buckets,
    offer,
    take_nearest,
)
from ado_duck.options import Options

_FINEST_EPSILON = 1e-12  # below this, rounding in long sums is as large as the error allowed


def approximate_distances(graph: Adjacency, source: int, epsilon: float) -> Array:
    """Return estimates of the distances from a source, between 1 - epsilon times the truth and the truth.

    Along an arc they grow by no more than its weight.

    >>> path = Adjacency.of(np.array([0, 1, 3, 4]), np.uint32([1, 0, 2, 1]), np.array([7.0, 7, 3, 3]))
    >>> [approximate_distances(path, 0, epsilon).tolist() for epsilon in (0.5, 0.2, 0)]
    [[0.0, 4.0, 6.0], [0.0, 6.0, 9.0], [0.0, 7.0, 10.0]]
    """
    if epsilon < _FINEST_EPSILON:
        return nearest_centres(graph, np.array([source]))[1]
    n = graph.vertex_count
    buckets, estimates, path_lengths = new_buckets(n), np.zeros(n), np.full(n, np.inf)
    for _ in range(math.ceil(math.log(epsilon, 1 - 1 / SHRINKAGE))):
        _search_remainders(graph, int(source), estimates, buckets, path_lengths)
        estimates += buckets.distance
        if np.all(estimates >= (1 - epsilon) * path_lengths):
            break
        buckets.distance.fill(np.inf)
    return estimates


def sssp_rows(graph: Graph, options: Options, job: Job, vertex: int, epsilon: float) -> dict[str, Array]:
    """Return the columns of ado_sssp."""
    return {
        "vertex": np.arange(len(graph.ids)),
        "distance": approximate_distances(graph.arcs(), vertex, epsilon),
    }


@kernel
def _search_remainders(
    graph: Adjacency, source: int, estimates: Array, buckets: Buckets, path_lengths: Array
) -> None:
    """Search for what the estimates still lack. Also keep the shortest real paths seen, which bound the truth."""
    offer(buckets, source, 0.0)
    path_lengths[source] = 0.0
    while is_pending(buckets):
        vertex = take_nearest(buckets)
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            target, weight = graph.targets[arc], graph.weights[arc]
            path_lengths[target] = min(path_lengths[target], path_lengths[vertex] + weight)
            if buckets.distance[target] > buckets.distance[vertex]:
                # Rounding may leave this just below zero, which `arrival` takes as zero.
                remainder = weight - (estimates[target] - estimates[vertex])
                offer(buckets, target, arrival(buckets.distance[vertex], remainder))
