"""Bunches under two cuts: Thorup and Zwick's, and that of pruned landmark labelling.

Vertices are numbered by rank. Hub h is left out of v's bunch where the next level above h's is as near
to v, or where a more important hub gives a way from h to v that is as short. docs/papers/pruned.md has the proof.

An undirected graph has one *side* of bunches. A directed one has two: the ways out to hubs, and the ways in
from hubs. Each side is pruned with the help of its opposite, which for a single side is itself.
"""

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
_BUFFER_ENTRIES = 1 << 18
_COPIES = 2.5  # of the entries, at the peak of growing and storing them


class _Scratch(NamedTuple):
    """One thread's space. The kernels write entries to the buffers until they may not hold another row."""

    to_hub: Array  # infinite, except for the one bunch that is spread out in it
    far: Any
    vertices: Array
    distances: Array


def entry_bytes(dtype: np.dtype[Any]) -> float:
    """What an entry adds to a build's peak memory."""
    return _COPIES * (4 + dtype.itemsize)


def pruned_bunches(hierarchy: Hierarchy, cut: Cut, dtype: np.dtype[Any], job: Job) -> list[Bunches]:
    scratch, core = _new_scratch(len(hierarchy.order), dtype, job), hierarchy.core
    graphs = [reversed_arcs(core), core] if hierarchy.directed else [core]
    return _descend(hierarchy, _core_bunches(graphs, core.vertex_count, cut, scratch, job), cut, scratch, job)


def bunches_of_first(
    graph: Adjacency, centre_count: int, cut: Cut, dtype: np.dtype[Any], job: Job
) -> Bunches:
    """Only the first vertices are hubs. That keeps the promise for the pairs with an end among them."""
    return _core_bunches([graph], centre_count, cut, _new_scratch(graph.vertex_count, dtype, job), job)[0]


def _new_scratch(n: int, dtype: np.dtype[Any], job: Job) -> list[_Scratch]:
    room, far = n + _BUFFER_ENTRIES, unreached(1, dtype)[0]
    return [
        _Scratch(unreached(n, dtype), far, np.empty(room, np.uint32), np.empty(room, dtype))
        for _ in range(job.threads)
    ]


class _Growing(NamedTuple):
    """Bunches with room to grow: v's entries are starts[v] up to ends[v]."""

    starts: Array
    ends: Array
    limits: Array
    hubs: Array
    distances: Array


