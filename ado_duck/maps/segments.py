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
_LARGE = 1000  # vertices, from which a part of the network is no island
_LONGEST = 3  # times the mean; a longer segment is cut up, as it would widen every ball that holds it
_LEVELS_A_BALL = 4  # of the binary tree, so a ball holds 16 others


def with_index(graph: Graph) -> Graph:
    """With the tables segments and balls, if it has coordinates."""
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
    """On each level, from the top.

    >>> ball_counts(8), ball_counts(4096)
    ([1], [2, 32, 512])
    """
    depth = leaves_of(segment_count).bit_length() - 1
    return [1 << level for level in range(depth, 0, -_LEVELS_A_BALL)][::-1] or [1]


def _usable_lines(links: Links, vertex_count: int) -> tuple[Array, Array, Array]:
    """Those within a main part of the network, in which every vertex reaches every other, and their ends."""
    sources, targets, lines, is_backward = columns(links, "links", "source", "target", "line", "is_backward")
    is_usable = lines >= 0
    if is_usable.any():
        parts = strong_components(vertex_count, sources, targets)
        sizes = np.bincount(parts)[parts[sources]] * (is_usable & (parts[sources] == parts[targets]))
        is_usable &= sizes >= min(sizes.max(), _LARGE)  # so all, where no way leads back anywhere
    usable = np.flatnonzero(is_usable)
    usable = usable[np.unique(lines[usable], return_index=True)[1]]
    ends = np.array([sources[usable], targets[usable]])
    first_ends, last_ends = np.where(is_backward[usable], ends[::-1], ends)
    return lines[usable], first_ends, last_ends


def pieces(
    offsets: Array, points: Array, lines: Array, longest: float | None = None
) -> tuple[Array, Array, Array, Array]:
    """For each piece: its line's place in `lines`, the shares of that at which it starts and stops, and its ends.

    `longest` is in metres, and by default goes by the mean.
    """
    counts, corners = np.diff(offsets)[lines] - 1, vectors(points)
    owners, firsts = np.repeat(np.arange(len(lines)), counts), ranges(offsets[lines], counts)
    lengths = metres_between(corners[firsts], corners[firsts + 1])
    is_kept = (lengths > SAME_PLACE) & (
        lengths < np.pi * RADIUS - 1
    )  # opposite points have no one great circle
    owners, firsts, lengths = owners[is_kept], firsts[is_kept], lengths[is_kept]

    longest = longest or _LONGEST * lengths.sum() / max(len(lengths), 1)
    cuts = np.ceil(lengths / longest).astype(np.int64)
    steps = ranges(np.zeros_like(cuts), cuts)
    owners, firsts, lengths, cuts = (np.repeat(column, cuts) for column in (owners, firsts, lengths, cuts))
    angles, shares = lengths[:, None] / RADIUS, (np.array([steps, steps + 1]) / cuts)[..., None]
    near, far = (np.sin(share * angles) / np.sin(angles) for share in (1 - shares, shares))
    ends = near * corners[firsts] + far * corners[firsts + 1]

    rows = offsets_of(np.bincount(owners, minlength=len(lines)))
    sums = running_sums(rows, lengths / cuts)
    stops = sums / sums[rows[owners + 1] - 1]
    return owners, np.where(np.arange(len(owners)) == rows[owners], 0, np.roll(stops, 1)), stops, ends


def _tree_order(middles: Array) -> Array:
    """The order of SciPy's k-d tree, with a few segments twice, so that each node's are a half of its parent's."""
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
    """Each has its centre on a segment, so that the distance to it bounds that to the network."""
    levels, reaches, has_parent = [], norms(halves), False
    for count in ball_counts(len(middles)) if len(middles) else ():
        members = middles.reshape(count, -1, 3)
        box_centres = (members.min(axis=1) + members.max(axis=1)) / 2
        centres = members[np.arange(count), norms(members - box_centres[:, None]).argmin(axis=1)]
        centres *= RADIUS / norms(centres)[:, None]
        radii = (norms(members - centres[:, None]) + reaches.reshape(count, -1)).max(axis=1)
        numbers = np.arange(count, 2 * count)
        levels.append(np.array([numbers, (numbers >> _LEVELS_A_BALL) * has_parent, *centres.T, radii]))
        has_parent = True
    numbers, parents, *others = np.concatenate([np.empty((6, 0)), *levels], axis=1)
    return pa.table(
        [numbers.astype(np.int32), parents.astype(np.int32), *others],
        ["number", "parent", "x", "y", "z", "radius"],
    )
