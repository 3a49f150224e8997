"""The same answers under any setting of DuckDB, and in the shell of another version.

A new setting, shape or function joins by a line in SETTINGS, ORACLES, STORED or REGISTERED.
"""

import os
import pickle
import shutil

import duckdb
import numpy as np
import pytest

import ado_duck
from tests.support.databases import one, rows, shell
from tests.support.graphs import sample
from tests.support.settings import SETTINGS, configured

pytestmark = pytest.mark.sql

# Each line is set at once, less what this version of DuckDB lacks.
# By name: the options, and the functions that not every oracle has.
ORACLES = {
    "one_way": ("directed := true", "path label route"),
    "cut": (
        "method := 'cut', directed := true, coordinates := 'places', edge_id := 'source', along := 'weight'",
        "path label route along line snap travel points",
    ),
    "compacted": ("compact := true, directed := true", "path label"),
    "searched": ("method := 'search', directed := true", "path"),
    "pivots": ("method := 'thorup_zwick'", "path label cover_tree"),
    "trees": ("method := 'frt', trees := 2", ""),
    "square": ("method := 'baswana_kavitha', stretch := 2", ""),
    "few": ("sources := 'starts', restriction := 'nearest'", "path"),
}
# Each gives one column of text.
STORED = {
    "distance": "SELECT concat(u, v, {0}_distance(u, v), distance) FROM pairs, {0}_distance(u, v)",
    "matrix": "SELECT concat(source, target, distance) FROM {0}_matrix('starts', 'ends')",
    "nearest": "SELECT concat(source, target, distance, rank) FROM {0}_nearest('starts', 'ends', 3)",
    "within": "SELECT concat(source, target, distance) FROM {0}_within('starts', 'ends', 3)",
    "path": "SELECT concat(u, v, {0}_path(u, v)::VARCHAR) FROM pairs",
    "route": "SELECT concat(u, v, seq, source, target, edge, weight, distance) FROM pairs, {0}_route(u, v)",
    "along": "SELECT concat(u, v, {0}_along(u, v)) FROM pairs",
    "line": "SELECT concat(u, v, {0}_line(u, v)) FROM pairs",
    "snap": "SELECT concat(id, {0}_snap(lon, lat).vertex) FROM shops",
    "travel": "SELECT concat(id, lower({0}_travel(lon, lat, 0.011, 0.02)::VARCHAR)) FROM shops",
    "points": "SELECT concat(source, target, distance) FROM {0}_nearest('shops', ['a', 'Z'], direction := 'in')",
    "label": "SELECT concat(u, v, ado_label_distance({0}_label(u), {0}_label(v))) FROM pairs",
    "cover_tree": "SELECT concat(u, v, {0}_cover_tree(u, v)) FROM pairs",
}
MAY_REFUSE = (
    "_path",
    "_label",
    "_route",
    "_along",
    "_line",
    "_snap",
    "_travel",
    "_detour",
)  # where an oracle lacks them
REGISTERED = [
    "FROM ado_sssp('edges', 'a', directed := true)",
    "FROM ado_spanner('edges', seed := 1::HUGEINT)",
    "FROM ado_tree('edges')",
    "FROM ado_hopset('edges', directed := true)",
    "FROM ado_partition('edges', 4, subset := 'ends')",
    "FROM ado_evaluate('one_way', 50)",
    "FROM ado_verify('few')",
    "SELECT concat(u, v, searched_detour(u, v)) FROM pairs",
]
IDS = np.array(list("aAáÁbBcCeEéÉzZ_9"))  # that collations merge or reorder
GRAPH = sample("grid", "ties", len(IDS))


def stored_queries():
    special = {function for _, functions in ORACLES.values() for function in functions.split()}
    return [
        query.format(name)
        for name, (_, functions) in ORACLES.items()
        for function, query in STORED.items()
        if function not in special or function in functions.split()
    ]


def build_all(con):
    for name, (options, _) in ORACLES.items():
        rows(con, f"CALL ado_build('edges', name := '{name}', overwrite := true, {options})")


def answers(con, queries):
    found = {query: sorted(rows(con, query), key=repr) for query in queries}
    return found | {"listing": rows(con, "SELECT name, stretch, entries FROM ado_oracles()")}


def in_python(con):
    oracle, starts = ado_duck.load(con, "one_way"), con.sql("FROM starts WHERE id IS NULL")
    assert np.array_equal(oracle.matrix(IDS, IDS), GRAPH.truth(directed=True))
    assert oracle.matrix(starts, IDS).shape == (0, len(IDS))
    return oracle.path("a", IDS), oracle.nearest(con.table("starts"), con.table("ends"), 2).to_pylist()


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    """A file, and its answers under the default settings."""
    path = tmp_path_factory.mktemp("settings") / "usual.duckdb"
    with ado_duck.connect(path) as con:
        edges = GRAPH.table().set_column(0, "source", [IDS[GRAPH.sources]])
        con.from_arrow(edges.set_column(1, "target", [IDS[GRAPH.targets]])).create("edges")
        con.execute(f"""
            CREATE SCHEMA elsewhere;
            CREATE TABLE ends AS SELECT unnest({IDS.tolist()}) AS id;
            CREATE TABLE starts AS SELECT unnest(['a', 'A', 'É']) AS id;
            CREATE TABLE places AS SELECT id, rowid % 4 / 100 AS lon, rowid // 4 / 100 AS lat FROM ends;
            CREATE TABLE shops AS SELECT id, lon + 0.001 AS lon, lat + 0.002 AS lat FROM places;
            CREATE TABLE pairs AS
            FROM (SELECT id AS u FROM starts), (SELECT unnest(['a', 'Á', 'Z', '9', 'unknown', NULL]) AS v)""")
        build_all(con)
        compiled = answers(con, stored_queries() + REGISTERED)
        return path, compiled, answers(con.cursor(), stored_queries()), in_python(con)


