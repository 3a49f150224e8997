"""Compact labels outside the core: each vertex's entries for the ancestors that are outside too, and its exits."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.methods.cut.sweep import Sweep, differs, has_new_inputs, is_too_long, overflows, start_label
from ado_duck.shapes.cut.entries import Side, lower_label
from ado_duck.shapes.cut.tree import Tree


class _Exits(NamedTuple):
    """The exits of a run of vertices, as they are found."""

    first_vertex: int
    offsets: Array  # by vertex, counted from the first
    vertices: Array
    distances: Array


class _Candidates(NamedTuple):
    """The core vertices that one vertex's arcs reach without passing another, by depth."""

    distances: Array  # infinite between vertices
    vertices: Array
    arcs: Array  # that lead straight there and are the best way, or -1
    depths: Array  # those that have a candidate, descending


def skipped_entries(tree: Tree, least_subtree: int) -> Array:
    """Return the number of each vertex's ancestors in the core, or 0 if it is in the core itself.

    The core has the vertices whose subtrees have at least so many vertices. The others form small subtrees.
    """
    is_core = tree.has_subtree_of(least_subtree)
    parent = np.where(tree.top == np.arange(len(is_core)), tree.above, np.arange(len(is_core)) - 1)
    # The vertices of a small subtree follow its root.
    roots = np.where(~is_core & ((parent < 0) | is_core[parent]), np.arange(len(is_core)), 0)
    return np.where(is_core, 0, tree.depth[np.maximum.accumulate(roots)]).astype(np.int32)


def fill_outside_core(sweep: Sweep, branch: Array, counts: Array) -> tuple[Array, Array] | None:
    """Fill a branch's labels that are not whole, and write each vertex's number of exits in `counts`.

    Returns those exits and their distances, or None if int32 is too small. The core must be filled already.
    """
    side, dtype = sweep.new, sweep.new.distances.dtype
    first, stop = (branch[0], branch[-1] + 1) if len(branch) else (0, 0)
    skipped = side.skipped[first:stop]
    # No vertex has more exits than ancestors in the core, and pages that are never written cost nothing.
    room, height = skipped.sum(dtype=np.int64), skipped.max(initial=0)
    exits = _Exits(
        int(first), np.zeros(stop - first + 1, np.int64), np.empty(room, np.uint32), np.empty(room, dtype)
    )
    candidates = _Candidates(np.full(height, np.inf), *np.empty((3, height), np.int64))
    if not _fill_outside_core(sweep, candidates, exits):
        return None
    counts[first:stop] = np.diff(exits.offsets)
    return exits.vertices[: exits.offsets[-1]].copy(), exits.distances[: exits.offsets[-1]].copy()


@kernel
def _fill_outside_core(sweep: Sweep, candidates: _Candidates, exits: _Exits) -> bool:
    side, old = sweep.new, sweep.old
    for i in range(len(exits.offsets) - 1):
        vertex, first = exits.first_vertex + i, exits.offsets[i]
        old_first, old_stop = old.exit_offsets[vertex], old.exit_offsets[vertex + 1]
        if side.skipped[vertex] == 0 or not has_new_inputs(sweep, vertex):
            exits.offsets[i + 1] = first + (old_stop - old_first)
            for at in range(old_stop - old_first):
                exits.vertices[first + at] = old.exits[old_first + at]
                exits.distances[first + at] = old.exit_distances[old_first + at]
            continue
        label = side.distances[side.offsets[vertex] : side.offsets[vertex + 1]]
        count = _follow_arcs(sweep, vertex, label, exits, candidates)
        if count < 0 or overflows(label):
            return False
        stop = exits.offsets[i + 1] = _keep_needed(side, sweep.is_used, candidates, count, exits, first)
        if stop < 0:
            return False
        sweep.has_changed[vertex] = (
            stop - first != old_stop - old_first
            or differs(label, old.distances[side.offsets[vertex] :])
            or differs(exits.vertices[first:stop], old.exits[old_first:])
            or differs(exits.distances[first:stop], old.exit_distances[old_first:])
        )
    return True


@inlined
def _follow_arcs(sweep: Sweep, vertex: int, label: Array, exits: _Exits, candidates: _Candidates) -> int:
    """Fill a vertex's own entries, and gather its candidates. Returns their number, or -1 if int32 is too small."""
    hierarchy, side, count = sweep.hierarchy, sweep.new, 0
    start_label(label, side.no_way)
    # The lowest targets come first, so an arc can be skipped if they lead to its target as soon.
    for arc in range(hierarchy.offsets[vertex + 1] - 1, hierarchy.offsets[vertex] - 1, -1):
        weight, target = sweep.scale * sweep.weights[arc], np.int64(hierarchy.targets[arc])
        if is_too_long(label, weight):
            return -1
        sweep.is_used[arc] = False
        if side.skipped[target] == 0:
            count = _offer(side, candidates, count, target, weight, arc)
        elif weight < label[hierarchy.depths[arc] - side.skipped[vertex]]:
            sweep.is_used[arc] = True
            onward = side.distances[side.offsets[target] : side.offsets[target + 1]]
            lower_label(label, onward, label.dtype.type(weight))
            row = target - exits.first_vertex
            for at in range(exits.offsets[row], exits.offsets[row + 1]):
                count = _offer(
                    side, candidates, count, np.int64(exits.vertices[at]), weight + exits.distances[at], -1
                )
    return count


@inlined
def _offer(side: Side, candidates: _Candidates, count: int, vertex: Any, distance: float, arc: int) -> int:
    """Note a way to a core vertex, given the number of candidates so far. Returns their new number."""
    depth = side.offsets[vertex + 1] - side.offsets[vertex] - 1
    if not distance < candidates.distances[depth]:
        return count
    if candidates.distances[depth] == np.inf:
        place, count = count, count + 1
        while place > 0 and candidates.depths[place - 1] < depth:
            candidates.depths[place] = candidates.depths[place - 1]
            place -= 1
        candidates.depths[place] = depth
    candidates.distances[depth], candidates.vertices[depth], candidates.arcs[depth] = distance, vertex, arc
    return count


@inlined
def _keep_needed(
    side: Side, is_used: Array, candidates: _Candidates, count: int, exits: _Exits, first: int
) -> int:
    """Write the candidates that no lower exit leads to as soon, from `first` on, and forget all.

    Returns where they end, or -1 if int32 is too small.
    """
    stop = first
    for depth in candidates.depths[:count]:
        distance, is_needed = candidates.distances[depth], True
        candidates.distances[depth] = np.inf
        if is_too_long(side.distances, distance):
            return -1
        for at in range(first, stop):
            is_needed &= (
                distance
                < float(exits.distances[at]) + side.distances[side.offsets[exits.vertices[at]] + depth]
            )
        if is_needed:
            exits.vertices[stop], exits.distances[stop] = candidates.vertices[depth], distance
            stop += 1
            if candidates.arcs[depth] >= 0:
                is_used[candidates.arcs[depth]] = True
    return stop
