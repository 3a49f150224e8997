"""Find the leaves of a tree that keep a stretch, by two searches. docs/papers/ramsey.md has the proof."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ado_duck.core.algorithms.dijkstra import Search, new_search, offer, pending, relax, settle
from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.algorithms.trees import Tree, leaf_gaps
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.shapes.common.range_maximum import Gaps, index_gaps, largest_gap

if TYPE_CHECKING:
    from ado_duck.methods.hopset.rounds import Rounds

_MARGIN = 1 + 2.0**-20  # above the rounding of a sum of 2³² weights


class _Cells(NamedTuple):
    """Each vertex's nearest target, indexed by vertex."""

    place: Array  # the target's place among the leaves; -1 if its component has none
    distance: Array  # to that target


def certified(
    graph: Adjacency, tree: Tree, targets: Array, stretch: float, rounds: "Rounds | None" = None
) -> Array:
    """Return a mask of the leaves whose tree distance to every target is at most `stretch` times the true one.

    `targets` marks some of the leaves, by vertex. With `rounds`, those do the searching.
    """
    leaves = tree.vertex[tree.vertex >= 0]
    place = np.full(graph.vertex_count, -1, np.int32)
    place[leaves] = np.arange(len(leaves))
    centres = np.flatnonzero(targets)
    nearest, distance = rounds.nearest_centres(centres) if rounds else nearest_centres(graph, centres)
    cells = _Cells(np.where(nearest < 0, nearest, place[nearest]), distance)
    gaps = leaf_gaps(tree)
    # Each gap becomes the least true distance that keeps the stretch. Rounding up covers subnormal numbers.
    least = index_gaps(np.where(gaps > 0, np.nextafter(gaps / stretch * _MARGIN, np.inf), 0))
    keeps, spare = place >= 0, np.zeros(len(place))
    _check_locally(graph, least, place, cells, keeps, spare)
    lacking = np.flatnonzero(spare < 0)
    if rounds:
        return keeps & (rounds.distances(lacking, spare[lacking], np.nextafter(0, -1)) >= 0)
    _strike_out(graph, lacking, spare, new_search(graph), keeps)
    return keeps


@kernel
def _check_locally(
    graph: Adjacency, least: Gaps, place: Array, cells: _Cells, keeps: Array, spare: Array
) -> None:
    """Check the proof's two conditions at each vertex.

    A leaf is struck out of `keeps` if it breaks the stretch to its own nearest target. `spare` becomes negative
    where an arc joins two cells whose targets the tree puts too far apart, by as much as the arc falls short.
    """
    for vertex in range(len(keeps)):
        own = cells.place[vertex]
        if own < 0:
            continue
        if keeps[vertex] and cells.distance[vertex] < _least_distance(least, place[vertex], own):
            keeps[vertex] = False
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            other = graph.targets[arc]
            onward = graph.weights[arc] + cells.distance[other]
            spare[vertex] = min(spare[vertex], onward - _least_distance(least, own, cells.place[other]))


@kernel
def _strike_out(graph: Adjacency, lacking: Array, spare: Array, search: Search, keeps: Array) -> None:
    """Strike out each vertex that is nearer to a `lacking` vertex than that one falls short.

    The search starts from their negative `spare`, and visits only what it reaches below zero.
    """
    for vertex in lacking:
        offer(search, vertex, spare[vertex])
    while pending(search):
        vertex = settle(search)
        keeps[vertex] = False
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if search.distance[vertex] + graph.weights[arc] < 0:
                relax(search, graph, vertex, arc)


@inlined
def _least_distance(gaps: Gaps, a: int, b: int) -> float:
    """Return the least true distance that keeps the stretch for the leaves at places a and b."""
    return 0.0 if a == b else largest_gap(gaps, min(a, b), max(a, b) - 1)
