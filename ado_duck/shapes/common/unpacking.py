"""From arcs, which are edges or shortcuts, to a path without loops. sql/paths.sql does the same in `unpacked`.

A kernel starts a path by `add_vertex`, and then calls `add_arc` for each arc in the path's direction.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.core.execution.compiling import inlined
from ado_duck.shapes.common.network import Network, PathFinder
from ado_duck.shapes.common.pool import Pool

_BUFFER = 1 << 18  # vertices
_Scratch = TypeVar("_Scratch")


class Middles(NamedTuple):
    """The shortcuts' middles, in sorted rows by source."""

    offsets: Array
    targets: Array
    vertices: Array
    directed: bool

    @classmethod
    def of(cls, network: Network) -> Self:
        """Those of a network, whose shortcuts are sorted."""
        shortcuts = network.shortcuts
        offsets = offsets_of(np.bincount(shortcuts.sources, minlength=network.vertex_count))
        return cls(offsets, shortcuts.targets, shortcuts.middles, bool(network.graph.directed))


class Trail(NamedTuple):
    """One thread's space for unpacking. It needs no clearing between paths."""

    pending: Array  # ends of shortcuts that are being unpacked
    place: Array  # of a vertex in the path, if it is there

    @classmethod
    def of(cls, n: int) -> Self:
        """The space for a graph of n vertices."""
        return cls(np.empty(n + 2, np.int64), np.zeros(n, np.int64))


def buffered_finder(
    write_paths: Callable[[Array, Array, _Scratch, Array, Array], tuple[int, int]],
    new_scratch: Callable[[], _Scratch],
    vertex_count: int,
) -> PathFinder:
    """A path finder from a kernel that takes sources, targets, scratch space, the paths' sizes and a buffer.

    The kernel writes paths until the buffer may not hold another, and returns the numbers of pairs done and of
    vertices written.
    """
    pool = Pool(lambda: (new_scratch(), np.empty(vertex_count + _BUFFER, np.uint32)))

    def paths(sources: Array, targets: Array) -> tuple[Array, Array]:
        sizes, parts, first = np.empty(len(sources), np.int64), [np.empty(0, np.uint32)], 0
        with pool.borrowed() as (scratch, buffer):
            while first < len(sizes):
                done, count = write_paths(sources[first:], targets[first:], scratch, sizes[first:], buffer)
                parts.append(buffer[:count].copy())
                first += done
        return sizes, np.concatenate(parts)

    return paths


@inlined
def add_vertex(trail: Trail, path: Array, size: int, vertex: int) -> int:
    """Add a vertex to a path of this size, and return the new size. Coming back to a vertex cuts the loop off."""
    place = trail.place
    if place[vertex] >= size or path[place[vertex]] != vertex:
        place[vertex], path[size] = size, vertex
    return place[vertex] + 1


@inlined
def add_arc(middles: Middles, trail: Trail, path: Array, size: int, to: int, middle: int) -> int:
    """Add the edges of an arc from the path's last vertex, and return the new size. An edge's middle is -1.

    A middle's number is above those of its ends, so the unpacking ends.
    """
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
    """The middle of the shortcut between two vertices, or -1 if there is none."""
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
