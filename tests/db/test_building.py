"""Where edges may come from, the options, and what is refused."""

import itertools

import duckdb
import pandas as pd
import pyarrow as pa
import pytest

import ado_duck
from ado_duck import AdoError
from ado_duck.methods import METHODS
from tests.support.databases import all_pairs, one, rows, snapshot
from tests.support.graphs import sample

pytestmark = pytest.mark.sql


@pytest.mark.quick
def test_the_call_returns_the_oracles_row(con):
    result = con.execute("CALL ado_build('edges', name := 'Roads', stretch := 3, seed := 5)")
    row = dict(zip([column[0] for column in result.description], result.fetchall()[0], strict=True))
    expected = {
        "name": "roads", "method": "pruned", "stretch": 3, "k": 2, "directed": False, "vertices": 5, "edges": 3,
        "source_column": "source", "target_column": "target", "weight_column": "weight", "seed": 5, "format_version": 4,
    }  # fmt: skip
    assert expected.items() <= row.items()
    assert row["entries"] == one(con, "sum(len(hubs)) FROM roads_oracle.bunches")
    assert (
        rows(con, "FROM ado_oracles()") == rows(con.cursor(), "FROM ado_oracles()") == [tuple(row.values())]
    )
    assert ado_duck.load(con, "roads").info == row


@pytest.mark.parametrize(
    ("setup", "name"),
    [
        ("CREATE VIEW v AS FROM edges", "v"),
        ("CREATE TEMP TABLE t AS FROM edges", "t"),
        ("CREATE SCHEMA other; CREATE TABLE other.t AS FROM edges", "other.t"),
        ("ATTACH ':memory:' AS far; CREATE TABLE far.t AS FROM edges", "far.main.t"),
        ('CREATE TABLE "my edges" AS FROM edges', "my edges"),
        ('CREATE TABLE "my edges" AS FROM edges', '"my edges"'),
        ('CREATE TABLE "select" AS FROM edges', "select"),
        ('CREATE TABLE "a.b" AS FROM edges', 'main."a.b"'),
        ('CREATE SCHEMA "s s"; CREATE TABLE "s s"."x""y" AS FROM edges', '"s s"."x""y"'),
        ('CREATE TABLE "x""y" AS FROM edges', 'x"y'),
        ('CREATE TABLE "it\'s; DROP TABLE edges; -- ${x}" AS FROM edges', "it's; DROP TABLE edges; -- ${x}"),
        ("SELECT 1", "EDGES"),
    ],
)
def test_edges_by_name(con, setup, name):
    rows(con, setup)
    rows(con, "CALL ado_build(?)", [name])
    assert one(con, "ado_distance(1, 3)") == one(con.cursor(), "ado_distance(1, 3)") == 3.5
    assert ado_duck.build(con, name, name="again").distance(1, 3) == 3.5


def test_edges_in_a_cte_or_a_registered_data_frame(con, engine):
    con.register("frame", pd.DataFrame({"src": pd.Categorical(["a", "b"]), "dst": ["b", "c"], "km": [1, 2]}))
    rows(con, "CALL ado_build('frame')")
    rows(con, "WITH edges AS (SELECT 1 AS u, 3 AS v, 9 AS cost) FROM ado_build('edges', name := 'cte')")
    assert rows(engine(con), "SELECT ado_distance('a', 'c'), cte_distance(1, 3)") == [(3, 9)]


def test_edges_as_python_objects(con):
    table = pa.table({"u": [1, 2], "v": [2, 3], "length": [1.5, 2]})
    elsewhere = duckdb.connect()
    for edges in table, table.to_pandas(), table.to_reader(), con.table("edges"), elsewhere.from_arrow(table):
        assert ado_duck.build(con, edges, overwrite=True).distance(1, 3) == 3.5
    with pytest.raises(AdoError, match="Cannot read a set as a table"):
        ado_duck.build(con, {1, 2}, overwrite=True)


