"""Refresh cut labels for a changed graph, keeping the order of the old ones as far as possible."""

import numpy as np

from ado_duck.core.arrays import Array, inverse
from ado_duck.core.execution.job import Job, TooLarge
from ado_duck.core.graphs.compressed_rows import adjacency
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.cut.building import build_labels
from ado_duck.methods.cut.ordering import Ranking, core_of, elimination_tree, order_by_dissection
from ado_duck.options import Options
from ado_duck.shapes.cut.labels import CutLabels
from ado_duck.shapes.cut.tree import Tree
from ado_duck.shapes.shape import Built

# Beyond this many times their size when they were ordered, and some entries more, labels get a new order.
_GROWTH, _SPARE_ENTRIES = 1.25, 8


def update(before: CutLabels, graph: Graph, numbers: Array, options: Options, job: Job) -> Built | None:
    """Return the labels of a changed graph, or None if they need a new order or do not fit in memory.

    `numbers` has the old number of each of the graph's vertices, or -1 for a new one.
    """
    tree = before.tree
    has_same_vertices = len(numbers) == len(tree.depth) and numbers.min(initial=0) >= 0
    if has_same_vertices and _tree_fits(tree, graph, numbers):
        order = inverse(numbers)
    else:
        order, depth = _repair_tree(tree, graph, numbers, job)
        tree = Tree.of(depth)
    if tree.mean_size > _GROWTH * before.ordered_size + _SPARE_ENTRIES:
        return None
    try:
        return build_labels(graph, order, tree, options, job, before)
    except TooLarge:
        return None


def _tree_fits(tree: Tree, graph: Graph, numbers: Array) -> bool:
    """Return whether every edge still joins a vertex to an ancestor. Removed edges leave the tree valid."""
    a, b = numbers[graph.sources], numbers[graph.targets]
    return bool(np.all(tree.shared(a, b) > tree.depth[np.minimum(a, b)]))


def _repair_tree(tree: Tree, graph: Graph, numbers: Array, job: Job) -> Ranking:
    """Return a tree for the changed graph that is close to the old one. New vertices go below all others."""
    is_new = numbers < 0
    new_vertices, old_vertices = np.flatnonzero(is_new), np.flatnonzero(~is_new)
    among_new = _order_new_vertices(graph, is_new, job)
    level = _lifted_levels(tree, *_links_between_old(graph, numbers, among_new))
    by_level = old_vertices[np.argsort(level[numbers[old_vertices]], kind="stable")]
    order = np.concatenate([by_level, new_vertices[among_new.order]])
    return elimination_tree(graph.adjacency(), order.astype(np.uint32))


def _order_new_vertices(graph: Graph, is_new: Array, job: Job) -> Ranking:
    """Return the elimination tree of the subgraph of the new vertices, which are counted from 0 in it."""
    is_inner = is_new[graph.sources] & is_new[graph.targets]
    place = (np.cumsum(is_new) - 1).astype(np.uint32)
    sources, targets = place[graph.sources[is_inner]], place[graph.targets[is_inner]]
    subgraph = adjacency(int(np.count_nonzero(is_new)), sources, targets, graph.weights[is_inner])
    ranking = order_by_dissection(subgraph, core_of(subgraph, job), job)
    assert ranking is not None
    return ranking


def _links_between_old(graph: Graph, numbers: Array, among_new: Ranking) -> tuple[Array, Array]:
    """Return the pairs of old numbers that the graph links, by an edge or through new vertices.

    A component of new vertices links all its old neighbours, so one of those, its anchor, stands in for it.
    """
    is_new = numbers < 0
    component_of_new = np.empty(len(among_new.order), np.int64)
    component_of_new[among_new.order] = np.cumsum(among_new.depth == 0) - 1
    place = np.cumsum(is_new) - 1

    tails, heads = np.r_[graph.sources, graph.targets], np.r_[graph.targets, graph.sources]
    is_new_to_old = is_new[tails] & ~is_new[heads]
    anchors = np.full(len(component_of_new), -1)
    anchors[component_of_new[place[tails[is_new_to_old]]]] = numbers[heads[is_new_to_old]]
    stand_in = numbers.copy()
    stand_in[is_new] = anchors[component_of_new]

    is_link = ~is_new[heads] & (is_new[tails] | (tails < heads))
    return stand_in[tails[is_link]], numbers[heads[is_link]]


def _lifted_levels(tree: Tree, tails: Array, heads: Array) -> Array:
    """Return a key to order the old numbers by: twice the depth, unless a vertex must move up.

    Where a link joins two branches, its head moves up to just below the ancestors that they share.
    """
    shared = tree.shared(tails, heads)
    is_across = shared <= tree.depth[np.minimum(tails, heads)]
    level = 2 * tree.depth.astype(np.int64)
    np.minimum.at(level, heads[is_across], 2 * shared[is_across] - 1)
    return level
