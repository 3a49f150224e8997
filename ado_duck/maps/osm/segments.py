"""Segments: the straight pieces between two nodes of a way.

An array of two rows has one for each end of the segments, or for each direction.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.sphere import RADIUS
from ado_duck.maps.osm.nodes import Nodes
from ado_duck.maps.osm.objects import Ways
from ado_duck.maps.osm.workspace import Workspace


class Segments(NamedTuple):
    """The segments of all ways, in order."""

    nodes: Array  # the number of the node at each end
    way: Array  # the row in Ways
    metres: Array
    way_kmh: Array  # Ways.kmh, with the speeds that the durations of ferries give


def segments_of(ways: Ways, mentions: Array, nodes: Nodes, work: Workspace) -> Segments:
    """Return the segments whose two nodes are in the file. `mentions` has the numbers of each way's nodes in turn."""
    way = np.repeat(np.arange(len(ways.id), dtype=np.int32), ways.size)
    is_known = nodes.is_known[mentions]
    is_cut_off = np.bincount(way[~is_known], minlength=len(ways.id)) > 0
    is_segment = (way[:-1] == way[1:]) & (mentions[:-1] != mentions[1:]) & is_known[:-1] & is_known[1:]
    ends, way = np.array([mentions[:-1][is_segment], mentions[1:][is_segment]]), way[1:][is_segment]
    metres = np.empty(len(way))
    for part in work.batches("measuring the map's ways", len(way)):
        metres[part] = _metres(nodes, ends[:, part])

    # A ferry's duration is for its whole way, and so says nothing of one that is cut off.
    length, kmh = np.bincount(way, metres, len(ways.id)), ways.kmh.copy()
    is_timed = (ways.duration > 0) & (length > 0) & ~is_cut_off
    kmh[:, is_timed] = (kmh[:, is_timed] > 0) * 3.6 * length[is_timed] / ways.duration[is_timed]
    return Segments(ends, way, metres, kmh)


def headings(nodes: Nodes, ends: Array) -> Array:
    """Return the direction from the first end of some segments to their second, in degrees from north."""
    lon, lat = np.radians(nodes.degrees(ends))
    return np.degrees(np.arctan2(np.sin(lon[1] - lon[0]) * np.cos(lat[0]), lat[1] - lat[0]))


def _metres(nodes: Nodes, ends: Array) -> Array:
    """Return the length of some segments, by the haversine formula."""
    lon, lat = np.radians(nodes.degrees(ends))
    east, north = lon[1] - lon[0], lat[1] - lat[0]
    haversine = np.sin(north / 2) ** 2 + np.cos(lat).prod(axis=0) * np.sin(east / 2) ** 2
    return 2 * RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
