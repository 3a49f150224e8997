"""Snapping, travel and sets of points, against brute force and SciPy."""

import sys
from types import SimpleNamespace

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import shapely

import ado_duck
from ado_duck.questions.sets import MATRIX, WITHIN
from tests.support.databases import one, rows, shell
from tests.support.towns import CENTRES, town

OPTIONS = {"directed": True, "coordinates": "corners", "edge_id": "road", "along": "toll"}
PAIRS = "FROM homes a, homes b ORDER BY a.id, b.id"


def built(con, streets, **options):
    streets.store(con)
    return ado_duck.build(con, "streets", **OPTIONS | options)


def all_travel(oracle, points):
    return oracle.travel(*points.T[:, :, None], *points.T[:, None, :])


@pytest.mark.sql
@pytest.mark.parametrize(("centre", "method"), list(zip(CENTRES, ["cut", "pruned", "cut"], strict=True)))
@pytest.mark.quick
def test_snapping_and_travel_are_exact(con, centre, method):
    streets = town(centre, seed=len(centre))
    oracle, (truth, snaps) = built(con, streets, method=method), streets.truth()
    away, edges, shares = map(np.array, zip(*snaps, strict=True))
    nearer = np.where(shares < 0.5, streets.graph.sources[edges], streets.graph.targets[edges])
    expected = np.stack(np.broadcast_arrays(truth, 2 * truth, away[:, None], away), axis=-1)

    found, snapped = all_travel(oracle, streets.points), oracle.snap(*streets.points.T)
    np.testing.assert_allclose(np.stack(list(found.values()), axis=-1), expected, atol=1e-5)
    assert snapped["vertex"].tolist() == nearer.tolist()
    for asking in con, con.cursor():
        answers = rows(asking, "SELECT s.* FROM (SELECT ado_snap(lon, lat) AS s FROM homes ORDER BY id)")
        np.testing.assert_allclose(np.array(answers, float), np.c_[nearer, away].astype(float), atol=1e-6)
        answers = rows(
            asking, f"SELECT t.* FROM (SELECT ado_travel(a.lon, a.lat, b.lon, b.lat) AS t {PAIRS})"
        )
        np.testing.assert_allclose(answers, expected.reshape(-1, 4), atol=1e-5)


@pytest.mark.sql
@pytest.mark.parametrize(
    "options",
    [
        {"method": "cut"},
        {"compact": True},
        {"method": "pruned"},
        {"method": "search"},
        *({"method": m, "directed": False} for m in ("thorup_zwick", "frt")),
    ],
    ids=str,
)
def test_sets_of_points_give_what_travel_gives(con, monkeypatch, options):
    monkeypatch.setattr(MATRIX, "block_width", 16)
    monkeypatch.setattr(WITHIN, "block_width", 7)
    streets = town(seed=1, side=6, point_count=40)
    oracle, homes = built(con, streets, **options), con.sql("FROM homes ORDER BY id")
    by_pair = all_travel(oracle, streets.points)["distance"]
    for direction, table in [("out", by_pair), ("in", by_pair.T)][: 1 + oracle.info["directed"]]:
        assert np.array_equal(oracle.matrix(homes, homes, direction), table)
        radius = np.median(table) + 1e-6
        ranked = [[(a, b, row[b]) for b in np.argsort(row, kind="stable")] for a, row in enumerate(table)]
        close = [pair for row in ranked for pair in row if pair[2] <= radius]
        nearest = [pair for row in ranked for pair in row[:3]]
        for found, expected in (
            (oracle.nearest(homes, homes, 3, direction), nearest),
            (oracle.within(homes, homes, radius, direction), close),
        ):
            assert [tuple(row.values())[:3] for row in found.to_pylist()] == expected
        for call, expected in {
            "matrix('homes', 'homes'": [pair for row in ranked for pair in row],
            "nearest('homes', 'homes', 3": nearest,
            f"within('homes', 'homes', {radius}": close,
        }.items():
            query = (
                f"SELECT source, target, distance FROM ado_{call}, direction := '{direction}') ORDER BY ALL"
            )
            assert rows(con, query) == sorted(expected)
            stored = np.array(rows(con.cursor(), query))
            if "nearest" in call:  # rounding may break a tie the other way
                assert np.allclose(stored[:, 2], table[tuple(stored[:, :2].astype(int).T)])
                assert np.allclose(np.sort(stored[:, 2]), sorted(pair[2] for pair in expected))
            else:
                np.testing.assert_allclose(stored, sorted(expected), atol=1e-6)


