"""Method `baswana_kavitha`.

Stretch 2 and 7/3 are their section 7, stretch 3 is section 4, and stretch 2k - 1 is section 6.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.clusters import Clusters, bunches_of, cluster_entry_bytes
from ado_duck.core.algorithms.levels import SIZE_TOLERANCE, Pivots, find_pivots, sample_levels, useful_levels
from ado_duck.core.algorithms.sweeps import Survey, surveyed
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.errors import AdoError
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.methods import DEFAULT
from ado_duck.methods.baswana_kavitha.augmented_scheme import stretch_2_rows, stretch_7_3_rows
from ado_duck.methods.baswana_kavitha.emulator import emulator
from ado_duck.methods.baswana_kavitha.estimates import check_room
from ado_duck.methods.baswana_kavitha.scheme import halving_levels, scheme_rows
from ado_duck.methods.baswana_kavitha.skipping_search import skipping_clusters
from ado_duck.methods.memory_budget import expected_labels_must_fit
from ado_duck.options import Options
from ado_duck.shapes.labels.pivots import PivotLabels
from ado_duck.shapes.matrix.tables import Matrix
from ado_duck.shapes.shape import Built


class _Sample(NamedTuple):
    """One draw of the levels.

    Vertices below level `base` have clusters. The others have rows of estimates, from searches of `searched`.
    """

    level: Array
    pivots: Pivots
    base: int
    searched: Adjacency


def build(graph: Graph, options: Options, job: Job) -> Built:
    """Return labels for a stretch of 3 or more, and a matrix of all pairs for stretch 2 or 7/3."""
    k = options.odd_stretch_k() or 2
    random = np.random.default_rng(options.seed)
    if k > 1:
        adjacency, survey = surveyed(graph.adjacency())
        with expected_labels_must_fit(job, len(graph.ids), k, cluster_entry_bytes(survey.dtype)):
            labels = _labels(adjacency, survey, k, options.levels, random, job)
            return Built(labels, survey.order, 2 * k - 1, k)

    asked = options.stretch or 1
    if asked < 2:
        raise AdoError(
            f"Method 'baswana_kavitha' cannot keep stretch {asked}. It can keep 2, 7/3, 3, 5, 7 ... "
            f"(k from 2 up). For exact answers, use method {DEFAULT.name!r}."
        )
    check_room(len(graph.ids), job)
    adjacency, survey = surveyed(graph.adjacency())
    stretch, estimate = (2, stretch_2_rows) if asked < 7 / 3 else (7 / 3, stretch_7_3_rows)
    return Built(Matrix.of(estimate(adjacency, random, job), job), survey.order, stretch, None)


def check_matrix(matrix: DistanceMatrix, options: Options, job: Job) -> None:
    """Raise if the oracle of a distance matrix would not fit, before the matrix is read. It builds nothing."""
    if options.odd_stretch_k() == 1:
        check_room(matrix.size, job)


def _labels(
    graph: Adjacency, survey: Survey, k: int, levels: int | None, random: np.random.Generator, job: Job
) -> PivotLabels:
    """Return labels of stretch 2k - 1, drawing levels again until the labels are not much larger than expected."""
    n = graph.vertex_count
    if k > 2:
        k = max(useful_levels(n, k), 3)
    while True:
        sample = (
            _sample_for_3(graph, levels, random, job) if k == 2 else _sample_for_2k_1(graph, k, random, job)
        )
        level, pivots, base, searched = sample
        clusters = [
            part._replace(distances=part.distances.astype(survey.dtype, copy=False))
            for i in range(base)
            for part in skipping_clusters(graph, np.flatnonzero(level == i), pivots.distances[:, i + 1], job)
        ]
        rows = scheme_rows(searched, level, pivots, base, job)
        clusters += _as_clusters(np.flatnonzero(level >= base), rows, survey, job)
        del rows  # as large as the oracle
        if sum(len(part.vertices) for part in clusters) <= SIZE_TOLERANCE * k * n ** (1 + 1 / k):
            return PivotLabels(bunches_of(clusters, n, survey.dtype), pivots)


def _sample_for_3(graph: Adjacency, levels: int | None, random: np.random.Generator, job: Job) -> _Sample:
    """Draw the levels of algorithm 3, for stretch 3.

    The paper's S₀ is level 1, so that each vertex is its own first pivot and is found in a ball. `levels` is the k
    of theorem 4.3. Without it the levels halve, as in corollary 4.4.
    """
    n = max(graph.vertex_count, 1)
    level, top = halving_levels(graph.vertex_count, n ** (-1 / 2), 1 / n, random, levels)
    return _Sample(level, find_pivots(graph, level, top + 1, job), 1, graph)


def _sample_for_2k_1(graph: Adjacency, k: int, random: np.random.Generator, job: Job) -> _Sample:
    """Draw the levels of algorithm 6, for stretch 2k - 1. Its top level searches an emulator of the graph."""
    level = sample_levels(graph.vertex_count, k, random)
    pivots = find_pivots(graph, level, k, job)
    return _Sample(level, pivots, k - 1, emulator(graph, pivots.centres[:, -1], pivots.distances[:, -1], job))


def _as_clusters(centres: Array, rows: Array, survey: Survey, job: Job) -> list[Clusters]:
    """Return the finite estimates in each centre's row as that centre's cluster."""

    def finite_entries(first: int, stop: int, _thread: int) -> Clusters:
        part = rows[first:stop]
        is_finite = part < np.inf
        vertices = np.broadcast_to(np.arange(part.shape[1], dtype=np.uint32), part.shape)[is_finite]
        # No distance is above the limit, so an estimate may be cut down to it, and then fits the type.
        distances = np.minimum(part[is_finite], survey.limit).astype(survey.dtype, copy=False)
        return Clusters(centres[first:stop].astype(np.uint32), is_finite.sum(axis=1), vertices, distances)

    return job.split(len(centres), finite_entries, most=16)
