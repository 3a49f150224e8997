"""An oracle's edges and shortcuts, from which a shape makes paths."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ado_duck.core.arrays import Adjacency, Array, Shortcuts, offsets_of
from ado_duck.core.graphs.graph import Graph

_Side = TypeVar("_Side")

# From pairs with a finite distance to the number of vertices on each one's path, and all those vertices.
# A size of 0 means that the labels lead nowhere.
PathFinder = Callable[[Array, Array], tuple[Array, Array]]
# From arcs, their middles and whether they are listed backwards, to the sum of a value on each one's edges.
ArcSums = Callable[[Adjacency, Array, bool], Array]
# From pairs of known vertices to the sum of that value on each one's path, or NaN where it cannot tell.
PairSums = Callable[[Array, Array], Array]


class Arcs(NamedTuple):
    """Edges and shortcuts in one list."""

    sources: Array
    targets: Array
    weights: Array
    middles: Array  # -1 for an edge


class Network(NamedTuple):
    """A graph and its shortcuts, by the shape's vertex numbers. So the edges are in no particular order."""

    graph: Graph
    shortcuts: Shortcuts

    @property
    def vertex_count(self) -> int:
        """The number of vertices, with those that have no edge."""
        return len(self.graph.ids)

    def sides(self, index: Callable[[int, Arcs], _Side]) -> tuple[_Side, _Side]:
        """An index of the arcs as they lead out of each vertex, and one backwards, as they lead into it."""
        graph = self.graph
        edges = (graph.sources, graph.targets, graph.weights, np.full(len(graph.weights), -1, np.int32))
        forwards = Arcs(*map(np.concatenate, zip(edges, self.shortcuts, strict=True)))
        backwards = forwards._replace(sources=forwards.targets, targets=forwards.sources)
        if graph.directed:
            return index(self.vertex_count, forwards), index(self.vertex_count, backwards)
        both = index(self.vertex_count, Arcs(*map(np.concatenate, zip(forwards, backwards, strict=True))))
        return both, both


def sorted_rows(vertex_count: int, arcs: Arcs) -> tuple[Adjacency, Array]:
    """Each vertex's arcs by target, an edge before a shortcut, and their middles."""
    sources, targets, weights, middles = arcs
    order = np.argsort(sources.astype(np.int64) << 32 | targets.astype(np.int64) << 1 | (middles >= 0))
    offsets = offsets_of(np.bincount(sources, minlength=vertex_count))
    return Adjacency.of(offsets, targets[order], weights[order]), middles[order].astype(np.int32)
