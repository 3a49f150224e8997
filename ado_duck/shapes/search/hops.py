"""Breadth-first search from both ends, bounded by the landmarks and without them (Farhan et al., 2019)."""

from typing import NamedTuple, Self

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined, kernel, prefetch
from ado_duck.shapes.search import MANY_HOPS
from ado_duck.shapes.search.index import (
    DETOUR,
    DISTANCE,
    PATH,
    ROUND_OF_WORK,
    SearchIndex,
    has_arc,
    is_astray,
    is_cut_off,
    trace,
)

_HEAD, _TAIL, _COST, _MET = range(4)
_LEFT_OUT = 3  # a mark; the sides' are 1 and 2
_UNBOUNDED = 2**31
_SAMPLE = 32  # vertices of a level, whose arcs stand for those of all
_AHEAD = 6


class Scratch(NamedTuple):
    """One thread's space. All but `marks` have a row for each side."""

    marks: Array  # 0 between searches
    queues: Array
    parents: Array
    states: Array  # the last level is from _HEAD to _TAIL in the queue

    @classmethod
    def of(cls, n: int) -> Self:
        """The space for a graph of n vertices."""
        queues, parents = np.empty((2, 2, n + 1), np.uint32)
        states = np.zeros((10, 4), np.int64)[4:6]  # padded, so that threads share no cache line
        return cls(np.zeros(n, np.uint8), queues, parents, states)


@kernel
def answer(
    index: SearchIndex,
    question: int,
    sources: Array,
    targets: Array,
    scratch: Scratch,
    out: Array,
    paths: Array,
) -> tuple[int, int, int]:
    """Answer pairs for a round of work, or until `paths` may not hold another.

    Returns the pairs done, the vertices written, and the work. A vertex number of -1 gives NaN. For PATH, the
    answer to a pair with a path is the number of its vertices.
    """
    count, written, work = index.to_landmarks.shape[1], 0, 0
    for i in range(len(out)):
        if work > ROUND_OF_WORK or (question == PATH and written + len(scratch.marks) > len(paths)):
            return i, written, work
        if i + 1 < len(out):
            _fetch(index, index.out, index.to_landmarks, sources[i + 1])
            _fetch(index, index.back, index.from_landmarks, targets[i + 1])
        u, v = int(sources[i]), int(targets[i])
        work += count
        if min(u, v) < 0 or is_cut_off(index, u, v):
            out[i] = np.nan if min(u, v) < 0 else np.inf
            continue
        hops, spent = _hops_between(index, question, u, v, scratch)
        work += spent
        out[i] = hops if hops < _UNBOUNDED else np.inf
        if question == PATH and hops < _UNBOUNDED:
            met = scratch.states[:, _MET]
            out[i] = size = trace(scratch.parents, u, met[0], met[1], v, paths[written:])
            written += size
    return len(out), written, work


@inlined
def _hops_between(index: SearchIndex, question: int, u: int, v: int, scratch: Scratch) -> tuple[int, int]:
    """The hops from u to v, and the work of finding them."""
    if u == v:
        scratch.states[0, _MET] = scratch.states[1, _MET] = u
        return 0, 0
    # A way through a landmark may take the very edge that a detour must not.
    asked = DISTANCE if question == DETOUR and not has_arc(index, u, v) else question
    bound = _through_landmarks(index, u, v) if asked == DISTANCE else _UNBOUNDED
    left_out = index.to_landmarks.shape[1] if bound < _UNBOUNDED else 0
    if min(u, v) < left_out:
        return bound, 0
    return _search(index, asked, u, v, bound, left_out, scratch)


@inlined
def _fetch(index: SearchIndex, arcs: Adjacency, landmarks: Array, vertex: int) -> None:
    """Start loading what a search from this vertex reads first."""
    prefetch(arcs.offsets, vertex)
    prefetch(index.ranks, 2 * vertex)
    prefetch(landmarks, vertex * landmarks.shape[1])
    prefetch(landmarks, (vertex + 1) * landmarks.shape[1] - 1)


@inlined
def _through_landmarks(index: SearchIndex, u: int, v: int) -> int:
    """The hops of the best way through a landmark, if they are few enough to be exact."""
    near, far, least = index.to_landmarks[u], index.from_landmarks[v], np.int16(MANY_HOPS)
    for i in range(len(near)):
        least = min(least, np.int16(near[i] + far[i]))
    return int(least) if least < MANY_HOPS else _UNBOUNDED


