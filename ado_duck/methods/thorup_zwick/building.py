"""Method `thorup_zwick`, as published: sections 3 and 4 of "Approximate distance oracles".

With sources, only they are centres (Roditty, Thorup and Zwick; see Schwob, section 5).
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ado_duck.core.algorithms.clusters import (
    TooManyEntries,
    bunches_of,
    cluster_entry_bytes,
    grow_on_threads,
    grower,
    parents_of,
)
from ado_duck.core.algorithms.levels import (
    SIZE_TOLERANCE,
    Pivots,
    cut_at,
    pivots_by,
    sample_levels,
    useful_levels,
)
from ado_duck.core.algorithms.sweeps import Survey, nearest_centres, surveyed
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.memory_budget import labels_must_fit, sampled_vertices
from ado_duck.methods.thorup_zwick.hitting_sets import hitting_levels
from ado_duck.options import Options
from ado_duck.shapes.labels.pivots import PivotLabels
from ado_duck.shapes.shape import Built


def build(graph: Graph, options: Options, job: Job) -> Built:
    """Return pivots and bunches of stretch 2k - 1, drawing levels again while the bunches come out far too large."""
    adjacency, survey = surveyed(graph.adjacency(), first=options.sources)
    n = adjacency.vertex_count
    centre_count = n if options.sources is None else len(options.sources)
    k = options.odd_stretch_k() or 2
    levels = useful_levels(centre_count, k)
    has_cover = options.restriction != "nearest"

    with _must_fit(adjacency, centre_count, k, survey, options, job):
        nearest, new_grower = _searches(adjacency, options, job)
        for level, most_entries in hierarchies(adjacency, centre_count, levels, options, job):
            pivots = pivots_by(nearest, level, levels, job)
            growers = partial(new_grower, cut_at(pivots, level, survey.limit), survey.dtype, has_cover)
            with contextlib.suppress(TooManyEntries):
                clusters = grow_on_threads(growers, np.arange(centre_count), survey.dtype, job, most_entries)
                break

    if has_cover:
        parents = parents_of(clusters, n)
        shape = PivotLabels(bunches_of(clusters, n, survey.dtype), pivots, parents)
    else:
        own_pivots = Pivots(*(column[:centre_count].copy() for column in pivots))
        shape = PivotLabels(bunches_of(clusters, n, survey.dtype).head(centre_count), own_pivots)
    return Built(shape, survey.order, 2 * k - 1, k)


def _searches(graph: Adjacency, options: Options, job: Job) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Return the search for pivots and the maker of cluster growers: Dijkstra's, or in rounds (Schwob, 6.1)."""
    if options.construction != "parallel":
        return partial(nearest_centres, graph), partial(grower, graph)
    from ado_duck.methods.hopset.rounds import Rounds, extra_edges

    rounds = Rounds(graph, extra_edges(graph, job))
    return rounds.nearest_centres, lambda cut, dtype, _with_parents: rounds.grower(cut, dtype)


def _must_fit(
    graph: Adjacency, centre_count: int, k: int, survey: Survey, options: Options, job: Job
) -> contextlib.AbstractContextManager[None]:
    """Return the guard of `labels_must_fit`, with sizes estimated from the bunches of some sampled vertices."""
    n, bytes_per_entry = graph.vertex_count, cluster_entry_bytes(survey.dtype)
    sampled = Options(seed=options.seed, sampling=options.sampling)

    def estimate(k: int) -> float:
        levels = useful_levels(centre_count, k)
        level, _ = next(hierarchies(graph, centre_count, levels, sampled, job))
        entries = _mean_bunch_size(graph, level, centre_count, sampled_vertices(n), job)
        if options.deterministic and levels > 1:  # the hitting sets' lists of nearest centres
            entries = max(entries, centre_count ** (1 / levels) * math.log(n) * 12 / bytes_per_entry)
        return bytes_per_entry * n * (entries + levels)

    at_worst = bytes_per_entry * n * SIZE_TOLERANCE * k * centre_count ** (1 / k)
    return labels_must_fit(job, n, k, centre_count.bit_length(), lambda ks: map(estimate, ks), at_worst)


def hierarchies(
    graph: Adjacency, centre_count: int, k: int, options: Options, job: Job
) -> Iterator[tuple[Array, float]]:
    """Yield levels to try, each with the number of entries above which the next should be tried."""
    if options.deterministic:
        yield hitting_levels(graph, centre_count, k, job), math.inf
        return
    n, random = graph.vertex_count, np.random.default_rng(options.seed)
    base, most_entries = sampling_plan(n, centre_count, k, options)
    while True:
        yield np.pad(sample_levels(centre_count, k, random, base), (0, n - centre_count)), most_entries


def sampling_plan(n: int, centre_count: int, k: int, options: Options) -> tuple[float, float]:
    """Return the base for `sample_levels`, and the number of entries above which a sample is drawn again."""
    base = max(centre_count, 1.0)
    if options.sampling == "bounded":  # lemma 3.5
        base = max(base / math.log(max(n, 3)), 1.0)
    return base, SIZE_TOLERANCE * (n * ((k - 1) * base ** (1 / k) + centre_count * base ** (1 / k - 1)))


def _mean_bunch_size(graph: Adjacency, level: Array, centre_count: int, vertices: Array, job: Job) -> float:
    """Return the mean size of the bunches of `vertices`. Only the first `centre_count` vertices are centres."""
    level = level[:centre_count]

    def measure(i: int, _stop: int, _thread: int) -> int:
        distance = nearest_centres(graph, vertices[i : i + 1])[1][:centre_count]
        radius = np.array([distance[level > below].min(initial=np.inf) for below in range(level.max() + 1)])
        return int(np.count_nonzero(distance < radius[level]))

    return float(np.mean(job.split(len(vertices), measure, most=1)))
