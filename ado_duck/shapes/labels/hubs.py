"""The shape hub_labels."""

import functools
from contextlib import suppress
from typing import Self

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, Bunches, stacked, unreached
from ado_duck.shapes.common.pool import Pool
from ado_duck.shapes.common.reader import Reader
from ado_duck.shapes.labels.bunches import WithBunches, bunch_table, read_bunches, sql_values_of
from ado_duck.shapes.labels.distances import best_shared_hub, sign_bunches
from ado_duck.shapes.labels.layout import HUB_LABELS
from ado_duck.shapes.labels.top_hubs import TopHubs, answer_far_pairs, top_hubs

_CACHED_ENTRIES = 2_000_000  # Fewer are quick to read as they are.
_ENTRIES_A_PAIR = 24  # Laying out so many takes about as long as a lookup.
_SMALL_BATCH = 64


class HubLabels(WithBunches):
    """Answers with the best of all hubs that two bunches share."""

    layout = HUB_LABELS

    def __init__(self, bunches: Bunches, directed: bool = False) -> None:
        """If directed, the rows of ways out to hubs are followed by those of ways in from hubs."""
        self.bunches = bunches
        self.hub_count = (len(bunches.offsets) - 1) // (1 + directed)
        self._first_inward = self.hub_count * directed
        self._tables = self.layout.own_tables({"directed": directed})
        self.entries = len(bunches.hubs)
        # A signature has a power of two of bits, and six or more for each entry of a mean bunch.
        self._signature_bits = max(64, 1 << (6 * self.entries // len(bunches.offsets)).bit_length())
        self.sql_values = sql_values_of(bunches) | {
            "last_bit": self._signature_bits - 1,
            "in_bunches": self._tables[-1],
        }
        self._scratch = Pool(functools.partial(_unreached_hubs, bunches))
        self._top: TopHubs | None = None
        self._pairs_asked = 0
        # The thread that takes this token lays the top hubs out.
        self._top_token = [True] if self.entries > _CACHED_ENTRIES else []

    def distances(self, sources: Array, targets: Array) -> Array:
        if self._first_inward:
            targets = np.where(targets < 0, targets, targets + self._first_inward)
        if len(sources) > _SMALL_BATCH and (top := self._top_hubs(len(sources))) is not None:
            out, left = np.empty(len(sources)), np.empty(len(sources), np.int64)
            if (count := answer_far_pairs(top, sources, targets, out, left)) >= 0:
                left = left[:count]
                out[left] = self._by_all_hubs(sources[left], targets[left])
                return out
        return self._by_all_hubs(sources, targets)

    def _top_hubs(self, pairs: int) -> TopHubs | None:
        """The top hubs, if they are laid out. That happens once the lookups so far have taken as long as it does."""
        if self._top_token:
            self._pairs_asked += pairs
            if self._pairs_asked * _ENTRIES_A_PAIR > self.entries:
                with suppress(IndexError, MemoryError):
                    self._top_token.pop()
                    self._top = top_hubs(self.bunches, self._first_inward)
        return self._top

    def _by_all_hubs(self, sources: Array, targets: Array) -> Array:
        out = np.empty(len(sources))
        with self._scratch.borrowed() as to_hub:
            best_shared_hub(self.bunches, sources, targets, to_hub, out)
        return out

    def labels(self, vertices: Array, inward: bool) -> tuple[Bunches, Array]:
        return self.bunches, vertices + self._first_inward * inward

    def tables(self) -> dict[str, pa.Table]:
        n, size, tables = self.hub_count, self._signature_bits // 8, {}
        for i, table in enumerate(self._tables):
            bunches, signatures = self.bunches.part(i * n, (i + 1) * n), np.zeros((n, size), np.uint8)
            sign_bunches(bunches, signatures)
            column = pa.Array.from_buffers(pa.binary(size), n, [None, pa.py_buffer(signatures.ravel())])
            tables[table] = bunch_table(bunches).append_column("signature", [column])
        return tables

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        bunches = read_bunches(read, "bunches", vertex_count)
        if not read.info["directed"]:
            return cls(bunches)
        return cls(stacked([bunches, read_bunches(read, "in_bunches", vertex_count)]), directed=True)


def _unreached_hubs(bunches: Bunches) -> Array:
    """The scratch space of `best_shared_hub`."""
    to_hub = unreached(len(bunches.offsets), bunches.distances.dtype)
    return to_hub.view(np.uint32) if to_hub.dtype == np.int32 else to_hub
