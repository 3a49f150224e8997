"""A list of targets, made ready for the distances from many sources: all of them, or the closest."""

from abc import ABC, abstractmethod
from typing import cast

import numpy as np

from ado_duck.core.arrays import Array, Bunches, inverse, offsets_of, unreached
from ado_duck.core.execution.interrupts import in_spells
from ado_duck.shapes import SHAPES
from ado_duck.shapes.common.inverted_labels import Found, fill_rows, find_closest, invert, with_dense_runs
from ado_duck.shapes.cut.tables import CutLabels
from ado_duck.shapes.restricted import Restricted
from ado_duck.shapes.shape import Shape, WithBunches

_BUFFER = 1 << 18  # distances
_SOURCES_AT_ONCE = 2048
_FINITE = np.finfo(float).max


class Targets(ABC):
    """The list is cut into blocks of `width`, so that no answer is too large. Safe on several threads.

    A vertex number of -1 is unknown. It reaches nothing, and nor does a pair that the oracle does not answer.
    """

    def __init__(
        self, shape: Shape, targets: Array, width: int, radius: float | None, k: int | None, inward: bool
    ) -> None:
        """Without a radius it is for `rows`, and with one for `closest`. `inward` measures from the targets."""
        self.width, self._inward = max(min(width, len(targets)), 1), inward
        self._shape, self._k, self._limit = (
            shape,
            min(k or self.width, self.width),
            float(min(radius or 0, _FINITE)),
        )

    @staticmethod
    def of(
        shape: Shape,
        targets: Array,
        width: int,
        radius: float | None = None,
        k: int | None = None,
        inward: bool = False,
    ) -> "Targets":
        if SHAPES[shape.name].is_searched:
            from ado_duck.shapes.search.sets import BySearch, is_worth_searching

            if is_worth_searching(shape, len(targets), radius, k):
                return BySearch(shape, targets, width, radius, k, inward)
        if isinstance(shape, CutLabels) and shape.hub_count:
            from ado_duck.shapes.cut.sets import ClosestByAncestor, RowsByAncestor

            return (RowsByAncestor if radius is None else ClosestByAncestor)(
                shape, targets, width, radius, k, inward
            )
        return (ByHub if shape.hub_count else _PairByPair)(shape, targets, width, radius, k, inward)

    @abstractmethod
    def rows(self, sources: Array, blocks: Array) -> Array:
        """For each source, the distances to its block; infinite beyond the list's end."""

    def closest(self, sources: Array, blocks: Array, k: int | None = None) -> Found:
        """For each source, the k nearest of its block within the radius, by distance and then by place."""
        parts = [Found(np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0))]

        def some(first: int) -> int:
            rows = slice(first, first + _SOURCES_AT_ONCE)
            parts.append(self._some_closest(sources[rows], blocks[rows], min(k or self._k, self.width)))
            return len(parts[-1].sizes)

        in_spells(len(sources), some)
        return Found(*map(np.concatenate, zip(*parts, strict=True)))

    def _some_closest(self, sources: Array, blocks: Array, k: int) -> Found:
        """As `closest`, for the first few sources."""
        some = slice(1 + _BUFFER // self.width)
        rows = self.rows(sources[some], blocks[some])
        limits = np.minimum(np.partition(rows, k - 1, axis=1)[:, k - 1], self._limit)
        row, place = np.nonzero(rows <= limits[:, None])
        order = np.lexsort((rows[row, place], row))
        sizes = np.bincount(row, minlength=len(rows))
        kept = order[np.arange(len(row)) - offsets_of(sizes)[row] < k]
        row, place = row[kept], place[kept]
        return Found(
            np.minimum(sizes, k), (place + blocks[row] * self.width).astype(np.int32), rows[row, place]
        )

    def _in_blocks(self, targets: Array) -> Array:
        padding = -len(targets) % self.width if len(targets) else 1
        return np.pad(targets, (0, padding), constant_values=-1).reshape(-1, self.width)

    def _room_for(self, source_count: int, k: int) -> tuple[Found, Array, Array]:
        """For a kernel's answers, and its `best` and `reached`."""
        room = min(k * source_count, k + _BUFFER)
        found = Found(np.empty(source_count, np.int64), np.empty(room, np.int32), np.empty(room))
        return found, np.full(self.width, np.inf), np.empty(self.width, np.uint32)

    def _trimmed(self, found: Found, blocks: Array, done: int, count: int) -> Found:
        """What a kernel wrote, by places in the whole list."""
        sizes = found.sizes[:done]
        places = found.places[:count] + np.repeat(blocks[:done] * self.width, sizes).astype(np.int32)
        return Found(sizes, places, found.distances[:count].copy())


def all_rows(index: Targets, sources: Array, target_count: int) -> Array:
    """For targets in one block."""
    out, step = np.empty((len(sources), target_count)), min(1 + 16 * _BUFFER // index.width, _SOURCES_AT_ONCE)
    for first in range(0, len(sources), step):
        some = sources[first : first + step]
        out[first : first + step] = index.rows(some, np.zeros(len(some), np.int64))[:, :target_count]
    return out


def distance_matrix(shape: Shape, sources: Array, targets: Array, inward: bool = False) -> Array:
    """NaN where `Shape.distances` has it."""
    out = all_rows(Targets.of(shape, targets, len(targets), inward=inward), sources, len(targets))
    out[sources < 0] = out[:, targets < 0] = np.nan
    if isinstance(shape, Restricted):
        out[np.ix_(~shape.is_source[sources], ~shape.is_source[targets])] = np.nan
    return out


class ByHub(Targets):
    """A block has two groups: all its targets, and for a vertex that is no source of the oracle, those that are."""

    def __init__(
        self, shape: Shape, targets: Array, width: int, radius: float | None, k: int | None, inward: bool
    ) -> None:
        super().__init__(shape, targets, width, radius, k, inward)
        self._is_source = shape.is_source if isinstance(shape, Restricted) else None
        places = slots = np.arange(len(targets))
        if radius is None:  # by number, as targets that share a hub then tend to be neighbours
            places = np.lexsort((targets, places // self.width))
            slots = np.pad(inverse(places), (0, -len(targets) % self.width if len(targets) else 1))
            slots[len(targets) :] = np.arange(len(targets), len(slots))
            self._slots = (slots % self.width).reshape(-1, self.width)
        places = places[targets[places] >= 0]
        groups = 2 * (places // self.width)
        if self._is_source is not None:
            again = self._is_source[targets[places]]
            places, groups = np.r_[places, places[again]], np.r_[groups, groups[again] + 1]
            order = np.argsort(groups, kind="stable")
            places, groups = places[order], groups[order]
        bunches, rows = self._target_labels(targets[places], not groups.any())
        self._index = invert(bunches, rows, slots[places] % self.width, groups, shape.hub_count, radius)
        if radius is None:
            self._index = with_dense_runs(self._index)

    def rows(self, sources: Array, blocks: Array) -> Array:
        best = unreached(self.width + 1, self._index.distances.dtype)
        best = best.view(np.uint32) if best.dtype == np.int32 else best
        out = np.empty((len(sources), self.width))
        fill_rows(*self._asking(sources, blocks, self.width), self._index, self._slots, best, out)
        return out

    def _some_closest(self, sources: Array, blocks: Array, k: int) -> Found:
        found, best, reached = self._room_for(len(sources), k)
        asked = *self._asking(sources, blocks, k), self._index, k, self._limit
        return self._trimmed(found, blocks, *find_closest(*asked, best, reached, found))

    def _target_labels(self, targets: Array, is_one_group: bool) -> tuple[Bunches, Array]:
        return cast(WithBunches, self._shape).labels(targets, not self._inward)

    def _source_labels(self, sources: Array, groups: Array, k: int) -> tuple[Bunches, Array]:
        return cast(WithBunches, self._shape).labels(sources, self._inward)

    def _asking(self, sources: Array, blocks: Array, k: int) -> tuple[Bunches, Array, Array]:
        groups = 2 * blocks.astype(np.int64)
        if self._is_source is not None:
            groups += ~self._is_source[sources]
        bunches, rows = self._source_labels(np.maximum(sources, 0), groups, k)
        return bunches, np.where(sources < 0, -1, rows).astype(np.int64), groups


class _PairByPair(Targets):
    def __init__(
        self, shape: Shape, targets: Array, width: int, radius: float | None, k: int | None, inward: bool
    ) -> None:
        super().__init__(shape, targets, width, radius, k, inward)
        self._blocks = self._in_blocks(targets)

    def rows(self, sources: Array, blocks: Array) -> Array:
        ends = np.repeat(sources, self.width), self._blocks[blocks].ravel()
        out = self._shape.distances(ends[self._inward], ends[not self._inward])
        return np.fmin(out, np.inf).reshape(-1, self.width)
