"""Build pruned labels: rank the vertices, choose the stretch, and grow the bunches."""

import math
from contextlib import AbstractContextManager, suppress

import numpy as np

from ado_duck.core.algorithms.levels import Cut, cut_at, find_pivots, sample_levels, useful_levels
from ado_duck.core.algorithms.sweeps import Survey, distance_type, surveyed
from ado_duck.core.arrays import Adjacency, Array, Bunches, Shortcuts, inverse, offsets_of, stacked
from ado_duck.core.execution.job import Job, TooLarge
from ado_duck.core.graphs.compressed_rows import mirrored, renumbered
from ado_duck.core.graphs.graph import Graph
from ado_duck.errors import warn
from ado_duck.methods.memory_budget import labels_must_fit, sampled_vertices
from ado_duck.methods.pruned.bunch_sizes import mean_bunch_sizes
from ado_duck.methods.pruned.bunches import bunches_of_first, entry_bytes, pruned_bunches
from ado_duck.methods.pruned.contraction import Hierarchy, contract, with_core_order
from ado_duck.methods.pruned.path_cover import path_cover_order
from ado_duck.methods.pruned.waves import has_equal_weights, wave_bunches, wave_work
from ado_duck.methods.pruned.widening import widened
from ado_duck.options import Options
from ado_duck.shapes.labels.hubs import HubLabels
from ado_duck.shapes.shape import Built

_EXACTNESS_PRICE = 1.5  # exact labels may have this many times the entries of stretch 3
_SMALL_BUNCH = 16  # or this many entries a vertex
_SAMPLED_BUNCHES = 16  # from which the stretch is chosen
_ORDER_WORK_SHARE = 0.25  # ordering may take this share of the work of growing clusters
_FREE_WORK = 100_000  # too little to be worth saving
_WAVE_PRICE = 1.5  # the work of waves must be this much less than that of pruned searches
_WORTH_WAVES = 5e7  # less work takes a moment either way
_SAMPLED_CORE = 4  # vertices from which the work of waves is estimated


def build(graph: Graph, options: Options, job: Job) -> Built:
    """Return pruned labels of the stretch asked for. Without one they are exact if that is cheap, else of stretch 3."""
    adjacency, survey = surveyed(graph.adjacency(), first=options.sources)
    if graph.directed:
        return _build_directed(graph, survey, options, job)
    if options.sources is not None:
        return _build_for_sources(adjacency, survey, options, job)
    asked_k, seed = options.odd_stretch_k(), options.seed
    k = asked_k or 1
    hierarchy, level = _rank(adjacency, survey.diameter, useful_levels(len(graph.ids), k), seed, job)
    if asked_k is not None or _is_cheap(*_estimate_bunch_sizes(adjacency, hierarchy.order, seed, job)):
        return _build_for_k(adjacency, survey, hierarchy, level, k, seed, job)

    hierarchy, level = _rank(adjacency, survey.diameter, 2, seed, job)
    built = _build_widened(adjacency, survey, hierarchy, level, seed, job)
    if built is None:
        built = _build_for_k(adjacency, survey, hierarchy, level, 2, seed, job)
        warn(
            "The default's extra entries for near pairs did not fit in memory, so this oracle is that of "
            "stretch 3. Raise max_memory for better answers, or set stretch to 3."
        )
    return built


def _build_for_k(
    graph: Adjacency, survey: Survey, hierarchy: Hierarchy, level: Array, k: int, seed: int, job: Job
) -> Built:
    """Return labels of stretch 2k - 1, within Thorup and Zwick's cut."""
    cut = _cut_for(renumbered(graph, hierarchy.order), level, survey, job)
    with _must_fit(graph, hierarchy, k, survey, seed, job):
        if k == 1:
            (bunches,), shortcuts = _grow_bunches(graph, hierarchy, cut, survey, job)
        else:
            (bunches,), shortcuts = pruned_bunches(hierarchy, cut, survey.dtype, job), hierarchy.shortcuts()
    return Built(HubLabels(bunches), survey.order[hierarchy.order], 2 * k - 1, k, shortcuts)


