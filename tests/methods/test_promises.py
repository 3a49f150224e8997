"""Both label methods against SciPy, on all pairs of small graphs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ado_duck.core.algorithms.levels import sample_levels, useful_levels
from tests.support.graphs import SHAPES, Sample, assert_promise, in_memory, sample, samples, seeds

METHODS = ["pruned", "thorup_zwick"]


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=1000)
@given(graph=samples(), k=st.integers(1, 5), seed=seeds)
def test_every_pair_keeps_the_promise(method, graph, k, seed):
    built, answers = in_memory(graph, method=method, k=k, seed=seed)
    assert built.stretch == 2 * k - 1
    assert_promise(answers, graph.truth(), built.stretch)
    assert np.array_equal(answers, answers.T)


@settings(max_examples=200)
@given(graph=samples(), seed=seeds)
def test_the_default_keeps_the_stretch_that_it_reports(graph, seed):
    built, answers = in_memory(graph, seed=seed)
    assert built.stretch in (1, 3)
    assert_promise(answers, graph.truth(), built.stretch)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [1, 2, 3, 40])
@pytest.mark.parametrize("weights", ["zeros", "integers", "huge range"])
@pytest.mark.parametrize("shape", ["grid", "hubs", "sparse"])
def test_larger_graphs_keep_the_promise_whatever_the_threads_and_row_order(method, k, shape, weights):
    graph = sample(shape, weights, 700)
    built, answers = in_memory(graph, method=method, k=k)
    assert_promise(answers, graph.truth(), 2 * k - 1)

    order = np.random.default_rng(1).permutation(len(graph.weights))
    shuffled = Sample(graph.n, graph.targets[order], graph.sources[order], graph.weights[order])
    again, same = in_memory(shuffled, threads=3, method=method, k=k)
    assert np.array_equal(answers, same)
    assert again.shape.entries == built.shape.entries


@pytest.mark.parametrize("shape", SHAPES)
def test_integer_distances_are_exact_to_the_last_bit(shape):
    for weights in "near the limit of int32", "large integers":
        graph = sample(shape, weights, 40)
        assert np.array_equal(in_memory(graph, stretch=1)[1], graph.truth())


def test_the_default_is_exact_on_a_grid_and_approximate_on_an_expander():
    assert in_memory(sample("grid", "integers", 2000))[0].stretch == 1
    random = np.random.default_rng(0)
    expander = Sample(2500, *random.integers(2500, size=(2, 12500)), np.ones(12500))
    chosen, answers = in_memory(expander)
    assert chosen.stretch == 3
    assert answers.mean() < in_memory(expander, stretch=3)[1].mean()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [2, 3])
def test_size_stays_within_the_papers_bound_when_the_busiest_vertices_are_useless(method, k):
    # A dense blob takes all the top degrees, and a long way off lies an expander.
    random = np.random.default_rng(0)
    blob, expander = random.integers(300, size=(2, 20000)), random.integers(300, 2500, size=(2, 9000))
    ends = np.c_[blob, expander, [0, 300]]
    graph = Sample(2500, *ends, np.r_[1 + random.random(29000), 1000])
    assert in_memory(graph, method=method, k=k)[0].shape.entries < 1.5 * k * graph.n ** (1 + 1 / k)


@settings(max_examples=200)
@given(graph=samples(40), k=st.integers(1, 4), seed=seeds)
def test_thorup_zwick_has_the_bunches_and_answers_of_the_paper(graph, k, seed):
    graph = graph._replace(weights=np.floor(graph.weights) % 50)  # so that ties are exact
    built, answers = in_memory(graph, method="thorup_zwick", k=k, seed=seed)
    truth, answers = (matrix[np.ix_(built.order, built.order)] for matrix in (graph.truth(), answers))
    k = useful_levels(graph.n, k)
    random = np.random.default_rng(seed)
    while True:  # a sample whose bunches are too large is drawn again
        level = sample_levels(graph.n, k, random)
        to_level = np.array([truth[:, level >= i].min(axis=1, initial=np.inf) for i in range(k + 1)])
        if np.count_nonzero(truth < to_level[level + 1].T) <= 2 * k * graph.n ** (1 + 1 / k):
            break
    (offsets, hubs, distances), pivots = built.shape.bunches, built.shape.pivots
    in_bunch = truth < to_level[level + 1].T

    assert np.array_equal(pivots.distances, to_level[:k].T)
    for v in range(graph.n):
        row = slice(offsets[v], offsets[v + 1])
        assert sorted(hubs[row]) == np.flatnonzero(in_bunch[v]).tolist()
        assert np.array_equal(distances[row], truth[v, hubs[row]])
        assert all(in_bunch[v, pivot] for pivot in pivots.centres[v] if pivot >= 0)  # lemma 4.1
    for u, v in np.argwhere(np.isfinite(truth)):
        a, b, i = u, v, 0
        while not in_bunch[b, pivots.centres[a, i]]:  # figure 2
            a, b, i = b, a, i + 1
        assert answers[u, v] <= truth[a, pivots.centres[a, i]] + truth[b, pivots.centres[a, i]]
