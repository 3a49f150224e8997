"""The checked graph that every method starts from."""

from dataclasses import dataclass, replace

import pyarrow as pa

from ado_duck.core.arrays import Adjacency, Array, inverse
from ado_duck.core.graphs.input_edges import Links
from ado_duck.errors import too_large


@dataclass(frozen=True)
class Graph:
    """A checked graph, as arrays of edges between numbered vertices.

    Vertices are numbered in the order of their ids, so nothing depends on the order of the input's rows.

    Each edge appears once, sorted, and unless `directed` with source < target. Weights are finite and not negative.
    """

    ids: pa.Array  # int64, or text for the types that int64 cannot hold
    id_type: str  # the ids' SQL type
    sources: Array
    targets: Array
    weights: Array
    directed: bool = False
    links: Links | None = None  # with the options coordinates, edge_id or along

    def adjacency(self) -> Adjacency:
        """Return compressed rows with both arcs of each edge, whatever its direction."""
        from ado_duck.core.graphs.compressed_rows import adjacency

        return adjacency(len(self.ids), self.sources, self.targets, self.weights)

    def arcs(self) -> Adjacency:
        """Return compressed rows with the arcs that a path may take: one for each edge if directed, else two."""
        from ado_duck.core.graphs.compressed_rows import one_way

        if self.directed:
            return one_way(len(self.ids), self.sources, self.targets, self.weights)
        return self.adjacency()

    def renumbered(self, order: Array) -> "Graph":
        """Return the graph in which vertex order[i] is called i. Its edges are no longer sorted."""
        number = inverse(order)
        return replace(
            self,
            ids=self.ids.take(order),
            sources=number[self.sources],
            targets=number[self.targets],
            links=None if self.links is None else self.links.renumbered(order),
        )


def graph_bytes(vertex_count: int, edge_count: int) -> int:
    """Estimate the memory that a build takes before it has any entries: copies of the graph, and scratch space."""
    return 150 * vertex_count + 100 * edge_count


def check_size(vertex_count: int, edge_count: int, memory: float, is_partial: bool = False) -> None:
    """Raise if the graph alone does not fit in `memory` bytes. `is_partial` says that there is more of it."""
    if graph_bytes(vertex_count, edge_count) > memory:
        raise too_large(
            f"The graph alone needs {'more than' if is_partial else 'about'}",
            graph_bytes(vertex_count, edge_count),
            memory,
        )


def most_rows(memory: float) -> int:
    """Return the most rows of input that fit in `memory` bytes. A reader need go no further."""
    return int(min(memory / graph_bytes(0, 1), 2**62))


def check_rows(count: int, memory: float) -> None:
    """Raise if `count` rows of input do not fit in `memory` bytes."""
    if count > most_rows(memory):
        raise too_large(
            f"The input has {count:,} rows or more, which need over", graph_bytes(0, count), memory
        )
