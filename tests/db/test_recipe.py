"""An oracle records which input it read, and how."""

import json
import warnings

import pyarrow as pa
import pytest

import ado_duck
from ado_duck.db.storage import claims
from ado_duck.oracles.recipe import recipe_of
from tests.support.databases import one, rows
from tests.support.old_formats import old_database

pytestmark = pytest.mark.sql


def verdict(con):
    return rows(con, "SELECT up_to_date, detail FROM ado_verify(name := 'ado')")[0]


def test_a_name_is_recorded_as_duckdb_resolved_it(con):
    con.execute("""ATTACH ':memory:' AS Other; CREATE SCHEMA "a.""b"; CREATE SCHEMA other.s""")
    tables = {
        '"main"."edges"': 3,
        '"a.""b"."Edges"': 4,
        '"Other"."main"."edges"': 5,
        '"Other"."s"."edges"': 6,
    }
    for table, count in list(tables.items())[1:]:
        con.execute(f"CREATE VIEW {table} AS SELECT u, u + 1 AS v FROM range({count}) _(u)")
    tables['"temp"."main"."edges"'] = 1
    for setup, name in [
        ('USE "a.""b"', "EDGES"),
        ("SELECT 1", "main.edges"),
        ("SELECT 1", "other.edges"),
        ("CREATE SCHEMA empty; SET search_path = 'memory.empty,other.s'", "edges"),
        ("CREATE TEMP TABLE edges AS SELECT 1 u, 2 v", "edges"),
    ]:
        con.execute(setup)
        [(count,)] = rows(con, "SELECT edges FROM ado_build(?, overwrite := true)", [name])
        recorded = one(con, "qualified_input FROM ado_oracle.info")
        assert tables[recorded] == count
        assert verdict(con)[0] is (None if "temp" in recorded else True)
        ado_duck.build(con, name, overwrite=True)
        assert one(con, "qualified_input FROM ado_oracle.info") == recorded


@pytest.mark.parametrize("cte", ["edges AS", 'x AS (SELECT 1), /* it\'s */ "Edges"(u, v, w) AS MATERIALIZED'])
def test_a_cte_is_not_the_table_that_it_hides(con, cte):
    con.sql(f"WITH {cte} (FROM main.edges LIMIT 1) FROM ado_build('edges')").fetchall()
    assert verdict(con)[0] is None


def test_the_input_is_found_under_another_database_name(con, tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb") as first:
        first.execute("CREATE TABLE e AS SELECT 1 u, 2 v; CREATE SCHEMA s; CREATE TABLE s.e AS FROM e; USE s")
        assert rows(first, "SELECT input FROM ado_build('e')") == [("e",)]
    con.execute(f"ATTACH '{tmp_path}/a.duckdb' AS b; USE b")
    assert verdict(con)[0] is True
    con.execute("UPDATE s.e SET v = 3")
    assert verdict(con)[0] is False


def test_verify_reads_as_the_build_did(con):
    con.execute("""
        ALTER TABLE edges ADD flow INTEGER DEFAULT -1;
        CREATE TABLE lone AS SELECT 77 AS id; CREATE TABLE few AS SELECT 1 AS id""")
    rows(con, "CALL ado_build('edges', oneway := 'flow', vertices := 'lone', sources := 'few', seed := 4)")
    assert verdict(con)[0] is True
    con.execute("DELETE FROM lone; INSERT INTO few VALUES (2)")
    assert "(vertices removed: 1, sources added or removed: 1)" in verdict(con)[1]
    con.execute("DROP TABLE lone; DROP TABLE few")
    assert verdict(con)[0] is True
    assert verdict(con)[1].endswith("gone: vertices, sources.")
    con.execute("UPDATE ado_oracle.info SET options = '{}'")
    assert "checksum" in verdict(con)[1]


def test_recipes_of_every_format(con, tmp_path):
    ado_duck.build(con, "edges", method="frt", trees=2, vertices=pa.table({"id": [77]}))
    info = claims.read_info(con, "memory", "ado")
    assert json.loads(info["options"])["vertices"] is True
    edges, options, unknown = recipe_of(info, "x")
    assert (edges, options.trees, options.weight, unknown) == (
        '"x"."main"."edges"',
        2,
        "weight",
        ["vertices"],
    )
    for version in 1, 2:
        with ado_duck.connect(old_database(version, tmp_path)) as old:
            edges, options, unknown = recipe_of(claims.read_info(old, "old", "fewest"), "old")
            assert (edges, options.method, options.restriction) == ("edges", "thorup_zwick", "nearest")
            assert set(unknown) == {"matrix", "sources", "vertices", "deterministic", "sampling"}
            old.execute("CREATE SCHEMA s; CREATE TABLE s.edges AS FROM edges")
            assert "which of main.edges, s.edges" in one(old, "detail FROM ado_verify('exact')")


def test_a_build_says_that_a_spanner_loosens_its_promise(con):
    for asked in "stretch := 1", "k := 1", "method := 'cut'", "method := 'search'":
        with pytest.warns(ado_duck.AdoWarning, match="up to 3 times the true distance"):
            rows(con, f"CALL ado_build('edges', {asked}, spanner := 3, overwrite := true)")
    with warnings.catch_warnings(action="error", category=ado_duck.AdoWarning):
        ado_duck.build(con, "edges", stretch=1, spanner=2, directed=False, overwrite=True)
        ado_duck.build(con, "edges", spanner=3, directed=False, overwrite=True)
