"""Trees and partitions by their definitions."""

import numpy as np

from tests.support.graphs import assert_promise, samples

# Whole weights make every sum exact, so that ties fall the same way as in the references.
exact_samples = samples(50).map(lambda graph: graph._replace(weights=np.floor(graph.weights)))


def some_centres(graph, random, subset):
    return random.permutation(graph.n)[: random.integers(1, graph.n + 1) if subset else graph.n]


def marked(n, vertices):
    return np.isin(np.arange(n), vertices)


def first_within(truth, centres, radius):
    """Each vertex's first centre within the radius, or -1."""
    within = (truth[centres] <= radius) & np.isfinite(truth[centres])
    return np.where(within.any(axis=0), centres[within.argmax(axis=0)], -1)


def clusters_of(tree):
    """The set of vertices below each node."""
    below = [{vertex} - {-1} for vertex in tree.vertex.tolist()]
    for node in range(len(below) - 1, 0, -1):
        below[tree.parent[node]] |= below[node]
    return list(map(frozenset, below))


def tree_distances(tree, n):
    distances = np.full((n, n), np.nan)
    for cluster, diameter in zip(clusters_of(tree), tree.diameter, strict=True):
        distances[np.ix_(list(cluster), list(cluster))] = diameter
    return distances


def assert_well_formed(tree, members, truth):
    nodes = np.arange(len(tree.parent))
    assert sorted(tree.vertex[tree.vertex >= 0]) == sorted(members)
    assert tree.parent[0] == -1
    assert np.all((tree.parent[1:] >= 0) & (tree.parent[1:] < nodes[1:]))
    children = np.bincount(tree.parent[1:], minlength=len(nodes))
    assert np.all(np.where(tree.vertex >= 0, (children == 0) & (tree.diameter == 0), children >= 2))
    assert np.all(tree.diameter[1:] <= tree.diameter[tree.parent[1:]])
    inside = np.ix_(members, members)
    distances = tree_distances(tree, len(truth))[inside]
    assert_promise(distances, truth[inside], None)
    assert np.all(
        distances[:, None, :] <= np.maximum(distances[:, :, None], distances[None, :, :])
    )  # ultrametric
