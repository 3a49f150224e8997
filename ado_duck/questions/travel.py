"""From one place on the network to another, each of which may lie within an edge."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.maps.snapping import BEHIND, SPOT, UNKNOWN, Snapped, Snapper
from ado_duck.oracles.edge_tables import columns
from ado_duck.oracles.info import refusal
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.along import along_between

_BATCH = 1 << 15  # pairs


class Doors(NamedTuple):
    """By site, the links that a place there is on. At a junction or a vertex they are loops of no weight."""

    offsets: Array
    sources: Array
    targets: Array
    weights: Array
    alongs: Array
    is_backward: Array

    @classmethod
    def of(cls, oracle: Loaded) -> "Doors":
        lines, *of_links = columns(
            oracle.links, "links", "line", "source", "target", "weight", "along", "is_backward"
        )
        # Of links that differ only in weight, the first is the lightest.
        keys = np.array([of_links[0], of_links[1], of_links[4], lines])
        order = np.lexsort(keys)
        kept = order[np.diff(keys[:, order], prepend=-1).any(axis=0) & (lines[order] >= 0)]
        n, first = len(oracle.ids), len(oracle.links.tables["lines"])
        sites = np.r_[
            lines[kept], first + columns(oracle.links, "positions", "junction")[0], first + n + np.arange(n)
        ]
        order, vertices = np.argsort(sites, kind="stable"), np.tile(np.arange(n, dtype=np.int32), 2)
        loops = vertices, vertices, np.zeros(2 * n), np.zeros(2 * n), np.zeros(2 * n, np.bool_)
        doors = (np.r_[column[kept], more][order] for column, more in zip(of_links, loops, strict=True))
        return cls(offsets_of(np.bincount(sites, minlength=first + 2 * n)), *doors)

    def counts(self, spots: Array) -> Array:
        sites = spots["site"]
        return np.where(
            sites < 0, 0, self.offsets[np.maximum(sites, -1) + 1] - self.offsets[np.maximum(sites, 0)]
        )


class Ramps(NamedTuple):
    """By spot, the vertices through which it is left, or else reached, and the weight between."""

    offsets: Array
    vertices: Array
    costs: Array

    @classmethod
    def of(cls, doors: Doors, spots: Array, is_leaving: bool) -> "Ramps":
        counts = doors.counts(spots)
        chosen, shares = (
            ranges(doors.offsets[np.maximum(spots["site"], 0)], counts),
            np.repeat(spots["share"], counts),
        )
        passed = np.where(doors.is_backward[chosen], 1 - shares, shares)
        costs = (1 - passed if is_leaving else passed) * doors.weights[chosen]
        return cls(offsets_of(counts), (doors.targets if is_leaving else doors.sources)[chosen], costs)


def snap(oracle: Loaded, lons: Array, lats: Array, max_metres: Array | float) -> Snapped:
    return oracle.derived(_snapper).snap(lons, lats, max_metres)


def _snapper(oracle: Loaded) -> Snapper:
    return Snapper(oracle.links)


def spots_at(oracle: Loaded, vertices: Array) -> Array:
    spots = np.zeros(len(vertices), SPOT)
    spots["site"] = np.where(vertices < 0, UNKNOWN, _first_vertex_site(oracle) + vertices.astype(np.int64))
    return spots


def vertices_at(oracle: Loaded, spots: Array) -> Array:
    """The reverse of `spots_at`; -1 also for a point."""
    return np.maximum(spots["site"] - _first_vertex_site(oracle), -1).astype(np.int32)


def _first_vertex_site(oracle: Loaded) -> int:
    return len(oracle.links.tables["lines"]) + len(oracle.ids)


def travel(oracle: Loaded, max_metres: Array, *degrees: Array) -> dict[str, Array]:
    """The fields of <name>_travel, for arrays of lon1, lat1, lon2 and lat2. All are NaN if a point does not snap."""
    fields, doors = np.empty((4, len(max_metres))), oracle.derived(Doors.of)
    for first in range(0, len(max_metres), _BATCH):
        some = slice(first, first + _BATCH)
        start, end = (
            snap(oracle, degrees[at][some], degrees[at + 1][some], max_metres[some]) for at in (0, 2)
        )
        ends = np.empty((2, (doors.counts(start.spots) * doors.counts(end.spots)).sum()), np.int32)
        _list_pairs(doors, start.spots, end.spots, *ends)
        distances, alongs, chosen = (
            fields[0, some],
            fields[1, some],
            np.empty((2, len(start.spots)), np.int32),
        )
        _choose(doors, start.spots, end.spots, oracle.shape.distances(*ends), distances, alongs, *chosen)
        if refusal(oracle.info, "along"):
            alongs[:] = np.nan
        else:
            alongs += np.where(chosen[0] < 0, 0, along_between(oracle, *chosen))
        fields[2:, some] = np.where(np.isnan(distances), np.nan, [start.metres, end.metres])
    return dict(zip(("distance", "along", "from_metres", "to_metres"), fields, strict=True))


@kernel
def _list_pairs(doors: Doors, starts: Array, ends: Array, sources: Array, targets: Array) -> None:
    count = 0
    for i in range(len(starts)):
        first, last = starts[i]["site"], ends[i]["site"]
        if min(first, last) >= 0:
            for out in range(doors.offsets[first], doors.offsets[first + 1]):
                for back in range(doors.offsets[last], doors.offsets[last + 1]):
                    sources[count], targets[count] = doors.targets[out], doors.sources[back]
                    count += 1


@kernel
def _choose(
    doors: Doors,
    starts: Array,
    ends: Array,
    between: Array,
    distances: Array,
    alongs: Array,
    sources: Array,
    targets: Array,
) -> None:
    """The best way of each pair, the part of `along` that is outside its vertices, and those or else -1."""
    count = 0
    for i in range(len(starts)):
        first, last = starts[i]["site"], ends[i]["site"]
        least, along, source, target = np.nan, np.nan, -1, -1
        if min(first, last) >= 0:
            least = np.inf
            if first == last:
                least, along = within_site(doors, first, starts[i]["share"], ends[i]["share"])
            for out in range(doors.offsets[first], doors.offsets[first + 1]):
                left = 1 - _passed(doors, out, starts[i]["share"])
                for back in range(doors.offsets[last], doors.offsets[last + 1]):
                    passed = _passed(doors, back, ends[i]["share"])
                    length = between[count] + (left * doors.weights[out] + passed * doors.weights[back])
                    count += 1
                    if length < least:
                        least, along = length, left * doors.alongs[out] + passed * doors.alongs[back]
                        source, target = doors.targets[out], doors.sources[back]
        distances[i], alongs[i], sources[i], targets[i] = least, along, source, target


@inlined
def within_site(doors: Doors, site: int, start: float, end: float) -> tuple[float, float]:
    """The weight and `along` of the best way between two shares of a line that does not leave it."""
    least, along = np.inf, np.nan
    for door in range(doors.offsets[site], doors.offsets[site + 1]):
        share = _passed(doors, door, end) - _passed(doors, door, start)
        if share >= -BEHIND and max(share, 0.0) * doors.weights[door] < least:
            least, along = max(share, 0.0) * doors.weights[door], max(share, 0.0) * doors.alongs[door]
    return least, along


@inlined
def _passed(doors: Doors, door: int, share: float) -> float:
    return 1 - share if doors.is_backward[door] else share
