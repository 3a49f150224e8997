"""ado_hopset keeps every distance, within its bound on the hops."""

import os
import subprocess
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.core.execution.job import Job
from ado_duck.methods.hopset import building
from ado_duck.methods.hopset.building import Edges, hop_set
from tests.support.checkout import EXAMPLES
from tests.support.databases import SHELL, rows
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples, streets


def after_rounds(graph, extra, hops, directed, origins):
    """The shortest ways of at most so many edges, from each origin."""
    sources, targets, weights = (np.concatenate(column) for column in zip(graph[1:], extra, strict=True))
    if not directed:
        sources, targets, weights = np.r_[sources, targets], np.r_[targets, sources], np.tile(weights, 2)
    order = np.argsort(targets)
    ends, firsts = np.unique(targets[order], return_index=True)
    found = np.where(np.arange(graph.n) == origins[:, None], 0, np.inf)
    for _ in range(hops):
        offers = np.minimum.reduceat(found[:, sources[order]] + weights[order], firsts, axis=1)
        if np.all(offers >= found[:, ends]):
            break
        found[:, ends] = np.minimum(found[:, ends], offers)
    return found


def checked(graph, directed, effort=0, threads=1):
    cleaned = graph.graph(directed)
    with Job(threads) as job:
        found = hop_set(
            graph.n, Edges(cleaned.sources, cleaned.targets, cleaned.weights), job, directed, effort
        )
    truth = graph.truth(directed=directed)
    assert_promise(after_rounds(graph, *found, directed, np.arange(graph.n)), truth, 1)
    assert np.all(found.edges.weights >= truth[found.edges[:2]] * (1 - 1e-12))
    return found


@settings(max_examples=150)
@given(samples(90), st.booleans(), st.sampled_from([0, 1e4, 1e8]), st.sampled_from([1e-9, 1, 50]))
def test_the_bound_holds_for_every_pair(graph, directed, effort, room):
    with mock.patch.multiple(building, _ENTRIES_AN_EDGE=room, _CORE_ENTRIES_AN_EDGE=room):
        checked(graph, directed, effort)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("graph", [sample("cycle", "zeros", 400), streets("fractions", 400)])
def test_long_ways_need_few_hops_whatever_the_threads(graph, directed):
    extra, hops = checked(graph, directed)
    assert hops <= 24
    assert all(map(np.array_equal, extra, checked(graph, directed, threads=3).edges))


def test_small_components_that_leave_no_core():
    graph = Sample(70, np.arange(0, 70, 2), np.arange(1, 70, 2), np.ones(35))
    assert checked(graph, False, 1e8).hops == checked(graph, True, 1e8).hops == 1
    for method in "thorup_zwick", "ramsey":
        built, answers = in_memory(graph, method=method, construction="parallel")
        assert_promise(answers, graph.truth(), built.stretch)


@pytest.mark.sql
def test_a_graph_that_needs_no_extra_edge_gets_one_of_its_own(con):
    con.execute("CREATE TABLE three AS FROM (VALUES ('a', 'b', 2), ('b', 'c', 1), ('c', 'a', 2)) _(u, v, w)")
    found = con.sql("FROM ado_hopset('three')")
    assert found.columns == ["source", "target", "weight", "hops"]
    assert found.fetchall() == [("b", "c", 1, 1)]
    con.execute("DELETE FROM three")
    assert rows(con, "FROM ado_hopset('three')") == []


@pytest.mark.sql
def test_one_way_edges_in_sql(con):
    graph = streets("integers", 100)
    con.register("streets", graph.table())
    *extra, hops = con.sql("FROM ado_hopset('streets', directed := true)").fetchnumpy().values()
    assert np.array_equal(
        after_rounds(graph, extra, hops[0], True, np.arange(100)), graph.truth(directed=True)
    )


@pytest.mark.sql
def test_the_example_in_the_stock_shell(tmp_path):
    graph = sample("cycle", "integers", 500)
    with ado_duck.connect(tmp_path / "ring.duckdb") as con:
        con.from_arrow(graph.table()).create("edges")
        con.execute("CREATE TABLE hopset AS FROM ado_hopset('edges')")
    script = "SET VARIABLE origin = 1;" + (EXAMPLES / "rounds_in_the_shell.sql").read_text()
    command = [SHELL, "-init", os.devnull, "-readonly", "-csv", "-bail", tmp_path / "ring.duckdb"]
    printed = subprocess.run(command, input=script, capture_output=True, text=True, check=True).stdout
    *found, rounds = map(float, printed.split()[-1].split(","))
    assert found == [500, graph.truth(1).sum(), graph.truth(1).max()]
    assert rounds <= 20