@pytest.fixture
def square(con):
    """A one-way ring of four edges of about 1,112 m, each of weight 100."""
    con.execute("""
        CREATE TABLE ring AS SELECT range AS source, (range + 1) % 4 AS target, 100 AS weight FROM range(4);
        CREATE TABLE corners AS FROM (VALUES (0, 0, 0), (1, 0.01, 0), (2, 0.01, 0.01), (3, 0, 0.01)) _(id, lon, lat);
        CREATE TABLE shops AS FROM (VALUES ('a', 0.0025, 0, 3), ('A', 0.0075, 0, 2)) _(name, Longitude, LAT, node);
        CALL ado_build('ring', directed := true, coordinates := 'corners')""")
    return con


@pytest.mark.sql
def test_sets_as_people_have_them(square, engine):
    con = engine(square)
    con.execute("""
        CREATE VIEW drawn AS SELECT 1 AS "odd (one)", 'POINT (0.005 0)'::GEOMETRY AS "the place",
            DATE '2020-01-02' AS id;
        CREATE VIEW orders AS SELECT 'x' AS item, 2 AS node, {'lon': 1, 'lat': 2} AS nested""")
    for call, expected in {
        "nearest('shops', [1, 3])": [("A", "1", 25), ("a", "1", 75)],
        "nearest('shops', [1, 3], direction := 'in')": [("A", "3", 175), ("a", "3", 125)],
        "matrix([0], 'shops', to_column := 'node')": [("0", "2", 75), ("0", "3", 25)],
        "matrix('drawn', 'shops')": [("2020-01-02", "A", 25), ("2020-01-02", "a", 375)],
        "within('orders', range(4), 100, 'in', 'node')": [("2", "1", 100), ("2", "2", 0)],
        "matrix([], 'shops')": [],
        "nearest('shops', [])": [],
    }.items():
        query = f"SELECT source::VARCHAR, target::VARCHAR, round(distance, 6) FROM ado_{call} ORDER BY ALL"
        assert rows(con, query) == expected, call
    assert rows(con, "SELECT distance FROM ado_matrix(?, ?)", [[0], [2]]) == [(200,)]


@pytest.mark.sql
@pytest.mark.parametrize(
    "columns",
    [
        '''7 AS "id card", 0.005 AS "lon", 1 AS "lat (old", 0 AS lat, 2 AS "a, id b)"''',
        """[{'a': {'b': {'c': {'d': 1}}, 'id': 1}}] AS n, 'a)'::ENUM('a)') AS e, 7 AS id, 0.005 x, 0 y""",
        '''7 AS n, 'POINT (0.005 0)'::GEOMETRY AS "the ""place"" (WGS, 84)"''',
        """7 AS n, 'POINT (0.005 0)'::GEOMETRY('OGC:CRS84') AS place""",
        """7 AS n, 'SRID=4326;POINT (0.005 0)' AS wkt""",
    ],
)
def test_columns_of_any_name(square, columns):
    square.execute(f"CREATE VIEW odd AS SELECT {columns}")
    in_python = ado_duck.load(square).nearest(square.table("odd"), [1]).to_pylist()
    in_sql = rows(square.cursor(), "FROM ado_nearest('odd', [1])")
    assert [*(tuple(row.values()) for row in in_python), *in_sql] == [(7, 1, pytest.approx(50), 1)] * 2


def test_a_geodataframe_goes_by_its_active_geometry(square, monkeypatch):
    class GeoDataFrame(pd.DataFrame):
        geometry = property(lambda self: self["geom"])

    monkeypatch.setitem(sys.modules, "geopandas", SimpleNamespace(GeoDataFrame=GeoDataFrame))
    frame = GeoDataFrame({"geometry": [shapely.Point(0, 0)], "geom": [shapely.Point(0.005, 0)]})
    assert ado_duck.load(square).matrix(frame, [1]).item() == pytest.approx(50)


