"""A list of targets, made ready for the distances from many sources: all of them, or the closest."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.core.execution.interrupts import in_rounds
from ado_duck.shapes.common.shortlist import Found, Shortlist

_BUFFER = 1 << 18  # distances
_SOURCES_AT_ONCE = 2048
_FINITE = np.finfo(float).max


class TargetList(NamedTuple):
    """Some targets, and what will be asked of them: without a radius `rows`, and with one `closest`."""

    members: Array  # vertex numbers, of which -1 is unknown
    width: int  # The list is cut into blocks of so many, so that no answer is too large.
    radius: float | None = None
    k: int | None = None  # None for all within the radius
    inward: bool = False  # Distances are measured from the targets to the sources.


class Targets(ABC):
    """A list of targets that sources can be asked about, from several threads.

    An unknown vertex reaches nothing, and nor does a pair that the oracle does not answer.
    """

    def __init__(self, wanted: TargetList) -> None:
        self.width = max(min(wanted.width, len(wanted.members)), 1)
        self._inward = wanted.inward
        self._k = min(wanted.k or self.width, self.width)
        self._radius = float(min(wanted.radius or 0, _FINITE))

    @abstractmethod
    def rows(self, sources: Array, blocks: Array) -> Array:
        """For each source, the distances to its block; infinite beyond the list's end."""

    def matrix(self, sources: Array, target_count: int) -> Array:
        """The distances from each source to each target, where all targets are in one block."""
        out = np.empty((len(sources), target_count))
        step = min(1 + 16 * _BUFFER // self.width, _SOURCES_AT_ONCE)
        for first in range(0, len(sources), step):
            some = sources[first : first + step]
            out[first : first + step] = self.rows(some, np.zeros(len(some), np.int64))[:, :target_count]
        return out

    def closest(self, sources: Array, blocks: Array, k: int | None = None) -> Found:
        """For each source, the k nearest of its block within the radius, by distance and then by place."""
        parts = [Found(np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0))]

        def some(first: int) -> int:
            rows = slice(first, first + _SOURCES_AT_ONCE)
            parts.append(self._some_closest(sources[rows], blocks[rows], min(k or self._k, self.width)))
            return len(parts[-1].sizes)

        in_rounds(len(sources), some)
        return Found(*map(np.concatenate, zip(*parts, strict=True)))

    def _some_closest(self, sources: Array, blocks: Array, k: int) -> Found:
        """As `closest`, for the first few sources."""
        some = slice(1 + _BUFFER // self.width)
        rows = self.rows(sources[some], blocks[some])
        limits = np.minimum(np.partition(rows, k - 1, axis=1)[:, k - 1], self._radius)
        row, place = np.nonzero(rows <= limits[:, None])
        order = np.lexsort((rows[row, place], row))
        sizes = np.bincount(row, minlength=len(rows))
        kept = order[np.arange(len(row)) - offsets_of(sizes)[row] < k]
        row, place = row[kept], place[kept]
        return Found(
            np.minimum(sizes, k), (place + blocks[row] * self.width).astype(np.int32), rows[row, place]
        )

    def _in_blocks(self, targets: Array) -> Array:
        """The targets with a row for each block, the last filled up with -1."""
        padding = -len(targets) % self.width if len(targets) else 1
        return np.pad(targets, (0, padding), constant_values=-1).reshape(-1, self.width)

    def _shortlist(self, source_count: int, k: int) -> Shortlist:
        """Room for a kernel's answers. It may hold those of only the first few sources."""
        return Shortlist.of(k, self._radius, self.width, source_count, min(k * source_count, k + _BUFFER))

    def _trimmed(self, found: Found, blocks: Array, done: int, count: int) -> Found:
        """What a kernel wrote for its first `done` sources, by places in the whole list."""
        sizes = found.sizes[:done]
        places = found.places[:count] + np.repeat(blocks[:done] * self.width, sizes).astype(np.int32)
        return Found(sizes, places, found.distances[:count].copy())


class PairByPair(Targets):
    """Targets for a shape that has no quicker way than to answer each pair."""

    def __init__(self, wanted: TargetList, distances: Callable[[Array, Array], Array]) -> None:
        super().__init__(wanted)
        self._distances, self._blocks = distances, self._in_blocks(wanted.members)

    def rows(self, sources: Array, blocks: Array) -> Array:
        ends = np.repeat(sources, self.width), self._blocks[blocks].ravel()
        distances = self._distances(*reversed(ends)) if self._inward else self._distances(*ends)
        return np.fmin(distances, np.inf).reshape(-1, self.width)
