"""The sum of `along` on a path, if possible without unpacking the path.

A path is two legs of arcs with their shortcuts unpacked, and with loops cut off. So each shortcut is summed
once, and each entry of a label gets the sum on its leg. In an exact oracle a loop weighs nothing. An edge that
could be on one counts as NaN here, and a pair that meets it is unpacked after all.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel, prefetch, word_at
from ado_duck.core.graphs.components import strong_components
from ado_duck.core.graphs.sums import running_sums
from ado_duck.oracles.edge_tables import columns
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.paths import label_walks, sides_of
from ado_duck.questions.routes import ArcIndex, Taken, steps_between
from ado_duck.shapes.cut import distances as cut
from ado_duck.shapes.cut.paths import Upward, step_up
from ado_duck.shapes.cut.tree import Tree, shared_ancestors
from ado_duck.shapes.labels.distances import find_entry
from ado_duck.shapes.labels.paths import Labels, Side, Walk, best_hub, next_arc

_WEIGHTLESS = 1e-11  # of all weights together: what could vanish in the rounding of a long path
_AHEAD = 8  # pairs
# From pairs of known vertices to their sums, or NaN. Safe on several threads.
_Sums = Callable[[Array, Array], Array]


def along_between(oracle: Loaded, sources: Array, targets: Array) -> Array:
    """NaN where there is no path."""
    is_known = (sources >= 0) & (targets >= 0)
    if (is_source := getattr(oracle.shape, "is_source", None)) is not None:
        is_known &= is_source[sources] | is_source[targets]
    sums, quick = np.full(len(sources), np.nan), oracle.derived(_without_unpacking)
    if quick is not None:
        sums[is_known] = quick(sources[is_known], targets[is_known])
    left = np.flatnonzero(is_known & np.isnan(sums))
    for first in range(0, len(left), 2048):
        some = left[first : first + 2048]
        steps = steps_between(oracle, sources[some], targets[some])
        so_far = np.r_[0, running_sums(steps.offsets, oracle.derived(Taken.of).alongs[steps.links])]
        totals = np.where(np.diff(steps.offsets), so_far[steps.offsets[1:]], 0)
        sums[some] = np.where(steps.has_path, totals, np.nan)
    return sums


def _without_unpacking(oracle: Loaded) -> _Sums | None:
    way = {"ancestors": _by_ancestors, "labels": _by_labels}.get(oracle.info["paths"])
    if way is None or oracle.info["stretch"] != 1:
        return None
    return way(oracle, getattr(oracle.shape, "inner", oracle.shape))


def _arc_sums(oracle: Loaded, sides: tuple[Any, Any]) -> tuple[Array, Array]:
    """For each arc that leads out, and for each that leads back."""
    assert oracle.network is not None
    taken, shortcuts, n = oracle.derived(Taken.of), oracle.network.shortcuts, len(oracle.ids)
    directed = bool(oracle.info["directed"])
    index = ArcIndex(
        n, shortcuts.sources, shortcuts.targets, len(taken.alongs) + np.arange(len(shortcuts.sources))
    )

    def places(sources: Array, targets: Array, may_be_shortcut: Array | bool = True) -> Array:
        ends = (
            (sources, targets) if directed else (np.minimum(sources, targets), np.maximum(sources, targets))
        )
        found = index.find(*ends)
        return np.where((found >= 0) & may_be_shortcut, found, taken.arcs.find(sources, targets))

    sums = np.r_[np.where(_may_loop(oracle), np.nan, taken.alongs), np.zeros(len(shortcuts.middles)), np.nan]
    halves = places(shortcuts.sources, shortcuts.middles), places(shortcuts.middles, shortcuts.targets)
    _add_halves(np.argsort(shortcuts.middles)[::-1].copy(), *halves, len(taken.alongs), sums)

    def of_side(side: Any, is_back: bool) -> Array:
        ends = np.repeat(np.arange(n), side.arcs.degrees), side.arcs.targets
        return sums[places(ends[is_back], ends[not is_back], side.middles >= 0)]

    out = of_side(sides[0], False)
    return out, of_side(sides[1], True) if directed else out


def _may_loop(oracle: Loaded) -> Array:
    """The links with something to sum that are on a cycle of next to no weight."""
    sources, targets, weights, alongs = columns(oracle.links, "links", "source", "target", "weight", "along")
    is_light = weights <= (weights * _WEIGHTLESS).sum()
    if not alongs[is_light].any():
        return np.zeros(len(weights), np.bool_)
    parts = strong_components(len(oracle.ids), sources[is_light], targets[is_light])
    return is_light & (alongs != 0) & (parts[sources] == parts[targets])


@kernel
def _add_halves(order: Array, firsts: Array, seconds: Array, start: int, sums: Array) -> None:
    """By descending middles, as those of a shortcut's halves are above its own."""
    for shortcut in order:
        sums[start + shortcut] = sums[firsts[shortcut]] + sums[seconds[shortcut]]


