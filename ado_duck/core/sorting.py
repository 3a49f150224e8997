"""Sort by several keys, of which the first decides nearly everything."""

from collections.abc import Callable, Sequence

import numpy as np

from ado_duck.core.arrays import Array


def order_by(keys: Array, tie_breakers: Callable[[Array], Sequence[Array]]) -> Array:
    """Return the stable order of rows by their keys, and then by further keys.

    `tie_breakers` gives those, the most significant first, for just the rows that tie.

    >>> order_by(np.array([7, 3, 7]), lambda rows: [-rows]).tolist()
    [1, 2, 0]
    """
    order = np.argsort(keys, kind="stable")
    is_tied = is_repeated(keys[order])
    rows = order[is_tied]
    order[is_tied] = rows[np.lexsort([*tie_breakers(rows)[::-1], keys[rows]])]
    return order


def is_first(*keys: Array) -> Array:
    """Return whether each row starts a run of rows with the same keys."""
    starts = np.zeros(len(keys[0]), np.bool_)
    starts[:1] = True
    for key in keys:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def is_repeated(*keys: Array) -> Array:
    """Return whether each row has the same keys as the one before or after it."""
    follows = ~is_first(*keys)
    return follows | np.roll(follows, -1)


def pair_keys(firsts: Array, seconds: Array) -> Array:
    """Return one int64 for each pair of numbers from 0 up, which sorts as the pairs do."""
    keys = firsts.astype(np.int64)
    keys <<= 32
    keys |= seconds
    return keys
