"""Method search is exact, with and without a pair's own edge, and gives the same bits however it is asked."""

import math
import os
import signal
import subprocess
import sys

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.core.execution.job import Job
from ado_duck.methods.search import building
from ado_duck.shapes.search import sets
from ado_duck.shapes.search.index import DISTANCE
from tests.support.answers import as_rows, assert_paths, by_pairs
from tests.support.databases import all_pairs, one, rows
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples


def in_hops(graph):
    return graph._replace(weights=np.ones(len(graph.weights)))


def built(con, graph, directed, **more):
    options = {"method": "search", "directed": directed, "overwrite": True} | more
    return ado_duck.build(con, graph.table(), vertices=graph.vertices(), **options)


def without_edge(graph, u, v, directed):
    is_it = (graph.sources == u) & (graph.targets == v)
    if not directed:
        is_it |= (graph.sources == v) & (graph.targets == u)
    return Sample(graph.n, *(column[~is_it] for column in graph[1:]))


@settings(max_examples=250)
@given(graph=samples(), directed=st.booleans(), counts_hops=st.booleans())
@pytest.mark.quick
def test_distances_paths_and_detours_are_exact(graph, directed, counts_hops):
    graph = in_hops(graph) if counts_hops else graph
    result, answers = in_memory(graph, method="search", directed=directed)
    assert_promise(answers, graph.truth(directed=directed), 1)
    assert directed or np.array_equal(answers, answers.T)

    order, numbers = result.order, np.argsort(result.order).astype(np.int32)
    pairs = np.random.default_rng(0).integers(graph.n, size=(2, 40))
    sizes, vertices = result.shape._paths(*numbers[pairs])
    paths = [part.tolist() or None for part in np.split(order[vertices], np.cumsum(sizes)[:-1])]
    assert_paths(graph, directed, pairs.T, paths, answers[*pairs])

    edges = np.stack([graph.sources, graph.targets])
    at_landmark = edges[:, (edges == order[0]).any(axis=0)]
    pairs = np.c_[at_landmark[:, :3], edges[:, -4:], edges[::-1, :2], pairs[:, :2]]
    truth = [without_edge(graph, u, v, directed).truth([u], directed)[0, v] for u, v in pairs.T]
    assert_promise(result.shape.detours(*numbers[pairs]), np.array(truth), 1)


@pytest.mark.parametrize("directed", [False, True])
def test_more_hops_than_a_byte_holds(con, directed):
    graph = sample("cycle", "equal", 600)
    np.testing.assert_array_equal(
        in_memory(graph, method="search", directed=directed)[1], graph.truth(None, directed)
    )
    far = np.argsort(graph.truth([0], directed)[0])[[250, 507, 599]].tolist()
    expected = built(con, graph, directed).distance(0, far).tolist()
    assert (
        one(
            con.cursor(),
            f"list(ado_distance(0, v) ORDER BY i) FROM (SELECT unnest({far}) v, unnest([1, 2, 3]) i)",
        )
        == expected
    )


def test_a_sum_is_rounded_once(con):
    weights = np.random.default_rng(0).random(300)
    oracle = built(con, Sample(301, np.arange(300), np.arange(1, 301), weights), False)
    assert oracle.distance(0, np.arange(301)).tolist() == [math.fsum(weights[:stop]) for stop in range(301)]


@pytest.mark.sql
@pytest.mark.parametrize(("weights", "directed"), [("equal", False), ("equal", True), ("huge range", True)])
def test_pairs_sets_and_the_stored_macros_agree(con, monkeypatch, weights, directed):
    monkeypatch.setattr(building, "_MOST_BYTES", 1)
    monkeypatch.setattr(sets, "is_worth_searching", lambda *_: True)
    graph = sample("sparse", weights, 45)
    oracle, everyone, few = built(con, graph, directed), list(range(45)), list(range(0, 45, 4))
    answers = oracle.distance(np.c_[everyone], everyone)
    np.testing.assert_array_equal(all_pairs(con.cursor(), 45), answers)
    np.testing.assert_array_equal(oracle.matrix(everyone, everyone, "in"), answers.T)
    assert as_rows(oracle.nearest(everyone, few, 2)) == by_pairs(oracle, everyone, few, 2)
    for a, b in (few, everyone), (everyone, few):
        expected = [(u, v, answers[v, u]) for u in a for v in b if answers[v, u] < np.inf]
        for asking in con, con.cursor():
            assert rows(asking, f"FROM ado_matrix({a}, {b}, direction := 'in') ORDER BY ALL") == expected


