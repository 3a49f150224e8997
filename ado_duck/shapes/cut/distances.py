"""Distances from cut labels: the least sum over the ancestors that two vertices share."""

from typing import Any

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import inlined, kernel, prefetch
from ado_duck.shapes.cut.entries import Labels, Side, prefetch_exit_labels, shared_entries
from ado_duck.shapes.cut.tree import Tree, shared_ancestors

BATCH = 512  # pairs
_AHEAD = 8  # Lookups wait on memory, so whole labels are fetched so many pairs ahead.
_STAGE = 3  # pairs between the steps of fetching a compact label, each of which needs the one before


@kernel
def whole_distances(
    tree: Tree, labels: Labels, sources: Array, targets: Array, plan: Array, out: Array
) -> None:
    """Answer pairs from labels that are all whole. A vertex number of -1 gives NaN. `plan` is 3 × BATCH of scratch."""
    outward, inward, no_way = labels.outward.distances, labels.inward.distances, labels.outward.no_way
    line, unit = 64 // outward.itemsize, 1 / labels.scale
    for first in range(0, len(out), BATCH):
        count = min(BATCH, len(out) - first)
        for i in range(count):
            u, v = sources[first + i], targets[first + i]
            plan[0, i], plan[1, i] = tree.offsets[max(u, 0)], tree.offsets[max(v, 0)]
            plan[2, i] = -1 if min(u, v) < 0 else shared_ancestors(tree, u, v)
        for i in range(-_AHEAD, count):
            if i + _AHEAD < count:
                for entry in range(0, plan[2, i + _AHEAD] + line - 1, line):
                    prefetch(outward, plan[0, i + _AHEAD] + entry)
                    prefetch(inward, plan[1, i + _AHEAD] + entry)
            if i >= 0:
                near, far, shared = plan[0, i], plan[1, i], max(plan[2, i], 0)
                best = least_sum(outward[near : near + shared], inward[far : far + shared], no_way)
                out[first + i] = np.nan if plan[2, i] < 0 else best * unit if best < no_way else np.inf


@kernel
def compact_distances(
    tree: Tree, labels: Labels, sources: Array, targets: Array, plan: Array, scratch: Array, out: Array
) -> None:
    """As `whole_distances`, for any labels. `scratch` has two rows, each as long as the longest label."""
    outward, inward = labels.outward, labels.inward
    for first in range(0, len(out), BATCH):
        count = min(BATCH, len(out) - first)
        for i in range(count):
            u, v = sources[first + i], targets[first + i]
            plan[0, i], plan[1, i] = max(u, 0), max(v, 0)
            plan[2, i] = -1 if min(u, v) < 0 else shared_ancestors(tree, u, v)
        for i in range(-4 * _STAGE, count):
            _prefetch_stages(outward, plan[0, :count], plan[2], i)
            _prefetch_stages(inward, plan[1, :count], plan[2], i)
            if i >= 0:
                near, far = shared_entries(labels, plan[0, i], plan[1, i], max(plan[2, i], 0), scratch)
                best = least_sum(near, far, outward.no_way)
                answer = best / labels.scale if best < outward.no_way else np.inf
                out[first + i] = np.nan if plan[2, i] < 0 else answer


@inlined
def _prefetch_stages(side: Side, vertices: Array, shared: Array, i: int) -> None:
    """Take the pairs after pair i each one step further: a vertex, its exits, their offsets, and their labels."""
    if 0 <= i + 4 * _STAGE < len(vertices):
        prefetch(side.exit_offsets, vertices[i + 4 * _STAGE])
        prefetch(side.skipped, vertices[i + 4 * _STAGE])
        prefetch(side.offsets, vertices[i + 4 * _STAGE])
    if 0 <= i + 3 * _STAGE < len(vertices):
        prefetch(side.exits, side.exit_offsets[vertices[i + 3 * _STAGE]])
        prefetch(side.exit_distances, side.exit_offsets[vertices[i + 3 * _STAGE]])
    if 0 <= i + 2 * _STAGE < len(vertices):
        vertex = vertices[i + 2 * _STAGE]
        for at in range(side.exit_offsets[vertex], side.exit_offsets[vertex + 1]):
            prefetch(side.offsets, side.exits[at])
    if 0 <= i + _STAGE < len(vertices):
        prefetch_exit_labels(side, vertices[i + _STAGE], shared[i + _STAGE])


@inlined
def least_sum(near: Array, far: Array, no_way: Any) -> Any:
    """The least sum of two equally long runs of entries. It is `no_way` or more if none is finite."""
    if near.itemsize == 4:
        best = np.int32(no_way)
        for i in range(len(near)):
            best = min(best, np.int32(near[i] + far[i]))
        return np.float64(best)
    # Floats from 0 up sort as their bits do, and the compiler takes a minimum of integers in vectors.
    bits = np.float64(np.inf).view(np.int64)
    for i in range(len(near)):
        bits = min(bits, np.float64(near[i] + far[i]).view(np.int64))
    return np.int64(bits).view(np.float64)


@inlined
def best_depth(near: Array, far: Array, no_way: Any) -> int:
    """The first depth at which two runs of entries have their least sum, or -1 if none is finite."""
    least = least_sum(near, far, no_way)
    if not least < no_way:
        return -1
    depth = 0
    while float(near[depth]) + far[depth] > least:
        depth += 1
    return depth
