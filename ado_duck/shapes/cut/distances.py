"""Answers from cut labels."""

from typing import Any, NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel, prefetch
from ado_duck.shapes.cut.tree import Tree, shared_ancestors

BATCH = 512  # pairs
_AHEAD = 8  # pairs; lookups wait on memory, so labels are fetched this far ahead


class Labels(NamedTuple):
    """The entries of all labels. Entry d of vertex v is at tree.offsets[v] + d.

    Without direction the two arrays are one.
    """

    outward: Array  # from the vertex to its ancestor
    inward: Array
    no_way: Any  # NO_WAY for int32, and infinity for float64


@kernel
def best_ancestor(
    tree: Tree, labels: Labels, sources: Array, targets: Array, plan: Array, out: Array
) -> None:
    """The least sum over the shared ancestors. A vertex number of -1 gives NaN. `plan` is 3 × BATCH of scratch."""
    line = 64 // labels.outward.itemsize
    for first in range(0, len(out), BATCH):
        count = min(BATCH, len(out) - first)
        for i in range(count):
            u, v = sources[first + i], targets[first + i]
            plan[0, i], plan[1, i] = tree.offsets[max(u, 0)], tree.offsets[max(v, 0)]
            plan[2, i] = -1 if min(u, v) < 0 else shared_ancestors(tree, u, v)
        for i in range(-_AHEAD, count):
            if i + _AHEAD < count:
                for entry in range(0, plan[2, i + _AHEAD] + line - 1, line):
                    prefetch(labels.outward, plan[0, i + _AHEAD] + entry)
                    prefetch(labels.inward, plan[1, i + _AHEAD] + entry)
            if i >= 0:
                best = least_sum(labels, plan[0, i], plan[1, i], max(plan[2, i], 0))
                out[first + i] = np.nan if plan[2, i] < 0 else best if best < labels.no_way else np.inf


@inlined
def least_sum(labels: Labels, outward: int, inward: int, count: int) -> Any:
    """The least sum of `count` entries out and as many in, from these two places on."""
    near, far = labels.outward[outward : outward + count], labels.inward[inward : inward + count]
    if near.itemsize == 4:
        best = np.int32(labels.no_way)
        for i in range(len(near)):
            best = min(best, np.int32(near[i] + far[i]))
        return np.float64(best)
    # Floats from 0 up sort as their bits do, and the compiler takes a minimum of integers in vectors.
    bits = np.float64(np.inf).view(np.int64)
    for i in range(len(near)):
        bits = min(bits, np.float64(near[i] + far[i]).view(np.int64))
    return np.int64(bits).view(np.float64)
