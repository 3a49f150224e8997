"""A matrix of only 0 and 1, as the edges that it marks."""

import numpy as np
import pyarrow as pa

from ado_duck.errors import warn
from ado_duck.inputs.direction import lists_both_ways
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.matrices.matrix import DistanceMatrix


def adjacency_edges(matrix: DistanceMatrix, is_settled: bool) -> EdgeFile | None:
    """The edges that a matrix of only 0 and 1 marks, or None if it holds distances.

    `is_settled` says that the option `matrix` has ruled out distances.
    """
    if matrix.size < 2:
        return None
    rows, columns, first_row = [], [], 0
    for block in map(np.asarray, matrix.read()):
        if not ((block == 0) | (block == 1)).all():
            return None
        row, column = np.nonzero(block)
        rows.append(row + first_row)
        columns.append(column)
        first_row += len(block)
    sources, targets = np.concatenate(rows), np.concatenate(columns)
    if not is_settled:
        if len(sources) == matrix.size * (matrix.size - 1) and (sources != targets).all():
            return None  # A complete graph is its own matrix of distances.
        problem = (
            "The matrix holds only 0 and 1, and was read as an adjacency matrix: 1 is an edge, and 0 is none. "
            "Set matrix to true if these are distances, or to false to silence this."
        )
        warn(matrix.message(problem))
    if matrix.is_transposed:
        sources, targets = targets, sources
    ids = matrix.ids()
    table = pa.table({"source": ids.take(sources), "target": ids.take(targets)})
    return EdgeFile(table, ids, not lists_both_ways(sources, targets))
