"""The public graphs, read from their files, against SciPy on an independent reading of the same files."""

import json
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import ado_duck
from tests.support.databases import one, rows, shell
from tests.support.graphs import assert_promise
from tests.support.real_graphs import DEEZER, ENRON, NEW_YORK, READING, mean_stretch, read


@pytest.mark.parametrize(
    ("file", "limit"),
    [(NEW_YORK, 1.01), (ENRON, 1.02), ("openflights.csv", 1.02), ("bremen-time.gr.gz", 1.01)],
)
@pytest.mark.endurance
def test_stretch_3_is_nearly_exact(data, file, limit):
    oracle = ado_duck.build(ado_duck.connect(), data / file, stretch=3)
    assert mean_stretch(oracle, data / file) <= limit
    assert file != NEW_YORK or oracle.info["entries"] <= 90 * oracle.info["vertices"]


@pytest.mark.parametrize("file", READING)
@pytest.mark.endurance
def test_thorup_zwick_keeps_its_promise(data, file):
    oracle = ado_duck.build(ado_duck.connect(), data / file, method="thorup_zwick", stretch=7)
    assert mean_stretch(oracle, data / file) < 2


@pytest.mark.parametrize(
    ("file", "stretch"), [(ENRON, 1), (DEEZER, 3), ("openflights.csv", 1), ("bremen-time.gr.gz", 1)]
)
@pytest.mark.endurance
def test_the_default_is_exact_where_that_is_cheap(data, file, stretch):
    oracle = ado_duck.build(ado_duck.connect(), data / file)
    assert oracle.stretch == stretch
    assert mean_stretch(oracle, data / file) <= 1.12


def test_new_york_from_table_to_shell(data, tmp_path):
    path = tmp_path / "roads.duckdb"
    ids, graph = read(data / NEW_YORK)
    total = "SELECT sum(ado_distance(a, b)) FROM trips"
    with ado_duck.connect(path) as con:
        con.register(
            "arcs", pd.DataFrame({"u": ids[graph.sources], "v": ids[graph.targets], "metres": graph.weights})
        )
        assert rows(con, "SELECT stretch, vertices, edges FROM ado_build('arcs')") == [(1, 264_346, 365_050)]
        assert mean_stretch(ado_duck.load(con), data / NEW_YORK) == 1
        con.execute(
            "CREATE TABLE trips AS SELECT 1 + hash(range, 'a') % 264346 AS a, 1 + hash(range, 'b') % 264346 AS b "
            "FROM range(1000000)"
        )
        expected = one(con, f"({total})")
    assert float(shell(path, total, "SET memory_limit = '2GB'; SET threads = 2")[0][0]) == expected


@pytest.mark.parametrize("method", ["pruned", "thorup_zwick"])
@pytest.mark.parametrize(
    ("name", "output", "source"),
    [("example-undirected", "example-undirected-SSSP", 2), ("sssp-undir-input", "sssp-undir-output", 1)],
)
def test_graphalytics_outputs(data, method, name, output, source):
    folder = data / "graphalytics"
    oracle = ado_duck.build(
        ado_duck.connect(), folder / f"{name}.e", vertices=folder / f"{name}.v", method=method, stretch=1
    )
    vertices, expected = np.loadtxt(folder / output, unpack=True)
    np.testing.assert_allclose(oracle.distance(source, vertices), expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("name", "output"), [("example-directed", "example-directed-SSSP"), ("sssp-dir-input", "sssp-dir-output")]
)
def test_directed_graphalytics_outputs(data, name, output):
    folder = data / "graphalytics"
    oracle = ado_duck.build(
        ado_duck.connect(), folder / f"{name}.e", vertices=folder / f"{name}.v", directed=True
    )
    vertices, expected = np.loadtxt(folder / output, unpack=True)
    np.testing.assert_allclose(oracle.distance(1, vertices), expected, rtol=1e-12)


def test_one_way_streets_of_bremen(data, tmp_path):
    path, (ids, graph) = tmp_path / "bremen.duckdb", read(data / "bremen-time.gr.gz")
    sources, targets = np.random.default_rng(0).integers(graph.n, size=(2, 100))
    truth = graph.truth(sources, directed=True)
    with ado_duck.connect(path) as con:
        oracle = ado_duck.build(con, data / "bremen-time.gr.gz", directed=True)
        con.register("given", pd.DataFrame({"i": range(100), "u": ids[sources], "v": ids[targets]}))
        con.execute("CREATE TABLE trips AS FROM given")
    assert np.array_equal(oracle.matrix(ids[sources], ids), truth)

    lightest = pd.Series(graph.weights, [ids[graph.sources], ids[graph.targets]]).groupby(level=[0, 1]).min()
    found = shell(path, "SELECT ado_distance(u, v), ado_path(u, v) FROM trips ORDER BY i")
    for (distance, text), expected, route in zip(
        found, truth[range(100), targets], oracle.path(ids[sources], ids[targets]), strict=True
    ):
        assert (float(distance), text and json.loads(text)) == (expected, route)
        assert expected == (sum(lightest[step] for step in pairwise(route)) if route else np.inf)


def test_an_osmnx_graph_from_its_file_and_from_networkx(data):
    path = data / "formats" / "piedmont.graphml"
    graph = nx.read_graphml(path, node_type=int, force_multigraph=True)
    oracles = [ado_duck.build(ado_duck.connect(), given, directed=True) for given in (path, graph)]
    for *_, attributes in graph.edges(data=True):
        attributes["length"] = float(attributes["length"])
    for oracle in oracles:
        assert_promise(
            oracle.matrix(graph.nodes, graph.nodes), nx.floyd_warshall_numpy(graph, weight="length"), 1
        )
