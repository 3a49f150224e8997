"""The index for snapping: the straight pieces of the lines that a point may go to, and a tree of balls around them."""

import dataclasses

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.core.graphs.components import strong_components
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.graphs.input_edges import Links, numbered_table
from ado_duck.core.graphs.sums import running_sums
from ado_duck.core.sphere import RADIUS, metres_between, norms, vectors
from ado_duck.oracles.edge_tables import columns, leaves_of, line_points

SAME_PLACE = 1e-6  # metres
_MAIN_PART_SIZE = 1000  # from this many vertices on, a part of the network is no island
_LONGEST_SEGMENT = 3  # times the mean; a longer segment is cut up, as it would widen every ball that holds it
_LEVELS_PER_BALL = 4  # of the binary tree, so a ball holds 16 others


def with_snapping_index(graph: Graph) -> Graph:
    """The graph with the tables segments and balls, if it has coordinates."""
    links = graph.links
    if links is None or not links.has_coordinates:
        return graph
    lines, first_ends, last_ends = _usable_lines(links, len(graph.ids))
    owners, starts, stops, ends = pieces(*line_points(links), lines)
    middles, halves = (ends[0] + ends[1]) / 2, (ends[1] - ends[0]) / 2
    order = _tree_order(middles)
    owners, middles, halves, leaves = owners[order], middles[order], halves[order], leaves_of(len(order))
    segments = numbered_table(
        ball=(leaves + np.arange(len(order)) * leaves // max(len(order), 1)).astype(np.int32),
        line=lines[owners],
        first_end=first_ends[owners],
        last_end=last_ends[owners],
        start=starts[order],
        stop=stops[order],
        **dict(zip(("x", "y", "z", "dx", "dy", "dz"), np.r_[middles.T, halves.T], strict=True)),
    )
    tables = links.tables | {"segments": segments, "balls": _balls(middles, halves)}
    return dataclasses.replace(graph, links=dataclasses.replace(links, tables=tables))


def ball_counts(segment_count: int) -> list[int]:
    """The number of balls on each level of the tree, from the top.

    >>> ball_counts(8), ball_counts(4096)
    ([1], [2, 32, 512])
    """
    depth = leaves_of(segment_count).bit_length() - 1
    return [1 << level for level in range(depth, 0, -_LEVELS_PER_BALL)][::-1] or [1]


def _usable_lines(links: Links, vertex_count: int) -> tuple[Array, Array, Array]:
    """The lines that a point may be snapped to, and their first and last ends.

    They are those within a main part of the network, in which every vertex reaches every other.
    """
    sources, targets, lines, is_backward = columns(links, "links", "source", "target", "line", "is_backward")
    is_usable = lines >= 0
    if is_usable.any():
        parts = strong_components(vertex_count, sources, targets)
        sizes = np.bincount(parts)[parts[sources]] * (is_usable & (parts[sources] == parts[targets]))
        # Where no way leads back anywhere, all sizes are 0 and every line stays.
        is_usable &= sizes >= min(sizes.max(), _MAIN_PART_SIZE)
    usable = np.flatnonzero(is_usable)
    usable = usable[np.unique(lines[usable], return_index=True)[1]]
    ends = np.array([sources[usable], targets[usable]])
    first_ends, last_ends = np.where(is_backward[usable], ends[::-1], ends)
    return lines[usable], first_ends, last_ends


def pieces(
    offsets: Array, points: Array, lines: Array, longest: float | None = None
) -> tuple[Array, Array, Array, Array]:
    """Cut lines into straight pieces of at most `longest` metres, which by default goes by their mean length.

    Returns, for each piece: its line's place in `lines`, the shares of the line at which it starts and stops,
    and its two ends as vectors from the Earth's centre.
    """
    counts, corners = np.diff(offsets)[lines] - 1, vectors(points)
    owners, firsts = np.repeat(np.arange(len(lines)), counts), ranges(offsets[lines], counts)
    lengths = metres_between(corners[firsts], corners[firsts + 1])
    # No single great circle joins two opposite points.
    is_kept = (lengths > SAME_PLACE) & (lengths < np.pi * RADIUS - 1)
    owners, firsts, lengths = owners[is_kept], firsts[is_kept], lengths[is_kept]

    longest = longest or _LONGEST_SEGMENT * lengths.sum() / max(len(lengths), 1)
    cuts = np.ceil(lengths / longest).astype(np.int64)
    steps = ranges(np.zeros_like(cuts), cuts)
    owners, firsts, lengths, cuts = (np.repeat(column, cuts) for column in (owners, firsts, lengths, cuts))
    angles, shares = lengths[:, None] / RADIUS, (np.array([steps, steps + 1]) / cuts)[..., None]
    near, far = (np.sin(share * angles) / np.sin(angles) for share in (1 - shares, shares))
    ends = near * corners[firsts] + far * corners[firsts + 1]

    rows = offsets_of(np.bincount(owners, minlength=len(lines)))
    sums = running_sums(rows, lengths / cuts)
    stops = sums / sums[rows[owners + 1] - 1]
    starts = np.where(np.arange(len(owners)) == rows[owners], 0, np.roll(stops, 1))
    return owners, starts, stops, ends


def _tree_order(middles: Array) -> Array:
    """The segments in the order of SciPy's k-d tree. A few come twice, so that each node has half its parent's."""
    from scipy.spatial import cKDTree

    count, leaves = len(middles), leaves_of(len(middles))
    if leaves == 1:
        return np.arange(count)
    size = -(-count // leaves)
    padded = np.arange(size * leaves) * count // (size * leaves)
    # The tree splits at the median only where coordinates do not tie.
    apart = middles[padded] + np.random.default_rng(0).random((len(padded), 3)) / 100
    return padded[cKDTree(apart, leafsize=size).indices]


def _balls(middles: Array, halves: Array) -> pa.Table:
    """The table of balls. Each has its centre on a segment, so the distance to it bounds that to the network."""
    levels: list[Array] = []
    reaches = norms(halves)
    for count in ball_counts(len(middles)) if len(middles) else ():
        members = middles.reshape(count, -1, 3)
        box_centres = (members.min(axis=1) + members.max(axis=1)) / 2
        centres = members[np.arange(count), norms(members - box_centres[:, None]).argmin(axis=1)]
        centres *= RADIUS / norms(centres)[:, None]
        radii = (norms(members - centres[:, None]) + reaches.reshape(count, -1)).max(axis=1)
        numbers = np.arange(count, 2 * count)
        parents = numbers >> _LEVELS_PER_BALL if levels else np.zeros_like(numbers)
        levels.append(np.array([numbers, parents, *centres.T, radii]))
    numbers, parents, *others = np.concatenate([np.empty((6, 0)), *levels], axis=1)
    return pa.table(
        [numbers.astype(np.int32), parents.astype(np.int32), *others],
        ["number", "parent", "x", "y", "z", "radius"],
    )