def _build_widened(
    graph: Adjacency, survey: Survey, hierarchy: Hierarchy, level: Array, seed: int, job: Job
) -> Built | None:
    """Return labels of stretch 3 with extra entries for near pairs, or None if those do not fit in memory."""
    cut, bunch_size = widened(renumbered(graph, hierarchy.order), level, survey.limit, seed, job)
    with suppress(TooLarge):
        job.check(graph.vertex_count * bunch_size * entry_bytes(survey.dtype))
        (bunches,), shortcuts = _grow_bunches(graph, hierarchy, cut, survey, job, bunch_size)
        return Built(HubLabels(bunches), survey.order[hierarchy.order], 3, 2, shortcuts)
    return None


def _grow_bunches(
    graph: Adjacency, hierarchy: Hierarchy, cut: Cut, survey: Survey, job: Job, size: float | None = None
) -> tuple[list[Bunches], Shortcuts]:
    """Return each side's bunches and the shortcuts on their paths, by waves or by pruned searches.

    `size` is the expected size of a bunch, or None for exact ones.
    """
    if _waves_pay(graph, hierarchy, size, job):
        sides = wave_bunches(graph, hierarchy.order, hierarchy.directed, cut, survey.dtype, job)
        return sides, Shortcuts.none()
    return pruned_bunches(hierarchy, cut, survey.dtype, job), hierarchy.shortcuts()


