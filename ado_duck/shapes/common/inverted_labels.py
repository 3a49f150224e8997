"""From one vertex to many: the targets' labels, listed by hub."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Bunches, offsets_of, unreached
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.compressed_rows import distribute

_DENSE = 3  # a run of places is worth reading whole if one in so many has an entry


class Inverted(NamedTuple):
    """A bucket has one hub's entries for one group of targets. Hub h's are offsets[h] up to offsets[h + 1]."""

    offsets: Array
    groups: Array  # by bucket; ascending for each hub
    starts: Array  # of each bucket's entries, and the end of the last
    places: Array  # of the targets, in their list
    distances: Array


def invert(
    bunches: Bunches, rows: Array, places: Array, groups: Array, hub_count: int, radius: float | None
) -> Inverted:
    """Given a radius, longer entries are left out, and a group's are sorted by distance and then by place."""
    rows = rows.astype(np.int64)
    room = int((bunches.offsets[rows + 1] - bunches.offsets[rows]).sum())
    gathered = np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room, bunches.distances.dtype)
    count = _gather(bunches, rows, np.inf if radius is None else float(radius), *gathered)
    owners, hubs, distances = (column[:count] for column in gathered)
    if radius is not None:
        order = _by_group_and_distance(groups[owners], distances)
        owners, hubs, distances = owners[order], hubs[order], distances[order]
    offsets = offsets_of(np.bincount(hubs, minlength=hub_count))
    by_hub = np.empty_like(owners), np.empty_like(distances)
    distribute(hubs, owners, distances, offsets[:-1].copy(), *by_hub)
    entry_groups = groups.astype(np.int32)[by_hub[0]]
    is_first = np.r_[True, entry_groups[1:] != entry_groups[:-1], True][: count + 1]
    is_first[offsets] = True
    starts = np.flatnonzero(is_first)
    buckets = (np.cumsum(is_first) - 1)[offsets]
    return Inverted(
        buckets, entry_groups[starts[:-1]], starts, places.astype(np.uint32)[by_hub[0]], by_hub[1]
    )


def with_dense_runs(index: Inverted) -> Inverted:
    """Where a bucket has many places from its first to its last, it gets all, the others at an infinite distance."""
    room = _DENSE * len(index.places)  # pages that are never written cost nothing
    places, distances = np.empty(room, np.uint32), np.empty(room, index.distances.dtype)
    padded = index._replace(starts=np.zeros_like(index.starts), places=places, distances=distances)
    _pad(index, unreached(1, index.distances.dtype)[0], padded)
    return padded


@kernel
def _pad(index: Inverted, far: Any, padded: Inverted) -> None:
    count = 0
    for bucket in range(len(index.groups)):
        first, stop = index.starts[bucket], index.starts[bucket + 1]
        is_dense = _DENSE * (stop - first) > index.places[stop - 1] - index.places[first]
        for at in range(first, stop):
            while is_dense and at > first and padded.places[count - 1] + 1 < index.places[at]:
                padded.places[count], padded.distances[count] = padded.places[count - 1] + 1, far
                count += 1
            padded.places[count], padded.distances[count] = index.places[at], index.distances[at]
            count += 1
        padded.starts[bucket + 1] = count


def _by_group_and_distance(groups: Array, distances: Array) -> Array:
    """A stable order. Sorting packed keys is many times quicker than an indirect sort."""
    if distances.dtype == np.int32 and len(distances) < 2**32:
        order = np.sort(distances.astype(np.int64) << 32 | np.arange(len(distances))) & 0xFFFFFFFF
    else:
        order = np.argsort(distances, kind="stable")
    last = groups.max(initial=0)
    return order[np.argsort(groups.astype(np.min_scalar_type(last))[order], kind="stable")] if last else order


@kernel
def _gather(
    bunches: Bunches, rows: Array, radius: float, owners: Array, hubs: Array, distances: Array
) -> int:
    count = 0
    for i in range(len(rows)):
        for entry in range(bunches.offsets[rows[i]], bunches.offsets[rows[i] + 1]):
            if bunches.distances[entry] <= radius:
                owners[count], hubs[count], distances[count] = (
                    i,
                    bunches.hubs[entry],
                    bunches.distances[entry],
                )
                count += 1
    return count


