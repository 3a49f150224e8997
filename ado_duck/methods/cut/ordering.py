"""Order the vertices so that small separators come first, and find the elimination tree of that order.

Weights and directions play no part, so the tree outlasts changes to them.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.union_find import find_leader
from ado_duck.core.arrays import Adjacency, Array, inverse
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job
from ado_duck.methods.cut.dissecting import Neighbours, dissect

_LOW_DEGREE = 3  # linking so few neighbours to each other adds no more edges than it removes
_LEAST_GAIN = 0.05  # the share of the vertices that a round must remove


class Core(NamedTuple):
    """What is left of a graph without its trees, chains and forks. Those make up most of a road network."""

    graph: Neighbours
    vertices: Array  # the original vertex for each of the core's
    removed: Array  # all other vertices, starting with those that were removed last


class Ranking(NamedTuple):
    """An elimination tree, given as a numbering of the vertices and the depth of each number."""

    order: Array  # the vertex of each number, in preorder with the largest subtree first
    depth: Array  # by number


def core_of(graph: Adjacency, job: Job) -> Core:
    """Return a graph's core, by removing vertices of low degree and linking their neighbours.

    Each round removes vertices of which no two are neighbours, so a chain of n vertices takes log n rounds.
    """
    rest, vertices = Neighbours(graph.offsets, graph.targets), np.arange(graph.vertex_count, dtype=np.uint32)
    removed_by_round = []
    # The first round only drops the second arc that a two-way edge has in a directed graph.
    number, staying = np.arange(len(vertices), dtype=np.int32), len(vertices)
    while True:
        smaller = Neighbours(np.zeros(staying + 1, np.int64), np.empty(rest.offsets[-1], np.uint32))
        _bypass_removed(rest, number, np.full(staying, -1, np.int32), smaller)
        removed_by_round.append(vertices[number < 0])
        rest, vertices = smaller, vertices[number >= 0]
        job.check()
        number = np.zeros(len(vertices), np.int32)
        staying = _choose_removed(rest, number)
        if staying >= (1 - _LEAST_GAIN) * len(vertices):
            return Core(rest, vertices, np.concatenate(removed_by_round[::-1]))


def order_by_dissection(graph: Adjacency, core: Core, job: Job, max_width: float = np.inf) -> Ranking | None:
    """Return the elimination tree that has the core on top, in the order of its nested dissection.

    Returns None if that takes a separator of more than `max_width` vertices.
    """
    order = dissect(core.graph, job, max_width)
    if order is None:
        return None
    return elimination_tree(graph, np.concatenate([core.vertices[order], core.removed]))


class _Forest(NamedTuple):
    """An elimination tree for each component, indexed by vertex. -1 means none."""

    parent: Array
    size: Array  # of the vertex's subtree
    heaviest: Array  # the child with the largest subtree


def elimination_tree(graph: Adjacency, order: Array) -> Ranking:
    """Return the elimination tree of an order that starts with the most important vertex.

    A vertex is above each component that it touches among the less important vertices.
    """
    n = graph.vertex_count
    forest = _Forest(np.full(n, -1, np.int32), np.ones(n, np.int32), np.full(n, -1, np.int32))
    _find_parents(graph, order, inverse(order), np.arange(n, dtype=np.int32), forest)
    number, depth = np.empty(n, np.uint32), np.empty(n, np.int32)
    _number_in_preorder(order, forest, np.empty(n, np.int64), number, depth)
    return Ranking(inverse(number), depth)


@kernel
def _choose_removed(graph: Neighbours, number: Array) -> int:
    """Mark the vertices to remove with -1, the lowest degrees first. Number the others, and return their count.

    `number` starts as zeros. While the choice is made, 1 marks a vertex that must stay as its neighbour goes.
    """
    offsets, targets = graph
    for max_degree in range(1, _LOW_DEGREE + 1):
        for vertex in range(len(number)):
            if number[vertex] == 0 and offsets[vertex + 1] - offsets[vertex] <= max_degree:
                number[vertex] = -1
                for arc in range(offsets[vertex], offsets[vertex + 1]):
                    number[targets[arc]] = 1
    count = 0
    for vertex in range(len(number)):
        if number[vertex] >= 0:
            number[vertex] = count
            count += 1
    return count


@kernel
def _bypass_removed(graph: Neighbours, number: Array, seen: Array, smaller: Neighbours) -> None:
    """Write the graph of the vertices that stay, in which the neighbours of each removed vertex are linked."""
    offsets, targets = graph
    end = 0
    for vertex in range(len(number)):
        own = number[vertex]
        if own < 0:
            continue
        seen[own] = own
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            via = targets[arc]
            first, stop = (arc, arc + 1) if number[via] >= 0 else (offsets[via], offsets[via + 1])
            for onward in range(first, stop):
                target = number[targets[onward]]
                if seen[target] != own:
                    seen[target], smaller.targets[end] = own, target
                    end += 1
        smaller.offsets[own + 1] = end


@kernel
def _find_parents(graph: Adjacency, order: Array, rank: Array, leader: Array, forest: _Forest) -> None:
    """Fill the forest by Liu's algorithm: from the least important up, a vertex adopts its lower neighbours' trees."""
    parent, size, heaviest = forest
    for i in range(len(order) - 1, -1, -1):
        vertex = np.int32(order[i])
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if rank[graph.targets[arc]] < i:
                continue
            root = find_leader(leader, graph.targets[arc])
            if root != vertex:
                parent[root] = leader[root] = vertex
                size[vertex] += size[root]
                if heaviest[vertex] < 0 or size[root] > size[heaviest[vertex]]:
                    heaviest[vertex] = root


@kernel
def _number_in_preorder(order: Array, forest: _Forest, free: Array, number: Array, depth: Array) -> None:
    """Number the vertices in preorder, the heaviest child first. `free` is the number of a vertex's next child."""
    parent, size, heaviest = forest
    count = 0
    for vertex in order:
        above = parent[vertex]
        if above < 0:
            number[vertex] = count
            count += size[vertex]
        elif heaviest[above] == vertex:
            number[vertex] = number[above] + 1
        else:
            number[vertex] = free[above]
            free[above] += size[vertex]
        depth[number[vertex]] = 0 if above < 0 else depth[number[above]] + 1
        free[vertex] = number[vertex] + 1 + (size[heaviest[vertex]] if heaviest[vertex] >= 0 else 0)