@pytest.mark.parametrize("file", ["it's edges.csv", "edges.parquet"])
def test_edges_in_a_file(con, tmp_path, file):
    path = tmp_path / file
    con.execute(f"COPY edges TO '{str(path).replace(chr(39), chr(39) * 2)}'")
    rows(con, "CALL ado_build(?)", [str(path)])
    assert one(con, "ado_distance(1, 3)") == ado_duck.build(con, path, name="again").distance(1, 3) == 3.5
    con.execute("SET enable_external_access = false")
    with pytest.raises(duckdb.Error, match="enable_external_access"):
        rows(con, "CALL ado_build(?, overwrite := true)", [str(path)])


def test_a_glob_of_files(con, tmp_path):
    for part in 1, 2:
        con.execute(f"COPY (FROM edges WHERE source = {part}) TO '{tmp_path}/{part}.parquet'")
    rows(con, f"CALL ado_build('{tmp_path}/*.parquet')")
    assert one(con, "ado_distance(1, 3)") == 3.5


def test_odd_column_names_and_bystanders(con, engine):
    con.execute("""
        CREATE VIEW wide AS SELECT [1] AS list, {'a': now()} AS nested, source AS "order", target AS "a ""b""; --",
            weight AS "it's", INTERVAL 1 DAY AS wait, '01'::BIT AS bits, 1::BIGNUM AS big, 'x'::BLOB AS blob,
            'POINT(1 2)'::GEOMETRY AS geom, MAP {1: 2} AS map, union_value(n := 1) AS either, NULL AS nothing,
            1::VARIANT AS anything
        FROM edges""")
    rows(con, "CALL ado_build('wide', source := 'ORDER', target := ?, weight := ?)", ['a "b"; --', "it's"])
    assert one(engine(con), "ado_distance(1, 3)") == 3.5


@pytest.mark.parametrize(
    ("columns", "found"),
    [
        ("a, b", ("a", "b", None)),
        ("a, b, toll", ("a", "b", "toll")),
        ("Weight, DST, Src", ("Src", "DST", "Weight")),
        ('id, "from", "to", cost, lanes', ("from", "to", "cost")),
        ("node_1, node_2", ("node_1", "node_2", None)),
        ("FromNodeId, ToNodeId", ("FromNodeId", "ToNodeId", None)),
        ("edge_id, u, v, km", ("u", "v", "km")),
        ("source, target, cost, length", "cost, length"),
        ("source, target, km, toll", "km, toll"),
        ("source, target, edge_id", ("source", "target", None)),
        ("source, target, createdAt", ("source", "target", None)),
        ("id, a, b", "id, a, b"),
        ("a, b, c, d", "a, b, c, d"),
        ("source, target, u, v", "source/target, u/v"),
        ("a", "among: a"),
    ],
)
def test_columns_are_found_and_never_guessed(con, columns, found):
    values = ", ".join(str(i + 1) for i in range(columns.count(",") + 1))
    con.execute(f"CREATE TABLE t AS FROM (VALUES ({values})) _({columns})")
    call = "SELECT source_column, target_column, weight_column FROM ado_build('t')"
    if isinstance(found, tuple):
        assert rows(con, call) == [found]
    else:
        with pytest.raises(duckdb.Error, match=found):
            rows(con, call)


@pytest.mark.parametrize(
    ("ends", "id_type"),
    [
        ("1::TINYINT, 2::UINTEGER", "BIGINT"),
        ("1::BIGINT, 2::UBIGINT", "HUGEINT"),
        ("1::DOUBLE, 2", "BIGINT"),
        ("1.0, '2'", "VARCHAR"),
    ],
)
def test_the_ends_may_differ_in_type(con, engine, ends, id_type):
    con.execute(f"CREATE TABLE t AS FROM (SELECT {ends}) _(u, v)")
    assert rows(con, "SELECT id_type FROM ado_build('t')") == [(id_type,)]
    assert one(engine(con), "ado_distance(1, 2)") == 1


