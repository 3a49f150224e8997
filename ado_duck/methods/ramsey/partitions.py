"""CKR partitions of a graph, and their padding (Schwob, algorithms 3 and 4)."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.clusters import Clusters, dominated_clusters
from ado_duck.core.algorithms.dijkstra import Search, new_search, offer, pending, relax, settle
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.options import Options


class Partition(NamedTuple):
    """A partition of the vertices into blocks, each named by its centre."""

    centre: Array  # of each vertex; -1 where no centre is within the radius
    distance: Array  # from each vertex to its centre


def random_radius(diameter: float, random: np.random.Generator) -> float:
    """Draw the radius of a partition, uniformly from a quarter to a half of its blocks' largest diameter."""
    return diameter * float(random.uniform(1 / 4, 1 / 2))


def ckr_partition(graph: Adjacency, centres: Array, radius: float) -> Partition:
    """Return the partition in which each vertex goes to the first of `centres`, any subset, within the radius."""
    return claimed(graph.vertex_count, dominated_clusters(graph, centres, radius))


def claimed(n: int, clusters: Iterable[Clusters]) -> Partition:
    """Return the partition of n vertices in which each goes to the first cluster that has it."""
    partition = Partition(np.full(n, -1, np.int32), np.full(n, np.inf))
    left = n
    for part in clusters:
        left -= _claim(np.repeat(part.centres, part.sizes), part.vertices, part.distances, partition)
        if not left:
            break
    return partition


def padding(graph: Adjacency, centre: Array, limit: float = np.inf) -> Array:
    """Return each vertex's distance to the nearest one with another centre; infinite where that is above `limit`."""
    search = new_search(graph)
    _search_from_borders(graph, centre, limit, search)
    return search.distance


def partition_rows(
    graph: Graph, options: Options, job: Job, diameter: float, subset: Array | None
) -> dict[str, Array]:
    """Return the columns of ado_partition. With a `subset`, only its vertices are centres and get rows."""
    adjacency, random = graph.adjacency(), np.random.default_rng(options.seed)
    members = np.arange(len(graph.ids)) if subset is None else subset
    centre = ckr_partition(adjacency, random.permutation(members), random_radius(diameter, random)).centre
    return {"vertex": members, "center": centre[members], "padding": padding(adjacency, centre)[members]}


@kernel
def _claim(centres: Array, vertices: Array, distances: Array, partition: Partition) -> int:
    """Give each vertex that has no centre yet that of its first entry. Return how many got one."""
    count = 0
    for i in range(len(vertices)):
        if partition.centre[vertices[i]] < 0:
            partition.centre[vertices[i]], partition.distance[vertices[i]] = centres[i], distances[i]
            count += 1
    return count


@kernel
def _search_from_borders(graph: Adjacency, centre: Array, limit: float, search: Search) -> None:
    for vertex in range(len(centre)):
        nearest = np.inf
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if centre[graph.targets[arc]] != centre[vertex]:
                nearest = min(nearest, graph.weights[arc])
        if nearest <= limit and nearest < np.inf:
            offer(search, vertex, nearest)
    while pending(search):
        vertex = settle(search)
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if search.distance[vertex] + graph.weights[arc] <= limit:
                relax(search, graph, vertex, arc)
