"""Export and import, and the exported lookup on DuckDB. test_postgres.py and tests/spark have the other engines."""

import shutil
import subprocess
import sys

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import ado_duck
from ado_duck import AdoError
from ado_duck.db.operations import exchange
from ado_duck.exports.folder import staged
from ado_duck.methods import METHODS
from ado_duck.oracles.info import FORMAT_VERSION
from tests.support.command_line import run
from tests.support.databases import one, rows, snapshot
from tests.support.exported import CASES, SEARCHED, exported
from tests.support.old_formats import assert_whole, old_database

pytestmark = pytest.mark.sql
ASK = "SELECT id, ado_distance(source, target) FROM pairs ORDER BY id"


@pytest.mark.parametrize("case", CASES | SEARCHED)
def test_every_shape_comes_back_and_answers_from_parquet(case, tmp_path):
    con, folder, _, answers = exported(case, tmp_path / "it's [a] *; -- k=1", "duckdb")
    lookup = (folder / "lookup.duckdb.sql").read_text()
    assert sorted((row[0], row[-1]) for row in rows(con, lookup)) == answers

    before = ado_duck.load(con).info
    tables = [
        table
        for (table,) in rows(con, "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'ado_oracle'")
    ]
    assert ado_duck.import_(con, folder, "copy").info == before | {"name": "copy"}
    assert rows(con, "SELECT intact, up_to_date FROM ado_verify('copy')") == [(True, True)]
    assert (
        rows(con, ASK.replace("ado_", "copy_")) == rows(con.cursor(), ASK.replace("ado_", "copy_")) == answers
    )
    for table in set(tables) - {"info", "checksums"} - ({"bunches"} if "pivots" in tables else set()):
        assert rows(con, f"FROM copy_oracle.{table}") == rows(con, f"FROM ado_oracle.{table}")
    if case == "pivots":
        assert rows(con, "FROM copy_oracle.cover ORDER BY ALL") == rows(
            con, "FROM ado_oracle.cover ORDER BY ALL"
        )


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_graph(con, method, tmp_path):
    ado_duck.build(con, con.sql("FROM edges LIMIT 0"), method=method)
    ado_duck.export(con, tmp_path)
    assert ado_duck.import_(con, tmp_path, overwrite=True).info["vertices"] == 0


def test_export_and_import_upgrade_the_first_format(tmp_path):
    with ado_duck.connect(old_database(1, tmp_path)) as con:
        for (name,) in rows(con, "SELECT name FROM ado_oracles()"):
            ado_duck.export(con, tmp_path / name, name)
            assert (
                ado_duck.import_(con, tmp_path / name, overwrite=True).info["format_version"]
                == FORMAT_VERSION
            )
        assert_whole(con)
        assert one(con.cursor(), "exact_path(3, 47)[-1]") == 47


def test_an_earlier_export_is_stored_in_the_current_format(tmp_path, monkeypatch):
    monkeypatch.setattr("ado_duck.exports.tables.FORMAT_VERSION", 2)
    with ado_duck.connect(old_database(2, tmp_path)) as con:
        ado_duck.export(con, tmp_path / "out", "exact")
        assert ado_duck.import_(con, tmp_path / "out", "copy").info["format_version"] == FORMAT_VERSION
        assert one(con, "intact AND detail NOT LIKE '%ado_upgrade%' FROM ado_verify('copy')")


def test_the_commands(tmp_path):
    (tmp_path / "edges.csv").write_text("u,v,km\na,b,1.5\nb,c,2\n")
    old, new, folder = tmp_path / "old.duckdb", tmp_path / "new.duckdb", tmp_path / "deep/er"
    run("build", old, tmp_path / "edges.csv", "--name", "roads")
    assert "no oracle 'ado'" in run("export", old, folder, code=1).stderr
    assert "not a whole export" in run("import", new, folder, code=1).stderr
    assert not folder.exists()
    assert not new.exists()
    run("export", old, folder, "--name", "roads", "--dialect", "spark", "--dialect", "postgres")
    assert {path.name for path in folder.glob("*.sql")} == {
        "lookup.spark.sql",
        "lookup.postgres.sql",
        "load.postgres.sql",
    }
    run("import", new, folder)
    assert "already exists" in run("import", new, folder, code=1).stderr
    run("import", folder, new, "--name", "ado")
    assert (
        run("query", new, "a", "c").stdout == run("query", new, "a", "c", "--name", "roads").stdout == "3.5\n"
    )