@kernel
def fill_rows(
    bunches: Bunches, rows: Array, groups: Array, index: Inverted, slots: Array, best: Array, out: Array
) -> None:
    """The distances from each row's vertex to a group's targets. A row of -1 reaches none.

    The index has each target's slot for its place, ascending for each hub; `slots` has them by block and place.
    `best` holds one more infinite distance than `out` has columns. For integers it is uint32, which any sum fits.
    """
    far = best[-1]
    for i in range(len(rows)):
        if rows[i] >= 0:
            for entry in range(bunches.offsets[rows[i]], bunches.offsets[rows[i] + 1]):
                first, stop = find_bucket(index, bunches.hubs[entry], groups[i])
                near, places, rest = (
                    bunches.distances[entry],
                    index.places[first:stop],
                    index.distances[first:stop],
                )
                if len(places) and places[-1] - places[0] == len(places) - 1:  # a run, which goes in vectors
                    run = best[places[0] :]
                    for j in range(len(rest)):
                        run[j] = min(run[j], best.dtype.type(near + rest[j]))
                    continue
                for j in range(len(places)):
                    best[places[j]] = min(best[places[j]], best.dtype.type(near + rest[j]))
        own, answers = slots[groups[i] >> 1], out[i]
        for place in range(len(answers)):
            answers[place] = best[own[place]] if best[own[place]] < far else np.inf
        for slot in range(len(answers)):
            best[slot] = far


class Found(NamedTuple):
    sizes: Array  # for each source
    places: Array
    distances: Array


@kernel
def find_closest(
    bunches: Bunches,
    rows: Array,
    groups: Array,
    index: Inverted,
    k: int,
    radius: float,
    best: Array,
    reached: Array,
    found: Found,
) -> tuple[int, int]:
    """For each row, the k nearest of a group's targets within a finite radius, by distance and then by place.

    Returns the numbers of rows done and of targets written, once `found` may not hold another row's.
    `best` is infinite for each target, before and after.
    """
    count = 0
    for i in range(len(rows)):
        if count + k > len(found.places):
            return i, count
        found.sizes[i] = 0
        if rows[i] < 0:
            continue
        label = slice(bunches.offsets[rows[i]], bunches.offsets[rows[i] + 1])
        hubs, distances = bunches.hubs[label], bunches.distances[label]
        limit, size, highest = radius, 0, len(hubs)
        # Any hub with k targets bounds the distance of the kth. The last hubs tend to be near, and rule most out.
        for entry in range(len(hubs) - 1, -1, -1):
            if distances[np.uint64(entry)] <= limit:
                first, stop = find_bucket(index, hubs[entry], groups[i])
                if stop > first and float(distances[entry]) + index.distances[first] <= limit:
                    highest = entry
                    if stop - first >= k:
                        limit = min(limit, float(distances[entry]) + index.distances[first + k - 1])
        for entry in range(highest, len(hubs)):
            near = float(distances[entry])
            if near > limit:
                continue
            first, stop = find_bucket(index, hubs[entry], groups[i])
            at = first
            while at < stop and near + index.distances[at] <= limit:
                place = index.places[at]
                if best[place] == np.inf:
                    reached[size] = place
                    size += 1
                best[place] = min(best[place], near + index.distances[at])
                at += 1
                # Of targets that tie at one hub, only the first k can win.
                if at - k >= first and index.distances[at - k] == index.distances[at - 1]:
                    at = _first_above(index.distances, at, stop, index.distances[at - 1])

        found.sizes[i] = take_closest(reached, best, size, k, found, count)
        count += found.sizes[i]
    return len(rows), count


@inlined
def take_closest(reached: Array, best: Array, size: int, k: int, found: Found, first: int) -> int:
    """Write the k best of the `size` places reached from `first` on, clear `best`, and return how many they are."""
    for top in range(size // 2 - 1, -1, -1):
        _sift_down(reached, best, top, size)
    for rank in range(min(size, k)):
        found.places[first + rank], found.distances[first + rank] = reached[0], best[reached[0]]
        left = size - 1 - rank
        reached[0], reached[left] = reached[left], reached[0]
        _sift_down(reached, best, 0, left)
    for j in range(size):
        best[reached[j]] = np.inf
    return min(size, k)


@inlined
def find_bucket(index: Inverted, hub: int, group: int) -> tuple[int, int]:
    stop = index.offsets[hub + 1]
    bucket = _first_above(index.groups, index.offsets[hub], stop, group - 1)
    is_there = bucket < stop and index.groups[bucket] == group
    return index.starts[bucket], index.starts[bucket + is_there]


@inlined
def _first_above(values: Array, low: int, high: int, value: float) -> int:
    while low < high:
        middle = (low + high) >> 1
        if values[middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low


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
