"""Method `baswana_kavitha_2w`: twice the distance plus the path's heaviest edge (their algorithm 2)."""

import numpy as np

from ado_duck.core.algorithms.levels import find_pivots
from ado_duck.core.algorithms.sweeps import surveyed
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.methods.baswana_kavitha.estimates import check_room
from ado_duck.methods.baswana_kavitha.scheme import go_through_pivots, halving_levels, scheme_rows
from ado_duck.options import Options
from ado_duck.shapes.matrix.tables import Matrix
from ado_duck.shapes.shape import Built


def build(graph: Graph, options: Options, job: Job) -> Built:
    """Return a matrix of all pairs, each at most twice its distance plus the heaviest edge on its path."""
    check_room(len(graph.ids), job)
    adjacency, survey = surveyed(graph.adjacency())
    n = adjacency.vertex_count
    level, top = halving_levels(n, 1 / 2, 1 / max(n, 1), np.random.default_rng(options.seed))
    pivots = find_pivots(adjacency, level, top + 1, job)
    rows = scheme_rows(adjacency, level, pivots, 0, job)
    go_through_pivots(rows, pivots, job)
    return Built(Matrix.of(rows, job), survey.order, 3, None)  # one edge may be the whole path


def check_matrix(matrix: DistanceMatrix, options: Options, job: Job) -> None:
    """Raise if the oracle of a distance matrix would not fit, before the matrix is read. It builds nothing."""
    check_room(matrix.size, job)