def test_nothing_is_replaced_unasked(con, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    ado_duck.build(con, "edges")
    mine = {"notes.txt", "sources", "lookup.trino.sql"}
    for name in mine:
        (tmp_path / name).write_text("mine")
    ado_duck.export(con, tmp_path, dialect="spark")
    ado_duck.build(con, "edges", method="frt", overwrite=True)
    with pytest.raises(AdoError, match="already holds an export"):
        ado_duck.export(con, tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(exchange, "write_table", full_disk)
        with pytest.raises(AdoError, match="No space left"):
            ado_duck.export(con, tmp_path, overwrite=True)
    assert ado_duck.import_(con, tmp_path, "first").method == "pruned"
    ado_duck.export(con, tmp_path, overwrite=True)
    assert ado_duck.import_(con, tmp_path, "second").method == "frt"
    tables = {
        "info",
        "checksums",
        "vertices",
        "edges",
        "shortcuts",
        "nodes",
        "leaves",
        "paths",
        "padded_paths",
    }
    assert {path.name for path in tmp_path.iterdir()} == mine | tables

    (tmp_path / "edges/notes.txt").write_text("mine")
    with pytest.raises(AdoError, match=r"'edges/notes\.txt', which is not part"):
        ado_duck.export(con, tmp_path, overwrite=True)

    (tmp_path / "lake/edges").mkdir(parents=True)
    with pytest.raises(AdoError, match="'edges', which is not part of a whole export"):
        ado_duck.export(con, tmp_path / "lake", overwrite=True)


def test_of_two_exports_at_once_the_first_to_finish_stays(con, tmp_path):
    ado_duck.build(con, "edges")
    slower = staged(tmp_path / "new", overwrite=False)
    (slower.__enter__() / "info").mkdir()
    ado_duck.export(con, tmp_path / "new")
    with pytest.raises(AdoError, match="already holds"):
        slower.__exit__(None, None, None)
    assert ado_duck.import_(con, tmp_path / "new", "copy").distance(1, 3) == 3.5


def test_the_collation_of_the_pairs_merges_no_ids(con, tmp_path):
    ado_duck.build(con, con.sql("FROM (VALUES ('a', 'A', 1), ('A', 'b', 2)) _(u, v, w)"))
    ado_duck.export(con, tmp_path, dialect="duckdb")
    con.execute(
        "CREATE TABLE pairs (source VARCHAR COLLATE NOCASE, target VARCHAR); INSERT INTO pairs VALUES ('a', 'b')"
    )
    assert rows(con, (tmp_path / "lookup.duckdb.sql").read_text()) == [("a", "b", 3)]


def rewritten(change):
    return lambda path: pq.write_table(change(pq.read_table(path)), path)


def with_info(**values):
    return rewritten(lambda rows: pa.Table.from_pylist([rows.to_pylist()[0] | values]))


@pytest.mark.parametrize(
    ("table", "damage", "message"),
    [
        ("bunches", lambda path: path.unlink(), "no Parquet file"),
        ("bunches", lambda path: path.write_bytes(path.read_bytes()[:-20]), "cannot be read"),
        ("bunches", lambda path: shutil.copy(path, path.with_stem("again")), "checksum"),
        ("bunches", rewritten(lambda rows: rows.drop_columns("hubs")), "cannot be read"),
        ("edges", rewritten(lambda rows: rows[1:]), "checksum"),
        ("info", lambda path: path.unlink(), "not a whole export"),
        ("info", with_info(format_version=99), "Upgrade"),
        ("info", with_info(name="x; DROP TABLE edges"), "cannot name an oracle"),
        ("info", with_info(id_type="INTEGER); DROP TABLE edges; --"), "changed"),
        ("info", with_info(paths="../tables"), "changed"),
        ("info", with_info(seed="x"), "changed"),
    ],
)
def test_a_damaged_export_is_refused(con, tmp_path, table, damage, message):
    ado_duck.build(con, "edges")
    ado_duck.export(con, tmp_path)
    damage(*(tmp_path / table).iterdir())
    before = snapshot(con)
    with pytest.raises(AdoError, match=message):
        ado_duck.import_(con, tmp_path, overwrite=True)
    assert snapshot(con) == before


def test_what_cannot_be_exported(con, tmp_path):
    ado_duck.build(con, "edges")
    with pytest.raises(AdoError, match="no dialect 'oracle'"):
        ado_duck.export(con, tmp_path, dialect="oracle")
    with pytest.raises(AdoError, match="true or false"):
        ado_duck.export(con, tmp_path, overwrite="false")
    with pytest.raises(AdoError, match="no schema pg_oracle"):
        ado_duck.export(con, tmp_path, "pg", "postgres")
    with pytest.raises(AdoError, match="must be a local path"):
        ado_duck.export(con, "file:///roads")
    with pytest.raises(AdoError, match="enable_external_access"):
        ado_duck.export(duckdb.connect(config={"enable_external_access": False}), tmp_path)
    con.execute("DELETE FROM ado_oracle.edges")
    with pytest.raises(AdoError, match="damaged"):
        ado_duck.export(con, tmp_path)
    assert not list(tmp_path.iterdir())


def test_spark_without_the_extra_says_what_to_install():
    program = "import sys, ado_duck; sys.modules['pyspark'] = None; ado_duck.spark"
    assert (
        "extra [spark]"
        in subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    )
