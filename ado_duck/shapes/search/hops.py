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
    SPELL,
    Index,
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
        queues, parents = np.empty((2, 2, n + 1), np.uint32)
        states = np.zeros((10, 4), np.int64)[4:6]  # padded, so that threads share no cache line
        return cls(np.zeros(n, np.uint8), queues, parents, states)


@kernel
def answer(
    index: Index, question: int, sources: Array, targets: Array, scratch: Scratch, out: Array, paths: Array
) -> tuple[int, int, int]:
    """For a spell, or until `paths` may not hold another. Returns the pairs done, vertices written, and work.

    A vertex number of -1 gives NaN. For PATH, the answer to a pair with a path is the number of its vertices.
    """
    count, written, work = index.to_landmarks.shape[1], 0, 0
    for i in range(len(out)):
        if work > SPELL or (question == PATH and written + len(scratch.marks) > len(paths)):
            return i, written, work
        if i + 1 < len(out):
            _fetch(index, index.out, index.to_landmarks, sources[i + 1])
            _fetch(index, index.back, index.from_landmarks, targets[i + 1])
        u, v = int(sources[i]), int(targets[i])
        work += count
        if min(u, v) < 0 or is_cut_off(index, u, v):
            out[i] = np.nan if min(u, v) < 0 else np.inf
            continue
        # A way through a landmark may take the very edge that a detour must not.
        asked = DISTANCE if question == DETOUR and not has_arc(index, u, v) else question
        hops = _through_landmarks(index, u, v) if asked == DISTANCE else _UNBOUNDED
        left_out = count if hops < _UNBOUNDED else 0
        if u == v:
            hops, scratch.states[0, _MET], scratch.states[1, _MET] = 0, u, u
        elif min(u, v) >= left_out:
            hops, spent = _search(index, asked, u, v, hops, left_out, scratch)
            work += spent
        out[i] = hops if hops < _UNBOUNDED else np.inf
        if question == PATH and hops < _UNBOUNDED:
            met = scratch.states[:, _MET]
            out[i] = size = trace(scratch.parents, u, met[0], met[1], v, paths[written:])
            written += size
    return len(out), written, work


@inlined
def _fetch(index: Index, arcs: Adjacency, landmarks: Array, vertex: int) -> None:
    prefetch(arcs.offsets, vertex)
    prefetch(index.ranks, 2 * vertex)
    prefetch(landmarks, vertex * landmarks.shape[1])
    prefetch(landmarks, (vertex + 1) * landmarks.shape[1] - 1)


@inlined
def _through_landmarks(index: Index, u: int, v: int) -> int:
    near, far, least = index.to_landmarks[u], index.from_landmarks[v], np.int16(MANY_HOPS)
    for i in range(len(near)):
        least = min(least, np.int16(near[i] + far[i]))
    return int(least) if least < MANY_HOPS else _UNBOUNDED


@inlined
def _search(
    index: Index, question: int, u: int, v: int, bound: int, left_out: int, scratch: Scratch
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
        has_met, spent = _grow(index.ranks, arcs, question, u, v, side, hops + 1 == bound, scratch)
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
    ranks: Array, arcs: Adjacency, question: int, u: int, v: int, side: int, is_last: bool, scratch: Scratch
) -> tuple[bool, int]:
    """One more level. Returns whether it met the other side, and the work. The last level need not be kept."""
    marks, queue, parents, state = (
        scratch.marks,
        scratch.queues[side],
        scratch.parents[side],
        scratch.states[side],
    )
    own, other, other_end = 1 + side, 2 - side, u if side else v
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
        barred = other_end if question == DETOUR and at == 0 else -1
        work += 1 + len(row)
        if is_last:
            for arc in range(len(row)):
                if marks[row[arc]] == other:
                    met = int(row[arc])
                    break
        else:
            for arc in range(len(row)):
                target = row[arc]
                mark = marks[target]
                if mark == other:
                    if target == barred:
                        continue
                    met = int(target)
                    break
                if question == PATH and mark == 0:
                    parents[target] = vertex
                marks[target], queue[np.uint64(tail)] = mark | own, target  # without a branch to mispredict
                tail += mark == 0
        if met >= 0:
            state[_MET], scratch.states[1 - side, _MET] = vertex, met
            break
    state[_HEAD], state[_TAIL] = stop, tail
    return met >= 0, work
