"""Sets in a searched graph: one search for each source, which goes only as far as its targets need."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Adjacency, Array, offsets_of
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.interrupts import in_rounds
from ado_duck.shapes.common.pool import Pool
from ado_duck.shapes.common.shortlist import Found, Shortlist, take_nearest
from ado_duck.shapes.common.targets import TargetList, Targets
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
from ado_duck.shapes.search.index import ROUND_OF_WORK, SearchIndex, is_cut_off


class _Places(NamedTuple):
    """Where each vertex is in the list, as compressed rows."""

    offsets: Array
    places: Array
    block_sizes: Array  # in known vertices


class _Blocks(NamedTuple):
    """The targets by block, and the graph in the direction in which they are searched for."""

    targets: Array  # [block, place]
    graph: SearchIndex
    arcs: Adjacency
    inward: bool


def is_worth_searching(index: SearchIndex, wanted: TargetList, work_of_a_pair: Callable[[], float]) -> bool:
    """Whether a search from each source pays. A few targets are found sooner pair by pair, with the same answers."""
    arcs, count = index.out, len(wanted.members)
    if not len(arcs.targets) or not count:
        return False
    if wanted.radius is not None and wanted.radius < np.inf:
        return True
    whole_search = len(arcs.targets)
    if len(arcs.weights):
        whole_search = ARC_WORK * whole_search + VERTEX_WORK * arcs.vertex_count
    return whole_search * min((wanted.k or count) / count, 1) < count * work_of_a_pair()


class BySearch(Targets):
    """Targets that each source searches for. One that comes again, for the next block, takes its search up again."""

    def __init__(self, wanted: TargetList, index: SearchIndex, fronts: Pool[Front]) -> None:
        super().__init__(wanted)
        targets, arcs = wanted.members, index.back if wanted.inward else index.out
        self._fronts, self._blocks = fronts, _Blocks(self._in_blocks(targets), index, arcs, wanted.inward)
        if wanted.radius is not None:
            known = np.flatnonzero(targets >= 0)
            self._places = _Places(
                offsets_of(np.bincount(targets[known], minlength=arcs.vertex_count)),
                known[np.argsort(targets[known], kind="stable")],
                np.count_nonzero(self._blocks.targets >= 0, axis=1),
            )

    def rows(self, sources: Array, blocks: Array) -> Array:
        out, order = np.empty((len(sources), self.width)), np.argsort(sources, kind="stable")
        sources, blocks = sources.astype(np.int32), blocks.astype(np.int64)
        with self._fronts.borrowed() as front:
            in_rounds(
                len(out), lambda first: _fill_rows(self._blocks, sources, blocks, order[first:], front, out)
            )
        return out

    def _some_closest(self, sources: Array, blocks: Array, k: int) -> Found:
        shortlist = self._shortlist(len(sources), k)
        sources, blocks = sources.astype(np.int32), blocks.astype(np.int64)
        with self._fronts.borrowed() as front:
            done, count = _find_closest(self._blocks.arcs, sources, blocks, self._places, front, shortlist)
        return self._trimmed(shortlist.found, blocks, done, count)


@inlined
def _is_time_to_return(front: Front, source: int) -> bool:
    """Whether a round of work is done, and no search that the next source could use would be lost."""
    return front.counts[WORK] > ROUND_OF_WORK and front.settled[0] != source


@kernel
def _fill_rows(wanted: _Blocks, sources: Array, blocks: Array, order: Array, front: Front, out: Array) -> int:
    """Fill the rows in `order`, for a round of work, and return how many are done."""
    targets, index, arcs, inward = wanted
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
    arcs: Adjacency, sources: Array, blocks: Array, targets: _Places, front: Front, shortlist: Shortlist
) -> tuple[int, int]:
    """As `inverted_labels.find_closest`, for a round of work."""
    found = shortlist.found
    done = count = front.counts[WORK] = 0
    while (
        done < len(sources)
        and count + shortlist.k <= len(found.places)
        and not _is_time_to_return(front, sources[done])
    ):
        size = 0
        if sources[done] >= 0:
            start(front, sources[done])
            size = _list_candidates(arcs, blocks[done], targets, front, shortlist)
        found.sizes[done] = take_nearest(shortlist, size, count)
        count += found.sizes[done]
        done += 1
    clear(front)
    return done, count


@inlined
def _list_candidates(
    arcs: Adjacency, block: int, targets: _Places, front: Front, shortlist: Shortlist
) -> int:
    """Search on until a block's k nearest targets and their ties are candidates, and return their number."""
    limit, width, size, seen = shortlist.radius, len(shortlist.best), 0, 0
    while size < targets.block_sizes[block]:
        if seen == front.counts[SETTLED]:
            if not advance(arcs, front, limit):
                break
            continue
        vertex = front.settled[seen]
        seen += 1
        if front.distance[vertex] > limit:
            break
        for at in range(targets.offsets[vertex], targets.offsets[vertex + 1]):
            place = targets.places[at] - block * width
            if 0 <= place < width:
                shortlist.best[place], shortlist.candidates[size] = front.distance[vertex], place
                size += 1
        if size >= shortlist.k:  # Only those that tie can still count.
            limit = front.distance[vertex]
    return size
