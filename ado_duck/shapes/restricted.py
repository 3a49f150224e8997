"""An oracle that answers only pairs with an end among its sources (Schwob, section 5)."""

from typing import Self

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, Bunches
from ado_duck.shapes.common.lists import check_range, values_of
from ado_duck.shapes.common.network import ArcSums, Network, PairSums, PathFinder
from ado_duck.shapes.common.reader import Damaged, Reader
from ado_duck.shapes.shape import Shape, stored_class


class Restricted(Shape):
    """Wraps any shape. A vertex goes to its stand-in there, which is itself or else its nearest source."""

    is_source: Array

    def __init__(self, inner: Shape, is_source: Array, stand_in: Array, detour: Array) -> None:
        self.inner, self.is_source, self._stand_in, self._detour = inner, is_source, stand_in, detour
        self.layout, self.sql_values = inner.layout, inner.sql_values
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
        """The inner shape's labels, which hold only for the pairs that are answered."""
        return self.inner.labels(vertices, inward)

    def path_finder(self, network: Network, follows_labels: bool) -> PathFinder:
        return self.inner.path_finder(network, follows_labels)

    def path_summer(self, network: Network, sum_arcs: ArcSums) -> PairSums | None:
        return self.inner.path_summer(network, sum_arcs)

    def tables(self) -> dict[str, pa.Table]:
        return self._sources() | self.inner.tables()

    def exported_tables(self) -> dict[str, pa.Table]:
        return self._sources() | self.inner.exported_tables()

    def _sources(self) -> dict[str, pa.Table]:
        columns = {"is_source": self.is_source, "stand_in": self._stand_in, "detour": self._detour}
        return {"sources": pa.table({"number": np.arange(len(self._detour)), **columns})}

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        table = read("sources", "is_source", "stand_in", "detour")
        numbers, is_source, stand_in, detour = map(
            values_of, table.columns, (np.int32, np.int8, np.int32, float)
        )
        if not vertex_count or not np.array_equal(numbers, np.arange(vertex_count)):
            raise Damaged("rows of sources are missing or repeated")
        check_range("stand_in", stand_in, 0, vertex_count - 1)
        check_range("detour", detour, 0, np.inf)
        inner = stored_class(read).from_tables(read, int(stand_in.max()) + 1)
        return cls(inner, is_source.astype(np.bool_), stand_in, detour)
