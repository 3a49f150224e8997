"""Thorup and Zwick's other samplings, and their tree cover."""

import math

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.methods.thorup_zwick import hitting_sets
from tests.support.databases import rows
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples, seeds


def largest_bunch(built):
    return np.diff(built.shape.bunches.offsets).max()


@settings(max_examples=200)
@given(graph=samples(), k=st.integers(1, 5), seed=seeds)
def test_a_deterministic_build_ignores_the_seed_and_keeps_theorem_3_7(graph, k, seed):
    built, answers = in_memory(graph, method="thorup_zwick", k=k, deterministic=True)
    assert_promise(answers, graph.truth(), 2 * k - 1)
    assert np.array_equal(
        answers, in_memory(graph, 2, method="thorup_zwick", k=k, deterministic=True, seed=seed)[1]
    )
    assert largest_bunch(built) <= k * math.ceil(graph.n ** (1 / k) * (math.log(graph.n) + 1) ** (1 - 1 / k))


@pytest.mark.parametrize("hubs", [1, 3])
def test_a_deterministic_build_on_stars_needs_no_long_lists(hubs, monkeypatch):
    lengths, find = [], hitting_sets._nearest_centres
    monkeypatch.setattr(
        hitting_sets, "_nearest_centres", lambda *given: lengths.append(given[2]) or find(*given)
    )
    leaves = np.arange(1, 600)
    graph = Sample(600, np.where(leaves < hubs, 0, leaves % hubs), leaves, np.ones(599))
    built, answers = in_memory(graph, method="thorup_zwick", deterministic=True)
    assert_promise(answers, graph.truth(), 3)
    assert lengths == [4]
    assert largest_bunch(built) <= 8


def test_a_deterministic_build_on_a_spanner_ignores_the_seed_too():
    graph, options = (
        sample("dense", "fractions", 80),
        {"method": "thorup_zwick", "deterministic": True, "spanner": 3},
    )
    assert np.array_equal(*(in_memory(graph, seed=seed, **options)[1] for seed in (1, 2)))


@pytest.mark.parametrize("options", [{"deterministic": True}, {"sampling": "bounded"}])
@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize("n", [200, 1200])
def test_the_largest_label_is_bounded(options, k, n):
    graph = sample("sparse", "fractions", n)
    built, answers = in_memory(graph, method="thorup_zwick", k=k, **options)
    assert_promise(answers, graph.truth(), 2 * k - 1)
    assert largest_bunch(built) <= k * n ** (1 / k) * (math.log(n) + 1) ** (1 - 1 / k) * (
        1 if "deterministic" in options else 2
    )


@settings(max_examples=100)
@given(
    graph=samples(),
    k=st.integers(1, 5),
    seed=seeds,
    every=st.sampled_from([1, 3]),
    deterministic=st.booleans(),
)
def test_the_other_samplings_keep_the_promise_for_sources_too(graph, k, seed, every, deterministic):
    options = {"deterministic": True} if deterministic else {"sampling": "bounded"}
    _, answers = in_memory(
        graph, method="thorup_zwick", k=k, seed=seed, sources=np.arange(0, graph.n, every), **options
    )
    assert_promise(answers[::every], graph.truth()[::every], 2 * k - 1)


def test_an_unlucky_sample_is_drawn_again():
    # One sample in a hundred has no centre on the top level, and would store all n² pairs.
    graph = sample("cycle", "fractions", 22)
    sizes = [in_memory(graph, method="thorup_zwick", k=2, seed=seed)[0].shape.entries for seed in range(600)]
    assert max(sizes) <= 2 * 2 * 22**1.5 < 22**2


@pytest.mark.sql
@pytest.mark.parametrize("weights", ["mostly zeros", "integers", "two scales"])
def test_the_cover_has_a_tree_for_every_pair(con, engine, weights):
    graph = sample("sparse", weights, 40)
    ado_duck.build(con, graph.table(), vertices=graph.vertices(), method="thorup_zwick", k=3)
    con, truth = engine(con), graph.truth()
    weight = {frozenset((u, v)): w for u, v, w in rows(con, "FROM ado_oracle.edges")}
    cover = {(tree, vertex): rest for tree, vertex, *rest in rows(con, "FROM ado_oracle.cover")}

    def to_root(tree, vertex, steps=0):
        parent, distance = cover[tree, vertex]
        assert steps < graph.n
        assert (parent is None) == (vertex == tree)
        length = (
            0 if parent is None else to_root(tree, parent, steps + 1) + weight[frozenset((parent, vertex))]
        )
        assert length == distance == pytest.approx(truth[tree, vertex], rel=1e-12)
        return length

    query = "SELECT a, b, ado_cover_tree(a, b), ado_distance(a, b) FROM range(40) _(a), range(40) __(b)"
    for u, v, tree, answer in rows(con, query):
        assert (tree is None) == (answer == math.inf)
        assert tree is None or to_root(tree, u) + to_root(tree, v) == pytest.approx(answer, rel=1e-12)


@pytest.mark.sql
def test_the_cover_goes_with_its_oracle_and_follows_it_when_attached(con, tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb") as other:
        ado_duck.build(other, pa.table({"u": ["x"], "v": ["y"]}), method="thorup_zwick", k=1)
    rows(con, f"CALL ado_build('edges', method := 'thorup_zwick'); ATTACH '{tmp_path}/a.duckdb' AS other")
    assert rows(con, "FROM other.ado_oracle.cover WHERE tree = 'x' ORDER BY ALL") == [
        ("x", "x", None, 0),
        ("x", "y", "x", 1),
    ]
    rows(con, "DETACH other; CALL ado_build('edges', overwrite := true); CALL ado_drop('ado')")
    assert rows(con, "FROM duckdb_schemas() WHERE schema_name = 'ado_oracle'") == []
