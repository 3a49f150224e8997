"""The searches that `construction := 'parallel'` puts in place of Dijkstra's."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ado_duck.core.algorithms.clusters import Clusters, Grower, in_parts
from ado_duck.core.algorithms.levels import Cut
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import adjacency
from ado_duck.methods.hopset.bellman_ford import (
    MOST_ROUNDS,
    SCANNED,
    Arcs,
    Frontier,
    grow,
    new_frontier,
    search,
)
from ado_duck.methods.hopset.building import Edges, hop_set

_BUFFER_ENTRIES = 1 << 18
NOISE = 2.0**-48  # where sums are rounded, the share of a distance that is not worth gaining


def extra_edges(graph: Adjacency, job: Job) -> Edges:
    """Return the edges of a hop set for an undirected graph."""
    arcs = Edges.of_rows(graph)
    return hop_set(graph.vertex_count, arcs.only(arcs.sources < arcs.targets), job).edges


class Rounds:
    """Searches of one undirected graph with its hop set. Any thread may run them."""

    def __init__(self, graph: Adjacency, extra: Edges) -> None:
        self.vertex_count, arcs = graph.vertex_count, Edges.of_rows(graph)
        # The rounds of the longest search, and the arcs that all have scanned. They are right only on one thread.
        self.most_rounds = self.scanned = 0
        self._arcs = Arcs(graph, graph, 0.0)
        if len(extra.weights):
            joined = adjacency(
                self.vertex_count, *Edges.of_parts(arcs.only(arcs.sources < arcs.targets), extra)
            )
            is_exact = graph.weights.sum() < 2**53 and np.array_equal(graph.weights, np.floor(graph.weights))
            self._arcs = Arcs(graph, joined, 0.0 if is_exact else NOISE)

    def distances(self, sources: Array, starts: Array, limit: float) -> Array:
        """Return each vertex's distance from sources that start at `starts`; infinite where above `limit`."""
        return self._search(sources, starts, np.nextafter(limit, np.inf), False).distance

    def nearest_centres(self, centres: Array) -> tuple[Array, Array]:
        """Return each vertex's nearest centre (-1 where its component has none), and the distance to it."""
        front = self._search(centres, np.zeros(len(centres)), np.inf, True)
        root = np.where(front.distance < np.inf, front.parent, np.arange(self.vertex_count, dtype=np.int32))
        while not np.array_equal(above := root[root], root):
            root = above
        return np.where(front.distance < np.inf, root, -1), front.distance

    def grower(self, cut: Cut, dtype: np.dtype[Any], with_tree: bool = True) -> Grower:
        """Return a function that grows clusters on one thread. A cluster's vertices come in no particular order."""
        front, capacity = new_frontier(self.vertex_count), self.vertex_count + _BUFFER_ENTRIES
        vertices, distances, parents = (
            np.empty(capacity, np.uint32),
            np.empty(capacity),
            np.empty(capacity, np.uint32),
        )
        grow_some = functools.partial(grow, self._arcs, cut, with_tree, front, np.zeros(1))

        def clusters_of(centres: Array) -> Iterator[Clusters]:
            for part in in_parts(grow_some, centres, vertices, distances, parents):
                self._add_to_statistics(front)
                yield part._replace(distances=part.distances.astype(dtype, copy=False))

        return clusters_of

    def dominated_clusters(self, centres: Array, radius: float) -> Iterator[Clusters]:
        """Yield clusters as `clusters.dominated_clusters` does, but in batches that double in size.

        The centres of a batch do not prune each other. In a random order, a batch visits a vertex a constant number
        of times in expectation.
        """
        nearest = np.full(self.vertex_count, np.nextafter(radius, np.inf))
        cut = Cut(np.zeros(self.vertex_count, np.uint8), np.empty((1, self.vertex_count)))
        grown, done = self.grower(cut, nearest.dtype, with_tree=False), 0
        while done < len(centres):
            cut.radius[0] = nearest
            for part in grown(centres[done : 2 * done + 1]):
                np.minimum.at(nearest, part.vertices, part.distances)
                yield part
            done = 2 * done + 1

    def _search(self, sources: Array, starts: Array, radius: float, with_tree: bool) -> Frontier:
        front = new_frontier(self.vertex_count)
        radii = np.full(self.vertex_count, radius)
        search(self._arcs, sources.astype(np.uint32), starts, radii, with_tree, front)
        self._add_to_statistics(front)
        return front

    def _add_to_statistics(self, front: Frontier) -> None:
        self.most_rounds = max(self.most_rounds, int(front.counts[MOST_ROUNDS]))
        self.scanned += int(front.counts[SCANNED])
        front.counts[SCANNED] = 0
