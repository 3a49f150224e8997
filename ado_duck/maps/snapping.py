"""From longitudes and latitudes to the nearest places on the network. sql/points.sql does the same in SQL."""

import math
from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.input_edges import Links
from ado_duck.core.sphere import RADIUS, check_degrees, norms
from ado_duck.maps.segments import SAME_PLACE
from ado_duck.oracles.edge_tables import columns, leaves_of

# Segments whose distances differ by less than this many metres are equally near, and the first of them is taken.
TIE_METRES = 1e-7
# Rounding may put a place behind itself by up to this share of its line.
SHARE_TOLERANCE = 1e-9
OFF_NETWORK_ADVICE = (
    "are NULL or farther than max_metres from the network, and so have no distances. "
    "Snapping gives NULL for them. Check that longitude comes first, or raise max_metres."
)
# A snapped point is a site and a share of the way along it. A site is a line, a junction or one vertex, and they
# are numbered in that order. Only on a line is the share above 0.
SNAPPED_POINT = np.dtype([("site", np.int64), ("share", np.float64)])
UNKNOWN, OFF_NETWORK = -1, -2  # the sites of an unknown vertex, and of a point that is too far away


class Snapped(NamedTuple):
    """The nearest places on the network, with an entry for each point."""

    points: Array  # the snapped points
    vertices: Array  # the nearer end of the line, or -1
    metres: Array  # from the network, or NaN


class _Tree(NamedTuple):
    """A binary tree of boxes around the segments.

    Node i has the children 2i and 2i + 1, and the root is 1. The leaves share the segments equally.
    """

    boxes: Array  # [node, child and then axis]: the children's lows, and then their highs
    segments: Array  # [segment]: the chord's middle, half the chord, and |middle|^2 / |half|^2
    shares: Array  # [segment]: start and stop
    places: Array  # [segment]: the line, its two ends, and their sites


class Snapper:
    """Finds the nearest place on a network for any number of points."""

    def __init__(self, links: Links) -> None:
        middles, halves = (
            np.stack(columns(links, "segments", *axes), axis=1) for axes in ("xyz", ("dx", "dy", "dz"))
        )
        lines, *ends = columns(links, "segments", "line", "first_end", "last_end")
        sites = len(links.tables["lines"]) + columns(links, "positions", "junction")[0]
        self._tree = _Tree(
            _boxes(middles, halves),
            np.c_[middles, halves, (norms(middles) / norms(halves)) ** 2],
            np.stack(columns(links, "segments", "start", "stop"), axis=1),
            np.stack([lines, *ends, *sites[np.array(ends)]], axis=1),
        )

    def snap(self, lons: Array, lats: Array, max_metres: Array | float) -> Snapped:
        """Snap points that are within `max_metres` of the network. NaN is a missing coordinate.

        Several threads may call this at once.
        """
        check_degrees(lons, lats, "The point")
        count = len(lons)
        snapped = Snapped(np.empty(count, SNAPPED_POINT), np.empty(count, np.int32), np.empty(count))
        points = np.array([lons, lats, np.broadcast_to(max_metres, count)], float)
        _snap(self._tree, points, np.empty(64, np.int64), np.empty(64), snapped)
        return snapped


