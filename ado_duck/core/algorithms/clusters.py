"""Grow clusters: searches that enter a vertex only within that vertex's own radius (Thorup and Zwick, 4.1)."""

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

_BUFFER_ENTRIES = 1 << 18  # a kernel hands its clusters over once it has written this many entries


NO_PARENTS = np.empty(0, np.uint32)


class Clusters(NamedTuple):
    """The clusters of some centres, one after the other, each from its nearest vertex to its farthest."""

    centres: Array
    sizes: Array
    vertices: Array
    distances: Array
    # Each vertex's parent in the centre's shortest-path tree, if asked for. The centre is its own parent.
    parents: Array = NO_PARENTS


# A function that takes centres and yields their clusters, a few at a time.
Grower = Callable[[Array], Iterator[Clusters]]


class TooManyEntries(Exception):
    """The clusters have outgrown the caller's limit, so the caller should draw other levels."""


def cluster_entry_bytes(dtype: np.dtype[Any]) -> float:
    """Return the bytes that one entry adds to a build's peak memory.

    An entry is held by cluster and by bunch, with its parent, and once more while it is stored.
    """
    return 2.5 * (8 + dtype.itemsize)


def dominated_clusters(graph: Adjacency, centres: Array, radius: float = np.inf) -> Iterator[Clusters]:
    """Yield for each centre the vertices within `radius` that are nearer to it than to any earlier centre.

    The search keeps its distances between centres, so in a random order it visits a vertex O(log n) times.
    Read by vertex, these are the dominance sequences (Blelloch, Gu and Sun, algorithm 4).
    """
    n = graph.vertex_count
    cut = Cut(np.zeros(n, np.uint8), np.full((1, n), np.nextafter(radius, np.inf)))
    scratch = _Scratch.of(graph, np.dtype(np.float64), with_parents=False)
    return _grow_in_parts(graph, centres, cut, scratch, shrinks_radii=True)


def grower(graph: Adjacency, cut: Cut, dtype: np.dtype[Any], with_parents: bool) -> Grower:
    """Return a function that grows clusters within a cut. It owns its scratch space, so it serves one thread."""
    scratch = _Scratch.of(graph, dtype, with_parents)
    return lambda centres: _grow_in_parts(graph, centres, cut, scratch, shrinks_radii=False)


def grow_clusters(
    graph: Adjacency,
    centres: Array,
    cut: Cut,
    dtype: np.dtype[Any],
    job: Job,
    with_parents: bool = False,
) -> list[Clusters]:
    """Return the clusters of the centres within a cut, in order, grown on the job's threads."""
    return grow_on_threads(functools.partial(grower, graph, cut, dtype, with_parents), centres, dtype, job)


def grow_on_threads(
    new_grower: Callable[[], Grower],
    centres: Array,
    dtype: np.dtype[Any],
    job: Job,
    most_entries: float = np.inf,
) -> list[Clusters]:
    """Return the clusters of the centres in order, using one grower for each of the job's threads.

    Raises TooManyEntries as soon as they have more than `most_entries` entries in all.
    """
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
    """One thread's search, and the buffers that it writes entries to."""

    search: Search
    reached_from: Array  # by vertex; like `parents`, it is empty unless parents are asked for
    vertices: Array
    distances: Array
    parents: Array

    @classmethod
    def of(cls, graph: Adjacency, dtype: np.dtype[Any], with_parents: bool) -> "_Scratch":
        capacity = graph.vertex_count + _BUFFER_ENTRIES
        return cls(
            search=new_search(graph),
            reached_from=np.empty(graph.vertex_count if with_parents else 0, np.uint32),
            vertices=np.empty(capacity, np.uint32),
            distances=np.empty(capacity, dtype),
            parents=np.empty(capacity if with_parents else 0, np.uint32),
        )


def in_parts(
    grow: Callable[[Clusters], tuple[int, int]],
    centres: Array,
    vertices: Array,
    distances: Array,
    parents: Array,
) -> Iterator[Clusters]:
    """Yield the centres' clusters one buffer's worth at a time, as copies of what `grow` writes to the buffers.

    `grow` takes the centres that are left, with sizes of zero, and the three buffers. It fills in the clusters of
    some of the first, and returns the numbers of those clusters and of their entries.
    """
    centres, sizes = centres.astype(np.uint32), np.zeros(len(centres), np.int64)
    while len(centres):
        grown, count = grow(Clusters(centres, sizes, vertices, distances, parents))
        yield Clusters(
            centres[:grown],
            sizes[:grown],
            vertices[:count].copy(),
            distances[:count].copy(),
            parents[:count].copy(),
        )
        centres, sizes = centres[grown:], sizes[grown:]


def _grow_in_parts(
    graph: Adjacency, centres: Array, cut: Cut, scratch: _Scratch, shrinks_radii: bool
) -> Iterator[Clusters]:
    grow = functools.partial(_grow, graph, cut, shrinks_radii, scratch.search, scratch.reached_from)
    return in_parts(grow, centres, scratch.vertices, scratch.distances, scratch.parents)


def parents_of(clusters: list[Clusters], vertex_count: int) -> Array:
    """Return the parent for each entry of `bunches_of`. Call this first, as that empties `clusters`."""
    in_place_of_distances = [part._replace(distances=part.parents.view(np.int32)) for part in clusters]
    return bunches_of(in_place_of_distances, vertex_count, np.dtype(np.int32)).distances


def bunches_of(clusters: list[Clusters], vertex_count: int, dtype: np.dtype[Any]) -> Bunches:
    """Turn clusters into bunches: w is in v's bunch if v is in w's cluster.

    This empties `clusters` as it goes, to spare memory.
    """
    sizes = np.zeros(vertex_count, np.int64)
    for part in clusters:
        sizes += np.bincount(part.vertices, minlength=vertex_count)
    offsets = offsets_of(sizes)
    bunches = Bunches(offsets, np.empty(offsets[-1], np.uint32), np.empty(offsets[-1], dtype))
    free = offsets[:-1].copy()
    while clusters:
        part = clusters.pop(0)
        hubs = np.repeat(part.centres, part.sizes)
        distribute(part.vertices, hubs, part.distances, free, bunches.hubs, bunches.distances)
    return bunches


@kernel
def _grow(
    graph: Adjacency, cut: Cut, shrinks_radii: bool, search: Search, reached_from: Array, clusters: Clusters
) -> tuple[int, int]:
    """Grow clusters until the buffers may not hold another. Return the numbers of clusters and of entries.

    With `shrinks_radii`, a vertex's radius falls to its distance from each centre that reaches it.
    """
    count = 0
    for i in range(len(clusters.centres)):
        if count > _BUFFER_ENTRIES:
            return i, count
        centre = clusters.centres[i]
        radius = cut.radius[cut.level[centre]]
        if radius[centre] == 0:
            continue
        start(search, centre)
        while pending(search):
            vertex = settle(search)
            clusters.vertices[count], clusters.distances[count] = vertex, search.distance[vertex]
            if len(reached_from):
                clusters.parents[count] = vertex if vertex == centre else reached_from[vertex]
            if shrinks_radii:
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
