"""Spanners keep their stretch on all pairs, with few of the input's edges."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.core.execution.job import Job
from ado_duck.inputs.reading import read_input
from ado_duck.methods.spanners import CONSTRUCTIONS
from ado_duck.methods.spanners import constructions as spanners
from ado_duck.methods.spanners.constructions import spanner_edges
from ado_duck.options import Options
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples, seeds

every_method = pytest.mark.parametrize("method", CONSTRUCTIONS)


def kept_edges(graph, k, method, seed=0, threads=1):
    with Job(threads) as job:
        return spanner_edges(graph, k, method, seed, job)


def subgraph(graph, kept=slice(None)):
    ends = (column[kept].astype(np.int64) for column in (graph.sources, graph.targets))
    return Sample(len(graph.ids), *ends, graph.weights[kept])


@every_method
@settings(max_examples=120)
@given(samples(60), st.sampled_from([1, 2, 2, 3, 4, 1000]), seeds)
def test_stretch_holds_on_all_pairs(method, edges, k, seed):
    graph = edges.graph()
    kept = kept_edges(graph, k, method, seed)
    assert np.array_equal(kept, np.intersect1d(kept, np.arange(len(graph.weights))))
    assert_promise(subgraph(graph, kept).truth(), edges.truth(), 2 * k - 1)


@every_method
@pytest.mark.parametrize("n", [0, 1, 5])
def test_a_graph_without_edges(method, n):
    nobody = np.empty(0, np.int64)
    assert len(kept_edges(Sample(n, nobody, nobody, np.empty(0)).graph(), 2, method)) == 0


@every_method
def test_threads_and_batches_change_nothing(method, monkeypatch):
    graph = sample("dense", "ties", 150).graph()
    alone = kept_edges(graph, 2, method)
    monkeypatch.setattr(spanners, "_BATCH_ENTRIES", 500)
    monkeypatch.setattr(spanners, "_BATCH_EDGES", 7)
    assert np.array_equal(kept_edges(graph, 2, method, threads=3), alone)


@every_method
@pytest.mark.parametrize("weights", ["equal", "fractions"])
def test_sizes_stay_within_the_bounds(method, weights):
    for n in 100, 200, 400:
        graph = sample("dense", weights, n).graph()
        for k in 2, 3:
            size = np.mean([len(kept_edges(graph, k, method, seed)) for seed in range(3)])
            assert size <= (n ** (1 + 1 / k) + n if method == "greedy" else k * n ** (1 + 1 / k))


@settings(max_examples=25)
@given(st.sampled_from(["ties", "zeros", "integers"]), st.integers(1, 3), seeds)
def test_greedy_keeps_an_edge_only_if_those_before_it_give_no_detour(weights, k, seed):
    graph = sample("dense", weights, 12, seed).graph()
    expected = []
    for edge in np.argsort(graph.weights, kind="stable"):
        detour = subgraph(graph, expected).truth(graph.sources[edge])[graph.targets[edge]]
        if detour > (2 * k - 1) * graph.weights[edge]:
            expected.append(edge)
    assert kept_edges(graph, k, "greedy").tolist() == sorted(expected)


@every_method
def test_an_oracle_on_a_spanner_promises_the_product(method):
    edges = sample("dense", "fractions", 60)
    built, answers = in_memory(edges, method="thorup_zwick", stretch=3, spanner=5, spanner_method=method)
    assert built.stretch == 15
    assert_promise(answers, edges.truth(), 15)


@pytest.mark.sql
@every_method
def test_sql_gives_a_subset_of_the_edges(con, method):
    con.from_arrow(sample("dense", "fractions", 80).table()).create("dense")
    con.execute(
        f"CREATE TABLE thin AS FROM ado_spanner('dense', stretch := 3, method := '{method}', seed := 1)"
    )
    given_edges = set(
        con.execute("SELECT least(source, target), greatest(source, target), weight FROM dense").fetchall()
    )
    assert set() < set(con.execute("SELECT source, target, weight FROM thin").fetchall()) < given_edges


@every_method
def test_flights(data, method):
    with ado_duck.connect() as con:
        graph, _ = read_input(con, data / "openflights.csv", Options(directed=False))
    origins = np.arange(0, len(graph.ids), 100)
    for k in 2, 3:
        kept = kept_edges(graph, k, method)
        assert len(kept) < len(graph.weights)
        assert_promise(subgraph(graph, kept).truth(origins), subgraph(graph).truth(origins), 2 * k - 1)
