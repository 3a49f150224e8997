"""Partitions, dominance sequences and trees, against naive references written from their definitions."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ado_duck.algorithms.clusters import bunches_of, dominated_clusters
from ado_duck.algorithms.frt import frt_tree
from ado_duck.algorithms.partition_trees import SLACK, PartitionTrees
from ado_duck.algorithms.partitions import ckr_partition, padding, random_radius
from ado_duck.algorithms.sweeps import surveyed
from ado_duck.options import Options
from ado_duck.oracles.forest import Forest, PaddedTree
from ado_duck.oracles.frt import embeddings
from tests.graphs import Sample, assert_promise, in_memory, sample, samples, seeds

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


@settings(max_examples=300)
@given(graph=exact_samples, seed=seeds, subset=st.booleans())
def test_a_partition_and_its_padding_match_the_definition(graph, seed, subset):
    random, truth = np.random.default_rng(seed), graph.truth()
    centres, radius = some_centres(graph, random, subset), random.choice(truth[np.isfinite(truth)])
    adjacency = graph.graph().adjacency()
    centre, distance = ckr_partition(adjacency, centres, radius)
    assert np.array_equal(centre, first_within(truth, centres, radius))
    assert np.array_equal(distance, np.where(centre < 0, np.inf, truth[centre, np.arange(graph.n)]))
    to_other_block = np.where(centre[:, None] != centre, truth, np.inf).min(axis=1)
    assert np.array_equal(padding(adjacency, centre), to_other_block)
    assert np.array_equal(
        padding(adjacency, centre, radius), np.where(to_other_block <= radius, to_other_block, np.inf)
    )


@settings(max_examples=200)
@given(graph=exact_samples, seed=seeds, subset=st.booleans())
def test_dominance_sequences_match_the_definition(graph, seed, subset):
    truth, centres = graph.truth(), some_centres(graph, np.random.default_rng(seed), subset)
    dominated = list(dominated_clusters(graph.graph().adjacency(), centres))
    offsets, hubs, distances = bunches_of(dominated, graph.n, np.dtype(float))
    for v in range(graph.n):
        expected = [
            c for i, c in enumerate(centres) if truth[c, v] < truth[centres[:i], v].min(initial=np.inf)
        ]
        assert hubs[offsets[v] : offsets[v + 1]].tolist() == expected
        assert np.array_equal(distances[offsets[v] : offsets[v + 1]], truth[expected, v])


@settings(max_examples=200)
@given(
    graph=exact_samples,
    seed=seeds,
    subset=st.booleans(),
    beta=st.sampled_from([1, 1.25, 1.5]) | st.floats(1, 1.99),
)
def test_an_frt_tree_matches_the_definition(graph, seed, subset, beta):
    truth, centres = graph.truth(), some_centres(graph, np.random.default_rng(seed), subset)
    dominated = dominated_clusters(graph.graph().adjacency(), centres)
    tree, padded = frt_tree(dominated, marked(graph.n, centres), beta, padding=0.1)
    assert_well_formed(tree, centres, truth)

    radius_of = {frozenset(centres.tolist()): np.inf}  # each cluster's smallest
    together = np.ones_like(truth, bool)
    for radius in beta * 2.0 ** np.arange(52, -2, -1):
        centre = first_within(truth, centres, radius)
        together &= centre[:, None] == centre
        radius_of |= {frozenset(centres[together[v, centres]].tolist()): radius for v in centres}
        assert np.all((together | (truth > 0.1 * radius))[np.ix_(padded, centres)])
    radius_of |= {frozenset([v]): 0 for v in centres.tolist()}
    assert set(clusters_of(tree)) == set(radius_of)
    assert all(
        d <= 2 * radius_of[cluster] for cluster, d in zip(clusters_of(tree), tree.diameter, strict=True)
    )
    assert padded[centres[0]]


@settings(max_examples=200)
@given(graph=samples(40), seed=seeds, subset=st.booleans())
def test_a_partition_tree_is_the_common_refinement_of_its_scales(graph, seed, subset):
    adjacency, truth = graph.graph().adjacency(), graph.truth()
    members = some_centres(graph, np.random.default_rng(seed), subset)
    trees = PartitionTrees(adjacency, surveyed(adjacency)[1].diameter)
    tree, padded = trees.sample(*[marked(graph.n, members)] * 2, np.random.default_rng(seed), pad=1 / 32)
    assert_well_formed(tree, members, truth)

    # The same draws, on whole matrices. The scales that the builder leaves out have nothing to draw.
    random, distances = np.random.default_rng(seed), tree_distances(tree, graph.n)
    top = surveyed(adjacency)[1].diameter
    drawn = {scale.diameter: scale.quotient for scale in trees.scales}
    together, expected = np.ones_like(truth, bool), {frozenset(members.tolist())}
    for diameter in itertools.takewhile(
        lambda d: d >= trees.scales[-1].diameter, (top / 8**j for j in range(60))
    ):
        is_last = diameter == trees.scales[-1].diameter
        light = 0 if is_last else diameter * SLACK / graph.n
        shortened = graph._replace(weights=np.where(graph.weights <= light, 0, graph.weights)).truth()
        centre = (shortened == 0).argmax(axis=0)
        if diameter in drawn:
            pieces = [trees.order[start:stop] for start, stop in zip(*drawn[diameter][1:3], strict=True)]
            radius = np.inf if diameter == top else random_radius(diameter, random)
            centres = random.permutation(
                np.array([piece[0] for piece in pieces if np.isin(piece, members).any()], int)
            )
            if len(centres):
                found = first_within(shortened, centres, radius)
                centre = np.where(found < 0, centre, found + graph.n)
        together &= centre[:, None] == centre
        expected |= {frozenset(members[together[v, members]].tolist()) for v in members}
        inside = np.ix_(members, members)
        assert np.all(distances[inside][together[inside]] <= diameter * (1 + SLACK) * (1 + 1e-12))
        assert np.all((together | (truth > diameter / 32 * (1 - 1e-12)))[np.ix_(padded, members)])
    assert set(clusters_of(tree)) == expected | {frozenset([v]) for v in members.tolist()}


def test_the_work_of_all_scales_does_not_grow_with_the_spread():
    def arcs_over_all_scales(decades):
        graph = sample("sparse", "equal", 2000)
        graph = graph._replace(weights=10 ** np.random.default_rng(0).uniform(0, decades, len(graph.weights)))
        adjacency, survey = surveyed(graph.graph().adjacency())
        return sum(
            len(scale.quotient.graph.targets) for scale in PartitionTrees(adjacency, survey.diameter).scales
        )

    assert arcs_over_all_scales(100) < 1.3 * arcs_over_all_scales(12)


@pytest.mark.parametrize(("shape", "diameter"), [("cycle", 64), ("grid", 16), ("hubs", 8)])
def test_padding_is_as_likely_as_lemma_3_2_says(shape, diameter):
    graph, random, runs = sample(shape, "equal", 150), np.random.default_rng(0), 1500
    adjacency, truth = graph.graph().adjacency(), graph.truth()
    partitions = (
        ckr_partition(adjacency, random.permutation(150), random_radius(diameter, random))
        for _ in range(runs)
    )
    paddings = np.array([padding(adjacency, partition.centre) for partition in partitions])
    growth = (truth <= diameter / 8).sum(axis=1) / (truth <= diameter).sum(axis=1)
    for t in np.arange(1, diameter / 8 + 1):
        promised, seen = growth ** (16 * t / diameter), (paddings > t).mean(axis=0)
        assert np.all(seen >= promised - 4 * np.sqrt(promised * (1 - promised) / runs))
        assert seen.mean() < 1


@pytest.mark.parametrize("construction", ["dominance", "approximate", "ckr"])
@pytest.mark.parametrize("n", [64, 512, 4096])
def test_expected_stretch_is_logarithmic(construction, n):
    # On a cycle every single tree stretches some edge about n-fold.
    graph, trees = sample("cycle", "equal", n), 100
    draw, order = embeddings(graph.graph(), Options(construction=construction))
    ends = np.argsort(order).astype(np.int32)[[graph.sources, graph.targets]]
    stretches = np.array(
        [Forest([PaddedTree(draw(i), np.ones(n, bool))], n).distances(*ends) for i in range(trees)]
    )
    assert stretches.max(axis=1).min() >= n / 4
    assert stretches.mean() <= (4 if construction == "dominance" else 16) * math.log2(n)


@pytest.mark.parametrize("method", ["ramsey", "ramsey_frt"])
@settings(max_examples=200)
@given(graph=samples(70), k=st.integers(1, 6), seed=seeds)
def test_ramsey_oracles_keep_their_bound(method, graph, k, seed):
    built, answers = in_memory(graph, method=method, k=k, seed=seed)
    assert built.stretch == 129 * k if method == "ramsey" else built.stretch <= 18.5 * k
    assert_promise(answers, graph.truth(), built.stretch)
    assert np.array_equal(answers, answers.T)


@pytest.mark.parametrize("construction", ["dominance", "approximate", "ckr"])
@settings(max_examples=100)
@given(graph=samples(70), trees=st.integers(1, 4), seed=seeds)
def test_frt_answers_with_its_best_tree(construction, graph, trees, seed):
    built, answers = in_memory(graph, method="frt", construction=construction, trees=trees, seed=seed)
    assert built.stretch is None
    assert_promise(answers, graph.truth(), None)
    assert np.array_equal(answers == 0, graph.truth() == 0)
    best = np.min([tree_distances(tree, graph.n) for tree, _ in built.shape.trees], axis=0)
    assert len(built.shape.trees) == trees
    assert np.array_equal(answers[np.ix_(built.order, built.order)], best)


@pytest.mark.parametrize("method", ["ramsey", "ramsey_frt", "frt"])
@pytest.mark.parametrize("weights", ["zeros", "huge range", "1e-300 to 1e290"])
def test_larger_forests_keep_their_bound_whatever_the_threads_and_row_order(method, weights):
    graph = sample("grid", "huge range" if weights[0] == "1" else weights, 600)
    if weights[0] == "1":
        graph = graph._replace(weights=10 ** np.random.default_rng(0).uniform(-300, 290, len(graph.weights)))
    built, answers = in_memory(graph, method=method)
    assert_promise(answers, graph.truth(), built.stretch)
    backwards = Sample(graph.n, graph.targets[::-1], graph.sources[::-1], graph.weights[::-1])
    assert np.array_equal(answers, in_memory(backwards, threads=3, method=method)[1])


@pytest.mark.parametrize("method", ["ramsey", "ramsey_frt"])
@pytest.mark.parametrize("k", [2, 4])
@pytest.mark.parametrize("shape", ["sparse", "grid"])
def test_ramsey_oracles_keep_the_papers_size(method, k, shape):
    built, _ = in_memory(sample(shape, "integers", 1000), method=method, k=k)
    assert built.shape.entries <= 3 * 1000 ** (1 + 1 / k)
