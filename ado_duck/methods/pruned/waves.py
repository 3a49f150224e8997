"""Bunches of a graph with equal weights, by 256 breadth-first searches at once, a bit for each.

Vertices are numbered by rank. A search is *blocked* at a vertex if a shortest path to it passes a more important
vertex than the search's centre, or leaves the cut. The centre is a hub of the other vertices that it reaches.
A *lane* is one search's bit, and a *wave* holds the bits that arrive at each vertex in one step.
"""

import math
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.algorithms.levels import Cut
from ado_duck.core.algorithms.sweeps import nearest_centres, surveyed
from ado_duck.core.arrays import Adjacency, Array, Bunches, line_aligned, offsets_of
from ado_duck.core.execution.compiling import inlined, kernel, trailing_zeros
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import distribute, renumbered, reversed_arcs
from ado_duck.methods.pruned.bunches import entry_bytes

_WORDS = 4  # so that what a wave holds for a vertex fills a cache line
_LANES = 64 * _WORDS
_SCRATCH_BYTES = 5 * 8 * _WORDS + 5  # for each vertex
_NARROW = 8  # a front with less than this part of the arcs makes only its neighbours due


class _Scratch(NamedTuple):
    """One thread's space. Old bits may stay in a wave, since all the neighbours have seen them."""

    waves: Array  # [parity of the step, vertex, word]: the searches that arrive, then the blocked among them
    seen: Array  # [vertex, word]
    alive: Array  # [parity of the step, word]: the searches that are not yet blocked everywhere
    is_due: Array  # marks the vertices that the next step must look at
    front: Array  # the vertices that the last step reached


class _RankedCut(NamedTuple):
    """A cut, in a graph where the vertices of higher levels have lower numbers."""

    radius: Array  # [level, vertex]
    above: Array  # the number of vertices above each level


class _Clusters(NamedTuple):
    """The entries of a batch of centres, one centre after another."""

    sizes: Array
    vertices: Array
    distances: Array


def has_equal_weights(graph: Adjacency) -> bool:
    """Return whether all arcs have one positive weight, but for the infinite ones of a mirrored graph."""
    weights = graph.weights
    return 0 < graph.lightest < np.inf and bool(np.all((weights == graph.lightest) | (weights == np.inf)))


def wave_work(graph: Adjacency, centres: Array, job: Job) -> float:
    """Estimate how many arcs and vertices the waves would scan, by a search from each of some centres."""
    n = graph.vertex_count

    def measure(first: int, stop: int, _thread: int) -> float:
        distances = nearest_centres(graph, centres[first:stop])[1]
        hops = distances[distances < np.inf] / graph.lightest
        return float((np.median(hops) + 1) * len(graph.targets) + (hops.max() + 1) * n)

    # Some batch must go the length of a chain that none of these centres reaches.
    _, in_hops = surveyed(Adjacency.of(graph.offsets, graph.targets, np.ones(len(graph.targets))))
    return math.ceil(n / _LANES) * max(job.split(len(centres), measure, most=1)) + in_hops.diameter * n


