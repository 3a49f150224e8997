"""Coordinates, lines, edge ids and along: read, kept, and noticed when they change."""

import pickle
import sys
from types import SimpleNamespace

import networkx as nx
import pandas as pd
import pytest
import shapely

import ado_duck
from tests.support.databases import one, rows

pytestmark = pytest.mark.sql
BENT = "LINESTRING (0.0 0.0, 0.005 0.002, 0.01 0.0)"
BUILD = "CALL ado_build('streets', coordinates := 'corners', edge_id := 'road', along := 'metres', overwrite := true{})"


@pytest.fixture
def con(con):
    con.execute(f"""
        CREATE TABLE corners AS FROM (VALUES (1, 0, 0::DOUBLE), (2, 0.01, 0), (3, 0.02, 0)) _(id, lon, lat);
        CREATE TABLE streets AS FROM (VALUES
            (1, 2, 10, 100, 'a', '{BENT}'), (1, 2, 30, 90, 'b', NULL), (2, 3, 5, 50, NULL, NULL)
        ) _(source, target, seconds, metres, road, geom)""")
    return con


def answers(oracle):
    slower = oracle.travel(0.002, 0, 0.004, 0)
    return (
        oracle.line(1, 2),
        oracle.route(1, 3)["edge"].to_pylist(),
        round(slower["distance"], 6),
        oracle.along(3, 1),
    )


EXPECTED = (BENT, ["a", None], 6, 150)


@pytest.mark.parametrize(
    "line", ["geom::GEOMETRY", "st_aswkb(geom::GEOMETRY)", "hex(st_aswkb(geom::GEOMETRY))"]
)
def test_lines_and_points_of_any_type(con, line):
    con.execute(f"""
        CREATE OR REPLACE TABLE streets AS SELECT * REPLACE ({line} AS geom), 'Circle' AS line FROM streets;
        CREATE OR REPLACE TABLE corners AS
        SELECT id, {line} AS geom FROM (SELECT id, format('POINT ({{}} {{}})', lon, lat) AS geom FROM corners)""")
    rows(con, BUILD.format(""))
    assert answers(ado_duck.load(con)) == EXPECTED
    for given in str, con.table:
        options = {"coordinates": given("corners"), "edge_id": "road", "along": "metres", "overwrite": True}
        assert answers(ado_duck.build(con, given("streets"), **options)) == EXPECTED


def test_files_and_frames(con, tmp_path):
    con.execute(f"COPY corners TO '{tmp_path}/corners.csv'; COPY streets TO '{tmp_path}/streets.csv'")
    frame, options = con.table("streets").df(), {"edge_id": "road", "along": "metres", "overwrite": True}
    frame["geom"] = [shapely.from_wkt(BENT).reverse(), None, None]
    nodes = pd.DataFrame({"y": 0, "x": [0, 0.01, 0.02]}, pd.Index([1, 2, 3], name="osmid"))
    for edges, points in (tmp_path / "streets.csv", tmp_path / "corners.csv"), (frame, nodes):
        assert answers(ado_duck.build(con, edges, coordinates=points, **options)) == EXPECTED


def test_a_geodataframe_has_its_lines_in_its_active_column(con, monkeypatch):
    class GeoDataFrame(pd.DataFrame):
        geometry = property(lambda self: self["course"])

    monkeypatch.setitem(sys.modules, "geopandas", SimpleNamespace(GeoDataFrame=GeoDataFrame))
    frame = con.table("streets").df().assign(geom=None, course=[shapely.from_wkt(BENT), None, None])
    oracle = ado_duck.build(con, GeoDataFrame(frame), coordinates="corners", edge_id="road", along="metres")
    assert answers(oracle) == EXPECTED


