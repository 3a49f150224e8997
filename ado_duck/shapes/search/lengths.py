"""Dijkstra's search from both ends, which leaves out the arcs that are too long to beat a way through a landmark."""

from typing import Any, NamedTuple, Self

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel, prefetch
from ado_duck.shapes.search.front import (
    ARC_WORK,
    SETTLED,
    WAITING,
    WORK,
    Front,
    clear,
    is_less,
    offer,
    plus,
    settle,
)
from ado_duck.shapes.search.index import (
    DETOUR,
    PATH,
    ROUND_OF_WORK,
    SearchIndex,
    has_arc,
    is_astray,
    is_cut_off,
    trace,
)

# A landmark's distances were rounded at each arc, but fall short by less than this factor.
_SLACK = 1 + 1e-6


class Scratch(NamedTuple):
    """One thread's space."""

    forward: Front
    backward: Front
    parents: Array  # [side, vertex]

    @classmethod
    def of(cls, n: int) -> Self:
        """The space for a graph of n vertices."""
        return cls(Front.of(n), Front.of(n), np.empty((2, n), np.uint32))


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
    """Answer pairs as `hops.answer` does, in a graph with weights."""
    forward, backward, parents = scratch
    written = work = 0
    for i in range(len(out)):
        if work > ROUND_OF_WORK or (question == PATH and written + parents.size > len(paths)):
            return i, written, work
        u, v = int(sources[i]), int(targets[i])
        if min(u, v) < 0 or is_cut_off(index, u, v):
            out[i] = np.nan if min(u, v) < 0 else np.inf
            continue
        # A way through a landmark may take the very edge that a detour must not.
        is_detour, bound = question == DETOUR and has_arc(index, u, v), np.inf
        for landmark in range(0 if is_detour else index.to_landmarks.shape[1]):
            bound = min(bound, index.to_landmarks[u, landmark] + index.from_landmarks[v, landmark])
        forward.counts[WORK] = backward.counts[WORK] = 0
        out[i], met = _search(index, is_detour, u, v, bound, scratch)
        work += 1 + forward.counts[WORK] + backward.counts[WORK]
        if question == PATH and met >= 0:
            out[i] = size = trace(parents, u, met, met, v, paths[written:])
            written += size
    return len(out), written, work


@inlined
def _search(
    index: SearchIndex, is_detour: bool, u: int, v: int, bound: float, scratch: Scratch
) -> tuple[float, Any]:
    """The distance, which is known to be within `bound`, and the vertex where the sides meet, or -1."""
    forward, backward = scratch.forward, scratch.backward
    best, best_rest, met = (0.0, 0.0, np.int64(u)) if u == v else (np.inf, 0.0, np.int64(-1))
    for side in range(2):
        offer(backward if side else forward, v if side else u, 0.0, 0.0)
    while forward.counts[WAITING] and backward.counts[WAITING]:
        least, rest = plus(forward.keys[0, 0], forward.keys[0, 1], backward.keys[0, 0], backward.keys[0, 1])
        if not is_less(least, rest, best, best_rest):
            break
        best, best_rest, met = _scan_next(index, is_detour, (u, v), bound, (best, best_rest, met), scratch)
    for side in range(2):
        clear(backward if side else forward)
    return best, met


@inlined
def _scan_next(
    index: SearchIndex,
    is_detour: bool,
    ends: tuple[int, int],
    bound: float,
    so_far: tuple[float, float, Any],
    scratch: Scratch,
) -> tuple[float, float, Any]:
    """Settle a vertex of the smaller side, and return the best way so far: its length, its rest and where it meets."""
    (u, v), (best, best_rest, met), (forward, backward, parents) = ends, so_far, scratch
    side = int(_size(backward) < _size(forward))
    own, other, arcs = (backward, forward, index.back) if side else (forward, backward, index.out)
    vertex = settle(own)
    prefetch(arcs.targets, arcs.offsets[own.heap[0]])
    prefetch(arcs.weights, arcs.offsets[own.heap[0]])
    if is_astray(index.ranks, u, vertex, v):
        return so_far
    barred = (u if side else v) if is_detour and own.counts[SETTLED] == 1 else -1
    # Beyond this an arc could only help by leading to where the other side has been, which took it then.
    room = min(best, bound) * _SLACK - other.keys[0, 0]
    for arc in range(arcs.offsets[vertex], arcs.offsets[vertex + 1]):
        target = arcs.targets[arc]
        length, rest = plus(own.distance[vertex], own.rest[vertex], arcs.weights[arc], 0.0)
        if length > room:
            break
        own.counts[WORK] += ARC_WORK
        if target != barred and offer(own, target, length, rest):
            parents[side, target] = vertex
            if other.distance[target] < np.inf:
                length, rest = plus(length, rest, other.distance[target], other.rest[target])
                if is_less(length, rest, best, best_rest):
                    best, best_rest, met = length, rest, np.int64(target)
    return best, best_rest, met


@inlined
def _size(front: Front) -> int:
    return front.counts[SETTLED] + front.counts[WAITING]
