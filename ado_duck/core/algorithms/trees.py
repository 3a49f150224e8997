"""Hierarchically separated trees. The distance of two leaves is the diameter of their lowest common ancestor."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.core.execution.compiling import kernel


class Tree(NamedTuple):
    """A tree's nodes, in preorder.

    Every inner node has two children or more, and no child's diameter exceeds its parent's.
    """

    parent: Array  # int32; -1 at the root
    diameter: Array  # no two leaves below are farther apart in the graph; infinite above several components
    vertex: Array  # int32; -1 at inner nodes


def tree_of(parent: Array, bound: Array, vertices: Array, homes: Array) -> Tree:
    """Return the tree of some nested clusters, each with a bound on its diameter.

    Parents come before their children, and cluster 0 holds all. Each of `vertices` becomes a leaf under its cluster
    in `homes`.
    """
    return _compressed(
        np.concatenate([parent, homes]).astype(np.int32),
        np.concatenate([bound, np.zeros(len(vertices))]),
        np.concatenate([np.full(len(parent), -1), vertices]).astype(np.int32),
    )


def restricted(tree: Tree, members: Array) -> Tree:
    """Return the tree over those of its leaves that `members` marks, by vertex."""
    return _compressed(tree.parent, tree.diameter.copy(), np.where(members[tree.vertex], tree.vertex, -1))


def leaf_gaps(tree: Tree) -> Array:
    """Return the tree distance from each leaf but the last to the next leaf.

    The distance of any two leaves is the largest of these gaps between them.
    """
    # In preorder, the node after a leaf is a child of that leaf's common ancestor with the next.
    return tree.diameter[tree.parent[np.flatnonzero(tree.vertex[:-1] >= 0) + 1]]


def _compressed(parent: Array, bound: Array, vertex: Array) -> Tree:
    """Return a Tree from nodes that may be empty or have one child. This overwrites `bound`."""
    count = len(parent)
    tree = Tree(np.empty(count, np.int32), np.empty(count), np.empty(count, np.int32))
    children, sizes, kept_above, free = np.zeros((4, count), np.int32)
    size = _compress(Tree(parent, bound, vertex), tree, children, sizes, kept_above, free)
    return Tree(*(column[:size].copy() for column in tree))


@kernel
def _compress(raw: Tree, tree: Tree, children: Array, size: Array, kept_above: Array, free: Array) -> int:
    """Copy `raw` to `tree` in preorder, without the nodes that are empty or have one child. Return its size.

    A node's bound holds for all nodes below it too, so it caps theirs.
    """
    for node in range(len(size) - 1, -1, -1):
        size[node] += raw.vertex[node] >= 0 or children[node] > 1
        if node > 0 and size[node] > 0:
            size[raw.parent[node]] += size[node]
            children[raw.parent[node]] += 1
    for node in range(len(size)):
        place, above = 0, -1
        if node > 0:
            parent = raw.parent[node]
            place, above = free[parent], kept_above[parent]
            free[parent] += size[node]
            raw.diameter[node] = min(raw.diameter[node], raw.diameter[parent])
        if raw.vertex[node] >= 0 or children[node] > 1:
            tree.parent[place] = above
            tree.diameter[place] = raw.diameter[node]
            tree.vertex[place] = raw.vertex[node]
            place, above = place + 1, place
        free[node], kept_above[node] = place, above
    return size[0]


def heavy_paths(tree: Tree) -> tuple[Array, Array, Array]:
    """Return for each leaf in preorder the O(log n) heavy paths on its way to the root, as compressed rows.

    An entry is the path's top node, and the diameter where the way joins it. Of two leaves, the lowest
    common ancestor is the higher of their joins on a shared path, which SQL can find without recursion.
    """
    head, depth = np.zeros((2, len(tree.parent)), np.int32)
    _find_heads(tree.parent, np.ones(len(head), np.int32), np.zeros(len(head), np.int32), head, depth)
    leaves = np.flatnonzero(tree.vertex >= 0)
    offsets = offsets_of(depth[leaves])
    paths, diameters = np.empty(offsets[-1], np.int32), np.empty(offsets[-1])
    _list_paths(tree, head, leaves, paths, diameters)
    return offsets, paths, diameters


@kernel
def _find_heads(parent: Array, size: Array, heaviest: Array, head: Array, depth: Array) -> None:
    """Find the top node of each node's heavy path, and the number of heavy paths from the root to the node."""
    for node in range(len(parent) - 1, 0, -1):
        size[parent[node]] += size[node]
        if heaviest[parent[node]] == 0 or size[node] > size[heaviest[parent[node]]]:
            heaviest[parent[node]] = node
    depth[0] = 1
    for node in range(1, len(parent)):
        is_heavy = heaviest[parent[node]] == node
        head[node] = head[parent[node]] if is_heavy else node
        depth[node] = depth[parent[node]] + (not is_heavy)


@kernel
def _list_paths(tree: Tree, head: Array, leaves: Array, paths: Array, diameters: Array) -> None:
    count = 0
    for leaf in leaves:
        node = leaf
        while node >= 0:
            paths[count], diameters[count] = head[node], tree.diameter[node]
            count += 1
            node = tree.parent[head[node]]
