"""What a release promised stays: stored oracles open, and the public names keep their arguments."""

import inspect
import shutil

import duckdb
import pytest

import ado_duck
from ado_duck.cli import main
from ado_duck.options import OPTIONS as DECLARED_OPTIONS
from ado_duck.oracles.info import FORMAT_VERSION
from tests.support.databases import one, rows, shell
from tests.support.old_formats import assert_whole, differences, old_database

pytestmark = pytest.mark.sql


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_opens_whole(version, tmp_path):
    path = old_database(version, tmp_path)
    with ado_duck.connect(path, read_only=True) as con:
        assert_whole(con)
        assert shell(path, differences(con)) == [("0",)]
        assert rows(con, "SELECT DISTINCT format_version FROM ado_oracles()") == [(version,)]
        assert one(con, "ado_label_distance(exact_label(3), exact_label(47)) = exact_distance(3, 47)")
        oracle = ado_duck.load(con, "exact")
        assert oracle.path(3, 47)[:: len(oracle.path(3, 47)) - 1] == [3, 47]
        assert oracle.evaluate(100)["violations"].to_pylist() == [0, 0]
    with ado_duck.connect(path) as con:
        rows(
            con,
            "CALL ado_build('edges', name := 'exact', stretch := 1, overwrite := true); CALL ado_drop('trees')",
        )
        con.execute("ALTER TABLE answers DROP trees")
        assert_whole(con)


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
@pytest.mark.parametrize(
    "way",
    [
        "rename",
        "copy",
        *(pytest.param(f"export as {kind}", marks=pytest.mark.endurance) for kind in ("csv", "parquet")),
    ],
)
def test_an_oracle_survives_a_move(version, way, tmp_path):
    old, new = old_database(version, tmp_path), tmp_path / "new.duckdb"
    if way == "rename":
        shutil.move(old, new)
    elif way == "copy":
        with duckdb.connect(old) as con:
            con.execute(f"ATTACH '{new}'; COPY FROM DATABASE old TO new")
    else:
        with ado_duck.connect(old) as con:
            con.execute(f"EXPORT DATABASE '{tmp_path}/dump' (FORMAT {way.split()[-1]})")
        with (duckdb if version > 1 else ado_duck).connect(new) as con:  # see docs/format.md
            con.execute(f"IMPORT DATABASE '{tmp_path}/dump'")
    with ado_duck.connect(new) as con:
        assert_whole(con)


def test_attached_namesakes_never_answer_for_each_other(tmp_path, engine):
    for weight, database in enumerate("ab", 1):
        with ado_duck.connect(tmp_path / f"{database}.duckdb") as con:
            ado_duck.build(
                con, con.sql(f"SELECT 1 u, {weight + 2} v, {weight} w UNION ALL SELECT {weight + 2}, 2, 0")
            )
    con = ado_duck.connect()
    con.execute(f"ATTACH '{tmp_path}/a.duckdb'; ATTACH '{tmp_path}/b.duckdb'")
    asking = engine(con)
    asking.execute("CREATE TEMP TABLE one AS SELECT 1; CREATE TEMP TABLE two AS SELECT 2; USE a")
    for query in (
        "SELECT {0}.ado_distance(1, 2)",
        "FROM {0}.ado_distance(1, 2)",
        "SELECT {0}.ado_path(1, 2)[2] - 2",
        "SELECT ado_label_distance({0}.ado_label(1), {0}.ado_label(2))",
        "SELECT distance FROM {0}.ado_matrix('one', 'two')",
        "SELECT distance FROM {0}.ado_nearest('one', 'two')",
        "SELECT distance FROM {0}.ado_within('one', 'two', 9)",
    ):
        assert rows(asking, query.format("a")) == [(1,)]
        if asking is con and "label" not in query:
            assert rows(asking, query.format("b")) == [(2,)]
        else:
            with pytest.raises(duckdb.Error, match="Run USE"):
                rows(asking, query.format("b"))
    with pytest.raises(duckdb.Error, match="Run USE"):
        rows(asking, "FROM b.ado_oracles()")


