"""A map's tables in the user's database: building, changing, replacing and dropping."""

import math
import string
import warnings

import duckdb
import pytest

import ado_duck
from ado_duck import AdoError, AdoWarning
from ado_duck.core import sql
from ado_duck.core.execution import memory, spilling
from ado_duck.db.storage import writing
from tests.support import osm_files
from tests.support.databases import one, rows, shell, snapshot
from tests.support.settings import SETTINGS, configured

pytestmark = pytest.mark.sql
WAYS = [([1, 2], "highway=residential|name=High Street"), ([2, 3], "highway=residential|maxspeed=45")]


@pytest.fixture
def town(tmp_path):
    return osm_files.write(tmp_path, WAYS)


def about(seconds):
    return pytest.approx(seconds, abs=0.01)


def tables(con):
    return {
        name for (name,) in rows(con, "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'main'")
    }


@pytest.mark.quick
def test_build_update_refresh_and_export(town, tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb") as con, warnings.catch_warnings(action="error"):
        info = con.sql(f"CALL ado_build('{town}')").df().iloc[0]
        assert (info.input, info.weight_column, info.directed, info.method) == (
            "ado_streets",
            "seconds",
            True,
            "cut",
        )
        assert one(con, "ado_distance(1, 3)") == about(24.4)
        assert one(con, "up_to_date FROM ado_verify()")
        assert one(con, f"up_to_date FROM ado_verify(edges := '{town}')")
        con.execute("UPDATE ado_streets SET kmh = 10 WHERE name = 'High Street'")
        con.execute("UPDATE ado_streets SET closed = true WHERE source = 3")
        assert not one(con, "up_to_date FROM ado_verify()")
        assert rows(con, "SELECT removed, changed FROM ado_refresh()") == [(1, 2)]
        assert rows(con, "SELECT ado_distance(1, 3), ado_distance(3, 1)") == [(about(46), math.inf)]
        ado_duck.export(con, tmp_path / "out")
        ado_duck.build(con, "ado_streets", name="short", weight="metres", directed=True)
    found = shell(
        tmp_path / "a.duckdb", "SELECT credit, (SELECT max(seconds) FROM ado_streets) FROM ado_oracles()"
    )
    assert found == [(info.credit, "inf")] * 2
    assert (
        "OpenStreetMap contributors" in ado_duck.import_(ado_duck.connect(), tmp_path / "out").info["credit"]
    )


def test_tables_that_were_moved_to_disk_give_the_same_answers(town, monkeypatch):
    def answers():
        con, found = ado_duck.connect(), []
        oracle = ado_duck.build(con, town)
        for change in "kmh = 7", "closed = edge = 4", "closed = false":
            con.execute(f"UPDATE ado_streets SET {change}")
            ado_duck.refresh(con)
            memory.release_memory()
            found += rows(con, "FROM ado_route(1, 3)") + rows(con, "FROM ado_route(3, 1)")
            found += rows(con, "SELECT ado_travel(0.0001, 0, 0.001, 0)")
        assert rows(con, "SELECT intact, up_to_date FROM ado_verify()") == [(True, True)]
        return found, spilling._is_mapped(oracle._loaded.links.tables["lines"]["lons"])

    expected, is_on_disk = answers()
    assert not is_on_disk
    monkeypatch.setattr(spilling, "_SHARE", 0)
    monkeypatch.setattr(spilling, "_LEAST_BYTES", 1)
    assert answers() == (expected, True)
    monkeypatch.setattr(spilling.tempfile, "TemporaryFile", lambda **_: open("/dev/full", "r+b"))  # noqa: SIM115
    assert answers() == (expected, False)


def test_seconds_stay_on_their_grid_after_an_edit(con, town, monkeypatch):
    monkeypatch.setattr(writing, "_ROWS_AT_ONCE", 3)
    ado_duck.build(con, town)
    con.execute("UPDATE ado_streets SET kmh = 7, delay = 0.1, metres = 100 * (edge % 2), closed = edge = 4")
    found = rows(con, "SELECT 1024 * seconds FROM ado_streets ORDER BY edge")
    assert found == [(52765,), (102,), (52765,), (math.inf,)]


def test_tables_with_the_unrounded_seconds_of_earlier_releases_keep_working(con, town, monkeypatch):
    with monkeypatch.context() as earlier:
        formula = "CASE WHEN closed THEN 'Infinity'::DOUBLE ELSE delay + metres * 3.6::DOUBLE / kmh END"
        earlier.setitem(sql._sections("osm"), "seconds", string.Template(formula))
        ado_duck.build(con, town)
    assert one(con, f"up_to_date FROM ado_verify(edges := '{town}')")
    con.execute("UPDATE ado_streets SET kmh = 7, metres = 100")
    con.execute("CALL ado_refresh()")
    assert one(con, "ado_distance(1, 2)") == pytest.approx(360 / 7, rel=1e-12)
    with pytest.warns(AdoWarning, match="kept as"):
        con.execute(f"CALL ado_refresh(edges := '{town}')")
    assert one(con, "1024 * ado_distance(1, 2) % 1") == 0
    assert one(con, "up_to_date FROM ado_verify()")


def test_a_newer_file_is_read_by_the_same_profile_and_changes_are_kept(con, town, tmp_path):
    con.execute(
        "CREATE TABLE slow AS FROM (VALUES ('extends', 'car', NULL), ('setting', 'top_speed', 10)) _(rule, tag, value)"
    )
    con.execute("CREATE SCHEMA work; USE work")
    con.execute(f"CALL ado_build('{town}', name := 'City', profile := 'main.slow')")
    newer = osm_files.write(tmp_path, [*WAYS, ([3, 4], "highway=primary")], name="newer.xml")
    assert ado_duck.load(con, "city").reweighted(newer).distance(1, 4) == about(108)
    con.execute("USE main; UPDATE work.city_streets SET name = 'Mine'")
    with pytest.warns(AdoWarning, match="kept as city_streets_edited_1 and city_junctions_edited_1"):
        assert one(con, f"added FROM ado_refresh('city', edges := '{newer}')") == 2
    assert one(con, "city_distance(1, 4)") == about(108)
    assert one(con, "list(DISTINCT name) FROM work.city_streets_edited_1") == ["Mine"]
    assert one(con, "input FROM ado_oracles()") == "work.city_streets"
    assert one(con, "up_to_date FROM ado_verify('city')")
    ado_duck.build(con, "edges")
    with pytest.raises(AdoError, match="not built from a map"):
        ado_duck.refresh(con, edges=newer)


def test_overwrite_and_drop_take_only_unchanged_tables(con, town):
    ado_duck.build(con, town)
    with warnings.catch_warnings(action="error"):
        assert ado_duck.build(con, town, profile="foot", overwrite=True).distance(1, 3) == about(144)
        con.execute("CALL ado_drop('ado')")
    assert tables(con) == {"edges"}
    ado_duck.build(con, town)
    con.execute("DELETE FROM ado_streets WHERE way = 1")
    with pytest.warns(AdoWarning, match="changes of yours"):
        con.execute("CALL ado_drop('ado')")
    with pytest.warns(AdoWarning, match="kept as"):
        ado_duck.build(con, town)
    assert one(con, "count(*) FROM ado_streets_edited_1") == 2
    ado_duck.build(con, "ado_streets", name="other", weight="metres", directed=True)
    con.execute("CALL ado_drop('ado')")
    assert "ado_streets" in tables(con)


def test_a_failure_leaves_everything_as_it_was(con, town, tmp_path, monkeypatch):
    ado_duck.build(con, town)
    con.execute("CREATE VIEW Mine_Junctions AS SELECT 1")
    (tmp_path / "cut.osm").write_text(osm_files.xml(WAYS)[:-20])
    before = snapshot(con)
    for edges, options, message in [
        (tmp_path / "cut.osm", {}, "cut off"),
        ("absent.osm.pbf", {}, "No such file"),
        (town, {"name": "mine"}, "needs the table mine_junctions"),
        (town, {"weight": "metres"}, "no use for weight"),
        (town, {"stretch": 3}, "directed oracle is exact"),
        ("edges", {"profile": "car"}, "profile is for an OpenStreetMap file"),
    ]:
        with pytest.raises(AdoError, match=message):
            ado_duck.build(con, edges, overwrite=True, **options)
    with pytest.raises(duckdb.Error, match=r"absent\.osm\.pbf: No such file"):
        rows(con, "CALL ado_build('absent.osm.pbf', overwrite := true)")
    monkeypatch.setattr(writing, "write_info", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        ado_duck.build(con, town, profile="foot", overwrite=True)
    assert snapshot(con) == before
    assert one(con, "up_to_date FROM ado_verify()")


def test_a_connection_that_may_not_read_files_reads_no_map(con, town):
    ado_duck.build(con, town)
    con.execute("SET enable_external_access = false")
    for call in f"ado_build('{town}', name := 'b')", f"ado_refresh(edges := '{town}')":
        with pytest.raises(duckdb.Error, match="may not use"):
            con.execute(f"CALL {call}")
    assert one(con, f"up_to_date FROM ado_verify(edges := '{town}')") is None


@pytest.mark.parametrize("settings", ["reversed", "foreign"])
def test_settings_change_nothing(town, settings):
    con = ado_duck.connect()
    con.execute("CREATE SCHEMA elsewhere")
    configured(con, SETTINGS[settings])
    with warnings.catch_warnings(action="error"):
        con.execute(f"CALL ado_build('{town}')")
        ado_duck.build(con, town, overwrite=True)
    con.execute("UPDATE ado_streets SET kmh = 10")
    con.execute("CALL ado_refresh()")
    assert one(con, "ado_distance(1, 3)") == about(72)


def test_an_imported_oracle_gets_its_tables_back_from_the_file(con, town, tmp_path):
    ado_duck.build(con, town)
    ado_duck.export(con, tmp_path / "out")
    with ado_duck.connect() as other, warnings.catch_warnings(action="error"):
        ado_duck.import_(other, tmp_path / "out")
        with pytest.raises(duckdb.Error, match="Give the OpenStreetMap file"):
            rows(other, "CALL ado_refresh()")
        ado_duck.refresh(other, edges=town)
        assert tables(other) == {"ado_streets", "ado_junctions"}
