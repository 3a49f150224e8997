"""An oracle that answers only pairs with an end among its sources (Schwob, section 5)."""

import dataclasses
from collections.abc import Callable

import numpy as np
import pyarrow as pa

from ado_duck.algorithms.sweeps import nearest_centres
from ado_duck.arrays import Array, Bunches, inverse
from ado_duck.errors import AdoError
from ado_duck.graph.graph import Graph
from ado_duck.options import Options
from ado_duck.oracles.lists import check_range, values_of
from ado_duck.oracles.shape import Built, Damaged, Reader, Shape


class Restricted:
    """Wraps any shape. A vertex goes to its stand-in there, which is itself or else its nearest source."""

    def __init__(self, inner: Shape, is_source: Array, stand_in: Array, detour: Array) -> None:
        self.inner, self.is_source, self._stand_in, self._detour = inner, is_source, stand_in, detour
        self.name, self.sql_values = inner.name, inner.sql_values
        stood_in_for = int(np.count_nonzero(stand_in != np.arange(len(stand_in))))
        self.entries = inner.entries + stood_in_for
        # A detour added to a label would round otherwise than one added to the answer.
        self.hub_count = 0 if stood_in_for else inner.hub_count

    def distances(self, sources: Array, targets: Array) -> Array:
        answered = (sources >= 0) & (targets >= 0) & (self.is_source[sources] | self.is_source[targets])
        between = self.inner.distances(
            np.where(answered, self._stand_in[sources], -1), self._stand_in[targets]
        )
        return self._detour[sources] + self._detour[targets] + between

    def labels(self, vertices: Array, inward: bool) -> tuple[Bunches, Array]:
        """They hold only for the pairs that are answered."""
        return self.inner.labels(vertices, inward)

    def tables(self) -> dict[str, pa.Table]:
        columns = {"is_source": self.is_source, "stand_in": self._stand_in, "detour": self._detour}
        return {
            "sources": pa.table({"number": np.arange(len(self._detour)), **columns}),
            **self.inner.tables(),
        }

    @classmethod
    def from_tables(
        cls, read: Reader, vertex_count: int, inner: Callable[[Reader, int], Shape]
    ) -> "Restricted":
        table = read("sources", "is_source", "stand_in", "detour")
        numbers, is_source, stand_in, detour = map(
            values_of, table.columns, (np.int32, np.int8, np.int32, float)
        )
        if not vertex_count or not np.array_equal(numbers, np.arange(vertex_count)):
            raise Damaged("rows of sources are missing or repeated")
        check_range("stand_in", stand_in, 0, vertex_count - 1)
        check_range("detour", detour, 0, np.inf)
        return cls(inner(read, int(stand_in.max()) + 1), is_source.astype(np.bool_), stand_in, detour)


def build_restricted(graph: Graph, options: Options, build: Callable[[Options], Built]) -> Built:
    """`options.sources` holds vertex numbers. For restriction 'nearest', `build` covers only them, and first."""
    n = len(graph.ids)
    is_source = np.zeros(n, np.bool_)
    is_source[options.sources] = True
    if options.restriction != "nearest":
        built = build(options)
        shape = Restricted(built.shape, is_source[built.order], np.arange(n, dtype=np.int32), np.zeros(n))
        return built._replace(shape=shape)

    # Theorem 5.1. The nearest source is within d of v and so within 2d of the other end: 2α + 1, not 3α.
    if options.stretch is not None:
        if options.stretch < 3:
            raise AdoError(
                "restriction 'nearest' keeps no stretch below 3. Raise it, or leave restriction out."
            )
        options = dataclasses.replace(options, stretch=(options.stretch - 1) / 2)
    built = build(options)
    nearest, detour = nearest_centres(graph.adjacency(), options.sources)
    stand_in = np.where(nearest < 0, 0, inverse(built.order)[nearest]).astype(np.int32)
    shape = Restricted(built.shape, is_source[built.order], stand_in[built.order], detour[built.order])
    return built._replace(shape=shape, stretch=built.stretch and 2 * built.stretch + 1)
