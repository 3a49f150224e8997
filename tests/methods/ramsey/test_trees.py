"""CKR partitions, their trees, and the Ramsey oracles."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ado_duck.core.algorithms.sweeps import surveyed
from ado_duck.methods.ramsey.partition_trees import SLACK, PartitionTrees
from ado_duck.methods.ramsey.partitions import ckr_partition, padding, random_radius
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples, seeds
from tests.support.trees import (
    assert_well_formed,
    clusters_of,
    exact_samples,
    first_within,
    marked,
    some_centres,
    tree_distances,
)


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


@pytest.mark.parametrize("method", ["ramsey", "ramsey_frt"])
@settings(max_examples=200)
@given(graph=samples(70), k=st.integers(1, 6), seed=seeds)
def test_ramsey_oracles_keep_their_bound(method, graph, k, seed):
    built, answers = in_memory(graph, method=method, k=k, seed=seed)
    assert built.stretch == 129 * k if method == "ramsey" else built.stretch <= 18.5 * k
    assert_promise(answers, graph.truth(), built.stretch)
    assert np.array_equal(answers, answers.T)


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
