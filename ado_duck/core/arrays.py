"""The array bundles that pass between the layers. Vertices are numbered from 0 and held as uint32."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]

_CACHE_LINE = 64  # bytes


class Adjacency(NamedTuple):
    """A graph as compressed rows: the arcs of vertex v are offsets[v] up to offsets[v + 1]."""

    offsets: Array  # int64
    targets: Array  # uint32
    weights: Array  # float64
    lightest: float  # no weight is below this

    @classmethod
    def of(cls, offsets: Array, targets: Array, weights: Array) -> "Adjacency":
        """Return the graph with these rows, having found its lightest weight."""
        return cls(offsets, targets, weights, float(weights.min(initial=np.inf)))

    @property
    def vertex_count(self) -> int:
        """The number of vertices."""
        return len(self.offsets) - 1

    @property
    def degrees(self) -> Array:
        """The number of arcs that leave each vertex, computed on each use."""
        return np.diff(self.offsets)


class Bunches(NamedTuple):
    """Compressed rows of (hub, distance) entries, one row a vertex."""

    offsets: Array  # int64
    hubs: Array  # uint32
    distances: Array  # int32 where that loses nothing, else float64

    def head(self, count: int) -> "Bunches":
        """Return a copy of the first `count` rows."""
        return Bunches(*(column.copy() for column in self.part(0, count)))

    def part(self, first: int, stop: int) -> "Bunches":
        """Return the rows from `first` up to `stop`, whose entries are views of these."""
        entries = slice(self.offsets[first], self.offsets[stop])
        return Bunches(
            self.offsets[first : stop + 1] - entries.start, self.hubs[entries], self.distances[entries]
        )


def stacked(parts: list[Bunches]) -> Bunches:
    """Return the rows of all parts, one part after the other."""
    offsets, hubs, distances = zip(*parts, strict=True)
    sizes = np.concatenate([np.diff(part) for part in offsets])
    return Bunches(offsets_of(sizes), np.concatenate(hubs), np.concatenate(distances))


class Shortcuts(NamedTuple):
    """Arcs that each stand for two others, edges or shortcuts: from the source to the middle, and on to the target."""

    sources: Array
    targets: Array
    weights: Array
    middles: Array

    @classmethod
    def none(cls) -> "Shortcuts":
        """Return no shortcuts, in arrays of the usual types."""
        return cls(np.empty(0, np.uint32), np.empty(0, np.uint32), np.empty(0), np.empty(0, np.uint32))


# Stands for infinity among int32 distances. Stored ones are below half of it, so sums of two stay below it.
FAR = 2**31 - 1


def unreached(count: int, dtype: np.dtype[Any]) -> Array:
    """Return an array of infinite distances, which in integers are FAR."""
    return np.full(count, np.inf if dtype.kind == "f" else FAR, dtype)


def line_aligned(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Return an uninitialised array that starts where a cache line does."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    buffer = np.empty(size + _CACHE_LINE, np.uint8)
    start = -buffer.ctypes.data % _CACHE_LINE
    return buffer[start : start + size].view(dtype).reshape(shape)


def offsets_of(sizes: Array) -> Array:
    """Return where each of some rows starts, given their sizes, and then where the last one ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def inverse(permutation: Array) -> Array:
    """Return the inverse of a permutation, as uint32: the place at which it holds each number."""
    result = np.empty(len(permutation), np.uint32)
    result[permutation] = np.arange(len(permutation), dtype=np.uint32)
    return result


def ranges(starts: Array, sizes: Array) -> Array:
    """Return the concatenation of range(start, start + size) for each pair.

    >>> ranges(np.array([5, 0]), np.array([2, 3])).tolist()
    [5, 6, 0, 1, 2]
    """
    offsets = offsets_of(sizes)
    return np.repeat(starts - offsets[:-1], sizes) + np.arange(offsets[-1])
