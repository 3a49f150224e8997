"""Clusters: searches that stop at a radius of each vertex's own (Thorup and Zwick, section 4.1)."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.algorithms.levels import Cut
from ado_duck.core.arrays import Adjacency, Array, Bunches, offsets_of
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import distribute

_BUFFER_ENTRIES = 1 << 18


class Clusters(NamedTuple):
    """The clusters of some centres, one after the other, each from its nearest vertex to its farthest."""

    centres: Array
    sizes: Array
    vertices: Array
    distances: Array
    parents: Array = np.empty(
        0, np.uint32
    )  # in the centre's shortest-path tree, if asked for; its own is itself


Grower = Callable[[Array], Iterator[Clusters]]  # from centres to their clusters, a few at a time


class TooManyEntries(Exception):
    pass


def cluster_entry_bytes(dtype: np.dtype[Any]) -> float:
    """What an entry adds to a build's peak memory: it is held by cluster and by bunch, with its parent, and stored."""
    return 2.5 * (8 + dtype.itemsize)


def dominated_clusters(graph: Adjacency, centres: Array, radius: float = np.inf) -> Iterator[Clusters]:
    """For each centre in turn, the vertices within `radius` that are nearer to it than to any earlier centre.

    The search keeps its distances between centres, so in a random order it visits a vertex O(log n) times.
    Read by vertex, these are the dominance sequences (Blelloch, Gu and Sun, algorithm 4).
    """
    n = graph.vertex_count
    cut = Cut(np.zeros(n, np.uint8), np.full((1, n), np.nextafter(radius, np.inf)))
    return _grown(graph, centres, cut, True, _Scratch.of(graph, np.dtype(np.float64), False))


def grower(graph: Adjacency, cut: Cut, dtype: np.dtype[Any], with_parents: bool) -> Grower:
    """For one thread."""
    scratch = _Scratch.of(graph, dtype, with_parents)
    return lambda centres: _grown(graph, centres, cut, False, scratch)


def grow_clusters(
    graph: Adjacency,
    centres: Array,
    cut: Cut,
    dtype: np.dtype[Any],
    job: Job,
    with_parents: bool = False,
) -> list[Clusters]:
    return grow_on_threads(functools.partial(grower, graph, cut, dtype, with_parents), centres, dtype, job)


def grow_on_threads(
    new_grower: Callable[[], Grower],
    centres: Array,
    dtype: np.dtype[Any],
    job: Job,
    most_entries: float = np.inf,
) -> list[Clusters]:
    growers = [new_grower() for _ in range(job.threads)]
    entries = [0] * job.threads

    def grow(first: int, stop: int, thread: int) -> list[Clusters]:
        if thread == 0:
            job.report("growing clusters", first, len(centres))
        parts = []
        for part in growers[thread](centres[first:stop]):
            parts.append(part)
            entries[thread] += len(part.vertices)
            job.check(sum(entries) * cluster_entry_bytes(dtype))
            if sum(entries) > most_entries:
                raise TooManyEntries
        return parts

    return [part for chunk in job.split(len(centres), grow, most=1024) for part in chunk]


class _Scratch(NamedTuple):
    search: Search
    reached_from: Array
    vertices: Array
    distances: Array
    parents: Array

    @classmethod
    def of(cls, graph: Adjacency, dtype: np.dtype[Any], with_parents: bool) -> "_Scratch":
        room = graph.vertex_count + _BUFFER_ENTRIES
        reached_from, parents = (
            np.empty(size * with_parents, np.uint32) for size in (graph.vertex_count, room)
        )
        return cls(new_search(graph), reached_from, np.empty(room, np.uint32), np.empty(room, dtype), parents)


def _grown(graph: Adjacency, centres: Array, cut: Cut, shrink: bool, scratch: _Scratch) -> Iterator[Clusters]:
    centres, sizes = centres.astype(np.uint32), np.zeros(len(centres), np.int64)
    search, reached_from, *buffers = scratch
    while len(centres):
        grown, count = _grow(graph, cut, shrink, search, reached_from, Clusters(centres, sizes, *buffers))
        yield Clusters(centres[:grown], sizes[:grown], *(buffer[:count].copy() for buffer in buffers))
        centres, sizes = centres[grown:], sizes[grown:]


def parents_of(clusters: list[Clusters], vertex_count: int) -> Array:
    """The parent for each entry of `bunches_of`."""
    in_place_of_distances = [part._replace(distances=part.parents.view(np.int32)) for part in clusters]
    return bunches_of(in_place_of_distances, vertex_count, np.dtype(np.int32)).distances


def bunches_of(clusters: list[Clusters], vertex_count: int, dtype: np.dtype[Any]) -> Bunches:
    """w is in v's bunch where v is in w's cluster. Empties `clusters` as it goes, to spare memory."""
    sizes = np.zeros(vertex_count, np.int64)
    for part in clusters:
        sizes += np.bincount(part.vertices, minlength=vertex_count)
    offsets = offsets_of(sizes)
    bunches = Bunches(offsets, np.empty(offsets[-1], np.uint32), np.empty(offsets[-1], dtype))
    free = offsets[:-1].copy()
    while clusters:
        part = clusters.pop(0)
        distribute(part.vertices, np.repeat(part.centres, part.sizes), part.distances, free, *bunches[1:])
    return bunches


@kernel
def _grow(
    graph: Adjacency, cut: Cut, shrink: bool, search: Search, reached_from: Array, clusters: Clusters
) -> tuple[int, int]:
    """Grow clusters until the buffers may not hold another; return the numbers of clusters and of entries."""
    count = 0
    for i in range(len(clusters.centres)):
        if count > _BUFFER_ENTRIES:
            return i, count
        radius = cut.radius[cut.level[clusters.centres[i]]]
        if radius[clusters.centres[i]] == 0:
            continue
        start(search, clusters.centres[i])
        while pending(search):
            vertex = settle(search)
            clusters.vertices[count], clusters.distances[count] = vertex, search.distance[vertex]
            if len(reached_from):
                clusters.parents[count] = vertex if vertex == clusters.centres[i] else reached_from[vertex]
            if shrink:
                radius[vertex] = search.distance[vertex]
            clusters.sizes[i] += 1
            count += 1
            for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                target = graph.targets[arc]
                is_inside = search.distance[vertex] + graph.weights[arc] < radius[target]
                if is_inside and relax(search, graph, vertex, arc) and len(reached_from):
                    reached_from[target] = vertex
        clear(search)
    return len(clusters.centres), count
