"""From the geometry of each row to the distinct lines, which run from vertex to vertex."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.core.batches import batches
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.input_edges import turned_ranges
from ado_duck.core.graphs.lines import Lines
from ado_duck.core.sorting import is_first, order_by, pair_keys
from ado_duck.core.sphere import metres_between, vectors
from ado_duck.errors import warn
from ado_duck.inputs.geometries import lines_of, refuse_lines

_FAR_OFF = 100  # metres, from the end of a line to its vertex


class Shapes(NamedTuple):
    """Each row's points from its source to its target. The arrays have an entry for each row."""

    sizes: Array
    hashes: Array  # of the points, which is the same for a line and its reverse
    is_turned: Array  # whether the row runs against the direction in which its line is kept
    is_faulty: Array  # whether its geometry could not be read
    points: list[Array]  # for each batch of rows, as longitude + 1j * latitude


def shapes_of(
    texts: pa.ChunkedArray | None, column: str | None, ends: Array, points: Array, is_open: Array, job: Job
) -> Shapes:
    """Read each row's geometry from `texts`, or make it straight. Raises for a faulty one, unless its row is closed.

    `ends` has the numbers of the rows' sources and of their targets, and `points` the vertices' coordinates.
    """
    count = len(is_open)
    is_turned, is_faulty = np.zeros((2, count), np.bool_)
    shapes = Shapes(np.empty(count, np.int64), np.empty(count, np.uint64), is_turned, is_faulty, [])
    faults, far_count = np.zeros(count, np.int8), 0
    for rows in batches(count, job, "reading lines"):
        offsets, given = np.zeros(rows.stop - rows.start + 1, np.int64), np.empty(0, complex)
        if texts is not None:
            offsets, given, faults[rows] = lines_of(texts[rows])
        tips = points[ends[:, rows]]
        is_reversed, is_far = _fit(offsets, given, tips)
        far_count += int(np.count_nonzero(is_far & is_open[rows]))
        offsets, joined = _from_end_to_end(offsets, given, is_reversed, tips)
        shapes.sizes[rows] = np.diff(offsets)
        shapes.hashes[rows], shapes.is_turned[rows] = _hashes(offsets, joined)
        shapes.points.append(joined)
    if texts is not None and column is not None:
        refuse_lines(faults * is_open, texts, column)
    if far_count:
        warn(
            f"{far_count:,} lines end over {_FAR_OFF} m from their vertices, and were extended to them. "
            "Check that the lines and the coordinates belong together, and both have longitude first."
        )
    is_faulty[:] = faults > 0
    return shapes


def distinct_lines(shapes: Shapes, junctions: Array, job: Job) -> tuple[Array, Lines]:
    """Each row's line, or -1 if it has a single point; and those lines. It uses up `shapes.points`.

    Rows with the same points, either way round, share a line. So do the two directions of a street. `junctions` has
    those of the rows' sources and of their targets.
    """
    job.report("numbering lines", 0, 1)
    drawn = np.flatnonzero(shapes.sizes > 1)
    keys = pair_keys(np.maximum(*junctions)[drawn], np.minimum(*junctions)[drawn])
    order = order_by(keys, lambda tied: [shapes.hashes[drawn[tied]].view(np.int64)])
    drawn = drawn[order]
    is_new = is_first(keys[order], shapes.hashes[drawn])
    numbers, is_kept = np.full(len(shapes.sizes), -1, np.int32), np.zeros(len(shapes.sizes), np.bool_)
    numbers[drawn], is_kept[drawn] = np.cumsum(is_new) - 1, is_new
    offsets = offsets_of(shapes.sizes[drawn[is_new]])
    lines = Lines(offsets, np.empty(offsets[-1]), np.empty(offsets[-1]))
    for rows in batches(len(numbers), job, "numbering lines"):
        kept = np.flatnonzero(is_kept[rows])
        starts, sizes = offsets_of(shapes.sizes[rows])[kept], shapes.sizes[rows][kept]
        points = shapes.points.pop(0)[turned_ranges(starts, sizes, shapes.is_turned[rows][kept])]
        places = ranges(offsets[numbers[rows][kept]], sizes)
        lines.lons[places], lines.lats[places] = points.real, points.imag
    return numbers, lines


def _fit(offsets: Array, points: Array, ends: Array) -> tuple[Array, Array]:
    """Whether each line runs from its target to its source, and whether it stops far from them even so."""
    is_reversed, is_far = np.zeros((2, len(offsets) - 1), np.bool_)
    drawn = np.flatnonzero(np.diff(offsets))
    tips = points[np.array([offsets[drawn], offsets[drawn + 1] - 1])]
    is_apart = (tips != ends[:, drawn]).any(axis=0)
    drawn = drawn[is_apart]
    tips, vertices = vectors(tips[:, is_apart]), vectors(ends[:, drawn])
    straight, crossed = (metres_between(tips, both).sum(axis=0) for both in (vertices, vertices[::-1]))
    is_reversed[drawn], is_far[drawn] = crossed < straight, np.minimum(straight, crossed) > _FAR_OFF
    return is_reversed, is_far


def _from_end_to_end(offsets: Array, points: Array, is_reversed: Array, ends: Array) -> tuple[Array, Array]:
    """The lines, turned to run from their sources and led to their vertices' points, with no point twice in a row."""
    sizes = np.diff(offsets)
    joined_offsets = offsets_of(sizes + 2)
    joined = np.empty(joined_offsets[-1], complex)
    joined[ranges(joined_offsets[:-1] + 1, sizes)] = points[turned_ranges(offsets[:-1], sizes, is_reversed)]
    joined[joined_offsets[:-1]], joined[joined_offsets[1:] - 1] = ends
    is_new = is_first(joined)
    is_new[joined_offsets[:-1]] = True
    return offsets_of(is_new)[joined_offsets], joined[is_new] + 0j  # Adding 0 turns -0.0 into 0.0.


def _hashes(offsets: Array, points: Array) -> tuple[Array, Array]:
    """The lesser of the hashes of each line and of its reverse, and whether it is that of the reverse."""
    sizes = np.diff(offsets)
    lons, lats = points.view(np.uint64).reshape(-1, 2).T
    point_hashes, steps = _mixed(_mixed(lons) + lats), ranges(np.zeros_like(sizes), sizes)
    forward, backward = (
        np.add.reduceat(_mixed(point_hashes + places.view(np.uint64)), offsets[:-1])
        for places in (steps, np.repeat(sizes - 1, sizes) - steps)
    )
    return np.minimum(forward, backward), backward < forward


def _mixed(words: Array) -> Array:
    """A hash of each 64-bit word, by the finaliser of SplitMix64."""
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        words = (words ^ words >> np.uint64(shift)) * np.uint64(factor)
    return words ^ words >> np.uint64(31)
