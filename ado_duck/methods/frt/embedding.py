"""Compressed FRT trees from dominance sequences (Blelloch, Gu and Sun, sections 4.2 and 5).

At level i a vertex follows the first centre within β·2ⁱ of it. Two vertices share a cluster
for as long as they follow the same centres from the top down.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.clusters import Clusters
from ado_duck.core.algorithms.trees import Tree, tree_of
from ado_duck.core.arrays import Array
from ado_duck.core.execution.compiling import kernel

_TOP, _BOTTOM = 2000, -2000  # beyond the exponents of all floats


class _Trie(NamedTuple):
    """The trie of the vertices' sequences of centres, indexed by node. Node 0 is the root."""

    parent: Array
    bound: Array  # on the diameter
    level: Array
    centre: Array  # the last to take vertices from this node
    tail: Array  # the lowest node that it has made for them so far
    farthest: Array  # the distance from the node's own centre to its farthest vertex


def random_beta(random: np.random.Generator) -> float:
    """Draw the factor β of the levels' radii from [1, 2), with density 1 / (β ln 2)."""
    return float(2 ** random.random())


def frt_tree(
    dominated: Iterable[Clusters], members: Array, beta: float, padding: float = 0.0
) -> tuple[Tree, Array]:
    """Return the tree over the vertices that `members` marks, and a mask of those that are padded.

    A vertex is padded if none of its dominating centres lies within `padding` times a radius of that radius.
    Then at every level its cluster holds all members within that distance of it.
    """
    homes, padded = np.zeros(len(members), np.int32), members.copy()
    trie = _Trie(
        parent=np.array([-1]),
        bound=np.array([np.inf]),
        level=np.array([_TOP]),
        centre=np.array([-1]),
        tail=np.array([0]),
        farthest=np.array([0.0]),
    )
    size = 1
    for part in dominated:
        if size + len(part.vertices) > len(trie.parent):
            trie = _Trie(*(_enlarged(column[:size], 2 * size + len(part.vertices)) for column in trie))
        # With d = m·2ᵉ and 1/2 ≤ m < 1, the lowest level that reaches d is e - 1 or e.
        mantissas, exponents = np.frexp(part.distances)
        levels = np.where(mantissas == 0, _BOTTOM, exponents - (2 * mantissas <= beta))
        size = _insert(part, levels, members, homes, trie, size)
        if padding:
            shares = mantissas / np.where(2 * mantissas <= beta, beta / 2, beta)  # of that level's radius
            is_near_radius = shares > 1 - padding
            is_near_lower_radius = (shares > 0) & (2 * shares <= 1 + padding)
            padded[part.vertices[is_near_radius | is_near_lower_radius]] = False
    vertices = np.flatnonzero(members)
    return tree_of(trie.parent[:size], trie.bound[:size], vertices, homes[vertices]), padded


def _enlarged(column: Array, capacity: int) -> Array:
    result = np.empty(capacity, column.dtype)
    result[: len(column)] = column
    return result


@kernel
def _insert(part: Clusters, levels: Array, members: Array, homes: Array, trie: _Trie, size: int) -> int:
    """Extend the vertices' partition sequences by these centres; return the new number of nodes.

    The vertices that a centre takes from one node form a chain of nodes, one for each level. They come from
    the farthest to the nearest, so a node's first two give the bound on its diameter.
    """
    stop = 0
    for i in range(len(part.centres)):
        first, stop = stop, stop + part.sizes[i]
        for entry in range(stop - 1, first - 1, -1):
            vertex, distance = part.vertices[entry], part.distances[entry]
            home = homes[vertex]
            if not members[vertex] or levels[entry] >= trie.level[home]:
                continue  # an earlier centre reaches it at the same level
            node = home
            if trie.centre[home] == part.centres[i]:
                node = trie.tail[home]
                if trie.bound[node] == np.inf:
                    trie.bound[node] = trie.farthest[node] + distance
            if levels[entry] < trie.level[node]:
                trie.parent[size], trie.bound[size], trie.level[size] = node, np.inf, levels[entry]
                trie.centre[size], trie.farthest[size] = -1, distance
                node = size
                size += 1
            trie.centre[home], trie.tail[home], homes[vertex] = part.centres[i], node, node
    return size
