"""A search from one vertex, whose sums do not depend on their order.

core/search.py rounds at each arc, so that a search from the other end, or from both, would differ in the last
bits. Here a length is two floats, the rounded one and the rest (Dekker, 1971). sql/shapes/search.sql does the same.
"""

from typing import NamedTuple, Self

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined

SETTLED, WAITING, WORK, _SCANNED = range(4)
ARC_WORK, VERTEX_WORK = 4, 32  # with weights, in arcs of a breadth-first search


class Front(NamedTuple):
    """One thread's space for a search from one vertex."""

    distance: Array  # infinite where not reached
    rest: Array
    settled: Array  # nearest first
    heap: Array
    keys: Array  # [place in the heap, distance or rest]
    places: Array  # in the heap, of the vertices reached; -1 once settled
    counts: Array

    @classmethod
    def of(cls, n: int) -> Self:
        """The space for a graph of n vertices."""
        settled, heap = np.empty((2, n + 1), np.uint32)
        counts = np.zeros(32, np.int64)[12:16]  # padded, so that threads share no cache line
        return cls(
            np.full(n, np.inf), np.empty(n), settled, heap, np.empty((n, 2)), np.empty(n, np.int32), counts
        )


@inlined
def plus(length: float, rest: float, other: float, other_rest: float) -> tuple[float, float]:
    """The sum of two lengths, as its rounded value and its rest."""
    total = length + other
    error = (length - (total - (total - length))) + (other - (total - length)) + (rest + other_rest)
    return total + error, error - ((total + error) - total)


@inlined
def is_less(length: float, rest: float, other: float, other_rest: float) -> bool:
    """Whether the first length is less than the other."""
    return length < other or (length == other and rest < other_rest)


@inlined
def offer(front: Front, vertex: int, length: float, rest: float) -> bool:
    """Note a way to a vertex, and return whether it is the shortest so far."""
    known = front.distance[vertex]
    if not (length < known or (length == known and rest < front.rest[vertex])):
        return False
    hole = front.counts[WAITING] if known == np.inf else front.places[vertex]
    if hole < 0:
        return False
    front.counts[WAITING] += known == np.inf
    front.distance[vertex], front.rest[vertex] = length, rest
    _sift_up(front, hole, vertex, length, rest)
    return True


@inlined
def settle(front: Front) -> int:
    """Take the nearest waiting vertex."""
    counts, keys, vertex = front.counts, front.keys, front.heap[0]
    last = counts[WAITING] = counts[WAITING] - 1
    hole, child = 0, 1
    while child < last:
        child += is_less(keys[child + 1, 0], keys[child + 1, 1], keys[child, 0], keys[child, 1])
        if child == last:
            break
        _put(front, hole, front.heap[child], keys[child, 0], keys[child, 1])
        hole, child = child, 2 * child + 1
    _sift_up(front, hole, front.heap[last], keys[last, 0], keys[last, 1])
    front.places[vertex], front.settled[counts[SETTLED]] = -1, vertex
    counts[SETTLED] += 1
    counts[WORK] += VERTEX_WORK
    return vertex


@inlined
def clear(front: Front) -> None:
    """Forget the search, but for its work."""
    counts = front.counts
    for i in range(counts[SETTLED]):
        front.distance[front.settled[i]] = np.inf
    for i in range(counts[WAITING]):
        front.distance[front.heap[i]] = np.inf
    counts[SETTLED] = counts[WAITING] = counts[_SCANNED] = 0


@inlined
def start(front: Front, source: int) -> None:
    """Start a search for `advance`. It does nothing if the search is from there already."""
    if front.counts[SETTLED] == 0 or front.settled[0] != source:
        clear(front)
        front.distance[source], front.rest[source], front.places[source] = 0, 0, -1
        front.settled[0], front.counts[SETTLED] = source, 1


@inlined
def is_settled(arcs: Adjacency, front: Front, vertex: int) -> bool:
    """Whether a vertex's distance is final."""
    return front.distance[vertex] < np.inf and (len(arcs.weights) == 0 or front.places[vertex] < 0)


@inlined
def advance(arcs: Adjacency, front: Front, radius: float) -> bool:
    """Take one step, which may settle some vertices. Returns false if all within the radius are settled.

    Without weights the search is breadth first.
    """
    counts, distance = front.counts, front.distance
    if counts[_SCANNED] == counts[SETTLED]:
        if counts[WAITING] == 0 or front.keys[0, 0] > radius:
            return False
        settle(front)
        return True
    vertex = front.settled[counts[_SCANNED]]
    first, stop = arcs.offsets[vertex], arcs.offsets[vertex + 1]
    if len(arcs.weights):
        for arc in range(first, stop):
            length, rest = plus(distance[vertex], front.rest[vertex], arcs.weights[arc], 0.0)
            offer(front, arcs.targets[arc], length, rest)
        counts[WORK] += ARC_WORK * (stop - first)
    else:
        row, hops, count = arcs.targets[first:stop], distance[vertex] + 1, counts[SETTLED]
        if hops > radius:
            return False
        for arc in range(len(row)):  # without a branch to mispredict
            known = distance[row[arc]]
            distance[row[arc]], front.settled[np.uint64(count)] = min(known, hops), row[arc]
            count += known == np.inf
        counts[SETTLED] = count
        counts[WORK] += 1 + len(row)
    counts[_SCANNED] += 1
    return True


@inlined
def _sift_up(front: Front, hole: int, vertex: int, length: float, rest: float) -> None:
    while hole > 0:
        parent = (hole - 1) >> 1
        if not is_less(length, rest, front.keys[parent, 0], front.keys[parent, 1]):
            break
        _put(front, hole, front.heap[parent], front.keys[parent, 0], front.keys[parent, 1])
        hole = parent
    _put(front, hole, vertex, length, rest)


@inlined
def _put(front: Front, place: int, vertex: int, length: float, rest: float) -> None:
    at = np.uint64(place)
    front.heap[at], front.keys[at, 0], front.keys[at, 1], front.places[vertex] = vertex, length, rest, place
