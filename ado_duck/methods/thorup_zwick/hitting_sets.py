"""Thorup and Zwick's levels without randomness, by greedy hitting sets (section 3.6)."""

import math

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.arrays import Adjacency, Array, offsets_of
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job


def hitting_levels(graph: Adjacency, centre_count: int, k: int, job: Job) -> Array:
    """Return levels over the first `centre_count` vertices, such that no bunch has many centres of any one level.

    The limit is about n^(1/k) (ln n)^(1 - 1/k).
    """
    n = graph.vertex_count
    size = math.ceil(centre_count ** (1 / k) * (math.log(max(n, 1)) + 1) ** (1 - 1 / k))
    level, centres = np.zeros(n, np.uint8), np.arange(centre_count, dtype=np.uint32)
    graph = _lightest_first(graph)
    for i in range(1, k):
        if len(centres) < size:
            break
        job.report("choosing centres", i - 1, k - 1)
        centres = _next_level(graph, centres, size, job)
        level[centres] = i
    return level


def _lightest_first(graph: Adjacency) -> Adjacency:
    """Return the graph with each row sorted by weight."""
    order = np.lexsort((graph.weights, np.repeat(np.arange(graph.vertex_count), graph.degrees)))
    return graph._replace(targets=graph.targets[order], weights=graph.weights[order])


def _next_level(graph: Adjacency, centres: Array, size: int, job: Job) -> Array:
    """Return some of the centres, such that every vertex has one of them among its `size` nearest.

    Around hubs a handful hits far shorter lists too, and then the long ones need never be made.
    """

    def hitting(count: int) -> Array:
        job.check(12 * graph.vertex_count * count)
        nearest, found = _nearest_centres(graph, centres, count, job)
        return _hitting_set(nearest, found < count)  # a component with so few centres needs no higher level

    count = 4
    while 8 * count <= size:
        chosen = hitting(count)
        if len(chosen) <= min(count, len(centres) / size):
            return chosen
        count *= 4
    return hitting(size)


def _nearest_centres(graph: Adjacency, centres: Array, size: int, job: Job) -> tuple[Array, Array]:
    """Return each vertex's `size` nearest centres as a row, and how many centres were written to that row."""
    n = graph.vertex_count
    nearest, found = np.zeros((n, size), np.uint32), np.zeros(n, np.int64)
    searches = [new_search(graph) for _ in range(job.threads)]
    if len(centres) == n:
        job.split(
            n,
            lambda first, stop, thread: _nearest_vertices(
                graph, first, stop, searches[thread], nearest, found
            ),
            most=1024,
        )
    else:
        # Any order finds the nearest. A scrambled one is quick, and a fixed one breaks ties the same way.
        distances = np.full((n, size), np.inf)
        for some in np.array_split(np.random.default_rng(0).permutation(centres), 1 + len(centres) // 16):
            job.check()
            _offer_centres(graph, some, searches[0], nearest, distances, found)
    return nearest, found


def _hitting_set(sets: Array, is_hit: Array) -> Array:
    """Return some vertices such that each row of `sets` holds one, apart from the rows that `is_hit` marks."""
    n = len(sets)
    counts = np.zeros(n, np.int64)
    _count_holders(sets, is_hit, counts)
    offsets, chosen = offsets_of(counts), np.zeros(n, np.bool_)
    _hit_greedily(
        sets, is_hit, counts, offsets, offsets[:-1].copy(), np.empty(offsets[-1], np.uint32), chosen
    )
    return np.flatnonzero(chosen).astype(np.uint32)


@kernel
def _nearest_vertices(
    graph: Adjacency, first: int, stop: int, search: Search, nearest: Array, found: Array
) -> None:
    """Fill the rows of `nearest` from `first` up to `stop`, where every vertex is a centre.

    The graph's rows start with their lightest arcs, and no more of those can matter than vertices are wanted.
    """
    for source in range(first, stop):
        start(search, source)
        while found[source] < nearest.shape[1] and pending(search):
            vertex = settle(search)
            nearest[source, found[source]] = vertex
            found[source] += 1
            row = graph.offsets[vertex]
            for arc in range(row, min(row + nearest.shape[1], graph.offsets[vertex + 1])):
                relax(search, graph, vertex, arc)
        clear(search)


@kernel
def _offer_centres(
    graph: Adjacency, centres: Array, search: Search, nearest: Array, distances: Array, found: Array
) -> None:
    """Search from each centre, and add it to the rows of the vertices to which it is among the nearest so far.

    Each row is a heap with the farthest centre on top. A search stops where it cannot displace that one.
    """
    for centre in centres:
        start(search, centre)
        while pending(search):
            vertex = settle(search)
            if search.distance[vertex] < distances[vertex, 0]:
                _replace_top(nearest[vertex], distances[vertex], centre, search.distance[vertex])
                found[vertex] += 1
                for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                    relax(search, graph, vertex, arc)
        clear(search)


@inlined
def _replace_top(centres: Array, distances: Array, centre: int, distance: float) -> None:
    """Replace the farthest centre of a heap, and restore the heap's order."""
    hole, child = 0, 1
    while child < len(centres):
        child += child + 1 < len(centres) and distances[child + 1] > distances[child]
        if distances[child] <= distance:
            break
        centres[hole], distances[hole] = centres[child], distances[child]
        hole, child = child, 2 * child + 1
    centres[hole], distances[hole] = centre, distance


@kernel
def _count_holders(sets: Array, is_hit: Array, counts: Array) -> None:
    """Count for each centre the sets that hold it and are not yet hit."""
    for i in range(len(sets)):
        if not is_hit[i]:
            for centre in sets[i]:
                counts[centre] += 1


@kernel
def _hit_greedily(
    sets: Array, is_hit: Array, counts: Array, offsets: Array, free: Array, holders: Array, chosen: Array
) -> None:
    """Choose the centre that hits the most remaining sets, until all are hit. `holders` lists each centre's sets."""
    for i in range(len(sets)):
        if not is_hit[i]:
            for centre in sets[i]:
                holders[free[centre]] = i
                free[centre] += 1
    # Counts only fall, so one sweep takes every centre that is still at the highest.
    highest = len(sets) + 1
    while highest > 0:
        runner_up = 0
        for centre in range(len(counts)):
            if counts[centre] == highest:
                chosen[centre] = True
                for i in holders[offsets[centre] : offsets[centre + 1]]:
                    if not is_hit[i]:
                        is_hit[i] = True
                        for other in sets[i]:
                            counts[other] -= 1
            runner_up = max(runner_up, counts[centre])
        highest = runner_up
