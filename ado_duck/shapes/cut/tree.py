"""The tree of a cut oracle. Vertices are numbered in preorder, so a subtree is a run of numbers."""

from typing import NamedTuple, Self

import numpy as np

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.core.execution.compiling import inlined, kernel
from ado_duck.shapes.common.range_maximum import Gaps, index_gaps, largest_gap


class Tree(NamedTuple):
    """The tree of separators, with a root for each component."""

    depth: Array  # int32; 0 at a root
    offsets: Array  # of each vertex's label, which has an entry for each ancestor and then one for itself
    top: Array  # the first of the run of numbers, each the parent of the next, that leads down to a vertex
    above: Array  # the parent of that top, or -1
    gaps: Gaps  # from a vertex to the next: minus the number of ancestors that the two share

    @classmethod
    def of(cls, depth: Array) -> Self:
        """The tree with these depths in preorder. Each is at most one more than the one before it."""
        top, above = np.empty_like(depth), np.empty_like(depth)
        _find_runs(depth, np.empty(depth.max(initial=0) + 1, np.int32), top, above)
        return cls(depth, offsets_of(depth + 1), top, above, index_gaps(-depth[1:]))

    @property
    def entries(self) -> int:
        """The number of entries in all labels of one direction."""
        return int(self.offsets[-1])

    @property
    def mean_size(self) -> float:
        """The mean length of a label."""
        return self.entries / max(len(self.depth), 1)

    @property
    def height(self) -> int:
        """The length of the longest label."""
        return int(self.depth.max(initial=0)) + 1

    @property
    def depth_bits(self) -> int:
        """The number of bits that hold the length of any label."""
        return self.height.bit_length()

    def runs(self) -> tuple[Array, Array]:
        """As compressed rows, the runs of numbers from each vertex's root down to itself: shift << depth_bits | stop.

        From the stop before it up to its own stop, a run's ancestor of depth d is number d + shift.
        """
        offsets = np.zeros(len(self.depth) + 1, np.int64)
        _count_runs(self, offsets)
        runs = np.empty(offsets[-1], np.int64)
        _list_runs(self, offsets, self.depth_bits, runs)
        return offsets, runs

    def ancestors(self, skipped: Array) -> Array:
        """The ancestor that each entry is for, of labels that lack so many entries at their starts."""
        ancestors = np.empty(self.entries - skipped.sum(dtype=np.int64), np.uint32)
        _list_ancestors(self, skipped, np.empty(self.height, np.uint32), ancestors)
        return ancestors

    def with_ancestors(self, vertices: Array) -> Array:
        """Some vertices and all their ancestors, ascending."""
        is_marked = np.zeros(len(self.depth), np.bool_)
        _mark_ancestors(self, vertices, is_marked)
        return np.flatnonzero(is_marked)

    def has_subtree_of(self, size: int) -> Array:
        """Whether each vertex's subtree has at least so many vertices.

        A subtree is a run of numbers, so it does if its root is an ancestor of the last of that many.
        """
        early = np.arange(max(len(self.depth) - size + 1, 0), dtype=np.int32)
        is_large = np.zeros(len(self.depth), np.bool_)
        is_large[: len(early)] = self.shared(early, early + (size - 1)) > self.depth[: len(early)]
        return is_large

    def shared(self, these: Array, those: Array) -> Array:
        """The number of ancestors that each pair shares."""
        counts = np.empty(len(these), np.int32)
        _count_shared(self, these.astype(np.int32), those.astype(np.int32), counts)
        return counts


@inlined
def shared_ancestors(tree: Tree, u: int, v: int) -> int:
    """The number of ancestors that two vertices share, where a vertex counts as its own."""
    return tree.depth[u] + 1 if u == v else -int(largest_gap(tree.gaps, min(u, v), max(u, v) - 1))


@kernel
def _find_runs(depth: Array, latest: Array, top: Array, above: Array) -> None:
    for vertex in range(len(depth)):
        latest[depth[vertex]] = vertex
        if vertex > 0 and depth[vertex] > depth[vertex - 1]:
            top[vertex], above[vertex] = top[vertex - 1], above[vertex - 1]
        else:
            top[vertex], above[vertex] = vertex, latest[depth[vertex] - 1] if depth[vertex] else -1


@kernel
def _list_ancestors(tree: Tree, skipped: Array, latest: Array, ancestors: Array) -> None:
    count = 0
    for vertex in range(len(tree.depth)):
        latest[tree.depth[vertex]] = vertex
        for depth in range(skipped[vertex], tree.depth[vertex] + 1):
            ancestors[count] = latest[depth]
            count += 1


@kernel
def _mark_ancestors(tree: Tree, vertices: Array, is_marked: Array) -> None:
    for vertex in vertices:
        while vertex >= 0 and not is_marked[vertex]:
            is_marked[vertex] = True
            vertex = tree.above[vertex] if tree.top[vertex] == vertex else vertex - 1


@kernel
def _count_runs(tree: Tree, offsets: Array) -> None:
    for vertex in range(len(tree.depth)):
        above = tree.above[vertex]
        offsets[vertex + 1] = offsets[vertex] + 1 + (offsets[above + 1] - offsets[above] if above >= 0 else 0)


@kernel
def _list_runs(tree: Tree, offsets: Array, bits: int, runs: Array) -> None:
    for vertex in range(len(tree.depth)):
        last = vertex
        for run in range(offsets[vertex + 1] - 1, offsets[vertex] - 1, -1):
            runs[run] = np.int64(last - tree.depth[last]) << bits | tree.depth[last] + 1
            last = tree.above[last]


@kernel
def _count_shared(tree: Tree, these: Array, those: Array, counts: Array) -> None:
    for i in range(len(counts)):
        counts[i] = shared_ancestors(tree, these[i], those[i])
