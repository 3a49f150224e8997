"""Routes by the user's edge ids, their sums and their lines."""

from itertools import pairwise

import duckdb
import numpy as np
import pytest

import ado_duck
from tests.support.databases import one, rows
from tests.support.towns import town, with_details

SETTINGS = [
    {"method": "cut"},
    {"method": "cut", "directed": True},
    {"compact": True},
    {"compact": True, "directed": True},
    {"stretch": 1, "method": "pruned"},
    {"method": "pruned", "directed": True},
    {"method": "thorup_zwick"},
    {"method": "search", "directed": True},
]


@pytest.mark.parametrize("options", SETTINGS, ids=str)
@pytest.mark.quick
def test_along_is_the_sum_on_the_path_and_routes_name_its_edges(con, options):
    kinds = [
        ("grid", "ties"),
        ("sparse", "zeros"),
        ("hubs", "mostly zeros"),
        ("dense", "two scales"),
        ("grid", "tenths"),
    ]
    if options.get("method") == "search":  # of equally short paths, its stored macro may pick another
        kinds.insert(1, ("sparse", "fractions"))
    for seed, kind in enumerate(kinds):
        graph, edges = with_details(*kind, 40, seed)
        oracle = ado_duck.build(
            con,
            edges,
            vertices=graph.vertices(),
            weight="weight",
            edge_id="road",
            along="toll",
            overwrite=True,
            **options,
        )
        best = {}
        for edge in sorted(edges.to_pylist(), key=lambda edge: -edge["road"]):
            for ends in [(edge["source"], edge["target"]), (edge["target"], edge["source"])][
                : 2 - oracle.info["directed"]
            ]:
                if ends not in best or edge["weight"] <= best[ends]["weight"]:
                    best[ends] = edge
        u, v = np.divmod(np.arange(1600), 40)
        sums, steps = [], []
        for pair, path in enumerate(oracle.path(u, v)):
            taken = [] if path is None else [best[ends] for ends in pairwise(path)]
            sums.append(np.nan if path is None else sum(edge["toll"] for edge in taken))
            so_far = np.cumsum([edge["weight"] for edge in taken])
            steps += [
                (pair, i + 1, *path[i : i + 2], e["road"], e["weight"], so_far[i])
                for i, e in enumerate(taken)
            ]
        assert np.array_equal(oracle.along(u, v), sums, equal_nan=True)
        assert list(zip(*oracle.route(u, v).to_pydict().values(), strict=True)) == steps
        if seed == 1:
            pairs = "(SELECT range AS pair, pair // 40 AS u, pair % 40 AS v FROM range(200))"
            for asking in con, con.cursor():
                found = rows(asking, f"SELECT ado_along(u, v) FROM {pairs} ORDER BY pair")
                assert np.array_equal(np.array(found, float).ravel(), sums[:200], equal_nan=True)
                found = rows(asking, f"SELECT pair, r.* FROM {pairs}, ado_route(u, v) r ORDER BY ALL")
                assert found == [step for step in steps if step[0] < 200]


@pytest.mark.sql
def test_a_line_follows_the_edges_of_its_route(con):
    streets = town()
    streets.store(con)
    oracle = ado_duck.build(
        con, "streets", directed=True, coordinates="corners", edge_id="road", weight="weight"
    )
    expected = []
    for target in range(streets.graph.n + 1):
        onward = [streets.lines[edge][1:] for edge in oracle.route(7, target)["edge"].to_pylist()]
        points = np.concatenate([streets.vertices[[7]], *(onward or [streets.vertices[[7]]])]).tolist()
        text = f"LINESTRING ({', '.join(f'{lon} {lat}' for lon, lat in points)})"
        expected.append(text if oracle.path(7, target) else None)
    assert oracle.line(7, range(len(expected))) == expected
    for asking in con, con.cursor():
        assert one(asking, f"list(ado_line(7, range) ORDER BY range) FROM range({len(expected)})") == expected


@pytest.mark.sql
def test_connectors_show_only_where_they_weigh(con, engine):
    con.execute("""
        CREATE TABLE corners AS
        FROM (VALUES ('a', 0, 0), ('b', 1, 0), ('c', 1, 0), ('d', 1, 0), ('e', 2, 0)) _(id, lon, lat);
        CREATE TABLE streets AS FROM (VALUES
            ('a', 'b', 5, 50, 'x'), ('b', 'c', 0, NULL, NULL), ('c', 'd', 2, 0, NULL), ('d', 'e', 1, 10, 'y')
        ) _(source, target, seconds, metres, road);
        CALL ado_build('streets', directed := true, coordinates := 'corners', edge_id := 'road', along := 'metres')""")
    con = engine(con)
    assert rows(con, "FROM ado_route('a', 'e') ORDER BY seq") == [
        (1, "a", "b", "x", 5, 5),
        (2, "c", "d", None, 2, 7),
        (3, "d", "e", "y", 1, 8),
    ]
    assert rows(con, "SELECT ado_along('a', 'e'), ado_line('a', 'e')") == [
        (60, "LINESTRING (0.0 0.0, 1.0 0.0, 2.0 0.0)")
    ]


@pytest.mark.sql
def test_a_plain_oracle_has_routes_and_refuses_the_rest(con, engine):
    rows(con, "CALL ado_build('edges'); CALL ado_build('edges', name := 'trees', method := 'frt')")
    assert rows(engine(con), "FROM ado_route(3, 1) ORDER BY seq") == [
        (1, 3, 2, None, 2, 2),
        (2, 2, 1, None, 1.5, 3.5),
    ]
    assert not one(con, "count(*) FROM duckdb_tables() WHERE table_name = 'links'")
    for query, message in {
        "SELECT ado_along(1, 2)": "nothing to sum",
        "SELECT ado_line(1, 2)": "no coordinates",
        "SELECT ado_snap(1, 2).vertex": "no coordinates",
        "SELECT ado_travel(1, 2, 3, 4).distance": "no coordinates",
        "WITH p AS (SELECT 1 id, 2 lon, 3 lat) FROM ado_nearest('p', [1])": "no coordinates",
        "FROM trees_route(1, 2)": "has no paths",
    }.items():
        with pytest.raises(duckdb.Error, match=message):
            rows(engine(con), query)
    with pytest.raises(ado_duck.AdoError, match="no coordinates"):
        ado_duck.load(con).snap(1, 2)


@pytest.mark.sql
def test_a_users_function_of_a_new_name_stays(con):
    con.execute("CREATE MACRO ado_travel(my_ado_id) AS my_ado_id + 1; CREATE MACRO ado_route(a) AS 7")
    for _ in range(2):
        with pytest.warns(ado_duck.AdoWarning, match="ado_travel exists already"):
            ado_duck.build(con, "edges", overwrite=True)
    assert rows(con, "SELECT intact, (SELECT count(*) FROM ado_route(1, 3)) FROM ado_verify()") == [(True, 2)]
    rows(con, "CALL ado_drop('ado')")
    assert one(con, "ado_travel(1) + ado_route(1)") == 9
