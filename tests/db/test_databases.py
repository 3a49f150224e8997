"""An oracle's life in a database: names, rebuilds, drops, files, attachments and connections."""

import gc
import subprocess
import sys

import duckdb
import numpy as np
import pytest

import ado_duck
from ado_duck import AdoError
from ado_duck.methods import METHODS
from tests.support.databases import one, rows, snapshot

pytestmark = pytest.mark.sql


def stored(path, weight=5, **options):
    with ado_duck.connect(path) as con:
        ado_duck.build(con, con.sql(f"SELECT 1 AS u, 2 AS v, {weight} AS w"), **options)
    return path


@pytest.mark.quick
def test_oracles_live_side_by_side(con, engine):
    assert rows(con, "FROM ado_oracles()") == []
    rows(con, "CALL ado_build('edges'); CALL ado_build('edges', name := 'select', weighted := false)")
    asking = engine(con)
    assert rows(asking, "SELECT ado_distance(1, 3), select_distance(1, 3)") == [(3.5, 2)]
    assert rows(asking, "SELECT name FROM ado_oracles()") == [("ado",), ("select",)]
    assert rows(con, "CALL ado_drop('ado')") == [("ado",)]
    assert rows(asking, "SELECT name, select_distance(1, 3) FROM ado_oracles()") == [("select", 2)]
    for query in "SELECT ado_distance(1, 3)", "FROM ado_distance(1, 3)", "FROM ado_oracle.info":
        with pytest.raises(duckdb.CatalogException):
            rows(asking, query)
    with pytest.raises(duckdb.Error, match=r"no oracle 'ado'\. It has: select"):
        rows(con, "CALL ado_drop('ado')")


def test_a_rebuild_needs_overwrite_and_shows_on_every_connection(con):
    rows(con, "CALL ado_build('edges')")
    connections = [con, con.cursor(), ado_duck.register(con.cursor())]
    assert [one(each, "ado_distance(1, 3)") for each in connections] == [3.5] * 3
    con.execute("UPDATE edges SET weight = 10")
    with pytest.raises(duckdb.Error, match=r"already exists.*overwrite"):
        rows(con, "CALL ado_build('edges')")
    rows(con, "CALL ado_build('edges', method := 'thorup_zwick', stretch := 1, overwrite := true)")
    assert [one(each, "ado_distance(1, 3)") for each in connections] == [20] * 3


@pytest.mark.parametrize("method", METHODS)
def test_every_method_can_be_overwritten_and_dropped_without_trace(con, method):
    rows(con, "CALL ado_build('edges'); CALL ado_drop('ado')")
    before = snapshot(con)
    for _ in range(2):
        rows(con, f"CALL ado_build('edges', method := '{method}', overwrite := true)")
    rows(con, "CALL ado_drop('ado')")
    assert snapshot(con) == before


def test_a_python_build_joins_the_open_transaction(con):
    ado_duck.build(con, "edges")
    before = snapshot(con)
    con.begin()
    ado_duck.build(con, "edges", weighted=False, overwrite=True)
    ado_duck.build(con, "edges", name="second")
    assert rows(con, "SELECT name, ado_distance(1, 3) FROM ado_oracles()") == [("ado", 2), ("second", 2)]
    con.rollback()
    assert snapshot(con) == before
    assert one(con, "ado_distance(1, 3)") == 3.5


@pytest.mark.parametrize(
    ("setup", "name", "message"),
    [
        ("", "two words", "letters, digits and underscores"),
        ("", "x; DROP TABLE edges", "letters, digits and underscores"),
        ("", "", "letters, digits and underscores"),
        ("", "list", "function list_distance"),
        ("", "st", "function st_distance"),
        ("CREATE MACRO Mine_Distance(a, b) AS 1", "mine", "(?i)function mine_distance"),
        ("CREATE SCHEMA mine_oracle", "mine", "schema mine_oracle"),
        ("ATTACH ':memory:' AS mine_oracle", "mine", "database mine_oracle"),
    ],
)
def test_names_that_would_clash_are_refused(con, setup, name, message):
    rows(con, f"SELECT 1; {setup}")
    before = snapshot(con)
    with pytest.raises(duckdb.Error, match=message):
        rows(con, "CALL ado_build('edges', name := ?, overwrite := true)", [name])
    with pytest.raises(duckdb.Error):
        rows(con, "CALL ado_drop(?)", [name])
    assert snapshot(con) == before


def test_a_users_table_in_our_schema_survives(con):
    rows(con, "CALL ado_build('edges'); CREATE TABLE ado_oracle.nodes AS SELECT 'mine' AS note")
    rows(con, "CALL ado_build('edges', overwrite := true); CALL ado_drop('ado')")
    assert rows(con, "FROM ado_oracle.nodes") == [("mine",)]


def test_a_read_only_file(tmp_path, engine):
    with duckdb.connect(stored(tmp_path / "a.duckdb"), read_only=True) as con:
        assert ado_duck.register(ado_duck.register(con)) is con
        assert one(engine(con), "ado_distance(1, 2)") == ado_duck.load(con).distance(1, 2) == 5
        for call in "ado_build('ado_oracle.edges', name := 'b')", "ado_drop('ado')":
            with pytest.raises(duckdb.Error, match="read-only"):
                rows(con, f"CALL {call}")


def test_attached_under_an_alias(con, tmp_path, engine):
    con.execute(f"""ATTACH '{stored(tmp_path / "a.duckdb")}' AS "other db" (READ_ONLY)""")
    assert one(con, '"other db".ado_distance(1, 2)') == 5
    asking = engine(con)
    asking.execute('USE "other db"')
    assert rows(
        asking, "SELECT name, ado_distance(1, 2), distance FROM ado_oracles(), ado_distance(1, 2)"
    ) == [("ado", 5, 5)]


