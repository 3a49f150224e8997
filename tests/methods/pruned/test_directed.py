"""One-way edges, and pgRouting's tables."""

import warnings

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from tests.support.databases import all_pairs, one, rows, shell
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples, seeds

INF = np.inf
# 1 → 2 only; 2 - 3 at different costs; 4 → 3 only; 4 - 5 closed.
WAYS = """
    CREATE TABLE ways AS FROM (VALUES (10, 1, 2, 1.0, -1.0), (11, 2, 3, 2, 5), (12, 3, 4, -1, 3), (13, 4, 5, -1, -1))
    _(id, source, target, cost, reverse_cost)"""


def from_each(oracle):
    return oracle.matrix([1, 2, 3, 4, 5], [1, 2, 3, 4, 5]).tolist()


@settings(max_examples=400)
@given(graph=samples(150), share=st.sampled_from([0, 0.5, 0.9]), seed=seeds)
def test_all_pairs_are_exact(graph, share, seed):
    random = np.random.default_rng(seed)
    n, a, b, weights = graph
    back = random.random(len(a)) < share
    graph = Sample(n, np.r_[a, b[back]], np.r_[b, a[back]], np.r_[weights, random.permutation(weights)[back]])
    built, answers = in_memory(graph, directed=True, seed=seed)
    assert built.stretch == 1
    assert_promise(answers, graph.truth(directed=True), 1)
    assert np.array_equal(in_memory(graph, threads=3, directed=True, seed=seed)[1], answers)


def test_a_cycle_is_longer_one_way_than_its_diameter():
    graph = Sample(9, np.arange(9), np.roll(np.arange(9), -1), np.full(9, 2.0**28 - 1))
    assert_promise(in_memory(graph, directed=True)[1], graph.truth(directed=True), 1)


@pytest.mark.sql
@pytest.mark.parametrize("weights", ["zeros", "fractions"])
def test_the_shell_the_compiled_path_and_labels(tmp_path, weights):
    graph, path = sample("sparse", weights, 40), tmp_path / "one_way.duckdb"
    truth = graph.truth(directed=True)
    with ado_duck.connect(path) as con:
        ado_duck.build(con, graph.table(), vertices=graph.vertices(), directed=True)
    with ado_duck.connect(path) as con:
        assert rows(con, "SELECT directed, stretch FROM ado_oracles()") == [(True, 1)]
        assert_promise(all_pairs(con, graph.n), truth, 1)
    for call in "ado_distance(a, b)", "ado_label_distance(ado_label(a), ado_label(b))":
        found = shell(path, f"SELECT {call} FROM range(40) _(a), range(40) __(b) ORDER BY a, b")
        assert_promise(np.array(found, float).reshape(40, 40), truth, 1)


@given(graph=samples(60))
@settings(max_examples=30)
def test_sources_answer_both_to_and_from(graph):
    is_source = np.arange(graph.n) % 7 == 0
    sources = pa.table({"vertex": np.flatnonzero(is_source)})
    oracle = ado_duck.build(
        ado_duck.connect(), graph.table(), vertices=graph.vertices(), directed=True, sources=sources
    )
    answers, answered = oracle.distance(*np.indices((graph.n, graph.n))), is_source | is_source[:, None]
    assert_promise(answers[answered], graph.truth(directed=True)[answered], 1)
    assert np.isnan(answers[~answered]).all()


@pytest.mark.parametrize(
    "options", [{"stretch": 3}, {"stretch": 1.5}, {"k": 2}, {"method": "frt"}, {"spanner": 3}]
)
def test_anything_but_exact_is_refused_with_the_reason(con, options):
    with pytest.raises(ado_duck.AdoError, match=r"exact.*proposition 5\.2"):
        ado_duck.build(con, "edges", directed=True, **options)


