"""The vertices of a tree, divided among threads."""

from collections.abc import Callable
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job
from ado_duck.shapes.cut.tree import Tree

CHUNK = 4096  # About this many vertices make one task for a thread.
_Result = TypeVar("_Result")


class Parts(NamedTuple):
    """A sweep takes the trunk on one thread, before or after the branches."""

    trunk: Array  # the vertices with large subtrees
    branches: list[Array]  # the others, in chunks of whole subtrees, which are independent of each other
    height: int  # of the tree

    @classmethod
    def of(cls, tree: Tree) -> Self:
        """Return the parts of a tree. Each lists its vertices ascending, and so ancestors first."""
        is_trunk = tree.has_subtree_of(CHUNK + 1)
        rest = np.flatnonzero(~is_trunk)
        parent = np.where(tree.top[rest] == rest, tree.above[rest], rest - 1)
        subtree_starts = np.flatnonzero((parent < 0) | is_trunk[parent])
        chunk_starts = subtree_starts[np.flatnonzero(np.diff(subtree_starts // CHUNK)) + 1]
        return cls(np.flatnonzero(is_trunk), np.split(rest, chunk_starts), tree.height)

    def on_branches(self, stage: str, work: Callable[[Array], _Result], job: Job) -> list[_Result]:
        """Do some work on each branch, on all threads, and return the results in order."""

        def on_branch(i: int, _stop: int, thread: int) -> _Result:
            if thread == 0:
                job.report(stage, i, len(self.branches))
            return work(self.branches[i])

        return job.split(len(self.branches), on_branch, most=1)
