"""An exact hop set: the shortcuts of a contraction, and hub labels among its top vertices where those are small."""

import math
from typing import NamedTuple, Self

import numpy as np

from ado_duck.core.algorithms.levels import Cut
from ado_duck.core.algorithms.sweeps import surveyed
from ado_duck.core.arrays import Adjacency, Array, Bunches, inverse
from ado_duck.core.execution.job import Job, TooLarge
from ado_duck.core.graphs.compressed_rows import adjacency, mirrored, one_way
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.hopset.bounds import longest_climb, most_hops
from ado_duck.methods.pruned.bunches import entry_bytes, pruned_bunches
from ado_duck.methods.pruned.contraction import Hierarchy, contract, with_core_order
from ado_duck.methods.pruned.path_cover import path_cover_order
from ado_duck.options import Options

_ENTRIES_AN_EDGE = 1.0  # of the labels. More save few rounds, and make each dearer
_CORE_ENTRIES_AN_EDGE = 3.0  # the core has no good bound without its labels
_EFFORT = 1e8  # arcs that may be scanned only to make a bound tighter
_FLOAT = np.dtype(np.float64)


class Edges(NamedTuple):
    """A list of weighted edges, as three columns."""

    sources: Array
    targets: Array
    weights: Array

    @classmethod
    def of_rows(cls, rows: Adjacency | Bunches) -> Self:
        """Return an edge for each entry of some compressed rows, from the entry's row."""
        offsets, targets, weights = rows[:3]
        sources = np.repeat(np.arange(len(offsets) - 1, dtype=np.uint32), np.diff(offsets))
        return cls(sources, targets, weights)

    @classmethod
    def of_parts(cls, *parts: "Edges") -> Self:
        """Return the edges of all parts, one part after the other."""
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def only(self, chosen: Array) -> "Edges":
        """Return the edges that a mask or an array of indices selects."""
        return Edges(*(column[chosen] for column in self))

    def emptied(self) -> "Edges":
        """Return no edges, in columns of the same types."""
        return self.only(np.arange(0))

    def reversed(self) -> "Edges":
        """Return the edges with their two ends swapped."""
        return Edges(self.targets, self.sources, self.weights)

    def renumbered(self, names: Array) -> "Edges":
        """Return the edges with each vertex v called names[v]."""
        return Edges(names[self.sources], names[self.targets], self.weights)


class HopSet(NamedTuple):
    """Extra edges that change no distance, and with which every distance has a path of `hops` edges or fewer."""

    edges: Edges
    hops: int


def hopset_rows(graph: Graph, options: Options, job: Job) -> dict[str, Array]:
    """Return the columns of ado_hopset."""
    edges = Edges(graph.sources, graph.targets, graph.weights)
    extra, hops = hop_set(len(graph.ids), edges, job, graph.directed, _EFFORT)
    if len(edges.weights) and not len(extra.weights):  # a row must carry the bound
        extra = edges.only(edges.weights.argmin(axis=0, keepdims=True))
    columns = dict(zip(("source", "target", "weight"), extra, strict=True))
    return columns | {"hops": np.full(len(extra.weights), hops, np.int32)}


