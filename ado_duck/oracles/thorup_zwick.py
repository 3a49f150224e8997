"""Method `thorup_zwick`, as published: sections 3.1 and 4.1 of "Approximate distance oracles"."""

import numpy as np

from ado_duck.algorithms.clusters import bunches_of, grow_clusters
from ado_duck.algorithms.levels import cut_at, find_pivots, sample_levels, useful_levels
from ado_duck.algorithms.sweeps import surveyed
from ado_duck.graph.graph import Graph
from ado_duck.job import Job
from ado_duck.options import Options
from ado_duck.oracles.labels import PivotLabels
from ado_duck.oracles.shape import Built


def build(graph: Graph, options: Options, job: Job) -> Built:
    adjacency, layout = surveyed(graph.adjacency())
    n = adjacency.vertex_count

    k = options.odd_stretch_k() or 2
    levels = useful_levels(n, k)
    level = sample_levels(n, levels, np.random.default_rng(options.seed))
    pivots = find_pivots(adjacency, level, levels, job)
    clusters = grow_clusters(adjacency, np.arange(n), cut_at(pivots, level, layout.limit), layout.dtype, job)
    return Built(PivotLabels(bunches_of(clusters, n, layout.dtype), pivots), layout.order, 2 * k - 1, k)
