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
    """The graph with an edge for each pair at a finite distance. Raises if it outgrows `memory`, in bytes."""
    sources, targets, weights = [np.empty(0, np.uint32)], [np.empty(0, np.uint32)], [np.empty(0)]
    for rows, block in checked_blocks(matrix):
        is_edge = np.triu(block < np.inf, rows.start + 1)
        row, column = np.nonzero(is_edge)
        sources.append((row + rows.start).astype(np.uint32))
        targets.append(column.astype(np.uint32))
        weights.append(block[is_edge])
        check_size(matrix.size, sum(map(len, weights)), memory, is_partial=True)
    graph, vertex_of = vertices_of(matrix)
    lows, highs, weight = np.concatenate(sources), np.concatenate(targets), np.concatenate(weights)
    if np.any(vertex_of[1:] < vertex_of[:-1]):
        lows, highs = (
            np.minimum(vertex_of[lows], vertex_of[highs]),
            np.maximum(vertex_of[lows], vertex_of[highs]),
        )
        order = np.argsort(lows.astype(np.int64) << 32 | highs)
        lows, highs, weight = lows[order], highs[order], weight[order]
    return dataclasses.replace(graph, sources=lows, targets=highs, weights=weight)


def vertices_of(matrix: DistanceMatrix) -> tuple[Graph, Array]:
    """The matrix's graph without its edges, and the vertex of each row. Call it after a pass over the matrix."""
    ids = matrix.ids()
    order, no_ends = pc.sort_indices(ids).to_numpy(), np.empty(0, np.uint32)
    id_type = "BIGINT" if ids.type == pa.int64() else "VARCHAR"
    return Graph(ids.take(order), id_type, no_ends, no_ends, np.empty(0)), inverse(order)
