"""ado_partition, ado_tree and ado_sssp, and the tree oracles' tables."""

import math

import duckdb
import numpy as np
import pytest

import ado_duck
from tests.support.databases import all_pairs, one, rows, snapshot
from tests.support.graphs import sample
from tests.support.ids import IDS

pytestmark = pytest.mark.sql


@pytest.fixture
def graph(con):
    made = sample("sparse", "integers", 60)
    con.register("g", made.table())
    con.register("towns", made.vertices())
    return made


def lca_distances(nodes, n):
    """From rows of (node, parent, diameter, vertex)."""
    parent, diameter = ({row[0]: row[i] for row in nodes} for i in (1, 2))
    ancestors = {}
    for node, _, _, vertex in nodes:
        while vertex is not None and node is not None:
            ancestors.setdefault(vertex, set()).add(node)
            node = parent[node]
    return np.array(
        [[min(diameter[a] for a in ancestors[u] & ancestors[v]) for v in range(n)] for u in range(n)]
    )


@pytest.mark.parametrize("diameter", [0, 900, 2500.5, 1e9])
def test_blocks_keep_their_diameter_and_know_their_padding(con, graph, diameter):
    query = f"FROM ado_partition('g', {diameter}, vertices := 'towns') ORDER BY vertex"
    vertices, centres, paddings = map(np.array, zip(*rows(con, query), strict=True))
    truth, same = graph.truth(), centres[:, None] == centres
    assert vertices.tolist() == list(range(60))
    assert truth[same].max() <= diameter
    assert np.all(truth[vertices, centres] <= diameter / 2)
    assert np.array_equal(paddings, np.where(same, np.inf, truth).min(axis=1))


def test_a_partition_of_a_subset(con, graph):
    con.execute("CREATE TABLE some_towns AS SELECT (range * 3)::VARCHAR FROM range(20)")
    found = rows(
        con, "FROM ado_partition('g', diameter := 3000, subset := 'some_towns', vertices := 'towns')"
    )
    vertices, centres, paddings = map(np.array, zip(*found, strict=True))
    truth = graph.truth()
    assert sorted(vertices) == list(range(0, 60, 3))
    assert set(centres) < set(vertices)
    assert np.all(truth[vertices, centres] <= 1500)
    assert np.all(
        paddings
        <= np.where(centres[:, None] == centres, np.inf, truth[np.ix_(vertices, vertices)]).min(axis=1)
    )


@pytest.mark.parametrize("call", ["ado_partition('g', 2000, seed := {})", "ado_tree('g', seed := {})"])
def test_the_seed_decides(con, graph, call):
    a, b, c = (rows(con, f"FROM {call.format(seed)}") for seed in (1, 1, 2))
    assert a == b != c


@pytest.mark.parametrize("construction", ["dominance", "approximate", "ckr"])
def test_a_tree_is_the_first_of_the_frt_oracle_and_its_tables_give_its_answers(con, graph, construction):
    options = f"vertices := 'towns', seed := 3, construction := '{construction}'"
    before = snapshot(con)
    distances = lca_distances(
        rows(con, f"SELECT node, parent, diameter, vertex FROM ado_tree('g', {options})"), 60
    )
    assert snapshot(con) == before
    assert np.all(distances >= graph.truth())
    rows(con, f"CALL ado_build('g', method := 'frt', trees := 1, {options})")
    assert np.array_equal(all_pairs(con, 60), distances)
    stored = """
        SELECT node, parent, diameter, vertex FROM ado_oracle.nodes
        LEFT JOIN ado_oracle.leaves USING (tree, node) LEFT JOIN ado_oracle.vertices USING (number)"""
    assert np.array_equal(lca_distances(rows(con, stored), 60), distances)


@pytest.mark.parametrize("epsilon", [0, 0.001, 0.1, 0.9])
def test_distances_from_one_vertex(con, graph, epsilon):
    query = (
        f"SELECT distance FROM ado_sssp('g', 7, epsilon := {epsilon}, vertices := 'towns') ORDER BY vertex"
    )
    found, truth = np.ravel(rows(con, query)), graph.truth(7)
    assert np.all(((1 - epsilon) * truth <= found) & (found <= truth))


