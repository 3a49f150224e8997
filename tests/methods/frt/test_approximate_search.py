"""The search on levelled buckets, and the distances and dominance sequences made from it."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ado_duck.core.algorithms.clusters import Clusters, dominated_clusters
from ado_duck.core.graphs.compressed_rows import adjacency
from ado_duck.methods.frt import approximate_distances as rounds
from ado_duck.methods.frt.approximate_distances import approximate_distances
from ado_duck.methods.frt.approximate_dominance import OVERESTIMATE, ApproximateDominance
from ado_duck.methods.frt.levelled_buckets import (
    NEGLIGIBLE,
    arrival,
    is_pending,
    new_buckets,
    offer,
    take_nearest,
)
from tests.support.graphs import Sample, sample, samples, seeds

ROUNDING = 1e-12
SPREADS = {
    "1e100": lambda random, m: 10.0 ** random.uniform(-50, 50, m),
    "all floats": lambda random, m: 10.0 ** random.uniform(-325, 295, m),
    "subnormal": lambda random, m: random.integers(0, 50, m) * 5e-324,
    "bands": lambda random, m: random.integers(0, 9, m) * 1e7 ** random.integers(0, 4, m),
}


def _spread(graph, spread, seed):
    return graph._replace(weights=SPREADS[spread](np.random.default_rng(seed), len(graph.weights)))


graphs = st.one_of(samples(), st.builds(_spread, samples(), st.sampled_from(list(SPREADS)), seeds))


def arcs_of(graph):
    return adjacency(graph.n, graph.sources.astype(np.uint32), graph.targets.astype(np.uint32), graph.weights)


@numba.njit
def _arrival(distance, weight):
    return arrival(distance, weight)


@numba.njit
def _search(graph, source, buckets, visited):
    count = 0
    offer(buckets, source, 0.0)
    while is_pending(buckets):
        vertex = visited[count] = take_nearest(buckets)
        count += 1
        for arc in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            offer(buckets, graph.targets[arc], arrival(buckets.distance[vertex], graph.weights[arc]))
    return count


def search(graph, source):
    """The distances of one search, and the vertices in the order of their visits."""
    buckets, visited = new_buckets(graph.n), np.empty(graph.n + 2 * len(graph.weights), np.int64)
    count = _search(arcs_of(graph), source, buckets, visited)
    return buckets.distance, visited[:count]


def assert_preserving(estimates, truth, source, alpha):
    """Definition 2."""
    reached = np.isfinite(truth[source])
    assert np.array_equal(np.isfinite(estimates), reached)
    estimates, distances, between = estimates[reached], truth[source, reached], truth[reached][:, reached]
    assert np.all(estimates <= distances * (1 + ROUNDING))
    assert np.all(estimates >= alpha * distances * (1 - ROUNDING))
    assert np.all(estimates <= (estimates[:, None] + between) * (1 + ROUNDING))


def joined(parts):
    return Clusters(*map(np.concatenate, zip(*parts, strict=True)))


def table_of(clusters, n):
    """Distances by (the centre's rank, vertex); infinite where the centre does not dominate."""
    table = np.full((n, n), np.inf)
    table[np.repeat(np.arange(n), clusters.sizes), clusters.vertices] = clusters.distances
    return table


def nearest_before(table):
    return np.vstack([np.full(len(table), np.inf), np.minimum.accumulate(table)[:-1]])


def assert_rounded_to_a_next_bucket(distance, weight):
    bucket = Fraction(_arrival(distance, weight))
    length = bucket - Fraction(distance)
    if weight <= distance * NEGLIGIBLE:
        assert length == 0
    else:
        assert Fraction(weight) / 3 < length <= weight
        assert length < 2 * Fraction(bucket.numerator & -bucket.numerator, bucket.denominator)


@pytest.mark.parametrize("unit", [1.0, 0.1, 5e-324, 2.0**900])
def test_small_multiples_keep_a_third_of_their_weight(unit):
    for distance in range(40):
        for weight in range(40):
            assert_rounded_to_a_next_bucket(distance * unit, weight * unit)


@settings(max_examples=300)
@given(st.floats(0, 1e280), st.floats(0, 2), st.integers(-55, 55))
def test_any_weight_keeps_a_third_unless_negligible(distance, ratio, exponent):
    assert_rounded_to_a_next_bucket(distance, distance * ratio * 2.0**exponent)


def test_a_third_is_tight():
    assert _arrival(1.0, np.nextafter(3, 0)) == 2
    assert _arrival(1.0, 3.0) == 4


@settings(max_examples=200)
@given(graphs, seeds)
def test_one_search_visits_in_order_and_preserves_a_third(graph, seed):
    source = seed % graph.n
    distances, visited = search(graph, source)
    assert sorted(visited) == np.flatnonzero(np.isfinite(distances)).tolist()
    assert np.all(np.diff(distances[visited]) >= 0)
    assert_preserving(distances, graph.truth(), source, 1 / 3)


@settings(max_examples=200)
@given(graphs, seeds)
def test_rounds_reach_any_epsilon(graph, seed):
    source, arcs, truth = seed % graph.n, arcs_of(graph), graph.truth()
    for epsilon in 0.99, 0.5, 0.1, 1e-3, 1e-9, 1e-12:
        assert_preserving(approximate_distances(arcs, source, epsilon), truth, source, 1 - epsilon)
    for epsilon in 0, 1e-300:
        assert np.array_equal(approximate_distances(arcs, source, epsilon), truth[source])


@pytest.mark.parametrize(("weights", "epsilon", "most"), [("equal", 1e-9, 1), ("fractions", 0.01, 6)])
def test_real_paths_end_the_rounds_early(monkeypatch, weights, epsilon, most):
    searches, one_round = [], rounds._search_remainders
    monkeypatch.setattr(
        rounds, "_search_remainders", lambda *arguments: searches.append(one_round(*arguments))
    )
    approximate_distances(arcs_of(sample("grid", weights, 900)), 0, epsilon)
    assert 1 <= len(searches) <= most


@settings(max_examples=300)
@given(graphs, seeds)
def test_dominance_sequences_fall_to_zero_and_overestimate(graph, seed):
    centres = np.random.default_rng(seed).permutation(graph.n)
    clusters = joined(ApproximateDominance(arcs_of(graph)).clusters(centres))
    assert np.array_equal(clusters.centres, centres)
    assert (clusters.vertices.dtype, clusters.distances.dtype) == (np.uint32, np.float64)
    same_centre = np.diff(np.repeat(centres, clusters.sizes)) == 0
    assert np.all(np.diff(clusters.distances)[same_centre] >= 0)

    table, truth = table_of(clusters, graph.n), graph.truth()[centres]
    listed = np.isfinite(table)
    assert listed.sum() == len(clusters.vertices)
    assert np.all(table[listed] < nearest_before(table)[listed])
    assert np.all(table.min(axis=0) == 0)
    assert np.array_equal(listed.argmax(axis=0), np.isfinite(truth).argmax(axis=0))
    assert np.all(table >= truth * (1 - ROUNDING))
    assert np.all(table[listed] <= truth[listed] * OVERESTIMATE)
    # No centre is missing that is much nearer than those listed before it.
    assert np.all(np.minimum.accumulate(table) <= truth * OVERESTIMATE)


@settings(max_examples=100)
@given(graphs, seeds)
def test_sequences_are_those_of_one_smooth_estimate_in_any_order(graph, seed):
    """What lemmas 4.1 and 4.3 need."""
    n, dominance, truth = graph.n, ApproximateDominance(arcs_of(graph)), graph.truth()
    estimates = np.array(
        [table_of(joined(dominance.clusters(np.roll(np.arange(n), -first))), n)[0] for first in range(n)]
    )
    for ends in (graph.sources, graph.targets), (graph.targets, graph.sources):
        bound = estimates[:, ends[0]] + OVERESTIMATE * truth[ends]
        assert np.all(estimates[:, ends[1]] <= bound * (1 + ROUNDING))

    centres = np.random.default_rng(seed).permutation(n)
    table = table_of(joined(dominance.clusters(centres)), n)
    np.testing.assert_allclose(
        np.minimum.accumulate(table), np.minimum.accumulate(estimates[centres]), rtol=ROUNDING
    )


@pytest.mark.parametrize("weight", [1.0, 7.0])
def test_equal_weights_give_the_exact_sequences(weight):
    graph = sample("sparse", "equal", 200)
    arcs, centres = arcs_of(graph._replace(weights=graph.weights * weight)), np.arange(200)
    approximate, exact = ApproximateDominance(arcs).clusters(centres), dominated_clusters(arcs, centres)
    assert np.array_equal(table_of(joined(approximate), 200), table_of(joined(exact), 200))


def test_a_gap_in_the_weights_adds_the_contracted_edges():
    path = Sample(4, np.arange(3), np.arange(1, 4), np.array([1.0, 4096, 1]))
    clusters = joined(ApproximateDominance(arcs_of(path)).clusters(np.arange(4)))
    assert table_of(clusters, 4)[0].tolist() == [0, 1, 4098, 4098]


def test_threads_share_the_preprocessing_on_a_graph_that_fills_the_buffers():
    n = 40_000
    graph = sample("grid", "huge range", n)
    dominance, centres = ApproximateDominance(arcs_of(graph)), np.random.default_rng(1).permutation(n)
    parts = dominance.clusters(centres)
    alone = joined(parts)
    assert len(parts) > 1
    assert np.array_equal(alone.centres, centres)
    assert alone.sizes.sum() == len(alone.vertices) < 1.2 * n * np.log(n)
    assert np.array_equal(alone.vertices[alone.distances == 0], centres)
    with ThreadPoolExecutor(2) as pool:
        for together in pool.map(dominance.clusters, [centres] * 2):
            assert all(map(np.array_equal, joined(together), alone))
