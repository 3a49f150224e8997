"""The searches that `construction := 'parallel'` puts in place of Dijkstra's."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ado_duck.core.algorithms.clusters import Clusters, Grower
from ado_duck.core.algorithms.levels import Cut
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import adjacency
from ado_duck.methods.hopset.bellman_ford import (
    MOST_ROUNDS,
    SCANNED,
    Frontier,
    Ways,
    grow,
    new_frontier,
    search,
)
from ado_duck.methods.hopset.building import Edges, hop_set

_BUFFER_ENTRIES = 1 << 18
NOISE = 2.0**-48


def extra_edges(graph: Adjacency, job: Job) -> Edges:
    arcs = Edges.of_rows(graph)
    return hop_set(graph.vertex_count, arcs.only(arcs.sources < arcs.targets), job).edges


class Rounds:
    """Searches of one undirected graph with its hop set. Any thread may run them."""

    def __init__(self, graph: Adjacency, extra: Edges) -> None:
        self.vertex_count, arcs = graph.vertex_count, Edges.of_rows(graph)
        self.most_rounds = self.scanned = 0  # of one search, and the arcs of all; right only on one thread
        self._ways = Ways(graph, graph, 0.0)
        if len(extra.weights):
            joined = adjacency(
                self.vertex_count, *Edges.of_parts(arcs.only(arcs.sources < arcs.targets), extra)
            )
            is_exact = graph.weights.sum() < 2**53 and np.array_equal(graph.weights, np.floor(graph.weights))
            self._ways = Ways(graph, joined, 0.0 if is_exact else NOISE)

    def distances(self, sources: Array, starts: Array, limit: float) -> Array:
        """From sources that are some way off already; infinite where that is above `limit`."""
        return self._search(sources, starts, np.nextafter(limit, np.inf), False).distance

    def nearest_centres(self, centres: Array) -> tuple[Array, Array]:
        """As in core/sweeps.py."""
        front = self._search(centres, np.zeros(len(centres)), np.inf, True)
        root = np.where(front.distance < np.inf, front.parent, np.arange(self.vertex_count, dtype=np.int32))
        while not np.array_equal(above := root[root], root):
            root = above
        return np.where(front.distance < np.inf, root, -1), front.distance

    def grower(self, cut: Cut, dtype: np.dtype[Any], with_tree: bool = True) -> Grower:
        """For one thread. A cluster's vertices come in no particular order."""
        room = self.vertex_count + _BUFFER_ENTRIES
        buffers = np.empty(room, np.uint32), np.empty(room), np.empty(room, np.uint32)
        return functools.partial(self._grown, cut, dtype, with_tree, new_frontier(self.vertex_count), buffers)

    def dominated_clusters(self, centres: Array, radius: float) -> Iterator[Clusters]:
        """As in core/clusters.py, but in batches that double, whose centres do not prune each other.

        In a random order, a batch visits a vertex a constant number of times in expectation.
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
        search(
            self._ways,
            sources.astype(np.uint32),
            starts,
            np.full(self.vertex_count, radius),
            with_tree,
            front,
        )
        self._count(front)
        return front

    def _grown(
        self,
        cut: Cut,
        dtype: np.dtype[Any],
        with_tree: bool,
        front: Frontier,
        buffers: tuple[Array, Array, Array],
        centres: Array,
    ) -> Iterator[Clusters]:
        centres, sizes = centres.astype(np.uint32), np.zeros(len(centres), np.int64)
        while len(centres):
            grown, count = grow(
                self._ways, cut, with_tree, front, np.zeros(1), Clusters(centres, sizes, *buffers)
            )
            self._count(front)
            vertices, distances, parents = (buffer[:count] for buffer in buffers)
            yield Clusters(
                centres[:grown], sizes[:grown], vertices.copy(), distances.astype(dtype), parents.copy()
            )
            centres, sizes = centres[grown:], sizes[grown:]

    def _count(self, front: Frontier) -> None:
        self.most_rounds = max(self.most_rounds, int(front.counts[MOST_ROUNDS]))
        self.scanned += int(front.counts[SCANNED])
        front.counts[SCANNED] = 0
