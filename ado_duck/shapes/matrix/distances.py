"""A symmetric matrix, held as its lower triangle row by row, diagonal included."""

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel


@kernel
def fold_rows(rows: Array, first: int, stop: int, triangle: Array) -> None:
    """Fill these rows of the triangle with the lesser of rows[u, v] and rows[v, u]."""
    for u in range(first, stop):
        for v in range(u + 1):
            triangle[_place(u, v)] = min(rows[u, v], rows[v, u])


@kernel
def look_up(triangle: Array, sources: Array, targets: Array, out: Array) -> None:
    """Each pair's entry. A vertex number of -1 means unknown, and gives NaN."""
    for i in range(len(out)):
        high, low = max(sources[i], targets[i]), min(sources[i], targets[i])
        out[i] = np.nan if low < 0 else triangle[_place(high, low)]


@inlined
def _place(high: int, low: int) -> int:
    return (high * (high + 1) >> 1) + low