def wave_bunches(
    graph: Adjacency, order: Array, directed: bool, cut: Cut, dtype: np.dtype[Any], job: Job
) -> list[Bunches]:
    """Return each side's bunches, as `pruned_bunches` does. Entries lead to their hubs along edges, not shortcuts."""
    ranked = renumbered(graph, order)
    sides = [_without_mirrors(reversed_arcs(ranked)), _without_mirrors(ranked)] if directed else [ranked]
    n, batches = len(order), math.ceil(len(order) / _LANES)
    # Scratch space may take half the memory, since the entries are not copied until it is gone.
    room = (job.memory - job.reserved) / 2
    idle: SimpleQueue[_Scratch] = SimpleQueue()
    for _ in range(max(1, int(min(job.threads, room / (_SCRATCH_BYTES * n))))):
        idle.put(_new_scratch(n))
    entries = [0] * job.threads
    above = np.array([np.count_nonzero(cut.level > level) for level in range(len(cut.radius))])
    ranked_cut = _RankedCut(cut.radius, above)

    def grow(first: int, stop: int, thread: int) -> _Clusters:
        side, batch = divmod(first, batches)
        if thread == 0:
            job.report("growing clusters", first, len(sides) * batches)

        def admit(count: int) -> None:
            entries[thread] += count
            job.check(sum(entries) * entry_bytes(dtype))

        own = idle.get()
        try:
            return _grow_batch(
                sides[side], sides[len(sides) - 1 - side], batch * _LANES, ranked_cut, dtype, own, admit
            )
        finally:
            idle.put(own)

    grown = job.split(len(sides) * batches, grow, most=1)[::-1]
    while not idle.empty():  # Free the scratch space before the entries are copied.
        idle.get()
    return [_bunches_of_batches([grown.pop() for _ in range(batches)], n, dtype, job) for _ in sides]


def _without_mirrors(graph: Adjacency) -> Adjacency:
    """Return a mirrored graph without its arcs of infinite weight."""
    is_real = graph.weights < np.inf
    return Adjacency.of(offsets_of(is_real)[graph.offsets], graph.targets[is_real], graph.weights[is_real])


def _new_scratch(n: int) -> _Scratch:
    waves = line_aligned((2, n, 2 * _WORDS), np.int64)
    seen, alive = np.empty((n, _WORDS), np.int64), np.empty((2, _WORDS), np.int64)
    return _Scratch(waves, seen, alive, np.empty(n, np.bool_), np.empty(n, np.uint32))


def _grow_batch(
    graph: Adjacency,
    opposite: Adjacency,
    first: int,
    cut: _RankedCut,
    dtype: np.dtype[Any],
    own: _Scratch,
    admit: Callable[[int], None],
) -> _Clusters:
    """Return the clusters of one batch of centres, which starts at `first`.

    `graph` leads towards the centres, and `opposite` away from them. `admit` is told how many entries each step
    adds, and raises if they do not fit.
    """
    front_size = count = _start(first, own)
    vertices: list[Array] = []
    distance, lanes, distances = 0.0, [], []
    while count:
        admit(count)
        parity = len(vertices) & 1
        vertices.append(np.empty(count, np.uint32))
        lanes.append(np.empty(count, np.uint32))
        distances.append(np.full(count, distance, dtype))
        _list_entries(own.waves[parity], own.front[:front_size], vertices[-1], lanes[-1])
        distance += graph.lightest  # summed as a walk along the entries will
        _mark_due(opposite, own.front[:front_size], own.is_due)
        front_size, count = _advance(graph, first, distance, cut, parity, own)

    sizes = np.sum([np.bincount(part, minlength=_LANES) for part in lanes], axis=0)
    free = offsets_of(sizes)
    clusters = _Clusters(sizes, np.empty(free[-1], np.uint32), np.empty(free[-1], dtype))
    for step in zip(lanes, vertices, distances, strict=True):
        distribute(*step, free, clusters.vertices, clusters.distances)
    return clusters


def _bunches_of_batches(batches: list[_Clusters], n: int, dtype: np.dtype[Any], job: Job) -> Bunches:
    """Turn the clusters of all batches into bunches. This empties `batches` as it goes, to spare memory."""
    offsets = offsets_of(sum((np.bincount(one.vertices, minlength=n) for one in batches), np.zeros(n, int)))
    bunches = Bunches(offsets, np.empty(offsets[-1], np.uint32), np.empty(offsets[-1], dtype))
    free = offsets[:-1].copy()
    for first in range(0, n, _LANES):
        job.check()
        sizes, vertices, distances = batches.pop(0)
        hubs = np.repeat(np.arange(first, first + _LANES, dtype=np.uint32), sizes)
        distribute(vertices, hubs, distances, free, bunches.hubs, bunches.distances)
    return bunches


