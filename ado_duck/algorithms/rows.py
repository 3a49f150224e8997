"""Rearrange compressed rows: transpose them, or renumber a graph."""

import numpy as np

from ado_duck.algorithms.compiling import kernel
from ado_duck.arrays import Adjacency, Array, inverse, offsets_of


def adjacency(vertex_count: int, sources: Array, targets: Array, weights: Array) -> Adjacency:
    """Both arcs of each edge. Edges sorted by (source, target), source first, give sorted rows."""
    degrees = np.bincount(sources, minlength=vertex_count) + np.bincount(targets, minlength=vertex_count)
    graph = Adjacency(
        offsets_of(degrees),
        np.empty(2 * len(weights), np.uint32),
        np.empty(2 * len(weights)),
        float(weights.min(initial=np.inf)),
    )
    free = graph.offsets[:-1].copy()
    distribute(targets, sources, weights, free, graph.targets, graph.weights)
    distribute(sources, targets, weights, free, graph.targets, graph.weights)
    return graph


def renumbered(graph: Adjacency, order: Array) -> Adjacency:
    """The undirected graph in which vertex order[i] is called i, with sorted rows."""
    offsets = offsets_of(graph.degrees[order])
    result = Adjacency(offsets, np.empty_like(graph.targets), np.empty_like(graph.weights), graph.lightest)
    _transpose(graph, order.astype(np.uint32, copy=False), inverse(order), offsets[:-1].copy(), result)
    return result


@kernel
def distribute(
    rows: Array, columns: Array, values: Array, free: Array, to_columns: Array, to_values: Array
) -> None:
    """Put each (column, value) at the next free place of its row."""
    for i in range(len(rows)):
        place = free[rows[i]]
        free[rows[i]] += 1
        to_columns[place], to_values[place] = columns[i], values[i]


@kernel
def _transpose(graph: Adjacency, order: Array, number: Array, free: Array, result: Adjacency) -> None:
    for i in range(len(order)):
        for arc in range(graph.offsets[order[i]], graph.offsets[order[i] + 1]):
            row = number[graph.targets[arc]]
            result.targets[free[row]], result.weights[free[row]] = i, graph.weights[arc]
            free[row] += 1
