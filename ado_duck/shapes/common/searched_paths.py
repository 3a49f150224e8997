"""Paths by Dijkstra's search, for labels that do not lead along edges."""

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel
from ado_duck.shapes.common.network import Network, PathFinder, sorted_rows


def searching_finder(network: Network) -> PathFinder:
    """A path finder that takes a whole search for each pair, between which Ctrl-C can strike."""
    (arcs, _), _ = network.sides(sorted_rows)

    def paths(sources: Array, targets: Array) -> tuple[Array, Array]:
        sizes, parts = np.empty(len(sources), np.int64), [np.empty(0, np.uint32)]
        search, (parents, path) = new_search(arcs), np.empty((2, arcs.vertex_count), np.uint32)
        for i in range(len(sizes)):
            sizes[i] = _search_path(arcs, sources[i], targets[i], search, parents, path)
            parts.append(path[: sizes[i]][::-1].copy())
        return sizes, np.concatenate(parts)

    return paths


@kernel
def _search_path(
    graph: Adjacency, source: int, target: int, search: Search, parents: Array, path: Array
) -> int:
    """Write a shortest path backwards, and return its size, or 0 if there is none."""
    size = 0
    start(search, source)
    while size == 0 and pending(search):
        vertex = settle(search)
        if vertex == target:
            path[0], size = target, 1
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if relax(search, graph, vertex, arc):
                parents[graph.targets[arc]] = vertex
    clear(search)
    while size > 0 and path[size - 1] != source:
        path[size] = parents[path[size - 1]]
        size += 1
    return size
