"""From arcs, which are edges or shortcuts, to a path without loops. sql/paths.sql does the same in `unpacked`.

size = add_vertex(trail, path, 0, source)
for each arc, in the path's direction:
    size = add_arc(middles, trail, path, size, its target, its middle or -1)
"""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, Shortcuts, offsets_of
from ado_duck.core.execution.compiling import inlined


class Middles(NamedTuple):
    """The shortcuts' middles, in sorted rows by source."""

    offsets: Array
    targets: Array
    vertices: Array
    directed: bool

    @classmethod
    def of(cls, shortcuts: Shortcuts, n: int, directed: bool) -> "Middles":
        offsets = offsets_of(np.bincount(shortcuts.sources, minlength=n))
        return cls(offsets, shortcuts.targets, shortcuts.middles, directed)


class Trail(NamedTuple):
    """One thread's space, for n vertices. It needs no clearing between paths."""

    pending: Array  # ends of shortcuts that are being unpacked
    place: Array  # of a vertex in the path, if it is there

    @classmethod
    def of(cls, n: int) -> "Trail":
        return cls(np.empty(n + 2, np.int64), np.zeros(n, np.int64))


@inlined
def add_vertex(trail: Trail, path: Array, size: int, vertex: int) -> int:
    """Returns the path's new size. Coming back to a vertex cuts the loop off."""
    place = trail.place
    if place[vertex] >= size or path[place[vertex]] != vertex:
        place[vertex], path[size] = size, vertex
    return place[vertex] + 1


@inlined
def add_arc(middles: Middles, trail: Trail, path: Array, size: int, to: int, middle: int) -> int:
    """Add the edges of an arc from the path's last vertex. A middle's number is above those of its ends."""
    trail.pending[0], height = to, 1
    while height > 0:
        if middle >= 0:
            trail.pending[height] = middle
            height += 1
        else:
            height -= 1
            size = add_vertex(trail, path, size, trail.pending[height])
        if height > 0:
            middle = middle_of(middles, np.int64(path[size - 1]), trail.pending[height - 1])
    return size


@inlined
def middle_of(middles: Middles, source: Any, target: Any) -> Any:
    """Of the shortcut between two vertices; -1 if there is none."""
    if not middles.directed:
        source, target = min(source, target), max(source, target)
    low, high = middles.offsets[source], middles.offsets[source + 1]
    while low < high:
        at = (low + high) >> 1
        if middles.targets[at] == target:
            return np.int64(middles.vertices[at])
        if middles.targets[at] < target:
            low = at + 1
        else:
            high = at
    return -1
