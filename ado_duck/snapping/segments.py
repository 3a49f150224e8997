"""The index for snapping: the pieces of all lines in the order of a k-d tree, and a tree of balls around them.

It depends on the lines alone. Which of them a point may go to is marked afterwards, so closing an edge moves nothing.
"""

import dataclasses
import math

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.core.batches import batches
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.components import strong_components
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.graphs.input_edges import Links, numbered_table
from ado_duck.core.graphs.lines import Lines
from ado_duck.core.sphere import RADIUS, norms
from ado_duck.snapping.pieces import Pieces, arc_lengths, chords, cut

_MAIN_PART_SIZE = 1000  # from this many vertices on, a part of the network is no island
_LONGEST_SEGMENT = 3  # times the mean; a longer segment is cut up, as it would widen every ball that holds it
_LEVELS_PER_BALL = 4  # of the binary tree, so a ball holds 16 others


def with_snapping_index(graph: Graph, job: Job) -> Graph:
    """The graph with the tables segments and balls, if it has coordinates and lacks those."""
    links = graph.links
    if links is None or not links.has_coordinates or "segments" in links.tables:
        return graph
    job.report("cutting lines", 0, 1)
    links.spill(job.memory)
    lines = Lines.of(links.tables["lines"])
    links = indexed(links, _in_tree_order(lines, _cut_evenly(lines), job), job)
    links.spill(job.memory)
    return dataclasses.replace(graph, links=links)


