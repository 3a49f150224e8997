"""Build cut labels: order the vertices, judge from the tree whether labels pay, and fill them."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job, TooLarge
from ado_duck.core.graphs.graph import Graph
from ado_duck.errors import AdoError, too_large
from ado_duck.methods import DEFAULT
from ado_duck.methods.cut.customizing import customize
from ado_duck.methods.cut.ordering import core_of, order_by_dissection
from ado_duck.options import Options
from ado_duck.shapes.cut.labels import CutLabels
from ado_duck.shapes.cut.tree import Tree
from ado_duck.shapes.shape import Built

# Road networks keep within these limits, with room to spare.
_FEWEST_VERTICES = 256  # below that no method is slow, and this one would only cost its compiling
_MAX_MEAN_DEGREE, _MAX_DEGREE = 4, 32
_MAX_CORE_SHARE = 0.7  # of the vertices; a grid is nearly all core
_ENTRIES_PER_CUBE_ROOT = 6  # a label's entries over the cube root of the vertices; New York has 2.1
_ENTRIES_PER_SEPARATOR_VERTEX = 3  # a label has at least this many times the widest separator's size
_MAP_ENTRIES = 4_000_000  # any map may have this many in all, even a town on a grid plan


def build(graph: Graph, options: Options, job: Job) -> Built:
    """Return cut labels for a graph, or raise if they would be too long or not fit in memory."""
    job.report("ordering vertices", 0, 1)
    adjacency = graph.adjacency()
    max_label_size = 200 + 3 * math.sqrt(len(graph.ids))  # more than a planar graph needs
    advice = f"use method {DEFAULT.name!r}"
    ranking = order_by_dissection(adjacency, core_of(adjacency, job), job, max_label_size)
    if ranking is None or (tree := Tree.of(ranking.depth)).mean_size > max_label_size:
        raise AdoError(
            f"The graph has no small separators, so its cut labels would have over {max_label_size:,.0f} entries a "
            f"vertex. They are for networks such as roads; {advice}."
        )
    try:
        return build_labels(graph, ranking.order, tree, options, job)
    except TooLarge as error:
        raise too_large("Cut labels need about", error.size, job.memory, advice) from None


def build_if_road_like(graph: Graph, options: Options, job: Job) -> Built | None:
    """Return cut labels if the graph is like a road network and they fit in memory, else None.

    The cheapest tests come first, as most other graphs fail one of those. A map is judged by its labels alone.
    """
    n, is_map = len(graph.ids), options.profile is not None
    degrees = np.bincount(graph.sources, minlength=n) + np.bincount(graph.targets, minlength=n)
    linked_count = int(np.count_nonzero(degrees))
    if not is_map and (n < _FEWEST_VERTICES or not _has_road_degrees(degrees, graph.directed)):
        return None
    adjacency = graph.adjacency()
    core = core_of(adjacency, job)
    if not is_map and len(core.vertices) > _MAX_CORE_SHARE * linked_count:
        return None
    job.report("ordering vertices", 0, 1)
    max_entries = max(_ENTRIES_PER_CUBE_ROOT * linked_count ** (4 / 3), _MAP_ENTRIES if is_map else 0)
    max_width = max_entries / max(linked_count, 1) / _ENTRIES_PER_SEPARATOR_VERTEX
    ranking = order_by_dissection(adjacency, core, job, max_width)
    if ranking is not None and ranking.depth.sum(dtype=np.int64) <= max_entries:
        with contextlib.suppress(TooLarge):
            return build_labels(graph, ranking.order, Tree.of(ranking.depth), options, job)
    return None


def _has_road_degrees(degrees: Array, directed: bool) -> bool:
    edges_per_road = 2 if directed else 1
    return bool(
        degrees.max() <= edges_per_road * _MAX_DEGREE
        and degrees.sum() <= edges_per_road * _MAX_MEAN_DEGREE * int(np.count_nonzero(degrees))
    )


def build_labels(
    graph: Graph, order: Array, tree: Tree, options: Options, job: Job, before: CutLabels | None = None
) -> Built:
    """Return the labels of a graph over a given tree. `order` has the graph's vertex for each of its numbers.

    In a refresh, `before` is the old oracle whose order this one keeps.
    """
    shape, shortcuts = customize(
        tree, replace(graph, links=None).renumbered(order), options.compact, job, before
    )
    return Built(shape, order, 1, 1, shortcuts)
