"""Which rows of a table differ between two builds, and what that does to its checksums."""

import functools
from collections import Counter
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job
from ado_duck.oracles.checksums import Checksums, cell_hashes, summed

# Comparing is several times quicker than hashing, so only unequal parts of so many rows are hashed.
_PART = 15_360
_SAMPLE = 200  # rows


class Differences(NamedTuple):
    """The rows of a table that differ. The masks may mark more rows than that."""

    stale: Array  # of the old rows
    fresh: Array  # of the new rows
    shifts: Checksums  # to add to the old ones


def differences(table: str, old: pa.Table, new: pa.Table, job: Job) -> Differences:
    """Compare a table's old rows with its new ones."""
    hashes = np.zeros(len(old), np.uint64), np.zeros(len(new), np.uint64)
    masks = np.zeros(len(old), np.bool_), np.zeros(len(new), np.bool_)
    bits = _as_bits(old), _as_bits(new)

    def compare(first: int, stop: int, _: int) -> list[Checksums]:
        if bits[0][first:stop].equals(bits[1][first:stop]):
            return []
        sums = []
        for rows, of_rows, mask in zip((old, new), hashes, masks, strict=True):
            cells = cell_hashes(table, rows[first:stop])
            of_rows[first:stop] = functools.reduce(
                lambda so_far, more: 1_000_003 * so_far + more, cells.values()
            )
            mask[first:stop] = True
            sums.append(summed(table, cells))
        return sums

    shifts: Counter[tuple[str, str]] = Counter()
    for lost, gained in filter(None, job.split(max(len(old), len(new)), compare, _PART, _PART)):
        shifts.subtract(lost)
        shifts.update(gained)
    stale, fresh = masks
    stale[stale], fresh[fresh] = _unmatched(hashes[0][stale], hashes[1][fresh])
    return Differences(stale, fresh, shifts)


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
    sample = new[:: 1 + len(new) // _SAMPLE]
    if 2 * np.count_nonzero(~_absent(old, sample)) < len(
        sample
    ):  # So many differ that it does not pay to find them.
        return np.ones(len(old), np.bool_), np.ones(len(new), np.bool_)
    return _absent(old, new), _absent(new, old)


def _absent(hashes: Array, others: Array) -> Array:
    return ~pc.is_in(hashes, pa.array(others)).to_numpy(zero_copy_only=False)