@inlined
def _search(
    index: SearchIndex, question: int, u: int, v: int, bound: int, left_out: int, scratch: Scratch
) -> tuple[int, int]:
    """The least of `bound` and the hops of a path without the first `left_out` vertices; and the work."""
    marks, queues, _, states = scratch
    for landmark in range(left_out):
        marks[landmark] = _LEFT_OUT
    for side in range(2):
        end = v if side else u
        marks[end], queues[side, 0], states[side, _HEAD], states[side, _TAIL] = 1 + side, end, 0, 1
        states[side, _COST] = _cost(index.back if side else index.out, queues[side], 0, 1)
    hops, work = 1, 0  # of a path that the next level would find
    while hops < bound:
        side = int(states[1, _COST] < states[0, _COST])
        arcs = index.back if side else index.out
        has_met, spent = _grow(index.ranks, arcs, question, (u, v), side, hops + 1 == bound, scratch)
        work += spent
        if has_met:
            bound = hops
        elif states[side, _HEAD] == states[side, _TAIL]:
            break
        else:
            states[side, _COST] = _cost(arcs, queues[side], states[side, _HEAD], states[side, _TAIL])
            hops += 1
    for side in range(2):
        queue = queues[side]
        for at in range(states[side, _TAIL]):
            marks[queue[at]] = 0
    for landmark in range(left_out):
        marks[landmark] = 0
    return bound, work


@inlined
def _cost(arcs: Adjacency, queue: Array, head: int, tail: int) -> float:
    """About how large a side would be after its next level."""
    sample, total = queue[head : min(tail, head + _SAMPLE)], 0
    for at in range(len(sample)):
        prefetch(arcs.targets, arcs.offsets[sample[at]])
        total += arcs.offsets[sample[at] + 1] - arcs.offsets[sample[at]]
    return tail + total * ((tail - head) / len(sample))


@inlined
def _grow(
    ranks: Array,
    arcs: Adjacency,
    question: int,
    ends: tuple[int, int],
    side: int,
    is_last: bool,
    scratch: Scratch,
) -> tuple[bool, int]:
    """Add a level to one side. Returns whether it met the other, and the work. The last level need not be kept."""
    (u, v), queue, state = ends, scratch.queues[side], scratch.states[side]
    stop = tail = state[_TAIL]
    met, work = -1, 0
    for at in range(state[_HEAD], stop):
        if at + 2 * _AHEAD < stop:
            prefetch(arcs.offsets, queue[at + 2 * _AHEAD])
        if at + _AHEAD < stop:
            prefetch(arcs.targets, arcs.offsets[queue[at + _AHEAD]])
        vertex = queue[at]
        if is_astray(ranks, u, vertex, v):
            continue
        row = arcs.targets[arcs.offsets[vertex] : arcs.offsets[vertex + 1]]
        work += 1 + len(row)
        if is_last:
            met = _first_marked(row, scratch.marks, 2 - side)
        else:
            barred = (u if side else v) if question == DETOUR and at == 0 else -1
            met, tail = _enqueue(row, vertex, barred, question == PATH, side, tail, scratch)
        if met >= 0:
            state[_MET], scratch.states[1 - side, _MET] = vertex, met
            break
    state[_HEAD], state[_TAIL] = stop, tail
    return met >= 0, work


@inlined
def _first_marked(row: Array, marks: Array, mark: int) -> int:
    for arc in range(len(row)):
        if marks[row[arc]] == mark:
            return int(row[arc])
    return -1


@inlined
def _enqueue(
    row: Array, vertex: int, barred: int, keeps_parents: bool, side: int, tail: int, scratch: Scratch
) -> tuple[int, int]:
    """Queue a vertex's new neighbours. Returns the first that the other side has reached or -1, and the new tail."""
    marks, queue, parents = scratch.marks, scratch.queues[side], scratch.parents[side]
    own, other = 1 + side, 2 - side
    for arc in range(len(row)):
        target = row[arc]
        mark = marks[target]
        if mark == other:
            if target == barred:
                continue
            return int(target), tail
        if keeps_parents and mark == 0:
            parents[target] = vertex
        # Writing in any case leaves no branch to mispredict.
        marks[target], queue[np.uint64(tail)] = mark | own, target
        tail += mark == 0
    return -1, tail
