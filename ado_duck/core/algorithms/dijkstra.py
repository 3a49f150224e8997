"""Dijkstra's search, in steps that each algorithm puts together with its own pruning.

    start(search, source)
    while pending(search):
        vertex = settle(search)
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            relax(search, graph, vertex, arc)
    clear(search)

A vertex reached over a lightest arc can never be reached sooner, and such vertices arrive in order,
so they wait in a plain queue. The heap holds the rest. With equal weights this is breadth-first search.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined

# The places in `Search.counts`: the sizes of `reached` and of the heap, and the two ends of the queue.
_REACHED, _HEAP, _QUEUE_HEAD, _QUEUE_TAIL = range(4)


class Search(NamedTuple):
    """The state of a search. Each thread has its own, and reuses it after `clear`."""

    distance: Array  # infinite where not reached
    reached: Array  # the vertices whose distances `clear` must reset
    queue: Array
    heap_keys: Array
    heap_vertices: Array
    counts: Array


def new_search(graph: Adjacency) -> Search:
    """Allocate a search for this graph, or for any with no more vertices and arcs."""
    n = graph.vertex_count
    heap_size = n + len(graph.targets) + 1  # a vertex is pushed again rather than moved up
    return Search(
        np.full(n, np.inf),
        np.empty(n, np.uint32),
        np.empty(n, np.uint32),
        np.empty(heap_size),
        np.empty(heap_size, np.uint32),
        np.zeros(32, np.int64)[12:16],  # padded, so that threads share no cache line
    )


@inlined
def start(search: Search, source: int) -> None:
    """Add a source. All sources come before the first vertex is settled."""
    _reach(search, source, 0.0)
    _enqueue(search, source)


@inlined
def offer(search: Search, source: int, distance: float) -> None:
    """Add a source that starts at a given distance. All sources come before the first vertex is settled."""
    _reach(search, source, distance)
    _push(search, source, distance)


@inlined
def relax(search: Search, graph: Adjacency, vertex: int, arc: int) -> bool:
    """Follow an arc of the vertex just settled. Return whether that found a shorter path to its target."""
    target, weight = graph.targets[arc], graph.weights[arc]
    distance = search.distance[vertex] + weight
    if distance >= search.distance[target]:
        return False
    _reach(search, target, distance)
    if weight == graph.lightest:
        _enqueue(search, target)
    else:
        _push(search, target, distance)
    return True


@inlined
def pending(search: Search) -> bool:
    """Return whether a vertex waits to be settled. Call it before each `settle`, as it drops stale heap entries."""
    counts = search.counts
    while counts[_HEAP] > 0 and search.heap_keys[0] > search.distance[search.heap_vertices[0]]:
        _pop(search)
    return counts[_HEAP] > 0 or counts[_QUEUE_HEAD] < counts[_QUEUE_TAIL]


@inlined
def settle(search: Search) -> int:
    """Remove and return the nearest waiting vertex, whose distance is now final."""
    counts = search.counts
    if counts[_QUEUE_HEAD] < counts[_QUEUE_TAIL]:
        vertex = search.queue[counts[_QUEUE_HEAD]]
        if counts[_HEAP] == 0 or search.distance[vertex] <= search.heap_keys[0]:
            counts[_QUEUE_HEAD] += 1
            return vertex
    vertex = search.heap_vertices[0]
    _pop(search)
    return vertex


@inlined
def clear(search: Search) -> None:
    """Forget the search, in time proportional to what it reached."""
    for i in range(search.counts[_REACHED]):
        search.distance[search.reached[i]] = np.inf
    for i in range(4):
        search.counts[i] = 0


@inlined
def _reach(search: Search, vertex: int, distance: float) -> None:
    """Set a vertex's distance, and note the vertex for `clear`."""
    if search.distance[vertex] == np.inf:
        search.reached[search.counts[_REACHED]] = vertex
        search.counts[_REACHED] += 1
    search.distance[vertex] = distance


@inlined
def _enqueue(search: Search, vertex: int) -> None:
    search.queue[search.counts[_QUEUE_TAIL]] = vertex
    search.counts[_QUEUE_TAIL] += 1


@inlined
def _push(search: Search, vertex: int, key: float) -> None:
    search.counts[_HEAP] += 1
    _sift_up(search, search.counts[_HEAP] - 1, vertex, key)


@inlined
def _sift_up(search: Search, hole: int, vertex: int, key: float) -> None:
    keys, vertices = search.heap_keys, search.heap_vertices
    while hole > 0:
        parent = (hole - 1) >> 1
        if keys[parent] <= key:
            break
        keys[hole], vertices[hole] = keys[parent], vertices[parent]
        hole = parent
    keys[hole], vertices[hole] = key, vertex


@inlined
def _pop(search: Search) -> None:
    # Sinking the hole to the bottom first needs no unpredictable branch.
    keys, vertices = search.heap_keys, search.heap_vertices
    last = search.counts[_HEAP] - 1
    search.counts[_HEAP] = last
    hole, child = 0, 1
    while child < last:
        child += keys[child + 1] < keys[child]
        keys[hole], vertices[hole] = keys[child], vertices[child]
        hole, child = child, 2 * child + 1
    _sift_up(search, hole, vertices[last], keys[last])
