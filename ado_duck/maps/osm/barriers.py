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


def ends_at_divides(ends: Array, is_local: Array) -> Array:
    """A mask of the ends at which to part the streets for local traffic, so that no route leads through.

    A divide lies halfway between two entrances, in segments.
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
    return is_marked


def harmless_divides(ends: Array, is_marked: Array, is_open: Array) -> Array:
    """A mask of those marked ends whose detaching keeps nobody from anywhere.

    `is_open` says whether each segment goes from its first end, and from its second.
    """
    if not is_marked.any():
        return is_marked
    parted = detached(ends, is_marked, int(ends.max()) + 1)
    # Most nodes are mere bends. A run of segments through those leads where its two ends do, so one link will do.
    is_bend = np.bincount(ends.ravel()) == 2
    goes_on = (parted[1, :-1] == parted[0, 1:]) & is_bend[ends[0, 1:]]
    goes_on &= (is_open[:, :-1] == is_open[:, 1:]).all(axis=0)
    is_first, is_last = np.r_[True, ~goes_on], np.r_[~goes_on, True]
    links, is_open = np.array([parted[0, is_first], parted[1, is_last]]), is_open[:, is_first]
    component = strong_components(int(parted.max()) + 1, links[is_open], links[::-1][is_open])
    is_harmless = is_marked.copy()
    is_harmless[is_marked] = component[parted[is_marked]] == component[ends[is_marked]]
    return is_harmless
