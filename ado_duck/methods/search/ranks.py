"""Give each vertex two ranks, by which most pairs that have no path can be told without a search."""

import numpy as np

from ado_duck.core.algorithms.union_find import find_leader
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.components import strong_components


def ranks_of(arcs: list[Adjacency], job: Job) -> Array:
    """Return each vertex's two ranks. `arcs` has the arcs out and, if directed, those in.

    The two orders take the weak components in opposite turns, so a pair from different ones fails in one of them.
    """
    n = arcs[0].vertex_count
    component = np.arange(n)
    _find_weak_components(arcs[0], component)
    if len(arcs) == 1:
        return np.stack([component, n - 1 - component], axis=1).astype(np.int32)

    def ranked(side: int, _stop: int, _thread: int) -> Array:
        keys = component << 32 | _topological_ranks(arcs[side])
        return np.unique(-keys if side else keys, return_inverse=True)[1]

    return np.stack(job.split(2, ranked, most=1), axis=1).astype(np.int32)


def _topological_ranks(graph: Adjacency) -> Array:
    """Return ranks such that no arc leads to a higher one.

    SciPy numbers the strong components in such an order, but does not promise to. If it has not, all ranks are 0,
    which is safe and merely rules out no pair.
    """
    tails = np.repeat(np.arange(graph.vertex_count, dtype=np.int32), graph.degrees)
    ranks = strong_components(graph.vertex_count, tails, graph.targets.view(np.int32))
    return ranks if (ranks[tails] >= ranks[graph.targets]).all() else np.zeros_like(ranks)


@kernel
def _find_weak_components(graph: Adjacency, leader: Array) -> None:
    """Set each vertex's leader to the lowest vertex of its weak component. Each starts as its own."""
    for vertex in range(len(leader)):
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            a, b = find_leader(leader, vertex), find_leader(leader, graph.targets[arc])
            leader[max(a, b)] = min(a, b)
    for vertex in range(len(leader)):
        find_leader(leader, vertex)
