"""The matrix, the nearest and those within reach are what pair by pair gives, on both paths."""

import uuid

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.questions.sets import MATRIX, WITHIN
from tests.support.answers import as_rows, by_pairs
from tests.support.databases import one, rows, shell
from tests.support.graphs import assert_promise, sample, samples, seeds

SETTINGS = {
    "exact": {"stretch": 1},
    "stretch 5": {"stretch": 5},
    "directed": {"directed": True},
    "cut": {"method": "cut"},
    "cut, directed": {"method": "cut", "directed": True},
    "compact": {"compact": True},
    "compact, directed": {"compact": True, "directed": True},
    "search": {"method": "search"},
    "search, directed": {"method": "search", "directed": True},
    "thorup_zwick": {"method": "thorup_zwick", "k": 3},
    "baswana_kavitha": {"method": "baswana_kavitha"},
    "matrix": {"method": "baswana_kavitha", "stretch": 2},
    "frt": {"method": "frt", "trees": 3},
    "ramsey": {"method": "ramsey"},
    "ramsey_frt": {"method": "ramsey_frt"},
    "for sources": {"sources": 3},
    "directed, for sources": {"directed": True, "sources": 3},
    "trees for sources": {"method": "ramsey_frt", "sources": 3},
    "by the nearest source": {"method": "thorup_zwick", "sources": 3, "restriction": "nearest"},
}


def build(con, graph, setting, **more):
    options = {"directed": False, "overwrite": True} | SETTINGS[setting] | more
    if "sources" in options:
        options["sources"] = pa.table({"vertex": np.arange(0, graph.n, options["sources"])})
    return ado_duck.build(con, graph.table(), vertices=graph.vertices(), **options)


def middle_distance(oracle, sources, targets):
    """One that occurs, so that the radius is met exactly."""
    distances = sorted(row[2] for row in by_pairs(oracle, sources, targets)) or [1.0]
    return distances[len(distances) // 2]


@pytest.fixture(scope="module")
def shared():
    return ado_duck.connect()


@settings(max_examples=100)
@given(graph=samples(80), setting=st.sampled_from(list(SETTINGS)), k=st.integers(1, 6), seed=seeds)
def test_python_agrees_with_pairs(shared, graph, setting, k, seed):
    oracle, random = build(shared, graph, setting, seed=seed), np.random.default_rng(seed)
    sources, targets = (
        random.integers(-1, graph.n + 1, random.integers(1, 2 * graph.n)).tolist() for _ in "ab"
    )
    np.testing.assert_array_equal(oracle.matrix(sources, targets), oracle.distance(np.c_[sources], targets))
    assert as_rows(oracle.nearest(sources, targets, k)) == by_pairs(oracle, sources, targets, k)
    radius = middle_distance(oracle, sources, targets)
    expected = [row[:3] for row in by_pairs(oracle, sources, targets, radius=radius)]
    assert as_rows(oracle.within(sources, targets, radius)) == expected
    if "sources" not in SETTINGS[setting]:
        everyone = np.arange(graph.n)
        assert_promise(
            oracle.matrix(everyone, everyone), graph.truth(directed=oracle.info["directed"]), oracle.stretch
        )


@pytest.mark.sql
@pytest.mark.parametrize("setting", SETTINGS)
def test_the_shell_and_the_compiled_path_agree_with_pairs(tmp_path, monkeypatch, setting):
    monkeypatch.setattr(MATRIX, "block_width", 16)
    monkeypatch.setattr(WITHIN, "block_width", 7)
    path, queries, expected = tmp_path / "sets.duckdb", [], []
    graphs = [
        sample("grid", "zeros", 70),
        sample("scattered", "tenths", 60),
        sample("hubs", "two scales", 50),
    ]
    with ado_duck.connect(path) as con:
        con.execute("CREATE TABLE a AS SELECT nullif(range // 2, 5) FROM range(-2, 80)")
        con.execute("CREATE TABLE b AS SELECT nullif(range, 30)::VARCHAR FROM range(75, 15, -1)")
        sources, targets = [*range(5), *range(6, 40)], [*range(16, 30), *range(31, 76)]
        for i, graph in enumerate(graphs):
            oracle = build(con, graph, setting, name=f"g{i}")
            radius = middle_distance(oracle, sources, targets)
            for call, limits in [
                ("matrix('a', 'b')", {}),
                (f"within('a', 'b', '{radius!r}'::DOUBLE)", {"radius": radius}),
                ("nearest('a', 'b')", {"k": 1}),
                ("nearest('a', 'b', k := 4)", {"k": 4}),
            ]:
                queries.append(f"SELECT {len(queries)}, *{'' if 'k' in limits else ', 0'} FROM g{i}_{call}")
                expected += [
                    (len(queries) - 1, *row[:3], row[3] * ("k" in limits))
                    for row in by_pairs(oracle, sources, targets, **limits)
                ]
        query = " UNION ALL ".join(queries)
        assert sorted(rows(con, query)) == sorted(expected)
    assert sorted(tuple(map(float, row)) for row in shell(path, query)) == sorted(expected)


@pytest.mark.sql
@pytest.mark.parametrize(
    ("kind", "ids"),
    [
        ("SMALLINT", [0, -5, 9, 10]),
        ("HUGEINT", [0, -(2**100), 9, 10]),
        ("VARCHAR", ["it's", "10", "9", "Z", "a", "é"]),
        ("UUID", [uuid.UUID(int=i) for i in (5, 1, 2**127 - 1, 2**127, 2**128 - 1)]),
    ],
)
def test_ties_go_to_the_lower_id(con, engine, kind, ids):
    centre, *tied = ids
    con.execute(f"CREATE TABLE star (u {kind}, v {kind}); SET default_collation = 'nocase'")
    con.executemany("INSERT INTO star VALUES (?, ?)", [(centre, end) for end in tied[::-1]])
    oracle = ado_duck.build(con, "star")
    query = """
        WITH a AS (SELECT u FROM star), b AS (SELECT v FROM star)
        SELECT target, typeof(source), typeof(target) FROM ado_nearest('a', 'b', k := 9) ORDER BY rank"""
    assert rows(engine(con), query) == [(end, kind, kind) for end in tied]
    assert list(map(str, oracle.nearest(centre, tied[::-1], 9)["target"].to_pylist())) == list(map(str, tied))


@pytest.mark.sql
@pytest.mark.parametrize("method", ["pruned", "frt", "baswana_kavitha_2w"])
def test_empty_sets_and_column_names(con, engine, method):
    oracle = ado_duck.build(con, "edges", method=method)
    con.execute('CREATE TABLE nobody (id INTEGER); CREATE VIEW "odd; one" AS SELECT 1 AS k')
    for call in "matrix({})", "nearest({}, 2)", "within({}, 'Infinity')":
        for tables in "'nobody', '\"odd; one\"'", "'main.\"odd; one\"', 'nobody'":
            result = engine(con).execute(f"FROM ado_{call.format(tables)}")
            names = ["source", "target", "distance"] + ["rank"] * ("nearest" in call)
            assert ([column[0] for column in result.description], result.fetchall()) == (names, [])
    assert (oracle.matrix([], [1]).shape, oracle.matrix([1], []).shape) == ((0, 1), (1, 0))
    assert (
        len(oracle.nearest([1], [])) == len(oracle.within([], [1], 5)) == len(oracle.nearest([1], [404])) == 0
    )


@pytest.mark.sql
@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("matrix('edges', 'ends')", "edges must have one column"),
        ("matrix('ends', 'missing')", "missing"),
        ("nearest('ends', 'ends', k := 0)", "k must be a whole number"),
        ("nearest('ends', 'ends', k := 1.5)", "k must be a whole number"),
        ("nearest('ends', 'ends', k := NULL)", "k must be a whole number"),
        ("within('ends', 'ends', -1)", "radius must be a number"),
        ("within('ends', 'ends', 'NaN')", "radius must be a number"),
        ("within('ends', 'ends', NULL)", "radius must be a number"),
    ],
)
def test_bad_arguments(con, engine, call, message):
    ado_duck.build(con, "edges")
    con.execute("CREATE VIEW ends AS SELECT source FROM edges")
    with pytest.raises(duckdb.Error, match=message):
        rows(engine(con), f"FROM ado_{call}")


