"""The arrays of cut labels, and how a compact label is made whole."""

from typing import Any, NamedTuple, Self

import numpy as np

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.core.execution.compiling import inlined, kernel, prefetch
from ado_duck.shapes.cut import LONGEST, NO_WAY

_AHEAD = 4  # vertices whose exits' labels are being fetched


class Side(NamedTuple):
    """The labels for one direction. All distances in it are int32, or all are float64."""

    offsets: Array  # of each vertex's entries
    skipped: Array  # the number of entries that each label lacks at its start; 0 if it is whole
    distances: Array  # the entries
    exit_offsets: Array
    exits: Array  # of each vertex, the lowest first. Their labels are whole.
    exit_distances: Array
    no_way: Any  # NO_WAY or infinity

    @classmethod
    def without_exits(cls, offsets: Array, skipped: Array, distances: Array) -> Self:
        """The side with these entries."""
        no_way = np.int32(NO_WAY) if distances.dtype == np.int32 else np.float64(np.inf)
        no_exits = np.zeros(len(offsets), np.int64), np.empty(0, np.uint32), np.empty(0, distances.dtype)
        return cls(offsets, skipped, distances, *no_exits, no_way)

    @property
    def longest(self) -> float:
        """A distance that no finite entry exceeds, stored or skipped."""
        stored = self.distances.max(where=self.distances < self.no_way, initial=0)
        return float(stored) + float(self.exit_distances.max(initial=0))


class Labels(NamedTuple):
    """The labels for both directions. Without direction the two sides are one."""

    outward: Side  # from each vertex to its ancestors
    inward: Side
    scale: float  # An entry is so many times its distance. It is a power of two, so no bit is lost.


def fits_int32(side: Side) -> bool:
    """Whether the sum of any two finite entries stays below NO_WAY."""
    return side.longest <= LONGEST


@inlined
def place_of(side: Side, vertex: Any, depth: int) -> int:
    """Where a vertex's entry for a depth is stored, unless it is skipped."""
    return side.offsets[vertex] + (depth - side.skipped[vertex])


@inlined
def shared_entries(labels: Labels, u: int, v: int, count: int, scratch: Array) -> tuple[Array, Array]:
    """The first `count` entries out of u, and those into v. Labels that are not whole are written in `scratch`."""
    outward, inward = labels.outward, labels.inward
    near = outward.distances[outward.offsets[u] : outward.offsets[u] + count]
    far = inward.distances[inward.offsets[v] : inward.offsets[v] + count]
    if outward.skipped[u]:
        near = scratch[0, :count]
        _write_label(outward, u, near)
    if inward.skipped[v]:
        far = scratch[1, :count]
        _write_label(inward, v, far)
    return near, far


@inlined
def _write_label(side: Side, vertex: int, label: Array) -> None:
    skipped = side.skipped[vertex]
    for depth in range(len(label)):
        label[depth] = side.no_way
    for at in range(side.exit_offsets[vertex], side.exit_offsets[vertex + 1]):
        first, stop = side.offsets[side.exits[at]], side.offsets[side.exits[at] + 1]
        lower_label(label, side.distances[first : min(stop, first + len(label))], side.exit_distances[at])
    own, stored = label[skipped:], side.distances[side.offsets[vertex] :]
    for i in range(len(own)):
        own[i] = stored[i]


@inlined
def lower_label(label: Array, onward: Array, step: Any) -> None:
    """Lower a label's first entries to those of the ways that take a step of this length, and then `onward`."""
    for depth in range(len(onward)):
        through = label.dtype.type(step + onward[depth])
        label[depth] = through if through < label[depth] else label[depth]


@inlined
def prefetch_exit_labels(side: Side, vertex: int, count: int) -> None:
    """Start loading what `shared_entries` reads last: the first `count` entries of the vertex or of its exits."""
    line = 64 // side.distances.itemsize
    if side.skipped[vertex] == 0:
        for entry in range(side.offsets[vertex], side.offsets[vertex] + count + line - 1, line):
            prefetch(side.distances, entry)
    for at in range(side.exit_offsets[vertex], side.exit_offsets[vertex + 1]):
        first, stop = side.offsets[side.exits[at]], side.offsets[side.exits[at] + 1]
        for entry in range(first, min(stop, first + count) + line - 1, line):
            prefetch(side.distances, entry)


@inlined
def best_exit(side: Side, vertex: int, depth: int) -> int:
    """The place of the first exit that gives a vertex's skipped entry for a depth, or -1 if that is infinite."""
    best, least = -1, float(side.no_way)
    for at in range(side.exit_offsets[vertex], side.exit_offsets[vertex + 1]):
        entry = side.offsets[side.exits[at]] + depth
        if entry < side.offsets[side.exits[at] + 1]:
            length = float(side.exit_distances[at]) + side.distances[entry]
            if length < least:
                best, least = at, length
    return best


class WholeLabels(NamedTuple):
    """The whole labels of a list of vertices."""

    starts: Array  # of each one's entries
    distances: Array


def whole_labels(side: Side, depth: Array, vertices: Array) -> WholeLabels:
    """The whole labels of some int32 vertex numbers, of which -1 has none. Only compact labels are copied."""
    if len(side.distances) == 0 or not side.skipped[vertices].any():
        return WholeLabels(side.offsets[np.maximum(vertices, 0)], side.distances)
    offsets = offsets_of(np.where(vertices < 0, 0, depth[vertices] + 1))
    distances = np.empty(offsets[-1], side.distances.dtype)
    _write_labels(side, np.maximum(vertices, 0), offsets, distances)
    return WholeLabels(offsets[:-1], distances)


@kernel
def _write_labels(side: Side, vertices: Array, offsets: Array, distances: Array) -> None:
    for i in range(len(vertices)):
        soon = min(i + _AHEAD, len(vertices) - 1)
        prefetch_exit_labels(side, vertices[soon], offsets[soon + 1] - offsets[soon])
        _write_label(side, vertices[i], distances[offsets[i] : offsets[i + 1]])
