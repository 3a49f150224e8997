"""Order vertices by contracting them, as in contraction hierarchies, for as long as that is cheap.

Each round removes an independent set of unimportant vertices and adds the shortcuts that keep the
distances among the rest. Roads melt away entirely; a small-world graph leaves a core.
A directed graph comes mirrored (see `compressed_rows.mirrored`), so that a row lists the neighbours of both kinds.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.arrays import Adjacency, Array, Shortcuts, inverse, offsets_of, ranges
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import renumbered, reversed_arcs
from ado_duck.methods.pruned.small_worlds import is_small_world

_MAX_DEGREE = 100  # a vertex with more neighbours is never contracted
_HUB_DEGREE = 200  # a witness search goes round such a vertex, which would use up its budget
_DEPTH_WEIGHT = 0.3  # of depth beside growth in a priority; it spreads the contractions evenly
_ROUND_SHARE = 0.3  # only this share, the least important, may go in a round


class _Effort(NamedTuple):
    """How hard a contraction tries."""

    max_growth: float  # shortcuts added for each edge removed
    guess_budget: int  # arcs that a witness search may scan for each neighbour, when it only sets a priority
    witness_budget: int  # the same, when it decides on the shortcuts


# In a small world a witness search drowns in arcs, and only a direct edge is worth looking for.
_THOROUGH, _SMALL_WORLD = _Effort(4.0, 20, 100), _Effort(1.0, 0, 0)


class Hierarchy(NamedTuple):
    """Vertices by rank, 0 being the most important: first the core, then the rounds from last to first."""

    order: Array  # the vertex of each rank
    core: Adjacency  # with the shortcuts that keep its distances
    # Each contracted vertex's arcs at the time it went. A directed graph has those out, and then those in.
    upward: list[Adjacency]
    rounds: Array  # the ranks at which the rounds start, and the number of vertices
    added: list[Shortcuts]  # in each round, by vertex rather than rank

    @property
    def directed(self) -> bool:
        """Whether the graph is directed, and so has two sides."""
        return len(self.upward) == 2

    def shortcuts(self) -> Shortcuts:
        """Return the lightest shortcut for each pair, by rank and sorted.

        In an undirected graph each appears once, with source < target.
        """
        sources, targets, weights, middles = map(
            np.concatenate, zip(Shortcuts.none(), *self.added[::-1], strict=True)
        )
        rank = inverse(self.order)
        sources, targets = rank[sources], rank[targets]
        if not self.directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        _, latest = np.unique(sources.astype(np.int64) << 32 | targets, return_index=True)
        return Shortcuts(sources[latest], targets[latest], weights[latest], rank[middles[latest]])


class _Remaining(NamedTuple):
    """The graph that the rounds so far have left, and what is known about each of its vertices."""

    graph: Adjacency
    degrees: Array
    names: Array  # the number in the original graph
    depth: Array  # the length of the longest chain of contracted vertices below
    growth: (
        Array  # an estimate of the shortcuts that contracting the vertex adds for each edge that it removes
    )
    is_stale: Array  # whether the neighbours have changed since that estimate


class _Removed(NamedTuple):
    """The vertices that one round contracted, with their arcs at that time, by their original numbers."""

    vertices: Array
    degrees: Array
    neighbours: Array
    weights: list[Array]  # for each side


class _Needs(NamedTuple):
    """For each of some vertices, a degree × degree table: which pairs of its neighbours need a shortcut."""

    vertices: Array
    offsets: Array  # of each vertex's table in `needed`
    needed: Array
    counts: Array  # of the pairs that need one


class _WitnessRules(NamedTuple):
    """What the witness searches of one round have in common."""

    directed: bool
    chosen: Array  # marks the vertices that this round contracts
    budget: int  # arcs that a search may scan for each neighbour of the contracted vertex


class _Merged(NamedTuple):
    """The compressed rows of the next round's graph, while they are written."""

    offsets: Array
    targets: Array
    weights: Array
    middles: Array  # the vertex that a new shortcut bypasses; -1 for an old arc
    arc_to: Array  # by vertex: the latest arc that has it as its target