def _boxes(middles: Array, halves: Array) -> Array:
    """The bounding boxes of each node's two children, as `_Tree` holds them."""
    leaves = leaves_of(len(middles))
    reach = np.abs(halves) + (RADIUS - norms(middles))[:, None]  # An arc bulges out from its chord.
    lows = (middles - reach).reshape(leaves, len(middles) // leaves, 3).min(axis=1, initial=np.inf)
    highs = (middles + reach).reshape(leaves, len(middles) // leaves, 3).max(axis=1, initial=-np.inf)
    boxes = np.zeros((leaves, 12))
    while len(lows) > 1:
        boxes[len(lows) // 2 : len(lows)] = np.c_[lows.reshape(-1, 6), highs.reshape(-1, 6)]
        lows, highs = np.minimum(lows[::2], lows[1::2]), np.maximum(highs[::2], highs[1::2])
    return boxes


@kernel
def _snap(tree: _Tree, points: Array, stack: Array, gaps: Array, snapped: Snapped) -> None:
    """Fill `snapped`. `points` has rows of longitudes, latitudes and limits; `stack` and `gaps` are scratch space."""
    for i in range(points.shape[1]):
        lon, lat, max_metres = math.radians(points[0, i]), math.radians(points[1, i]), points[2, i]
        ring = RADIUS * math.cos(lat)
        point = ring * math.cos(lon), ring * math.sin(lon), RADIUS * math.sin(lat)
        segment = -1 if math.isnan(lon + lat) else _nearest_segment(tree, point, max_metres, stack, gaps)
        snapped_point = snapped.points[i]
        snapped_point["site"], snapped_point["share"] = OFF_NETWORK, 0
        snapped.vertices[i], snapped.metres[i] = -1, np.nan
        if segment < 0:
            continue
        foot, square = _foot(tree.segments, segment, point)
        metres = 2 * RADIUS * math.asin(min(math.sqrt(square) / (2 * RADIUS), 1))
        if metres > max_metres + SAME_PLACE:
            continue
        start, stop = tree.shares[segment, 0], tree.shares[segment, 1]
        slope = 1 / math.sqrt(tree.segments[segment, 6])
        share = start + (stop - start) * (1 + math.atan(foot * slope) / math.atan(slope)) / 2
        is_at_first = start == 0 and (1 + foot) * slope * RADIUS < SAME_PLACE
        is_at_last = stop == 1 and (1 - foot) * slope * RADIUS < SAME_PLACE
        if is_at_first or is_at_last:
            snapped_point["site"] = tree.places[segment, 3 if is_at_first else 4]
        else:
            snapped_point["site"], snapped_point["share"] = tree.places[segment, 0], share
        snapped.vertices[i], snapped.metres[i] = tree.places[segment, 1 if share <= 0.500001 else 2], metres


@inlined
def _nearest_segment(
    tree: _Tree, point: tuple[float, float, float], max_metres: float, stack: Array, gaps: Array
) -> int:
    """The nearest segment, or -1. A chord is shorter than its arc, so none within `max_metres` is missed."""
    leaves = len(tree.boxes)
    size, best, least = len(tree.segments) // leaves, -1, max_metres + SAME_PLACE
    limit = (least + TIE_METRES) ** 2
    stack[0], gaps[0], height = 1, 0, 1
    while height > 0:
        height -= 1
        node, gap = stack[height], gaps[height]
        while node < leaves and gap <= limit:
            left, right = _squared_gap(tree.boxes, node, 0, point), _squared_gap(tree.boxes, node, 3, point)
            node, gap = 2 * node + (right < left), min(left, right)
            stack[height], gaps[height] = node ^ 1, max(left, right)
            height += max(left, right) <= limit
        if gap > limit:
            continue
        for segment in range((node - leaves) * size, (node - leaves + 1) * size):
            square = _foot(tree.segments, segment, point)[1]
            if square <= limit:
                chord = math.sqrt(square)
                if best < 0 or chord < least - TIE_METRES or segment < best:
                    best = segment
                least = min(least, chord)
                limit = (least + TIE_METRES) ** 2
    return best


@inlined
def _squared_gap(boxes: Array, node: int, child: int, point: tuple[float, float, float]) -> float:
    """The square of the distance to a child's box. `child` is 0 for the left one, and 3 for the right."""
    square, row = 0.0, np.uint64(node)
    for axis in range(3):
        square += (
            max(boxes[row, child + axis] - point[axis], point[axis] - boxes[row, 6 + child + axis], 0.0) ** 2
        )
    return square


@inlined
def _foot(segments: Array, segment: int, point: tuple[float, float, float]) -> tuple[float, float]:
    """Where the nearest place of the arc lies over the chord, from -1 to 1, and the square of the distance to it."""
    row, (px, py, pz) = np.uint64(segment), point
    x, y, z = segments[row, 0], segments[row, 1], segments[row, 2]
    dx, dy, dz = segments[row, 3], segments[row, 4], segments[row, 5]
    sideways = (px - x) * dx + (py - y) * dy + (pz - z) * dz
    foot = min(max(sideways * segments[row, 6] / max(px * x + py * y + pz * z, 1e-30), -1.0), 1.0)
    x, y, z = x + foot * dx, y + foot * dy, z + foot * dz
    lift = RADIUS / math.sqrt(x * x + y * y + z * z)
    return foot, (px - lift * x) ** 2 + (py - lift * y) ** 2 + (pz - lift * z) ** 2
