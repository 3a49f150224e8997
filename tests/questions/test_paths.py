"""Paths are real, simple and no longer than the answer: from Python, compiled, and in the shell."""

import json
import uuid

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from tests.support.answers import assert_paths
from tests.support.databases import one, rows, shell
from tests.support.graphs import WEIGHTS, Sample, assert_promise, sample, samples, seeds, streets

FEW = pa.table({"vertex": [0]})
SETTINGS = {
    "exact": {"method": "pruned", "stretch": 1},
    "stretch 3": {"stretch": 3},
    "stretch 7": {"stretch": 7},
    "directed": {"method": "pruned", "directed": True},
    "cut": {"method": "cut"},
    "cut, directed": {"method": "cut", "directed": True},
    "compact": {"compact": True},
    "compact, directed": {"compact": True, "directed": True},
    "cut, on a spanner": {"method": "cut", "spanner": 3},
    "search": {"method": "search"},
    "search, directed": {"method": "search", "directed": True},
    "on a spanner": {"stretch": 3, "spanner": 3},
    "for sources": {"stretch": 3, "sources": FEW},
    "directed, for sources": {"directed": True, "sources": FEW},
    "by the nearest source": {"sources": FEW, "restriction": "nearest"},
    "thorup_zwick": {"method": "thorup_zwick"},
    "thorup_zwick, stretch 5": {"method": "thorup_zwick", "k": 3},
    "deterministic": {"method": "thorup_zwick", "deterministic": True},
    "baswana_kavitha": {"method": "baswana_kavitha", "k": 3},
}


def build(con, graph, setting, **more):
    options = {"directed": False, "overwrite": True} | SETTINGS[setting] | more
    return ado_duck.build(con, graph.table(), vertices=graph.vertices(), **options)


@pytest.fixture(scope="module")
def shared():
    return ado_duck.connect()


@settings(max_examples=90)
@given(graph=samples(70), setting=st.sampled_from(list(SETTINGS)), seed=seeds)
def test_all_pairs(shared, graph, setting, seed):
    oracle = build(shared, graph, setting, seed=seed)
    pairs = np.indices((graph.n, graph.n)).reshape(2, -1)
    assert_paths(graph, oracle.info["directed"], pairs.T, oracle.path(*pairs), oracle.distance(*pairs))


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize(
    "setting", ["exact", "stretch 3", "directed", "cut", "cut, directed", "compact, directed"]
)
def test_graphs_large_enough_for_shortcuts_of_shortcuts(shared, setting, weights):
    graph = streets(weights, 1600)
    oracle = build(shared, graph, setting)
    assert one(shared, "count(*) FROM ado_oracle.shortcuts") > 0
    random, of_source = np.random.default_rng(0), np.arange(1000) // 10
    sources = random.integers(graph.n, size=100)
    pairs = np.stack([sources[of_source], random.integers(graph.n, size=1000)])
    answers = oracle.distance(*pairs)
    assert_promise(answers, graph.truth(sources, "directed" in setting)[of_source, pairs[1]], oracle.stretch)
    assert_paths(graph, "directed" in setting, pairs.T, oracle.path(*pairs), answers)


@pytest.mark.sql
@pytest.mark.parametrize("setting", SETTINGS)
def test_the_shell_and_the_compiled_path(tmp_path, setting):
    graphs = [
        streets("zeros", 400),
        sample("sparse", "tenths", 120),
        sample("hubs", "mostly zeros", 40),
    ]
    path, queries, expected = tmp_path / "paths.duckdb", [], []
    with ado_duck.connect(path) as con:
        for i, graph in enumerate(graphs):
            oracle = build(con, graph, setting, name=f"g{i}")
            pairs = np.random.default_rng(i).integers(-1, graph.n, size=(60, 2))
            pairs[:10, 0] = pairs[10:20, 1] = pairs[20] = 0
            con.register("pairs", pa.table({"i": np.arange(60), "u": pairs[:, 0], "v": pairs[:, 1]}))
            con.execute(f"CREATE TABLE pairs{i} AS FROM pairs")
            queries.append(f"SELECT g{i}_path(u, v) FROM pairs{i} ORDER BY i")
            expected.append((pairs, oracle.path(*pairs.T), oracle.distance(*pairs.T)))
    with ado_duck.connect(path) as con:
        compiled = [[found for (found,) in rows(con, query)] for query in queries]
    for graph, query, (pairs, paths, answers), found in zip(graphs, queries, expected, compiled, strict=True):
        assert found == paths
        portable = [text and json.loads(text) for (text,) in shell(path, query)]
        assert_paths(graph, oracle.info["directed"], pairs, portable, answers)
        # Searches tie otherwise.
        assert portable == paths or setting.startswith(("baswana_kavitha", "by the nearest source", "search"))