@pytest.mark.parametrize(
    "weight", ["0.1::DOUBLE", "0.1::FLOAT", "0.125", "16777217", "9007199254740991", "'2.5'", "1e-300"]
)
def test_no_weight_is_rounded(con, engine, weight):
    con.execute(
        f"CREATE TABLE t AS SELECT 1 AS u, 2 AS v, {weight} AS weight; CALL ado_build('t')"
    ).fetchall()
    assert one(engine(con), "ado_distance(1, 2)") == one(con, f"{weight}::DOUBLE")


def test_one_fraction_among_a_data_frames_objects_is_not_rounded(con):
    weights = pd.Series([1] * 6000, dtype=object)
    weights[3001] = 0.4
    frame = pd.DataFrame({"u": range(6000), "v": range(1, 6001), "w": weights})
    assert ado_duck.build(con, frame, stretch=1).distance(3001, 3002) == 0.4
    assert one(con, "current_setting('pandas_analyze_sample')") == 1000


def test_unweighted_counts_hops_and_ignores_bad_weights(con):
    con.execute("UPDATE edges SET weight = -1; CALL ado_build('edges', weighted := false)").fetchall()
    assert one(con, "ado_distance(1, 3)") == 2


@pytest.mark.parametrize(
    ("method", "id_type"),
    [*((method, "INTEGER") for method in METHODS), *zip(METHODS, itertools.cycle(["VARCHAR", "HUGEINT"]))],
)
def test_an_empty_edge_table(con, method, id_type):
    con.execute(f"CREATE TABLE t (u {id_type}, v {id_type}); CREATE TABLE towns AS FROM (VALUES (1), (2))")
    assert rows(con, f"SELECT vertices, edges, entries FROM ado_build('t', method := '{method}')") == [
        (0, 0, 0)
    ]
    rows(con, f"CALL ado_build('t', name := 'apart', method := '{method}', vertices := 'towns')")
    for connection in con, con.cursor():
        answers = rows(connection, "SELECT ado_distance(1, 1), apart_distance(1, 1), apart_distance(1, 2)")
        assert answers == [(None, 0, float("inf"))]


@pytest.mark.parametrize(("options", "stretch"), [("stretch := 2.9", 1), ("stretch := 4", 3), ("k := 3", 5)])
def test_the_most_compact_setting_that_keeps_the_promise(con, options, stretch):
    assert rows(con, f"SELECT stretch FROM ado_build('edges', {options})") == [(stretch,)]


def test_the_seed_decides_the_answers(con):
    con.register("g", sample("grid", "ties", 80).table())
    for name, seed in ("a", 1), ("b", 1), ("c", 2):
        rows(con, f"CALL ado_build('g', name := '{name}', method := 'thorup_zwick', seed := {seed})")
    a, b, c = (all_pairs(con, 80, name).tolist() for name in "abc")
    assert a == b != c