def test_osmnx_graphs_bring_their_coordinates(con, tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": 0.0, "y": 0.0}), (2, {"x": 0.01, "y": 0.0})])
    for ends in (1, 2), (2, 1):
        graph.add_edge(*ends, osmid=[7, 8], length=1200.0, travel_time=60.0, geometry=shapely.from_wkt(BENT))
    saved = graph.copy()
    for *_, attributes in saved.edges(data=True):
        attributes |= {name: str(value) for name, value in attributes.items()}
    nx.write_graphml(saved, tmp_path / "a.graphml")
    for given in graph, tmp_path / "a.graphml":
        oracle = ado_duck.build(
            con, given, directed=True, weight="travel_time", edge_id="osmid", overwrite=True
        )
        assert (oracle.line(1, 2), oracle.route(2, 1)["edge"].to_pylist()) == (BENT, ["[7, 8]"])
        assert list(oracle.travel(0.005, 0.002, 0, 0).values()) == pytest.approx([30, 600, 0, 0], abs=1e-6)
    assert one(con, "up_to_date FROM ado_verify()")
    assert ado_duck.build(con, graph, overwrite=True).distance(1, 2) == 1200
    graph.graph["crs"] = "EPSG:32632"
    with pytest.warns(ado_duck.AdoWarning, match="not in degrees"):
        assert ado_duck.build(con, graph, overwrite=True, directed=True).distance(1, 2) == 1200


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("DELETE FROM corners WHERE id = 2", "no point for 1 of the vertices, such as 2"),
        ("INSERT INTO corners VALUES (2, 1, 1)", "two different points for vertex 2"),
        ("UPDATE corners SET lat = 122", "swapped, or projected"),
        ("ALTER TABLE corners DROP lat", "must have the columns id, lon and lat"),
        ("UPDATE streets SET geom = 'LINESTRING (1'", "neither WKT nor WKB"),
        ("UPDATE streets SET geom = 'POINT (1 2)'", "not one LINESTRING"),
        ("UPDATE streets SET metres = NULL", "'metres' is NULL or not finite"),
    ],
)
def test_bad_input(con, change, message):
    con.execute(change)
    with pytest.raises(ado_duck.AdoError, match=message):
        ado_duck.build(con, "streets", coordinates="corners", along="metres")


@pytest.mark.parametrize("method", ["cut", "pruned"])
def test_a_refresh_notices_every_detail(con, method):
    rows(con, BUILD.format(f", method := '{method}'"))
    for change, check in {
        "UPDATE streets SET metres = 7 WHERE road = 'a'": "ado_along(1, 2) = 7",
        "UPDATE streets SET road = 'c' WHERE road = 'a'": "(SELECT edge FROM ado_route(1, 2)) = 'c'",
        "UPDATE streets SET seconds = 20 WHERE road = 'b'": "round(ado_travel(0.002, 0, 0.004, 0).distance) = 4",
        "UPDATE streets SET geom = replace(geom, '0.002', '0.003')": "contains(ado_line(1, 2), '0.003')",
        "UPDATE corners SET lat = 0.001 WHERE id = 3": "ado_snap(0.02, 0.001).metres < 1e-6",
        "UPDATE streets SET seconds = 25 WHERE road = 'c'": "ado_along(1, 2) = 90",
    }.items():
        con.execute(change)
        assert not one(con, "up_to_date FROM ado_verify()")
        assert rows(con, "SELECT added, removed, changed FROM ado_refresh()") == [(0, 0, 1)]
        assert [one(con, check), one(con.cursor(), check), one(con, "up_to_date FROM ado_verify()")] == [
            True
        ] * 3


def test_the_details_go_wherever_the_oracle_does(con, tmp_path):
    options = {"coordinates": con.table("corners").df(), "edge_id": "road", "along": "metres"}
    oracle = ado_duck.build(con, "streets", **options)
    ado_duck.export(con, tmp_path / "export")
    ado_duck.upgrade(con)
    assert one(con, "up_to_date FROM ado_verify()")
    with ado_duck.connect() as other:
        assert answers(ado_duck.import_(other, tmp_path / "export")) == EXPECTED
    copy = pickle.loads(pickle.dumps(oracle))
    assert answers(copy) == EXPECTED
    doubled = con.sql("SELECT * REPLACE (2 * seconds AS seconds) FROM streets")
    assert answers(copy.reweighted(doubled)) == (BENT, ["a", None], 12, 150)
    for table, column in ("links", "along"), ("positions", "lon"), ("segments", "part"), ("balls", "radius"):
        con.execute(f"UPDATE ado_oracle.{table} SET {column} = {column} + 1")
        assert f"table {table}" in one(con, "detail FROM ado_verify()")
        ado_duck.import_(con, tmp_path / "export", overwrite=True)
    rows(con, "CALL ado_drop('ado')")
    assert not one(con, "count(*) FROM duckdb_schemas() WHERE schema_name = 'ado_oracle'")
