"""Find where traffic may not pass: at barriers, and through streets that are for local traffic.

`ends` has a column for each segment, with its two nodes. The functions that find such places return a mask of
the ends that are to be detached from their nodes.
"""

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.graphs.components import strong_components


def detached(ends: Array, is_marked: Array, count: int) -> Array:
    """The ends, with a vertex of its own for each marked one. The new vertices are numbered from `count`."""
    vertices = ends.copy()
    vertices[is_marked] = count + np.arange(np.count_nonzero(is_marked))
    return vertices


def ends_at_barriers(ends: Array, is_barrier: Array) -> Array:
    """A mask of all ends but one at each barrier, so that every side can be reached and none crossed."""
    is_marked = is_barrier[ends]
    places = np.flatnonzero(is_marked)
    is_marked.flat[places[np.unique(ends.flat[places], return_index=True)[1]]] = False
    return is_marked


def ends_at_divides(ends: Array, is_local: Array, is_open: Array) -> Array:
    """A mask of the ends at which streets for local traffic are parted, so that no route leads through.

    A divide lies halfway between two entrances, in segments. None is made that would keep anyone from anywhere.
    `is_open` says whether each segment goes from its first end, and from its second.
    """
    count = int(ends.max()) + 1
    entrance = np.full(count, -1, ends.dtype)
    public = ends[:, ~is_local]
    entrance[public] = public
    tails, heads = ends[:, is_local].ravel(), ends[::-1, is_local].ravel()
    while (is_next := (entrance[tails] >= 0) & (entrance[heads] < 0)).any():
        entrance[heads[is_next]] = entrance[tails[is_next]]
        is_left = entrance[heads] < 0
        tails, heads = tails[is_left], heads[is_left]

    is_marked = np.zeros(ends.shape, np.bool_)
    is_marked[1] = is_local & (entrance[ends[0]] != entrance[ends[1]])
    if is_marked.any():
        parted = detached(ends, is_marked, count)
        component = strong_components(int(parted.max()) + 1, parted[is_open], parted[::-1][is_open])
        is_marked &= component[parted] == component[ends]
    return is_marked
