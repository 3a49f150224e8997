"""A distance matrix as a graph."""

import dataclasses

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array, inverse
from ado_duck.core.graphs.graph import Graph, check_size
from ado_duck.inputs.matrices.checks import checked_blocks
from ado_duck.inputs.matrices.matrix import DistanceMatrix


def complete_graph(matrix: DistanceMatrix, memory: float = np.inf) -> Graph:
    """An edge for each pair at a finite distance."""
    sources, targets, weights = [np.empty(0, np.uint32)], [np.empty(0, np.uint32)], [np.empty(0)]
    for rows, block in checked_blocks(matrix):
        is_edge = np.triu(block < np.inf, rows.start + 1)
        row, column = np.nonzero(is_edge)
        sources.append((row + rows.start).astype(np.uint32))
        targets.append(column.astype(np.uint32))
        weights.append(block[is_edge])
        check_size(matrix.size, sum(map(len, weights)), memory, is_partial=True)
    graph, number = vertices_of(matrix)
    a, b, weight = np.concatenate(sources), np.concatenate(targets), np.concatenate(weights)
    if np.any(number[1:] < number[:-1]):
        a, b = np.minimum(number[a], number[b]), np.maximum(number[a], number[b])
        order = np.argsort(a.astype(np.int64) << 32 | b)
        a, b, weight = a[order], b[order], weight[order]
    return dataclasses.replace(graph, sources=a, targets=b, weights=weight)


def vertices_of(matrix: DistanceMatrix) -> tuple[Graph, Array]:
    """The graph without edges, and its vertex for each row. Call it after a pass."""
    ids = matrix.ids()
    order, nobody = pc.sort_indices(ids).to_numpy(), np.empty(0, np.uint32)
    id_type = "BIGINT" if ids.type == pa.int64() else "VARCHAR"
    return Graph(ids.take(order), id_type, nobody, nobody, np.empty(0)), inverse(order)
