"""Check a distance matrix while it streams past, holding only a few rows."""

import warnings
from collections.abc import Iterator

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoWarning
from ado_duck.inputs.matrices.matrix import DistanceMatrix

_LARGEST = 1e280  # leaves room for the sum of all cells
_ROUNDING = 1e-9  # sums of floats taken from the two ends of a path differ, but by less than this share
_DROPPED_BITS = 22  # of 52, so that values with the same hash are within _ROUNDING
_RECHECKED_CELLS = 1 << 21
_SAMPLE_ROWS = 32
_TRIANGLE_SLACK = 1e-6  # covers float32


def checked_blocks(matrix: DistanceMatrix) -> Iterator[tuple[slice, Array]]:
    """Yield the matrix in checked blocks of rows, each after the slice of rows that it holds.

    Asymmetry shows only after the last block, so read to the end. It is found by comparing a hash of each row
    with the same hash of its column.
    """
    size, random = matrix.size, np.random.default_rng(0)
    factors = random.integers(2**64, size=size, dtype=np.uint64) | np.uint64(1)
    row_hashes, column_hashes = np.zeros((2, size), np.uint64)
    sampled = np.sort(random.choice(size, min(size, _SAMPLE_ROWS), replace=False))
    sample = np.empty((len(sampled), size))
    for rows, block in _blocks_with_rows(matrix):
        _check_cells(matrix, rows.start, block)
        hashes = _hashed(block)
        row_hashes[rows] = hashes @ factors
        column_hashes += np.einsum("i,ij->j", factors[rows], hashes)
        _collect(sampled, rows, block, sample)
        yield rows, block
    _check_symmetry(matrix, np.flatnonzero(row_hashes != column_hashes))
    _check_triangles(matrix, sampled, sample)


def _blocks_with_rows(matrix: DistanceMatrix) -> Iterator[tuple[slice, Array]]:
    """One pass over the matrix: each block, after the slice of rows that it holds."""
    first = 0
    for block in matrix.read():
        # Adding 0.0 turns -0.0 into 0.0.
        yield slice(first, first + len(block)), np.add(np.asarray(block), 0.0, order="C")
        first += len(block)


def _collect(wanted: Array, rows: slice, block: Array, into: Array) -> None:
    """Copy those of the ascending rows `wanted` that are in this block."""
    here = slice(*np.searchsorted(wanted, [rows.start, rows.stop]))
    into[here] = block[wanted[here] - rows.start]


def _hashed(block: Array) -> Array:
    """A hash of each cell that ignores its last bits."""
    bits = block.view(np.uint64) + np.uint64(1 << (_DROPPED_BITS - 1))
    bits >>= np.uint64(_DROPPED_BITS)
    bits *= np.uint64(0x9E3779B97F4A7C15)
    bits ^= bits >> np.uint64(32)
    return bits


def _check_cells(matrix: DistanceMatrix, first_row: int, block: Array) -> None:
    """Raise if a cell of the block is no distance, or its part of the diagonal is not 0."""
    is_valid = (block >= 0) & ((block <= _LARGEST) | (block == np.inf))
    if not is_valid.all():
        row, column = np.argwhere(~is_valid)[0]
        value = float(block[row, column])
        fault = "is NaN" if np.isnan(value) else f"is {'negative' if value < 0 else 'too large'} ({value!r})"
        raise matrix.error(
            f"The distance in {matrix.cell(first_row + row, column)} {fault}. "
            "Correct it, or write inf where there is no path."
        )
    diagonal = block.diagonal(first_row)
    if diagonal.any():
        row = int(np.flatnonzero(diagonal)[0])
        cell = matrix.cell(first_row + row, first_row + row)
        raise matrix.error(
            f"The distance in {cell} is {float(diagonal[row])!r}, but a vertex "
            "is at distance 0 from itself. Set the diagonal to 0, or set matrix to false if these are edges."
        )


def _check_symmetry(matrix: DistanceMatrix, suspects: Array) -> None:
    """Raise if one of the rows that hash unlike their columns does differ from its column.

    That takes another pass, since rounding alone can change a hash.
    """
    step = max(1, _RECHECKED_CELLS // max(matrix.size, 1))
    for first in range(0, len(suspects), step):
        batch = suspects[first : first + step]
        across, down = np.empty((2, len(batch), matrix.size))
        for rows, block in _blocks_with_rows(matrix):
            _collect(batch, rows, block, across)
            down[:, rows] = block[:, batch].T
        differs = np.maximum(across, down) > np.minimum(across, down) * (1 + _ROUNDING)
        if differs.any():
            at, column = divmod(int(differs.argmax()), matrix.size)
            row = int(batch[at])
            raise matrix.error(
                f"The matrix is not symmetric: {matrix.cell(row, column)} has {float(across[at, column])!r}, but "
                f"{matrix.cell(column, row)} has {float(down[at, column])!r}. Oracles are undirected, so choose "
                "one value for each pair, as numpy.minimum(matrix, matrix.T) does."
            )


def _check_triangles(matrix: DistanceMatrix, sampled: Array, sample: Array) -> None:
    """Warn of the first broken triangle inequality that the sampled rows show."""
    for start, middle, end, direct, detour in _broken_triangles(sampled, sample):
        problem = (
            f"The matrix breaks the triangle inequality: from {matrix.label(start)} to "
            f"{matrix.label(end)} is {direct:.9g}, but by way of {matrix.label(middle)} only "
            f"{detour:.9g}. Answers may be below the matrix's entries, and method 'thorup_zwick' "
            "may exceed its stretch. The other methods keep theirs, against the shortest ways."
        )
        if np.count_nonzero(sample == 0) > len(sample):
            problem += " If 0 means no edge, as in an adjacency matrix, give edges or a SciPy sparse matrix."
        warnings.warn(matrix.message(problem), AdoWarning, stacklevel=1)
        return


def _broken_triangles(sampled: Array, sample: Array) -> Iterator[tuple[int, int, int, float, float]]:
    """Broken triangles with two corners among the sampled rows: start, middle, end and the two lengths."""
    for corner, row in zip(sampled, sample, strict=True):
        # The long side leads from a sampled corner to any vertex ...
        detours = row[sampled, None] + row
        for i, end in np.argwhere(sample > detours * (1 + _TRIANGLE_SLACK))[:1]:
            yield sampled[i], corner, end, sample[i, end], detours[i, end]
        # ... or joins the two sampled corners.
        detours = row + sample
        for i in np.flatnonzero(row[sampled] > detours.min(axis=1) * (1 + _TRIANGLE_SLACK))[:1]:
            yield corner, detours[i].argmin(), sampled[i], row[sampled[i]], detours[i].min()
