"""The commands path, matrix, nearest, within and map."""

import csv
import json
import sys
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
import pytest
import shapely
from matplotlib.image import imread

import ado_duck
from ado_duck.cli import questions
from ado_duck.core.sphere import metres_between, vectors
from tests.support import osm_files
from tests.support.command_line import run

pytestmark = pytest.mark.sql
ODD = '=$\\x$ <b>"a"</b>'


@pytest.fixture(scope="module")
def square(tmp_path_factory):
    """A one-way ring across 180° at 60° north, about as wide as high, and an edge that only leads out of it."""
    path = tmp_path_factory.mktemp("square") / "square.duckdb"
    with ado_duck.connect(path) as con:
        con.execute("""
            CREATE TABLE edges AS FROM (VALUES (-1, 2, 100, 'south'), (2, 3, 200, 'east'), (3, 4, 100, '"north"'),
                (4, -1, 200, 'west'), (4, 5, 10, 'out')) _(source, target, seconds, road);
            CREATE TABLE corners AS FROM (VALUES (-1, 179.99, 60), (2, -179.99, 60), (3, -179.99, 60.01),
                (4, 179.99, 60.01), (5, 179.995, 60.005)) _(id, lon, lat);
            CREATE TABLE wide AS SELECT 'x' AS note, unnest([2, 3, 3]) AS junction;
            CALL ado_build('edges', directed := true, coordinates := 'corners', edge_id := 'road')""")
        con.execute("CREATE TABLE depots AS SELECT ? AS id, 179.99 AS lon, 60 AS lat", [ODD])
    return path


def printed(*arguments):
    def cell(text):
        try:
            return round(float(text), 1)
        except ValueError:
            return text

    return [tuple(map(cell, row)) for row in csv.reader(run(*arguments).stdout.splitlines())]


def test_paths_between_ids_and_points(square):
    header = ("seq", "source", "target", "edge", "weight", "distance")
    assert printed("path", square, -1, 3) == [
        header,
        (1, -1, 2, "south", 100, 100),
        (2, 2, 3, "east", 200, 300),
    ]
    assert printed("path", square, "179.995,60", "-179.995,60")[1:] == [(1, "", "", "south", 50, 50)]
    assert printed("path", square, "-179.995,60", 3)[1:] == [
        (1, "", 2, "south", 25, 25),
        (2, 2, 3, "east", 200, 225),
    ]
    assert printed("path", square, "-179.995,60", "179.995,60")[-1] == (5, -1, "", "south", 25, 550)
    assert printed("path", square, 2, 2) == printed("path", square, "-179.99,60", 2) == [header]


@pytest.mark.quick
def test_sets_typed_out_and_in_tables_and_files(square, tmp_path, monkeypatch):
    (tmp_path / "shops.csv").write_text("id,lon,lat\n007,-179.995,60\nfar,9.5,47\n")
    (tmp_path / "ids.txt").write_text("3\n2\n404\n")
    monkeypatch.setattr(questions, "_ROWS_AT_ONCE", 1)
    pairs = [("source", "target", "distance"), (-1, 2, 100), (-1, 3, 300), (4, 2, 300), (4, 3, 500)]
    assert printed("matrix", square, "-1,4,5", "wide", "--to-column", "junction") == pairs
    assert printed("within", square, "4;-1", tmp_path / "ids.txt", 300) == pairs[:4]
    assert printed("nearest", square, 4, "2,3", "-k", 2, "--direction", "in")[1:] == [
        (4, 3, 100, 1),
        (4, 2, 300, 2),
    ]
    assert printed("nearest", square, "-179.995,60;179.995,60", "depots", "--escape-formulas")[1:] == [
        ("'-179.995,60", f"'{ODD}", 525, 1),
        ("179.995,60", f"'{ODD}", 575, 1),
    ]
    result = run("matrix", square, tmp_path / "shops.csv", 2)
    assert result.stdout.splitlines()[1].startswith("007,2,2")
    assert "1 left out, such as 'far'" in result.stderr


