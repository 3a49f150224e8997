"""Paths that follow labels. sql/shapes/hub_labels.sql does the same in `legs`.

An entry (v, hub, d) was made from an entry (w, hub, d') and an arc from v to w of at most d - d', an edge or a
shortcut. So the way to a hub needs no stored parents. Where weights are zero, or vanish in rounding, d does
not fall at each step, and the walk is a depth-first search that visits no vertex twice.
"""

import functools
from typing import NamedTuple, Self

import numpy as np

from ado_duck.core.arrays import Adjacency, Array, Bunches, offsets_of
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.shapes.common.network import Network, PathFinder, sorted_rows
from ado_duck.shapes.common.unpacking import Middles, Trail, add_arc, add_vertex, buffered_finder
from ado_duck.shapes.labels.distances import find_entry

_BUSY = 16  # arcs, above which a vertex's steps are remembered
_UNKNOWN, _NONE = 0, -1


class Side(NamedTuple):
    """The arcs that lead to hubs, or backwards those that come from them, and the labels that go with them."""

    arcs: Adjacency
    middles: Array  # of each arc; -1 for an edge
    first_row: int  # of these labels among the bunches


class Labels(NamedTuple):
    """Bunches, and the best two steps for each entry of a busy vertex, found when a walk first comes there."""

    bunches: Bunches
    buckets: Array  # empty where hubs ascend
    step_offsets: Array
    steps: Array  # places in the vertex's row from 1, or _NONE. Threads share them: each is unknown or final


class Ways(NamedTuple):
    """The labels, and the arcs that they lead along."""

    labels: Labels
    out: Side
    back: Side

    @classmethod
    def of(cls, network: Network, bunches: Bunches, buckets: Array) -> Self:
        """The ways through a network, with no step remembered yet."""
        out, back = (Side(arcs, middles, 0) for arcs, middles in network.sides(sorted_rows))
        degrees = out.arcs.degrees
        if network.graph.directed:
            back, degrees = back._replace(first_row=network.vertex_count), np.r_[degrees, back.arcs.degrees]
        offsets = offsets_of(2 * np.diff(bunches.offsets) * (degrees > _BUSY))
        return cls(Labels(bunches, buckets, offsets, np.zeros(offsets[-1], np.int32)), out, back)


class Walk(NamedTuple):
    """One thread's space for walks."""

    legs: Array  # [side, vertex or the arc that led to it, step]
    seen: Array  # the stamp of the last leg that visited a vertex
    stamp: Array
    to_hub: Array  # infinite between uses
    best_arcs: Array  # [hub, choice], while a busy vertex's steps are found
    best_rests: Array
    trail: Trail

    @classmethod
    def of(cls, n: int) -> Self:
        """The space for a graph of n vertices."""
        return cls(
            np.empty((2, 2, n + 1), np.int64),
            np.zeros(n, np.int64),
            np.zeros(1, np.int64),
            np.full(n, np.inf),
            np.empty((n, 2), np.int64),
            np.empty((n, 2)),
            Trail.of(n),
        )


def walking_finder(network: Network, bunches: Bunches, buckets: Array) -> PathFinder:
    """A path finder that walks from both ends to their best hub."""
    n = network.vertex_count
    write_paths = functools.partial(_follow_labels, Ways.of(network, bunches, buckets), Middles.of(network))
    return buffered_finder(write_paths, lambda: Walk.of(n), n)


@kernel
def _follow_labels(
    ways: Ways, middles: Middles, sources: Array, targets: Array, walk: Walk, sizes: Array, vertices: Array
) -> tuple[int, int]:
    """Write paths as `buffered_finder` asks."""
    labels, out, back = ways
    count = 0
    for i in range(len(sizes)):
        if count + len(walk.seen) > len(vertices):
            return i, count
        sizes[i] = 0
        hub = best_hub(labels.bunches, sources[i], back.first_row + targets[i], walk.to_hub)
        if hub < 0:
            continue
        up = down = 0
        for which in range(2):  # In a loop, the walk is compiled only once.
            side, end = (out, sources[i]) if which == 0 else (back, targets[i])
            up, down = down, _leg(labels, side, end, hub, walk, walk.legs[which])
        if up == 0 or down == 0:
            continue
        path = vertices[count:]
        size = add_vertex(walk.trail, path, 0, sources[i])
        for step in range(1, up + down - 1):
            if step < up:
                to, middle = walk.legs[0, 0, step], out.middles[walk.legs[0, 1, step]]
            else:
                at = up + down - 1 - step
                to, middle = walk.legs[1, 0, at - 1], back.middles[walk.legs[1, 1, at]]
            size = add_arc(middles, walk.trail, path, size, to, middle)
        sizes[i] = size
        count += size
    return len(sizes), count


@inlined
def best_hub(bunches: Bunches, row: int, other: int, to_hub: Array) -> int:
    """The hub with the least sum in two rows of bunches, the lowest of a tie; -1 if they share none."""
    for entry in range(bunches.offsets[row], bunches.offsets[row + 1]):
        to_hub[bunches.hubs[entry]] = bunches.distances[entry]
    best, least = -1, np.inf
    for entry in range(bunches.offsets[other], bunches.offsets[other + 1]):
        hub = np.int64(bunches.hubs[entry])
        length = to_hub[hub] + bunches.distances[entry]
        if length < least or (length == least and hub < best):
            best, least = int(hub), length
    for entry in range(bunches.offsets[row], bunches.offsets[row + 1]):
        to_hub[bunches.hubs[entry]] = np.inf
    return best


