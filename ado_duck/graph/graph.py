"""The checked graph that every method starts from."""

from dataclasses import dataclass

import pyarrow as pa

from ado_duck.arrays import Adjacency, Array


@dataclass(frozen=True)
class Graph:
    """Vertices are numbered in the order of their ids, so nothing depends on the order of the input's rows.

    Each edge appears once, with source < target, sorted. Weights are finite and not negative.
    """

    ids: pa.Array  # int64, or text for the types that int64 cannot hold
    id_type: str  # the ids' SQL type
    sources: Array
    targets: Array
    weights: Array

    def adjacency(self) -> Adjacency:
        from ado_duck.algorithms.rows import adjacency

        return adjacency(len(self.ids), self.sources, self.targets, self.weights)
