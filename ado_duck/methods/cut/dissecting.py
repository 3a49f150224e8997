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
_END, _LONGER_END = (
    0.2,
    0.35,
)  # shares of a cell: at each end of a line, and at one whose side came out smaller
_SOURCE = _UNSEEN = np.uint32(2**32 - 1)


class Neighbours(NamedTuple):
    """As compressed rows, with each edge at both its ends."""

    offsets: Array
    targets: Array


class _Space(NamedTuple):
    """A cell is a run of vertices, and uses only that run of each array. So threads share them."""

    hops: Array  # [corner, vertex]
    counts: Array  # two for each vertex
    line: Array  # the vertices in their order along it
    place: Array  # on the line
    before: Array  # on the path through a vertex; itself if there is none
    root: Array  # the source from which the search entered a vertex
    came: Array  # and the vertex that it had entered last
    queue: Array


def dissected(graph: Neighbours, job: Job, widest: float = np.inf) -> Array | None:
    """The vertices, each separator before what it parts. None once a cell needs one of over `widest` vertices."""
    n = len(graph.offsets) - 1
    space = _Space(
        np.empty((_CORNERS, n), np.int32), np.empty(2 * n, np.uint32), *np.empty((6, n), np.uint32)
    )
    vertices, is_cut, separators = np.arange(n), np.zeros(n, np.bool_), []

    def separate(first: int, stop: int, _: int) -> bool:
        first, stop = np.searchsorted(starts, (first, stop))
        return _separate(graph, starts[first : stop + 1], float(widest), space, is_cut)

    while left := len(is_cut) - int(np.count_nonzero(is_cut)):
        order, starts = np.empty(left, np.uint32), np.empty(left + 1, np.int64)
        whole, graph = graph, Neighbours(np.zeros(left + 1, np.int64), np.empty(graph.offsets[-1], np.uint32))
        starts = starts[: _find_cells(whole, is_cut, np.full(len(is_cut), _UNSEEN), order, starts, graph) + 1]
        vertices, is_cut = vertices[order], np.zeros(left, np.bool_)
        if not all(job.split(left, separate, least=1024)):
            return None
        separators.append(vertices[is_cut])
    return np.concatenate(separators or [vertices])


@kernel
def _find_cells(
    whole: Neighbours, is_cut: Array, number: Array, order: Array, starts: Array, rest: Neighbours
) -> int:
    """Number the other vertices breadth first, which keeps neighbours close in memory. Returns the cells' count."""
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
def _separate(graph: Neighbours, starts: Array, widest: float, space: _Space, is_cut: Array) -> bool:
    for cell in range(len(starts) - 1):
        first, stop = starts[cell], starts[cell + 1]
        is_cut[first], best, corner = True, np.inf, stop - 1
        for known in range(_CORNERS if stop - first > 2 else 0):
            _count_hops(graph, corner, first, stop, space.queue, space.hops[known])
            corner = _farthest(space.hops[: known + 1], first, stop)
            for other in range(known):
                _line_up(space.hops[other], space.hops[known], first, stop, space)
                best = _cut_line(graph, first, stop, widest, best, space, is_cut)
        if best == np.inf and stop - first > 2:
            return False
    return True


@inlined
def _cut_line(
    graph: Neighbours, first: int, stop: int, widest: float, best: float, space: _Space, is_cut: Array
) -> float:
    """Marks a cut that costs less than `best`, and returns the least cost: a width over both sides' shares."""
    size, width = stop - first, 0
    sources = sinks = max(int(_END * size), 1)
    longer = int(_LONGER_END * size)
    while 4 * width < best and width <= widest:
        found, entered = _add_paths(graph, first, stop, sources, sinks, space)
        width += found
        if found:
            continue
        # The search has entered the sources' side and the cut, and has left only the former.
        share = (entered - width / 2) / size
        if width / (share * (1 - share)) < best:
            best = width / (share * (1 - share))
            for vertex in range(first, stop):
                is_cut[vertex] = space.root[vertex] != _UNSEEN
            for vertex in space.queue[first : first + entered]:
                if space.before[vertex] != _SOURCE:
                    is_cut[space.before[vertex]] = False
        if (sources if share < 0.5 else sinks) >= longer:
            break
        sources, sinks = (longer, sinks) if share < 0.5 else (sources, longer)
    return best


@inlined
def _add_paths(
    graph: Neighbours, first: int, stop: int, sources: int, sinks: int, space: _Space
) -> tuple[int, int]:
    """One search from all sources for more paths to the sinks, of which no two share a vertex.

    A search that enters a vertex on a path goes on from the one before it, which gives up its way.
    Returns the numbers of new paths and of vertices entered.
    """
    before, root, came, queue = space.before, space.root, space.came, space.queue[first:stop]
    for vertex in range(first, stop):
        root[vertex] = _UNSEEN
    for i, source in enumerate(space.line[first : first + sources]):
        queue[i] = root[source] = source
    found, head, count = 0, 0, sources
    while head < count:
        entered = queue[head]
        head += 1
        left, source = before[entered], root[entered]
        if left == _SOURCE or before[source] == _SOURCE:
            continue
        if space.place[left] >= stop - sinks:
            while entered != source:
                before[entered] = before[came[entered]]
                entered = came[entered]
            before[source] = _SOURCE
            found += 1
            continue
        for arc in range(graph.offsets[left], graph.offsets[left + 1] + 1):
            target = graph.targets[arc] if arc < graph.offsets[left + 1] else left
            if root[target] == _UNSEEN:
                root[target], came[target], queue[count] = source, entered, target
                count += 1
    return found, count


@inlined
def _line_up(near: Array, far: Array, first: int, stop: int, space: _Space) -> None:
    """A counting sort. It also clears the paths."""
    span = 0
    for vertex in range(first, stop):
        span = max(span, abs(near[vertex] - far[vertex]))
    counts = space.counts[2 * first : 2 * (first + span + 1)]
    for i in range(len(counts)):
        counts[i] = first if i == 0 else 0
    for vertex in range(first, stop):
        counts[near[vertex] - far[vertex] + span + 1] += 1
    for i in range(1, len(counts)):
        counts[i] += counts[i - 1]
    for vertex in range(first, stop):
        key = near[vertex] - far[vertex] + span
        space.place[vertex], space.line[counts[key]], space.before[vertex] = counts[key], vertex, vertex
        counts[key] += 1


@inlined
def _count_hops(graph: Neighbours, start: int, first: int, stop: int, queue: Array, hops: Array) -> None:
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
    """From the nearest of some corners."""
    found, most = first, 0
    for vertex in range(first, stop):
        least = hops[0, vertex]
        for corner in range(1, len(hops)):
            least = min(least, hops[corner, vertex])
        if least > most:
            found, most = vertex, least
    return found
