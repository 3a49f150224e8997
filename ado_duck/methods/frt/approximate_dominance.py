"""Dominance sequences by the bucket search, in O(m log n) expected time (Blelloch, Gu and Sun, algorithm 3).

The buckets take any spread of weights, so a subproblem ends only at a wide gap between weights. Cutting
anywhere else would make estimates jump between close vertices, which the bound on stretch does not allow.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.clusters import NO_PARENTS, Clusters, in_parts
from ado_duck.core.algorithms.quotients import Quotient, Quotients
from ado_duck.core.arrays import Adjacency, Array, inverse, offsets_of, ranges
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.methods.frt.levelled_buckets import (
    NEGLIGIBLE,
    SHRINKAGE,
    Buckets,
    arrival,
    is_pending,
    new_buckets,
    offer,
    take_nearest,
)

OVERESTIMATE = 3.001  # above SHRINKAGE + 1 / _GAP + NEGLIGIBLE * vertices

_GAP = 1024  # a subproblem starts at an edge this many times as heavy as all lighter ones together
_BUFFER_ENTRIES = 1 << 18


class _Pieces(NamedTuple):
    """The quotient graphs of all subproblems side by side. Piece i is the vertices order[starts[i] : stops[i]]."""

    graph: Adjacency
    order: Array
    starts: Array
    stops: Array
    finest: Array  # by vertex: the piece of the vertices at distance 0 from it
    coarser: Array  # the next piece that contains this one, or -1
    factor: Array  # factor * searched distance + slack is never below the truth
    slack: Array


class ApproximateDominance:
    """A graph prepared for approximate dominance sequences, in any order of the centres and on any thread.

    >>> path = Adjacency.of(np.array([0, 1, 3, 4]), np.uint32([1, 0, 2, 1]), np.full(4, 5.0))
    >>> [part] = ApproximateDominance(path).clusters(np.array([0, 2, 1]))
    >>> part.sizes.tolist(), part.vertices.tolist(), part.distances.tolist()
    ([3, 1, 1], [0, 1, 2, 2, 1], [0.0, 5.0, 10.0, 0.0, 0.0])
    """

    def __init__(self, graph: Adjacency) -> None:
        quotients = Quotients(graph)
        weights = quotients.weights[quotients.weights > 0]
        cuts = weights[:-1][np.cumsum(weights[:-1]) * _GAP <= weights[1:]]
        subproblems = [
            quotients.at(light, heavy, keep_isolated=light == 0)
            for light, heavy in zip([0.0, *cuts], [*cuts, np.inf], strict=True)
        ]
        self._pieces = _side_by_side(subproblems, quotients.order)

    def clusters(self, centres: Array) -> list[Clusters]:
        """Return what `dominated_clusters` yields, with distances from 1 to OVERESTIMATE times the truth."""
        pieces = self._pieces
        buckets, recorded = new_buckets(len(pieces.starts)), np.full(len(pieces.starts), np.inf)
        grow = functools.partial(_grow, pieces, buckets, recorded)
        capacity = len(pieces.order) + _BUFFER_ENTRIES
        return list(in_parts(grow, centres, np.empty(capacity, np.uint32), np.empty(capacity), NO_PARENTS))


def _side_by_side(subproblems: list[Quotient], order: Array) -> _Pieces:
    """Join the subproblems, which go from the lightest edges to the heaviest. The first covers every vertex."""
    graphs = [subproblem.graph for subproblem in subproblems]
    counts = np.array([graph.vertex_count for graph in graphs])
    firsts = offsets_of(counts)
    coarser, piece_at = np.empty(firsts[-1], np.int64), np.full(len(order), -1)
    for i in reversed(range(len(subproblems))):
        starts, sizes = subproblems[i].starts, subproblems[i].stops - subproblems[i].starts
        coarser[firsts[i] : firsts[i + 1]] = piece_at[starts]
        piece_at[ranges(starts, sizes)] = np.repeat(np.arange(firsts[i], firsts[i + 1]), sizes)
    return _Pieces(
        graph=_disjoint_union(graphs, firsts),
        order=order,
        starts=np.concatenate([subproblem.starts for subproblem in subproblems]),
        stops=np.concatenate([subproblem.stops for subproblem in subproblems]),
        finest=piece_at[inverse(order)],
        coarser=coarser,
        factor=np.repeat([_factor(graph) for graph in graphs], counts),
        slack=np.repeat([subproblem.slack for subproblem in subproblems], counts),
    )


def _disjoint_union(graphs: list[Adjacency], firsts: Array) -> Adjacency:
    """Return some graphs as one, in which the vertices of graphs[i] are numbered from firsts[i]."""
    return Adjacency.of(
        offsets_of(np.concatenate([graph.degrees for graph in graphs])),
        np.concatenate([graph.targets + np.uint32(firsts[i]) for i, graph in enumerate(graphs)]),
        np.concatenate([graph.weights for graph in graphs]),
    )


def _factor(graph: Adjacency) -> float:
    """Return the most by which the search divides a distance in this graph."""
    if graph.lightest == graph.weights.max(initial=0):
        return 2 * math.frexp(graph.lightest)[0]  # every arc is rounded to the same power of two
    return SHRINKAGE + NEGLIGIBLE * graph.vertex_count


@kernel
def _grow(pieces: _Pieces, buckets: Buckets, recorded: Array, clusters: Clusters) -> tuple[int, int]:
    """Grow clusters until the buffers may not hold another; return the numbers of clusters and of entries."""
    graph, count = pieces.graph, 0
    for i in range(len(clusters.centres)):
        if count > _BUFFER_ENTRIES:
            return i, count
        first = count
        own = finest = pieces.finest[clusters.centres[i]]
        # The buckets keep their distances between centres, so only a piece's first centre searches from it.
        while own >= 0 and offer(buckets, own, 0.0):
            while is_pending(buckets):
                piece = take_nearest(buckets)
                distance = buckets.distance[piece]
                if piece != own or piece == finest:  # finer subproblems have covered a coarser own piece
                    count = _record(pieces, piece, distance, recorded, clusters, count)
                for arc in range(graph.offsets[piece], graph.offsets[piece + 1]):
                    if buckets.distance[graph.targets[arc]] > distance:
                        offer(buckets, graph.targets[arc], arrival(distance, graph.weights[arc]))
            own = pieces.coarser[own]
        clusters.sizes[i] = count - first
    return len(clusters.centres), count


@inlined
def _record(
    pieces: _Pieces, piece: int, distance: float, recorded: Array, clusters: Clusters, count: int
) -> int:
    """Append the piece's vertices after `count` entries, and return the new count."""
    estimate = pieces.factor[piece] * distance + pieces.slack[piece]
    if estimate < recorded[piece]:  # two distances may round to one estimate
        recorded[piece] = estimate
        for place in range(pieces.starts[piece], pieces.stops[piece]):
            clusters.vertices[count], clusters.distances[count] = pieces.order[place], estimate
            count += 1
    return count