def indexed(links: Links, pieces: Pieces, job: Job) -> Links:
    """The links with these pieces of their lines as segments, and with the balls around those."""
    count, leaves = len(pieces.line), leaves_of(len(pieces.line))
    balls = _balls(Lines.of(links.tables["lines"]), pieces, job)
    leaf = np.repeat(np.arange(leaves, 2 * leaves, dtype=np.int32), count // leaves)
    tables = {"segments": numbered_table(ball=leaf, **pieces._asdict()), "balls": balls}
    job.report("finding the main network", 0, 1)
    return with_main_network(dataclasses.replace(links, tables=links.tables | tables))


def with_main_network(links: Links) -> Links:
    """The links with the ends of the lines that a point may go to, and with how near each ball is to those."""
    first_ends, last_ends = _usable_ends(links)
    [lines], (centres, radii) = links.columns("segments", "line"), links.columns("balls", "centre", "radius")
    is_usable = (first_ends >= 0)[lines]
    slacks = np.where(is_usable[centres], 0, radii)
    stop = len(slacks)
    for count in ball_counts(len(lines))[::-1] if stop else ():
        is_usable = np.logical_or.reduceat(is_usable, np.arange(0, len(is_usable), len(is_usable) // count))
        slacks[stop - count : stop][~is_usable] = np.inf
        stop -= count
    return links.with_columns("lines", first_end=first_ends, last_end=last_ends).with_columns(
        "balls", slack=slacks
    )


def leaves_of(segment_count: int) -> int:
    """How many leaves the tree over the segments has: a power of two, with at most eight segments in each."""
    return 1 << max((segment_count - 1).bit_length() - 3, 0)


def ball_counts(segment_count: int) -> list[int]:
    """The number of balls on each level of the tree, from the top.

    >>> ball_counts(8), ball_counts(4096)
    ([1], [2, 32, 512])
    """
    depth = leaves_of(segment_count).bit_length() - 1
    return [1 << level for level in range(depth, 0, -_LEVELS_PER_BALL)][::-1] or [1]


def _usable_ends(links: Links) -> tuple[Array, Array]:
    """The first and the last end of each line that a point may be snapped to, and -1 for the others.

    They are the open lines within a main part of the network, in which every vertex reaches every other.
    """
    sources, targets, lines, is_backward = links.columns("links", "source", "target", "line", "is_backward")
    is_open = links.columns("links", "weight")[0] < np.inf
    is_usable = is_open & (lines >= 0)
    if is_usable.any():
        parts = strong_components(len(links.tables["positions"]), sources[is_open], targets[is_open])
        part = parts[sources]
        is_within = is_usable & (part == parts[targets])
        if is_within.any():  # Where no way leads back anywhere, every line stays.
            sizes = np.bincount(parts)
            largest = sizes.max(where=np.bincount(part[is_within], minlength=len(sizes)) > 0, initial=0)
            is_usable = is_within & (sizes >= min(largest, _MAIN_PART_SIZE))[part]
    # Each line takes the ends of its first usable link. The entry after the last link stands for none.
    usable = np.flatnonzero(is_usable).astype(np.int32)
    firsts = np.full(len(links.tables["lines"]), len(lines), np.int32)
    np.minimum.at(firsts, lines[usable], usable)
    ends = np.where(is_backward, targets, sources), np.where(is_backward, sources, targets)
    return np.append(ends[0], np.int32(-1))[firsts], np.append(ends[1], np.int32(-1))[firsts]


def _cut_evenly(lines: Lines) -> Pieces:
    """The lines in pieces, of which none is much longer than the mean."""
    lengths = arc_lengths(lines)
    arc_count = np.count_nonzero(lengths)
    return cut(lines, lengths, _LONGEST_SEGMENT * lengths.sum() / arc_count if arc_count else math.inf)


def _in_tree_order(lines: Lines, pieces: Pieces, job: Job) -> Pieces:
    """The pieces in the order of SciPy's k-d tree. A few come twice, so that each node has half its parent's."""
    from scipy.spatial import cKDTree

    count, leaves = len(pieces.line), leaves_of(len(pieces.line))
    if leaves == 1:
        return pieces
    size = -(-count // leaves)
    middles, random = np.empty((size * leaves, 3)), np.random.default_rng(0)
    for some in batches(len(middles), job, "placing segments"):
        padded = np.arange(some.start, some.stop) * count // len(middles)
        # The tree splits at the median only where coordinates do not tie.
        middles[some] = chords(lines, pieces.take(padded))[:, :3] + random.random((len(padded), 3)) / 100
    job.report("sorting segments", 0, 1)
    order = cKDTree(middles, leafsize=size).indices
    del middles
    return pieces.take(order * count // len(order))


def _balls(lines: Lines, pieces: Pieces, job: Job) -> pa.Table:
    """The table of balls, less their slack. Each is centred on a segment, so that it bounds the distance to that."""
    spheres = np.empty((len(pieces.line), 4))
    for some in batches(len(spheres), job, "bounding segments"):
        found = chords(lines, pieces.take(some))
        spheres[some, :3], spheres[some, 3] = found[:, :3], norms(found[:, 3:])
    counts = ball_counts(len(spheres)) if len(spheres) else []
    numbers, parents, centres = np.zeros((3, sum(counts)), np.int32)
    places, first = np.empty((4, sum(counts))), 0
    for count in counts:
        level = slice(first, first + count)
        numbers[level] = np.arange(count, 2 * count)
        parents[level] = numbers[level] >> _LEVELS_PER_BALL if first else 0
        _enclose(spheres, first, centres[level], places)
        first += count
    columns = dict(zip(("x", "y", "z", "radius"), places, strict=True))
    return pa.table({"number": numbers, "parent": parents, "centre": centres, **columns})


@kernel
def _enclose(spheres: Array, first_ball: int, centres: Array, places: Array) -> None:
    """Make the balls of one level, which share the spheres equally. Spheres are rows, and places columns, of
    x, y, z and radius.
    """
    size = len(spheres) // len(centres)
    for ball in range(len(centres)):
        first, stop, at = ball * size, (ball + 1) * size, first_ball + ball
        for axis in range(3):
            low, high = np.inf, -np.inf
            for i in range(first, stop):
                low, high = min(low, spheres[i, axis]), max(high, spheres[i, axis])
            places[axis, at] = (low + high) / 2
        centre, least = first, np.inf
        for i in range(first, stop):
            gap = _gap(spheres, i, places[0, at], places[1, at], places[2, at])
            if gap < least:
                centre, least = i, gap
        lift, radius = RADIUS / _gap(spheres, centre, 0.0, 0.0, 0.0), 0.0
        x, y, z = lift * spheres[centre, 0], lift * spheres[centre, 1], lift * spheres[centre, 2]
        for i in range(first, stop):
            radius = max(radius, _gap(spheres, i, x, y, z) + spheres[i, 3])
        centres[ball], places[0, at], places[1, at], places[2, at], places[3, at] = centre, x, y, z, radius


@inlined
def _gap(spheres: Array, i: int, x: float, y: float, z: float) -> float:
    """The distance from the middle of a sphere to a point."""
    x, y, z = spheres[i, 0] - x, spheres[i, 1] - y, spheres[i, 2] - z
    return math.sqrt(x * x + y * y + z * z)
