"""Make compressed rows from lists of edges, and reverse or renumber them."""

import numpy as np

from ado_duck.core.arrays import Adjacency, Array, inverse, offsets_of
from ado_duck.core.execution.compiling import kernel


def adjacency(vertex_count: int, sources: Array, targets: Array, weights: Array) -> Adjacency:
    """Return the graph that has both arcs of each edge.

    Its rows are sorted if the edges are sorted by (source, target) and each has source < target.
    """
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


def one_way(vertex_count: int, sources: Array, targets: Array, weights: Array) -> Adjacency:
    """Return the graph that has each edge as one arc. A row keeps the order of the edges."""
    offsets = offsets_of(np.bincount(sources, minlength=vertex_count))
    graph = Adjacency(
        offsets, np.empty_like(targets), np.empty_like(weights), float(weights.min(initial=np.inf))
    )
    distribute(sources, targets, weights, offsets[:-1].copy(), graph.targets, graph.weights)
    return graph


def mirrored(vertex_count: int, sources: Array, targets: Array, weights: Array) -> Adjacency:
    """Return a *mirrored* graph of one-way edges, with sorted rows.

    In it every arc has an opposite, of infinite weight if there is no such edge. So a row lists both the vertices
    that a vertex leads to and those that lead to it.
    """
    keys = sources.astype(np.int64) << 32 | targets
    both = np.union1d(keys, targets.astype(np.int64) << 32 | sources)
    filled = np.full(len(both), np.inf)
    filled[np.searchsorted(both, keys)] = weights
    return one_way(vertex_count, (both >> 32).astype(np.uint32), both.astype(np.uint32), filled)


def reversed_arcs(graph: Adjacency) -> Adjacency:
    """Return the reverse of a mirrored graph: each arc has the weight of its opposite, and rows are sorted."""
    return renumbered(graph, np.arange(graph.vertex_count))


def renumbered(graph: Adjacency, order: Array) -> Adjacency:
    """Return the graph in which vertex order[i] is called i, with sorted rows.

    This transposes the rows, so a mirrored graph comes out reversed.
    """
    offsets = offsets_of(graph.degrees[order])
    result = Adjacency(offsets, np.empty_like(graph.targets), np.empty_like(graph.weights), graph.lightest)
    _transpose(graph, order.astype(np.uint32, copy=False), inverse(order), offsets[:-1].copy(), result)
    return result


@kernel
def distribute(
    rows: Array, columns: Array, values: Array, free: Array, to_columns: Array, to_values: Array
) -> None:
    """Put each (column, value) at the next free place of its row, and advance `free` for that row."""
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
