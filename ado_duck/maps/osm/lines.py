"""Write the shapes of streets as WKT, straight from libosmium's whole-number coordinates."""

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.maps.osm.nodes import UNITS_IN_A_DEGREE

_OPENING = np.frombuffer(b"LINESTRING (", np.uint8)
_LONGEST_POINT = len("-179.1234567 -89.1234567, ")
_ZERO, _MINUS, _POINT, _SPACE, _COMMA, _CLOSING = b"0-. ,)"


def wkt_lines(
    location: Array, segment_nodes: Array, first: Array, stop: Array, is_reversed: Array
) -> pa.Array:
    """Return a LINESTRING for each run of segments from `first` up to `stop`. `location` is as in Nodes."""
    # A line has the first node of each segment, and then the second node of the last.
    sizes = stop - first
    nodes = segment_nodes[0, ranges(first, sizes)]
    nodes = np.insert(nodes, np.cumsum(sizes), segment_nodes[1, stop - 1])
    text = np.empty(len(_OPENING) * len(sizes) + _LONGEST_POINT * len(nodes), np.uint8)
    text_offsets = np.zeros(len(sizes) + 1, np.int64)
    _write_lines(location.take(nodes, axis=1), offsets_of(sizes + 1), is_reversed, text, text_offsets)
    buffers = map(pa.py_buffer, (text_offsets, text[: text_offsets[-1]].copy()))
    return pa.LargeStringArray.from_buffers(len(sizes), *buffers).cast(pa.string())


@kernel
def _write_lines(points: Array, offsets: Array, is_reversed: Array, text: Array, text_offsets: Array) -> None:
    """Write the line through each row of points into `text`, and note where each ends."""
    at = 0
    for line in range(len(is_reversed)):
        for letter in range(len(_OPENING)):
            text[at + letter] = _OPENING[letter]
        at += len(_OPENING)
        first, stop = offsets[line], offsets[line + 1]
        for step in range(stop - first):
            point = stop - 1 - step if is_reversed[line] else first + step
            at = _write_degrees(np.int64(points[0, point]), text, at)
            text[at] = _SPACE
            at = _write_degrees(np.int64(points[1, point]), text, at + 1)
            text[at], text[at + 1] = _COMMA, _SPACE
            at += 2
        at -= 1
        text[at - 1] = _CLOSING  # in the place of the last comma
        text_offsets[line + 1] = at


@inlined
def _write_degrees(units: np.int64, text: Array, at: int) -> int:
    """Write a coordinate from text[at] on, with no zeros after its last decimal. Return where it ends."""
    if units < 0:
        text[at] = _MINUS
        at, units = at + 1, -units
    whole, rest = units // UNITS_IN_A_DEGREE, units % UNITS_IN_A_DEGREE
    if whole >= 100:
        text[at] = _ZERO + whole // 100
        at += 1
    if whole >= 10:
        text[at] = _ZERO + whole // 10 % 10
        at += 1
    text[at] = _ZERO + whole % 10
    at += 1
    if rest:
        text[at] = _POINT
        at += 1
    while rest:
        text[at] = _ZERO + rest * 10 // UNITS_IN_A_DEGREE
        at, rest = at + 1, rest * 10 % UNITS_IN_A_DEGREE
    return at
