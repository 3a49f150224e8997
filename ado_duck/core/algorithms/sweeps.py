"""Searches that cover the whole graph once."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.arrays import FAR, Adjacency, Array
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.graphs.compressed_rows import renumbered

_BALL_SIZE = 256  # about this many vertices that are near each other get consecutive numbers


class Survey(NamedTuple):
    """What one search of a whole graph tells: a good numbering, and how long its distances can be."""

    order: Array  # the original vertex for each new number
    diameter: float  # no finite distance is above this
    dtype: np.dtype[Any]  # the narrowest type that holds every distance exactly

    @property
    def limit(self) -> float:
        """The longest distance worth storing. Longer detours are of no use, and might not fit the type."""
        return self.diameter if self.dtype.kind == "i" else np.inf


def surveyed(graph: Adjacency, first: Array | None = None) -> tuple[Adjacency, Survey]:
    """Return the graph renumbered so that neighbours are close in memory, and its survey.

    The vertices in `first` get the lowest numbers.
    """
    n = graph.vertex_count
    by_distance, order = np.empty(n, np.uint32), np.empty(n, np.uint32)
    diameter = 2 * _search_components(graph, new_search(graph), np.zeros(n, np.bool_), by_distance)
    _group_into_balls(graph, by_distance, np.zeros(n, np.bool_), order)
    if first is not None:
        order = order[np.argsort(~np.isin(order, first), kind="stable")]
    return renumbered(graph, order), Survey(order, diameter, distance_type(graph.weights, diameter))


def distance_type(weights: Array, longest: float) -> np.dtype[Any]:
    """Return int32 if it holds all distances up to `longest` and their pairwise sums exactly, else float64."""
    is_narrow = longest < FAR // 2 and np.array_equal(weights, np.floor(weights))
    return np.dtype(np.int32 if is_narrow else np.float64)


def nearest_centres(graph: Adjacency, centres: Array) -> tuple[Array, Array]:
    """Return each vertex's nearest centre (-1 where its component has none), and the distance to it."""
    search = new_search(graph)
    nearest = np.full(graph.vertex_count, -1, np.int32)
    _search_from_all(graph, centres.astype(np.uint32), search, nearest)
    return nearest, search.distance


@kernel
def _search_components(graph: Adjacency, search: Search, seen: Array, order: Array) -> float:
    """Search each component from its first vertex, and list the vertices as they are settled.

    Returns the largest distance found.
    """
    count, radius = 0, 0.0
    for root in range(len(order)):
        if seen[root]:
            continue
        start(search, root)
        while pending(search):
            vertex = settle(search)
            seen[vertex], order[count] = True, vertex
            count += 1
            radius = max(radius, search.distance[vertex])
            for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                relax(search, graph, vertex, arc)
        clear(search)
    return radius


@kernel
def _group_into_balls(graph: Adjacency, roots: Array, placed: Array, order: Array) -> None:
    """Fill `order` with balls: each root that is not yet placed, and the unplaced vertices nearest to it in hops."""
    count = 0
    for root in roots:
        if placed[root]:
            continue
        placed[root], order[count] = True, root
        scanned, full = count, count + _BALL_SIZE
        count += 1
        while scanned < count < full:
            for arc in range(graph.offsets[order[scanned]], graph.offsets[order[scanned] + 1]):
                if not placed[graph.targets[arc]]:
                    placed[graph.targets[arc]], order[count] = True, graph.targets[arc]
                    count += 1
            scanned += 1


@kernel
def _search_from_all(graph: Adjacency, centres: Array, search: Search, nearest: Array) -> None:
    for centre in centres:
        start(search, centre)
        nearest[centre] = centre
    while pending(search):
        vertex = settle(search)
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if relax(search, graph, vertex, arc):
                nearest[graph.targets[arc]] = nearest[vertex]
