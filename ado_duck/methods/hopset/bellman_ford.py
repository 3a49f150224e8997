"""Bellman-Ford in rounds. A round reads only what the one before it left, so its arcs are independent."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.clusters import Clusters
from ado_duck.core.algorithms.levels import Cut
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined, kernel

# The places in `Frontier.counts`: the sizes of two lists, the rounds of this search and of the longest so far,
# and the arcs scanned.
REACHED, WAITING, ROUNDS, MOST_ROUNDS, SCANNED = range(5)
_LOOSE = 1 + 2.0**-20  # more than any sum of weights is off by


class Arcs(NamedTuple):
    """The arcs that a search may follow: a graph's own, and those together with a hop set."""

    edges: Adjacency
    joined: Adjacency  # with the hop set
    # Fractions add up differently by way of a hop set. Gains of a last digit would trickle on for many rounds.
    noise: float  # the share of a distance that is not worth gaining; 0 if all sums are exact


class Frontier(NamedTuple):
    """One thread's scratch space."""

    distance: Array  # infinite where not reached
    parent: Array  # a source is its own
    reached: Array
    waiting: Array  # the vertices that this round has brought nearer
    is_waiting: Array
    active: Array  # those of the round before
    offered: Array  # and their distances then
    counts: Array


def new_frontier(n: int) -> Frontier:
    """Return scratch space for searches among n vertices."""
    parent, reached, waiting, active = np.empty((4, n), np.int32)
    counts = np.zeros(32, np.int64)[12:17]  # padded, so that threads share no cache line
    return Frontier(
        np.full(n, np.inf), parent, reached, waiting, np.zeros(n, np.bool_), active, np.empty(n), counts
    )


@kernel
def search(
    arcs: Arcs, sources: Array, starts: Array, radius: Array, with_tree: bool, front: Frontier
) -> None:
    """Search from sources that start at the distances `starts`, to the vertices that are nearer than their radius.

    `with_tree` makes the parents lead along edges, and the distances those of Dijkstra's search to the last bit.
    """
    front.counts[ROUNDS] = 0
    graph, noise = arcs.joined, arcs.noise
    while True:
        for i in range(len(sources)):
            _offer(front, sources[i], starts[i], sources[i])
        _run_rounds(graph, radius, noise, front)
        if not with_tree or len(graph.targets) == len(arcs.edges.targets):
            break
        if arcs.noise == 0 and _adopt_parents(arcs.edges, front):
            break
        # Trace the paths again along edges. With these bounds only the shortest are followed.
        for vertex in front.reached[: front.counts[REACHED]]:
            front.distance[vertex], front.parent[vertex] = front.distance[vertex] * _LOOSE + 1e-300, -1
        graph, noise = arcs.edges, 0.0
    front.counts[MOST_ROUNDS] = max(front.counts[MOST_ROUNDS], front.counts[ROUNDS])


@kernel
def grow(
    arcs: Arcs, cut: Cut, with_tree: bool, front: Frontier, zero: Array, clusters: Clusters
) -> tuple[int, int]:
    """Grow clusters until the buffers may not hold another. Return the numbers of clusters and of entries.

    `zero` is an array of one 0.0, which a kernel cannot allocate.
    """
    count = 0
    for i in range(len(clusters.centres)):
        if count + len(front.distance) > len(clusters.vertices):
            return i, count
        radius = cut.radius[cut.level[clusters.centres[i]]]
        if radius[clusters.centres[i]] == 0:
            continue
        search(arcs, clusters.centres[i : i + 1], zero, radius, with_tree, front)
        for vertex in front.reached[: front.counts[REACHED]]:
            if front.parent[vertex] >= 0:  # or else only rounding let it in
                clusters.vertices[count], clusters.distances[count] = vertex, front.distance[vertex]
                clusters.parents[count] = front.parent[vertex]
                clusters.sizes[i] += 1
                count += 1
            front.distance[vertex] = np.inf
        front.counts[REACHED] = 0
    return len(clusters.centres), count


@inlined
def _run_rounds(graph: Adjacency, radius: Array, noise: float, front: Frontier) -> None:
    """Run rounds until one brings no vertex nearer."""
    while front.counts[WAITING]:
        size, front.counts[WAITING] = front.counts[WAITING], 0
        front.counts[ROUNDS] += 1
        for i in range(size):
            vertex = front.waiting[i]
            front.active[i], front.offered[i] = vertex, front.distance[vertex]
            front.is_waiting[vertex] = False
        for i in range(size):
            vertex = front.active[i]
            front.counts[SCANNED] += graph.offsets[vertex + 1] - graph.offsets[vertex]
            for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                target, distance = graph.targets[arc], front.offered[i] + graph.weights[arc]
                if distance + noise * abs(distance) < front.distance[target] and distance < radius[target]:
                    _offer(front, target, distance, vertex)


@inlined
def _offer(front: Frontier, vertex: int, distance: float, parent: int) -> None:
    """Set a vertex's distance and parent, and list it for the next round."""
    if front.distance[vertex] == np.inf:
        front.reached[front.counts[REACHED]] = vertex
        front.counts[REACHED] += 1
    front.distance[vertex], front.parent[vertex] = distance, parent
    if not front.is_waiting[vertex]:
        front.is_waiting[vertex], front.waiting[front.counts[WAITING]] = True, vertex
        front.counts[WAITING] += 1


@inlined
def _adopt_parents(edges: Adjacency, front: Frontier) -> bool:
    """In one round, make each vertex's parent a nearer neighbour on its path. Return whether all have one.

    Across a zero weight there may be none.
    """
    front.counts[ROUNDS] += 1
    for vertex in front.reached[: front.counts[REACHED]]:
        if front.parent[vertex] == vertex:
            continue
        front.parent[vertex] = -1
        front.counts[SCANNED] += edges.offsets[vertex + 1] - edges.offsets[vertex]
        for arc in range(edges.offsets[vertex], edges.offsets[vertex + 1]):
            weight = edges.weights[arc]
            if weight > 0 and front.distance[edges.targets[arc]] + weight == front.distance[vertex]:
                front.parent[vertex] = edges.targets[arc]
        if front.parent[vertex] < 0:
            return False
    return True
