"""Sets in a searched graph: one search for each source, which goes only as far as its targets need."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Adjacency, Array, offsets_of
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.interrupts import in_spells
from ado_duck.shapes.common.inverted_labels import Found, take_closest
from ado_duck.shapes.common.targets import Targets
from ado_duck.shapes.search.front import (
    ARC_WORK,
    SETTLED,
    VERTEX_WORK,
    WORK,
    Front,
    advance,
    clear,
    is_settled,
    start,
)
from ado_duck.shapes.search.index import SPELL, Index, is_cut_off


class _Places(NamedTuple):
    """Where each vertex is in the list, as compressed rows."""

    offsets: Array
    places: Array
    block_sizes: Array  # in known vertices


def is_worth_searching(shape: Any, target_count: int, radius: float | None, k: int | None) -> bool:
    """A few targets are found sooner pair by pair, which gives the same answers."""
    arcs = shape.index.out
    if not len(arcs.targets) or not target_count:
        return False
    if radius is not None and radius < np.inf:
        return True
    whole = len(arcs.targets)
    if len(arcs.weights):
        whole = ARC_WORK * whole + VERTEX_WORK * arcs.vertex_count
    return whole * min((k or target_count) / target_count, 1) < target_count * shape.work_of_a_pair


class BySearch(Targets):
    """A source that comes several times in a row, for several blocks, takes up its search again."""

    def __init__(
        self, shape: Any, targets: Array, width: int, radius: float | None, k: int | None, inward: bool
    ) -> None:
        super().__init__(shape, targets, width, radius, k, inward)
        self._index, self._scratch = shape.index, shape.scratch
        self._arcs = shape.index.back if inward else shape.index.out
        self._blocks = self._in_blocks(targets)
        if radius is not None:
            known = np.flatnonzero(targets >= 0)
            self._places = _Places(
                offsets_of(np.bincount(targets[known], minlength=self._arcs.vertex_count)),
                known[np.argsort(targets[known], kind="stable")],
                np.count_nonzero(self._blocks >= 0, axis=1),
            )

    def rows(self, sources: Array, blocks: Array) -> Array:
        out, order = np.empty((len(sources), self.width)), np.argsort(sources, kind="stable")
        asked = self._index, self._arcs, self._inward, sources.astype(np.int32), blocks.astype(np.int64)
        with self._scratch(Front.of) as front:
            in_spells(len(out), lambda first: _fill_rows(*asked, self._blocks, order[first:], front, out))
        return out

    def _some_closest(self, sources: Array, blocks: Array, k: int) -> Found:
        found, best, reached = self._room_for(len(sources), k)
        asked = self._arcs, sources.astype(np.int32), blocks.astype(np.int64), self._places, k, self._limit
        with self._scratch(Front.of) as front:
            return self._trimmed(found, blocks, *_find_closest(*asked, front, best, reached, found))


@inlined
def _is_time_to_return(front: Front, source: int) -> bool:
    return front.counts[WORK] > SPELL and front.settled[0] != source


@kernel
def _fill_rows(
    index: Index,
    arcs: Adjacency,
    inward: bool,
    sources: Array,
    blocks: Array,
    targets: Array,
    order: Array,
    front: Front,
    out: Array,
) -> int:
    """The rows in `order`, for a spell; returns how many."""
    done = front.counts[WORK] = 0
    while done < len(order) and not _is_time_to_return(front, sources[order[done]]):
        source, block, row = sources[order[done]], targets[blocks[order[done]]], out[order[done]]
        if source >= 0:
            start(front, source)
        for place in range(len(block)):
            target, row[place] = block[place], np.inf
            if min(source, target) < 0:
                continue
            u, v = (target, source) if inward else (source, target)
            if is_settled(arcs, front, target) or not is_cut_off(index, u, v):
                while not is_settled(arcs, front, target) and advance(arcs, front, np.inf):
                    pass
                row[place] = front.distance[target]
        done += 1
    clear(front)
    return done


@kernel
def _find_closest(
    arcs: Adjacency,
    sources: Array,
    blocks: Array,
    targets: _Places,
    k: int,
    radius: float,
    front: Front,
    best: Array,
    reached: Array,
    found: Found,
) -> tuple[int, int]:
    """As inverted_labels.find_closest, for a spell."""
    done = count = front.counts[WORK] = 0
    while (
        done < len(sources)
        and count + k <= len(found.places)
        and not _is_time_to_return(front, sources[done])
    ):
        limit, size, seen = radius, 0, 0
        if sources[done] >= 0:
            start(front, sources[done])
        while sources[done] >= 0 and size < targets.block_sizes[blocks[done]]:
            if seen == front.counts[SETTLED]:
                if not advance(arcs, front, limit):
                    break
                continue
            vertex = front.settled[seen]
            seen += 1
            if front.distance[vertex] > limit:
                break
            for at in range(targets.offsets[vertex], targets.offsets[vertex + 1]):
                place = targets.places[at] - blocks[done] * len(best)
                if 0 <= place < len(best):
                    best[place], reached[size] = front.distance[vertex], place
                    size += 1
            if size >= k:  # only those that tie can still count
                limit = front.distance[vertex]
        found.sizes[done] = take_closest(reached, best, size, k, found, count)
        count += found.sizes[done]
        done += 1
    clear(front)
    return done, count