# A later release may add to these, but take nothing away and reorder nothing.
PYTHON = {
    "connect": "database read_only config extension",
    "register": "con",
    "build": "con edges options",
    "load": "con name",
    "export": "con directory name dialect overwrite",
    "import_": "con directory name overwrite",
    "upgrade": "con name",
    "refresh": "con name edges",
    "Oracle.reweighted": "self edges",
    "Oracle.distance": "self u v",
    "Oracle.detour": "self u v",
    "Oracle.path": "self u v",
    "Oracle.matrix": "self from_ids to_ids direction max_metres",
    "Oracle.route": "self u v",
    "Oracle.along": "self u v",
    "Oracle.line": "self u v",
    "Oracle.snap": "self lon lat max_metres",
    "Oracle.travel": "self lon1 lat1 lon2 lat2 max_metres",
    "Oracle.nearest": "self from_ids to_ids k direction max_metres",
    "Oracle.within": "self from_ids to_ids radius direction max_metres",
    "Oracle.evaluate": "self pairs seed plot",
}
OPTIONS = """name source target weight weighted method stretch k seed overwrite vertices trees construction sources
    restriction deterministic sampling spanner spanner_method matrix directed reverse_weight max_memory
    oneway vertex_label profile coordinates edge_id along levels compact"""
GRAPH = "source target weight weighted vertices matrix directed reverse_weight oneway vertex_label"
SETS = "direction from_column to_column max_metres"
SQL = {
    "ado_build": f"edges {OPTIONS}",
    "ado_drop": "name",
    "ado_upgrade": "name",
    "ado_refresh": "name edges",
    "ado_oracles": "",
    "ado_evaluate": "name pairs seed",
    "ado_verify": "name edges",
    "ado_distance": "u v",
    "ado_path": "u v",
    "ado_detour": "u v",
    "ado_label": "v",
    "ado_label_distance": "a b",
    "ado_cover_tree": "u v",
    "ado_route": "u v",
    "ado_along": "u v",
    "ado_line": "u v",
    "ado_snap": "lon lat max_metres",
    "ado_travel": "lon1 lat1 lon2 lat2 max_metres",
    "ado_matrix": f"from_ids to_ids {SETS}",
    "ado_nearest": f"from_ids to_ids k {SETS}",
    "ado_within": f"from_ids to_ids radius {SETS}",
    "ado_partition": f"edges diameter subset seed {GRAPH}",
    "ado_tree": f"edges seed construction {GRAPH}",
    "ado_spanner": f"edges stretch method seed {GRAPH}",
    "ado_sssp": f"edges vertex epsilon {GRAPH}",
    "ado_hopset": f"edges {GRAPH}",
}
COLUMNS = """name method stretch k directed sources restriction spanner vertices edges entries input source_column
    target_column weight_column id_type seed built_at build_seconds format_version reverse_weight_column weighted
    credit compact"""
SETS = "name direction from_column to_column max_metres escape_formulas"
FLAGS = {
    "build": f"{OPTIONS} threads unweighted no_weighted no_matrix undirected no_directed no_oneway",
    "query": "name pairs source target",
    "sql": "read_only",
    "info": "name",
    "evaluate": "name pairs seed plot",
    "verify": "name edges",
    "drop": "name",
    "upgrade": "name",
    "refresh": "name edges threads",
    "export": "name dialect overwrite",
    "import": "name overwrite",
    "path": "name max_metres escape_formulas",
    "matrix": SETS,
    "nearest": f"{SETS} k",
    "within": SETS,
    "map": "name radius route_to direction from_column max_metres",
    "extension": "",
    "shell": "duckdb",
}


@pytest.mark.quick
def test_python_names():
    assert set(ado_duck.__all__) == {"AdoError", "AdoWarning", *(name.split(".")[0] for name in PYTHON)}
    for name, parameters in PYTHON.items():
        owner, _, function = name.rpartition(".")
        found = getattr(getattr(ado_duck, owner) if owner else ado_duck, function)
        assert list(inspect.signature(found).parameters) == parameters.split()
    assert {"name", "method", "stretch", "info"} <= set(dir(ado_duck.Oracle))
    assert list(DECLARED_OPTIONS) == OPTIONS.split()


@pytest.mark.quick
def test_sql_names(con):
    assert con.sql("CALL ado_build('edges', method := 'thorup_zwick')").columns == COLUMNS.split()
    found = rows(
        con, "SELECT function_name, parameters FROM duckdb_functions() WHERE function_name ^@ 'ado_'"
    )
    assert dict(found) == {name: parameters.split() for name, parameters in SQL.items()}


@pytest.mark.quick
def test_command_line_flags():
    assert set(main.commands) == set(FLAGS)
    for command, flags in FLAGS.items():
        found = {
            flag for option in main.commands[command].params for flag in option.opts + option.secondary_opts
        }
        assert {f"--{flag.replace('_', '-')}" for flag in flags.split()} <= found
