"""Constant-time lowest common ancestors.

With the leaves of all trees in a row, a *gap* is the tree distance from a leaf to the next.
The distance of any two leaves of one tree is the largest gap between them.
"""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import kernel, prefetch
from ado_duck.shapes.common.range_maximum import Gaps, largest_gap

_AHEAD = 8


class Leaves(NamedTuple):
    """Where each vertex is among the leaves: vertex v is leaf places[offsets[v] + t] in tree t.

    It is in the trees from runs[v, 0] up to runs[v, 1], and padded in those from runs[v, 2] up to runs[v, 3].
    """

    offsets: Array
    places: Array
    runs: Array


@kernel
def best_tree(leaves: Leaves, gaps: Gaps, sources: Array, targets: Array, out: Array) -> None:
    """The least distance in the trees that hold both vertices and pad one. A vertex number of -1 gives NaN."""
    for i in range(len(out)):
        if i + _AHEAD < len(out):
            for vertex in sources[i + _AHEAD], targets[i + _AHEAD]:
                prefetch(leaves.offsets, vertex)
                prefetch(leaves.runs, 4 * vertex)
        u, v = sources[i], targets[i]
        if u < 0 or v < 0:
            out[i] = np.nan
            continue
        best = np.inf
        first, stop = max(leaves.runs[u, 0], leaves.runs[v, 0]), min(leaves.runs[u, 1], leaves.runs[v, 1])
        for end in u, v:
            for tree in range(max(first, leaves.runs[end, 2]), min(stop, leaves.runs[end, 3])):
                a, b = leaves.places[leaves.offsets[u] + tree], leaves.places[leaves.offsets[v] + tree]
                best = min(best, 0.0 if a == b else largest_gap(gaps, min(a, b), max(a, b) - 1))
            if leaves.runs[u, 2] == leaves.runs[v, 2] and leaves.runs[u, 3] == leaves.runs[v, 3]:
                break
        out[i] = best
