"""Sets of points. The question is put for the vertices around them, and the parts of edges are added to the answers.

The sums are taken as in travel.py, so the answers are the same to the last bit.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.errors import warn
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.answers.snapped_points import AccessCosts, IncidentEdges, vertices_at, within_site
from ado_duck.shapes.common.shortlist import Found, Shortlist, offer, take_nearest
from ado_duck.shapes.common.targets import TargetList, Targets
from ado_duck.snapping.snapper import OFF_NETWORK, OFF_NETWORK_ADVICE, UNKNOWN

_CELLS = 1 << 19  # distances between vertices at a time


class _SameSite(NamedTuple):
    """For each source, the targets of its block that are on its own site: places[firsts[i]:stops[i]]."""

    firsts: Array
    stops: Array
    places: Array
    sources: Array  # snapped points
    targets: Array
    is_inward: bool


class PointTargets(Targets):
    """Targets that are snapped points, as their sources are. Each block's vertices are a block of an inner list."""

    def __init__(self, oracle: Loaded, wanted: TargetList) -> None:
        super().__init__(wanted)
        self._edges, self._points = oracle.derived(IncidentEdges.of), wanted.members
        targets = wanted.members
        access = AccessCosts.of(self._edges, targets, is_leaving=wanted.inward)
        places = np.repeat(np.arange(len(targets)), np.diff(access.offsets))
        keys, found = np.unique(places // self.width << 32 | access.vertices, return_inverse=True)
        counts = np.bincount(keys >> 32, minlength=max(-(-len(targets) // self.width), 1))
        inner_width = max(int(counts.max()), 1)
        slots = ranges(np.arange(len(counts)) * inner_width, counts)
        vertices = np.full(len(counts) * inner_width, -1)
        vertices[slots] = keys & 0xFFFFFFFF
        self._inner = oracle.shape.targets(
            wanted._replace(members=vertices.astype(np.int32), width=inner_width, k=None)
        )
        # The same ways twice: from each point to its vertices' slots, and from each slot to its points.
        self._by_place = AccessCosts(access.offsets, slots[found] % inner_width, access.costs)
        order, offsets = np.argsort(found), offsets_of(np.bincount(slots[found], minlength=len(vertices)))
        self._by_slot = AccessCosts(offsets, places[order] % self.width, access.costs[order])
        self._by_site = np.sort(targets["site"] << 32 | np.arange(len(targets)))
        self._places_by_site = self._by_site & 0xFFFFFFFF

    def rows(self, sources: Array, blocks: Array) -> Array:
        out, step = np.full((len(sources), self.width), np.inf), 1 + _CELLS // (2 * self._inner.width)
        for first in range(0, len(sources), step):
            some = slice(first, first + step)
            access = AccessCosts.of(self._edges, sources[some], is_leaving=not self._inward)
            between = self._inner.rows(access.vertices, np.repeat(blocks[some], np.diff(access.offsets)))
            same_site = self._same_site(sources[some], blocks[some])
            _fill_rows(
                self._edges, same_site, access, between, self._by_place, blocks[some] * self.width, out[some]
            )
        return out

    def _some_closest(self, sources: Array, blocks: Array, k: int) -> Found:
        step = max(16 * _CELLS // min(2 * k + 2, self._inner.width), 1)
        return self._closest_among(sources[:step], blocks[:step], k, 2 * k + 2)

    def _closest_among(self, sources: Array, blocks: Array, k: int, count: int) -> Found:
        """The nearest points, from each way's `count` nearest vertices, and from more where one might matter."""
        access, same_site = (
            AccessCosts.of(self._edges, sources, not self._inward),
            self._same_site(sources, blocks),
        )
        near = self._inner.closest(access.vertices, np.repeat(blocks, np.diff(access.offsets)), count)
        offsets = self._by_slot.offsets
        candidates = (offsets[near.places + 1] - offsets[near.places]).sum()
        candidates += (same_site.stops - same_site.firsts).sum()
        shortlist = Shortlist.of(k, self._radius, self.width, len(sources), min(candidates, k * len(sources)))
        cut_at = count if count < self._inner.width else -1
        _find_closest(self._edges, same_site, access, near, self._by_slot, cut_at, shortlist)
        found = shortlist.found
        is_open, sizes = found.sizes < 0, np.maximum(found.sizes, 0)
        places = found.places[: sizes.sum()] + np.repeat(blocks * self.width, sizes).astype(np.int32)
        distances = found.distances[: len(places)]
        if not is_open.any():
            return Found(sizes, places, distances)
        rest = self._closest_among(sources[is_open], blocks[is_open], k, 4 * count)
        at = np.repeat(offsets_of(sizes)[:-1][is_open], rest.sizes)
        sizes[is_open] = rest.sizes
        return Found(sizes, np.insert(places, at, rest.places), np.insert(distances, at, rest.distances))

    def _same_site(self, sources: Array, blocks: Array) -> _SameSite:
        keys = sources["site"] << 32 | blocks * self.width
        firsts, stops = np.searchsorted(self._by_site, [keys, keys + self.width * (sources["site"] >= 0)])
        return _SameSite(firsts, stops, self._places_by_site, sources, self._points, self._inward)


def are_points(oracle: Loaded, points: Array) -> bool:
    """Whether a set holds any point, as against only vertices."""
    return bool(((points["site"] != UNKNOWN) & (vertices_at(oracle, points) < 0)).any())


def warn_if_off_network(argument: str, points: Array) -> None:
    """Warn of the points in a set that did not snap."""
    if count := np.count_nonzero(points["site"] == OFF_NETWORK):
        warn(f"{count:,} of the points in {argument} {OFF_NETWORK_ADVICE}")


@inlined
def _direct(edges: IncidentEdges, same_site: _SameSite, i: int, place: int) -> float:
    """The weight from source i to a target on the same line, without leaving that line."""
    own, other = same_site.sources[i]["share"], same_site.targets[place]["share"]
    start, end = (other, own) if same_site.is_inward else (own, other)
    return within_site(edges, same_site.sources[i]["site"], start, end)[0]


@kernel
def _fill_rows(
    edges: IncidentEdges,
    same_site: _SameSite,
    access: AccessCosts,
    between: Array,
    targets: AccessCosts,
    starts: Array,
    out: Array,
) -> None:
    for i in range(len(out)):
        row, offsets = out[i], targets.offsets[starts[i] : starts[i] + out.shape[1] + 1]
        for place in same_site.places[same_site.firsts[i] : same_site.stops[i]]:
            row[place - starts[i]] = _direct(edges, same_site, i, place)
        for way in range(access.offsets[i], access.offsets[i + 1]):
            cost, distances = access.costs[way], between[way]
            for place in range(len(offsets) - 1):
                for other in range(np.uint64(offsets[place]), np.uint64(offsets[place + 1])):
                    length = distances[np.uint64(targets.vertices[other])] + (cost + targets.costs[other])
                    row[place] = min(row[place], length)


@kernel
def _find_closest(
    edges: IncidentEdges,
    same_site: _SameSite,
    access: AccessCosts,
    near: Found,
    targets: AccessCosts,
    cut_at: int,
    shortlist: Shortlist,
) -> None:
    """Find each source's nearest points, given in `near` the nearest vertices of each way out of it.

    A way with `cut_at` of those may have more. A source's size is -1 if one of them could change its answer.
    """
    k, radius, found = shortlist.k, shortlist.radius, shortlist.found
    count = first = 0
    for i in range(len(found.sizes)):
        size, unseen = 0, np.inf
        for place in same_site.places[same_site.firsts[i] : same_site.stops[i]]:
            size = _offer(shortlist, size, place % len(shortlist.best), _direct(edges, same_site, i, place))
        for way in range(access.offsets[i], access.offsets[i + 1]):
            for at in range(first, first + near.sizes[way]):
                for other in range(targets.offsets[near.places[at]], targets.offsets[near.places[at] + 1]):
                    length = near.distances[at] + (access.costs[way] + targets.costs[other])
                    size = _offer(shortlist, size, targets.vertices[other], length)
            first += near.sizes[way]
            if near.sizes[way] == cut_at:
                unseen = min(unseen, near.distances[first - 1] + access.costs[way])
        taken = take_nearest(shortlist, size, count)
        is_final = unseen > (found.distances[count + k - 1] if taken == k else radius)
        found.sizes[i] = taken if is_final else -1
        count += taken * is_final


@inlined
def _offer(shortlist: Shortlist, size: int, place: int, length: float) -> int:
    return offer(shortlist, size, place, length) if length <= shortlist.radius else size
