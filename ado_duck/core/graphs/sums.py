"""Sums within compressed rows."""

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import kernel


def running_sums(offsets: Array, values: Array) -> Array:
    """Each row starts afresh, so that no sum is rounded for the size of those before it."""
    sums = np.array(values, float)
    _accumulate(offsets, sums)
    return sums


@kernel
def _accumulate(offsets: Array, values: Array) -> None:
    for row in range(len(offsets) - 1):
        for at in range(offsets[row] + 1, offsets[row + 1]):
            values[at] += values[at - 1]