def contract(
    graph: Adjacency,
    diameter: float,
    core_size: int,
    keep_until: Array,
    most_work: float,
    job: Job,
    directed: bool = False,
) -> Hierarchy:
    """Return the hierarchy from contracting a graph down to `core_size` vertices at best. Rows must be sorted.

    Vertex v stays while more than keep_until[v] vertices remain. `most_work` limits the pairs of neighbours
    that witness searches look at. It grows as the arcs melt away, since the rounds to come are then cheap.
    """
    n, all_arcs = graph.vertex_count, 1 + len(graph.targets)
    effort = _SMALL_WORLD if is_small_world(graph, diameter, _MAX_DEGREE) else _THOROUGH
    rest = _Remaining(
        graph,
        graph.degrees,
        np.arange(n, dtype=np.uint32),
        np.zeros(n, np.int32),
        np.zeros(n),
        np.ones(n, np.bool_),
    )
    searches = _WitnessSearches(job, directed)
    removed, added = [], []
    while len(rest.names) > core_size:
        job.report("ordering vertices", n - len(rest.names), n)
        arcs_left = len(rest.graph.targets) / all_arcs
        max_degree = min(_MAX_DEGREE, 1.5 * np.median(rest.degrees) + 1)
        is_allowed = (rest.degrees <= max_degree) & (keep_until[rest.names] >= len(rest.names))
        stale = np.flatnonzero(rest.is_stale & is_allowed)
        work = searches.work + rest.degrees[stale] @ rest.degrees[stale]
        if effort is _THOROUGH and work * arcs_left > most_work:
            break
        _estimate_growth(rest, stale, searches, effort.guess_budget)
        chosen = _choose_round(rest, is_allowed & (rest.growth <= effort.max_growth))
        leaving = np.flatnonzero(chosen)
        if not _round_pays(rest, leaving, arcs_left):
            break
        removed.append(_detach(rest, leaving, directed))
        needs = searches.find_shortcuts(rest.graph, leaving, chosen, effort.witness_budget)
        rest, shortcuts = _without(rest, chosen, needs, directed)
        added.append(shortcuts)
    return _hierarchy_of(rest, removed, added, directed)


def _estimate_growth(rest: _Remaining, vertices: Array, searches: "_WitnessSearches", budget: int) -> None:
    """Bring the growth of some vertices up to date, as if each were contracted alone."""
    needs = searches.find_shortcuts(rest.graph, vertices, np.zeros(len(rest.names), np.bool_), budget)
    rest.growth[vertices] = needs.counts / np.maximum(rest.degrees[vertices], 1)
    rest.is_stale[vertices] = False


