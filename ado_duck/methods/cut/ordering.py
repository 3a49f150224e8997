"""Order the vertices so that small separators come first, and find the elimination tree of that order.

Weights and directions play no part, so the tree outlasts changes to them.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.quotients import find_leader
from ado_duck.core.arrays import Adjacency, Array, inverse
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job
from ado_duck.methods.cut.dissecting import Neighbours, dissected

_LOW_DEGREE = 3  # linking so few neighbours to each other adds no more edges than it removes
_LEAST_GAIN = 0.05  # the share of the vertices that a round must remove


class Core(NamedTuple):
    """What is left of a graph without its trees, chains and forks, which is most of a road network."""

    graph: Neighbours
    vertices: Array
    removed: Array  # the others, the last to go first


class Ranking(NamedTuple):
    order: Array  # the vertex of each number, in preorder with the largest subtree first
    depth: Array  # by number


def core_of(graph: Adjacency, job: Job) -> Core:
    """Each round removes vertices of which no two are neighbours, so a chain of n vertices takes log n rounds."""
    offsets, targets, vertices = graph.offsets, graph.targets, np.arange(graph.vertex_count, dtype=np.uint32)
    rounds = []
    # The first round only drops the second arc that a two-way edge has in a directed graph.
    number, left = np.arange(len(vertices), dtype=np.int32), len(vertices)
    while True:
        old, offsets, targets = (
            (offsets, targets),
            np.zeros(left + 1, np.int64),
            np.empty(offsets[-1], np.uint32),
        )
        _bypass(*old, number, np.full(left, -1, np.int32), offsets, targets)
        rounds.append(vertices[number < 0])
        vertices = vertices[number >= 0]
        job.check()
        number = np.zeros(len(vertices), np.int32)
        left = _choose(offsets, targets, number)
        if left >= (1 - _LEAST_GAIN) * len(vertices):
            return Core(Neighbours(offsets, targets), vertices, np.concatenate(rounds[::-1]))


def ordered(graph: Adjacency, core: Core, job: Job, widest: float = np.inf) -> Ranking | None:
    """None if that takes a separator of more than `widest` vertices."""
    order = dissected(core.graph, job, widest)
    return None if order is None else ranked(graph, np.concatenate([core.vertices[order], core.removed]))


def ranked(graph: Adjacency, order: Array) -> Ranking:
    """The tree in which a vertex is above each component that it touches among the less important ones."""
    n = graph.vertex_count
    parent, size, heaviest = (np.full(n, fill, np.int32) for fill in (-1, 1, -1))
    _link(graph, order, inverse(order), np.arange(n, dtype=np.int32), parent, size, heaviest)
    number, depth = np.empty(n, np.uint32), np.empty(n, np.int32)
    _number(order, parent, size, heaviest, np.empty(n, np.int64), number, depth)
    return Ranking(inverse(number), depth)


@kernel
def _choose(offsets: Array, targets: Array, number: Array) -> int:
    """Mark the vertices that go with -1, the lowest degrees first. Number the others, and return their count."""
    for most in range(1, _LOW_DEGREE + 1):
        for vertex in range(len(number)):
            if number[vertex] == 0 and offsets[vertex + 1] - offsets[vertex] <= most:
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
def _bypass(offsets: Array, targets: Array, number: Array, seen: Array, rows: Array, linked: Array) -> None:
    """The graph of the vertices that stay, in which the neighbours of each that goes are linked."""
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
                    seen[target], linked[end] = own, target
                    end += 1
        rows[own + 1] = end


@kernel
def _link(
    graph: Adjacency, order: Array, rank: Array, leader: Array, parent: Array, size: Array, heaviest: Array
) -> None:
    """Liu's algorithm: from the least important vertex up, each joins the trees of its lower neighbours."""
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
def _number(
    order: Array, parent: Array, size: Array, heaviest: Array, free: Array, number: Array, depth: Array
) -> None:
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