def test_a_databases_name_ignores_case(con, tmp_path):
    con.execute(f"ATTACH '{stored(tmp_path / 'Roads.duckdb')}'; USE roads")
    rows(con, "CALL ado_build('memory.edges', name := 'b')")
    plain = con.cursor().execute("USE ROADS")
    for asking in con, plain:
        assert rows(asking, "SELECT name FROM ado_oracles()") == [("ado",), ("b",)]
    assert ado_duck.load(con).distance(1, 2) == 5
    assert one(con, "up_to_date FROM ado_verify('b')") is True
    assert rows(con, "CALL ado_drop('b')") == [("b",)]


def test_a_schema_may_have_the_name_of_its_database(con):
    con.execute("CREATE SCHEMA memory")
    rows(con, "CALL ado_build('edges'); CALL ado_drop('ado')")
    assert rows(con, "FROM duckdb_schemas() WHERE schema_name = 'ado_oracle'") == []


def test_without_use_the_error_says_what_to_do(tmp_path):
    with duckdb.connect() as con:
        con.execute(f"ATTACH '{stored(tmp_path / 'a.duckdb')}'; CREATE TABLE t AS SELECT 1")
        for query in "SELECT a.ado_distance(1, 2)", "SELECT a.ado_path(1, 2)", "FROM a.ado_matrix('t', 't')":
            with pytest.raises(duckdb.Error, match="Run USE on the database"):
                rows(con, query)


def test_the_default_connection_needs_no_variable():
    duckdb.set_default_connection(duckdb.connect())
    ado_duck.register(duckdb.default_connection())
    gc.collect()
    try:
        duckdb.sql("WITH e AS (SELECT 1 u, 2 v) FROM ado_build('e')").fetchall()
        assert duckdb.sql("SELECT ado_distance(1, 2)").fetchall() == [(1,)]
    finally:
        duckdb.default_connection().close()


def test_a_build_goes_to_the_current_database(con, engine):
    con.execute("""ATTACH ':memory:' AS "it's"; CREATE SCHEMA "it's".work; USE "it's".work""")
    rows(con, "CALL ado_build('memory.edges')")
    assert rows(con, "SELECT database_name FROM duckdb_schemas() WHERE schema_name = 'ado_oracle'") == [
        ("it's",)
    ]
    asking = engine(con)
    asking.execute("""USE "it's".work""")
    assert one(asking, "ado_distance(1, 3)") == 3.5


def test_new_files_have_the_format_of_duckdb_15_and_admit_plain_connections(tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb"), duckdb.connect(tmp_path / "a.duckdb") as plain:
        assert (
            one(plain, "tags['storage_version'] FROM duckdb_databases() WHERE database_name = 'a'")
            == "v1.5.0+"
        )


def test_a_connection_outlives_another_to_the_same_file(tmp_path):
    path = stored(tmp_path / "a.duckdb")
    first, second = ado_duck.connect(path), ado_duck.connect(path)
    assert one(first, "ado_distance(1, 2)") == 5
    first.close()
    assert one(second, "ado_distance(1, 2)") == 5
    del first, second
    gc.collect()
    subprocess.run(
        [sys.executable, "-c", "import duckdb, sys; duckdb.connect(sys.argv[1])", path], check=True
    )


def test_a_connection_needs_no_variable(tmp_path):
    path = stored(tmp_path / "a.duckdb")
    assert ado_duck.connect(path).sql("SELECT ado_distance(1, 2)").fetchall() == [(5,)]
    assert ado_duck.connect(path).execute("SELECT ado_distance(1, 2)").fetchall() == [(5,)]


def test_rows_in_another_order_are_no_damage(tmp_path):
    with ado_duck.connect(stored(tmp_path / "a.duckdb")) as con:
        for table in "bunches", "vertices":
            con.execute(
                f"CREATE OR REPLACE TABLE ado_oracle.{table} AS FROM ado_oracle.{table} ORDER BY number DESC"
            )
        assert one(con, "ado_distance(1, 2)") == 5


def test_python_takes_ids_in_any_container(con):
    import pandas as pd
    import pyarrow as pa

    oracle = ado_duck.build(con, "edges")
    assert (oracle.name, oracle.method, oracle.stretch) == ("ado", "pruned", 1)
    assert [oracle.distance(np.int8(1), other) for other in (3, "3", 3.0, pa.scalar(3))] == [3.5] * 4
    assert all(np.isnan(oracle.distance(1, other)) for other in (None, 404, 2.5, "x", 2**70))
    for ids in (
        [3, None, 9], (3, "x", 9), np.array([3, np.nan, 9]), np.array(["3", "", "9"]), np.array([3, 0, 9], np.uint64),
        pd.Series([3, None, 9], dtype="Int32"), pd.Series([3, None, 9], dtype="category"),
        pa.chunked_array([[3], [None, 9]]), pa.array([0, 3, None, 9])[1:],
    ):  # fmt: skip
        np.testing.assert_array_equal(oracle.distance(1, ids), [3.5, np.nan, np.inf])
    assert oracle.distance(np.array([[1], [2]]), [1, 2]).tolist() == [[0, 1.5], [1.5, 0]]
    assert oracle.distance([[1, 2], [3, 9]], 3).tolist() == [[3.5, 2], [0, np.inf]]
    assert oracle.distance([], []).shape == (0,)
    with pytest.raises(AdoError, match="equally many"):
        oracle.distance([1, 2], [1, 2, 3])
    with pytest.raises(AdoError, match="no oracle 'roads'"):
        ado_duck.load(con, "roads")
