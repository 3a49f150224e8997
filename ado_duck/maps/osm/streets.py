"""Join segments into streets, each of which runs along one way from a junction to the next.

An array of two rows has one for each end. Direction 0 leaves a street's end 0, along its way.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.maps.osm.barriers import detached, ends_at_barriers, ends_at_divides, harmless_divides
from ado_duck.maps.osm.nodes import Nodes
from ado_duck.maps.osm.objects import Marks, Ways
from ado_duck.maps.osm.segments import Segments, headings
from ado_duck.maps.osm.workspace import Workspace
from ado_duck.maps.profiles import CLOSED, LOCAL

_STAGE, _STEPS = "finding the map's junctions", 5


class Streets(NamedTuple):
    """The streets of all ways, in order."""

    bounds: Array  # the first segment of each, and then the number of segments
    way: Array  # the row in Ways
    ends: Array  # rows in Junctions
    heading: Array  # along the way at each end, in degrees
    metres: Array
    kmh: Array  # by direction, and 0 where that is closed
    delay: Array  # by direction


class Junctions(NamedTuple):
    """The ends of the streets, in the order of their ids."""

    id: Array
    node: Array  # the number of the node at which it lies
    arms: Array  # how many segments meet at that node
    divides: Array  # the ids on the two sides of each divide between local streets


class _Vertices(NamedTuple):
    """The vertices at which segments meet: first the nodes, and then the ends that are detached from theirs."""

    ends: Array  # the vertex at each end of each segment
    node: Array  # the node of each vertex
    divides: Array  # the vertices on the two sides of each divide


def cut_into_streets(
    ways: Ways, nodes: Nodes, marks: Marks, segments: Segments, work: Workspace
) -> tuple[Streets, Junctions]:
    """Return the streets that the segments form, and their junctions."""
    vertices = _vertices(ways, marks.access[nodes.tag_set], segments, work)
    work.job.report(_STAGE, 3, _STEPS)
    arms = np.bincount(segments.nodes.ravel()).astype(np.int32)
    bounds = _street_bounds(segments.way, vertices.ends, arms[segments.nodes[0]])
    outer = np.array([bounds[:-1], bounds[1:] - 1])  # the segment at each end of each street
    work.job.report(_STAGE, 4, _STEPS)
    lowest_node = int(segments.nodes.min())
    junctions, ends = _junctions(vertices, vertices.ends[[[0], [1]], outer], nodes.id, lowest_node, arms)

    heading, delay = np.empty(outer.shape), np.empty(outer.shape)
    for part in work.batches("measuring the map's streets", outer.shape[1]):
        heading[:, part] = headings(nodes, segments.nodes[:, outer[:, part]])
        first, stop = bounds[part.start], bounds[part.stop]
        arriving = marks.delay[[[0], [1]], nodes.tag_set[segments.nodes[::-1, first:stop]]]
        delay[:, part] = np.add.reduceat(arriving, bounds[part] - first, axis=1)
    way, metres = segments.way[outer[0]], np.add.reduceat(segments.metres, outer[0])
    return Streets(bounds, way, ends, heading, metres, segments.way_kmh[:, way], delay), junctions


def _vertices(ways: Ways, access: Array, segments: Segments, work: Workspace) -> _Vertices:
    """Part the segments at barriers and at divides. `access` is that of each node."""
    count = len(access)
    work.job.report(_STAGE, 0, _STEPS)
    is_blocked = ends_at_barriers(segments.nodes, access == CLOSED)
    joined = detached(segments.nodes, is_blocked, count)
    work.job.report(_STAGE, 1, _STEPS)
    is_local = ways.is_local[segments.way] | (access[segments.nodes] == LOCAL).any(axis=0)
    is_local &= work.profile["setting"]["through_seconds"] > 0
    is_divide = ends_at_divides(joined, is_local)
    work.job.report(_STAGE, 2, _STEPS)
    is_divide = harmless_divides(joined, is_divide, (segments.way_kmh > 0)[:, segments.way])
    ends = detached(joined, is_divide, count + int(is_blocked.sum()))
    node = np.r_[np.arange(count, dtype=np.int32), segments.nodes[is_blocked], segments.nodes[is_divide]]
    return _Vertices(ends, node, np.array([joined[is_divide], ends[is_divide]]))


def _street_bounds(way: Array, ends: Array, first_arms: Array) -> Array:
    """Return the first segment of each street, and then their number. A loop is halved, as an edge needs two ends."""
    goes_on = (way[:-1] == way[1:]) & (ends[1, :-1] == ends[0, 1:]) & (first_arms[1:] == 2)
    is_bound = np.r_[True, ~goes_on, True]
    bounds = np.flatnonzero(is_bound)
    starts, stops = bounds[:-1], bounds[1:]
    is_loop = ends[0, starts] == ends[1, stops - 1]
    is_bound[(starts + stops)[is_loop] // 2] = True
    return np.flatnonzero(is_bound)


def _junctions(
    vertices: _Vertices, street_ends: Array, node_ids: Array, lowest_node: int, arms: Array
) -> tuple[Junctions, Array]:
    """Return the vertices at which streets end as junctions, and `street_ends` as rows of those."""
    # A detached end gets an id below all others.
    detached_count = len(vertices.node) - len(node_ids)
    ids = np.r_[node_ids, min(node_ids[lowest_node], 0) - 1 - np.arange(detached_count)]
    is_used = np.zeros(len(ids), np.bool_)
    is_used[street_ends] = True
    used = np.flatnonzero(is_used)
    used = used[np.argsort(ids[used], kind="stable")]
    row = np.empty(len(ids), np.int32)
    row[used] = np.arange(len(used))
    node = vertices.node[used]
    return Junctions(ids[used], node, arms[node], ids[vertices.divides]), row[street_ends]