@pytest.mark.parametrize("settings", SETTINGS)
def test_settings_change_no_answer(usual, settings, tmp_path):
    original, compiled, stored, python = usual
    path = shutil.copy(original, tmp_path)
    for is_built_here in False, True:
        with ado_duck.register(configured(duckdb.connect(path), SETTINGS[settings])) as con:
            assert answers(con, stored_queries() + REGISTERED) == compiled
            assert in_python(con) == python
            assert answers(con.cursor(), stored_queries()) == stored
            if not is_built_here:
                build_all(con)
                continue
            ado_duck.export(con, tmp_path / "export", "one_way")
            con.execute("CREATE VIEW changed AS FROM edges WHERE rowid > 0")
            for edges in "changed", "edges":
                assert rows(con, f"SELECT added + removed FROM ado_refresh('cut', '{edges}')") == [(1,)]
            rows(con, "CALL ado_drop('trees'); CALL ado_upgrade('pivots')")
            ado_duck.import_(con, tmp_path / "export", overwrite=True)
            assert in_python(con) == python
            ado_duck.build(con, con.table("edges"), name="one_way", directed=True, overwrite=True)
            assert in_python(con) == python


@pytest.mark.parametrize("kind", ["INTEGER", "HUGEINT", "UHUGEINT", "UUID"])
def test_lossless_arrow_keeps_flags_directions_and_ids(kind):
    a, b, c = (f"'{i:032}'::{kind}" for i in (1, 2, 3))
    with ado_duck.connect() as con:
        con.execute(f"""
            SET GLOBAL arrow_lossless_conversion = true;
            CREATE TABLE e AS FROM (VALUES ({a}, {b}, 5, true), ({b}, {c}, 7, false)) _(u, v, w, is_one)""")
        for options, back in [
            ("directed := false, oneway := false", [5, 12]),
            ("directed := false, oneway := false, weighted := false", [1, 2]),
            ("oneway := 'is_one'", [np.inf, np.inf]),
        ]:
            rows(con, f"CALL ado_build('e', stretch := 1, overwrite := true, {options})")
            found = ado_duck.load(con).distance(con.sql("SELECT v FROM e ORDER BY w"), con.sql(f"SELECT {a}"))
            assert found.tolist() == back
            farthest = one(con, f"max(distance) FROM ado_sssp('e', {c}, {options}) WHERE isfinite(distance)")
            assert farthest == (7 if "is_one" in options else back[1])


def test_views_of_long_ids_in_many_batches(tmp_path):
    def vertex(number):
        return f"'an id of more than twelve bytes, ' || ({number})"

    for is_loaded in False, True:
        with configured(ado_duck.connect(tmp_path / "a.duckdb"), SETTINGS["reversed"]) as con:
            if not is_loaded:
                con.execute(
                    f"CREATE TABLE e AS SELECT {vertex('i')} u, {vertex('i + 1')} v FROM range(5000) _(i)"
                )
                rows(con, "CALL ado_build('e', stretch := 1)")
            assert one(con, f"sum(ado_distance({vertex(0)}, v)) FROM e") == 5000 * 5001 / 2
        del con


def test_the_other_versions_shell_runs_every_stored_macro(usual):
    program = os.environ.get("ADO_DUCK_OTHER_SHELL")
    if not program:
        pytest.skip("ADO_DUCK_OTHER_SHELL does not name the shell of another DuckDB version")
    path, _, stored, _ = usual
    queries = [*stored_queries(), "SELECT name FROM ado_oracles()"]
    found = shell(path, " UNION ALL ".join(f"({query})" for query in queries), program=program)
    expected = [row[:1] for answer in stored.values() for row in answer]
    assert sorted(found) == sorted(expected)


def test_every_public_macro_is_tried_here_and_has_a_comment(usual):
    with ado_duck.connect(usual[0], read_only=True) as con:
        macros = rows(
            con,
            """SELECT function_name, comment, database_name FROM duckdb_functions()
            WHERE function_type LIKE '%macro' AND NOT internal AND regexp_matches(function_name, '^[a-z]')""",
        )
    tried = " ".join(
        [*REGISTERED, *stored_queries(), "ado_build ado_refresh ado_drop ado_upgrade ado_oracles"]
    )
    for name, comment, database in macros:
        assert name in tried or name.endswith(MAY_REFUSE)
        assert comment, name
        assert database == "temp" or name == "ado_label_distance" or "run USE" in comment


@pytest.mark.parametrize("name", ORACLES)
def test_an_oracle_of_any_shape_can_be_pickled(usual, name):
    with ado_duck.connect(usual[0], read_only=True) as con:
        oracle = ado_duck.load(con, name)
    copy = pickle.loads(pickle.dumps(oracle))
    assert copy.info == oracle.info
    assert np.array_equal(copy.matrix(IDS, IDS), oracle.matrix(IDS, IDS), equal_nan=True)
    assert "path" not in ORACLES[name][1] or copy.path("a", IDS) == oracle.path("a", IDS)
    assert f"directed={'directed' in ORACLES[name][0]}, weight='weight'" in repr(copy)
