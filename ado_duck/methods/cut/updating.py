"""Labels for a changed graph, in the order of the old ones."""

import numpy as np

from ado_duck.core.arrays import Array, inverse
from ado_duck.core.execution.job import Job, TooLarge
from ado_duck.core.graphs.compressed_rows import adjacency
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.cut.building import labelled
from ado_duck.methods.cut.ordering import Ranking, core_of, ordered, ranked
from ado_duck.options import Options
from ado_duck.shapes.cut.tables import CutLabels
from ado_duck.shapes.cut.tree import Tree
from ado_duck.shapes.shape import Built

# Beyond this many times their size when they were ordered, and some entries more, labels get a new order.
_GROWTH, _SPARE_ENTRIES = 1.25, 8


def update(before: CutLabels, graph: Graph, numbers: Array, options: Options, job: Job) -> Built | None:
    """`numbers` has the old number of each of the graph's vertices, or -1. None if a new order is due."""
    tree = before.tree
    if len(numbers) == len(tree.depth) and numbers.min(initial=0) >= 0 and _fits(tree, graph, numbers):
        order = inverse(numbers)
    else:
        order, depth = _mended(tree, graph, numbers, job)
        tree = Tree.of(depth)
    if tree.mean_size > _GROWTH * before.ordered_size + _SPARE_ENTRIES:
        return None
    try:
        return labelled(graph, order, tree, job, before)
    except TooLarge:
        return None


def _fits(tree: Tree, graph: Graph, numbers: Array) -> bool:
    """Whether every edge still joins a vertex to an ancestor. Edges that are gone leave the tree as it is."""
    a, b = numbers[graph.sources], numbers[graph.targets]
    return bool(np.all(tree.shared(a, b) > tree.depth[np.minimum(a, b)]))


def _mended(tree: Tree, graph: Graph, numbers: Array, job: Job) -> Ranking:
    """New vertices go below all others. Where two branches get linked, one end moves up into their separator."""
    is_new = numbers < 0
    fresh = np.flatnonzero(is_new)
    inner = is_new[graph.sources] & is_new[graph.targets]
    place = (np.cumsum(is_new) - 1).astype(np.uint32)
    among_new = adjacency(
        len(fresh), place[graph.sources[inner]], place[graph.targets[inner]], graph.weights[inner]
    )
    ranking = ordered(among_new, core_of(among_new, job), job)
    assert ranking is not None
    order, depth = ranking

    # A connected piece of new vertices links all its old neighbours, so one of those stands in for it.
    piece = np.empty(len(fresh), np.int64)
    piece[order] = np.cumsum(depth == 0) - 1
    ends, others = np.r_[graph.sources, graph.targets], np.r_[graph.targets, graph.sources]
    leaving = is_new[ends] & ~is_new[others]
    anchors = np.full(len(fresh), -1)
    anchors[piece[place[ends[leaving]]]] = numbers[others[leaving]]
    stand_in = numbers.copy()
    stand_in[fresh] = anchors[piece]

    from_anchor = ~is_new[others] & (is_new[ends] | (ends < others))
    a, b = stand_in[ends[from_anchor]], numbers[others[from_anchor]]
    shared = tree.shared(a, b)
    is_across = shared <= tree.depth[np.minimum(a, b)]
    level = 2 * tree.depth.astype(np.int64)
    np.minimum.at(level, b[is_across], 2 * shared[is_across] - 1)

    kept = np.flatnonzero(~is_new)
    by_level = kept[np.argsort(level[numbers[kept]], kind="stable")]
    return ranked(graph.adjacency(), np.concatenate([by_level, fresh[order]]).astype(np.uint32))
