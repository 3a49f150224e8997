"""Which vertices a tree answers for, and what that does to the Ramsey oracles."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ado_duck.core.algorithms.clusters import dominated_clusters
from ado_duck.core.algorithms.trees import tree_of
from ado_duck.errors import AdoError
from ado_duck.methods.frt.embedding import frt_tree, random_beta
from ado_duck.methods.ramsey import peeling
from ado_duck.methods.ramsey.certifying import certified
from tests.support.answers import assert_restricted
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples, seeds
from tests.support.trees import marked, some_centres, tree_distances

APPROXIMATE = {"method": "ramsey_frt", "construction": "approximate"}
VARIANTS = [{"method": "ramsey"}, {"method": "ramsey_frt"}, APPROXIMATE]


def only_padded(patch):
    patch.setattr(peeling, "certified", lambda *given: False)


@settings(max_examples=200)
@given(graph=samples(50), seed=seeds, subset=st.booleans(), stretch=st.sampled_from([1.5, 3, 6, 13.7]))
@pytest.mark.quick
def test_exactly_the_leaves_that_keep_the_stretch_are_certified(graph, seed, subset, stretch):
    random, adjacency = np.random.default_rng(seed), graph.graph().adjacency()
    leaves = some_centres(graph, random, subset)
    targets = leaves[: random.choice([len(leaves), random.integers(1, len(leaves) + 1)])]
    # With few centres, some connected leaves are infinitely far apart in the tree.
    dominated = dominated_clusters(adjacency, some_centres(graph, random, seed % 2))
    tree = frt_tree(dominated, marked(graph.n, leaves), random_beta(random))[0]
    found = certified(adjacency, tree, marked(graph.n, targets), stretch)

    answers, allowed = tree_distances(tree, graph.n)[:, targets], stretch * graph.truth()[:, targets]
    assert np.all(answers[found] <= allowed[found])
    assert np.all(found[np.all(answers <= allowed * (1 - 1e-5), axis=1)])


def test_rounding_certifies_nobody_among_subnormal_numbers():
    edge = Sample(2, np.array([0]), np.array([1]), np.array([7 * 5e-324])).graph().adjacency()
    tree = tree_of(np.array([-1]), np.array([100 * 5e-324]), np.arange(2), np.zeros(2))
    assert not certified(edge, tree, np.ones(2, bool), 13.7).any()


@pytest.mark.parametrize("variant", VARIANTS)
@settings(max_examples=60)
@given(
    graph=samples(60),
    k=st.none() | st.integers(1, 4),
    trees=st.sampled_from([None, 1, 2, 9]),
    restriction=st.sampled_from([None, "compact", "hierarchy", "nearest"]),
    seed=seeds,
)
def test_any_number_of_trees_keeps_the_promise(variant, graph, k, trees, restriction, seed):
    sources = np.sort(some_centres(graph, np.random.default_rng(seed), restriction))
    options = {"sources": sources, "restriction": restriction} if restriction else {}
    built, answers = in_memory(graph, **variant, k=k, trees=trees, seed=seed, **options)
    assert_restricted(answers, graph, sources, built.stretch)


@settings(max_examples=80)
@given(graph=samples(60), k=st.integers(1, 4), seed=seeds)
def test_padding_alone_keeps_the_constant_of_approximate_sequences(graph, k, seed):
    with pytest.MonkeyPatch.context() as patch:
        only_padded(patch)
        built, answers = in_memory(graph, **APPROXIMATE, k=k, seed=seed)
    assert_promise(answers, graph.truth(), built.stretch)


@pytest.mark.parametrize("shape", ["grid", "sparse"])
def test_certifying_leaves_ramsey_frt_a_third_of_its_size(shape, monkeypatch):
    graph = sample(shape, "integers", 1000)
    small = in_memory(graph, method="ramsey_frt", k=2)[0].shape.entries
    only_padded(monkeypatch)
    assert 3 * small <= in_memory(graph, method="ramsey_frt", k=2)[0].shape.entries <= 1000**1.5


@pytest.mark.parametrize(("variant", "k"), list(zip(VARIANTS, [1, 2, 2], strict=True)))
def test_by_default_the_best_of_three_trees_answers(variant, k):
    graph = sample("grid", "integers", 400)
    (built, answers), (plain, longer) = in_memory(graph, **variant), in_memory(graph, **variant, k=k)
    assert (built.k, built.stretch) == (k, plain.stretch)
    assert np.array_equal(answers, in_memory(graph, 3, **variant, k=k, trees=3)[1])
    assert answers.mean() < longer.mean()
    padded = np.concatenate([tree.vertex[tree.vertex >= 0][marks] for tree, marks in built.shape.trees])
    assert np.bincount(padded).max() == 3


@pytest.mark.parametrize(
    ("construction", "bounds"),
    [("dominance", [13.7, 36.7, 48.2, 59.8, 71.3]), ("approximate", [41.0, 110.1, 144.7, 179.3, 213.9])],
)
def test_the_constants_of_ramsey_frt(construction, bounds):
    graph, options = sample("cycle", "ties", 5), {"method": "ramsey_frt", "construction": construction}
    for k, bound in enumerate(bounds, 1):
        assert in_memory(graph, **options, k=k)[0].stretch == bound
        assert in_memory(graph, **options, stretch=bound + 1)[0].k == k
    with pytest.raises(AdoError, match=f"It keeps {bounds[0]:g}, {bounds[1]:g}"):
        in_memory(graph, **options, stretch=bounds[0] - 1)
