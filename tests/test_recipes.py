"""The SQL of the guide's recipes, on a town whose answers are plain."""

import pytest

import ado_duck
from tests.support import osm_files
from tests.support.databases import rows
from tests.support.pages import blocks

pytestmark = [pytest.mark.sql, pytest.mark.filterwarnings("ignore:.*farther than max_metres")]
ROAD = "highway=residential|maxspeed=45"  # so 100 m take 10 seconds
# A ring of 1,400 m.
WAYS = [([1, 2], ROAD), ([2, 3], f"{ROAD}|name=High Street"), ([3, 4], ROAD), ([4, 44, 41, 1], ROAD)]


def run(page, folder, monkeypatch):
    monkeypatch.chdir(folder)
    osm_files.write(folder, WAYS, name="city.osm")
    con = ado_duck.connect()
    con.execute(f"""
        CREATE MACRO east(x) AS x * {osm_files.STEP}::DOUBLE;
        CREATE TABLE customers AS FROM (VALUES ('a', east(1.5), 0), ('b', east(3.25), 0), ('lost', 5, 5))
            _(id, lon, lat);
        CREATE TABLE depots AS FROM (VALUES (1, east(1.25), 0), (2, east(3.75), 0)) _(id, lon, lat);
        CREATE TABLE workplaces AS SELECT *, 900 * id AS jobs FROM depots;
        CREATE TABLE trips AS FROM (VALUES (1, east(1.25), 0, east(3.75), 0), (2, east(2.25), 0, east(3.75), 0))
            _(id, lon1, lat1, lon2, lat2)""")
    for language, block in blocks(page):
        if language == "sql":
            rows(con, block.replace("city.osm.pbf", "city.osm"))
    return con


def about(*expected):
    return [pytest.approx(row, abs=0.05) for row in expected]


@pytest.mark.quick
def test_the_recipes(tmp_path, monkeypatch):
    con = run("docs/guides/recipes.md", tmp_path, monkeypatch)
    assert rows(con, "SELECT id, depot, 60 * minutes, is_off_network FROM served ORDER BY id") == about(
        ("a", 1, 2.5, False), ("b", 2, 5, False), ("lost", None, None, True)
    )
    assert rows(con, "FROM access ORDER BY id") == about(
        ("a", 897.5 + 2 * 877.5), ("b", 880 + 2 * 895), ("lost", 0)
    )
    assert rows(con, "SELECT name, trips FROM traffic ORDER BY edge") == [
        (None, 1),
        ("High Street", 2),
        (None, 2),
    ]
    assert rows(con, "FROM delays ORDER BY id") == about((1, 90, 900, False), (2, 107.5, 1075, True))
