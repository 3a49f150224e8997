"""Cut lines into pieces of great circles, and work out where those lie. sql/points.sql does the latter in SQL."""

import math
from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, ranges
from ado_duck.core.batches import batches
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.graphs.lines import Lines
from ado_duck.core.graphs.sums import running_sums
from ado_duck.core.sphere import RADIUS, metres_between, vectors

SAME_PLACE = 1e-6  # metres
LONGEST_ARC = np.pi * RADIUS - 1  # metres; no single great circle joins two opposite points


class Pieces(NamedTuple):
    """Pieces of lines. The arc from one corner of a line to the next is cut into equal parts."""

    line: Array
    corner: Array  # the point of the line at which the arc starts, counted from 0
    part: Array  # counted from 0
    parts: Array

    def take(self, chosen: Array | slice) -> "Pieces":
        """Return some of the pieces."""
        return Pieces(*(column[chosen] for column in self))


def arc_lengths(lines: Lines) -> Array:
    """Return the metres to each point from the one before it on its line, or 0 where those two make no arc."""
    lengths = np.zeros(len(lines.lons))
    for some in batches(len(lengths) - 1):
        corners = vectors(lines.points(slice(some.start, some.stop + 1)))
        found = metres_between(corners[:-1], corners[1:])
        lengths[1:][some] = found * ((found > SAME_PLACE) & (found < LONGEST_ARC))
    lengths[lines.offsets[:-1]] = 0
    return lengths


def metres_passed(lines: Lines) -> Array:
    """Return the metres from the start of its line to each point."""
    return running_sums(lines.offsets, arc_lengths(lines))


def cut(lines: Lines, lengths: Array, longest: float) -> Pieces:
    """Return the lines in pieces of at most `longest` metres, in order. `lengths` are those of `arc_lengths`."""
    counts = np.ceil(lengths / longest).astype(np.int32)
    pieces, done = Pieces(*(np.empty(counts.sum(), np.int32) for _ in Pieces._fields)), 0
    for some in batches(len(counts)):
        arc_ends = np.repeat(np.arange(some.start, some.stop), counts[some])
        line = np.searchsorted(lines.offsets, arc_ends) - 1
        filled = pieces.take(slice(done, done + len(arc_ends)))
        filled.line[:], filled.corner[:] = line, arc_ends - 1 - lines.offsets[line]
        filled.part[:], filled.parts[:] = ranges(np.zeros_like(counts[some]), counts[some]), counts[arc_ends]
        done += len(arc_ends)
    return pieces


def chords(lines: Lines, pieces: Pieces) -> Array:
    """Return a row for each piece: the middle of its chord, in metres from the Earth's centre, and half the chord."""
    found = np.empty((len(pieces.line), 6))
    firsts = lines.offsets[pieces.line] + pieces.corner
    _fill_chords(lines, firsts, pieces.part.astype(float), pieces.parts.astype(float), found)
    return found


def drawn_pieces(lines: Lines, chosen: Array, longest: float) -> tuple[Array, Array, Array, Array]:
    """Cut some lines into pieces of at most `longest` metres, which can be drawn straight.

    Returns, for each piece: its line's place in `chosen`, the shares of the line at which it starts and stops,
    and its two ends as vectors from the Earth's centre.
    """
    lines = lines.take(chosen)
    lengths = arc_lengths(lines)
    pieces, passed = cut(lines, lengths, longest), running_sums(lines.offsets, lengths)
    firsts, totals = lines.offsets[pieces.line] + pieces.corner, passed[lines.offsets[pieces.line + 1] - 1]
    starts, stops = (
        (passed[firsts] + lengths[firsts + 1] * (part / pieces.parts)) / totals
        for part in (pieces.part, pieces.part + 1)
    )
    middles, halves = np.hsplit(chords(lines, pieces), 2)
    return pieces.line, starts, stops, np.array([middles - halves, middles + halves])


@inlined
def vector(lon: float, lat: float) -> tuple[float, float, float]:
    """Return a point in degrees as x, y and z, in metres from the Earth's centre."""
    lon, lat = math.radians(lon), math.radians(lat)
    ring = RADIUS * math.cos(lat)
    return ring * math.cos(lon), ring * math.sin(lon), RADIUS * math.sin(lat)


@kernel
def _fill_chords(lines: Lines, firsts: Array, part: Array, parts: Array, found: Array) -> None:
    for i in range(len(firsts)):
        ax, ay, az = vector(lines.lons[firsts[i]], lines.lats[firsts[i]])
        bx, by, bz = vector(lines.lons[firsts[i] + 1], lines.lats[firsts[i] + 1])
        x, y, z = (ax + bx) / 2, (ay + by) / 2, (az + bz) / 2
        dx, dy, dz = (bx - ax) / 2, (by - ay) / 2, (bz - az) / 2
        found[i, 0], found[i, 1], found[i, 2], found[i, 3], found[i, 4], found[i, 5] = x, y, z, dx, dy, dz
        if parts[i] == 1:
            continue
        # The arc spans twice `angle`, and a part of it twice `own`. The part's middle is `turn` past the arc's.
        angle = math.atan2(math.sqrt(dx * dx + dy * dy + dz * dz), math.sqrt(x * x + y * y + z * z))
        own = angle / parts[i]
        turn = (2 * part[i] + 1 - parts[i]) * own
        for axis in range(3):
            up, ahead = found[i, axis] / math.cos(angle), found[i, 3 + axis] / math.sin(angle)
            found[i, axis] = math.cos(own) * (up * math.cos(turn) + ahead * math.sin(turn))
            found[i, 3 + axis] = math.sin(own) * (ahead * math.cos(turn) - up * math.sin(turn))
