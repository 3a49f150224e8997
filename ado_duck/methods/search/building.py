"""Number the vertices, busiest first, and list their arcs. The first few are the landmarks."""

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
_BYTES_AN_ARC = 8  # or this many, in a graph that is so sparse
_FEWEST_LANDMARKS, _MOST_LANDMARKS = 4, 32
_ENTRY_BYTES = 16  # at the peak of storing one


def build(graph: Graph, options: Options, job: Job) -> Built:
    n, sides, counts_hops = len(graph.ids), 1 + graph.directed, bool((graph.weights == 1).all())
    room = min(_MOST_BYTES, _BYTES_AN_ARC * len(graph.weights) * (3 - sides) // max(n, 1))
    affordable = max(room // (sides * (1 if counts_hops else 8)), _FEWEST_LANDMARKS)
    count = min(n, _MOST_LANDMARKS, 1 << affordable.bit_length() - 1)
    job.check(_ENTRY_BYTES * sides * count * n)

    job.report("listing arcs", 0, 1)
    leaving, entering = (np.bincount(ends, minlength=n) for ends in (graph.sources, graph.targets))
    busyness = (leaving + 1) * (entering + 1) if graph.directed else leaving + entering
    order = np.argsort(-busyness, kind="stable")
    number = inverse(order)
    by_weight = slice(None) if counts_hops else np.argsort(graph.weights, kind="stable")
    ends, weights = (
        [number[graph.sources[by_weight]], number[graph.targets[by_weight]]],
        graph.weights[by_weight],
    )
    if not graph.directed:
        ends, weights = [np.stack(way, axis=1).ravel() for way in (ends, ends[::-1])], np.repeat(weights, 2)

    def listed(side: int, *_: int) -> Adjacency:
        tails, heads = ends[side], ends[1 - side]
        return _unweighted(n, tails, heads) if counts_hops else one_way(n, tails, heads, weights)

    arcs = job.split(sides, listed, most=1)
    job.report("searching from landmarks", 0, 1)
    landmarks = (hops_from_first if counts_hops else lengths_from_first)(arcs[::-1], count, job)
    return Built(Searched(arcs, ranks_of(arcs, job), landmarks), order, 1, 1)


def _unweighted(n: int, tails: Array, heads: Array) -> Adjacency:
    """With sorted rows."""
    targets = np.sort(tails.astype(np.int64) << 32 | heads).astype(np.uint32)
    return Adjacency.of(offsets_of(np.bincount(tails, minlength=n)), targets, np.empty(0))