def _core_bunches(
    graphs: list[Adjacency], centre_count: int, cut: Cut, scratch: list[_Scratch], job: Job
) -> list[Bunches]:
    """Grow the core's clusters from the most important centre down, a batch at a time. Each side has a graph."""
    n, dtype = graphs[0].vertex_count, scratch[0].distances.dtype
    searches = [new_search(graphs[0]) for _ in scratch]
    sizes = np.zeros(n, np.int64)
    sides = [
        _Growing._make([*np.zeros((3, n), np.int64), np.empty(0, np.uint32), np.empty(0, dtype)])
        for _ in graphs
    ]
    entries, done = [0] * job.threads, 0

    def grow(first: int, stop: int, thread: int) -> list[tuple[Array, Array, Array]]:
        first, stop, own, parts = done + first, done + stop, scratch[thread], []
        while first < stop:
            reached, count = _grow_clusters(
                graphs[side], first, stop, cut, sides[side], sides[~side], searches[thread], own, sizes
            )
            hubs = np.repeat(np.arange(first, reached, dtype=np.uint32), sizes[first:reached])
            parts.append((own.vertices[:count].copy(), hubs, own.distances[:count].copy()))
            entries[thread] += count
            job.check(sum(entries) * entry_bytes(dtype))
            first = reached
        return parts

    while done < centre_count:
        job.report("growing clusters", done, centre_count)
        batch = min(centre_count - done, 2 + done // _BATCH_DIVISOR)
        grown = []
        for side in range(len(sides)):  # noqa: B007 (grow reads it)
            grown.append([part for chunk in job.split(batch, grow, most=256) for part in chunk])
        for side, parts in enumerate(grown):
            added = np.bincount(np.concatenate([part[0] for part in parts]), minlength=n)
            bunches = sides[side] = _with_room(sides[side], added)
            for part in parts:
                distribute(*part, bunches.ends, bunches.hubs, bunches.distances)
        done += batch
    return [_packed(bunches) for bunches in sides]


def _packed(bunches: _Growing) -> Bunches:
    offsets = offsets_of(bunches.ends - bunches.starts)
    packed = _moved(bunches, offsets, offsets[-1])
    return Bunches(offsets, packed.hubs, packed.distances)


def _with_room(bunches: _Growing, added: Array) -> _Growing:
    """Move the bunches that would overflow to the free end, or all of them to larger arrays."""
    wanted = bunches.ends - bunches.starts + added
    full = np.flatnonzero(bunches.ends + added > bunches.limits)
    places = bunches.limits.max() + offsets_of(_padded(wanted[full]))
    if places[-1] > len(bunches.hubs):
        offsets = offsets_of(_padded(wanted))
        return _moved(bunches, offsets, 2 * offsets[-1])
    _move(bunches, full, places, bunches)
    return bunches


def _padded(sizes: Array) -> Array:
    return sizes + sizes // 2 + 8


def _moved(bunches: _Growing, offsets: Array, room: int) -> _Growing:
    moved = bunches._replace(
        hubs=np.empty(room, np.uint32), distances=np.empty(room, bunches.distances.dtype)
    )
    _move(bunches, np.arange(len(bunches.starts)), offsets, moved)
    return moved


def _descend(
    hierarchy: Hierarchy, cores: list[Bunches], cut: Cut, scratch: list[_Scratch], job: Job
) -> list[Bunches]:
    """Derive each contracted vertex's bunch from those of its upward neighbours, a round at a time."""
    n = len(hierarchy.order)
    sizes = np.zeros(n, np.int64)
    sides = [core._replace(offsets=np.pad(core.offsets, (0, n + 1 - len(core.offsets)))) for core in cores]
    cores.clear()
    done = hierarchy.core.vertex_count

    def derive(first: int, stop: int, thread: int) -> list[tuple[int, Array, Array]]:
        first, stop, own, parts = done + first, done + stop, scratch[thread], []
        while first < stop:
            reached, count = _derive_bunches(
                hierarchy.upward[side], first, stop, cut, sides[side], sides[~side], own, sizes
            )
            parts.append((first, own.vertices[:count].copy(), own.distances[:count].copy()))
            job.check()
            first = reached
        return parts

    def place(first: int, stop: int, thread: int) -> None:
        bunches = sides[side]
        for vertex, hubs, distances in parts[first:stop]:
            at = slice(bunches.offsets[vertex], bunches.offsets[vertex] + len(hubs))
            bunches.hubs[at], bunches.distances[at] = hubs, distances

    for round_end in hierarchy.rounds[1:].tolist():
        for stop in (*range(done + (1 << 15), round_end, 1 << 15), round_end):
            job.report("deriving bunches", done, n)
            for side, (offsets, _, _) in enumerate(sides):
                parts = [part for chunk in job.split(stop - done, derive, least=16) for part in chunk]
                offsets[done : stop + 1] = offsets[done] + offsets_of(sizes[done:stop])
                job.check(len(sides) * offsets[stop] * entry_bytes(scratch[0].distances.dtype))
                if offsets[stop] > len(sides[side].hubs):
                    # Pages that are never written cost nothing, so guess high rather than copy often.
                    room = int(offsets[stop]) * min(2 * n, 16 * stop) // stop
                    sides[side] = _enlarged(sides[side], offsets[done], room)
                job.split(len(parts), place, least=1 if stop - done > 2048 else len(parts))
            done = stop
    return [
        Bunches(offsets, hubs[: offsets[n]], distances[: offsets[n]]) for offsets, hubs, distances in sides
    ]


def _enlarged(bunches: Bunches, used: int, room: int) -> Bunches:
    hubs, distances = np.empty(room, np.uint32), np.empty(room, bunches.distances.dtype)
    hubs[:used], distances[:used] = bunches.hubs[:used], bunches.distances[:used]
    return Bunches(bunches.offsets, hubs, distances)


@inlined
def _covered(hubs: Array, distances: Array, to_hub: Array, distance: float) -> bool:
    """Whether a hub of this bunch gives a way to the spread-out one that is as short as `distance`."""
    for i in range(len(hubs)):  # noqa: SIM110 (numba has no generator expressions)
        if to_hub[hubs[i]] + distances[i] <= distance:
            return True
    return False


@kernel
def _grow_clusters(
    graph: Adjacency,
    first: int,
    stop: int,
    cut: Cut,
    bunches: _Growing,
    opposite: _Growing,
    search: Search,
    own: _Scratch,
    sizes: Array,
) -> tuple[int, int]:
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
    for i in range(len(vertices)):
        vertex = vertices[i]
        old, size = bunches.starts[vertex], bunches.ends[vertex] - bunches.starts[vertex]
        for j in range(size):
            to.hubs[places[i] + j] = bunches.hubs[old + j]
            to.distances[places[i] + j] = bunches.distances[old + j]
        to.starts[vertex], to.ends[vertex], to.limits[vertex] = places[i], places[i] + size, places[i + 1]


@kernel
def _derive_bunches(
    upward: Adjacency,
    first: int,
    stop: int,
    cut: Cut,
    bunches: Bunches,
    opposite: Bunches,
    own: _Scratch,
    sizes: Array,
) -> tuple[int, int]:
    to_hub, found = own.to_hub, own.vertices
    count = 0
    for vertex in range(first, stop):
        if count > _BUFFER_ENTRIES:
            return vertex, count
        end = count
        for arc in range(upward.offsets[vertex], upward.offsets[vertex + 1]):
            above, weight = upward.targets[arc], upward.weights[arc]
            if weight == np.inf:
                continue
            for entry in range(bunches.offsets[above], bunches.offsets[above + 1]):
                hub, distance = bunches.hubs[entry], weight + bunches.distances[entry]
                if distance < to_hub[hub] and distance < cut.radius[cut.level[hub], vertex]:
                    if to_hub[hub] == own.far:
                        found[end] = hub
                        end += 1
                    to_hub[hub] = distance

        # Keep the survivors sorted at the front, and the pruned behind them until they are cleared.
        kept = count
        for candidate in range(count, end):
            hub = found[candidate]
            row = slice(opposite.offsets[hub], opposite.offsets[hub + 1] - 1)  # all but the hub itself
            if not _covered(opposite.hubs[row], opposite.distances[row], to_hub, to_hub[hub]):
                found[candidate] = found[kept]
                place = kept
                while place > count and found[place - 1] > hub:
                    found[place] = found[place - 1]
                    place -= 1
                found[place] = hub
                kept += 1
        for candidate in range(count, end):
            own.distances[candidate] = to_hub[found[candidate]]
            to_hub[found[candidate]] = own.far
        found[kept], own.distances[kept] = vertex, 0
        sizes[vertex] = kept + 1 - count
        count = kept + 1
    return stop, count
