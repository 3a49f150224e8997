"""Targets for any shape whose answers are the least sum at a hub that two labels share."""

from collections.abc import Callable

import numpy as np

from ado_duck.core.arrays import Array, Bunches, inverse, unreached
from ado_duck.shapes.common.inverted_labels import fill_rows, find_closest, invert, with_dense_runs
from ado_duck.shapes.common.shortlist import Found
from ado_duck.shapes.common.targets import TargetList, Targets

Labels = Callable[[Array, bool], tuple[Bunches, Array]]  # as Shape.labels


class ByHub(Targets):
    """The targets' labels, listed by hub.

    A block has two groups: all its targets, and for a vertex that is no source of the oracle, those that are.
    """

    def __init__(self, wanted: TargetList, hub_count: int, labels: Labels, is_source: Array | None) -> None:
        super().__init__(wanted)
        self._labels, self._is_source = labels, is_source
        targets = wanted.members
        places = slots = np.arange(len(targets))
        if wanted.radius is None:
            # A block's targets take their slots by number, as those that share a hub then tend to be neighbours.
            places = np.lexsort((targets, places // self.width))
            slots = np.arange(self._in_blocks(targets).size)
            slots[: len(targets)] = inverse(places)
            self._slots = (slots % self.width).reshape(-1, self.width)
        places, groups = self._grouped(targets, places[targets[places] >= 0])
        bunches, rows = labels(targets[places], not self._inward)
        self._index = invert(bunches, rows, slots[places] % self.width, groups, hub_count, wanted.radius)
        if wanted.radius is None:
            self._index = with_dense_runs(self._index)

    def rows(self, sources: Array, blocks: Array) -> Array:
        best = unreached(self.width + 1, self._index.distances.dtype)
        best = best.view(np.uint32) if best.dtype == np.int32 else best
        out = np.empty((len(sources), self.width))
        bunches, rows, groups = self._labelled(sources, blocks, self.width)
        fill_rows(bunches, rows, groups, self._index, self._slots, best, out)
        return out

    def _some_closest(self, sources: Array, blocks: Array, k: int) -> Found:
        shortlist = self._shortlist(len(sources), k)
        bunches, rows, groups = self._labelled(sources, blocks, k)
        done, count = find_closest(bunches, rows, groups, self._index, shortlist)
        return self._trimmed(shortlist.found, blocks, done, count)

    def _grouped(self, targets: Array, places: Array) -> tuple[Array, Array]:
        """The places, and the group of each. That of a source comes twice, once in each of its block's groups."""
        groups = 2 * (places // self.width)
        if self._is_source is None:
            return places, groups
        again = self._is_source[targets[places]]
        places, groups = np.r_[places, places[again]], np.r_[groups, groups[again] + 1]
        order = np.argsort(groups, kind="stable")
        return places[order], groups[order]

    def _labelled(self, sources: Array, blocks: Array, k: int) -> tuple[Bunches, Array, Array]:
        """The sources' labels, the row of each or -1, and the group of targets that each is asked about."""
        groups = 2 * blocks.astype(np.int64)
        if self._is_source is not None:
            groups += ~self._is_source[sources]
        bunches, rows = self._source_labels(np.maximum(sources, 0), groups, k)
        return bunches, np.where(sources < 0, -1, rows).astype(np.int64), groups

    def _source_labels(self, sources: Array, groups: Array, k: int) -> tuple[Bunches, Array]:
        """The labels to ask with. They need only the entries that may lead to one of the k nearest targets."""
        return self._labels(sources, self._inward)