@pytest.mark.parametrize("id_type", IDS)
def test_ids_come_back_in_their_own_type(con, id_type):
    a, b, c, _ = IDS[id_type]
    con.execute(f"CREATE TEMP TABLE typed (km DOUBLE, src {id_type}, dst {id_type})")
    con.execute("INSERT INTO typed VALUES (1, $1, $2), (2, $2, $3)", [str(a), str(b), str(c)])
    expected = [(a, id_type, 0), (b, id_type, 1), (c, id_type, 3)]
    assert (
        rows(con, "SELECT vertex, typeof(vertex), distance FROM ado_sssp('typed', ?) ORDER BY 3", [a])
        == expected
    )
    assert sorted(rows(con, "SELECT vertex, center FROM ado_partition('typed', 1)")) == sorted(
        [(a, a), (b, b), (c, c)]
    )
    assert {vertex for (vertex,) in rows(con, "SELECT vertex FROM ado_tree('typed')")} == {a, b, c, None}


def test_edges_from_a_cte_a_file_or_nothing(con, tmp_path):
    cte = "WITH e AS (SELECT 5 AS toll, 'x' AS a, 1 AS b, 2 AS c) "
    cte += "FROM ado_sssp('e', 1, source := 'a', target := 'b', weight := 'c')"
    assert sorted(rows(con, cte)) == [("1", 0), ("x", 2)]
    (tmp_path / "e.gr").write_text("p sp 3 2\na 1 2 7\na 2 1 7\n")
    assert rows(con, f"CALL ado_sssp('{tmp_path}/e.gr', 2)") == [(1, 7), (2, 0), (3, math.inf)]
    con.execute("DELETE FROM edges")
    for construction in "dominance", "approximate", "ckr":
        assert rows(con, f"FROM ado_tree('edges', construction := '{construction}')") == []
    assert rows(con, "FROM ado_partition('edges', 1)") == []


LINE = abs(np.arange(4)[:, None] - np.arange(4))


@pytest.mark.parametrize(
    ("name", "text", "ids"),
    [
        ("m.npy", None, [0, 1, 2, 3]),
        ("m.csv", "0,1,2,3\n1,0,1,2\n2,1,0,1\n3,2,1,0\n", [0, 1, 2, 3]),
        ("m.csv", "a,0,1,2,3\nb,1,0,1,2\nc,2,1,0,1\nd,3,2,1,0\n", list("abcd")),
        ("m.csv", ",5,6,7,8\n5,0,1,2,3\n6,1,0,1,2\n7,2,1,0,1\n8,3,2,1,0\n", [5, 6, 7, 8]),
        (
            "m.tsp",
            "DIMENSION: 4\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2 3 1 2 1",
            [1, 2, 3, 4],
        ),
    ],
    ids=range(5),
)
def test_a_distance_matrix_is_a_complete_graph(con, tmp_path, name, text, ids):
    path = tmp_path / name
    path.write_text(text) if text else np.save(path, LINE)
    assert rows(con, f"FROM ado_sssp('{path}', ?)", ids[:1]) == list(zip(ids, LINE[0], strict=True))
    assert rows(con, f"FROM ado_spanner('{path}', method := 'greedy')") == [
        (ids[i], ids[i + 1], 1) for i in range(3)
    ]
    assert rows(con, f"SELECT center FROM ado_partition('{path}', 0)") == [(i,) for i in ids]
    assert {vertex for (vertex,) in rows(con, f"SELECT vertex FROM ado_tree('{path}')")} == {*ids, None}
    with pytest.raises(duckdb.Error, match="no use for weighted"):
        rows(con, f"FROM ado_tree('{path}', weighted := false)")


def test_the_option_matrix_settles_a_small_file(con, tmp_path):
    (tmp_path / "m.csv").write_text("0,5\n5,0\n")
    query = f"FROM ado_spanner('{tmp_path}/m.csv', matrix := ?)"
    assert rows(con, query, [True]) == [(0, 1, 5)]
    assert rows(con, query, [False]) == [(0, 5, 1)]
    with pytest.raises(duckdb.Error, match="Set matrix"):
        rows(con, query, [None])


