"""Baswana and Kavitha's scheme A(H) (section 3): many searches of sparse subgraphs, and few of dense ones.

A hierarchy is held as the highest level of each vertex. Level 0 is all vertices.
"""

import math

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, offer, pending, relax, settle
from ado_duck.core.algorithms.levels import Pivots
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job
from ado_duck.methods.baswana_kavitha.estimates import follow_arcs, follow_rows, grouped
from ado_duck.methods.baswana_kavitha.light_edges import light_edges


def halving_levels(
    vertex_count: int, first: float, last: float, random: np.random.Generator, most: int | None = None
) -> tuple[Array, int]:
    """Draw levels that hold shares of the vertices from `first` at level 1 down to `last`. Return them and the top.

    If halving takes more than `most` levels, that many fall by a larger factor, and end one step above `last`.

    >>> halving_levels(100, 1 / 2, 1 / 8, np.random.default_rng(0))[1]
    3
    """
    first = max(first, last)
    count = 1 + math.ceil(math.log2(first / last))
    is_capped = most is not None and most < count
    shares = np.geomspace(first, last, min(count, most or count), endpoint=not is_capped)
    return (random.random(vertex_count)[:, None] < shares).sum(axis=1, dtype=np.uint8), len(shares)


def scheme_rows(graph: Adjacency, level: Array, pivots: Pivots, base: int, job: Job) -> Array:
    """Return a row of estimates for each vertex of level `base` or above, in order (algorithm 1)."""
    centres = np.flatnonzero(level >= base)
    rows = np.full((len(centres), len(level)), np.inf)
    row_of = np.cumsum(level >= base) - 1
    for i in range(base, pivots.centres.shape[1]):
        vertices, nearest, distances = pivots_at_level(pivots, i)
        rows[row_of[nearest], vertices] = distances
    follow_arcs(rows, grouped(len(rows), np.arange(len(rows)), centres, np.zeros(len(rows))), graph, job)
    search_levels(rows, level[centres], graph, pivots, job)
    return rows


def search_levels(rows: Array, row_level: Array, graph: Adjacency, pivots: Pivots, job: Job) -> None:
    """Search on from each row's estimates, over the edges that are light for the level above the row's own.

    The subgraphs grow with the level, so a vertex's search at its highest level does for the lower ones too.
    """
    top, done = pivots.centres.shape[1] - 1, 0
    for i in np.unique(row_level)[::-1].tolist():
        if i < top:
            graph = light_edges(graph, pivots.distances[:, i + 1])
        chosen = np.flatnonzero(row_level == i)
        _search_rows(rows, chosen, graph, done, job)
        done += len(chosen)


def go_through_pivots(rows: Array, pivots: Pivots, job: Job) -> None:
    """Improve every vertex's row by the paths through its pivots: the last step of algorithms 2, 9 and 10."""
    for i in reversed(range(1, pivots.centres.shape[1])):
        follow_rows(rows, grouped(len(rows), *pivots_at_level(pivots, i)), rows, job)


def pivots_at_level(pivots: Pivots, level: int) -> tuple[Array, Array, Array]:
    """Return the vertices whose pivot at this level is another vertex, those pivots, and the distances to them."""
    nearest = pivots.centres[:, level]
    vertices = np.flatnonzero((nearest >= 0) & (nearest != np.arange(len(nearest))))
    return vertices, nearest[vertices], pivots.distances[vertices, level]


def _search_rows(rows: Array, chosen: Array, graph: Adjacency, done: int, job: Job) -> None:
    """Run `_search_on` for the chosen rows on the job's threads. `done` counts the earlier rows, for progress."""
    searches = [new_search(graph) for _ in range(job.threads)]

    def search(first: int, stop: int, thread: int) -> None:
        if thread == 0:
            job.report("searching", done + first, len(rows))
        _search_on(rows, chosen[first:stop], graph, searches[thread])

    job.split(len(chosen), search, most=64)


@kernel
def _search_on(rows: Array, chosen: Array, graph: Adjacency, search: Search) -> None:
    """Improve each chosen row by a search that starts from all its finite estimates."""
    for i in chosen:
        row = rows[i]
        for vertex in range(len(row)):
            if row[vertex] < np.inf:
                offer(search, vertex, row[vertex])
        while pending(search):
            vertex = settle(search)
            row[vertex] = search.distance[vertex]
            for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                relax(search, graph, vertex, arc)
        clear(search)
