"""The subgraph of the edges that are lighter than the way to a centre (Baswana and Kavitha, section 2)."""

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.compiling import kernel


def light_edges(graph: Adjacency, radius: Array, added: Adjacency | None = None) -> Adjacency:
    """Return the graph of the edges that weigh less than the radius of one of their ends, and of all in `added`.

    With the distances to a set S as radii, this is the paper's E_S. It holds every shortest path that is shorter
    than the radius of one of its ends (lemma 2.2).
    """
    if added is None:
        added = Adjacency.of(np.zeros_like(graph.offsets), graph.targets[:0], graph.weights[:0])
    capacity = len(graph.targets) + len(added.targets)
    lightest = min(graph.lightest, added.lightest)
    kept = Adjacency(
        np.zeros_like(graph.offsets), np.empty(capacity, np.uint32), np.empty(capacity), lightest
    )
    count = _copy_light_arcs(graph, np.ascontiguousarray(radius), added, kept)
    return kept._replace(targets=kept.targets[:count], weights=kept.weights[:count])


@kernel
def _copy_light_arcs(graph: Adjacency, radius: Array, added: Adjacency, kept: Adjacency) -> int:
    """Write the light arcs and the added ones to `kept`, and return their number."""
    count = 0
    for vertex in range(len(radius)):
        own_radius = radius[vertex]
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            # Writing every arc, and only counting the light ones, needs no unpredictable branch.
            target, weight = graph.targets[arc], graph.weights[arc]
            kept.targets[count], kept.weights[count] = target, weight
            count += weight < max(own_radius, radius[target])
        for arc in range(added.offsets[vertex], added.offsets[vertex + 1]):
            kept.targets[count], kept.weights[count] = added.targets[arc], added.weights[arc]
            count += 1
        kept.offsets[vertex + 1] = count
    return count
