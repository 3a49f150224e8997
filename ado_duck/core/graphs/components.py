"""Strongly connected components."""

import numpy as np

from ado_duck.core.arrays import Array


def strong_components(count: int, sources: Array, targets: Array) -> Array:
    """Return the number of each vertex's strongly connected component, in a graph of `count` vertices."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    arcs = csr_array((np.ones(len(sources)), (sources, targets)), (count, count))
    return connected_components(arcs, connection="strong")[1]