def _by_ancestors(oracle: Loaded, shape: Any) -> _Sums:
    assert oracle.network is not None
    sides, tree, sums = sides_of(oracle.network, Upward.of), shape.tree, list[Array]()
    for distances, side, of_arcs in zip(shape.arrays, sides, _arc_sums(oracle, sides), strict=False):
        if oracle.info["directed"] or not sums:
            sums.append(np.empty(tree.entries))
            _sum_legs(tree, distances, shape.arrays.no_way, side, of_arcs, sums[-1])

    def between(sources: Array, targets: Array) -> Array:
        out, plan = np.empty(len(sources)), np.empty((3, cut.BATCH), np.int64)
        _at_best_ancestor(tree, shape.arrays, sums[0], sums[-1], sources, targets, plan, out)
        return out

    return between


@kernel
def _sum_legs(tree: Tree, distances: Array, no_way: Any, side: Upward, of_arcs: Array, sums: Array) -> None:
    """Ancestors come first, so the rest of each leg is known."""
    for vertex in range(len(tree.depth)):
        first = tree.offsets[vertex]
        for depth in range(tree.depth[vertex]):
            arc = step_up(tree, distances, side, vertex, depth) if distances[first + depth] < no_way else -1
            sums[first + depth] = (
                np.nan if arc < 0 else of_arcs[arc] + sums[tree.offsets[side.arcs.targets[arc]] + depth]
            )
        sums[first + tree.depth[vertex]] = 0


@kernel
def _at_best_ancestor(
    tree: Tree,
    labels: cut.Labels,
    outward: Array,
    inward: Array,
    sources: Array,
    targets: Array,
    plan: Array,
    out: Array,
) -> None:
    """As cut.best_ancestor, and then the sums at the first ancestor that gives that answer."""
    line = 64 // labels.outward.itemsize
    for first in range(0, len(out), cut.BATCH):
        count = min(cut.BATCH, len(out) - first)
        for i in range(count):
            u, v = sources[first + i], targets[first + i]
            plan[0, i], plan[1, i], plan[2, i] = (
                tree.offsets[u],
                tree.offsets[v],
                shared_ancestors(tree, u, v),
            )
        for i in range(count):
            ahead = min(i + _AHEAD, count - 1)
            for entry in range(0, plan[2, ahead] + line - 1, line):
                prefetch(labels.outward, plan[0, ahead] + entry)
                prefetch(labels.inward, plan[1, ahead] + entry)
            near, far, depth = plan[0, i], plan[1, i], -1
            least = cut.least_sum(labels, near, far, plan[2, i])
            if least < labels.no_way:
                depth = 0
                while float(labels.outward[near + depth]) + labels.inward[far + depth] > least:
                    depth += 1
                prefetch(outward, near + depth)
                prefetch(inward, far + depth)
            plan[2, i] = depth
        for i in range(count):
            depth = plan[2, i]
            out[first + i] = np.nan if depth < 0 else outward[plan[0, i] + depth] + inward[plan[1, i] + depth]


def _by_labels(oracle: Loaded, shape: Any) -> _Sums:
    assert oracle.network is not None
    labels, out, back = label_walks(oracle.network, shape)
    known, n, idle = np.zeros(len(labels.bunches.hubs)), len(oracle.ids), list[Walk]()
    at_hubs = functools.partial(_at_best_hub, labels, out, back, *_arc_sums(oracle, (out, back)), known)

    def between(sources: Array, targets: Array) -> Array:
        try:
            walk = idle.pop()
        except IndexError:
            walk = Walk.of(n)
        sums = np.empty(len(sources))
        at_hubs(sources, targets, walk, sums)
        idle.append(walk)
        return sums

    return between


@kernel
def _at_best_hub(
    labels: Labels,
    out: Side,
    back: Side,
    of_out: Array,
    of_back: Array,
    known: Array,
    sources: Array,
    targets: Array,
    walk: Walk,
    sums: Array,
) -> None:
    for i in range(len(sums)):
        hub = best_hub(labels.bunches, sources[i], back.first_row + targets[i], walk.to_hub)
        sums[i] = np.nan if hub < 0 else 0
        for which in range(2 * (hub >= 0)):  # a loop, so that the walk is compiled once
            side, of_arcs, end = (out, of_out, sources[i]) if which == 0 else (back, of_back, targets[i])
            sums[i] += _to_hub(labels, side, of_arcs, known, end, hub, walk)


@inlined
def _to_hub(
    labels: Labels, side: Side, of_arcs: Array, known: Array, end: int, hub: int, walk: Walk
) -> float:
    """The sum on a leg, or NaN if its best steps run in a circle, which a path's walk would back out of.

    `known` has the sum of each entry that a leg has passed. Threads share it: all bits are 0 until it is final.
    """
    walk.stamp[0] += 2  # next_arc avoids the vertices with this stamp, which none gets
    leg, visited, height, total = walk.legs[0], walk.stamp[0] + 1, 0, 0.0
    vertex: Any = np.int64(end)
    while vertex != hub:
        entry = find_entry(labels.bunches, labels.buckets, side.first_row + vertex, hub)
        if entry >= 0 and word_at(known, entry) != 0:
            total = known[entry]
            break
        arc = -1 if walk.seen[vertex] == visited else next_arc(labels, side, vertex, hub, -1, walk)
        if arc < 0:
            total = np.nan
            break
        leg[0, height], leg[1, height], walk.seen[vertex] = entry, arc, visited
        vertex, height = np.int64(side.arcs.targets[arc]), height + 1
    for step in range(height - 1, -1, -1):
        total += of_arcs[leg[1, step]]
        known[leg[0, step]] = -0.0 if total == 0 else total
    return total
