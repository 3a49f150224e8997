"""The label shapes: a bunch of (hub, distance) entries for each vertex, with two query rules."""

from typing import Self

import numpy as np
import pyarrow as pa

from ado_duck.algorithms.label_queries import best_pivot, best_shared_hub, hash_bunches, sign_bunches
from ado_duck.algorithms.levels import Pivots
from ado_duck.arrays import FAR, Array, Bunches, unreached
from ado_duck.oracles.lists import check_range, list_columns, list_table
from ado_duck.oracles.shape import Damaged, Reader


class HubLabels:
    """Answers with the best of all hubs that two bunches share."""

    name = "hub_labels"

    def __init__(self, bunches: Bunches) -> None:
        self.bunches = bunches
        self.entries = len(bunches.hubs)
        # A power of two, and six bits an entry or more.
        self._signature_bits = max(64, 1 << (6 * self.entries // len(bunches.offsets)).bit_length())
        self.sql_values = _sql_values(bunches) | {"last_bit": self._signature_bits - 1}
        # A pool, because DuckDB's threads lose their thread-local data between calls.
        self._idle_scratch: list[Array] = []

    def distances(self, sources: Array, targets: Array) -> Array:
        try:
            to_hub = self._idle_scratch.pop()
        except IndexError:
            to_hub = unreached(len(self.bunches.offsets), self.bunches.distances.dtype)
            to_hub = to_hub.view(np.uint32) if to_hub.dtype == np.int32 else to_hub
        out = np.empty(len(sources))
        best_shared_hub(self.bunches, sources, targets, to_hub, out)
        self._idle_scratch.append(to_hub)
        return out

    def tables(self) -> dict[str, pa.Table]:
        n, size = len(self.bunches.offsets) - 1, self._signature_bits // 8
        signatures = np.zeros((n, size), np.uint8)
        sign_bunches(self.bunches, signatures)
        column = pa.Array.from_buffers(pa.binary(size), n, [None, pa.py_buffer(signatures.ravel())])
        return {"bunches": _bunch_table(self.bunches).append_column("signature", [column])}

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        return cls(_read_bunches(read, vertex_count))


class PivotLabels:
    """Answers in O(k), by looking for each end's pivots in the other's bunch."""

    name = "pivot_labels"

    def __init__(self, bunches: Bunches, pivots: Pivots, parents: Array | None = None) -> None:
        """`parents` has one for each entry. They are only stored, as the tree cover."""
        self.bunches, self.pivots = bunches, pivots
        self.entries = len(bunches.hubs)
        self.sql_values = _sql_values(bunches) | {"has_cover": parents is not None}
        self._lists = {} if parents is None else {"parents": parents}
        if parents is not None:  # regrouped just as the distances are
            hash_bunches(Bunches(bunches.offsets, bunches.hubs.copy(), parents))
        self._buckets = hash_bunches(bunches)

    def distances(self, sources: Array, targets: Array) -> Array:
        out = np.empty(len(sources))
        best_pivot(self.bunches, self._buckets, self.pivots, sources, targets, out)
        return out

    def tables(self) -> dict[str, pa.Table]:
        n, k = self.pivots.centres.shape
        pivots = _bunch_table(Bunches(k * np.arange(n + 1), *(column.ravel() for column in self.pivots)))
        return {"bunches": _bunch_table(self.bunches, **self._lists), "pivots": pivots}

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        offsets, centres, distances = list_columns(
            read, "pivots", vertex_count, hubs=(np.int32,), distances=(np.float64,)
        )
        k = int(offsets[1]) if vertex_count else 1
        if np.any(np.diff(offsets) != k):
            raise Damaged("the vertices have different numbers of pivots")
        check_range("pivots", centres, -1, vertex_count - 1)
        check_range("distances", distances, 0, np.inf)
        pivots = Pivots(centres.reshape(vertex_count, k), distances.reshape(vertex_count, k))
        return cls(_read_bunches(read, vertex_count), pivots)


def _sql_values(bunches: Bunches) -> dict[str, object]:
    return {"distance_type": "INTEGER" if bunches.distances.dtype == np.int32 else "DOUBLE"}


def _bunch_table(bunches: Bunches, **more: Array) -> pa.Table:
    numbers = np.arange(len(bunches.offsets) - 1, dtype=np.int32)
    return list_table(
        bunches.offsets, {"hubs": bunches.hubs, "distances": bunches.distances, **more}, number=numbers
    )


def _read_bunches(read: Reader, vertex_count: int) -> Bunches:
    offsets, hubs, distances = list_columns(
        read, "bunches", vertex_count, hubs=(np.int32,), distances=(np.int32, np.float64)
    )
    check_range("hubs", hubs, 0, vertex_count - 1)
    check_range("distances", distances, 0, FAR // 2 if distances.dtype == np.int32 else np.inf)
    return Bunches(offsets, hubs.view(np.uint32), distances)
