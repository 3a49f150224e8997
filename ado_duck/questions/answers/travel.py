"""From one place on the network to another, each of which may lie within an edge."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import kernel
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.answers.along import along_between
from ado_duck.questions.answers.snapped_points import IncidentEdges, share_passed, snap, within_site

_BATCH = 1 << 15  # pairs


class _BestWays(NamedTuple):
    """The best way of each pair of points."""

    distances: Array
    alongs: Array  # of its parts before its first vertex and after its last
    sources: Array  # its first vertex, or -1 if it stays within an edge
    targets: Array


def travel(oracle: Loaded, degrees: list[Array], max_metres: Array, with_along: bool) -> dict[str, Array]:
    """The fields of <name>_travel, for arrays of lon1, lat1, lon2 and lat2. All are NaN if a point does not snap."""
    fields = np.full((4, len(max_metres)), np.nan)
    distances, alongs, metres = fields[0], fields[1], fields[2:]
    for first in range(0, len(max_metres), _BATCH):
        some = slice(first, first + _BATCH)
        lon1, lat1, lon2, lat2 = (column[some] for column in degrees)
        start, end = snap(oracle, lon1, lat1, max_metres[some]), snap(oracle, lon2, lat2, max_metres[some])
        ways = _best_ways(oracle, start.points, end.points)
        distances[some] = ways.distances
        if with_along:
            between = along_between(oracle, ways.sources, ways.targets)
            alongs[some] = ways.alongs + np.where(ways.sources < 0, 0, between)
        metres[:, some] = np.where(np.isnan(ways.distances), np.nan, [start.metres, end.metres])
    return dict(zip(("distance", "along", "from_metres", "to_metres"), fields, strict=True))


def _best_ways(oracle: Loaded, starts: Array, ends: Array) -> _BestWays:
    """Try each edge that a start is on with each that its end is on."""
    edges = oracle.derived(IncidentEdges.of)
    sources, targets = np.empty((2, (edges.counts(starts) * edges.counts(ends)).sum()), np.int32)
    _list_pairs(edges, starts, ends, sources, targets)
    ways = _BestWays(*np.empty((2, len(starts))), *np.empty((2, len(starts)), np.int32))
    _choose(edges, starts, ends, oracle.shape.distances(sources, targets), ways)
    return ways


@kernel
def _list_pairs(edges: IncidentEdges, starts: Array, ends: Array, sources: Array, targets: Array) -> None:
    """List the vertex that each start may be left by, with each that its end may be reached by."""
    count = 0
    for i in range(len(starts)):
        first, last = starts[i]["site"], ends[i]["site"]
        if min(first, last) >= 0:
            for out in range(edges.offsets[first], edges.offsets[first + 1]):
                for back in range(edges.offsets[last], edges.offsets[last + 1]):
                    sources[count], targets[count] = edges.targets[out], edges.sources[back]
                    count += 1


@kernel
def _choose(edges: IncidentEdges, starts: Array, ends: Array, between: Array, ways: _BestWays) -> None:
    """Find the best way of each pair, given the distances of the vertices that `_list_pairs` listed."""
    count = 0
    for i in range(len(starts)):
        first, last = starts[i]["site"], ends[i]["site"]
        least, along, source, target = np.nan, np.nan, -1, -1
        if min(first, last) >= 0:
            least = np.inf
            if first == last:
                least, along = within_site(edges, first, starts[i]["share"], ends[i]["share"])
            for out in range(edges.offsets[first], edges.offsets[first + 1]):
                left = 1 - share_passed(edges, out, starts[i]["share"])
                for back in range(edges.offsets[last], edges.offsets[last + 1]):
                    passed = share_passed(edges, back, ends[i]["share"])
                    length = between[count] + (left * edges.weights[out] + passed * edges.weights[back])
                    count += 1
                    if length < least:
                        least, along = length, left * edges.alongs[out] + passed * edges.alongs[back]
                        source, target = edges.targets[out], edges.sources[back]
        ways.distances[i], ways.alongs[i], ways.sources[i], ways.targets[i] = least, along, source, target
