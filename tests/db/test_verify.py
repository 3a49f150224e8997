"""Stored tables are input too: damage is an error on the compiled path, and ado_verify finds it."""

import duckdb
import pytest

import ado_duck
from ado_duck import AdoError
from ado_duck.db.operations import verifying
from ado_duck.db.storage import claims, reading
from tests.support.databases import one, rows
from tests.support.graphs import sample

pytestmark = pytest.mark.sql
SHAPES = {
    "hub_labels": {},
    "directed": {"directed": True},
    "search": {"method": "search", "weighted": False},
    "pivot_labels": {"method": "thorup_zwick"},
    "forest": {"method": "ramsey_frt"},
    "matrix": {"method": "baswana_kavitha", "stretch": 2},
    "restricted": {"sources": "few", "restriction": "nearest"},
}


def edits(table, columns):
    """Every kind of damage to one table."""
    yield f"DROP TABLE {table}"
    yield f"DELETE FROM {table}"
    yield f"DELETE FROM {table} WHERE rowid = 0"
    yield f"INSERT INTO {table} FROM {table} LIMIT 1"
    for column, kind in columns:
        changed = {
            "BOOLEAN": [f"NOT {column}"],
            "BIT": ["'0'::BIT"],
            "VARCHAR": [f"{column} || 'x'"],
        }.get(kind, [f"coalesce({column}, 0) + 1", f"-2 - abs({column})", "2000000000"])
        if kind.endswith("[]"):
            changed = [f"list_transform({column}, lambda x: {x})" for x in ("x + 1", "2000000000", "NULL")]
            changed += [f"{column}[2:]"]
        for value in *changed, "NULL":
            yield f"UPDATE {table} SET {column} = {value} WHERE rowid = (SELECT max(rowid) FROM {table})"
        yield f"ALTER TABLE {table} DROP {column}"
        yield f"ALTER TABLE {table} ALTER {column} TYPE DATE USING DATE '2000-01-01'"


@pytest.mark.parametrize("shape", SHAPES)
def test_no_damage_goes_unnoticed(shape):
    con = ado_duck.connect(config={"threads": 1})
    con.from_arrow(sample("grid", "integers", 30).table()).create("edges")
    con.execute("CREATE TABLE few AS SELECT unnest([3, 17, 20]) AS id")
    ado_duck.build(con, "edges", **SHAPES[shape])
    holdings = claims.holdings(con, "memory", "ado")
    assert verifying.verify(con, "ado")["intact"]
    tables = """
        SELECT 'ado_oracle.' || table_name, list([column_name, data_type]) FROM duckdb_columns()
        WHERE schema_name = 'ado_oracle' AND table_name NOT IN ('info', 'cover') GROUP BY ALL"""
    for table, columns in rows(con, tables):
        before = rows(con, f"FROM {table}")
        is_shared = table.split(".")[1] in ("vertices", "edges", "shortcuts", "checksums")
        for edit in edits(table, columns) if before and (shape == "hub_labels" or not is_shared) else ():
            con.begin()
            con.execute(edit)
            if edit.startswith("DROP") or rows(con, f"FROM {table}") != before:
                with pytest.raises(AdoError, match=r"are damaged: .* Build it again"):
                    reading.read_checked(con, "memory", "ado", holdings)
            con.rollback()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("UPDATE ado_oracle.bunches SET distances = list_transform(distances, lambda d: d / 2)", "checksum"),
        ("UPDATE ado_oracle.vertices SET vertex = if(vertex < 3, 3 - vertex, vertex)", "checksum"),
        ("UPDATE ado_oracle.info SET stretch = 3", "checksum"),
        ("UPDATE ado_oracle.info SET shape = 'x'", "damaged"),
        ("UPDATE ado_oracle.info SET id_type = 'x); --'", "info table has been changed"),
        ("UPDATE ado_oracle.info SET format_version = NULL", "info table has been changed"),
        ("UPDATE ado_oracle.info SET format_version = 99", "version 99.*Upgrade"),
        ("UPDATE ado_oracle.info SET build_id = 'x'", "info table (has been changed|is damaged)"),
        ("INSERT INTO ado_oracle.info FROM ado_oracle.info", "2 rows"),
        ("DELETE FROM ado_oracle.info", "0 rows|info table is damaged"),
        ("UPDATE ado_oracle.bunches SET distances = [], hubs = []", "checksum"),
        ("DROP TABLE ado_oracle.bunches", "bunches"),
        ("DROP TABLE ado_oracle.info", "gone"),
        ("DROP TABLE ado_oracle.checksums", "checksums"),
        ("DROP SCHEMA ado_oracle CASCADE", "gone"),
    ],
)
def test_queries_and_verify_name_the_damage(con, tmp_path, damage, message):
    with ado_duck.connect(tmp_path / "a.duckdb") as first:
        ado_duck.build(first, con.table("edges"))
        first.execute(damage)
    del first
    with ado_duck.connect(tmp_path / "a.duckdb") as damaged:
        for query in "ado_distance(1, 3)", "ado_path(1, 3)":
            with pytest.raises(duckdb.Error, match=message):
                one(damaged, query)
        assert rows(
            damaged, "SELECT intact, up_to_date, detail ~ ? FROM ado_verify()", [f".*({message}).*"]
        ) == [(False, None, True)]
        assert ado_duck.build(damaged, con.table("edges"), overwrite=True).distance(1, 3) == 3.5