def hop_set(n: int, edges: Edges, job: Job, directed: bool = False, effort: float = 0) -> HopSet:
    """Return a hop set for a graph of n vertices. It has no edges if they would not lower the bound on hops.

    `effort` is the number of arcs that may be scanned only to make that bound tighter.
    """
    none = edges.emptied()
    if not len(edges.weights):
        return HopSet(none, 0)
    edges = _lighter(edges, none, directed)
    ordered, survey = surveyed(adjacency(n, *edges))
    graph = mirrored(n, *edges.renumbered(inverse(survey.order))) if directed else ordered
    longest = np.inf if directed else survey.diameter
    hierarchy = contract(graph, survey.diameter, 2 * math.isqrt(n), np.full(n, n), math.inf, job, directed)
    hierarchy = _with_hubs_first(hierarchy, graph, job)

    if labelled := _top_labels(hierarchy, len(edges.weights), job):
        top, hops_across_top = len(labelled[0].offsets) - 1, 2
        parts = _both_sides([Edges.of_rows(side) for side in labelled])
    else:
        top, hops_across_top = hierarchy.core.vertex_count, most_hops(hierarchy.core, longest, effort, job)
        parts = [Edges.of_rows(hierarchy.core)]
    parts += _both_sides([arcs.only(arcs.sources >= top) for arcs in map(Edges.of_rows, hierarchy.upward)])
    extra = _lighter(Edges.of_parts(*parts).renumbered(survey.order[hierarchy.order]), edges, directed)

    climbs = [longest_climb(side, top) for side in hierarchy.upward]
    rows_of = one_way if directed else adjacency
    joined = rows_of(n, *Edges.of_parts(edges, extra))
    hops = min(climbs[0] + hops_across_top + climbs[-1], most_hops(joined, longest, effort, job))
    hops_without = most_hops(graph, longest, effort, job)
    return HopSet(extra, hops) if hops < hops_without else HopSet(none, hops_without)


def _both_sides(sides: list[Edges]) -> list[Edges]:
    """Return each side's edges in their direction of travel. A directed graph's second side lists those coming in."""
    return [sides[0], *(side.reversed() for side in sides[1:])]


def _lighter(edges: Edges, known: Edges, directed: bool) -> Edges:
    """Return the lightest edge between each two vertices, sorted, unless a known one is as light."""
    sources, targets, weights = Edges.of_parts(known, edges)
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    keys = sources.astype(np.int64) << 32 | targets
    order = np.lexsort((weights, keys))
    best = order[np.diff(keys[order], prepend=-1) != 0]
    is_new = (best >= len(known.weights)) & (sources[best] != targets[best]) & (weights[best] < np.inf)
    return Edges(sources, targets, weights).only(best[is_new])


def _with_hubs_first(hierarchy: Hierarchy, graph: Adjacency, job: Job) -> Hierarchy:
    """Return the hierarchy with its core in the order of the paths that each vertex covers."""
    degrees = graph.degrees[hierarchy.order[: hierarchy.core.vertex_count]]
    effort = min(2 * math.isqrt(graph.vertex_count), 2000)
    return with_core_order(
        hierarchy, path_cover_order(hierarchy.core, degrees, effort, np.random.default_rng(0), job)
    )


def _top_labels(hierarchy: Hierarchy, edge_count: int, job: Job) -> list[Bunches] | None:
    """Return each side's labels for as many of the first ranks as fit, or None if those of the core do not."""
    most_entries, most_core_entries = _ENTRIES_AN_EDGE * edge_count, _CORE_ENTRIES_AN_EDGE * edge_count
    try:
        with Job(job.threads, most_core_entries * entry_bytes(_FLOAT), job.check) as limited:
            entries = sum(len(side.hubs) for side in _labels(hierarchy, 0, limited))
    except TooLarge:
        return None
    # Labels grow down the ranks, so more than this many will hardly fit. Small components may leave no core.
    reach = hierarchy.core.vertex_count * most_entries / max(entries, 1)
    with Job(job.threads, watch=job.check) as unlimited:
        sides = _labels(hierarchy, int(np.searchsorted(hierarchy.rounds, reach)), unlimited)
    count = np.searchsorted(sum(side.offsets for side in sides), most_entries, "right") - 1
    return [side.head(max(int(count), hierarchy.core.vertex_count)) for side in sides]


def _labels(hierarchy: Hierarchy, round_count: int, job: Job) -> list[Bunches]:
    """Return exact labels for the core and the last rounds. No label has a hub of a later rank than its own."""
    rounds = hierarchy.rounds[: round_count + 1]
    n = int(rounds[-1])
    top = hierarchy._replace(order=hierarchy.order[:n], rounds=rounds)
    return pruned_bunches(top, Cut(np.zeros(n, np.uint8), np.full((1, n), np.inf)), _FLOAT, job)
