"""The extension's answers are the stored macros', wherever a query asks."""

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.extension import turning_on
from tests.support.databases import all_pairs, one, rows
from tests.support.extension_oracles import COMPILED, COPIED, CUT, DIFFERENCES, HUBS, SEARCH
from tests.support.graphs import assert_promise, sample, samples
from tests.support.old_formats import differences, old_database
from tests.support.settings import SETTINGS, configured

pytestmark = pytest.mark.sql


def assert_compiled_and_equal(con):
    assert rows(con, DIFFERENCES) == [(0,)]
    assert [name for (name,) in rows(con, COPIED)] == COMPILED


@pytest.mark.parametrize("vectors", ["avx512", "avx2", "portable"])
def test_every_set_of_instructions(answered, client, monkeypatch, vectors):
    monkeypatch.setenv("ADO_DUCK_VECTORS", vectors)
    con = client(answered, read_only=True)
    assert_compiled_and_equal(con)
    narrower = {"avx512": ("avx2", "portable"), "avx2": ("portable",), "portable": ()}
    assert one(con, "vectors FROM ado_extension() LIMIT 1") in (vectors, *narrower[vectors])


@pytest.mark.parametrize("name", SETTINGS)
def test_under_a_users_settings(answered, name):
    with duckdb.connect(answered, True, {"allow_unsigned_extensions": True}) as con:
        configured(con, SETTINGS[name].replace("elsewhere,", "cut_one_oracle,"))
        assert_compiled_and_equal(con.execute(turning_on()))


def test_all_pairs_of_random_graphs():
    with ado_duck.connect(extension=True) as con:

        @settings(max_examples=12)
        @given(samples(70), st.sampled_from([CUT, HUBS]), st.booleans())
        def check(graph, method, directed):
            options = method | {"vertices": graph.vertices(), "directed": directed, "overwrite": True}
            ado_duck.build(con, graph.table(), **options)
            answers = all_pairs(con, graph.n)
            assert rows(con, COPIED) == [("ado",)]
            assert np.array_equal(answers, all_pairs(con.cursor(), graph.n))
            assert_promise(answers, graph.truth(directed=directed), 1)

        check()


@pytest.mark.parametrize("directed", [False, True])
def test_searches_give_the_bits_that_python_does(directed):
    kinds = [
        ("cycle", "equal", 520),
        ("hubs", "equal", 200),
        ("sparse", "huge range", 120),
        ("grid", "zeros", 90),
    ]
    with ado_duck.connect(extension=True) as con:
        for graph in (sample(*kind) for kind in kinds):
            options = SEARCH | {"vertices": graph.vertices(), "directed": directed, "overwrite": True}
            oracle = ado_duck.build(con, graph.table(), **options)
            query = f"SELECT a, b, ado_distance(a, b) AS d FROM range(0, {graph.n}, 7) _(a), range({graph.n}) __(b)"
            sources, targets, answers = con.sql(query).fetchnumpy().values()
            assert rows(con, COPIED) == [("ado",)]
            assert np.array_equal(answers, oracle.distance(sources, targets))
            assert_promise(answers, graph.truth(directed=directed)[sources, targets], 1)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_released_files_as_they_are(version, tmp_path, client):
    con = client(old_database(version, tmp_path), read_only=True)
    assert rows(con, differences(con)) == [(0,)]
    labels = "SELECT name FROM ado_oracles() WHERE method IN ('pruned', 'cut', 'search') AND sources IS NULL"
    assert rows(con, COPIED) == rows(con, labels) != []


@pytest.mark.parametrize(
    "query",
    [
        "SELECT distance FROM few, {0}(u, v)",
        "SELECT {0}(u, 5), count(*) FROM few GROUP BY ALL",
        "SELECT (SELECT min({0}(few.u, x.v)) FROM few x) FROM few",
        "SELECT (SELECT {0}(u, v)) FROM few",
        "SELECT rank() OVER (ORDER BY {0}(u, v)) FROM few",
        "SELECT a.u, b.v FROM few a JOIN few b ON {0}(a.u, b.v) < 9000",
        "SELECT {0}(u / 2, v::VARCHAR), {0}(u, NULL), {0}((SELECT 3), v) FROM few",
        "WITH RECURSIVE r(i, d) AS (SELECT 0, 0::DOUBLE UNION ALL SELECT i + 1, {0}(i, 9) FROM r WHERE i < 4) FROM r",
    ],
)
def test_anywhere_in_a_query(answered, client, query):
    con = client(answered, read_only=True)
    few = "WITH few AS (SELECT i AS u, i * 31 AS v FROM range(20) _(i))"
    query = f"{few} FROM ({query.format('cut_grid_distance')}) ORDER BY ALL"
    assert rows(con, query) == rows(con, query) == rows(con.cursor(), query)
    assert rows(con, COPIED) == [("cut_grid",)]


def test_python_keeps_aggregates_and_windows_as_arguments(answered):
    asked = "cut_grid_distance(min(i), lead(max(i)) OVER (ORDER BY min(i))) FROM range(9) _(i)"
    with ado_duck.connect(answered, True, extension=True) as con:
        assert rows(con, f"SELECT {asked} GROUP BY i % 2 ORDER BY 1") == [
            (one(con, "cut_grid_distance(0, 7)"),),
            (None,),
        ]


def test_it_adds_only_functions_of_its_own(client):
    listing = "SELECT function_name, parameter_types::VARCHAR FROM duckdb_functions()"
    added = set(rows(client(), listing)) - set(rows(duckdb.connect(), listing))
    assert added
    assert all("ado_" in name for name, _ in added)
