"""SciPy's sparse matrices and NetworkX's graphs as input."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from scipy.sparse.csgraph import dijkstra

import ado_duck
from tests.support.graphs import assert_promise


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    "kind", ["csr_array", "csc_matrix", "coo_array", "lil_array", "dok_array", "dia_array"]
)
def test_a_sparse_matrix_means_what_it_means_to_scipy(con, kind, directed):
    matrix = getattr(scipy.sparse, kind)(scipy.sparse.random_array((30, 30), density=0.05, rng=1))
    oracle = ado_duck.build(con, matrix, directed=directed, stretch=1)
    assert_promise(oracle.matrix(range(30), range(30)), dijkstra(matrix.tocsr(), directed=directed), 1)


def test_stored_zeros_are_edges_and_repeats_add_up(con):
    matrix = scipy.sparse.coo_array(([0, 2, 3], ([0, 1, 1], [1, 2, 2])), shape=(4, 4))
    assert ado_duck.build(con, matrix).distance(0, [1, 2, 3]).tolist() == [0, 5, np.inf]
    assert matrix.nnz == 3


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (scipy.sparse.csr_array((2, 3)), "square"),
        (scipy.sparse.eye_array(2, k=1) * 1j, "real"),
        (-scipy.sparse.eye_array(2, k=1), "negative"),
        (scipy.sparse.coo_array((2**31, 2**31)), "the limit is 1,073,741,823"),
    ],
)
def test_a_matrix_that_is_no_graph(con, matrix, message):
    with pytest.raises(ado_duck.AdoError, match=message):
        ado_duck.build(con, matrix)


@pytest.mark.parametrize(
    "graph", [nx.karate_club_graph(), nx.les_miserables_graph(), nx.florentine_families_graph()]
)
@pytest.mark.parametrize("directed", [None, True])
def test_networkx_agrees(con, graph, directed):
    oracle = ado_duck.build(con, graph, stretch=1, directed=directed)
    assert np.array_equal(oracle.matrix(graph.nodes, graph.nodes), nx.floyd_warshall_numpy(graph))


def test_a_multigraph_as_osmnx_makes_it(con):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_node(2**40, x=1.0)
    graph.add_edge(
        1, 2, length=9.0, travel_time=1, osmid=[4, 5], name="High St", oneway=True, geometry=object()
    )
    graph.add_edge(1, 2, length=5.5, travel_time=2, osmid=6, name=["A", "B"], oneway=True, lanes="2")
    graph.add_edge(np.int64(2), 3, length="1.5", travel_time=4, osmid=7)
    oracle = ado_duck.build(con, graph, directed=True)
    assert oracle.distance([1, 3, 1], [3, 1, 2**40]).tolist() == [7, np.inf, np.inf]
    assert ado_duck.build(con, graph, name="time", directed=True, weight="travel_time").distance(1, 3) == 5
    with pytest.warns(ado_duck.AdoWarning, match="directed"):
        assert ado_duck.build(con, graph, name="both").distance(3, 1) == 7


def test_attributes_that_are_no_numbers_leave_it_unweighted(con):
    graph = nx.Graph([("007", "7", {"colour": "red"}), ("7", 8, {})])
    assert ado_duck.build(con, graph).path("007", 8) == ["007", "7", "8"]
    assert ado_duck.build(con, nx.empty_graph(2), name="empty").distance(0, 1) == np.inf


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.grid_2d_graph(2, 2), "tuple.*convert_node_labels_to_integers"),
        (nx.Graph([(1, "1")]), "read the same"),
        (nx.Graph([(1, 2, {"weight": 2}), (2, 3, {})]), "NULL weight"),
        (nx.Graph([(1, 2, {"weight": "far"})]), "not numbers"),
    ],
)
def test_a_graph_that_cannot_be_taken(con, graph, message):
    with pytest.raises(ado_duck.AdoError, match=message):
        ado_duck.build(con, graph)


def test_neither_library_is_needed():
    program = """
import sys; sys.modules["networkx"] = sys.modules["scipy"] = None
import ado_duck, pyarrow
assert ado_duck.build(ado_duck.connect(), pyarrow.table({"u": [1], "v": [2]})).distance(1, 2) == 1"""
    subprocess.run([sys.executable, "-c", program], check=True)