def _waves_pay(graph: Adjacency, hierarchy: Hierarchy, size: float | None, job: Job) -> bool:
    """Return whether waves are likely to be quicker than pruned searches.

    A pruned search scans about one bunch for each entry in the core. Waves scan the graph for each batch.
    """
    core = hierarchy.core.vertex_count
    if core * (size or core) ** 2 < _WORTH_WAVES or not has_equal_weights(graph):
        return False
    vertices = hierarchy.order[(2 * np.arange(_SAMPLED_CORE) + 1) * core // (2 * _SAMPLED_CORE)]
    if size is None:
        ranks = inverse(hierarchy.order)[:, None]
        [size] = mean_bunch_sizes(graph, ranks, np.zeros(ranks.shape, np.uint8), vertices, job)
    work = core * size**2
    return work >= _WORTH_WAVES and work > _WAVE_PRICE * wave_work(graph, vertices, job)


def _build_directed(graph: Graph, undirected: Survey, options: Options, job: Job) -> Built:
    """Return exact labels with two sides. `undirected` is the survey of the graph without its directions."""
    n, number = len(graph.ids), inverse(undirected.order)
    arcs = mirrored(n, number[graph.sources], number[graph.targets], graph.weights)
    hierarchy, no_levels = _rank(arcs, undirected.diameter, 1, options.seed, job, directed=True)

    heaviest = np.zeros(n)  # a shortest path leaves each vertex once at most
    np.maximum.at(heaviest, graph.sources, graph.weights)
    survey = Survey(undirected.order, heaviest.sum(), distance_type(graph.weights, heaviest.sum()))
    with _must_fit(arcs, hierarchy, 1, survey, options.seed, job):
        sides, shortcuts = _grow_bunches(arcs, hierarchy, _cut_for(arcs, no_levels, survey, job), survey, job)
        bunches = stacked(sides)
        sides.clear()
    narrowest = distance_type(graph.weights, bunches.distances.max(initial=0))
    bunches = bunches._replace(distances=bunches.distances.astype(narrowest, copy=False))
    if options.sources is not None:
        bunches = _keep_hubs_of(bunches, np.tile(hierarchy.order < len(options.sources), 2))
    return Built(HubLabels(bunches, directed=True), survey.order[hierarchy.order], 1, 1, shortcuts)


def _build_for_sources(graph: Adjacency, survey: Survey, options: Options, job: Job) -> Built:
    """Return labels that keep their stretch for the pairs with an end among the sources, which are numbered first."""
    count = len(options.sources)
    hierarchy, no_levels = _rank(graph, survey.diameter, 1, options.seed, job)
    only_sources = options.restriction == "nearest"
    exact_size = (
        np.inf if only_sources else _estimate_bunch_sizes(graph, hierarchy.order, options.seed, job)[0]
    )
    k = options.odd_stretch_k()
    if k is None:
        k = 1 if _is_cheap(min(count, exact_size), 2 * math.sqrt(count)) else 2

    if k == 1 and exact_size < count:
        # Sources make poor hubs. Exact labels are smaller, less the hubs that no source has.
        with _must_fit(graph, hierarchy, 1, survey, options.seed, job):
            (bunches,), shortcuts = _grow_bunches(
                graph, hierarchy, _cut_for(graph, no_levels, survey, job), survey, job
            )
        shape = HubLabels(_keep_hubs_of(bunches, hierarchy.order < count))
        return Built(shape, survey.order[hierarchy.order], 1, 1, shortcuts)
    return _build_with_sources_as_hubs(
        graph, survey, hierarchy.order[hierarchy.order < count], k, options, job
    )


def _build_with_sources_as_hubs(
    graph: Adjacency, survey: Survey, sources: Array, k: int, options: Options, job: Job
) -> Built:
    """Return labels of stretch 2k - 1 whose only hubs are the sources, given from the most important down."""
    n, count = graph.vertex_count, len(sources)
    levels = useful_levels(count, k)
    sampled = _draw_levels(count, levels, np.random.default_rng(options.seed))
    sizes = _level_sizes(sampled, levels)
    order = np.concatenate([_promote(sources, sampled, sizes), np.arange(count, n)])
    ranked = renumbered(graph, order)
    cut = _cut_for(ranked, np.pad(_level_of_rank(sizes), (0, n - count)), survey, job)
    bunches = bunches_of_first(ranked, count, cut, survey.dtype, job)
    if options.restriction == "nearest":
        bunches = bunches.head(count)
    return Built(HubLabels(bunches), survey.order[order], 2 * k - 1, k)


def _keep_hubs_of(bunches: Bunches, is_source: Array) -> Bunches:
    """Return the bunches without the hubs that are in no source's bunch."""
    is_used = np.zeros(len(is_source), np.bool_)
    is_used[bunches.hubs[np.repeat(is_source, np.diff(bunches.offsets))]] = True
    kept = is_used[bunches.hubs]
    offsets = offsets_of(np.add.reduceat(kept, bunches.offsets[:-1], dtype=np.int64))
    return Bunches(offsets, bunches.hubs[kept], bunches.distances[kept])


def _must_fit(
    graph: Adjacency, hierarchy: Hierarchy, k: int, survey: Survey, seed: int, job: Job
) -> AbstractContextManager[None]:
    """Return the guard of `labels_must_fit`, with sizes estimated from the bunches of some sampled vertices."""
    n, bytes_per_entry = graph.vertex_count, len(hierarchy.upward) * entry_bytes(survey.dtype)

    def estimate(ks: list[int]) -> Array:
        columns = [
            _ranks_and_levels(hierarchy.order, useful_levels(n, k), np.random.default_rng(seed)) for k in ks
        ]
        ranks, levels = (np.stack(part, axis=1) for part in zip(*columns, strict=True))
        return bytes_per_entry * n * mean_bunch_sizes(graph, ranks, levels, sampled_vertices(n), job)

    # Only a large core takes long to run out of memory.
    core = hierarchy.core.vertex_count
    at_worst = bytes_per_entry * core * min(core, 2 * k * n ** (1 / k))
    return labels_must_fit(job, n, k, 1 if hierarchy.directed else n.bit_length(), estimate, at_worst)


def _cut_for(ranked: Adjacency, level: Array, survey: Survey, job: Job) -> Cut:
    """Return Thorup and Zwick's cut for these levels, in a graph that is numbered by rank."""
    return cut_at(find_pivots(ranked, level, int(level.max(initial=0)) + 1, job), level, survey.limit)


def _rank(
    graph: Adjacency, diameter: float, k: int, seed: int, job: Job, directed: bool = False
) -> tuple[Hierarchy, Array]:
    """Return the order of importance, and each rank's level. Every level holds its random sample."""
    n = graph.vertex_count
    random = np.random.default_rng(seed)
    sampled = _draw_levels(n, k, random)
    sizes = _level_sizes(sampled, k)
    effort = min(4 * math.isqrt(n), 3000)
    hierarchy = contract(graph, diameter, effort, sizes[sampled], _work_for_order(graph, k), job, directed)
    by_cover = path_cover_order(
        hierarchy.core, graph.degrees[hierarchy.order[: hierarchy.rounds[0]]], effort, random, job
    )
    core_order = _promote(by_cover, sampled[hierarchy.order], sizes)
    return with_core_order(hierarchy, core_order), _level_of_rank(sizes)


def _work_for_order(graph: Adjacency, k: int) -> float:
    """Return the work that ordering may take: a share of the k n^(1/k) scans of each arc that clusters take."""
    scans = k * graph.vertex_count ** (1 / k) * len(graph.targets)
    return math.inf if k == 1 else max(_ORDER_WORK_SHARE * scans, _FREE_WORK)


def _draw_levels(n: int, k: int, random: np.random.Generator) -> Array:
    """Draw half of the paper's sample. It bounds the bunches' size on any graph, but its centres are poor hubs."""
    return sample_levels(n, k, random) * (random.random(n) < 0.5)


def _level_sizes(sampled: Array, k: int) -> Array:
    """Return the size of each level. Level i has the 1.5 n^(1 - i/k) most important vertices and the sampled ones."""
    n = len(sampled)
    return np.array(
        [min(n, math.ceil(1.5 * n ** (1 - i / k)) + np.count_nonzero(sampled >= i)) for i in range(k)]
    )


def _level_of_rank(sizes: Array) -> Array:
    return (np.arange(sizes[0]) < sizes[1:, None]).sum(axis=0, dtype=np.uint8)


def _promote(order: Array, sampled: Array, sizes: Array) -> Array:
    """Return the order with each sampled vertex moved up just far enough to be among the first sizes[its level]."""
    for i in range(1, len(sizes)):
        wanted = sampled[order] >= i
        inside = wanted | (np.cumsum(~wanted) <= sizes[i] - np.count_nonzero(wanted))
        order = np.concatenate([order[inside], order[~inside]])
    return order


def _ranks_and_levels(order: Array, k: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Return the rank and the level that each vertex would get with k levels."""
    sampled = _draw_levels(len(order), k, random)
    sizes = _level_sizes(sampled, k)
    ranks = inverse(_promote(order, sampled, sizes))
    return ranks, _level_of_rank(sizes)[ranks]


def _is_cheap(exact_size: float, size_at_stretch_3: float) -> bool:
    """Return whether exact bunches are small enough to be preferred to those of stretch 3."""
    return exact_size <= max(_EXACTNESS_PRICE * size_at_stretch_3, _SMALL_BUNCH)


def _estimate_bunch_sizes(graph: Adjacency, order: Array, seed: int, job: Job) -> tuple[float, float]:
    """Estimate the mean size of a bunch, when exact and at stretch 3."""
    n = graph.vertex_count
    if n <= _SMALL_BUNCH:
        return n, n
    job.report("choosing the stretch", 0, 1)
    random = np.random.default_rng(seed)
    ranks, levels = _ranks_and_levels(order, 2, random)
    ranks = np.stack([inverse(order), ranks], axis=1)
    levels = np.stack([np.zeros_like(levels), levels], axis=1)
    # Vertices are drawn by degree, so that a crowd of vertices without edges cannot hide the rest.
    arcs = random.integers(max(len(graph.targets), 1), size=_SAMPLED_BUNCHES)
    vertices = graph.targets[arcs] if len(graph.targets) else np.zeros(1, np.uint32)
    exact, approximate = mean_bunch_sizes(graph, ranks, levels, vertices, job)
    return exact, approximate
