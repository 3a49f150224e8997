"""Build what a search needs: number the vertices, busiest first, and list their arcs. The first are the landmarks."""

import numpy as np

from ado_duck.core.arrays import Adjacency, Array, inverse, offsets_of
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import one_way
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.search.landmarks import hops_from_first, lengths_from_first
from ado_duck.methods.search.ranks import ranks_of
from ado_duck.options import Options
from ado_duck.shapes.search.tables import Searched
from ado_duck.shapes.shape import Built

_MOST_BYTES = 64  # of a vertex's distances to and from landmarks
_BYTES_PER_ARC = 8  # a sparse graph's landmarks take at most this much for each of its arcs
_FEWEST_LANDMARKS, _MOST_LANDMARKS = 4, 32
_ENTRY_BYTES = 16  # at the peak of storing one


def build(graph: Graph, options: Options, job: Job) -> Built:
    """Return the graph's arcs, with the ranks and the landmarks' distances that bound a search."""
    n, sides = len(graph.ids), 2 if graph.directed else 1
    counts_hops = bool((graph.weights == 1).all())
    count = _landmark_count(graph, counts_hops)
    job.check(_ENTRY_BYTES * sides * count * n)

    job.report("listing arcs", 0, 1)
    order = _busiest_first(graph)
    arcs = _list_arcs(graph, inverse(order), counts_hops, job)
    job.report("searching from landmarks", 0, 1)
    from_first = hops_from_first if counts_hops else lengths_from_first
    landmarks = from_first(arcs[::-1], count, job)
    return Built(Searched(arcs, ranks_of(arcs, job), landmarks), order, 1, 1)


def _landmark_count(graph: Graph, counts_hops: bool) -> int:
    """Return the largest power of two of landmarks whose distances fit a vertex's share of bytes, or else n."""
    n, sides = len(graph.ids), 2 if graph.directed else 1
    arc_count = len(graph.weights) if graph.directed else 2 * len(graph.weights)
    vertex_bytes = min(_MOST_BYTES, _BYTES_PER_ARC * arc_count // max(n, 1))
    landmark_bytes = sides * (1 if counts_hops else 8)
    affordable = max(vertex_bytes // landmark_bytes, _FEWEST_LANDMARKS)
    return min(n, _MOST_LANDMARKS, 1 << (affordable.bit_length() - 1))


def _busiest_first(graph: Graph) -> Array:
    """Return the vertices by falling degree, or if directed by the falling product of both degrees."""
    leaving, entering = (
        np.bincount(ends, minlength=len(graph.ids)) for ends in (graph.sources, graph.targets)
    )
    busyness = (leaving + 1) * (entering + 1) if graph.directed else leaving + entering
    return np.argsort(-busyness, kind="stable")


def _list_arcs(graph: Graph, number: Array, counts_hops: bool, job: Job) -> list[Adjacency]:
    """Return the arcs out and, if directed, those in. A row is sorted by weight, or by target if hops are counted."""
    by_weight = slice(None) if counts_hops else np.argsort(graph.weights, kind="stable")
    sources, targets = number[graph.sources[by_weight]], number[graph.targets[by_weight]]
    weights = graph.weights[by_weight]
    if not graph.directed:
        # The two arcs of an edge are interleaved, which keeps all arcs in the order of their weights.
        sources, targets = (
            np.stack([sources, targets], axis=1).ravel(),
            np.stack([targets, sources], axis=1).ravel(),
        )
        weights = np.repeat(weights, 2)

    def list_side(side: int, _stop: int, _thread: int) -> Adjacency:
        tails, heads = (targets, sources) if side else (sources, targets)
        if counts_hops:
            return _unweighted(len(number), tails, heads)
        return one_way(len(number), tails, heads, weights)

    return job.split(2 if graph.directed else 1, list_side, most=1)


def _unweighted(n: int, tails: Array, heads: Array) -> Adjacency:
    """Return some arcs as sorted rows, with an empty array of weights."""
    targets = np.sort(tails.astype(np.int64) << 32 | heads).astype(np.uint32)
    return Adjacency.of(offsets_of(np.bincount(tails, minlength=n)), targets, np.empty(0))