@pytest.mark.sql
@pytest.mark.parametrize(
    ("kind", "ids"),
    [
        ("TINYINT", [-1, 0, 7]),
        ("UBIGINT", [2**64 - 1, 5, 2**63]),
        ("VARCHAR", ["007", "7", "it's; --"]),
        ("UUID", [uuid.UUID(int=i) for i in (2**127, 1, 2)]),
    ],
)
def test_ids_keep_their_type(con, engine, kind, ids):
    con.execute(f"CREATE TABLE typed (u {kind}, v {kind})")
    con.execute("INSERT INTO typed VALUES ($1, $2), ($2, $3)", ids)
    assert ado_duck.build(con, "typed").path(ids[0], ids[2]) == ids
    found = rows(engine(con), "SELECT p, typeof(p) FROM (SELECT ado_path(?, ?) AS p)", [ids[2], ids[0]])
    assert found == [(ids[::-1], f"{kind}[]")]


@pytest.mark.sql
def test_the_cases_without_a_path(con, engine):
    ado_duck.build(con, "edges")
    query = "SELECT ado_path(1, 1), ado_path(1, 9), ado_path(1, 404), ado_path(NULL, 1), ado_path('1', 3.0)"
    assert rows(engine(con), query) == [([1], None, None, None, [1, 2, 3])]


@pytest.mark.sql
@pytest.mark.parametrize("method", ["frt", "ramsey", "ramsey_frt", "baswana_kavitha_2w"])
def test_a_method_without_paths_names_one_with(con, engine, method):
    oracle = ado_duck.build(con, "edges", method=method)
    with pytest.raises(duckdb.Error, match=f"Method {method} has no paths.*pruned"):
        one(engine(con), "ado_path(1, 3)")
    with pytest.raises(ado_duck.AdoError, match=r"no paths.*pruned"):
        oracle.path(1, 3)


def test_a_matrix_read_in_one_pass_has_no_edges_for_paths(con):
    with pytest.raises(ado_duck.AdoError, match=r"one pass.*pruned"):
        ado_duck.build(con, 1 - np.eye(4), method="thorup_zwick").path(0, 1)


def test_a_loaded_oracle_has_paths_after_its_connection_is_closed(tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        con.execute("CREATE TABLE chain AS SELECT range AS u, range + 1 AS v FROM range(3000)")
        rows(con, "CALL ado_build('chain')")
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        assert one(con, "ado_distance(0, 3000)") == 3000
        oracle = ado_duck.load(con)
    assert oracle.path([3000] * 200, 0) == [list(range(3000, -1, -1))] * 200


@pytest.mark.sql
@pytest.mark.parametrize("setting", ["exact", "directed", "baswana_kavitha"])
def test_stored_paths_ignore_order_and_collation(tmp_path, setting):
    chain, path = ["a", "B", "A", "c", "b", "C"], tmp_path / "cases.duckdb"
    with ado_duck.connect(path) as con:
        ado_duck.build(con, pa.table({"u": chain[:-1], "v": chain[1:]}), **SETTINGS[setting])
        assert '"if"(' not in one(
            con, "macro_definition FROM duckdb_functions() WHERE function_name = 'ado_path'"
        )
    found = shell(
        path,
        "SELECT array_to_string(ado_path(u, v), '') "
        "FROM (VALUES (1, 'a', 'C'), (2, 'A', 'C'), (3, 'a', 'c')) _(i, u, v) ORDER BY i ASC",
        "SET default_order = 'DESC'; SET default_null_order = 'NULLS_FIRST'; SET default_collation = 'nocase'",
    )
    assert found == [("aBAcbC",), ("AcbC",), ("aBAc",)]


@pytest.mark.sql
@pytest.mark.parametrize("weights", ["equal", "mostly zeros"])
@pytest.mark.parametrize("setting", ["exact", "directed", "thorup_zwick"])
def test_steps_remembered_at_hubs_are_those_of_the_stored_macro(con, setting, weights):
    random, leaves = np.random.default_rng(0), np.arange(3, 120)
    a, b = np.r_[0, 1, leaves % 3, leaves[:30]], np.r_[1, 2, leaves, leaves[:30] + 3]
    graph = Sample(120, np.r_[a, b], np.r_[b, a], np.tile(WEIGHTS[weights](random, len(a)), 2).astype(float))
    oracle, pairs = build(con, graph, setting), np.indices((120, 120)).reshape(2, -1)
    paths = oracle.path(*pairs)
    assert_paths(graph, "directed" in setting, pairs.T, paths, oracle.distance(*pairs))
    query = "SELECT ado_path(i // 120, i % 120) FROM range(0, 14400, 293) _(i) ORDER BY i"
    assert [path for (path,) in rows(con.cursor(), query)] == paths[::293]