@pytest.mark.sql
def test_a_pgrouting_table_directed_or_not(con):
    con.execute(WAYS)
    query = "SELECT weight_column, reverse_weight_column, vertices, edges FROM ado_build('ways', directed := true)"
    assert rows(con, query) == [("cost", "reverse_cost", 5, 4)]
    assert from_each(ado_duck.load(con)) == [
        [0, 1, 3, INF, INF],
        [INF, 0, 2, INF, INF],
        [INF, 5, 0, INF, INF],
        [INF, 8, 3, 0, INF],
        [INF, INF, INF, INF, 0],
    ]
    with pytest.warns(ado_duck.AdoWarning, match="different weight each way.*2 and 3"):
        assert from_each(ado_duck.build(con, "ways", name="both"))[3] == [6, 5, 3, 0, INF]
    assert from_each(ado_duck.build(con, "ways", name="hops", directed=True, weighted=False))[3] == [
        INF,
        2,
        1,
        0,
        INF,
    ]


def test_the_reverse_weight_belongs_to_its_weight(con):
    con.execute(f"""{WAYS}; CREATE VIEW osm AS
        SELECT *, 7 AS length, 60 * cost AS cost_s, 60 * reverse_cost AS reverse_cost_s FROM ways""")

    def from_4_to_2(**options):
        return ado_duck.build(con, "osm", overwrite=True, **{"directed": True} | options).distance(4, 2)

    assert from_4_to_2() == 8
    assert from_4_to_2(weight="cost_s") == from_4_to_2(reverse_weight="reverse_cost_s") == 480
    assert (
        from_4_to_2(weight="length", directed=False)
        == from_4_to_2(weight="length", reverse_weight="length")
        == 14
    )
    assert from_4_to_2(weight="length") == 14
    assert ado_duck.load(con).distance(2, 4) == INF


@pytest.mark.parametrize(("value", "fault"), [("NULL", "NULL"), ("'NaN'", "NaN")])
def test_a_bad_reverse_weight(con, value, fault):
    con.execute(f"CREATE VIEW bad AS SELECT 1 AS u, 2 AS v, 3 AS cost, {value}::DOUBLE AS reverse_cost")
    with pytest.raises(duckdb.Error, match=f"1 edge has an? {fault} reverse weight"):
        rows(con, "CALL ado_build('bad')")


@pytest.mark.parametrize(
    ("arcs", "doubt"),
    [
        ("(1, 2, 1), (2, 3, 1)", None),
        ("(1, 2, 1), (2, 1, 1), (2, 1, 9), (3, 3, 1)", None),
        ("(1, 2, 0.3::DOUBLE), (2, 1, 0.1::DOUBLE + 0.2)", None),
        ("(1, 2, 1), (2, 1, 1), (2, 3, 1), (3, 4, 1), (4, 5, 1)", None),
        ("(1, 2, 1), (2, 1, 2)", "different weight each way"),
        ("(1, 2, 1), (2, 1, 1), (3, 2, 1)", "1 only one way, such as that between 2 and 3"),
    ],
)
def test_a_warning_when_the_edges_look_one_way(con, arcs, doubt):
    con.execute(f"CREATE TABLE arcs AS FROM (VALUES {arcs}) _(u, v, w)")
    for option, expected in ("", doubt), (", directed := false", None), (", directed := true", None):
        with warnings.catch_warnings(record=True, action="always") as caught:
            rows(con, f"CALL ado_build('arcs', overwrite := true{option})")
        messages = [str(w.message) for w in caught if w.category is ado_duck.AdoWarning]
        assert [expected in message for message in messages] == [True] * bool(expected)


def test_a_file_of_undirected_edges_keeps_both_ways(con, tmp_path):
    (tmp_path / "a.mtx").write_text("%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 4\n3 2 1\n")
    ado_duck.build(con, tmp_path / "a.mtx", directed=True)
    assert one(con, "[ado_distance(1, 3), ado_distance(3, 1)]") == [5, 5]


def test_the_reverse_of_a_weight_that_was_found(con):
    edges = con.sql("SELECT 1 AS source, 2 AS target, 3 AS weight, 7 AS reverse_weight")
    assert ado_duck.build(con, edges, directed=True).distance([1, 2], [2, 1]).tolist() == [3, 7]
