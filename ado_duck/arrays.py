"""The array bundles that pass between the layers. Vertices are numbered from 0 and held as uint32."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class Adjacency(NamedTuple):
    """Compressed rows: the arcs of vertex v are offsets[v] up to offsets[v + 1]."""

    offsets: Array  # int64
    targets: Array  # uint32
    weights: Array  # float64
    lightest: float  # no weight is below this

    @classmethod
    def of(cls, offsets: Array, targets: Array, weights: Array) -> "Adjacency":
        return cls(offsets, targets, weights, float(weights.min(initial=np.inf)))

    @property
    def vertex_count(self) -> int:
        return len(self.offsets) - 1

    @property
    def degrees(self) -> Array:
        return np.diff(self.offsets)


class Bunches(NamedTuple):
    """Compressed rows of (hub, distance) entries, one row a vertex."""

    offsets: Array  # int64
    hubs: Array  # uint32
    distances: Array  # int32 where that loses nothing, else float64

    def head(self, count: int) -> "Bunches":
        """A copy of the first rows."""
        end = self.offsets[count]
        return Bunches(self.offsets[: count + 1].copy(), self.hubs[:end].copy(), self.distances[:end].copy())


# Stands for infinity among int32 distances. Stored ones are below half of it, so sums of two stay below it.
FAR = 2**31 - 1


def unreached(count: int, dtype: np.dtype[Any]) -> Array:
    """An array of infinite distances."""
    return np.full(count, np.inf if dtype.kind == "f" else FAR, dtype)


def offsets_of(sizes: Array) -> Array:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def inverse(permutation: Array) -> Array:
    result = np.empty(len(permutation), np.uint32)
    result[permutation] = np.arange(len(permutation), dtype=np.uint32)
    return result


def ranges(starts: Array, sizes: Array) -> Array:
    """The concatenation of range(start, start + size) for each pair.

    >>> ranges(np.array([5, 0]), np.array([2, 3])).tolist()
    [5, 6, 0, 1, 2]
    """
    offsets = offsets_of(sizes)
    return np.repeat(starts - offsets[:-1], sizes) + np.arange(offsets[-1])
