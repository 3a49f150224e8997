"""The two ways to answer from labels. A vertex number of -1 means unknown, and gives NaN."""

import numpy as np

from ado_duck.core.algorithms.levels import Pivots
from ado_duck.core.arrays import Array, Bunches
from ado_duck.core.execution.compiling import inlined, kernel, prefetch

_AHEAD = 4  # Lookups wait on memory, so bunches are fetched so many pairs ahead.
_BUCKET_BITS = 3  # A bunch's hash table has a bucket for every 2³ entries.


@kernel
def best_shared_hub(bunches: Bunches, sources: Array, targets: Array, to_hub: Array, out: Array) -> None:
    """The least d(u, hub) + d(hub, v) of each pair. One end's bunch is spread out by hub in `to_hub`.

    `to_hub` holds n + 1 infinite distances, before and after. For integers it is uint32, which any sum fits.
    """
    far, spread = to_hub[-1], -1
    count = len(out)
    # As much is fetched of every bunch, so that the loops' ends are predictable.
    usual_size = len(bunches.hubs) // len(bunches.offsets) + 24
    for i in range(count):
        if i + 2 * _AHEAD < count:
            _prefetch_pairs(bunches, sources, targets, i, usual_size)
        u, v = sources[i], targets[i]
        if u < 0 or v < 0:
            out[i] = np.nan
            continue
        # Keep spread out the end that stays the same, as one does in a cross join.
        if v == spread or (u != spread and i + 1 < count and targets[i + 1] == v):
            u, v = v, u
        if u != spread:
            if spread >= 0:
                _unspread(bunches, spread, to_hub, far)
            hubs, distances = _row(bunches, u)
            for j in range(len(hubs)):
                to_hub[hubs[j]] = distances[j]
            spread = u
        hubs, distances = _row(bunches, v)
        best = far
        for j in range(len(hubs)):
            best = min(best, to_hub.dtype.type(to_hub[hubs[j]] + distances[j]))
        out[i] = best if best < far else np.inf
    if spread >= 0:
        _unspread(bunches, spread, to_hub, far)


@kernel
def sign_bunches(bunches: Bunches, signatures: Array) -> None:
    """Set bit (hub mod the row's bits) in each vertex's row of bytes, counting from the left as SQL does."""
    last_bit = 8 * signatures.shape[1] - 1
    for vertex in range(len(signatures)):
        for hub in _row(bunches, vertex)[0]:
            signatures[vertex, (hub & last_bit) >> 3] |= 128 >> (hub & 7)


@inlined
def _row(bunches: Bunches, vertex: int) -> tuple[Array, Array]:
    row = slice(bunches.offsets[vertex], bunches.offsets[vertex + 1])
    return bunches.hubs[row], bunches.distances[row]


@inlined
def _unspread(bunches: Bunches, vertex: int, to_hub: Array, far: float) -> None:
    hubs = _row(bunches, vertex)[0]
    for j in range(len(hubs)):
        to_hub[hubs[j]] = far


@inlined
def _prefetch_pairs(bunches: Bunches, sources: Array, targets: Array, i: int, usual_size: int) -> None:
    """Fetch the offsets of a pair far ahead of pair i, and the bunches of a nearer one."""
    prefetch(bunches.offsets, sources[i + 2 * _AHEAD])
    prefetch(bunches.offsets, targets[i + 2 * _AHEAD])
    if sources[i + _AHEAD] != sources[i]:
        _prefetch_bunch(bunches, sources[i + _AHEAD], usual_size)
    if targets[i + _AHEAD] != targets[i]:
        _prefetch_bunch(bunches, targets[i + _AHEAD], usual_size)


@inlined
def _prefetch_bunch(bunches: Bunches, vertex: int, usual_size: int) -> None:
    first = bunches.offsets[max(vertex, 0)]
    for entry in range(0, usual_size, 16):
        prefetch(bunches.hubs, first + entry)
    for entry in range(0, usual_size, 64 // bunches.distances.itemsize):
        prefetch(bunches.distances, first + entry)


@kernel
def best_pivot(
    bunches: Bunches, buckets: Array, pivots: Pivots, sources: Array, targets: Array, out: Array
) -> None:
    """Thorup and Zwick's query (figure 2), made symmetric: the best of each end's pivots in the other's bunch."""
    for i in range(len(out)):
        u, v = sources[i], targets[i]
        if u < 0 or v < 0:
            out[i] = np.nan
            continue
        best = np.inf
        for _ in range(2):
            for level in range(pivots.centres.shape[1]):
                pivot = pivots.centres[u, level]
                if pivot >= 0:
                    bucket = _bucket(bunches, v, pivot)
                    row = bunches.offsets[v]
                    for entry in range(row + buckets[bucket], row + buckets[bucket + 1]):
                        if bunches.hubs[entry] == pivot:
                            best = min(best, pivots.distances[u, level] + bunches.distances[entry])
            u, v = v, u
        out[i] = best


@inlined
def find_entry(bunches: Bunches, buckets: Array, vertex: int, hub: int) -> int:
    """The hub's entry in a vertex's bunch, or -1. Without buckets, hubs must ascend."""
    first, stop = bunches.offsets[vertex], bunches.offsets[vertex + 1]
    if len(buckets):
        bucket = _bucket(bunches, vertex, hub)
        first, stop = first + buckets[bucket], first + buckets[bucket + 1]
    else:
        while stop - first > 16:
            half = (first + stop) >> 1
            first, stop = (half, stop) if bunches.hubs[half] <= hub else (first, half)
    for entry in range(first, stop):
        if bunches.hubs[entry] == hub:
            return entry
    return -1


def hash_bunches(bunches: Bunches) -> Array:
    """Regroup each bunch in place as a hash table, and return where in its bunch each bucket starts."""
    n = len(bunches.offsets) - 1
    buckets = np.zeros((len(bunches.hubs) >> _BUCKET_BITS) + 2 * n + 1, np.uint32)
    longest = np.diff(bunches.offsets).max(initial=0)
    _group_by_bucket(
        bunches, buckets, np.empty(longest, np.uint32), np.empty(longest, bunches.distances.dtype)
    )
    return buckets


@inlined
def _first_bucket(bunches: Bunches, vertex: int) -> int:
    # Each vertex gets two more, as every bunch has one bucket at least, and a mark for its end.
    return (bunches.offsets[vertex] >> _BUCKET_BITS) + 2 * vertex


@inlined
def _bucket(bunches: Bunches, vertex: int, hub: int) -> int:
    """A hub's bucket in a vertex's bunch, by multiplicative hashing (Thorup and Zwick, section 3.7)."""
    first = _first_bucket(bunches, vertex)
    count = _first_bucket(bunches, vertex + 1) - first - 1
    return first + (((int(hub) * 0x9E3779B1) & 0xFFFFFFFF) * count >> 32)


@kernel
def _group_by_bucket(bunches: Bunches, buckets: Array, old_hubs: Array, old_distances: Array) -> None:
    for vertex in range(len(bunches.offsets) - 1):
        hubs, distances = _row(bunches, vertex)
        for j in range(len(hubs)):
            old_hubs[j], old_distances[j] = hubs[j], distances[j]
            buckets[_bucket(bunches, vertex, hubs[j])] += 1
        for bucket in range(_first_bucket(bunches, vertex) + 1, _first_bucket(bunches, vertex + 1)):
            buckets[bucket] += buckets[bucket - 1]
        for j in range(len(hubs)):
            bucket = _bucket(bunches, vertex, old_hubs[j])
            buckets[bucket] -= 1
            hubs[buckets[bucket]], distances[buckets[bucket]] = old_hubs[j], old_distances[j]
