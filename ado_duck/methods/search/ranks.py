"""Two ranks for each vertex, which tell of most pairs without a path that they have none."""

import numpy as np

from ado_duck.core.algorithms.union_find import find_leader
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.components import strong_components


def ranks_of(arcs: list[Adjacency], job: Job) -> Array:
    """`arcs` lead out and, if directed, in. The two orders take the weak components in opposite turns."""
    n = arcs[0].vertex_count
    component = np.arange(n)
    _join(arcs[0], component)
    if len(arcs) == 1:
        return np.stack([component, n - 1 - component], axis=1).astype(np.int32)

    def ranked(side: int, *_: int) -> Array:
        keys = component << 32 | _topological_ranks(arcs[side])
        return np.unique(-keys if side else keys, return_inverse=True)[1]

    return np.stack(job.split(2, ranked, most=1), axis=1).astype(np.int32)


def _topological_ranks(graph: Adjacency) -> Array:
    """No arc leads up. SciPy numbers the components so without promising it, and equal ranks merely tell nothing."""
    tails = np.repeat(np.arange(graph.vertex_count, dtype=np.int32), graph.degrees)
    ranks = strong_components(graph.vertex_count, tails, graph.targets.view(np.int32))
    return ranks * (ranks[tails] >= ranks[graph.targets]).all()


@kernel
def _join(graph: Adjacency, leader: Array) -> None:
    for vertex in range(len(leader)):
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            a, b = find_leader(leader, vertex), find_leader(leader, graph.targets[arc])
            leader[max(a, b)] = min(a, b)
    for vertex in range(len(leader)):
        find_leader(leader, vertex)