def test_verify_reads_the_tables_and_not_the_copy_in_memory(con):
    rows(
        con,
        "CALL ado_build('edges'); SELECT ado_distance(1, 2); DELETE FROM ado_oracle.edges WHERE source = 8",
    )
    assert one(con, "intact FROM ado_verify('ado')") is False


@pytest.mark.parametrize(
    "change", ["DROP MACRO ado_path", "CREATE OR REPLACE MACRO ado_distance(u, v) AS 42"]
)
def test_verify_misses_no_macro(con, change):
    rows(con, f"CALL ado_build('edges'); {change}")
    assert "is gone or replaced" in one(con, "detail FROM ado_verify()")


@pytest.mark.parametrize(
    ("change", "up_to_date", "detail"),
    [
        ("SELECT 1", True, "same edges"),
        (
            "CREATE OR REPLACE TABLE edges AS SELECT target AS source, source AS target, weight FROM edges",
            True,
            "",
        ),
        ("INSERT INTO edges VALUES (1, 2, 99)", True, ""),
        ("ALTER TABLE edges ADD cost DOUBLE", True, ""),
        ("UPDATE edges SET weight = nextafter(weight, 9) WHERE source = 1", False, "weights changed: 1"),
        ("UPDATE edges SET weight = 3.5 - weight WHERE source < 3", False, "weights changed: 2"),
        ("DELETE FROM edges WHERE source = 8", False, "edges removed: 1"),
        ("INSERT INTO edges VALUES (3, 4, 1)", False, "vertices added: 1, edges added: 1"),
        ("UPDATE edges SET weight = -1", False, "negative weight"),
        ("ALTER TABLE edges DROP weight", False, "weight"),
        ("DROP TABLE edges", None, "is gone"),
    ],
)
def test_verify_compares_with_the_source(con, change, up_to_date, detail):
    rows(con, f"CALL ado_build('edges'); {change}")
    [found] = rows(con, "FROM ado_verify('ado')")
    assert found[:2] == (True, up_to_date)
    assert detail in found[2]


def test_verify_knows_directions_files_and_stand_ins(con, tmp_path):
    path = tmp_path / "it's.csv"
    path.write_text("u,v,km\na,b,1\n")
    ado_duck.build(con, path, directed=True)
    assert one(con, "up_to_date FROM ado_verify()") is True
    path.write_text("u,v,km\nb,a,1\n")
    assert one(con, "up_to_date FROM ado_verify()") is False
    assert rows(
        con, "WITH e AS (SELECT 'a' u, 'b' v, 1 km) SELECT up_to_date FROM ado_verify(edges := 'e')"
    ) == [(True,)]
    with pytest.raises(duckdb.Error, match="no oracle 'roads'"):
        rows(con, "FROM ado_verify('roads')")
