"""A hash table from vertex ids to vertex numbers, over Arrow's buffers. -1 means not there.

A slot is two words: 96 bits of key, and the number. Integers and texts of up to 11 bytes fit the
key whole, so finding one takes a single cache miss. A longer text is hashed, and then compared.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel, prefetch, word_at

_MIX = -0x61C8864680B583EB  # 2⁶⁴ over the golden ratio, as a signed number
_SHORT = 11
_AHEAD = 16
_EMPTY = -1


class Texts(NamedTuple):
    """The buffers of an Arrow array of text."""

    offsets: Array
    data: Array


def new_slots(count: int) -> Array:
    """An empty table for so many ids."""
    return np.full((2 * count + 1, 2), _EMPTY, np.int64)


@kernel
def find_integers(slots: Array, ids: Array, insert: bool, out: Array) -> None:
    """Find each id's number. With `insert`, add the ids to the table, numbered by their place."""
    for i in range(len(ids)):
        if i + _AHEAD < len(ids):
            prefetch(slots, 2 * _home(slots, ids[i + _AHEAD], 0))
        slot = _probe(slots, _home(slots, ids[i], 0), ids[i], 0)
        if insert:
            slots[slot, 0], slots[slot, 1] = ids[i], i << 32
        out[i] = slots[slot, 1] >> 32


@kernel
def find_dense(numbers: Array, lowest: int, ids: Array, out: Array) -> None:
    """Find the numbers of ids that nearly fill a range, without hashing: numbers[id - lowest] is the answer."""
    for i in range(len(ids)):
        # Compared before subtracting, which could overflow.
        out[i] = numbers[ids[i] - lowest] if lowest <= ids[i] <= lowest + (len(numbers) - 1) else -1


@kernel
def find_texts(slots: Array, known: Texts, ids: Texts, keys: Array, insert: bool, out: Array) -> None:
    """As find_integers. `known` holds the table's texts by number; `keys` is scratch space, two words an id."""
    count, longest = len(out), 0
    for i in range(count):
        keys[i, 0], keys[i, 1] = _key(ids, i)
        longest = max(longest, ids.offsets[i + 1] - ids.offsets[i])
    for i in range(count):
        if i + _AHEAD < count:
            prefetch(slots, 2 * _home(slots, keys[i + _AHEAD, 0], keys[i + _AHEAD, 1]))
        out[i] = slots[_probe(slots, _home(slots, keys[i, 0], keys[i, 1]), keys[i, 0], keys[i, 1]), 1] >> 32
    if longest <= _SHORT and not insert:
        return
    for i in range(count):
        if i + 2 * _AHEAD < count:
            prefetch(known.offsets, out[i + 2 * _AHEAD])
            prefetch(known.data, known.offsets[max(out[i + _AHEAD], 0)])
        if insert or (out[i] >= 0 and not _equal(known, out[i], ids, i)):
            slot = _probe(slots, _home(slots, keys[i, 0], keys[i, 1]), keys[i, 0], keys[i, 1])
            while slots[slot, 1] != _EMPTY and not _equal(known, slots[slot, 1] >> 32, ids, i):
                slot = _probe(slots, (slot + 1) % len(slots), keys[i, 0], keys[i, 1])
            if insert:
                slots[slot, 0], slots[slot, 1] = keys[i, 0], i << 32 | keys[i, 1]
            out[i] = slots[slot, 1] >> 32


@inlined
def _home(slots: Array, word: int, rest: int) -> int:
    """The slot at which the search for a key starts."""
    mixed = word * _MIX + rest
    mixed = (mixed ^ (mixed >> 32)) * _MIX
    return ((mixed >> 32) & 0xFFFFFFFF) * len(slots) >> 32


@inlined
def _probe(slots: Array, slot: int, word: int, rest: int) -> int:
    """The first slot from here on that is empty or has this key."""
    while (slots[slot, 0] != word or slots[slot, 1] & 0xFFFFFFFF != rest) and slots[slot, 1] != _EMPTY:
        slot = slot + 1 if slot + 1 < len(slots) else 0
    return slot


@inlined
def _key(texts: Texts, i: int) -> tuple[int, int]:
    """The two parts of a text's key: its bytes and length if it is short, and else its hash."""
    start, stop = texts.offsets[i], texts.offsets[i + 1]
    if stop - start <= _SHORT:
        return _word(texts.data, start, stop), _word(texts.data, start + 8, stop) | (stop - start) << 24
    digest = 0
    for place in range(start, stop, 8):
        digest = (digest ^ (digest >> 29) ^ _word(texts.data, place, stop)) * _MIX
    return digest, (_SHORT + 1) << 24


@inlined
def _equal(these: Texts, i: int, those: Texts, j: int) -> bool:
    start, stop = these.offsets[i], these.offsets[i + 1]
    shift = those.offsets[j] - start
    if those.offsets[j + 1] - shift != stop:
        return False
    difference = 0
    for place in range(start, stop, 8):
        difference |= _word(these.data, place, stop) ^ _word(those.data, place + shift, stop + shift)
    return difference == 0


@inlined
def _word(data: Array, start: int, stop: int) -> int:
    """The first eight bytes of data[start:stop] as a little-endian number."""
    size = max(0, min(stop - start, 8))
    if start + 8 <= len(data):
        return word_at(data, start) & ((np.int64(1) << 4 * size << 4 * size) - 1)
    word = 0
    for place in range(size):
        word |= (data[start + place] & 0xFF) << 8 * place
    return word