def test_null_means_the_default(con, graph):
    assert rows(con, "FROM ado_spanner('g', stretch := NULL, method := NULL)") == rows(
        con, "FROM ado_spanner('g')"
    )
    assert rows(con, "FROM ado_sssp('g', 7, epsilon := NULL)") == rows(con, "FROM ado_sssp('g', 7)")


def test_two_calls_in_one_query(con):
    query = """SELECT a.distance + b.distance
        FROM ado_sssp('edges', 1) a JOIN ado_sssp('edges', 3) b USING (vertex) WHERE vertex = 2"""
    assert rows(con, query) == [(3.5,)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("ado_sssp('edges', 404)", "no vertex '404'"),
        ("ado_sssp('edges', 1.5)", "no vertex '1.5'"),
        ("ado_sssp('edges', NULL)", "no vertex NULL"),
        ("ado_sssp('edges', 1, epsilon := 1)", "epsilon must be"),
        ("ado_sssp('edges', 1, source := 'start')", "source, target, weight"),
        ("ado_partition('edges', -1)", "diameter must be"),
        ("ado_partition('edges', 'wide')", "diameter must be"),
        (
            "ado_partition('edges', 1, subset := 'strangers')",
            "1 ids that are not in the graph, such as '404'",
        ),
        ("ado_tree('edges', construction := 'oak')", "dominance, approximate, ckr"),
        ("range(1, 3) _(s), ado_sssp('edges', s)", "Call it once|one call at a time"),
        ("ado_spanner('edges', stretch := 0.5)", "stretch must be a number from 1 up, not 0.5"),
        ("ado_spanner('edges', stretch := 0.0)", "stretch must be a number from 1 up, not 0"),
        ("ado_spanner('edges', method := 'gredy')", "no method 'gredy'. Did you mean 'greedy'"),
        ("ado_spanner('edges', seed := 1.5)", "seed must be .* not 1.5"),
        ("ado_spanner('edges', matrix := true)", "'edges' is neither"),
        ("ado_tree(NULL)", "not NULL"),
        ("ado_build('edges', method := 'frt', stretch := 3)", "no use for stretch"),
        ("ado_build('edges', trees := 3)", "no use for trees.*frt"),
        ("ado_build('edges', method := 'frt', trees := 0)", "whole number from 1"),
        ("ado_build('edges', method := 'ramsey', stretch := 3)", "129, 258, 387"),
    ],
)
def test_refusals(con, call, message):
    con.execute("CREATE TABLE strangers AS SELECT 404")
    with pytest.raises(duckdb.Error, match=message):
        rows(con, f"FROM {call}")


@pytest.mark.parametrize(
    ("method", "asked", "k", "kept"), [("ramsey", 400, 3, 387), ("ramsey_frt", 40, 2, 36.7)]
)
def test_a_stretch_picks_the_largest_k_that_keeps_it(con, method, asked, k, kept):
    assert rows(
        con, f"SELECT k, stretch FROM ado_build('edges', method := '{method}', stretch := {asked})"
    ) == [(k, kept)]


@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM ado_oracle.nodes WHERE node = 1",
        "DELETE FROM ado_oracle.nodes WHERE tree = 0",
        "DELETE FROM ado_oracle.leaves WHERE number = 1",
        "UPDATE ado_oracle.nodes SET parent = 1000 WHERE node = 2",
        "UPDATE ado_oracle.nodes SET diameter = NULL",
        "UPDATE ado_oracle.leaves SET node = node + 1000",
        "UPDATE ado_oracle.leaves SET number = 0",
        "UPDATE ado_oracle.leaves SET padded = false",
    ],
)
def test_a_damaged_forest_gives_an_error(con, tmp_path, damage):
    with ado_duck.connect(tmp_path / "a.duckdb") as built:
        ado_duck.build(built, con.table("edges"), method="frt")
    with ado_duck.connect(tmp_path / "a.duckdb") as reopened:
        reopened.execute(damage)
        with pytest.raises(duckdb.Error, match="damaged"):
            one(reopened, "ado_distance(1, 2)")
