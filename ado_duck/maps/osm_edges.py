"""Cut OpenStreetMap's ways into streets between junctions, and make an arc of each open direction.

A segment is the straight piece between two nodes of a way. An array of two rows has one for each end of the
segments, or for each direction.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array
from ado_duck.core.sphere import RADIUS
from ado_duck.maps.osm_barriers import detached, ends_at_barriers, ends_at_divides
from ado_duck.maps.profiles import CLOSED, LOCAL, OPEN


class StreetArcs(NamedTuple):
    """The arcs of all streets, and the points of their ends."""

    arcs: pa.Table  # as osm:junctions takes them
    places: pa.Table  # id, lon, lat


class _Segments(NamedTuple):
    """The straight pieces of ways, in order."""

    points: Array  # rows of osm:points
    way: Array  # rows of osm:ways
    kmh: Array  # 0 for no such direction
    metres: Array
    heading: Array  # in degrees


def street_arcs(
    ways: pa.Table, points: pa.Table, obstacles: pa.Table, through_seconds: float
) -> StreetArcs | None:
    """The arcs of the streets that the ways form, or None if no way has two nodes in the file.

    The tables have the rows of osm:ways, osm:points and osm:obstacles. `through_seconds` is the delay for
    crossing from one entrance's local streets to another's.
    """
    segments = _segments(ways, points)
    if not len(segments.way):
        return None
    ids, first_mention, nodes = np.unique(
        points["node"].to_numpy()[segments.points].ravel(), return_index=True, return_inverse=True
    )
    nodes = nodes.reshape(2, -1)
    node_obstacles = obstacles.take(pc.index_in(pa.array(ids), obstacles["id"].combine_chunks()))
    access = node_obstacles["access"].fill_null(OPEN).to_numpy()
    delay = _by_direction(node_obstacles)[[[0], [1]], nodes[::-1]]  # on arriving

    is_blocked = ends_at_barriers(nodes, access == CLOSED)
    joined = detached(nodes, is_blocked, len(ids))
    is_local = ways["is_local"].to_numpy()[segments.way] | (access[nodes] == LOCAL).any(axis=0)
    is_divide = ends_at_divides(joined, is_local & (through_seconds > 0), segments.kmh > 0)
    ends = detached(joined, is_divide, len(ids) + int(is_blocked.sum()))
    # A detached end becomes a vertex at its node's point, with an id below all others.
    node_of = np.r_[np.arange(len(ids)), nodes[is_blocked], nodes[is_divide]]
    ids = np.r_[ids, min(ids[0], 0) - 1 - np.arange(len(node_of) - len(ids))]

    arms = np.bincount(nodes.ravel())[nodes]  # how many segments meet at each end
    starts = _street_starts(segments.way, ends, arms)
    arcs = _arcs(segments, starts, ids[ends], arms, delay, ways["id"].to_numpy(), points["place"])
    crossings = _crossings(ids[joined[is_divide]], ids[ends[is_divide]], through_seconds)
    arcs = pa.concat_tables([arcs, crossings], promote_options="default")
    used = np.unique(np.r_[ends[0, starts], ends[1, starts - 1]])
    places = points.select(["lon", "lat"]).take(segments.points.ravel()[first_mention[node_of[used]]])
    return StreetArcs(
        arcs.append_column("arc", pa.array(np.arange(len(arcs)))),
        places.append_column("id", pa.array(ids[used])),
    )


def _crossings(near: Array, far: Array, seconds: float) -> pa.Table:
    """An arc each way across each divide, between its two vertices, with a delay and no length."""
    zeros = np.zeros(2 * len(near))
    return pa.table(
        {"source": np.r_[near, far], "target": np.r_[far, near], "metres": zeros, "delay": zeros + seconds}
    )


def _by_direction(rows: pa.Table) -> Array:
    """The columns forward and backward as an array of two rows, with 0 for NULL."""
    return np.array([rows[side].fill_null(0).to_numpy() for side in ("forward", "backward")])


def _segments(ways: pa.Table, points: pa.Table) -> _Segments:
    """The segments of all ways whose two nodes are in the file, with their lengths, speeds and headings."""
    way = np.searchsorted(ways["id"].to_numpy(), points["way"].to_numpy())
    node, is_known = points["node"].to_numpy(), np.isfinite(points["lon"].to_numpy())
    first = np.flatnonzero((way[:-1] == way[1:]) & (node[:-1] != node[1:]) & is_known[:-1] & is_known[1:])
    pairs = np.array([first, first + 1])
    lon, lat = (np.radians(points[axis].to_numpy())[pairs] for axis in ("lon", "lat"))
    east, north = lon[1] - lon[0], lat[1] - lat[0]
    haversine = np.sin(north / 2) ** 2 + np.cos(lat).prod(axis=0) * np.sin(east / 2) ** 2
    metres = 2 * RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    heading = np.degrees(np.arctan2(np.sin(east) * np.cos(lat[0]), north))

    # A ferry's duration is for its whole way, and so says nothing of one that is cut off.
    kmh, duration = _by_direction(ways), ways["duration"].to_numpy()
    length = np.bincount(way[first], metres, len(ways))
    is_timed = (duration > 0) & (length > 0) & (np.bincount(way[~is_known], minlength=len(ways)) == 0)
    kmh[:, is_timed] = (kmh[:, is_timed] > 0) * 3.6 * length[is_timed] / duration[is_timed]
    return _Segments(pairs, way[first], kmh[:, way[first]], metres, heading)


def _street_starts(way: Array, ends: Array, arms: Array) -> Array:
    """The first segment of each street. A loop is halved, as an edge needs two ends."""
    goes_on = (way[:-1] == way[1:]) & (ends[1, :-1] == ends[0, 1:]) & (arms[0, 1:] == 2)
    starts = np.flatnonzero(np.r_[True, ~goes_on])
    stops = np.r_[starts[1:], len(way)]
    is_loop = ends[0, starts] == ends[1, stops - 1]
    return np.union1d(starts, (starts + stops)[is_loop] // 2)


def _arcs(
    segments: _Segments,
    starts: Array,
    ends: Array,
    arms: Array,
    delay: Array,
    way_ids: Array,
    places: pa.ChunkedArray,
) -> pa.Table:
    """A row for each direction in which a street is open."""
    lasts = np.r_[starts[1:], len(segments.way)] - 1
    street, side = np.nonzero(segments.kmh[:, starts].T)
    outer = np.array([starts, lasts])
    first, last = outer[side, street], outer[1 - side, street]
    heading = (segments.heading[[first, last]] + 180 * side) % 360

    # These are the lines of all streets, and then the same from the last point to the first.
    points = np.insert(segments.points[0], lasts + 1, segments.points[1, lasts])
    offsets = np.r_[starts + np.arange(len(starts)), len(points)]
    shapes = pa.LargeListArray.from_arrays(
        np.r_[offsets, 2 * len(points) - offsets[-2::-1]],
        places.cast(pa.large_string()).combine_chunks().take(np.r_[points, points[::-1]]),
    )
    opening, comma, closing, nothing = pa.array(["LINESTRING (", ", ", ")", ""], pa.large_string())
    lines = pc.binary_join(shapes, comma).take(np.where(side, len(shapes) - 1 - street, street))
    return pa.table(
        {
            "street": street,
            "is_forward": side == 0,
            "way": way_ids[segments.way[first]],
            "source": ends[side, first],
            "target": ends[1 - side, last],
            "arms": arms[1 - side, last],
            "first_heading": heading[0],
            "last_heading": heading[1],
            "metres": np.add.reduceat(segments.metres, starts)[street].round(3),
            "kmh": segments.kmh[side, first].round(6),
            "delay": np.add.reduceat(delay, starts, axis=1)[side, street],
            "line": pc.binary_join_element_wise(opening, lines, closing, nothing),
        }
    )
