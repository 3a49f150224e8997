"""A NumPy array as a distance matrix."""

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.inputs.matrices.matrix import DistanceMatrix, row_ranges


def is_square(array: Array) -> bool:
    """Whether the array is a square matrix of numbers."""
    return array.ndim == 2 and array.shape[0] == array.shape[1] and array.dtype.kind in "iuf"


def numbers_of_array(array: Array, name: str | None) -> DistanceMatrix | None:
    """A square array of numbers or truth values as a matrix, which need not hold distances. Else None."""
    array = array.view(np.uint8) if array.dtype.kind == "b" else array
    return matrix_of_array(array, name) if is_square(array) else None


def matrix_of_array(array: Array, name: str | None) -> DistanceMatrix:
    """The array as a distance matrix. `name` is that of its file. Raises unless it is a square of numbers."""
    if not is_square(array):
        raise AdoError(
            f"{name or 'The array'} has shape {array.shape} and type {array.dtype}, but a distance matrix is "
            "square and holds numbers. Give edges as a table instead."
        )
    is_transposed = array.flags.f_contiguous and not array.flags.c_contiguous
    rows = array.T if is_transposed else array  # in the order of storage
    return DistanceMatrix(
        name,
        len(rows),
        lambda: (np.ma.filled(rows[part].astype(np.float64), np.nan) for part in row_ranges(len(rows))),
        is_transposed=is_transposed,
    )
