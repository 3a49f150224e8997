"""Bunches under two cuts: Thorup and Zwick's, and that of pruned landmark labelling.

Vertices are numbered by rank. Hub h is left out of v's bunch where the next level above h's is as near
to v, or where a more important hub gives a way from h to v that is as short. docs/papers/pruned.md has the proof.

An undirected graph has one *side* of bunches. A directed one has two: the ways out to hubs, and the ways in
from hubs. Each side is pruned with the help of its opposite, which for a single side is itself.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.algorithms.levels import Cut
from ado_duck.core.arrays import Adjacency, Array, Bunches, offsets_of, unreached
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import distribute, reversed_arcs
from ado_duck.methods.pruned.contraction import Hierarchy

# Centres of one batch cannot prune each other, so a batch is small beside the number of centres before it.
_BATCH_DIVISOR = 16
_BUFFER_ENTRIES = 1 << 18  # a kernel hands its entries over once it has written this many
_STEP_VERTICES = 1 << 15  # contracted vertices whose bunches are derived between two checks of memory
_PEAK_COPIES = 2.5  # of the entries, at the peak of growing and storing them


class _Scratch(NamedTuple):
    """One thread's space. The kernels write entries to the buffers until they may not hold another row."""

    to_hub: Array  # infinite, except for the one bunch that is spread out in it
    far: Any  # infinity in the distances' type
    vertices: Array
    distances: Array


class _Growing(NamedTuple):
    """Bunches with room to grow: v's entries are starts[v] up to ends[v], and may go on up to limits[v]."""

    starts: Array
    ends: Array
    limits: Array
    hubs: Array
    distances: Array

    @classmethod
    def empty(cls, n: int, dtype: np.dtype[Any]) -> "_Growing":
        starts, ends, limits = np.zeros((3, n), np.int64)
        return cls(starts, ends, limits, np.empty(0, np.uint32), np.empty(0, dtype))


class _Side(NamedTuple):
    """What a kernel reads to extend one side. The bunches are _Growing in the core, and Bunches below it."""

    graph: Adjacency
    bunches: Any
    opposite: Any


class _Entries(NamedTuple):
    """New entries, each for the bunch of its vertex."""

    vertices: Array
    hubs: Array
    distances: Array


def entry_bytes(dtype: np.dtype[Any]) -> float:
    """Return the bytes that one entry adds to a build's peak memory."""
    return _PEAK_COPIES * (4 + dtype.itemsize)


def pruned_bunches(hierarchy: Hierarchy, cut: Cut, dtype: np.dtype[Any], job: Job) -> list[Bunches]:
    """Return each side's bunches by rank: the core's from pruned searches, and the others derived from those."""
    scratch, core = _new_scratch(len(hierarchy.order), dtype, job), hierarchy.core
    graphs = [reversed_arcs(core), core] if hierarchy.directed else [core]
    return _descend(hierarchy, _core_bunches(graphs, core.vertex_count, cut, scratch, job), cut, scratch, job)


def bunches_of_first(
    graph: Adjacency, centre_count: int, cut: Cut, dtype: np.dtype[Any], job: Job
) -> Bunches:
    """Return bunches in which only the first `centre_count` vertices are hubs.

    That keeps the stretch for the pairs with an end among them.
    """
    return _core_bunches([graph], centre_count, cut, _new_scratch(graph.vertex_count, dtype, job), job)[0]


def _new_scratch(n: int, dtype: np.dtype[Any], job: Job) -> list[_Scratch]:
    capacity, far = n + _BUFFER_ENTRIES, unreached(1, dtype)[0]
    return [
        _Scratch(unreached(n, dtype), far, np.empty(capacity, np.uint32), np.empty(capacity, dtype))
        for _ in range(job.threads)
    ]


