"""Choose the k nearest of the targets that a source has reached."""

from typing import NamedTuple, Self

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined


class Found(NamedTuple):
    """Each source's nearest targets, by distance and then by place."""

    sizes: Array  # for each source
    places: Array  # of the targets, in their list
    distances: Array


class Shortlist(NamedTuple):
    """A kernel's question, the candidates of the source that it is at, and its answers so far."""

    k: int
    radius: float  # finite
    best: Array  # by place; infinite between sources
    candidates: Array  # the places whose `best` is finite
    found: Found

    @classmethod
    def of(cls, k: int, radius: float, width: int, source_count: int, room: int) -> Self:
        """An empty one, for blocks of `width` targets and at most `room` answers."""
        found = Found(np.empty(source_count, np.int64), np.empty(room, np.int32), np.empty(room))
        return cls(k, radius, np.full(width, np.inf), np.empty(width, np.uint32), found)


@inlined
def offer(shortlist: Shortlist, size: int, place: int, length: float) -> int:
    """Note a way to a target, given the number of candidates so far. Returns their new number."""
    if shortlist.best[place] == np.inf:
        shortlist.candidates[size] = place
        size += 1
    shortlist.best[place] = min(shortlist.best[place], length)
    return size


@inlined
def take_nearest(shortlist: Shortlist, size: int, first: int) -> int:
    """Write the k best of `size` candidates as the answers from `first` on, and forget all. Returns how many."""
    k, _, best, heap, found = shortlist
    for top in range(size // 2 - 1, -1, -1):
        _sift_down(heap, best, top, size)
    for rank in range(min(size, k)):
        found.places[first + rank], found.distances[first + rank] = heap[0], best[heap[0]]
        left = size - 1 - rank
        heap[0], heap[left] = heap[left], heap[0]
        _sift_down(heap, best, 0, left)
    for j in range(size):
        best[heap[j]] = np.inf
    return min(size, k)


@inlined
def _sift_down(heap: Array, keys: Array, top: int, size: int) -> None:
    while 2 * top + 1 < size:
        child = 2 * top + 1
        if child + 1 < size and _precedes(keys, heap[child + 1], heap[child]):
            child += 1
        if not _precedes(keys, heap[child], heap[top]):
            return
        heap[top], heap[child] = heap[child], heap[top]
        top = child


@inlined
def _precedes(keys: Array, a: int, b: int) -> bool:
    return keys[a] < keys[b] or (keys[a] == keys[b] and a < b)
