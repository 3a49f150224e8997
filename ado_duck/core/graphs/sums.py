"""Sums within compressed rows."""

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import kernel


def running_sums(offsets: Array, values: Array) -> Array:
    """Return the cumulative sums within each row.

    Each row starts from zero, so that large sums in earlier rows cost it no precision.
    """
    sums = np.array(values, float)
    _accumulate(offsets, sums)
    return sums


@kernel
def _accumulate(offsets: Array, values: Array) -> None:
    for row in range(len(offsets) - 1):
        for at in range(offsets[row] + 1, offsets[row + 1]):
            values[at] += values[at - 1]
