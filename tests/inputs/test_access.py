"""A connection's limits on files hold for those that Python opens for it."""

import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import ado_duck
from ado_duck import AdoError
from tests.support import osm_files
from tests.support.databases import rows

pytestmark = pytest.mark.sql

FILES = {
    "e.csv": "source,target\n1,2\n",
    "ids.csv": "id\n1\n",
    "g.e": "1 2\n",
    "g.v": "1\n2\n3\n",
    "m": "0,2\n2,0\n",
}
CALLS = [
    "ado_build('{}/e.csv', overwrite := true)",
    "ado_build('{}/m', matrix := true, overwrite := true)",
    "ado_build('edges', vertices := '{}/ids.csv', overwrite := true)",
    "ado_build('edges', sources := '{}/ids.csv', overwrite := true)",
    "ado_sssp('{}/e.csv', 1)",
    "ado_hopset('{}/e.csv')",
    "ado_partition('edges', 1, subset := '{}/ids.csv')",
]
REFUSED = "may not use"


@pytest.fixture(autouse=True)
def folders(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in "open", "shut":
        Path(folder, "inner").mkdir(parents=True)
        for name, text in FILES.items():
            Path(folder, name).write_text(text)


def allow(con, setting, *paths):
    con.execute(f"SET {setting} = {[str(Path(path).absolute()) for path in paths]}")
    con.execute("SET enable_external_access = false")


@pytest.mark.parametrize(
    "setting", ["disabled_filesystems = 'LocalFileSystem'", "enable_external_access = false"]
)
def test_no_file_is_read_or_written(con, monkeypatch, setting):
    ado_duck.build(con, "open/e.csv")
    ado_duck.export(con, "out")
    con.execute(f"SET {setting}")
    for call in CALLS:
        with pytest.raises(duckdb.Error, match=REFUSED):
            rows(con, f"FROM {call.format('open')}")
    [(intact, up_to_date, detail)] = rows(con, "FROM ado_verify('ado')")
    assert (intact, up_to_date, REFUSED in detail) == (True, None, True)
    monkeypatch.chdir("open")
    con.begin()
    for act in (
        lambda: ado_duck.build(con, "m", matrix=True, name="m"),
        lambda: ado_duck.export(con, "new"),
        lambda: ado_duck.import_(con, "../out", "copy"),
    ):
        with pytest.raises(AdoError, match=REFUSED):
            act()
    assert rows(con, "SELECT ado_distance(1, 2)") == [(1,)]  # the transaction lives
    assert not Path("new").exists()


def test_an_allowed_directory_works_and_nothing_leads_out_of_it(con):
    Path("open/link.csv").symlink_to("../shut/e.csv")
    Path("open/door").symlink_to("../shut/inner")
    allow(con, "allowed_directories", "open")
    for call in CALLS:
        assert rows(con, f"FROM {call.format('open')}")
    for path in "shut/e.csv", "open/../shut/e.csv", "open/link.csv", "open/door/../e.csv", "shut/none.csv":
        with pytest.raises(AdoError, match=REFUSED):
            ado_duck.build(con, path, name="other")
    with pytest.raises(AdoError, match=REFUSED):
        ado_duck.export(con, "open/door/out")
    ado_duck.export(con, "open")
    assert ado_duck.import_(con, "open", "copy").distance(1, 3) == 3.5
    [part] = Path("open/edges").iterdir()
    part.symlink_to(part.rename("shut/part.parquet").absolute())
    with pytest.raises(AdoError, match=REFUSED):
        ado_duck.import_(con, "open", "linked")


def test_allowed_paths_cover_only_themselves(con):
    ado_duck.build(con, "edges")
    ado_duck.export(con, "out")
    allow(con, "allowed_paths", "open/g.e", "open/g.v", "shut/g.e", *Path("out").glob("*/*"))
    assert ado_duck.build(con, "open/g.e", name="g").info["vertices"] == 3
    assert ado_duck.import_(con, "out", "copy").distance(1, 3) == 3.5
    for call in "ado_build('shut/g.e', name := 'h')", "ado_sssp('shut/g.e', 1)":
        with pytest.raises(duckdb.Error, match=r"may not use 'shut/g\.v'"):
            rows(con, f"FROM {call}")


def test_a_refused_profile_is_no_change_and_a_plot_is_refused(con):
    town = osm_files.write(Path("open"), [([11, 12], "highway=residential")])
    shutil.copy(Path(ado_duck.__file__).with_name("maps") / "profiles" / "car.csv", "shut")
    oracle = ado_duck.build(con, town, profile="shut/car.csv")
    allow(con, "allowed_directories", "open")
    [(up_to_date, detail)] = rows(con, f"SELECT up_to_date, detail FROM ado_verify('ado', '{town}')")
    assert (up_to_date, REFUSED in detail) == (None, True)
    with pytest.raises(AdoError, match=REFUSED):
        oracle.evaluate(10, plot="shut/plot.png")


def test_a_file_database_survives_writes_without_a_file_system():
    with ado_duck.connect("a.duckdb") as con:
        con.execute("CREATE TABLE e AS SELECT 1 AS u, 2 AS v, 3 AS w")
        ado_duck.build(con, "e")
        con.execute("SET disabled_filesystems = 'LocalFileSystem'; UPDATE e SET w = 4")
        rows(con, "CALL ado_refresh(); CALL ado_build('e', overwrite := true)")
        assert rows(con, "SELECT ado_distance(1, 2)") == [(4,)]


@pytest.mark.parametrize(("setting", "start"), [("home_directory", "~/"), ("file_search_path", "")])
def test_a_name_means_the_file_that_duckdb_would_read(con, monkeypatch, setting, start):
    monkeypatch.setenv("HOME", str(Path("shut").absolute()))
    Path("open/e.csv").write_text("source,target,weight\n1,2,7\n")
    con.execute(f"SET {setting} = '{Path('open').absolute()}'")
    for call in CALLS[:1] + CALLS[2:]:
        assert rows(con, f"FROM {call.replace('{}/', start)}")
    assert rows(con, f"SELECT max(distance) FROM ado_sssp('{start}e.csv', 1)") == [(7,)]
    for name in "e.csv", "e*.csv":
        rows(con, f"CALL ado_build('{start}{name}', overwrite := true)")
        assert rows(con, "SELECT ado_distance(1, 2), up_to_date FROM ado_verify()") == [(7, True)]
    oracle = ado_duck.build(con, f"{start}e.csv", vertices=f"{start}ids.csv", overwrite=True)
    assert oracle.distance(1, 2) == oracle.reweighted(f"{start}e.csv").distance(1, 2) == 7
    assert ado_duck.refresh(con, edges=f"{start}e.csv")["changed"] == 0


def test_a_locked_configuration_stops_nothing():
    with ado_duck.connect("a.duckdb", config={"lock_configuration": True}) as con:
        weights = pd.Series([1] * 2999 + [0.25] + [1] * 2000, dtype=object)  # which a sample would round
        frame = pd.DataFrame({"source": range(5000), "target": range(1, 5001), "weight": weights})
        assert ado_duck.build(con, frame, stretch=1).distance(0, 5000) == 4999.25
        assert ado_duck.build(con, frame[2998:3000], name="few").distance(2998, 3000) == 1.25
        rows(con, "CALL ado_build('open/e.csv', name := 'file')")
        assert rows(con, "SELECT file_distance(1, 2), up_to_date FROM ado_verify('file')") == [(1, True)]
        ado_duck.export(con, "out", "file")
        assert ado_duck.import_(con, "out", "copy").distance(1, 2) == 1
