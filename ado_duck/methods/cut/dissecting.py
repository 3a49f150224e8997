"""Nested dissection by flows: take a small separator out of each cell, which is a component of what is left.

As in Schild and Sommer's inertial flow, a separator is a minimum cut between the two ends of a line through the
cell. There are no coordinates, so a line runs between two far corners, by the difference of the hops to them.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job

_CORNERS = 3
_END_SHARE = (
    0.2  # this share of a cell at one end of a line are the sources, and as many at the other the sinks
)
_LONGER_END_SHARE = 0.35  # an end grows to this share if its side of the cut came out smaller
_SOURCE = _UNSEEN = np.uint32(2**32 - 1)


class Neighbours(NamedTuple):
    """A graph without weights, as compressed rows that list each edge at both its ends."""

    offsets: Array
    targets: Array


class _Scratch(NamedTuple):
    """Scratch space that all threads share: a cell is a run of vertices, and uses only that run of each array."""

    hops: Array  # [corner, vertex]
    counts: Array  # for the counting sort, two for each vertex
    line: Array  # the vertices in their order along it
    place: Array  # each vertex's place on the line
    before: Array  # a vertex's predecessor on its path of the flow; _SOURCE at the start, and itself if on no path
    root: Array  # the source from which the search entered a vertex
    came_from: Array  # the vertex that the search had entered just before
    queue: Array


def dissect(graph: Neighbours, job: Job, max_width: float = np.inf) -> Array | None:
    """Return the vertices in an order in which each separator comes before the cells that it parts.

    Returns None as soon as a cell needs a separator of more than `max_width` vertices.
    """
    n = len(graph.offsets) - 1
    scratch = _Scratch(
        np.empty((_CORNERS, n), np.int32), np.empty(2 * n, np.uint32), *np.empty((6, n), np.uint32)
    )
    vertices, is_cut, separators = np.arange(n), np.zeros(n, np.bool_), []
    whole_work = _work_left(np.array([max(n, 1)]))
    while not is_cut.all():
        graph, order, starts = _cells_without(graph, is_cut)
        vertices, is_cut = vertices[order], np.zeros(len(order), np.bool_)
        job.report("ordering vertices", whole_work - _work_left(np.diff(starts)), whole_work)
        if not _separate_on_threads(graph, starts, float(max_width), scratch, is_cut, job):
            return None
        separators.append(vertices[is_cut])
    return np.concatenate(separators) if separators else vertices


def _work_left(cell_sizes: Array) -> int:
    """Estimate the work of dissecting some cells: each round passes over a cell, and about halves it."""
    return int(cell_sizes @ np.log2(cell_sizes))


def _cells_without(graph: Neighbours, is_cut: Array) -> tuple[Neighbours, Array, Array]:
    """Return the graph without its cut vertices, the old number of each of its vertices, and where its cells start."""
    n = len(is_cut) - int(np.count_nonzero(is_cut))
    order, starts = np.empty(n, np.uint32), np.empty(n + 1, np.int64)
    rest = Neighbours(np.zeros(n + 1, np.int64), np.empty(graph.offsets[-1], np.uint32))
    cell_count = _find_cells(graph, is_cut, np.full(len(is_cut), _UNSEEN), order, starts, rest)
    return rest, order, starts[: cell_count + 1]


def _separate_on_threads(
    graph: Neighbours, starts: Array, max_width: float, scratch: _Scratch, is_cut: Array, job: Job
) -> bool:
    """Run `_separate` on all cells. A chunk of vertices takes the cells that start in it."""

    def separate(first: int, stop: int, _thread: int) -> bool:
        first_cell, stop_cell = np.searchsorted(starts, (first, stop))
        return _separate(graph, starts[first_cell : stop_cell + 1], max_width, scratch, is_cut)

    return all(job.split(len(is_cut), separate, least=1024))


@kernel
def _find_cells(
    whole: Neighbours, is_cut: Array, number: Array, order: Array, starts: Array, rest: Neighbours
) -> int:
    """Write the graph of the vertices that are not cut to `rest`, and return the number of its cells.

    They are numbered breadth first, which makes each cell a run and keeps neighbours close in memory.
    """
    cells = count = end = head = 0
    for first in range(len(is_cut)):
        if is_cut[first] or number[first] != _UNSEEN:
            continue
        starts[cells], number[first], order[count] = count, count, first
        cells += 1
        count += 1
        while head < count:
            vertex = order[head]
            for target in whole.targets[whole.offsets[vertex] : whole.offsets[vertex + 1]]:
                if not is_cut[target]:
                    if number[target] == _UNSEEN:
                        number[target], order[count] = count, target
                        count += 1
                    rest.targets[end] = number[target]
                    end += 1
            head += 1
            rest.offsets[head] = end
    starts[cells] = count
    return cells


@kernel
def _separate(graph: Neighbours, starts: Array, max_width: float, scratch: _Scratch, is_cut: Array) -> bool:
    """Mark a separator in each cell: the best cut of the lines between its corners. Return whether all have one."""
    for cell in range(len(starts) - 1):
        first, stop = starts[cell], starts[cell + 1]
        is_cut[first] = True
        if stop - first <= 2:
            continue
        best, corner = np.inf, stop - 1
        for latest in range(_CORNERS):
            _count_hops(graph, corner, first, stop, scratch.queue, scratch.hops[latest])
            corner = _farthest(scratch.hops[: latest + 1], first, stop)
            for earlier in range(latest):
                _line_up(scratch.hops[earlier], scratch.hops[latest], first, stop, scratch)
                best = _cut_line(graph, first, stop, max_width, best, scratch, is_cut)
        if best == np.inf:
            return False
    return True


@inlined
def _cut_line(
    graph: Neighbours, first: int, stop: int, max_width: float, best: float, scratch: _Scratch, is_cut: Array
) -> float:
    """Mark a cut across the current line if one costs less than `best`, and return the least cost so far.

    A cut's cost is its width over the product of its two sides' shares, and so at least four times its width.
    """
    size, width = stop - first, 0
    sources = sinks = max(int(_END_SHARE * size), 1)
    longer = int(_LONGER_END_SHARE * size)
    while 4 * width < best and width <= max_width:
        found, entered = _add_paths(graph, first, stop, sources, sinks, scratch)
        width += found
        if found:
            continue
        # The flow is at its maximum, so the last search has entered just the sources' side and the cut.
        share = (entered - width / 2) / size
        cost = width / (share * (1 - share))
        if cost < best:
            best = cost
            _mark_cut(first, stop, entered, scratch, is_cut)
        if (sources if share < 0.5 else sinks) >= longer:
            break
        sources, sinks = (longer, sinks) if share < 0.5 else (sources, longer)
    return best


@inlined
def _mark_cut(first: int, stop: int, entered: int, scratch: _Scratch, is_cut: Array) -> None:
    """Mark the minimum cut: the vertices that the last search entered, and could not leave."""
    for vertex in range(first, stop):
        is_cut[vertex] = scratch.root[vertex] != _UNSEEN
    for vertex in scratch.queue[first : first + entered]:
        if scratch.before[vertex] != _SOURCE:
            is_cut[scratch.before[vertex]] = False


@inlined
def _add_paths(
    graph: Neighbours, first: int, stop: int, sources: int, sinks: int, scratch: _Scratch
) -> tuple[int, int]:
    """Search once from all sources for augmenting paths to the sinks, of which no two share a vertex.

    A search that enters a vertex on a path leaves from the one before it, which gives up its step to that vertex.
    Returns the numbers of new paths and of vertices entered.
    """
    before, root, came_from, queue = (
        scratch.before,
        scratch.root,
        scratch.came_from,
        scratch.queue[first:stop],
    )
    for vertex in range(first, stop):
        root[vertex] = _UNSEEN
    for i, source in enumerate(scratch.line[first : first + sources]):
        queue[i] = root[source] = source
    found, head, count = 0, 0, sources
    while head < count:
        entered = queue[head]
        head += 1
        leaving, source = before[entered], root[entered]
        if leaving == _SOURCE or before[source] == _SOURCE:
            continue
        if scratch.place[leaving] >= stop - sinks:
            while entered != source:
                before[entered] = before[came_from[entered]]
                entered = came_from[entered]
            before[source] = _SOURCE
            found += 1
            continue
        for arc in range(graph.offsets[leaving], graph.offsets[leaving + 1] + 1):
            target = graph.targets[arc] if arc < graph.offsets[leaving + 1] else leaving
            if root[target] == _UNSEEN:
                root[target], came_from[target], queue[count] = source, entered, target
                count += 1
    return found, count


@inlined
def _line_up(near: Array, far: Array, first: int, stop: int, scratch: _Scratch) -> None:
    """Sort a cell's vertices by the difference of their hops to two corners, and clear the flow.

    This is a counting sort.
    """
    span = 0
    for vertex in range(first, stop):
        span = max(span, abs(near[vertex] - far[vertex]))
    counts = scratch.counts[2 * first : 2 * (first + span + 1)]
    for i in range(len(counts)):
        counts[i] = first if i == 0 else 0
    for vertex in range(first, stop):
        counts[near[vertex] - far[vertex] + span + 1] += 1
    for i in range(1, len(counts)):
        counts[i] += counts[i - 1]
    for vertex in range(first, stop):
        key = near[vertex] - far[vertex] + span
        scratch.place[vertex], scratch.line[counts[key]], scratch.before[vertex] = counts[key], vertex, vertex
        counts[key] += 1


@inlined
def _count_hops(graph: Neighbours, start: int, first: int, stop: int, queue: Array, hops: Array) -> None:
    """Fill `hops` with the hops from `start` to each vertex of its cell, by breadth-first search."""
    for i in range(first, stop):
        hops[i] = -1
    hops[start], queue[first], end = 0, start, first + 1
    for head in range(first, stop):
        vertex = queue[head]
        for target in graph.targets[graph.offsets[vertex] : graph.offsets[vertex + 1]]:
            if hops[target] < 0:
                hops[target], queue[end] = hops[vertex] + 1, target
                end += 1


@inlined
def _farthest(hops: Array, first: int, stop: int) -> int:
    """Return the cell's vertex that is farthest from the nearest of some corners. `hops` has a row for each."""
    found, most = first, 0
    for vertex in range(first, stop):
        least = hops[0, vertex]
        for corner in range(1, len(hops)):
            least = min(least, hops[corner, vertex])
        if least > most:
            found, most = vertex, least
    return found