def test_bad_arguments_in_python(con):
    oracle = ado_duck.build(con, "edges")
    with pytest.raises(ado_duck.AdoError, match="k must be"):
        oracle.nearest([1], [2], 0)
    with pytest.raises(ado_duck.AdoError, match="radius must be"):
        oracle.within([1], [2], float("nan"))


@pytest.mark.sql
def test_sets_whose_cross_product_would_never_finish(con):
    """300,000 leaves of a star all tie at its centre."""
    con.execute("CREATE TABLE star AS SELECT 0 AS u, range AS v FROM range(1, 300001)")
    con.execute("CREATE VIEW leaves AS SELECT v FROM star")
    ado_duck.build(con, "star")
    query = "count(*), sum(distance), max(target) FILTER (rank = 2) FROM ado_nearest('leaves', 'leaves', 2)"
    assert rows(con, f"SELECT {query}") == [(600_000, 600_000, 2)]
    assert one(con, "count(*) FROM ado_within('leaves', 'leaves', 1.5)") == 300_000


@pytest.mark.sql
def test_each_row_of_a_lateral_join_has_its_own_arguments(con, engine):
    rows(con, "CALL ado_build('edges'); CREATE TABLE everyone AS SELECT unnest([1, 2, 3, 8, 9]) AS id")
    depots = "(VALUES (1, 3.5, 1), (2, 1.5, 3), (8, 0, 2)) d(id, radius, k)"
    for call, expected in {
        "ado_within('everyone', 'everyone', d.radius)": [[1, 2, 3], [1, 2], [8]],
        "ado_nearest('everyone', 'everyone', k := d.k)": [[1], [1, 2, 3], [8, 9]],
        "(WITH higher AS (FROM everyone e WHERE e.id > d.id) FROM ado_matrix('everyone', 'higher'))": [
            [2, 3],
            [3],
            [9],
        ],
    }.items():
        query = f"""SELECT list(target ORDER BY target) FROM {depots}, {call}
            WHERE source = d.id GROUP BY d.id ORDER BY d.id"""
        assert [targets for (targets,) in rows(engine(con), query)] == expected


def test_python_takes_sets_as_tables_and_iterators_but_not_by_name(con):
    oracle, ids = ado_duck.build(con, "edges"), con.sql("SELECT unnest([1, 2]) AS id")
    for table in ids, ids.df(), ids.to_arrow_table(), iter([1, 2]):
        assert oracle.matrix(table, [3]).tolist() == [[3.5], [2]]
    for table, message in ("edges", "is no vertex"), (con.table("edges"), "one column"):
        with pytest.raises(ado_duck.AdoError, match=message):
            oracle.nearest(table, [3])
