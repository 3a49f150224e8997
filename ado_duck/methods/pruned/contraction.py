"""Order vertices by contracting them, as in contraction hierarchies, for as long as that is cheap.

Each round removes an independent set of unimportant vertices and adds the shortcuts that keep the
distances among the rest. Roads melt away entirely; a small-world graph leaves a core.
A directed graph comes mirrored (see rows.py), so that a row lists the neighbours of both kinds.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.arrays import Adjacency, Array, Shortcuts, inverse, offsets_of, ranges
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import renumbered, reversed_arcs
from ado_duck.methods.pruned.small_worlds import is_small_world

_MAX_DEGREE = 100
_HUB_DEGREE = 200  # a witness search goes round such a vertex, which would use up its budget
_DEPTH_WEIGHT = 0.3  # against growth; it spreads the contractions evenly
_ROUND_SHARE = 0.3  # only this share, the least important, may go in a round


class _Effort(NamedTuple):
    max_growth: float  # shortcuts added for each edge removed
    guess_budget: int  # arcs that a witness search may scan for each neighbour, when it only sets a priority
    witness_budget: int


# In a small world a witness search drowns in arcs, and only a direct edge is worth looking for.
_THOROUGH, _SMALL_WORLD = _Effort(4.0, 20, 100), _Effort(1.0, 0, 0)


class Hierarchy(NamedTuple):
    """Vertices by rank, 0 being the most important: first the core, then the rounds from last to first."""

    order: Array  # the vertex of each rank
    core: Adjacency  # with the shortcuts that keep its distances
    upward: list[
        Adjacency
    ]  # each contracted vertex's arcs at the time it went; if directed, those out and those in
    rounds: Array  # the ranks at which the rounds start, and the number of vertices
    added: list[Shortcuts]  # in each round, by vertex rather than rank

    @property
    def directed(self) -> bool:
        return len(self.upward) == 2

    def shortcuts(self) -> Shortcuts:
        """By rank and sorted, the lightest for each pair. If undirected, each is there once, source first."""
        sources, targets, weights, middles = map(
            np.concatenate, zip(Shortcuts.none(), *self.added[::-1], strict=True)
        )
        rank = inverse(self.order)
        sources, targets = rank[sources], rank[targets]
        if not self.directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        _, latest = np.unique(sources.astype(np.int64) << 32 | targets, return_index=True)
        return Shortcuts(sources[latest], targets[latest], weights[latest], rank[middles[latest]])


def contract(
    graph: Adjacency,
    diameter: float,
    core_size: int,
    keep_until: Array,
    most_work: float,
    job: Job,
    directed: bool = False,
) -> Hierarchy:
    """Contract down to `core_size` vertices at best. Rows must be sorted.

    Vertex v stays while more than keep_until[v] vertices remain. `most_work` limits the pairs of neighbours
    that witness searches look at. It grows as the arcs melt away, since the rounds to come are then cheap.
    """
    n, all_arcs = graph.vertex_count, 1 + len(graph.targets)
    effort = _SMALL_WORLD if is_small_world(graph, diameter, _MAX_DEGREE) else _THOROUGH
    names = np.arange(n, dtype=np.uint32)
    depth, growth, stale = np.zeros(n, np.int32), np.zeros(n), np.ones(n, np.bool_)
    searches = _Searches(job, directed)
    gone: list[tuple[Array, ...]] = []
    added = []
    while len(names) > core_size:
        job.report("ordering vertices", n - len(names), n)
        degrees = graph.degrees
        allowed = (degrees <= min(_MAX_DEGREE, 1.5 * np.median(degrees) + 1)) & (
            keep_until[names] >= len(names)
        )
        changed = np.flatnonzero(stale & allowed)
        work = searches.work + degrees[changed] @ degrees[changed]
        if effort is _THOROUGH and work * (len(graph.targets) / all_arcs) > most_work:
            break
        guess = searches.find_shortcuts(graph, changed, np.zeros(len(names), np.bool_), effort.guess_budget)
        growth[changed] = guess.counts / np.maximum(degrees[changed], 1)
        stale[changed] = False

        priority = np.where(allowed & (growth <= effort.max_growth), growth + _DEPTH_WEIGHT * depth, np.inf)
        chosen = np.zeros(len(names), np.bool_)
        _choose(graph, priority, _quantile(priority), chosen)
        leaving = np.flatnonzero(chosen)
        arcs_saved = 2 * float((1 - growth[leaving]) @ degrees[leaving])
        if not _pays(
            len(leaving) / len(names), arcs_saved / (1 + len(graph.targets)), len(graph.targets) / all_arcs
        ):
            break

        arcs = ranges(graph.offsets[leaving], degrees[leaving])
        neighbours = graph.targets[arcs]
        sides = [graph, reversed_arcs(graph)] if directed else [graph]
        gone.append((names[leaving], degrees[leaving], names[neighbours], *(s.weights[arcs] for s in sides)))
        stale[neighbours] = True
        np.maximum.at(depth, neighbours, np.repeat(depth[leaving] + 1, degrees[leaving]))
        needs = searches.find_shortcuts(graph, leaving, chosen, effort.witness_budget)
        graph, shortcuts = _without(graph, names, chosen, needs, directed)
        added.append(shortcuts)
        staying = np.flatnonzero(~chosen)
        names, depth, growth, stale = names[staying], depth[staying], growth[staying], stale[staying]

    core: tuple[Array, ...] = (
        names,
        np.zeros(len(names), np.int64),
        np.empty(0, np.uint32),
        *[np.empty(0)] * (1 + directed),
    )
    order, sizes, targets, *ways = (np.concatenate(part) for part in zip(core, *gone[::-1], strict=True))
    upward = [Adjacency.of(offsets_of(sizes), inverse(order)[targets], weights) for weights in ways]
    return Hierarchy(order, graph, upward, np.cumsum([len(part[0]) for part in (core, *gone[::-1])]), added)


def with_core_order(hierarchy: Hierarchy, core_order: Array) -> Hierarchy:
    """The same hierarchy, in which the core vertex of rank core_order[i] gets rank i."""
    ranks = np.concatenate([core_order, np.arange(len(core_order), len(hierarchy.order))])
    upward = [arcs._replace(targets=inverse(ranks)[arcs.targets]) for arcs in hierarchy.upward]
    core = renumbered(hierarchy.core, core_order)
    return hierarchy._replace(
        order=hierarchy.order[ranks], core=reversed_arcs(core) if hierarchy.directed else core, upward=upward
    )


class _Needs(NamedTuple):
    """For each of some vertices, a degree × degree table: which pairs of its neighbours need a shortcut."""

    offsets: Array
    needed: Array
    counts: Array


class _Searches:
    """The threads' witness searches, kept from round to round."""

    def __init__(self, job: Job, directed: bool) -> None:
        self._job, self._directed = job, directed
        self._arcs = -1
        self.work = 0

    def find_shortcuts(self, graph: Adjacency, vertices: Array, chosen: Array, budget: int) -> _Needs:
        if len(graph.targets) > self._arcs:
            self._arcs = len(graph.targets)
            self._searches = [new_search(graph) for _ in range(self._job.threads)]
        offsets = offsets_of((graph.offsets[vertices + 1] - graph.offsets[vertices]) ** 2)
        self.work += int(offsets[-1])
        found = _Needs(offsets, np.zeros(offsets[-1], np.bool_), np.zeros(len(vertices), np.int64))
        self._job.split(
            len(vertices),
            lambda first, stop, thread: _find_shortcuts(
                graph, self._directed, vertices, first, stop, chosen, budget, self._searches[thread], found
            ),
            least=1 + 500 * len(vertices) // (1 + int(offsets[-1])),
            most=len(vertices)
            // (16 * self._job.threads),  # costs vary widely, and the last chunk runs alone
        )
        return found


