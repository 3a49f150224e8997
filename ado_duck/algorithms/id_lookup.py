"""Hash tables from vertex ids to vertex numbers, over Arrow's buffers. -1 means not there."""

from typing import NamedTuple

import numpy as np

from ado_duck.algorithms.compiling import inlined, kernel
from ado_duck.arrays import Array

_MIX = -0x61C8864680B583EB  # 2⁶⁴ over the golden ratio, as a signed number


class Texts(NamedTuple):
    offsets: Array
    data: Array


def new_slots(count: int) -> Array:
    return np.full(1 << (2 * count).bit_length(), -1, np.int32)


@kernel
def find_integers(slots: Array, known: Array, ids: Array, insert: bool, out: Array) -> None:
    """Look `ids` up among `known`. To fill the slots, pass `known` as `ids` with `insert`."""
    for i in range(len(ids)):
        slot = _slot(slots, ids[i])
        while slots[slot] >= 0 and known[slots[slot]] != ids[i]:
            slot = (slot + 1) & (len(slots) - 1)
        out[i] = slots[slot]
        if insert:
            slots[slot] = i


@kernel
def find_texts(slots: Array, known: Texts, ids: Texts, insert: bool, out: Array) -> None:
    """As find_integers. Hashing comes first, so that the probes' cache misses overlap."""
    for i in range(len(out)):
        digest = 0
        for byte in ids.data[ids.offsets[i] : ids.offsets[i + 1]]:
            digest = digest * 1099511628211 + byte + 1
        out[i] = _slot(slots, digest)
    for i in range(len(out)):
        slot = np.int64(out[i])
        while slots[slot] >= 0 and not _equal(known, slots[slot], ids, i):
            slot = (slot + 1) & (len(slots) - 1)
        out[i] = slots[slot]
        if insert:
            slots[slot] = i


@inlined
def _slot(slots: Array, key: int) -> int:
    mixed = (key ^ (key >> 32)) * _MIX
    return ((mixed >> 32) & 0xFFFFFFFF) * len(slots) >> 32


@inlined
def _equal(these: Texts, i: int, those: Texts, j: int) -> bool:
    a = these.data[these.offsets[i] : these.offsets[i + 1]]
    b = those.data[those.offsets[j] : those.offsets[j + 1]]
    if len(a) != len(b):
        return False
    difference = 0
    for place in range(len(a)):
        difference |= a[place] ^ b[place]
    return difference == 0
