"""Any order gives exact answers, so only these tests tell a good one from a bad one."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from scipy.sparse import csr_array

import ado_duck
from ado_duck.core.execution.job import Job
from ado_duck.methods.cut import dissecting
from tests.support.graphs import Sample, sample, samples


def dissected(graph, threads=1, widest=np.inf):
    ends = np.r_[graph.sources, graph.targets], np.r_[graph.targets, graph.sources]
    rows = csr_array((np.ones(len(ends[0])), ends), (graph.n, graph.n))
    with Job(threads) as job:
        neighbours = dissecting.Neighbours(rows.indptr.astype(np.int64), rows.indices.astype(np.uint32))
        return dissecting.dissect(neighbours, job, widest)


def two_towns(bridges):
    """Grids of 20 by 30 and 20 by 20, side by side, and the ends of the bridges between them."""
    cells = np.arange(1000).reshape(20, 50)
    is_open = np.ones((20, 49), bool)
    is_open[:, 29] = np.isin(np.arange(20), bridges)
    ends = np.r_[cells[:, :-1][is_open], cells[:-1].ravel()], np.r_[cells[:, 1:][is_open], cells[1:].ravel()]
    return Sample(1000, *ends, np.ones(len(ends[0]))), cells[bridges, 29:31]


@given(samples())
def test_every_vertex_comes_once(graph):
    assert sorted(dissected(graph)) == list(range(graph.n))


@pytest.mark.parametrize("bridges", [[4], [0, 19], [2, 3, 9, 15, 16]])
def test_one_end_of_each_bridge_comes_first(bridges):
    graph, ends = two_towns(bridges)
    assert np.isin(ends, dissected(graph)[: len(bridges)]).sum(axis=1).tolist() == [1] * len(bridges)


def test_threads_change_no_order():
    graph = sample("grid", "equal", 10_000)
    np.testing.assert_array_equal(dissected(graph), dissected(graph, threads=3))


def test_it_gives_up_only_where_a_separator_is_too_wide():
    clique = Sample(40, *np.array(list(itertools.combinations(range(40), 2))).T, None)
    assert dissected(clique, widest=7) is None
    assert dissected(two_towns([4])[0], widest=20) is not None


def test_a_grid_gets_labels_of_under_three_sides(con):
    oracle = ado_duck.build(con, sample("grid", "equal", 2500).table(), method="cut", directed=False)
    assert oracle.info["entries"] < 3 * 50 * 2500


def test_a_honeycomb_is_left_to_pruned_after_one_round(con, monkeypatch):
    cells, rounds = np.arange(10_000).reshape(100, 100), []
    is_rung = np.add.outer(np.arange(99), np.arange(100)) % 2 == 0
    ends = np.r_[cells[:, :-1].ravel(), cells[:-1][is_rung]], np.r_[cells[:, 1:].ravel(), cells[1:][is_rung]]
    find_cells = dissecting._find_cells
    monkeypatch.setattr(dissecting, "_find_cells", lambda *given: rounds.append(1) or find_cells(*given))
    oracle = ado_duck.build(con, Sample(10_000, *ends, np.ones(len(ends[0]))).table(), directed=False)
    assert (oracle.method, rounds) == ("pruned", [1])