def _core_bunches(
    graphs: list[Adjacency], centre_count: int, cut: Cut, scratch: list[_Scratch], job: Job
) -> list[Bunches]:
    """Grow the core's clusters from the most important centre down, a batch at a time. Each side has a graph."""
    n, dtype = graphs[0].vertex_count, scratch[0].distances.dtype
    searches = _PrunedSearches(graphs[0], cut, scratch, job)
    sides = [_Growing.empty(n, dtype) for _ in graphs]
    done = 0
    while done < centre_count:
        job.report("growing clusters", done, centre_count)
        batch = range(done, min(centre_count, done + 2 + done // _BATCH_DIVISOR))
        grown = [searches.grow(_side(graphs, sides, i), batch) for i in range(len(sides))]
        for i in range(len(sides)):
            sides[i] = _with_entries(sides[i], grown.pop(0))
        done = batch.stop
    return [_packed(bunches) for bunches in sides]


def _side(graphs: list[Adjacency], sides: list[Any], i: int) -> _Side:
    return _Side(graphs[i], sides[i], sides[len(sides) - 1 - i])


class _PrunedSearches:
    """The threads' searches in the core, kept from batch to batch."""

    def __init__(self, graph: Adjacency, cut: Cut, scratch: list[_Scratch], job: Job) -> None:
        self._cut, self._scratch, self._job = cut, scratch, job
        self._searches = [new_search(graph) for _ in scratch]
        self._sizes = np.zeros(graph.vertex_count, np.int64)  # of each centre's cluster
        self._entry_counts = [0] * job.threads

    def grow(self, side: _Side, centres: range) -> list[_Entries]:
        """Return the entries of some centres' clusters, in the order of the centres."""

        def grow_chunk(first: int, stop: int, thread: int) -> list[_Entries]:
            return self._grow_on_thread(side, centres.start + first, centres.start + stop, thread)

        return [part for chunk in self._job.split(len(centres), grow_chunk, most=256) for part in chunk]

    def _grow_on_thread(self, side: _Side, first: int, stop: int, thread: int) -> list[_Entries]:
        own, search, parts = self._scratch[thread], self._searches[thread], []
        while first < stop:
            reached, count = _grow_clusters(side, first, stop, self._cut, search, own, self._sizes)
            hubs = np.repeat(np.arange(first, reached, dtype=np.uint32), self._sizes[first:reached])
            parts.append(_Entries(own.vertices[:count].copy(), hubs, own.distances[:count].copy()))
            self._entry_counts[thread] += count
            self._job.check(sum(self._entry_counts) * entry_bytes(own.distances.dtype))
            first = reached
        return parts


def _with_entries(bunches: _Growing, parts: list[_Entries]) -> _Growing:
    """Append entries to their bunches. The result takes the place of `bunches`."""
    added = np.bincount(np.concatenate([part.vertices for part in parts]), minlength=len(bunches.starts))
    bunches = _with_room(bunches, added)
    for part in parts:
        distribute(part.vertices, part.hubs, part.distances, bunches.ends, bunches.hubs, bunches.distances)
    return bunches


def _packed(bunches: _Growing) -> Bunches:
    """Return the bunches as compressed rows, without their room to grow."""
    offsets = offsets_of(bunches.ends - bunches.starts)
    packed = _moved(bunches, offsets, offsets[-1])
    return Bunches(offsets, packed.hubs, packed.distances)


def _with_room(bunches: _Growing, added: Array) -> _Growing:
    """Make room for added[v] more entries in each bunch.

    The bunches that would overflow move to the free end of the arrays. If that is too short, all move to larger
    ones.
    """
    wanted = bunches.ends - bunches.starts + added
    full = np.flatnonzero(bunches.ends + added > bunches.limits)
    places = bunches.limits.max() + offsets_of(_padded(wanted[full]))
    if places[-1] > len(bunches.hubs):
        offsets = offsets_of(_padded(wanted))
        return _moved(bunches, offsets, 2 * offsets[-1])
    _move(bunches, full, places, bunches)
    return bunches


def _padded(sizes: Array) -> Array:
    """Return the room to give to bunches of these sizes."""
    return sizes + sizes // 2 + 8


def _moved(bunches: _Growing, offsets: Array, capacity: int) -> _Growing:
    """Move all bunches to these offsets, in new arrays of `capacity` entries."""
    moved = bunches._replace(
        hubs=np.empty(capacity, np.uint32), distances=np.empty(capacity, bunches.distances.dtype)
    )
    _move(bunches, np.arange(len(bunches.starts)), offsets, moved)
    return moved


def _descend(
    hierarchy: Hierarchy, cores: list[Bunches], cut: Cut, scratch: list[_Scratch], job: Job
) -> list[Bunches]:
    """Derive each contracted vertex's bunch from those of its upward neighbours. This empties `cores`."""
    n, bytes_per_entry = len(hierarchy.order), entry_bytes(scratch[0].distances.dtype)
    sizes = np.zeros(n, np.int64)
    sides = [core._replace(offsets=np.pad(core.offsets, (0, n + 1 - len(core.offsets)))) for core in cores]
    cores.clear()
    for step in _steps(hierarchy):
        job.report("deriving bunches", step.start, n)
        for i in range(len(sides)):
            parts = _derive_on_threads(_side(hierarchy.upward, sides, i), step, cut, scratch, sizes, job)
            offsets = sides[i].offsets
            offsets[step.start : step.stop + 1] = offsets[step.start] + offsets_of(
                sizes[step.start : step.stop]
            )
            job.check(len(sides) * offsets[step.stop] * bytes_per_entry)
            if offsets[step.stop] > len(sides[i].hubs):
                # Pages that are never written cost nothing, so guess high rather than copy often.
                capacity = int(offsets[step.stop]) * min(2 * n, 16 * step.stop) // step.stop
                sides[i] = _enlarged(sides[i], offsets[step.start], capacity)
            _copy_into(sides[i], parts, job, is_worth_threads=len(step) > 2048)
    return [
        Bunches(offsets, hubs[: offsets[n]], distances[: offsets[n]]) for offsets, hubs, distances in sides
    ]


def _steps(hierarchy: Hierarchy) -> Iterator[range]:
    """Yield the contracted ranks in runs. Each lies within one round, so its bunches need only earlier ones."""
    for round_start, round_stop in pairwise(hierarchy.rounds.tolist()):
        for first in range(round_start, round_stop, _STEP_VERTICES):
            yield range(first, min(first + _STEP_VERTICES, round_stop))


class _Rows(NamedTuple):
    """The entries of the bunches of consecutive vertices."""

    first_vertex: int
    hubs: Array
    distances: Array


def _derive_on_threads(
    side: _Side, vertices: range, cut: Cut, scratch: list[_Scratch], sizes: Array, job: Job
) -> list[_Rows]:
    """Return the bunches of some vertices of one round, and set their `sizes`."""

    def derive(first: int, stop: int, thread: int) -> list[_Rows]:
        first, stop = vertices.start + first, vertices.start + stop
        own, parts = scratch[thread], []
        while first < stop:
            reached, count = _derive_bunches(side, first, stop, cut, own, sizes)
            parts.append(_Rows(first, own.vertices[:count].copy(), own.distances[:count].copy()))
            job.check()
            first = reached
        return parts

    return [part for chunk in job.split(len(vertices), derive, least=16) for part in chunk]


def _copy_into(bunches: Bunches, parts: list[_Rows], job: Job, is_worth_threads: bool) -> None:
    def copy(first: int, stop: int, _thread: int) -> None:
        for vertex, hubs, distances in parts[first:stop]:
            entries = slice(bunches.offsets[vertex], bunches.offsets[vertex] + len(hubs))
            bunches.hubs[entries], bunches.distances[entries] = hubs, distances

    job.split(len(parts), copy, least=1 if is_worth_threads else len(parts))


def _enlarged(bunches: Bunches, used: int, capacity: int) -> Bunches:
    """Return the bunches in arrays of `capacity` entries, of which the first `used` are copied."""
    hubs, distances = np.empty(capacity, np.uint32), np.empty(capacity, bunches.distances.dtype)
    hubs[:used], distances[:used] = bunches.hubs[:used], bunches.distances[:used]
    return Bunches(bunches.offsets, hubs, distances)


@inlined
def _covered(hubs: Array, distances: Array, to_hub: Array, distance: float) -> bool:
    """Return whether a hub of this bunch gives a path to the spread-out one that is as short as `distance`."""
    for i in range(len(hubs)):  # noqa: SIM110 (numba has no generator expressions)
        if to_hub[hubs[i]] + distances[i] <= distance:
            return True
    return False


@kernel
def _grow_clusters(
    side: _Side, first: int, stop: int, cut: Cut, search: Search, own: _Scratch, sizes: Array
) -> tuple[int, int]:
    """Grow the clusters of the centres from `first` up to `stop`, by pruned searches, while the buffers have room.

    Returns the first centre that is left to do, and the number of entries written.
    """
    graph, bunches, opposite = side
    count = 0
    for centre in range(first, stop):
        if count > _BUFFER_ENTRIES:
            return centre, count
        radius = cut.radius[cut.level[centre]]
        sizes[centre] = 0
        for entry in range(opposite.starts[centre], opposite.ends[centre]):
            own.to_hub[opposite.hubs[entry]] = opposite.distances[entry]
        start(search, centre)
        while pending(search):
            vertex = settle(search)
            own.distances[count] = search.distance[vertex]
            row = slice(bunches.starts[vertex], bunches.ends[vertex])
            if vertex != centre and _covered(
                bunches.hubs[row], bunches.distances[row], own.to_hub, own.distances[count]
            ):
                continue
            own.vertices[count] = vertex
            count += 1
            sizes[centre] += 1
            # Rows are sorted, so the arcs to less important vertices come last.
            for arc in range(graph.offsets[vertex + 1] - 1, graph.offsets[vertex] - 1, -1):
                target = graph.targets[arc]
                if target < centre:
                    break
                if search.distance[vertex] + graph.weights[arc] < radius[target]:
                    relax(search, graph, vertex, arc)
        clear(search)
        for entry in range(opposite.starts[centre], opposite.ends[centre]):
            own.to_hub[opposite.hubs[entry]] = own.far
    return stop, count


@kernel
def _move(bunches: _Growing, vertices: Array, places: Array, to: _Growing) -> None:
    """Copy the bunch of vertices[i] to the room from places[i] up to places[i + 1] of `to`."""
    for i in range(len(vertices)):
        vertex = vertices[i]
        old, size = bunches.starts[vertex], bunches.ends[vertex] - bunches.starts[vertex]
        for j in range(size):
            to.hubs[places[i] + j] = bunches.hubs[old + j]
            to.distances[places[i] + j] = bunches.distances[old + j]
        to.starts[vertex], to.ends[vertex], to.limits[vertex] = places[i], places[i] + size, places[i + 1]


@kernel
def _derive_bunches(
    side: _Side, first: int, stop: int, cut: Cut, own: _Scratch, sizes: Array
) -> tuple[int, int]:
    """Derive the bunches of the vertices from `first` up to `stop`, while the buffers have room.

    Returns the first vertex that is left to do, and the number of entries written.
    """
    to_hub, hubs = own.to_hub, own.vertices
    count = 0
    for vertex in range(first, stop):
        if count > _BUFFER_ENTRIES:
            return vertex, count
        end = _gather_candidates(side.graph, side.bunches, vertex, cut, own, count)
        kept = _prune_candidates(side.opposite, hubs, to_hub, count, end)
        for candidate in range(count, end):
            own.distances[candidate] = to_hub[hubs[candidate]]
            to_hub[hubs[candidate]] = own.far
        hubs[kept], own.distances[kept] = vertex, 0
        sizes[vertex] = kept + 1 - count
        count = kept + 1
    return stop, count


@inlined
def _gather_candidates(
    upward: Adjacency, bunches: Bunches, vertex: int, cut: Cut, own: _Scratch, end: int
) -> int:
    """Append the upward neighbours' hubs that lie inside the cut to the buffer at `end`, and return its new end.

    Their distances from the vertex are spread out in `own.to_hub`.
    """
    to_hub = own.to_hub
    for arc in range(upward.offsets[vertex], upward.offsets[vertex + 1]):
        above, weight = upward.targets[arc], upward.weights[arc]
        if weight == np.inf:
            continue
        for entry in range(bunches.offsets[above], bunches.offsets[above + 1]):
            hub, distance = bunches.hubs[entry], weight + bunches.distances[entry]
            if distance < to_hub[hub] and distance < cut.radius[cut.level[hub], vertex]:
                if to_hub[hub] == own.far:
                    own.vertices[end] = hub
                    end += 1
                to_hub[hub] = distance
    return end


@inlined
def _prune_candidates(opposite: Bunches, hubs: Array, to_hub: Array, first: int, end: int) -> int:
    """Move those of hubs[first:end] that no more important hub covers to the front, sorted. Return where they end.

    The pruned ones stay behind them, as their places in `to_hub` must still be cleared.
    """
    kept = first
    for candidate in range(first, end):
        hub = hubs[candidate]
        row = slice(opposite.offsets[hub], opposite.offsets[hub + 1] - 1)  # all but the hub itself
        if not _covered(opposite.hubs[row], opposite.distances[row], to_hub, to_hub[hub]):
            hubs[candidate] = hubs[kept]
            place = kept
            while place > first and hubs[place - 1] > hub:
                hubs[place] = hubs[place - 1]
                place -= 1
            hubs[place] = hub
            kept += 1
    return kept