def _pays(vertices_saved: float, arcs_saved: float, arcs_left: float) -> bool:
    """Whether a round is worth doing, from shares of the graph. Small worlds never get rid of their arcs."""
    if arcs_left > 0.5:
        return vertices_saved > 0.22 or arcs_saved > 0.02
    return vertices_saved > 0.005


def _quantile(priority: Array) -> float:
    sample = np.sort(priority[:: 1 + len(priority) // 4096])
    return float(sample[int(_ROUND_SHARE * len(sample))])


def _without(
    graph: Adjacency, names: Array, chosen: Array, needs: _Needs, directed: bool
) -> tuple[Adjacency, Shortcuts]:
    """The graph of the vertices that stay, and its new shortcuts by the vertices' names."""
    # A chosen vertex's place among the chosen; any other's number in the new graph.
    before = np.cumsum(chosen) - chosen
    number = np.where(chosen, before, np.arange(len(chosen)) - before)
    n, room = len(chosen) - len(needs.counts), len(graph.targets) + 2 * int(needs.counts.sum())
    offsets, targets, weights = np.zeros(n + 1, np.int64), np.empty(room, np.uint32), np.empty(room)
    middles = np.empty(room, np.int32)
    _merge(graph, chosen, number, needs, np.full(n, -1), Adjacency(offsets, targets, weights, 0.0), middles)

    new = np.flatnonzero(middles[: offsets[-1]] >= 0)
    sources = np.searchsorted(offsets, new, "right") - 1
    is_kept = weights[new] < np.inf if directed else sources < targets[new]
    new, staying = new[is_kept], names[~chosen]
    shortcuts = Shortcuts(staying[sources[is_kept]], staying[targets[new]], weights[new], names[middles[new]])
    result = reversed_arcs(
        Adjacency.of(offsets, targets[: offsets[-1]], weights[: offsets[-1]])
    )  # sorts the rows
    return reversed_arcs(result) if directed else result, shortcuts


@kernel
def _choose(graph: Adjacency, priority: Array, threshold: float, chosen: Array) -> None:
    """Mark an independent set: the vertices up to the threshold that no neighbour undercuts."""
    for vertex in range(len(priority)):
        if priority[vertex] > threshold or priority[vertex] == np.inf:
            continue
        chosen[vertex] = True
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if chosen[graph.targets[arc]] or priority[graph.targets[arc]] < priority[vertex]:
                chosen[vertex] = False
                break


@kernel
def _find_shortcuts(
    graph: Adjacency,
    directed: bool,
    vertices: Array,
    first: int,
    stop: int,
    chosen: Array,
    budget: int,
    search: Search,
    found: _Needs,
) -> None:
    """A pair of neighbours needs a shortcut unless a witness path is found that is as short without the vertex."""
    for index in range(first, stop):
        vertex, table = vertices[index], found.offsets[index]
        row = graph.offsets[vertex]
        degree = graph.offsets[vertex + 1] - row
        for i in range(degree if directed else degree - 1):
            source, radius, others = graph.targets[row + i], -1.0, 0 if directed else i + 1
            into = graph.weights[_find_arc(graph, source, vertex) if directed else row + i]
            for j in range(others, degree):
                through = into + graph.weights[row + j]
                arc = _find_arc(graph, source, graph.targets[row + j])
                if j != i and through < np.inf and (arc < 0 or graph.weights[arc] > through):
                    found.needed[table + i * degree + j] = True
                    radius = max(radius, through)
            if radius < 0:
                continue
            _search_witnesses(graph, source, vertex, chosen, radius, budget * degree, search)
            for j in range(others, degree):
                if search.distance[graph.targets[row + j]] <= into + graph.weights[row + j]:
                    found.needed[table + i * degree + j] = False
            clear(search)
        for i in range(degree):  # a shortcut comes with its opposite
            for j in range(i):
                is_needed = found.needed[table + i * degree + j] | found.needed[table + j * degree + i]
                found.needed[table + i * degree + j] = found.needed[table + j * degree + i] = is_needed
                found.counts[index] += is_needed


@inlined
def _search_witnesses(
    graph: Adjacency, source: int, avoided: int, chosen: Array, radius: float, budget: int, search: Search
) -> None:
    start(search, source)
    while pending(search):
        vertex = settle(search)
        degree = graph.offsets[vertex + 1] - graph.offsets[vertex]
        if degree > _HUB_DEGREE and degree > budget > 0:
            continue
        budget -= degree
        if budget < 0 or search.distance[vertex] + graph.lightest > radius:
            return
        # The chosen go in the order of their numbers, so that no two are each other's witness.
        if vertex == avoided or (chosen[vertex] and vertex < avoided):
            continue
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if search.distance[vertex] + graph.weights[arc] <= radius:
                relax(search, graph, vertex, arc)


@inlined
def _find_arc(graph: Adjacency, source: int, target: int) -> int:
    low, size = graph.offsets[source], graph.offsets[source + 1] - graph.offsets[source]
    while size > 1:
        half = size >> 1
        low += half * (graph.targets[low + half] <= target)
        size -= half
    return low if graph.targets[low] == target else -1


@kernel
def _merge(
    graph: Adjacency,
    chosen: Array,
    number: Array,
    needs: _Needs,
    place: Array,
    result: Adjacency,
    middles: Array,
) -> None:
    """Write each staying vertex's arcs and shortcuts, the lightest to each target. An old arc's middle is -1."""
    end = 0
    for vertex in range(len(chosen)):
        if chosen[vertex]:
            continue
        row = end
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            via, weight = graph.targets[arc], graph.weights[arc]
            if not chosen[via]:
                end = _add_arc(result, middles, row, end, place, number[via], weight, -1)
                continue
            via_row = graph.offsets[via]
            degree = graph.offsets[via + 1] - via_row
            table = needs.offsets[number[via]] + (_find_arc(graph, via, vertex) - via_row) * degree
            for j in range(degree):
                if needs.needed[table + j]:
                    target, through = number[graph.targets[via_row + j]], weight + graph.weights[via_row + j]
                    end = _add_arc(result, middles, row, end, place, target, through, via)
        result.offsets[number[vertex] + 1] = end


@inlined
def _add_arc(
    result: Adjacency,
    middles: Array,
    row: int,
    end: int,
    place: Array,
    target: int,
    weight: float,
    middle: int,
) -> int:
    arc = place[target]
    if arc < row:
        place[target], result.targets[end], result.weights[end], middles[end] = end, target, weight, middle
        return end + 1
    if weight < result.weights[arc] or (weight == result.weights[arc] and middle < 0):
        result.weights[arc], middles[arc] = weight, middle
    return end
