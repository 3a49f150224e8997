"""An oracle that answers only pairs with an end among its sources (Schwob, section 5)."""

from collections.abc import Callable
from typing import cast

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, Bunches
from ado_duck.shapes.common.lists import check_range, values_of
from ado_duck.shapes.shape import Damaged, Reader, Shape, WithBunches, tables_to_export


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
        return cast(WithBunches, self.inner).labels(vertices, inward)

    def tables(self) -> dict[str, pa.Table]:
        return self._sources() | self.inner.tables()

    def exported_tables(self) -> dict[str, pa.Table]:
        return self._sources() | tables_to_export(self.inner)

    def _sources(self) -> dict[str, pa.Table]:
        columns = {"is_source": self.is_source, "stand_in": self._stand_in, "detour": self._detour}
        return {"sources": pa.table({"number": np.arange(len(self._detour)), **columns})}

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