def test_nested_ids_are_refused(square):
    with pytest.raises(ado_duck.AdoError, match="structs for ids"):
        ado_duck.load(square).nearest(square.sql("SELECT {'a': 1} AS id, 0 AS lon, 0 AS lat"), [1])


@pytest.mark.sql
def test_points_off_the_network_and_bad_ones(square, engine):
    con = engine(square)
    assert one(con, "[ado_snap(0.005, -0.02), ado_snap(NULL, 0), ado_snap('NaN', 0)]") == [None] * 3
    assert one(con, "round(ado_snap(0.005, -0.02, max_metres := 3000).metres)") == 2224
    assert one(con, "ado_snap(-179.99, -0.005, 'Infinity').metres") > 2e7
    assert one(con, "ado_travel(0, 0, 0.005, -0.001, max_metres := 100)") is None
    assert one(con, "ado_travel(0, 0, 0.01, 0).along") is None
    con.execute("CREATE VIEW twice AS SELECT 1 AS id, * FROM shops; CREATE VIEW bare AS SELECT 0 lon, 0 lat")
    for query, message in {
        "SELECT ado_snap(47, 122)": "swapped, or projected",
        "SELECT ado_travel(0, 0, 500000, 5200000)": "swapped, or projected",
        "SELECT ado_snap(0, 0, -1)": "max_metres must be",
        "FROM ado_matrix('twice', [1])": "different points with the id 1",
        "FROM ado_matrix('bare', [1])": "has no column id",
        "FROM ado_matrix([1], [1], direction := 'up')": "direction must be",
    }.items():
        with pytest.raises(duckdb.Error, match=message):
            rows(con, query)


@pytest.mark.sql
def test_a_point_that_does_not_snap_draws_a_warning(square):
    square.execute("INSERT INTO shops VALUES ('far', 5, 5, 0), ('nowhere', NULL, NULL, 0)")
    query, stored = "SELECT count(*) FROM ado_nearest('shops', [1])", square.cursor()
    with pytest.warns(ado_duck.AdoWarning, match="2 of the points in from_ids"):
        assert rows(square, query) == [(2,)]
    with pytest.warns(ado_duck.AdoWarning, match="2 of the points in to_ids"):
        assert np.isnan(ado_duck.load(square).matrix([1], square.table("shops"))).tolist() == [[0, 0, 1, 1]]
    stored.execute("CALL enable_logging(level := 'warning')")
    assert rows(stored, query) == [(2,)]
    assert one(stored, "count(*) FROM duckdb_logs WHERE message ^@ '2 of the points in from_ids'") == 1


@pytest.mark.sql
def test_the_stock_shell_answers_for_points(tmp_path):
    query = """SELECT (SELECT round(sum(distance), 4) FROM ado_nearest('homes', 'homes', 2)),
        round(sum(ado_travel(lon, lat, 9.5, 47.1).along), 4), max(ado_line(id, 3)) FROM homes"""
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        built(con, town())
        expected = rows(con, f"SELECT COLUMNS(*)::VARCHAR FROM ({query})")
    assert shell(tmp_path / "a.duckdb", query) == expected


def test_a_large_island_is_no_island_and_a_lone_one_way_street_is_a_network(con):
    ids = np.arange(2500)
    places = pa.table({"id": ids, "lon": ids / 1e3, "lat": 0.0 * ids})
    edges = pa.table({"u": ids[:-1], "v": ids[1:]}).filter(~np.isin(ids[:-1], [1399, 2449]))
    oracle = ado_duck.build(con, edges, coordinates=places)
    assert oracle.snap([1, 2, 2.455], 0)["vertex"].tolist() == [1000, 2000, 2449]
    assert oracle.travel(1, 0, 2, 0)["distance"] == np.inf
    oracle = ado_duck.build(con, edges[:1], coordinates=places, directed=True, overwrite=True)
    assert oracle.travel([2e-4, 7e-4], 0, [7e-4, 2e-4], 0)["distance"] == pytest.approx([0.5, np.inf])
    oracle = ado_duck.build(
        con, edges[:1], coordinates=places[:2].set_column(1, "lon", [[0, 0]]), overwrite=True
    )
    assert oracle.snap(0, 0)["vertex"] is one(con.cursor(), "ado_snap(0, 0)") is None
