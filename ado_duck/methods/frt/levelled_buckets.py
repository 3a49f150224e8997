"""A priority queue with constant-time steps, for a search that rounds arcs down (Blelloch, Gu and Sun, section 3).

    offer(buckets, source, 0.0)
    while is_pending(buckets):
        vertex = take_nearest(buckets)
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            offer(buckets, graph.targets[arc], arrival(buckets.distance[vertex], graph.weights[arc]))

Every float64 names a bucket, and its level is the place of its lowest set bit. The search only fills the
next bucket of each level, so one list a level is enough. docs/papers/approximate-search.md has the proofs.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, leading_zeros, trailing_zeros

SHRINKAGE = 3  # rounding divides a weight by less than this
NEGLIGIBLE = 2.0**-50  # a weight up to this share of the distance so far counts as zero (section 3.2)

_FRACTION_BITS = 52
_IMPLICIT_BIT = 1 << _FRACTION_BITS
_LEVEL_OF_ZERO = 2098  # above the bits of all floats, 2**-1074 to 2**1023
_SUMMARY = _LEVEL_OF_ZERO // 64 + 1  # the place of the last word of `Buckets.occupied`


class Buckets(NamedTuple):
    """One thread's queue. Level i is a ring through node len(distance) + i; a vertex in none links to itself."""

    distance: Array  # infinite where not reached
    following: Array
    preceding: Array
    occupied: Array  # a bit for each level that holds a vertex, then a word with a bit for each word in use


def new_buckets(vertex_count: int) -> Buckets:
    """Return an empty queue for this many vertices."""
    nodes = np.arange(vertex_count + _LEVEL_OF_ZERO + 1, dtype=np.uint32)
    return Buckets(np.full(vertex_count, np.inf), nodes, nodes.copy(), np.zeros(_SUMMARY + 1, np.int64))


@inlined
def arrival(distance: float, weight: float) -> float:
    """Return the bucket for an arc that leaves `distance`: over a third of its weight further on, and at most all.

    This stands for algorithm 1. Every operation is exact, so each level's bucket stays unique.
    """
    if weight <= distance * NEGLIGIBLE:
        return distance
    step = _highest_bit(weight)
    base = np.floor(distance / step) * step
    ahead = distance - base
    if ahead >= step - (weight - step):
        return base + 2 * step
    return base + (1.5 * step if ahead > 0.5 * step else step)


@inlined
def offer(buckets: Buckets, vertex: int, distance: float) -> bool:
    """Insert a vertex, or move it nearer. Return False if it has been as near before.

    `distance` is an `arrival` from the vertex last taken, or 0 to start a search.
    """
    if distance >= buckets.distance[vertex]:
        return False
    _unlink(buckets, vertex)
    buckets.distance[vertex] = distance
    level = _level(_bits(distance))
    ring = len(buckets.distance) + level
    last = buckets.preceding[ring]
    buckets.preceding[vertex], buckets.following[vertex] = last, ring
    buckets.following[last] = buckets.preceding[ring] = vertex
    buckets.occupied[level >> 6] |= 1 << (level & 63)
    buckets.occupied[_SUMMARY] |= 1 << (level >> 6)
    return True


@inlined
def is_pending(buckets: Buckets) -> bool:
    """Return whether any vertex is in the queue."""
    return buckets.occupied[_SUMMARY] != 0


@inlined
def take_nearest(buckets: Buckets) -> int:
    """Remove and return a vertex of the nearest bucket. The queue must not be empty."""
    n = len(buckets.distance)
    word = trailing_zeros(buckets.occupied[_SUMMARY])
    vertex = buckets.following[n + 64 * word + trailing_zeros(buckets.occupied[word])]
    # Only one bucket can come before that of the lowest level: the same number without its lowest bit.
    bits = _bits(buckets.distance[vertex])
    rival = buckets.following[n + _level(bits & (bits - 1) if bits & (_IMPLICIT_BIT - 1) else 0)]
    if rival < n and buckets.distance[rival] < buckets.distance[vertex]:
        vertex = rival
    _unlink(buckets, vertex)
    return vertex


@inlined
def _unlink(buckets: Buckets, vertex: int) -> None:
    """Take a vertex out of its ring, if it is in one, and clear the level's bit if that leaves it empty."""
    before, after = buckets.preceding[vertex], buckets.following[vertex]
    buckets.following[before], buckets.preceding[after] = after, before
    buckets.following[vertex] = buckets.preceding[vertex] = vertex
    level = before - len(buckets.distance)
    if before == after and level >= 0:
        buckets.occupied[level >> 6] &= ~(1 << (level & 63))
        if buckets.occupied[level >> 6] == 0:
            buckets.occupied[_SUMMARY] &= ~(1 << (level >> 6))


@inlined
def _bits(number: float) -> int:
    """Return the bits of a float64 as an integer."""
    return int(np.float64(number).view(np.int64))


@inlined
def _level(bits: int) -> int:
    """Return the level of the float64 with these bits: the place of its lowest set bit, counted from 2**-1074."""
    if bits == 0:
        return _LEVEL_OF_ZERO
    return max((bits >> _FRACTION_BITS) - 1, 0) + trailing_zeros(bits | _IMPLICIT_BIT)


@inlined
def _highest_bit(number: float) -> float:
    """Return the largest power of two up to a positive number, which may be subnormal."""
    bits = _bits(number)
    lower = min(_FRACTION_BITS, 63 - leading_zeros(bits))
    return float(np.int64(bits >> lower << lower).view(np.float64))
