"""Sets of points. The question is put for the vertices around them, and the parts of edges are added to the answers.

The sums are taken as in travel.py, so the answers are the same to the last bit.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.errors import warn
from ado_duck.maps.snapping import OFF_NETWORK, OFF_NETWORK_ADVICE, UNKNOWN
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.travel import Doors, Ramps, vertices_at, within_site
from ado_duck.shapes.common.inverted_labels import Found, take_closest
from ado_duck.shapes.common.targets import Targets

_CELLS = 1 << 19  # distances between vertices at a time


class _Sharing(NamedTuple):
    """For each source, the targets of its block that are on its own site: places[firsts[i]:stops[i]]."""

    firsts: Array
    stops: Array
    places: Array
    sources: Array  # spots
    targets: Array
    is_inward: bool


class PointTargets(Targets):
    """Sources and targets are spots. Each block's vertices are a block of an inner list."""

    def __init__(
        self, oracle: Loaded, targets: Array, width: int, radius: float | None, k: int | None, inward: bool
    ) -> None:
        super().__init__(oracle.shape, targets, width, radius, k, inward)
        self._doors, self._spots = oracle.derived(Doors.of), targets
        ramps = Ramps.of(self._doors, targets, is_leaving=inward)
        places = np.repeat(np.arange(len(targets)), np.diff(ramps.offsets))
        keys, found = np.unique(places // self.width << 32 | ramps.vertices, return_inverse=True)
        counts = np.bincount(keys >> 32, minlength=max(-(-len(targets) // self.width), 1))
        inner_width = max(int(counts.max()), 1)
        slots, vertices = (
            ranges(np.arange(len(counts)) * inner_width, counts),
            np.full(len(counts) * inner_width, -1),
        )
        vertices[slots] = keys & 0xFFFFFFFF
        self._inner = Targets.of(oracle.shape, vertices.astype(np.int32), inner_width, radius, None, inward)
        self._by_place = Ramps(ramps.offsets, slots[found] % inner_width, ramps.costs)
        order, offsets = np.argsort(found), offsets_of(np.bincount(slots[found], minlength=len(vertices)))
        self._by_slot = Ramps(offsets, places[order] % self.width, ramps.costs[order])
        self._by_site = np.sort(targets["site"] << 32 | np.arange(len(targets)))
        self._places_by_site = self._by_site & 0xFFFFFFFF

    def rows(self, sources: Array, blocks: Array) -> Array:
        out, step = np.full((len(sources), self.width), np.inf), 1 + _CELLS // (2 * self._inner.width)
        for first in range(0, len(sources), step):
            some = slice(first, first + step)
            ramps = Ramps.of(self._doors, sources[some], is_leaving=not self._inward)
            between = self._inner.rows(ramps.vertices, np.repeat(blocks[some], np.diff(ramps.offsets)))
            sharing = self._sharing(sources[some], blocks[some])
            _fill_rows(
                self._doors, sharing, ramps, between, self._by_place, blocks[some] * self.width, out[some]
            )
        return out

    def _some_closest(self, sources: Array, blocks: Array, k: int) -> Found:
        step = max(16 * _CELLS // min(2 * k + 2, self._inner.width), 1)
        return self._closest_among(sources[:step], blocks[:step], k, 2 * k + 2)

    def _closest_among(self, sources: Array, blocks: Array, k: int, count: int) -> Found:
        """From the `count` nearest vertices of each ramp, and from more where a farther one might matter."""
        ramps, sharing = Ramps.of(self._doors, sources, not self._inward), self._sharing(sources, blocks)
        near = self._inner.closest(ramps.vertices, np.repeat(blocks, np.diff(ramps.offsets)), count)
        offsets = self._by_slot.offsets
        room = (offsets[near.places + 1] - offsets[near.places]).sum() + (
            sharing.stops - sharing.firsts
        ).sum()
        room = min(room, k * len(sources))
        found = Found(np.empty(len(sources), np.int64), np.empty(room, np.int32), np.empty(room))
        limits = k, self._limit, count if count < self._inner.width else -1
        scratch = np.full(self.width, np.inf), np.empty(self.width, np.uint32)
        _find_closest(self._doors, sharing, ramps, near, self._by_slot, *limits, *scratch, found)
        is_open, sizes = found.sizes < 0, np.maximum(found.sizes, 0)
        places = found.places[: sizes.sum()] + np.repeat(blocks * self.width, sizes).astype(np.int32)
        distances = found.distances[: len(places)]
        if not is_open.any():
            return Found(sizes, places, distances)
        rest = self._closest_among(sources[is_open], blocks[is_open], k, 4 * count)
        at = np.repeat(offsets_of(sizes)[:-1][is_open], rest.sizes)
        sizes[is_open] = rest.sizes
        return Found(sizes, np.insert(places, at, rest.places), np.insert(distances, at, rest.distances))

    def _sharing(self, sources: Array, blocks: Array) -> _Sharing:
        keys = sources["site"] << 32 | blocks * self.width
        firsts, stops = np.searchsorted(self._by_site, [keys, keys + self.width * (sources["site"] >= 0)])
        return _Sharing(firsts, stops, self._places_by_site, sources, self._spots, self._inward)


def are_points(oracle: Loaded, spots: Array) -> bool:
    return bool(((spots["site"] != UNKNOWN) & (vertices_at(oracle, spots) < 0)).any())


def warn_if_off_network(argument: str, spots: Array) -> None:
    if count := np.count_nonzero(spots["site"] == OFF_NETWORK):
        warn(f"{count:,} of the points in {argument} {OFF_NETWORK_ADVICE}")


@inlined
def _direct(doors: Doors, sharing: _Sharing, i: int, place: int) -> float:
    own, other = sharing.sources[i]["share"], sharing.targets[place]["share"]
    start, end = (other, own) if sharing.is_inward else (own, other)
    return within_site(doors, sharing.sources[i]["site"], start, end)[0]


@kernel
def _fill_rows(
    doors: Doors, sharing: _Sharing, ramps: Ramps, between: Array, targets: Ramps, starts: Array, out: Array
) -> None:
    for i in range(len(out)):
        row, offsets = out[i], targets.offsets[starts[i] : starts[i] + out.shape[1] + 1]
        for place in sharing.places[sharing.firsts[i] : sharing.stops[i]]:
            row[place - starts[i]] = _direct(doors, sharing, i, place)
        for ramp in range(ramps.offsets[i], ramps.offsets[i + 1]):
            cost, distances = ramps.costs[ramp], between[ramp]
            for place in range(len(offsets) - 1):
                for other in range(np.uint64(offsets[place]), np.uint64(offsets[place + 1])):
                    length = distances[np.uint64(targets.vertices[other])] + (cost + targets.costs[other])
                    row[place] = min(row[place], length)


@kernel
def _find_closest(
    doors: Doors,
    sharing: _Sharing,
    ramps: Ramps,
    near: Found,
    targets: Ramps,
    k: int,
    radius: float,
    cut_at: int,
    best: Array,
    reached: Array,
    found: Found,
) -> None:
    """`near` has each ramp's nearest vertices, of which there may be more if it has `cut_at`.

    A source's size is -1 if one of those could change its answer.
    """
    count = first = 0
    for i in range(len(found.sizes)):
        size, unseen = 0, np.inf
        for place in sharing.places[sharing.firsts[i] : sharing.stops[i]]:
            size = _offer(place % len(best), _direct(doors, sharing, i, place), radius, best, reached, size)
        for ramp in range(ramps.offsets[i], ramps.offsets[i + 1]):
            for at in range(first, first + near.sizes[ramp]):
                for other in range(targets.offsets[near.places[at]], targets.offsets[near.places[at] + 1]):
                    length = near.distances[at] + (ramps.costs[ramp] + targets.costs[other])
                    size = _offer(targets.vertices[other], length, radius, best, reached, size)
            first += near.sizes[ramp]
            if near.sizes[ramp] == cut_at:
                unseen = min(unseen, near.distances[first - 1] + ramps.costs[ramp])
        taken = take_closest(reached, best, size, k, found, count)
        is_final = unseen > (found.distances[count + k - 1] if taken == k else radius)
        found.sizes[i] = taken if is_final else -1
        count += taken * is_final


@inlined
def _offer(place: int, length: float, radius: float, best: Array, reached: Array, size: int) -> int:
    if length <= radius:
        if best[place] == np.inf:
            reached[size] = place
            size += 1
        best[place] = min(best[place], length)
    return size