def test_without_coordinates_a_named_column_holds_vertices(tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        con.execute("CREATE TABLE shops AS SELECT 1 AS node, 9.5 AS lon, 47.1 AS lat")
        ado_duck.build(con, pa.table({"source": [1], "target": [2]}))
    assert printed("matrix", tmp_path / "a.duckdb", "shops", 2, "--from-column", "node")[1:] == [(1, 2, 1)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("path", 5, 2), "no route from 5 to 2"),
        (("path", 404, 2), "no vertex '404'"),
        (("path", "2,3", 2), "not one place"),
        (("path", "60.0,179.9", 2), "swapped"),
        (("path", "9.5,47.1", 2), "within 2000 m"),
        (("matrix", "depot.csv", 2), "no file, table or vertex 'depot.csv'"),
        (("matrix", "wide", 2), "--from-column"),
        (("matrix", "2;179.99,60", 2), "both ids and points"),
        (("within", 2, 3, -5), "radius must be"),
        (("map", 5, "a.geojson", "--route-to", 2), "No route leads to 2"),
        (("map", 2, "no/such/folder.geojson"), "Cannot write"),
    ],
)
def test_faulty_questions(square, arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in run(arguments[0], square, *arguments[1:], code=1).stderr
    assert not list(tmp_path.iterdir())


def features(path, kind):
    return [one for one in json.loads(path.read_bytes())["features"] if one["properties"]["kind"] == kind]


def test_geojson_across_the_180th_meridian(square, tmp_path):
    def streets(*options):
        run("map", square, "depots", tmp_path / "a.geojson", *options)
        found = [one["properties"] for one in features(tmp_path / "a.geojson", "street")]
        return {one["edges"][0]: one["distance"] for one in found}

    roads = "south", "east", '"north"', "west", "out"
    assert streets("--direction", "in", "--radius", 400) == dict(
        zip(roads, (None, 400, 250, 100, None), strict=True)
    )
    assert streets("--route-to", "-179.99,60.005") == dict(zip(roads, (50, 200, 350, 500, 405), strict=True))
    [route], [origin] = (features(tmp_path / "a.geojson", kind) for kind in ("route", "origin"))
    assert origin["properties"]["id"] == route["properties"]["nearest"] == ODD
    south, rest = map(np.array, route["geometry"]["coordinates"])
    np.testing.assert_allclose(south, [[179.99, 60], [180, 60]])
    np.testing.assert_allclose(rest, [[-180, 60], [-179.99, 60], [-179.99, 60.005]])


def test_a_picture_keeps_shapes_and_text(square, tmp_path, monkeypatch):
    run("map", square, "2", tmp_path / "a.png", "--route-to", "-179.99,60.0001")
    pixels = imread(tmp_path / "a.png")[:-200, :, :3]  # above the legend
    down, across = np.nonzero(np.ptp(pixels, axis=2) > 0.25)
    assert np.ptp(across) / np.ptp(down) == pytest.approx(1, abs=0.03)
    run("map", square, "depots", tmp_path / "a.svg")
    ElementTree.parse(tmp_path / "a.svg")

    assert "must end in" in run("map", square, 2, square, code=2).stderr
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "ado_duck.rendering.picture")
    assert "extra [plot]" in run("map", square, 2, tmp_path / "b.png", code=1).stderr


def test_routes_are_those_of_travel_and_all_output_has_the_credit(tmp_path):
    road, database = "highway=residential", tmp_path / "town.duckdb"
    ways = [([1, 2], road), ([2, 3, 13, 12], road), ([2, 12], road), ([12, 11, 1], f"{road}|oneway=yes")]
    run(
        "build",
        database,
        osm_files.write(tmp_path, ways, restrictions=[(1, 2, 3, "restriction=no_left_turn")]),
    )
    run("export", database, tmp_path / "out", "--dialect", "duckdb", "--dialect", "postgres")
    scripts = [script.read_text() for script in (tmp_path / "out").glob("*.sql")]
    assert [text.startswith("-- (c) OpenStreetMap contributors, under the ODbL") for text in scripts] == [
        True
    ] * 3
    with ado_duck.connect(database) as con:
        oracle = ado_duck.load(con)
    for ends in (np.random.default_rng(0).random((4, 2, 2)) * [2, 1] + [1, 0]) * osm_files.STEP:
        u, v = (f"{lon:.12f},{lat:.12f}" for lon, lat in ends)
        way = oracle.travel(*ends.ravel())
        assert printed("path", database, u, v)[-1][-1] == round(way["distance"], 1)
        run("map", database, u, tmp_path / "a.json", "--route-to", v)
        line = shapely.geometry.shape(features(tmp_path / "a.json", "route")[0]["geometry"])
        corners = vectors(np.array(line.coords) @ [1, 1j])
        assert metres_between(corners[1:], corners[:-1]).sum() == pytest.approx(way["along"], abs=0.01)
    assert "OpenStreetMap" in json.loads((tmp_path / "a.json").read_bytes())["attribution"]


def test_text_ids_without_coordinates(tmp_path):
    with ado_duck.connect(database := tmp_path / "a.duckdb") as con:
        ado_duck.build(con, pa.table({"source": ["Paris, TX", "b"], "target": ["b", "c"]}))
    assert printed("nearest", database, "Paris, TX", "b,c")[1:] == [("Paris, TX", "b", 1, 1)]
    assert "no coordinates" in run("map", database, "b", tmp_path / "a.json", code=1).stderr
    assert "no coordinates" in run("path", database, "b", "1.5,2.5", code=1).stderr