@inlined
def _leg(labels: Labels, side: Side, end: int, hub: int, walk: Walk, leg: Array) -> int:
    """Write the steps from an end to the hub, each to the vertex that is left with least. Returns their number."""
    walk.stamp[0] += 1
    leg[0, 0], leg[1, 1], walk.seen[end], height = end, -1, walk.stamp[0], 1
    while height > 0 and leg[0, height - 1] != hub:
        arc = next_arc(labels, side, leg[0, height - 1], hub, leg[1, height], walk)
        if arc < 0:
            height -= 1
            continue
        leg[0, height], leg[1, height], leg[1, height + 1] = side.arcs.targets[arc], arc, -1
        walk.seen[side.arcs.targets[arc]] = walk.stamp[0]
        height += 1
    return height


@inlined
def next_arc(labels: Labels, side: Side, vertex: int, hub: int, tried: int, walk: Walk) -> int:
    """The best arc to a vertex not yet seen, or -1. `tried` is the last one from here that led nowhere, or -1."""
    arcs, row = side.arcs, side.first_row + vertex
    entry = find_entry(labels.bunches, labels.buckets, row, hub)
    if entry < 0:
        return -1
    if arcs.offsets[vertex + 1] - arcs.offsets[vertex] > _BUSY and tried < 0:
        steps = labels.step_offsets[row] + 2 * (entry - labels.bunches.offsets[row])
        for at in range(steps, steps + 2):
            if labels.steps[at] == _UNKNOWN:
                _remember_steps(labels, side, vertex, walk)
            if labels.steps[at] == _NONE:
                return -1
            tried = arcs.offsets[vertex] + labels.steps[at] - 1
            if walk.seen[arcs.targets[tried]] != walk.stamp[0]:
                return tried
    return _scan_arcs(labels, side, vertex, entry, tried, walk)


@inlined
def _scan_arcs(labels: Labels, side: Side, vertex: int, entry: int, tried: int, walk: Walk) -> int:
    """As `next_arc`, by a look at each arc. `entry` is the vertex's own for the hub.

    Steps are taken in the order of (rest, arc), so the next that ties with the last is the best.
    """
    arcs, hub = side.arcs, labels.bunches.hubs[entry]
    first, stop = arcs.offsets[vertex], arcs.offsets[vertex + 1]
    left, best, least = float(labels.bunches.distances[entry]), -1, np.inf
    floor = -1.0 if tried < 0 else _rest(labels, side, arcs.targets[tried], hub)
    arc = max(tried, first - 1)
    for _ in range(first, stop):
        arc = arc + 1 if arc + 1 < stop else first
        if walk.seen[arcs.targets[arc]] == walk.stamp[0] or arcs.weights[arc] > left:
            continue
        rest = _rest(labels, side, arcs.targets[arc], hub)
        if arcs.weights[arc] + rest <= left and (rest < least or (rest == least and arc < best)):
            best, least = arc, rest
            if rest == floor and arc > tried:
                break
    return best


@inlined
def _rest(labels: Labels, side: Side, vertex: int, hub: int) -> float:
    """The distance between a vertex and a hub, or infinity if its label lacks the hub."""
    entry = find_entry(labels.bunches, labels.buckets, side.first_row + vertex, hub)
    return np.inf if entry < 0 else float(labels.bunches.distances[entry])


@inlined
def _remember_steps(labels: Labels, side: Side, vertex: int, walk: Walk) -> None:
    """Find a busy vertex's best two steps to all of its hubs, in one pass over its neighbours' bunches."""
    offsets, hubs, distances = labels.bunches
    arcs, row, best, rests = side.arcs, side.first_row + vertex, walk.best_arcs, walk.best_rests
    for entry in range(offsets[row], offsets[row + 1]):
        walk.to_hub[hubs[entry]] = distances[entry]
        for choice in range(2):
            best[hubs[entry], choice], rests[hubs[entry], choice] = _NONE, np.inf
    for arc in range(arcs.offsets[vertex], arcs.offsets[vertex + 1]):
        target, place = np.int64(arcs.targets[arc]), arc - arcs.offsets[vertex] + 1
        onward = arcs.offsets[target]
        is_dead_end = arcs.offsets[target + 1] == onward + 1 and arcs.targets[onward] == vertex
        for entry in range(offsets[side.first_row + target], offsets[side.first_row + target + 1]):
            hub, rest = hubs[entry], float(distances[entry])
            if not arcs.weights[arc] + rest <= walk.to_hub[hub] < np.inf or (is_dead_end and hub != target):
                continue
            if rest < rests[hub, 0]:
                best[hub, 1], rests[hub, 1] = best[hub, 0], rests[hub, 0]
                best[hub, 0], rests[hub, 0] = place, rest
            elif rest < rests[hub, 1]:
                best[hub, 1], rests[hub, 1] = place, rest
    for entry in range(offsets[row], offsets[row + 1]):
        walk.to_hub[hubs[entry]] = np.inf
        steps = labels.step_offsets[row] + 2 * (entry - offsets[row])
        for choice in range(2):
            labels.steps[steps + choice] = best[hubs[entry], choice]