@pytest.mark.parametrize("weight", [1.0, 2.0])
def test_pairs_without_a_path_cost_little(weight):
    """Two large parts, the first of which leads to the second, a third apart, and small ones that lead in and out."""
    random, size = np.random.default_rng(0), 2000
    parts = [first + random.integers(size, size=(2, 6 * size)) for first in (0, size, 2 * size)]
    small, large = np.arange(3 * size, 4 * size), random.integers(2 * size, size=size)
    ends = np.c_[*parts, [0, size], np.where(small % 2, [small, large], [large, small])]
    graph = Sample(4 * size, *ends, np.full(ends.shape[1], weight))
    with Job() as job:
        result = building.build(graph.graph(True), None, job)
    sources, targets = random.integers(graph.n, size=(2, 300))
    is_apart = np.isinf(graph.truth(result.order[sources], True)[np.arange(300), result.order[targets]])
    ends, out = [end[is_apart].astype(np.int32) for end in (sources, targets)], np.empty(is_apart.sum())
    done, _, work = result.shape._round(DISTANCE, *ends, out, np.empty(0, np.uint32))
    assert done == len(out) > 150
    assert np.isinf(out).all()
    assert work < 100 * done


@pytest.mark.sql
def test_detours_in_sql_and_who_refuses_them(con):
    con.execute("INSERT INTO edges VALUES (1, 3, 1), (3, 1, 2)")
    ado_duck.build(con, "edges", method="search", directed=False)
    asked = (
        "SELECT ado_detour(3, 1), ado_detour(1, 1), ado_detour(8, 9), ado_detour(1, 9), ado_detour(1, 404)"
    )
    assert rows(con, asked) == [(3.5, 0, np.inf, np.inf, None)]
    with pytest.raises(duckdb.Error, match=r"ado_detour needs a connection from ado_duck\.connect"):
        rows(con.cursor(), asked)
    for options in {}, {"method": "search", "spanner": 3}:
        oracle = ado_duck.build(con, "edges", directed=False, overwrite=True, **options)
        with pytest.raises(ado_duck.AdoError, match=r"no detours.*method search"):
            oracle.detour(1, 3)
        with pytest.raises(duckdb.Error, match=r"no detours.*method search"):
            rows(con, asked)


@pytest.mark.sql
def test_a_refresh_and_other_weights(con):
    oracle = ado_duck.build(con, "edges", method="search")
    hops = oracle.reweighted(con.sql("SELECT source, target, 1 AS weight FROM edges"))
    assert (hops.method, hops.distance(1, 3), oracle.distance(1, 3)) == ("search", 2, 3.5)
    con.execute("INSERT INTO edges VALUES (3, 8, 1)")
    assert ado_duck.refresh(con)["added"] == 1
    ado_duck.upgrade(con)
    assert one(con, "ado_distance(1, 9)") == one(con.cursor(), "ado_distance(1, 9)") == 8.5
    assert rows(con, "SELECT intact, up_to_date FROM ado_verify()") == [(True, True)]


@pytest.mark.parametrize("options", [{"stretch": 1}, {"k": 1}, {"directed": True}], ids=str)
def test_it_answers_where_exact_labels_would_not_fit(con, options):
    graph = sample("sparse", "integers", 4000)
    with pytest.warns(
        ado_duck.AdoWarning, match=r"Stretch 1 needs .* the limit is .* method 'search' answers"
    ):
        oracle = ado_duck.build(con, graph.table(), vertices=graph.vertices(), max_memory="2MB", **options)
    assert (oracle.method, oracle.stretch) == ("search", 1)
    assert_promise(oracle.matrix([0, 1], range(4000)), graph.truth([0, 1], "directed" in options), 1)


@pytest.mark.parametrize("dialect", ["postgres", "spark"])
def test_engines_that_cannot_search_get_no_lookup(con, tmp_path, dialect):
    ado_duck.build(con, "edges", method="search")
    with pytest.raises(ado_duck.AdoError, match=f"no lookup in the SQL of {dialect}"):
        ado_duck.export(con, tmp_path / "export", dialect=dialect)
    assert not os.listdir(tmp_path)


ENDLESS = """
import os, signal, threading, time, ado_duck
signal.signal(signal.SIGINT, signal.default_int_handler)
con = ado_duck.connect(config={"threads": 2})
con.execute("CREATE TABLE ring AS SELECT range AS u, (range + 1) % 300000 AS v, 0.5 AS weight FROM range(300000)")
oracle = ado_duck.build(con, "ring", method="search", directed=True)
oracle.distance(0, 1)
for ask in (
    lambda: oracle.distance(range(1, 99999), range(99998)),
    lambda: con.execute("SELECT sum(ado_distance(v, u)) FROM ring").fetchall(),
):
    threading.Timer(0.4, os.kill, (os.getpid(), signal.SIGINT)).start()
    started = time.process_time()
    try:
        try:
            ask()
        finally:
            signal.pthread_sigmask(signal.SIG_BLOCK, [])  # DuckDB may leave the signal pending
    except BaseException:
        con.execute("SELECT 1").fetchall()
        print(time.process_time() - started < 5)
"""


@pytest.mark.sql
@pytest.mark.skipif(not hasattr(signal, "pthread_sigmask"), reason="needs POSIX signals")
def test_ctrl_c_ends_a_long_batch():
    result = subprocess.run([sys.executable, "-c", ENDLESS], capture_output=True, text=True, timeout=60)
    assert result.stdout.split() == ["True", "True"], result.stderr
