"""Which rows of a table differ between two builds, and what that does to its checksums."""

import functools
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job
from ado_duck.core.hashing import row_hashes
from ado_duck.oracles.checksums import Checksums, cell_hashes, key_columns, summed

# Comparing is many times quicker than hashing, so only unequal parts of so many rows are hashed.
_PART = 4096
_SAMPLE = 4  # parts, from which to judge a table that has many times that many unequal ones


class Differences(NamedTuple):
    """The rows of a table that differ. The masks may mark more rows than that."""

    stale: Array  # of the old rows
    fresh: Array  # of the new rows
    shifts: Checksums  # to add to the old ones


def differences(table: str, old: pa.Table, new: pa.Table, job: Job) -> Differences | None:
    """Compare a table's old rows with its new ones. Return None if so many differ that it would not pay."""
    keys = list(key_columns(table))
    names = [name for name in new.column_names if name not in keys]
    if old.select(keys).equals(new.select(keys)):
        names = [name for name in names if not _is_same_memory(old[name], new[name])]
    sides = old.select(keys + names), new.select(keys + names)
    parts = list(_unequal_parts(_as_bits(sides[0]), _as_bits(sides[1]), keys))
    if len(parts) > max(4 * _SAMPLE, len(new) / _PART / 2) and _are_mostly_new(
        *sides, parts[:: len(parts) // _SAMPLE]
    ):
        return None
    hashes = np.zeros(len(old), np.uint64), np.zeros(len(new), np.uint64)
    masks = np.zeros(len(old), np.bool_), np.zeros(len(new), np.bool_)

    def hash_part(part: int, *_: int) -> list[Checksums]:
        sums = []
        for rows, some, of_rows, mask in zip(sides, parts[part], hashes, masks, strict=True):
            cells = cell_hashes(table, rows[some])
            of_rows[some] = functools.reduce(lambda so_far, more: 1_000_003 * so_far + more, cells.values())
            mask[some] = True
            sums.append(summed(table, cells))
        return sums

    shifts: Counter[tuple[str, str]] = Counter()
    for lost, gained in job.split(len(parts), hash_part, most=1):
        shifts.subtract(lost)
        shifts.update(gained)
    stale, fresh = masks
    stale[stale], fresh[fresh] = _unmatched(hashes[0][stale], hashes[1][fresh])
    return Differences(stale, fresh, shifts)


def _is_same_memory(old: pa.ChunkedArray, new: pa.ChunkedArray) -> bool:
    """Whether two columns are views of the very same buffers."""

    def place(chunk: pa.Array) -> tuple[object, ...]:
        inner = chunk.values.offset if hasattr(chunk, "values") else 0
        return chunk.offset, inner, len(chunk), [buffer and buffer.address for buffer in chunk.buffers()]

    return bool(old.type == new.type and list(map(place, old.chunks)) == list(map(place, new.chunks)))


def _unequal_parts(old: pa.Table, new: pa.Table, keys: list[str]) -> Iterator[tuple[slice, slice]]:
    """Yield slices of the old rows and of the new ones, outside of which the two are equal.

    Where a few rows came or went, a part ends after the last key that both have, so that the next ones line up again.
    """
    first = new_first = 0
    while first < len(old) or new_first < len(new):
        before, after = old.slice(first, _PART), new.slice(new_first, _PART)
        sizes = len(before), len(after)
        if not before.equals(after):
            sizes = _aligned_sizes(before.select(keys), after.select(keys))
            yield slice(first, first + sizes[0]), slice(new_first, new_first + sizes[1])
        first, new_first = first + sizes[0], new_first + sizes[1]


def _aligned_sizes(old: pa.Table, new: pa.Table) -> tuple[int, int]:
    """How many of these old and new keys to take so that both end with the same; all if that leaves many over."""
    if len(old) and len(new) and not old[-1:].equals(new[-1:]):
        before, after = row_hashes(old), row_hashes(new)
        for at in np.flatnonzero(before == after[-1])[-1:].tolist():
            if 2 * at >= len(old):
                return at + 1, len(new)
        for at in np.flatnonzero(after == before[-1])[-1:].tolist():
            if 2 * at >= len(new):
                return len(old), at + 1
    return len(old), len(new)


def _are_mostly_new(old: pa.Table, new: pa.Table, parts: list[tuple[slice, slice]]) -> bool:
    """Whether most of the new rows in these parts are not among the old ones."""
    before, after = (
        row_hashes(pa.concat_tables(rows[part] for part in some), may_be_null=["edge"])
        for rows, some in zip((old, new), zip(*parts, strict=True), strict=True)
    )
    return bool(2 * np.count_nonzero(_absent(after, before)) > len(after))


def _as_bits(rows: pa.Table) -> pa.Table:
    """The rows with their floats as integers. Arrow takes -0.0 for 0.0, and a checksum does not."""
    integers = {pa.float64(): pa.int64(), pa.large_list(pa.float64()): pa.large_list(pa.int64())}
    kinds = [integers.get(column.type, column.type) for column in rows.columns]
    columns = [
        pa.chunked_array([chunk.view(kind) for chunk in column.chunks], kind)
        for column, kind in zip(rows.columns, kinds, strict=True)
    ]
    return pa.table(columns, rows.column_names)


def _unmatched(old: Array, new: Array) -> tuple[Array, Array]:
    """Masks of the old and of the new hashes that the other side lacks."""
    if len(old) == len(new) and np.count_nonzero(differs := old != new) <= len(new) / 100:
        return differs, differs
    return _absent(old, new), _absent(new, old)


def _absent(hashes: Array, others: Array) -> Array:
    return ~pc.is_in(hashes, pa.array(others)).to_numpy(zero_copy_only=False)
