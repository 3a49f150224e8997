"""Three ways to choose a spanner's edges."""

import dataclasses
from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.clusters import grow_clusters
from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.algorithms.levels import cut_at, find_pivots, sample_levels, useful_levels
from ado_duck.core.arrays import Adjacency, Array, offsets_of
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import adjacency
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.spanners import CONSTRUCTIONS
from ado_duck.options import Options

_BATCH_ENTRIES = 1 << 22  # of cluster trees, held at once
_BATCH_EDGES = 1024  # between two chances to show progress and to be interrupted


class _Edges(NamedTuple):
    """The state of each edge while a spanner is chosen."""

    arcs: Adjacency
    of_arc: Array  # each arc's edge
    is_open: Array  # neither kept nor known to have a short enough detour
    is_kept: Array

    @classmethod
    def of(cls, graph: Graph) -> "_Edges":
        m = len(graph.weights)
        numbered = adjacency(len(graph.ids), graph.sources, graph.targets, np.arange(m, dtype=np.float64))
        of_arc = numbered.weights.astype(np.int64)
        arcs = Adjacency.of(numbered.offsets, numbered.targets, graph.weights[of_arc])
        return cls(arcs, of_arc, np.ones(m, np.bool_), np.zeros(m, np.bool_))


class _Neighbourhood(NamedTuple):
    """The clusters next to one vertex."""

    lightest: Array  # by cluster: the vertex's lightest open arc into it, or -1
    clusters: Array  # lists those that have such an arc


class _Spanner(NamedTuple):
    """The greedy spanner so far. Its rows have room for every arc, and are filled lightest arc first."""

    arcs: Adjacency
    row_ends: Array


def spanner_of(graph: Graph, options: Options, job: Job) -> tuple[Graph, int]:
    """Return a spanner for the largest odd stretch up to `options.spanner`, and that stretch."""
    k = Options(stretch=options.spanner).odd_stretch_k() or 1
    seed = 0 if options.deterministic else options.seed
    kept = spanner_edges(graph, k, options.spanner_method or CONSTRUCTIONS[0], seed, job)
    spanner = dataclasses.replace(
        graph, sources=graph.sources[kept], targets=graph.targets[kept], weights=graph.weights[kept]
    )
    return spanner, 2 * k - 1


def spanner_rows(graph: Graph, options: Options, job: Job) -> dict[str, Array]:
    """Return the columns of ado_spanner."""
    thinned, _ = spanner_of(graph, options, job)
    return {"source": thinned.sources, "target": thinned.targets, "weight": thinned.weights}


def spanner_edges(graph: Graph, k: int, method: str, seed: int, job: Job) -> Array:
    """Return the ascending indices of the edges of a (2k − 1)-spanner, by one of CONSTRUCTIONS."""
    if method == "greedy":
        return greedy(graph, k, job)
    random = np.random.default_rng(seed)
    if method == "thorup_zwick":
        return cluster_trees(graph, k, random, job)
    return baswana_sen(graph, k, random)


def baswana_sen(graph: Graph, k: int, random: np.random.Generator) -> Array:
    """Return the edges that Baswana and Sen's clustering keeps: O(k n^(1 + 1/k)) expected, in O(km) time."""
    n = len(graph.ids)
    k = useful_levels(n, k)
    if k == 1:
        return np.arange(len(graph.weights))
    edges, level = _Edges.of(graph), sample_levels(n, k, random)
    cluster = np.arange(n, dtype=np.int32)
    near = _Neighbourhood(np.full(n, -1, np.int64), np.empty(n, np.int32))
    # No cluster survives the last round, which makes that round their second phase.
    for i in range(k):
        before, cluster = cluster, cluster.copy()
        _join_clusters(edges, before, level > i, cluster, near)
    return np.flatnonzero(edges.is_kept)


def cluster_trees(graph: Graph, k: int, random: np.random.Generator, job: Job) -> Array:
    """Return the edges of the clusters' shortest-path trees (Thorup and Zwick, corollary 4.3)."""
    n, arcs = len(graph.ids), graph.adjacency()
    is_kept = np.zeros(len(graph.weights), np.bool_)
    k = useful_levels(n, k)
    level = sample_levels(n, k, random)
    cut = cut_at(find_pivots(arcs, level, k, job), level, np.inf)
    rows = offsets_of(np.bincount(graph.sources, minlength=n))
    batch = max(job.threads, int(_BATCH_ENTRIES / (k * max(n, 1) ** (1 / k))))
    for first in range(0, n, batch):
        centres = np.arange(first, min(first + batch, n))
        for trees in grow_clusters(arcs, centres, cut, np.dtype(np.float64), job, with_parents=True):
            _keep_pairs(rows, graph.targets, trees.vertices, trees.parents, is_kept)
    return np.flatnonzero(is_kept)


