"""Cut labels are exact, and are the default only where they pay."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.methods.cut import parts
from tests.support.databases import all_pairs, rows
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples, seeds, streets


@settings(max_examples=400)
@given(graph=samples(), directed=st.booleans(), seed=seeds)
@pytest.mark.quick
def test_all_pairs_are_exact(graph, directed, seed):
    built, answers = in_memory(graph, method="cut", directed=directed, seed=seed)
    assert built.stretch == 1
    assert_promise(answers, graph.truth(directed=directed), 1)


@pytest.mark.parametrize("weight", [2**29 // 5, 2**29 // 4, 2**29 - 1, 2**29, 2**30 - 1, 2**31, 2**50])
@pytest.mark.parametrize("directed", [False, True])
def test_whole_distances_at_the_limit_of_int32_are_exact_to_the_last_bit(weight, directed):
    graph = Sample(8, np.arange(7), np.arange(1, 8), np.full(7, float(weight)))
    np.testing.assert_array_equal(
        in_memory(graph, method="cut", directed=directed)[1], graph.truth(directed=directed)
    )


@pytest.mark.parametrize("weights", ["zeros", "huge range"])
@pytest.mark.parametrize("directed", [False, True])
def test_threads_chunks_and_the_order_of_rows_change_no_answer(monkeypatch, weights, directed):
    graph, options = streets(weights, 900), {"method": "cut", "directed": directed}
    answers = in_memory(graph, **options)[1]
    assert_promise(answers, graph.truth(directed=directed), 1)
    monkeypatch.setattr(parts, "CHUNK", 20)
    turned = Sample(graph.n, *(column[::-1] for column in graph[1:]))
    np.testing.assert_array_equal(in_memory(turned, threads=3, **options)[1], answers)


@pytest.mark.parametrize("shape", ["cycle", "tree"])
def test_chains_and_trees_get_short_labels(con, shape):
    oracle = ado_duck.build(con, sample(shape, "equal", 20_000).table(), method="cut")
    assert oracle.info["entries"] < 20 * 20_000


@pytest.mark.parametrize(
    ("graph", "options", "method"),
    [
        (streets("integers", 3000), {}, "cut"),
        (streets("fractions", 3000), {"stretch": 1}, "cut"),
        (streets("integers", 3000), {"directed": True}, "cut"),
        (streets("integers", 3000), {"stretch": 3}, "pruned"),
        (streets("integers", 3000), {"method": "pruned"}, "pruned"),
        (streets("integers", 3000), {"sources": Sample(3, *[[]] * 3).vertices()}, "pruned"),
        (sample("grid", "integers", 2500), {}, "pruned"),
        (sample("grid", "integers", 2500), {"directed": True}, "pruned"),
        (sample("hubs", "equal", 3000), {"stretch": 1}, "pruned"),
        (sample("sparse", "equal", 4000), {"stretch": 1}, "pruned"),
    ],
)
def test_the_default_is_cut_for_exact_answers_on_roads(con, graph, options, method):
    oracle = ado_duck.build(con, graph.table(), vertices=graph.vertices(), **{"directed": False} | options)
    assert oracle.method == method


def test_labels_that_would_not_fit_are_made_compact_or_left_to_pruned(con):
    roads = streets("integers", 10_000).table()
    assert ado_duck.build(con, roads, name="small", directed=False, max_memory="8MB").info["compact"]
    with pytest.raises(ado_duck.AdoError, match=r"Cut labels need about .* use method 'pruned'"):
        ado_duck.build(con, roads, method="cut", compact=False, directed=False, max_memory="8MB")
    with pytest.raises(ado_duck.AdoError, match=r"Stretch 1 needs .* use stretch 5"):
        ado_duck.build(con, roads, compact=False, directed=False, max_memory="8MB")


def test_a_graph_without_small_separators_is_refused(con):
    ends = np.random.default_rng(0).integers(3000, size=(2, 20_000))
    with pytest.raises(ado_duck.AdoError, match=r"no small separators.*use method 'pruned'"):
        ado_duck.build(con, Sample(3000, *ends, np.ones(20_000)).table(), method="cut", directed=False)


@pytest.mark.sql
@pytest.mark.parametrize("weights", ["binary fractions", "fractions"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("compact", [False, True])
def test_the_flat_view_of_hub_labels_gives_the_answers(con, weights, directed, compact):
    graph = streets(weights, 49)
    ado_duck.build(
        con, graph.table(), vertices=graph.vertices(), method="cut", directed=directed, compact=compact
    )
    flat = """(SELECT vertex, unnest(hubs) AS hub, unnest(distances) AS distance
        FROM ado_oracle.vertices JOIN ado_oracle.{} USING (number))"""
    joined = f"""SELECT a.vertex, b.vertex, min(a.distance + b.distance)
        FROM {flat.format("bunches")} a JOIN {flat.format("in_bunches" if directed else "bunches")} b USING (hub)
        GROUP BY ALL"""
    answers = np.full((49, 49), np.inf)
    for u, v, distance in rows(con, joined):
        answers[u, v] = distance
    assert_promise(answers, graph.truth(directed=directed), 1)
    np.testing.assert_array_equal(all_pairs(con.cursor(), 49), answers)
    assert rows(con, "FROM ado_oracle.bunches WHERE hubs[-1] <> number OR hubs <> list_sort(hubs)") == []
