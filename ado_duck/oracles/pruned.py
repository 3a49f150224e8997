"""Method `pruned`: Thorup–Zwick bunches around important centres, with hub pruning. k = 1 is exact."""

import math

import numpy as np

from ado_duck.algorithms.bunch_sizes import mean_bunch_sizes
from ado_duck.algorithms.contraction import Hierarchy, contract, with_core_order
from ado_duck.algorithms.levels import Cut, cut_at, find_pivots, sample_levels, useful_levels
from ado_duck.algorithms.path_cover import path_cover_order
from ado_duck.algorithms.pruned_bunches import bunches_of_first, pruned_bunches
from ado_duck.algorithms.rows import renumbered
from ado_duck.algorithms.sweeps import Survey, surveyed
from ado_duck.arrays import Adjacency, Array, Bunches, inverse, offsets_of
from ado_duck.graph.graph import Graph
from ado_duck.job import Job
from ado_duck.options import Options
from ado_duck.oracles.labels import HubLabels
from ado_duck.oracles.shape import Built

_EXACTNESS_PRICE = 1.5  # exact labels may have this many times the entries of stretch 3
_SMALL_BUNCH = 16  # or this many entries a vertex
_SAMPLED_BUNCHES = 16


def build(graph: Graph, options: Options, job: Job) -> Built:
    adjacency, layout = surveyed(graph.adjacency(), first=options.sources)
    if options.sources is not None:
        return _build_for_sources(adjacency, layout, options, job)
    k = options.odd_stretch_k() or 1
    hierarchy, level = _rank(adjacency, layout.diameter, useful_levels(len(graph.ids), k), options.seed, job)
    if options.odd_stretch_k() is None and not _is_cheap(
        *_bunch_sizes(adjacency, hierarchy.order, options.seed, job)
    ):
        k = 2
        hierarchy, level = _rank(adjacency, layout.diameter, k, options.seed, job)
    cut = _cut(renumbered(adjacency, hierarchy.order), level, layout, job)
    bunches = pruned_bunches(hierarchy, cut, layout.dtype, job)
    return Built(HubLabels(bunches), layout.order[hierarchy.order], 2 * k - 1, k)


def _build_for_sources(graph: Adjacency, layout: Survey, options: Options, job: Job) -> Built:
    """The sources are the graph's first vertices."""
    n, count = graph.vertex_count, len(options.sources)
    hierarchy, no_levels = _rank(graph, layout.diameter, 1, options.seed, job)
    only_sources = options.restriction == "nearest"
    exact_size = np.inf if only_sources else _bunch_sizes(graph, hierarchy.order, options.seed, job)[0]
    k = options.odd_stretch_k() or (1 if _is_cheap(min(count, exact_size), 2 * math.sqrt(count)) else 2)

    if k == 1 and exact_size < count:
        # Sources make poor hubs. Exact labels are smaller, less the hubs that no source has.
        bunches = pruned_bunches(hierarchy, _cut(graph, no_levels, layout, job), layout.dtype, job)
        is_used = np.zeros(n, np.bool_)
        is_used[bunches.hubs[np.repeat(hierarchy.order < count, np.diff(bunches.offsets))]] = True
        kept = is_used[bunches.hubs]
        offsets = offsets_of(np.add.reduceat(kept, bunches.offsets[:-1], dtype=np.int64))
        shape = HubLabels(Bunches(offsets, bunches.hubs[kept], bunches.distances[kept]))
        return Built(shape, layout.order[hierarchy.order], 1, 1)

    levels = useful_levels(count, k)
    sampled = _sample(count, levels, np.random.default_rng(options.seed))
    sizes = _level_sizes(sampled, levels)
    order = np.concatenate(
        [_promote(hierarchy.order[hierarchy.order < count], sampled, sizes), np.arange(count, n)]
    )
    ranked = renumbered(graph, order)
    cut = _cut(ranked, np.pad(_level_of_rank(sizes), (0, n - count)), layout, job)
    bunches = bunches_of_first(ranked, count, cut, layout.dtype, job)
    return Built(
        HubLabels(bunches.head(count) if only_sources else bunches), layout.order[order], 2 * k - 1, k
    )


def _cut(ranked: Adjacency, level: Array, layout: Survey, job: Job) -> Cut:
    return cut_at(find_pivots(ranked, level, int(level.max(initial=0)) + 1, job), level, layout.limit)


def _rank(graph: Adjacency, diameter: float, k: int, seed: int, job: Job) -> tuple[Hierarchy, Array]:
    """The order of importance, and each rank's level. Every level holds its random sample."""
    n = graph.vertex_count
    random = np.random.default_rng(seed)
    sampled = _sample(n, k, random)
    sizes = _level_sizes(sampled, k)
    effort = min(4 * math.isqrt(n), 3000)
    hierarchy = contract(graph, diameter, effort, sizes[sampled], job)
    by_cover = path_cover_order(
        hierarchy.core, graph.degrees[hierarchy.order[: hierarchy.rounds[0]]], effort, random, job
    )
    core_order = _promote(by_cover, sampled[hierarchy.order], sizes)
    return with_core_order(hierarchy, core_order), _level_of_rank(sizes)


def _sample(n: int, k: int, random: np.random.Generator) -> Array:
    """Half of the paper's sample. It bounds the bunches' size on any graph, but its centres are poor hubs."""
    return sample_levels(n, k, random) * (random.random(n) < 0.5)


def _level_sizes(sampled: Array, k: int) -> Array:
    """Level i has the 1.5 n^(1 - i/k) most important vertices and the sampled ones."""
    n = len(sampled)
    return np.array(
        [min(n, math.ceil(1.5 * n ** (1 - i / k)) + np.count_nonzero(sampled >= i)) for i in range(k)]
    )


def _level_of_rank(sizes: Array) -> Array:
    return (np.arange(sizes[0]) < sizes[1:, None]).sum(axis=0, dtype=np.uint8)


def _promote(order: Array, sampled: Array, sizes: Array) -> Array:
    """Move the sampled vertices up just far enough to be among the first sizes[their level]."""
    for i in range(1, len(sizes)):
        wanted = sampled[order] >= i
        inside = wanted | (np.cumsum(~wanted) <= sizes[i] - np.count_nonzero(wanted))
        order = np.concatenate([order[inside], order[~inside]])
    return order


def _is_cheap(exact_size: float, size_at_stretch_3: float) -> bool:
    return exact_size <= max(_EXACTNESS_PRICE * size_at_stretch_3, _SMALL_BUNCH)


def _bunch_sizes(graph: Adjacency, order: Array, seed: int, job: Job) -> tuple[float, float]:
    """Estimates of the entries a vertex, when exact and at stretch 3."""
    n = graph.vertex_count
    if n <= _SMALL_BUNCH:
        return n, n
    job.report("choosing the stretch", 0, 1)
    random = np.random.default_rng(seed)
    sampled = _sample(n, 2, random)
    sizes = _level_sizes(sampled, 2)
    ranks = np.stack([inverse(order), inverse(_promote(order, sampled, sizes))], axis=1)
    levels = np.stack([np.zeros(n, np.uint8), _level_of_rank(sizes)[ranks[:, 1]]], axis=1)
    # Drawn by degree, so that a crowd of vertices without edges cannot hide the rest.
    arcs = random.integers(max(len(graph.targets), 1), size=_SAMPLED_BUNCHES)
    vertices = graph.targets[arcs] if len(graph.targets) else np.zeros(1, np.uint32)
    exact, approximate = mean_bunch_sizes(graph, ranks, levels, vertices, job)
    return exact, approximate
