"""Grow clusters by a search that skips the arcs that lead out of them (Baswana and Kavitha, section 5).

An arc's slack is its target's radius less its weight. The arc leads into a cluster only from a vertex that
is nearer to the centre than that. So each vertex keeps its arcs in a heap, with the most slack on top.
"""

import functools

import numpy as np

from ado_duck.core.algorithms.clusters import NO_PARENTS, Clusters, in_parts
from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job

_BUFFER_ENTRIES = 1 << 18


def skipping_clusters(graph: Adjacency, centres: Array, radius: Array, job: Job) -> list[Clusters]:
    """Return each centre's cluster: the vertices that are nearer to it than their radius, a distance to some set."""
    radius = np.ascontiguousarray(radius)
    centres = centres[radius[centres] > 0].astype(np.uint32)
    heaps = Adjacency(
        np.zeros_like(graph.offsets),
        np.empty_like(graph.targets),
        np.empty_like(graph.weights),
        graph.lightest,
    )
    slack = np.empty_like(graph.weights)
    _build_heaps(graph, radius, heaps, slack)
    capacity = graph.vertex_count + _BUFFER_ENTRIES
    scratch = [
        (new_search(graph), np.empty(capacity, np.uint32), np.empty(capacity)) for _ in range(job.threads)
    ]

    def grow(first: int, stop: int, thread: int) -> list[Clusters]:
        if thread == 0:
            job.report("growing clusters", first, len(centres))
        search, vertices, distances = scratch[thread]
        grow_some, parts = functools.partial(_grow, heaps, slack, search), []
        for part in in_parts(grow_some, centres[first:stop], vertices, distances, NO_PARENTS):
            parts.append(part)
            job.check()
        return parts

    return [part for chunk in job.split(len(centres), grow, most=1024) for part in chunk]


@kernel
def _build_heaps(graph: Adjacency, radius: Array, heaps: Adjacency, slack: Array) -> None:
    """Write each vertex's arcs as a heap by slack. Arcs without slack lead into no cluster, and are left out."""
    count = 0
    for vertex in range(len(radius)):
        first = count
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            target, weight = graph.targets[arc], graph.weights[arc]
            spare = radius[target] - weight
            heaps.targets[count], heaps.weights[count], slack[count] = target, weight, spare
            count += spare > 0
        heaps.offsets[vertex + 1] = count
        for node in range((count - first) // 2, 0, -1):
            _sink(heaps, slack, first - 1, node, count - first)


@inlined
def _sink(heaps: Adjacency, slack: Array, base: int, node: int, size: int) -> None:
    """Move a node down its heap of `size` nodes to where it belongs. Nodes count from 1, and node i is arc base + i."""
    hole = base + node
    target, weight, spare = heaps.targets[hole], heaps.weights[hole], slack[hole]
    while 2 * node <= size:
        node *= 2
        node += slack[base + min(node + 1, size)] > slack[base + node]
        child = base + node
        if slack[child] <= spare:
            break
        heaps.targets[hole], heaps.weights[hole] = heaps.targets[child], heaps.weights[child]
        slack[hole] = slack[child]
        hole = child
    heaps.targets[hole], heaps.weights[hole], slack[hole] = target, weight, spare


@kernel
def _grow(heaps: Adjacency, slack: Array, search: Search, clusters: Clusters) -> tuple[int, int]:
    """Run algorithm 5 until the buffers may not hold another cluster. Return the numbers of clusters and entries."""
    centres, sizes, vertices, distances, _ = clusters
    count = 0
    for i in range(len(centres)):
        if count > _BUFFER_ENTRIES:
            return i, count
        start(search, centres[i])
        while pending(search):
            vertex = settle(search)
            vertices[count], distances[count] = vertex, search.distance[vertex]
            sizes[i] += 1
            count += 1
            _relax_with_slack(heaps, slack, search, vertex)
        clear(search)
    return len(centres), count


@inlined
def _relax_with_slack(heaps: Adjacency, slack: Array, search: Search, vertex: int) -> None:
    """Relax the arcs whose slack exceeds the vertex's distance, by a walk of its heap's top (observation 5.1)."""
    base, stop = heaps.offsets[vertex] - 1, heaps.offsets[vertex + 1]
    distance = search.distance[vertex]
    node = 1
    while True:
        if base + node < stop and slack[base + node] > distance:
            relax(search, heaps, vertex, base + node)
            node *= 2
        else:
            while node & 1:
                node >>= 1
            if node == 0:
                return
            node += 1