@pytest.mark.parametrize(
    ("setup", "arguments", "message"),
    [
        ("", "'edges', strech := 3", "stretch"),
        ("", "'edges', method := 'prunned'", "Did you mean 'pruned'.*thorup_zwick"),
        ("", "'edges', stretch := 0.5", "from 1 up"),
        ("", "'edges', stretch := 'big'", "from 1 up"),
        ("", "'edges', stretch := 'nan'::DOUBLE", "from 1 up"),
        ("", "'edges', k := 1.5", "whole number"),
        ("", "'edges', k := 0", "whole number from 1"),
        ("", "'edges', k := 2, stretch := 3", "Give one"),
        ("", "'edges', seed := -1", "whole number from 0"),
        ("", "'edges', weighted := 'no'", "true or false"),
        ("", "'edges', weighted := false, weight := 'weight'", "Give one"),
        ("", "'edges', weight := 'km'", "source, target, weight"),
        ("", "'edges', source := 'source', target := 'source'", "two different"),
        ("", "'edges', vertices := 'edges'", "one column"),
        ("", "'missing'", "missing"),
        ("", "'missing.gr'", "missing"),
        ("", "NULL", "not NULL"),
        ("CREATE TABLE t AS SELECT NULL::INT AS id", "'edges', vertices := 't'", "1 NULL ids"),
        ("INSERT INTO edges VALUES (4, 5, -2), (5, 6, -3)", "'edges'", "2 edges have a negative.*4 to 5.*-2"),
        ("INSERT INTO edges VALUES (4, 4, NULL)", "'edges'", "1 edge has a NULL weight.*4 to 4"),
        ("INSERT INTO edges VALUES (4, 5, 'nan')", "'edges'", "NaN weight"),
        ("INSERT INTO edges VALUES (4, 5, '-inf')", "'edges'", "negative weight"),
        ("INSERT INTO edges VALUES (4, NULL, 1)", "'edges'", "NULL endpoint.*4 to NULL"),
        ("UPDATE edges SET weight = 1e308", "'edges'", "overflow"),
        ("CREATE TABLE t AS SELECT 1.5 AS u, 2 AS v", "'t'", "not whole numbers, such as 1.5"),
        ("CREATE TABLE t AS SELECT today() AS u, today() AS v", "'t'", "type DATE"),
        ("CREATE TABLE t AS SELECT 1 AS u, 2 AS v, 'far' AS weight", "'t'", "not numbers, such as 'far'"),
        ("CREATE TABLE t AS SELECT 1 AS u, 2 AS v, true AS weight", "'t'", "type BOOLEAN"),
    ],
)
def test_a_refused_build_says_why_and_changes_nothing(con, setup, arguments, message):
    rows(con, f"CALL ado_build('edges'); {setup}")
    before = snapshot(con)
    with pytest.raises(duckdb.Error, match=message):
        rows(con, f"CALL ado_build({arguments}, overwrite := true)")
    assert snapshot(con) == before
    assert one(con, "ado_distance(1, 3)") == 3.5


@pytest.mark.parametrize("name", ["ado", "new"])
def test_a_failure_while_writing_changes_nothing(con, monkeypatch, name):
    rows(con, "CALL ado_build('edges'); UPDATE edges SET weight = 10")
    before = snapshot(con)
    monkeypatch.setattr(
        "ado_duck.db.storage.writing.write_info",
        lambda *_: con.cursor().execute("SELECT error('disk full')").fetchall(),
    )
    with pytest.raises(duckdb.Error, match="disk full"):
        ado_duck.build(con, "edges", name=name, overwrite=True)
    with pytest.raises(duckdb.Error, match="disk full"):
        rows(con, f"CALL ado_build('edges', name := '{name}', overwrite := true)")
    assert snapshot(con) == before
    assert one(con, "ado_distance(1, 3)") == one(con.cursor(), "ado_distance(1, 3)") == 3.5


def test_python_lists_the_valid_options(con):
    with pytest.raises(AdoError, match=r"Did you mean 'stretch'.*overwrite"):
        ado_duck.build(con, "edges", strech=3)
    with pytest.raises(AdoError, match="'missing' is no file, and no table"):
        ado_duck.build(con, "missing")


def test_a_scan_that_fails_leaves_no_rows_for_the_next_build(con):
    con.execute("""
        CREATE TABLE t AS SELECT range AS u, (range + 1)::VARCHAR AS v FROM range(5000);
        UPDATE t SET v = 'bad' WHERE u = 4999;
        CREATE VIEW typed AS SELECT u, v::BIGINT AS v FROM t;
        PREPARE again AS SELECT edges FROM ado_build('typed')""")
    with pytest.raises(duckdb.ConversionException):
        rows(con, "EXECUTE again")
    con.execute("DELETE FROM t WHERE u >= 3")
    assert rows(con, "EXECUTE again") == [(3,)]
