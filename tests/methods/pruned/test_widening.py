"""The default's extra entries, on graphs that would be too small to get them."""

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings

import ado_duck
from tests.support.answers import assert_paths
from tests.support.databases import rows
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples, seeds

pytestmark = pytest.mark.usefixtures("eager")


@settings(max_examples=50)
@given(samples(), seeds)
@pytest.mark.quick
def test_every_pair_keeps_the_promise(graph, seed):
    built, answers = in_memory(graph, method="pruned", seed=seed)
    assert built.stretch == 3
    assert_promise(answers, graph.truth(), 3)


@pytest.mark.parametrize("weights", ["equal", "zeros", "fractions", "huge range"])
def test_threads_and_row_order_change_nothing(weights):
    graph = sample("sparse", weights, 600)
    built, answers = in_memory(graph, method="pruned")
    assert_promise(answers, graph.truth(), 3)
    shuffled = Sample(graph.n, graph.targets[::-1], graph.sources[::-1], graph.weights[::-1])
    again = in_memory(shuffled, threads=3, method="pruned")[0]
    assert all(map(np.array_equal, built.shape.bunches, again.shape.bunches))
    offsets, hubs, _ = built.shape.bunches
    assert np.array_equal(hubs[offsets[1:] - 1], np.arange(graph.n))


@pytest.mark.sql
@pytest.mark.parametrize("weights", ["equal", "tenths"])
def test_compiled_and_stored_paths_follow_the_entries(tmp_path, weights):
    graph = sample("sparse", weights, 600)
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        oracle = ado_duck.build(con, graph.table(), vertices=graph.vertices(), method="pruned")
        pairs = np.random.default_rng(0).integers(graph.n, size=(2, 2000))
        answers = oracle.distance(*pairs)
        assert_paths(graph, False, pairs.T, oracle.path(*pairs), answers)
    with duckdb.connect(tmp_path / "a.duckdb") as plain:
        few = pairs.T[:20]
        values = ", ".join(f"({i}, {u}, {v})" for i, (u, v) in enumerate(few))
        paths = rows(plain, f"SELECT ado_path(u, v) FROM (VALUES {values}) _(i, u, v) ORDER BY i")
    assert_paths(graph, False, few, [path for (path,) in paths], answers[:20])
