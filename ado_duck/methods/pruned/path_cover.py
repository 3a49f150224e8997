"""Order vertices greedily: next comes the one that covers most shortest paths for each entry it costs."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, clear, new_search, pending, relax, settle, start
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.core.execution.job import Job

_FEWEST_TREES, _ENOUGH_TREES = 16, 100
_LEAST_GAIN = 0.2  # paths covered for each entry; below this the trees tell nothing more
_PRIOR_ENTRIES = 20  # added to each cost, so that a vertex seen in few trees does not win by luck


class _Trees(NamedTuple):
    """Shortest-path trees, indexed [tree, vertex]. -1 means none."""

    parent: Array
    first_child: Array
    sibling: Array
    uncovered: Array  # the paths from the root through the vertex that have no hub yet; 0 at the root


def path_cover_order(
    graph: Adjacency, degrees: Array, effort: int, random: np.random.Generator, job: Job
) -> Array:
    """Return the vertices from the most important down, judged by shortest-path trees of about effort² nodes in all.

    Where the trees say too little, the higher of `degrees` comes first.
    """
    n = graph.vertex_count
    shuffled = random.permutation(n)
    roots = shuffled[: max(_FEWEST_TREES, effort**2 // max(n, 1))]
    trees = _Trees(*(np.full((len(roots), n), fill, np.int32) for fill in (-1, -1, -1, 0)))
    searches = [new_search(graph) for _ in range(job.threads)]
    job.split(
        len(roots),
        lambda first, stop, thread: _grow_trees(graph, roots, first, stop, searches[thread], trees),
    )

    paths, entries = trees.uncovered.sum(axis=0, dtype=np.int64), np.count_nonzero(trees.uncovered, axis=0)
    ranks = np.full(n, n)
    # Where paths have few hops, a few trees know less than the degrees do.
    if len(roots) >= min(n, _ENOUGH_TREES) or paths.sum() > np.log2(n) * entries.sum():
        _pick_hubs(trees, paths, entries, min(n, 4 * effort), np.empty(n, np.int64), ranks)
    return np.lexsort((shuffled, -degrees, ranks))


@kernel
def _grow_trees(graph: Adjacency, roots: Array, first: int, stop: int, search: Search, trees: _Trees) -> None:
    """Fill the trees from `first` up to `stop`, each by a search from its root."""
    for tree in range(first, stop):
        parent, sibling, uncovered = trees.parent[tree], trees.sibling[tree], trees.uncovered[tree]
        previous = -1
        start(search, roots[tree])
        while pending(search):
            vertex = settle(search)
            sibling[vertex], previous = previous, vertex  # for now, a list in reverse order of distance
            for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
                if relax(search, graph, vertex, arc):
                    parent[graph.targets[arc]] = vertex
        clear(search)
        while previous != roots[tree]:
            vertex, previous = previous, sibling[previous]
            uncovered[vertex] += 1
            uncovered[parent[vertex]] += uncovered[vertex]
            sibling[vertex] = trees.first_child[tree, parent[vertex]]
            trees.first_child[tree, parent[vertex]] = vertex
        uncovered[roots[tree]] = 0  # or every root would look important


@kernel
def _pick_hubs(trees: _Trees, paths: Array, entries: Array, picks: int, stack: Array, ranks: Array) -> None:
    """Rank up to `picks` hubs. `paths` and `entries` hold what each vertex would still cover, and cost."""
    for rank in range(picks):
        hub, best = -1, _LEAST_GAIN
        for vertex in range(len(ranks)):
            if paths[vertex] > best * (entries[vertex] + _PRIOR_ENTRIES):
                hub, best = vertex, paths[vertex] / (entries[vertex] + _PRIOR_ENTRIES)
        if hub < 0:
            return
        ranks[hub] = rank
        for tree in range(len(trees.parent)):
            if trees.uncovered[tree, hub] != 0:
                _cover_paths(trees, tree, hub, paths, entries, stack)


@inlined
def _cover_paths(trees: _Trees, tree: int, hub: int, paths: Array, entries: Array, stack: Array) -> None:
    """Take one tree's paths through a hub out of the counts of the hub's ancestors, and of its subtree."""
    uncovered = trees.uncovered[tree]
    above = trees.parent[tree, hub]
    while uncovered[above] > 0:
        uncovered[above] -= uncovered[hub]
        paths[above] -= uncovered[hub]
        above = trees.parent[tree, above]
    stack[0], height = hub, 1
    while height > 0:
        height -= 1
        vertex = stack[height]
        paths[vertex] -= uncovered[vertex]
        entries[vertex] -= 1
        uncovered[vertex] = 0
        child = trees.first_child[tree, vertex]
        while child >= 0:
            if uncovered[child] > 0:
                stack[height] = child
                height += 1
            child = trees.sibling[tree, child]