@kernel
def _start(first: int, own: _Scratch) -> int:
    """Begin a search at each centre of the batch, and return their number."""
    own.waves[:] = 0
    own.seen[:] = 0
    own.alive[:] = 0
    count = min(_LANES, len(own.front) - first)
    for lane in range(count):
        centre, word, bit = first + lane, lane >> 6, np.int64(1) << (lane & 63)
        own.front[lane] = centre
        own.waves[0, centre, word] = own.seen[centre, word] = bit
        own.alive[0, word] |= bit
    return count


@kernel
def _mark_due(opposite: Adjacency, front: Array, is_due: Array) -> None:
    """Mark the vertices that the next step must look at: the front's neighbours, or all if the front is wide."""
    arcs = 0
    for vertex in front:
        arcs += opposite.offsets[vertex + 1] - opposite.offsets[vertex]
    is_wide = _NARROW * arcs > len(opposite.targets)
    is_due[:] = is_wide
    if not is_wide:
        for vertex in front:
            for arc in range(opposite.offsets[vertex], opposite.offsets[vertex + 1]):
                is_due[opposite.targets[arc]] = True


@kernel
def _advance(
    graph: Adjacency, first: int, distance: float, cut: _RankedCut, parity: int, own: _Scratch
) -> tuple[int, int]:
    """Take one step of all searches. Return the size of the new front, and the number of its entries."""
    before, after, seen = own.waves[parity], own.waves[1 - parity], own.seen
    alive, survivors = own.alive[parity], own.alive[1 - parity]
    survivors[:] = 0
    front_size = count = 0
    for vertex in range(len(seen)):
        if not own.is_due[vertex]:
            continue
        unseen = 0
        for word in range(_WORDS):
            unseen |= alive[word] & ~seen[vertex, word]
        if unseen == 0:
            continue
        arriving = _union(before, graph.targets[graph.offsets[vertex] : graph.offsets[vertex + 1]])
        hub_limit = vertex  # only the centres below this number can be its hubs
        for level in range(len(cut.above)):
            if distance >= cut.radius[level, vertex]:
                hub_limit = min(hub_limit, cut.above[level])
        any_new = 0
        for word in range(_WORDS):
            new = arriving[word] & alive[word] & ~seen[vertex, word]
            unblocked = new & ~arriving[_WORDS + word] & _lowest_bits(hub_limit - first - 64 * word)
            after[vertex, word], after[vertex, _WORDS + word] = new, new & ~unblocked
            seen[vertex, word] |= new
            survivors[word] |= unblocked
            any_new |= new
            while unblocked:
                unblocked &= unblocked - 1
                count += 1
        if any_new:
            own.front[front_size] = vertex
            front_size += 1
    return front_size, count


@inlined
def _union(wave: Array, vertices: Array) -> tuple[int, ...]:
    """Return the bitwise OR of some vertices' rows of a wave, spelled out so that the words stay in registers."""
    a = b = c = d = e = f = g = h = 0
    for i in range(len(vertices)):
        row = wave[vertices[i]]
        a, b, c, d = a | row[0], b | row[1], c | row[2], d | row[3]
        e, f, g, h = e | row[4], f | row[5], g | row[6], h | row[7]
    return a, b, c, d, e, f, g, h


@inlined
def _lowest_bits(count: int) -> int:
    """Return a word whose lowest `count` bits are set, for any count."""
    return -1 if count >= 64 else ~(-1 << max(count, 0))


@kernel
def _list_entries(wave: Array, front: Array, vertices: Array, lanes: Array) -> None:
    """Write a vertex and a lane for each search that has reached a vertex of the front without being blocked."""
    count = 0
    for vertex in front:
        for word in range(_WORDS):
            unblocked = wave[vertex, word] & ~wave[vertex, _WORDS + word]
            while unblocked:
                vertices[count], lanes[count] = vertex, 64 * word + trailing_zeros(unblocked)
                unblocked &= unblocked - 1
                count += 1
