"""Method `pruned`: Thorup–Zwick bunches around important centres, with hub pruning. k = 1 is exact."""

import math

import numpy as np

from ado_duck.algorithms.bunch_sizes import mean_bunch_sizes
from ado_duck.algorithms.contraction import Hierarchy, contract, with_core_order
from ado_duck.algorithms.levels import cut_at, find_pivots, sample_levels, useful_levels
from ado_duck.algorithms.path_cover import path_cover_order
from ado_duck.algorithms.pruned_bunches import pruned_bunches
from ado_duck.algorithms.rows import renumbered
from ado_duck.algorithms.sweeps import surveyed
from ado_duck.arrays import Adjacency, Array, inverse
from ado_duck.graph.graph import Graph
from ado_duck.job import Job
from ado_duck.options import Options
from ado_duck.oracles.labels import HubLabels
from ado_duck.oracles.shape import Built

_EXACTNESS_PRICE = 1.5  # exact labels may have this many times the entries of stretch 3
_SMALL_BUNCH = 16  # or this many entries a vertex
_SAMPLED_BUNCHES = 16


def build(graph: Graph, options: Options, job: Job) -> Built:
    adjacency, layout = surveyed(graph.adjacency())
    n = adjacency.vertex_count

    k = options.odd_stretch_k() or 1
    hierarchy, level = _rank(adjacency, layout.diameter, useful_levels(n, k), options.seed, job)
    if options.odd_stretch_k() is None and not _exact_is_cheap(adjacency, hierarchy.order, options.seed, job):
        k = 2
        hierarchy, level = _rank(adjacency, layout.diameter, k, options.seed, job)

    pivots = find_pivots(renumbered(adjacency, hierarchy.order), level, useful_levels(n, k), job)
    bunches = pruned_bunches(hierarchy, cut_at(pivots, level, layout.limit), layout.dtype, job)
    return Built(HubLabels(bunches), layout.order[hierarchy.order], 2 * k - 1, k)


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


def _exact_is_cheap(graph: Adjacency, order: Array, seed: int, job: Job) -> bool:
    n = graph.vertex_count
    if n <= _SMALL_BUNCH:
        return True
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
    return bool(exact <= max(_EXACTNESS_PRICE * approximate, _SMALL_BUNCH))
