"""From one vertex to many: the targets' labels, listed by hub."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Bunches, offsets_of, unreached
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.compressed_rows import distribute
from ado_duck.shapes.common.shortlist import Shortlist, offer, take_nearest

_DENSE = 3  # A run of places is worth reading whole if one in so many has an entry.


class Inverted(NamedTuple):
    """The targets' entries by hub. Hub h has the buckets from offsets[h] up to offsets[h + 1].

    A bucket has one hub's entries for one group of targets.
    """

    offsets: Array
    groups: Array  # by bucket; ascending for each hub
    starts: Array  # of each bucket's entries, and the end of the last
    places: Array  # of the targets, in their list
    distances: Array


def invert(
    bunches: Bunches, rows: Array, places: Array, groups: Array, hub_count: int, radius: float | None
) -> Inverted:
    """List some rows of bunches by hub. Each row is a target, with a place and a group.

    Given a radius, longer entries are left out, and a bucket's are sorted by distance and then by place.
    """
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
    """Fill the gaps in each bucket that has many places from its first to its last, with infinite distances."""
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
    """A stable order of the entries. Sorting packed keys is many times quicker than an indirect sort."""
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
    """Copy the rows' entries up to the radius, and return their number."""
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


@kernel
def find_closest(
    bunches: Bunches, rows: Array, groups: Array, index: Inverted, shortlist: Shortlist
) -> tuple[int, int]:
    """For each row, the k nearest of a group's targets within the radius. A row of -1 reaches none.

    Returns the numbers of rows done and of targets written, once the shortlist may not hold another row's.
    """
    k, found, count = shortlist.k, shortlist.found, 0
    for i in range(len(rows)):
        if count + k > len(found.places):
            return i, count
        found.sizes[i] = 0
        if rows[i] < 0:
            continue
        label = slice(bunches.offsets[rows[i]], bunches.offsets[rows[i] + 1])
        hubs, distances = bunches.hubs[label], bunches.distances[label]
        limit, first_useful = _bound_of_kth(hubs, distances, index, groups[i], k, shortlist.radius)
        size = 0
        for entry in range(first_useful, len(hubs)):
            near = float(distances[entry])
            if near > limit:
                continue
            first, stop = find_bucket(index, hubs[entry], groups[i])
            at = first
            while at < stop and near + index.distances[at] <= limit:
                size = offer(shortlist, size, index.places[at], near + index.distances[at])
                at += 1
                # Of targets that tie at one hub, only the first k can win.
                if at - k >= first and index.distances[at - k] == index.distances[at - 1]:
                    at = _first_above(index.distances, at, stop, index.distances[at - 1])
        found.sizes[i] = take_nearest(shortlist, size, count)
        count += found.sizes[i]
    return len(rows), count


@inlined
def _bound_of_kth(
    hubs: Array, distances: Array, index: Inverted, group: int, k: int, radius: float
) -> tuple[float, int]:
    """A distance that the kth nearest target does not exceed, and the label's first entry that may lead within it.

    Any hub with k targets gives such a bound. The last hubs tend to be near, and rule most others out.
    """
    limit, first_useful = radius, len(hubs)
    for entry in range(len(hubs) - 1, -1, -1):
        if distances[np.uint64(entry)] <= limit:
            first, stop = find_bucket(index, hubs[entry], group)
            if stop > first and float(distances[entry]) + index.distances[first] <= limit:
                first_useful = entry
                if stop - first >= k:
                    limit = min(limit, float(distances[entry]) + index.distances[first + k - 1])
    return limit, first_useful


@inlined
def find_bucket(index: Inverted, hub: int, group: int) -> tuple[int, int]:
    """The range of a hub's entries for one group. It is empty if there are none."""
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
