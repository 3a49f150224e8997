"""From longitudes and latitudes to the nearest places on the network. sql/points.sql does the same in SQL."""

import math
from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.batches import batches
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.input_edges import Links
from ado_duck.core.graphs.lines import Lines
from ado_duck.core.sphere import RADIUS, check_degrees
from ado_duck.snapping.pieces import SAME_PLACE, Pieces, chords, metres_passed, vector
from ado_duck.snapping.segments import leaves_of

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
    pieces: Pieces  # where each segment lies on its line
    offsets: Array  # [line]: of its points
    passed: Array  # [point]: the metres from the start of its line


class _Ends(NamedTuple):
    """Where the lines end. Unlike the tree, this changes when edges are closed."""

    firsts: Array  # [line]: the vertex at its start, or -1 if no point may snap to it
    lasts: Array
    junctions: Array  # [vertex]


class Snapper:
    """Finds the nearest place on a network for any number of points."""

    def __init__(self, links: Links) -> None:
        if "tree" not in links.lasting:
            links.lasting["tree"] = _tree_of(links)
        self._tree = links.lasting["tree"]
        self._ends = _Ends(
            *links.columns("lines", "first_end", "last_end"), *links.columns("positions", "junction")
        )

    def snap(self, lons: Array, lats: Array, max_metres: Array | float) -> Snapped:
        """Snap points that are within `max_metres` of the network. NaN is a missing coordinate.

        Several threads may call this at once.
        """
        check_degrees(lons, lats, "The point")
        count = len(lons)
        snapped = Snapped(np.empty(count, SNAPPED_POINT), np.empty(count, np.int32), np.empty(count))
        points = np.array([lons, lats, np.broadcast_to(max_metres, count)], float)
        _snap(self._tree, self._ends, points, np.empty(64, np.int64), np.empty(64), snapped)
        return snapped


def _tree_of(links: Links) -> _Tree:
    """The tree around the stored segments."""
    lines, pieces = Lines.of(links.tables["lines"]), Pieces(*links.columns("segments", *Pieces._fields))
    segments = np.empty((len(pieces.line), 7))
    for some in batches(len(segments)):
        segments[some, :6] = chords(lines, pieces.take(some))
    boxes = np.zeros((leaves_of(len(segments)), 12))
    _fill_boxes(segments, boxes)
    return _Tree(boxes, segments, pieces, lines.offsets, metres_passed(lines))


@kernel
def _fill_boxes(segments: Array, boxes: Array) -> None:
    """Fill the last column of the segments, and the boxes from the leaves up, as `_Tree` holds them."""
    leaves = len(boxes)
    size = len(segments) // leaves
    for i in range(len(segments)):
        row = segments[i]
        row[6] = (row[0] * row[0] + row[1] * row[1] + row[2] * row[2]) / (
            row[3] * row[3] + row[4] * row[4] + row[5] * row[5]
        )
    for node in range(2 * leaves - 1, 1, -1):
        for axis in range(3):
            low, high = np.inf, -np.inf
            if node < leaves:
                low = min(boxes[node, axis], boxes[node, 3 + axis])
                high = max(boxes[node, 6 + axis], boxes[node, 9 + axis])
            else:
                for i in range((node - leaves) * size, (node - leaves + 1) * size):
                    row = segments[i]
                    bulge = RADIUS - math.sqrt(
                        row[0] * row[0] + row[1] * row[1] + row[2] * row[2]
                    )  # of the arc
                    reach = abs(row[3 + axis]) + bulge
                    low, high = min(low, row[axis] - reach), max(high, row[axis] + reach)
            column = 3 * (node % 2) + axis
            boxes[node // 2, column], boxes[node // 2, 6 + column] = low, high


@kernel
def _snap(tree: _Tree, ends: _Ends, points: Array, stack: Array, gaps: Array, snapped: Snapped) -> None:
    """Fill `snapped`. `points` has rows of longitudes, latitudes and limits; `stack` and `gaps` are scratch space."""
    for i in range(points.shape[1]):
        point, max_metres = vector(points[0, i], points[1, i]), points[2, i]
        is_missing = math.isnan(points[0, i] + points[1, i])
        segment = -1 if is_missing else _nearest_segment(tree, ends, point, max_metres, stack, gaps)
        snapped_point = snapped.points[i]
        snapped_point["site"], snapped_point["share"] = OFF_NETWORK, 0
        snapped.vertices[i], snapped.metres[i] = -1, np.nan
        if segment < 0:
            continue
        foot, square = _foot(tree.segments, segment, point)
        metres = 2 * RADIUS * math.asin(min(math.sqrt(square) / (2 * RADIUS), 1))
        if metres > max_metres + SAME_PLACE:
            continue
        line = tree.pieces.line[segment]
        share, is_at_end = _share(tree, segment, foot)
        vertex = ends.firsts[line] if share <= 0.500001 else ends.lasts[line]
        if is_at_end:
            snapped_point["site"] = len(ends.firsts) + ends.junctions[vertex]
        else:
            snapped_point["site"], snapped_point["share"] = line, share
        snapped.vertices[i], snapped.metres[i] = vertex, metres


@inlined
def _share(tree: _Tree, segment: int, foot: float) -> tuple[float, bool]:
    """The share of its line that lies before a place on a segment, and whether the place is at one of its ends."""
    line, part, parts = tree.pieces.line[segment], tree.pieces.part[segment], tree.pieces.parts[segment]
    corner = tree.offsets[line] + tree.pieces.corner[segment]
    before, after, total = (
        tree.passed[corner],
        tree.passed[corner + 1],
        tree.passed[tree.offsets[line + 1] - 1],
    )
    slope = 1 / math.sqrt(tree.segments[segment, 6])
    within = (1 + math.atan(foot * slope) / math.atan(slope)) / 2
    if before == 0 and part == 0 and (1 + foot) * slope * RADIUS < SAME_PLACE:
        return 0.0, True
    if after == total and part == parts - 1 and (1 - foot) * slope * RADIUS < SAME_PLACE:
        return 1.0, True
    return (before + (after - before) * (part + within) / parts) / total, False


@inlined
def _nearest_segment(
    tree: _Tree, ends: _Ends, point: tuple[float, float, float], max_metres: float, stack: Array, gaps: Array
) -> int:
    """The nearest usable segment, or -1. A chord is shorter than its arc, so none within `max_metres` is missed."""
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
            if square <= limit and ends.firsts[tree.pieces.line[segment]] >= 0:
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