def _choose_round(rest: _Remaining, is_allowed: Array) -> Array:
    """Return a mask of the vertices to contract next: an independent set among the least important allowed ones."""
    priority = np.where(is_allowed, rest.growth + _DEPTH_WEIGHT * rest.depth, np.inf)
    sample = np.sort(priority[:: 1 + len(priority) // 4096])
    threshold = float(sample[int(_ROUND_SHARE * len(sample))])
    chosen = np.zeros(len(priority), np.bool_)
    _mark_independent_set(rest.graph, priority, threshold, chosen)
    return chosen


def _round_pays(rest: _Remaining, leaving: Array, arcs_left: float) -> bool:
    """Return whether contracting these vertices is worth a round. `arcs_left` is a share of the original arcs."""
    vertices_saved = len(leaving) / len(rest.names)
    if arcs_left <= 0.5:
        return vertices_saved > 0.005
    # Small worlds never get rid of their arcs, so until half are gone a round must achieve more.
    arcs_saved = 2 * float((1 - rest.growth[leaving]) @ rest.degrees[leaving]) / (1 + len(rest.graph.targets))
    return vertices_saved > 0.22 or arcs_saved > 0.02


def _detach(rest: _Remaining, leaving: Array, directed: bool) -> _Removed:
    """Return the arcs of the leaving vertices, and update their neighbours' depth and staleness."""
    graph, degrees = rest.graph, rest.degrees[leaving]
    arcs = ranges(graph.offsets[leaving], degrees)
    neighbours = graph.targets[arcs]
    rest.is_stale[neighbours] = True
    np.maximum.at(rest.depth, neighbours, np.repeat(rest.depth[leaving] + 1, degrees))
    sides = [graph, reversed_arcs(graph)] if directed else [graph]
    return _Removed(
        rest.names[leaving], degrees, rest.names[neighbours], [side.weights[arcs] for side in sides]
    )


def _hierarchy_of(
    core: _Remaining, removed: list[_Removed], added: list[Shortcuts], directed: bool
) -> Hierarchy:
    """Rank the core first, as vertices without upward arcs, and then the rounds from last to first."""
    sides = range(2 if directed else 1)
    no_degrees = np.zeros(len(core.names), np.int64)
    groups = [_Removed(core.names, no_degrees, np.empty(0, np.uint32), [np.empty(0) for _ in sides])]
    groups += reversed(removed)
    order = np.concatenate([group.vertices for group in groups])
    offsets = offsets_of(np.concatenate([group.degrees for group in groups]))
    targets = inverse(order)[np.concatenate([group.neighbours for group in groups])]
    upward = [
        Adjacency.of(offsets, targets, np.concatenate([group.weights[side] for group in groups]))
        for side in sides
    ]
    return Hierarchy(order, core.graph, upward, np.cumsum([len(group.vertices) for group in groups]), added)


def with_core_order(hierarchy: Hierarchy, core_order: Array) -> Hierarchy:
    """Return the same hierarchy, in which the core vertex of rank core_order[i] gets rank i."""
    ranks = np.concatenate([core_order, np.arange(len(core_order), len(hierarchy.order))])
    upward = [arcs._replace(targets=inverse(ranks)[arcs.targets]) for arcs in hierarchy.upward]
    core = renumbered(hierarchy.core, core_order)
    return hierarchy._replace(
        order=hierarchy.order[ranks], core=reversed_arcs(core) if hierarchy.directed else core, upward=upward
    )


class _WitnessSearches:
    """The threads' witness searches, kept from round to round."""

    def __init__(self, job: Job, directed: bool) -> None:
        self._job, self._directed = job, directed
        self._searches: list[Search] = []
        self._arc_capacity = -1
        self.work = 0  # the pairs of neighbours looked at so far

    def find_shortcuts(self, graph: Adjacency, vertices: Array, chosen: Array, budget: int) -> _Needs:
        """Return the shortcuts that contracting each of `vertices` needs, in a round that contracts the `chosen`."""
        if len(graph.targets) > self._arc_capacity:
            self._arc_capacity = len(graph.targets)
            self._searches = [new_search(graph) for _ in range(self._job.threads)]
        offsets = offsets_of((graph.offsets[vertices + 1] - graph.offsets[vertices]) ** 2)
        pair_count = int(offsets[-1])
        self.work += pair_count
        needs = _Needs(vertices, offsets, np.zeros(pair_count, np.bool_), np.zeros(len(vertices), np.int64))
        rules = _WitnessRules(self._directed, chosen, budget)

        def find(first: int, stop: int, thread: int) -> None:
            _find_shortcuts(graph, rules, first, stop, self._searches[thread], needs)

        # Chunks are small, because costs vary widely and the last chunk runs alone.
        least, most = 1 + 500 * len(vertices) // (1 + pair_count), len(vertices) // (16 * self._job.threads)
        self._job.split(len(vertices), find, least, most)
        return needs


def _without(rest: _Remaining, chosen: Array, needs: _Needs, directed: bool) -> tuple[_Remaining, Shortcuts]:
    """Return what remains once the chosen vertices are contracted, and the new shortcuts by original numbers."""
    merged, staying = _merged_rows(rest.graph, chosen, needs), np.flatnonzero(~chosen)
    offsets, targets, weights, middles, _ = merged
    names = rest.names[staying]

    new = np.flatnonzero(middles >= 0)
    sources = np.searchsorted(offsets, new, "right") - 1
    is_kept = weights[new] < np.inf if directed else sources < targets[new]
    new, sources = new[is_kept], sources[is_kept]
    shortcuts = Shortcuts(names[sources], names[targets[new]], weights[new], rest.names[middles[new]])

    # Reversing the arcs sorts the rows. A directed graph must then be reversed back.
    graph = reversed_arcs(Adjacency.of(offsets, targets, weights))
    if directed:
        graph = reversed_arcs(graph)
    smaller = _Remaining(
        graph, graph.degrees, names, rest.depth[staying], rest.growth[staying], rest.is_stale[staying]
    )
    return smaller, shortcuts


def _merged_rows(graph: Adjacency, chosen: Array, needs: _Needs) -> _Merged:
    """Return the unsorted rows of the vertices that stay, with the shortcuts round the chosen ones."""
    # A chosen vertex gets its place among the chosen, and any other its number in the new graph.
    chosen_before = np.cumsum(chosen) - chosen
    number = np.where(chosen, chosen_before, np.arange(len(chosen)) - chosen_before)
    n, capacity = len(chosen) - len(needs.vertices), len(graph.targets) + 2 * int(needs.counts.sum())
    offsets, arc_to = np.zeros(n + 1, np.int64), np.full(n, -1)
    targets, weights, middles = (
        np.empty(capacity, np.uint32),
        np.empty(capacity),
        np.empty(capacity, np.int32),
    )
    _merge(graph, chosen, number, needs, _Merged(offsets, targets, weights, middles, arc_to))
    end = offsets[-1]
    return _Merged(offsets, targets[:end], weights[:end], middles[:end], arc_to)


@kernel
def _mark_independent_set(graph: Adjacency, priority: Array, threshold: float, chosen: Array) -> None:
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
    graph: Adjacency, rules: _WitnessRules, first: int, stop: int, search: Search, needs: _Needs
) -> None:
    """Fill the tables of needs.vertices[first:stop].

    A pair of neighbours needs a shortcut unless a *witness* is found: a path as short that avoids the vertex.
    """
    for index in range(first, stop):
        vertex = needs.vertices[index]
        row = graph.offsets[vertex]
        degree = graph.offsets[vertex + 1] - row
        for i in range(degree if rules.directed else degree - 1):
            source, first_other = graph.targets[row + i], 0 if rules.directed else i + 1
            into = graph.weights[_find_arc(graph, source, vertex) if rules.directed else row + i]
            table_row = needs.offsets[index] + i * degree

            # A direct arc is the cheapest witness. The pairs without one set the radius of a search.
            radius = -1.0
            for j in range(first_other, degree):
                through = into + graph.weights[row + j]
                arc = _find_arc(graph, source, graph.targets[row + j])
                if j != i and through < np.inf and (arc < 0 or graph.weights[arc] > through):
                    needs.needed[table_row + j] = True
                    radius = max(radius, through)
            if radius < 0:
                continue
            _search_witnesses(graph, source, vertex, rules.chosen, radius, rules.budget * degree, search)
            for j in range(first_other, degree):
                if search.distance[graph.targets[row + j]] <= into + graph.weights[row + j]:
                    needs.needed[table_row + j] = False
            clear(search)
        needs.counts[index] = _make_symmetric(needs.needed, needs.offsets[index], degree)


@inlined
def _make_symmetric(needed: Array, table: int, degree: int) -> int:
    """Give each shortcut in a table its opposite, as a mirrored graph needs. Return the number of such pairs."""
    count = 0
    for i in range(degree):
        for j in range(i):
            is_needed = needed[table + i * degree + j] | needed[table + j * degree + i]
            needed[table + i * degree + j] = needed[table + j * degree + i] = is_needed
            count += is_needed
    return count


@inlined
def _search_witnesses(
    graph: Adjacency, source: int, avoided: int, chosen: Array, radius: float, budget: int, search: Search
) -> None:
    """Search from `source` up to `radius`, without passing `avoided`, until `budget` arcs are scanned."""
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
    """Return the arc from source to target, or -1. The source's row must be sorted and not empty."""
    low, size = graph.offsets[source], graph.offsets[source + 1] - graph.offsets[source]
    while size > 1:
        half = size >> 1
        low += half * (graph.targets[low + half] <= target)
        size -= half
    return low if graph.targets[low] == target else -1


@kernel
def _merge(graph: Adjacency, chosen: Array, number: Array, needs: _Needs, merged: _Merged) -> None:
    """Write each staying vertex's arcs and shortcuts, keeping the lightest to each target."""
    end = 0
    for vertex in range(len(chosen)):
        if chosen[vertex]:
            continue
        row = end
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            via, weight = graph.targets[arc], graph.weights[arc]
            if not chosen[via]:
                end = _add_arc(merged, row, end, number[via], weight, -1)
                continue
            via_row = graph.offsets[via]
            degree = graph.offsets[via + 1] - via_row
            table = needs.offsets[number[via]] + (_find_arc(graph, via, vertex) - via_row) * degree
            for j in range(degree):
                if needs.needed[table + j]:
                    target, through = number[graph.targets[via_row + j]], weight + graph.weights[via_row + j]
                    end = _add_arc(merged, row, end, target, through, via)
        merged.offsets[number[vertex] + 1] = end


@inlined
def _add_arc(merged: _Merged, row: int, end: int, target: int, weight: float, middle: int) -> int:
    """Add an arc to the row from `row` up to `end`, or lighten the one to that target. Return the row's new end."""
    arc = merged.arc_to[target]
    if arc < row:
        merged.arc_to[target] = end
        merged.targets[end], merged.weights[end], merged.middles[end] = target, weight, middle
        return end + 1
    if weight < merged.weights[arc] or (weight == merged.weights[arc] and middle < 0):
        merged.weights[arc], merged.middles[arc] = weight, middle
    return end
