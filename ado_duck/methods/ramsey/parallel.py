"""Partitions and padding by rounds of Bellman-Ford, over a hop set of each scale's graph (Schwob 6.2)."""

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.job import Job
from ado_duck.methods.hopset.bounds import hops_within
from ado_duck.methods.hopset.building import Edges
from ado_duck.methods.hopset.rounds import Rounds, extra_edges
from ado_duck.methods.ramsey.partition_trees import PartitionTrees
from ado_duck.methods.ramsey.partitions import Partition, claimed

_FEW_HOPS = 16  # a scale whose searches need no more gets no hop set


class HopSets:
    """A cache of hop sets. Many scales have the same graph, whose hop set is made only once."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._known: list[tuple[Adjacency, Edges]] = []

    def rounds(self, graph: Adjacency, reach: float) -> Rounds:
        """Return the searches of a graph, with the part of its hop set that serves distances up to `reach`."""
        if hops_within(graph, reach) <= _FEW_HOPS:
            return Rounds(graph, Edges.of_rows(graph).emptied())
        extra = next((extra for other, extra in self._known if _is_same(graph, other)), None)
        if extra is None:
            extra = extra_edges(graph, self._job)
            self._known.append((graph, extra))
        return Rounds(graph, extra.only(extra.weights <= reach))


class ParallelTrees(PartitionTrees):
    """Partition trees whose searches run in rounds of Bellman-Ford."""

    def __init__(self, graph: Adjacency, diameter: float, hop_sets: HopSets) -> None:
        super().__init__(graph, diameter)
        self.rounds = [
            hop_sets.rounds(scale.quotient.graph, scale.diameter / 2 if depth else np.inf)
            for depth, scale in enumerate(self.scales)
        ]

    def partition(self, depth: int, centres: Array, radius: float) -> Partition:
        """Return the CKR partition of one scale's graph, by batches of centres."""
        rounds = self.rounds[depth]
        return claimed(rounds.vertex_count, rounds.dominated_clusters(centres, radius))

    def padding(self, depth: int, centre: Array, limit: float) -> Array:
        """Return each piece's distance to another block at one scale, by one search from all borders."""
        arcs = Edges.of_rows(self.scales[depth].quotient.graph)
        across = arcs.only((centre[arcs.sources] != centre[arcs.targets]) & (arcs.weights <= limit))
        to_border = np.full(len(centre), np.inf)
        np.minimum.at(to_border, across.sources, across.weights)
        sources = np.flatnonzero(to_border < np.inf)
        return self.rounds[depth].distances(sources, to_border[sources], limit)


def parallel_trees(graph: Adjacency, tops: list[float], job: Job) -> tuple[list[ParallelTrees], Rounds]:
    """Return the trees for each top scale, and the searches that certify their leaves."""
    hop_sets = HopSets(job)
    return [ParallelTrees(graph, top, hop_sets) for top in tops], hop_sets.rounds(graph, np.inf)


def _is_same(graph: Adjacency, other: Adjacency) -> bool:
    return (
        np.array_equal(graph.offsets, other.offsets)
        and np.array_equal(graph.targets, other.targets)
        and np.array_equal(graph.weights, other.weights)
    )
