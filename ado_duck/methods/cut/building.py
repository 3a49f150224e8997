"""Order the vertices, judge from the tree whether labels pay, and fill them."""

import contextlib
import math
from typing import Any

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job, TooLarge
from ado_duck.core.graphs.graph import Graph
from ado_duck.errors import AdoError, too_large
from ado_duck.methods import DEFAULT
from ado_duck.methods.cut.hierarchy import contracted
from ado_duck.methods.cut.ordering import core_of, ordered
from ado_duck.methods.cut.weighing import weighed
from ado_duck.options import Options
from ado_duck.shapes.cut.tables import CutLabels
from ado_duck.shapes.cut.tree import Tree
from ado_duck.shapes.shape import Built

# What road networks have, with room to spare. A grid is nearly all core.
_FEWEST_VERTICES = 256  # below that no method is slow, and this one would only cost its compiling
_MEAN_DEGREE, _HIGHEST_DEGREE = 4, 32
_CORE_SHARE = 0.7
_SIZE_A_CUBE_ROOT = 6  # a label's entries over the cube root of the vertices; New York has 2.1
_SIZE_A_WIDTH = 3  # a label's entries over the vertices of the widest separator, at least
_FEW_ENTRIES = 4_000_000  # a town on a grid plan may have so many all the same

_COPIES = 2.2  # of the entries, at the peak of filling and storing them


def build(graph: Graph, options: Options, job: Job) -> Built:
    job.report("ordering vertices", 0, 1)
    adjacency = graph.adjacency()
    most = 200 + 3 * math.sqrt(len(graph.ids))  # in a mean label; more than a planar graph needs
    advice = f"use method {DEFAULT.name!r}"
    ranking = ordered(adjacency, core_of(adjacency, job), job, most)
    if ranking is None or (tree := Tree.of(ranking.depth)).mean_size > most:
        raise AdoError(
            f"The graph has no small separators, so its cut labels would have over {most:,.0f} entries a "
            f"vertex. They are for networks such as roads; {advice}."
        )
    try:
        return labelled(graph, ranking.order, tree, job)
    except TooLarge as error:
        raise too_large("Cut labels need about", error.size, job.memory, advice) from None


def build_if_road_like(graph: Graph, options: Options, job: Job) -> Built | None:
    """The cheapest signs come first, as most other graphs show one of those. A map is judged by its labels alone."""
    n, is_map = len(graph.ids), options.profile is not None
    degrees = np.bincount(graph.sources, minlength=n) + np.bincount(graph.targets, minlength=n)
    linked = int(np.count_nonzero(degrees))
    ways = 1 + graph.directed  # that an edge may be listed
    if not is_map and (
        n < _FEWEST_VERTICES
        or degrees.max() > ways * _HIGHEST_DEGREE
        or degrees.sum() > ways * _MEAN_DEGREE * linked
    ):
        return None
    adjacency = graph.adjacency()
    core = core_of(adjacency, job)
    if not is_map and len(core.vertices) > _CORE_SHARE * linked:
        return None
    job.report("ordering vertices", 0, 1)
    most = max(_SIZE_A_CUBE_ROOT * linked ** (4 / 3), is_map * _FEW_ENTRIES)
    ranking = ordered(adjacency, core, job, most / max(linked, 1) / _SIZE_A_WIDTH)
    if ranking is not None and ranking.depth.sum(dtype=np.int64) <= most:
        with contextlib.suppress(TooLarge):
            return labelled(graph, ranking.order, Tree.of(ranking.depth), job)
    return None


def labelled(graph: Graph, order: Array, tree: Tree, job: Job, before: CutLabels | None = None) -> Built:
    """`order` has the graph's vertex for each of the tree's numbers. `before` has the order that this one keeps."""
    sides = 1 + graph.directed
    job.check(sides * tree.entries * _entry_bytes(np.dtype(np.int32)))
    job.report("filling labels", 0, 1)
    numbered = graph.renumbered(order)
    of_tree = before.of_tree if before is not None and before.tree is tree else {}
    hierarchy = of_tree.get("hierarchy")
    if hierarchy is None or (found := weighed(tree, hierarchy, numbered, job, _entry_bytes)) is None:
        hierarchy = of_tree["hierarchy"] = contracted(tree, numbered.sources, numbered.targets)
        found = weighed(tree, hierarchy, numbered, job, _entry_bytes)
    assert found is not None
    labels, shortcuts = found
    shape = CutLabels(tree, list(labels), tree.mean_size if before is None else before.ordered_size)
    shape.of_tree = of_tree
    return Built(shape, order, 1, 1, shortcuts)


def _entry_bytes(dtype: np.dtype[Any]) -> float:
    return _COPIES * dtype.itemsize
