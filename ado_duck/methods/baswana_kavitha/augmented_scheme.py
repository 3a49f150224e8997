"""Estimate all pairs below stretch 3, by Baswana and Kavitha's augmented scheme (section 7)."""

import numpy as np

from ado_duck.core.algorithms.clusters import Clusters, bunches_of
from ado_duck.core.algorithms.levels import Pivots, find_pivots
from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.arrays import Adjacency, Array, Bunches, offsets_of
from ado_duck.core.execution.job import Job
from ado_duck.methods.baswana_kavitha.estimates import follow_arcs, follow_rows, grouped
from ado_duck.methods.baswana_kavitha.scheme import (
    go_through_pivots,
    halving_levels,
    pivots_at_level,
    search_levels,
)
from ado_duck.methods.baswana_kavitha.skipping_search import skipping_clusters

_LARGEST_CLUSTER = 4  # times the expected size of a ball


def stretch_2_rows(graph: Adjacency, random: np.random.Generator, job: Job) -> Array:
    """Return n × n estimates by algorithm 9. The lesser of rows[u, v] and rows[v, u] has stretch 2."""
    n = graph.vertex_count
    level, k, clusters = _hierarchy(graph, max(n, 1) ** (1 / 2), random, job)
    pivots = find_pivots(graph, level, k + 1, job)
    rows = _augmented_rows(graph, level, pivots, [bunches_of(clusters, n, np.dtype(np.float64))], job)
    go_through_pivots(rows, pivots, job)
    return rows


def stretch_7_3_rows(graph: Adjacency, random: np.random.Generator, job: Job) -> Array:
    """Return n × n estimates by algorithm 10. The lesser of rows[u, v] and rows[v, u] has stretch 7/3."""
    n, m = graph.vertex_count, max(len(graph.targets) // 2, 1)
    level, k, clusters = _hierarchy(graph, max(n / m ** (1 / 3), 1), random, job)
    level[(level == k) & (random.random(n) < n / m ** (2 / 3))] = k + 1
    pivots = find_pivots(graph, level, k + 2, job)
    near = [_by_centre(clusters, n), bunches_of(clusters, n, np.dtype(np.float64))]
    rows = _augmented_rows(graph, level, pivots, near, job)

    # Each vertex goes through the centres of level k that are nearer than its pivot of level k + 1.
    onward = rows[level == k]
    centres, vertices = np.nonzero(onward < pivots.distances[:, k + 1])
    follow_rows(rows, grouped(n, vertices, centres, onward[centres, vertices]), onward, job)
    go_through_pivots(rows, pivots, job)
    return rows


def _hierarchy(
    graph: Adjacency, ball_size: float, random: np.random.Generator, job: Job
) -> tuple[Array, int, list[Clusters]]:
    """Return the levels of definition 7.2, the top level k, and the clusters that it cuts off, none of them large.

    Centres of large clusters are sampled into the top level until none is left (lemma 7.1).
    """
    n = graph.vertex_count
    level, k = halving_levels(n, 1 / 2, 1 / ball_size, random)
    while True:
        radius = nearest_centres(graph, np.flatnonzero(level == k))[1]
        clusters = skipping_clusters(graph, np.arange(n), radius, job)
        large = np.flatnonzero(_sizes(clusters, n) > _LARGEST_CLUSTER * ball_size)
        if not len(large):
            return level, k, clusters
        level[large[random.random(len(large)) < n / ball_size / len(large)]] = k


def _augmented_rows(graph: Adjacency, level: Array, pivots: Pivots, near: list[Bunches], job: Job) -> Array:
    """Return the estimates of algorithm 8.

    Each vertex looks one arc beyond the vertices `near` it, and passes what it finds to its pivots before they
    search.
    """
    n = graph.vertex_count
    rows = np.full((n, n), np.inf)
    for stops in grouped(n, np.arange(n), np.arange(n), np.zeros(n)), *near:
        follow_arcs(rows, stops, graph, job)
    for i in range(1, pivots.centres.shape[1]):
        vertices, nearest, distances = pivots_at_level(pivots, i)
        follow_rows(rows, grouped(n, nearest, vertices, distances), rows, job)
    search_levels(rows, level, graph, pivots, job)
    return rows


def _sizes(clusters: list[Clusters], vertex_count: int) -> Array:
    """Return the size of each vertex's cluster, which is 0 if it has none."""
    sizes = np.zeros(vertex_count, np.int64)
    for part in clusters:
        sizes[part.centres] = part.sizes
    return sizes


def _by_centre(clusters: list[Clusters], vertex_count: int) -> Bunches:
    """Return each vertex's own cluster as its row, for observation 7.2. The centres must ascend."""
    return Bunches(
        offsets_of(_sizes(clusters, vertex_count)),
        np.concatenate([np.empty(0, np.uint32), *(part.vertices for part in clusters)]),
        np.concatenate([np.empty(0), *(part.distances for part in clusters)]),
    )