def greedy(graph: Graph, k: int, job: Job) -> Array:
    """Return the edges that have no short detour over lighter kept ones (Althöfer et al.; Schwob, section 1.2)."""
    stretch = 2.0 * useful_levels(len(graph.ids), k) - 1
    edges = _Edges.of(graph)
    arcs, order = edges.arcs, np.argsort(graph.weights, kind="stable")
    empty_rows = arcs._replace(targets=np.empty_like(arcs.targets), weights=np.empty_like(arcs.weights))
    spanner, search = _Spanner(empty_rows, arcs.offsets[:-1].copy()), new_search(arcs)
    edge_list = graph.sources, graph.targets, graph.weights
    for first in range(0, len(order), _BATCH_EDGES):
        job.report("choosing edges", first, len(order))
        batch = order[first : first + _BATCH_EDGES]
        _keep_greedily(edges, edge_list, batch, stretch, spanner, search)
    return np.flatnonzero(edges.is_kept)


@kernel
def _join_clusters(
    edges: _Edges, cluster: Array, survives: Array, joined: Array, near: _Neighbourhood
) -> None:
    """Run one round: each vertex of a cluster that does not survive joins the nearest that does, or else none (-1)."""
    arcs, lightest = edges.arcs, near.lightest
    for vertex in range(len(cluster)):
        if cluster[vertex] < 0 or survives[cluster[vertex]]:
            continue
        count, nearest, radius = _scan_neighbours(edges, vertex, cluster, survives, near)
        joined[vertex] = nearest

        # One edge stands in for all those to the cluster joined, and to each cluster that is nearer still.
        for arc in range(arcs.offsets[vertex], arcs.offsets[vertex + 1]):
            edge = edges.of_arc[arc]
            if edges.is_open[edge]:
                other = cluster[arcs.targets[arc]]
                if other == nearest or arcs.weights[lightest[other]] < radius:
                    edges.is_open[edge], edges.is_kept[edge] = False, arc == lightest[other]
        for i in range(count):
            lightest[near.clusters[i]] = -1


@inlined
def _scan_neighbours(
    edges: _Edges, vertex: int, cluster: Array, survives: Array, near: _Neighbourhood
) -> tuple[int, int, float]:
    """Fill `near` for a vertex, and close its edges inside its own cluster.

    Returns the number of clusters next to it, the nearest of those that survive (or -1), and the weight to that.
    """
    arcs, lightest = edges.arcs, near.lightest
    count, nearest, radius = 0, -1, np.inf
    for arc in range(arcs.offsets[vertex], arcs.offsets[vertex + 1]):
        if not edges.is_open[edges.of_arc[arc]]:
            continue
        other = cluster[arcs.targets[arc]]
        if other == cluster[vertex]:  # the cluster's own tree is a detour
            edges.is_open[edges.of_arc[arc]] = False
            continue
        if lightest[other] < 0:
            near.clusters[count], lightest[other] = other, arc
            count += 1
        elif arcs.weights[arc] < arcs.weights[lightest[other]]:
            lightest[other] = arc
        if survives[other] and arcs.weights[arc] < radius:
            nearest, radius = other, arcs.weights[arc]
    return count, nearest, radius


@kernel
def _keep_pairs(rows: Array, targets: Array, vertices: Array, parents: Array, is_kept: Array) -> None:
    """Keep the edge from each vertex to its parent.

    It is found by bisection among its source's edges, which are rows[source] up to rows[source + 1].
    """
    for i in range(len(vertices)):
        source, target = min(vertices[i], parents[i]), max(vertices[i], parents[i])
        if source == target:
            continue
        low, high = rows[source], rows[source + 1] - 1
        while low < high:
            middle = (low + high) >> 1
            if targets[middle] < target:
                low = middle + 1
            else:
                high = middle
        is_kept[low] = True


@kernel
def _keep_greedily(
    edges: _Edges,
    edge_list: tuple[Array, Array, Array],
    batch: Array,
    stretch: float,
    spanner: _Spanner,
    search: Search,
) -> None:
    """Add each edge of the batch to the spanner, in turn, unless that has a detour within the stretch."""
    sources, targets, weights = edge_list
    kept, row_ends = spanner
    offsets = edges.arcs.offsets
    for edge in batch:
        if not edges.is_open[edge]:
            continue
        u, v = sources[edge], targets[edge]
        if offsets[u + 1] - offsets[u] > offsets[v + 1] - offsets[v]:  # a search from a hub costs more
            u, v = v, u
        _close_edges_within(edges, u, stretch * weights[edge], kept, row_ends, search)
        if edges.is_open[edge]:
            edges.is_open[edge], edges.is_kept[edge] = False, True
            for _ in range(2):
                kept.targets[row_ends[u]], kept.weights[row_ends[u]] = v, weights[edge]
                row_ends[u] += 1
                u, v = v, u


@inlined
def _close_edges_within(
    edges: _Edges, source: int, radius: float, spanner: Adjacency, row_ends: Array, search: Search
) -> None:
    """Close the source's edges whose other end is within `radius` of it in the spanner.

    No open edge is lighter than the one in hand, so its radius serves for all the source's edges.
    """
    start(search, source)
    while pending(search):
        vertex = settle(search)
        for arc in range(spanner.offsets[vertex], row_ends[vertex]):
            if search.distance[vertex] + spanner.weights[arc] > radius:
                break
            relax(search, spanner, vertex, arc)
    for arc in range(edges.arcs.offsets[source], edges.arcs.offsets[source + 1]):
        if search.distance[edges.arcs.targets[arc]] <= radius:
            edges.is_open[edges.of_arc[arc]] = False
    clear(search)
