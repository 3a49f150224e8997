"""A matrix that numpy.save wrote. It is mapped, not loaded."""

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.inputs.matrices.arrays import matrix_of_array, numbers_of_array


def read(source: Source, wanted: bool) -> DistanceMatrix:
    """The distance matrix in the file. It can hold nothing else, so `wanted` makes no difference."""
    return matrix_of_array(_mapped(source.full_path), source.full_path)


def read_adjacency(source: Source) -> DistanceMatrix | None:
    """The file's array if it is a square of numbers or truth values, and otherwise None."""
    return numbers_of_array(_mapped(source.full_path), source.full_path)


def _mapped(path: str) -> Array:
    try:
        return np.lib.format.open_memmap(path, mode="r")
    except (OSError, ValueError) as error:
        raise AdoError(
            f"{path}: Cannot map it as an array ({error}). Write it with numpy.save, uncompressed."
        ) from None
