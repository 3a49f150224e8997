"""Dominance sequences and FRT trees."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ado_duck.core.algorithms.clusters import bunches_of, dominated_clusters
from ado_duck.methods.frt.building import embeddings
from ado_duck.methods.frt.embedding import frt_tree
from ado_duck.options import Options
from ado_duck.shapes.forest.tables import Forest, PaddedTree
from tests.support.graphs import assert_promise, in_memory, sample, samples, seeds
from tests.support.trees import (
    assert_well_formed,
    clusters_of,
    exact_samples,
    first_within,
    marked,
    some_centres,
    tree_distances,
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
