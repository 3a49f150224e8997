"""The snapping index: made in batches, with long arcs cut up, and converted from format 3."""

import numpy as np
import pyarrow as pa
import pytest

import ado_duck
from ado_duck.core import batches
from ado_duck.core.graphs.lines import Lines
from ado_duck.snapping.format_3 import with_converted_index
from ado_duck.snapping.pieces import drawn_pieces
from tests.support.databases import rows
from tests.support.old_formats import old_database
from tests.support.towns import town

OPTIONS = {"directed": True, "coordinates": "corners", "edge_id": "road", "along": "toll", "overwrite": True}


def test_the_size_of_a_batch_changes_no_table(con, monkeypatch):
    town().store(con)
    checksums = []
    for size in batches.BATCH_ROWS, 7:
        monkeypatch.setattr(batches, "BATCH_ROWS", size)
        ado_duck.build(con, "streets", **OPTIONS)
        checksums.append(rows(con, "FROM ado_oracle.checksums ORDER BY ALL"))
    assert checksums[0] == checksums[1]


@pytest.mark.sql
def test_a_long_arc_is_cut_up_and_still_shared_out_by_length(con):
    lons = np.r_[np.arange(20) / 1e3, 30, 30.001]
    line = f"LINESTRING ({', '.join(f'{lon} 0' for lon in lons)})"
    edges = pa.table({"u": [1], "v": [2], "weight": [30.001], "geometry": [line]})
    oracle = ado_duck.build(
        con, edges, coordinates=pa.table({"id": [1, 2], "lon": lons[[0, -1]], "lat": [0, 0]})
    )
    assert rows(con, "SELECT max(parts) > 5 FROM ado_oracle.segments") == [(True,)]
    query = "SELECT ado_travel(0, 0, lon, 0.01).distance FROM (SELECT unnest([0.0025, 1, 17.3, 29.9, 30.0005]) AS lon)"
    for asking in con, con.cursor():
        assert sorted(found for (found,) in rows(asking, query)) == pytest.approx(
            [0.0025, 1, 17.3, 29.9, 30.0005]
        )

    links = oracle._loaded.links
    lines = Lines.of(links.tables["lines"])
    owners, starts, stops, _ = drawn_pieces(lines, np.array([0]), 1_000_000)
    old = pa.table({"line": owners, "start": starts, "stop": stops})
    converted = with_converted_index(links, old).tables["segments"]
    assert converted.filter(pa.array(converted["parts"].to_numpy() > 1))["part"].to_pylist() == [0, 1, 2, 3]
    assert np.unique(converted["corner"]).tolist() == list(range(len(lons) - 1))


def test_format_3_snaps_alike_in_its_macros_in_memory_and_once_upgraded(tmp_path):
    query = """
        SELECT s.vertex, round(s.metres, 5) FROM (
            SELECT placed_snap(x / 200, y / 200) AS s FROM range(-1, 20, 2) _(x), range(-1, 20, 3) __(y) ORDER BY x, y
        )"""
    with ado_duck.connect(old_database(3, tmp_path)) as con:
        expected = rows(con.cursor(), query)
        assert rows(con, query) == expected
        ado_duck.upgrade(con, "placed")
        assert rows(con.cursor(), query) == expected
