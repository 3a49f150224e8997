"""What both kinds of search read, and what they can tell without searching."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined

DISTANCE, DETOUR, PATH = range(3)  # what a search is for
# After so much work, in arcs of a breadth-first search, a kernel returns to Python, where Ctrl-C can strike.
ROUND_OF_WORK = 1 << 23


class SearchIndex(NamedTuple):
    """The graph and its landmarks. Without direction, `back` is `out`, and the two tables of distances are one."""

    out: Adjacency  # a row has its lightest arcs first, or without weights its busiest targets
    back: Adjacency
    ranks: Array  # [vertex, 2]: neither rises along an arc, and both are the same within a strong component
    to_landmarks: Array  # [vertex, landmark]
    from_landmarks: Array
    no_way: float  # among those


@inlined
def may_lead(ranks: Array, u: int, v: int) -> bool:
    """Whether the ranks allow a path from u to v."""
    return ranks[u, 0] >= ranks[v, 0] and ranks[u, 1] >= ranks[v, 1]


@inlined
def is_astray(ranks: Array, u: int, vertex: int, v: int) -> bool:
    """Whether a vertex is on no path from u to v. That is worth a look only if those are in different components."""
    return ranks[u, 0] != ranks[v, 0] and not (may_lead(ranks, u, vertex) and may_lead(ranks, vertex, v))


@inlined
def is_cut_off(index: SearchIndex, u: int, v: int) -> bool:
    """Whether there is surely no path. With one, u would reach all that v does, and v be reached by all that u is."""
    if not may_lead(index.ranks, u, v):
        return True
    is_proven = False
    if index.ranks[u, 0] != index.ranks[v, 0]:
        for i in range(index.to_landmarks.shape[1]):
            is_proven |= index.to_landmarks[v, i] < index.no_way <= index.to_landmarks[u, i]
            is_proven |= index.from_landmarks[u, i] < index.no_way <= index.from_landmarks[v, i]
    return is_proven


@inlined
def has_arc(index: SearchIndex, u: int, v: int) -> bool:
    """Whether an arc leads from u to v."""
    outward = index.out.targets[index.out.offsets[u] : index.out.offsets[u + 1]]
    inward = index.back.targets[index.back.offsets[v] : index.back.offsets[v + 1]]
    row, wanted = (outward, v) if len(outward) < len(inward) else (inward, u)
    is_there = False
    for at in range(len(row)):
        is_there |= row[at] == wanted
    return is_there


@inlined
def trace(parents: Array, u: int, last: int, first: int, v: int, path: Array) -> int:
    """Write the way from u to `last` and on from `first`, which may be the same, to v. Returns its size."""
    size, vertex = 1, np.int64(last)
    while vertex != u:
        size, vertex = size + 1, np.int64(parents[0, vertex])
    vertex = np.int64(last)
    for at in range(size - 1, -1, -1):
        path[at], vertex = vertex, np.int64(parents[0, vertex])
    size, vertex = size - (first == last), np.int64(first)
    path[size] = vertex
    while vertex != v:
        size, vertex = size + 1, np.int64(parents[1, vertex])
        path[size] = vertex
    return size + 1
