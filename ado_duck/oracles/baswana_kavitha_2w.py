"""Method `baswana_kavitha_2w`: twice the distance plus the path's heaviest edge (their algorithm 2)."""

import numpy as np

from ado_duck.algorithms.levels import find_pivots
from ado_duck.algorithms.scheme import go_through_pivots, halving_levels, scheme_rows
from ado_duck.algorithms.sweeps import surveyed
from ado_duck.graph.graph import Graph
from ado_duck.job import Job
from ado_duck.options import Options
from ado_duck.oracles.matrix import Matrix, check_room
from ado_duck.oracles.shape import Built


def build(graph: Graph, options: Options, job: Job) -> Built:
    check_room(len(graph.ids), job)
    adjacency, layout = surveyed(graph.adjacency())
    n = adjacency.vertex_count
    level, top = halving_levels(n, 1 / 2, 1 / max(n, 1), np.random.default_rng(options.seed))
    pivots = find_pivots(adjacency, level, top + 1, job)
    rows = scheme_rows(adjacency, level, pivots, 0, job)
    go_through_pivots(rows, pivots, job)
    return Built(Matrix.of(rows, job), layout.order, 3, None)  # one edge may be the whole path
