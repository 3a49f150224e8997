"""The label shapes: a bunch of (hub, distance) entries for each vertex, with two query rules."""

from collections.abc import Sequence
from typing import Self

import numpy as np
import pyarrow as pa

from ado_duck.algorithms.label_queries import best_pivot, best_shared_hub, hash_bunches, sign_bunches
from ado_duck.algorithms.levels import Pivots
from ado_duck.algorithms.rows import distribute
from ado_duck.arrays import FAR, Array, Bunches, offsets_of, ranges, stacked, unreached
from ado_duck.oracles.lists import check_range, list_columns, list_table
from ado_duck.oracles.shape import Damaged, Reader


class HubLabels:
    """Answers with the best of all hubs that two bunches share."""

    name = "hub_labels"

    def __init__(self, bunches: Bunches, directed: bool = False) -> None:
        """If directed, the rows of ways out to hubs are followed by those of ways in from hubs."""
        self.bunches = bunches
        self.hub_count = (len(bunches.offsets) - 1) // (1 + directed)
        self._first_inward = self.hub_count * directed
        self._tables = ["bunches", "in_bunches"] if directed else ["bunches"]
        self.entries = len(bunches.hubs)
        # A power of two, and six bits an entry or more.
        self._signature_bits = max(64, 1 << (6 * self.entries // len(bunches.offsets)).bit_length())
        self.sql_values = _sql_values(bunches) | {
            "last_bit": self._signature_bits - 1,
            "in_bunches": self._tables[-1],
        }
        # A pool, because DuckDB's threads lose their thread-local data between calls.
        self._idle_scratch: list[Array] = []

    def distances(self, sources: Array, targets: Array) -> Array:
        try:
            to_hub = self._idle_scratch.pop()
        except IndexError:
            to_hub = unreached(len(self.bunches.offsets), self.bunches.distances.dtype)
            to_hub = to_hub.view(np.uint32) if to_hub.dtype == np.int32 else to_hub
        out = np.empty(len(sources))
        if self._first_inward:
            targets = np.where(targets < 0, targets, targets + self._first_inward)
        best_shared_hub(self.bunches, sources, targets, to_hub, out)
        self._idle_scratch.append(to_hub)
        return out

    def labels(self, vertices: Array, inward: bool) -> tuple[Bunches, Array]:
        return self.bunches, vertices + self._first_inward * inward

    def tables(self) -> dict[str, pa.Table]:
        n, size, tables = self.hub_count, self._signature_bits // 8, {}
        for i, table in enumerate(self._tables):
            bunches, signatures = self.bunches.part(i * n, (i + 1) * n), np.zeros((n, size), np.uint8)
            sign_bunches(bunches, signatures)
            column = pa.Array.from_buffers(pa.binary(size), n, [None, pa.py_buffer(signatures.ravel())])
            tables[table] = _bunch_table(bunches).append_column("signature", [column])
        return tables

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        bunches = _read_bunches(read, "bunches", vertex_count)
        if not read.info["directed"]:
            return cls(bunches)
        return cls(stacked([bunches, _read_bunches(read, "in_bunches", vertex_count)]), directed=True)


class PivotLabels:
    """Answers in O(k), by looking for each end's pivots in the other's bunch."""

    name = "pivot_labels"

    def __init__(self, bunches: Bunches, pivots: Pivots, parents: Array | None = None) -> None:
        """`parents` has one for each entry. They are only stored, as the tree cover."""
        self.bunches, self.pivots = bunches, pivots
        self.entries = len(bunches.hubs)
        self.hub_count = 2 * len(pivots.centres)
        self.sql_values = _sql_values(bunches) | {"has_cover": parents is not None, "in_bunches": "bunches"}
        self._lists = {} if parents is None else {"parents": parents}
        if parents is not None:  # regrouped just as the distances are
            hash_bunches(Bunches(bunches.offsets, bunches.hubs.copy(), parents))
        self._buckets = hash_bunches(bunches)

    def distances(self, sources: Array, targets: Array) -> Array:
        out = np.empty(len(sources))
        best_pivot(self.bunches, self._buckets, self.pivots, sources, targets, out)
        return out

    def labels(self, vertices: Array, inward: bool) -> tuple[Bunches, Array]:
        centres = self.pivots.centres[vertices]
        owners, levels = np.nonzero((centres >= 0) & (np.diff(centres, axis=1, append=-1) != 0))  # each once
        pivots = owners, *(column[vertices[owners], levels] for column in self.pivots)
        offsets, hubs, distances = self.bunches
        sizes = offsets[vertices + 1] - offsets[vertices]
        entries = ranges(offsets[vertices], sizes)
        bunches = np.repeat(np.arange(len(vertices)), sizes), hubs[entries], distances[entries]
        return two_sided(len(vertices), pivots, bunches, inward)

    def tables(self) -> dict[str, pa.Table]:
        return {"bunches": _bunch_table(self.bunches, **self._lists), "pivots": pivot_table(self.pivots)}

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
        bunches, parents = _read_bunches(read, "bunches", vertex_count), None
        if read.is_whole and read.info["method"] == "thorup_zwick" and read.info["restriction"] != "nearest":
            offsets, parents = list_columns(read, "bunches", vertex_count, parents=(np.int32,))
            if not np.array_equal(offsets, bunches.offsets):
                raise Damaged("hubs and parents differ in length")
        return cls(bunches, pivots, parents)


def pivot_table(pivots: Pivots) -> pa.Table:
    n, k = pivots.centres.shape
    return _bunch_table(Bunches(k * np.arange(n + 1), *(column.ravel() for column in pivots)))


def two_sided(
    count: int, chosen: Sequence[Array], whole: Sequence[Array], inward: bool
) -> tuple[Bunches, Array]:
    """Labels for a rule that matches each end's chosen entries with all of the other's, by doubling every hub.

    Both lists of entries are an owner below `count`, a hub and a distance.
    """
    owners = np.concatenate([chosen[0], whole[0]]).astype(np.uint32)
    hubs = np.concatenate([2 * chosen[1] + inward, 2 * whole[1] + (not inward)]).astype(np.uint32)
    distances = np.concatenate([chosen[2], whole[2]], dtype=float)
    bunches = Bunches(
        offsets_of(np.bincount(owners, minlength=count)), np.empty_like(hubs), np.empty_like(distances)
    )
    distribute(owners, hubs, distances, bunches.offsets[:-1].copy(), *bunches[1:])
    return bunches, np.arange(count)


def _sql_values(bunches: Bunches) -> dict[str, object]:
    return {"distance_type": "INTEGER" if bunches.distances.dtype == np.int32 else "DOUBLE"}


def _bunch_table(bunches: Bunches, **more: Array) -> pa.Table:
    numbers = np.arange(len(bunches.offsets) - 1, dtype=np.int32)
    return list_table(
        bunches.offsets, {"hubs": bunches.hubs, "distances": bunches.distances, **more}, number=numbers
    )


def _read_bunches(read: Reader, table: str, vertex_count: int) -> Bunches:
    offsets, hubs, distances = list_columns(
        read, table, vertex_count, hubs=(np.int32,), distances=(np.int32, np.float64)
    )
    check_range("hubs", hubs, 0, vertex_count - 1)
    check_range("distances", distances, 0, FAR // 2 if distances.dtype == np.int32 else np.inf)
    return Bunches(offsets, hubs.view(np.uint32), distances)
