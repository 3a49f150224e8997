"""A refresh keeps the links, lines and snapping index where it can, and answers as a fresh build does."""

import warnings
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.oracles import reused_links
from tests.support.databases import one, rows
from tests.support.towns import town

OPTIONS = {"coordinates": "corners", "edge_id": "road", "along": "toll", "weight": "weight"}
TOWN = town(side=4, point_count=12)
CLOSED = "'Infinity'::DOUBLE"
# In each, {some} picks a few rows.
OF_WEIGHTS = [
    f"UPDATE streets SET weight = {CLOSED} WHERE {{some}}",
    f"UPDATE streets SET weight = {CLOSED} WHERE source IN (FROM (SELECT target FROM streets WHERE {{some}}))",
    "UPDATE streets SET weight = 3 + road / 64 WHERE {some} OR isinf(weight)",
    "UPDATE streets SET weight = 2.25 * weight WHERE {some}",
    "UPDATE streets SET toll = toll + 1 WHERE {some}",
    "CREATE OR REPLACE TABLE streets AS FROM streets ORDER BY {some} DESC, hash(weight) ASC",
]
OF_SHAPES = [
    "UPDATE streets SET geometry = NULL WHERE {some}",
    "UPDATE streets SET road = road + 1000 WHERE {some}",
    "UPDATE streets SET source = target, target = source WHERE {some}",
    "DELETE FROM streets WHERE {some}",
    "INSERT INTO streets SELECT * REPLACE (weight / 3 AS weight) FROM streets WHERE {some}",
    "UPDATE corners SET lat = lat + 1e-4 WHERE id IN (SELECT source FROM streets WHERE {some})",
]
SNAPS = (
    "SELECT s.vertex, round(s.metres, 5) FROM (SELECT ado_snap(lon, lat, 1e4) AS s FROM homes ORDER BY id)"
)


def answers(oracle):
    points, ids = TOWN.points.T, np.arange(len(TOWN.vertices))
    snapped, ways = oracle.snap(*points), oracle.travel(*points[:, :, None], *points[:, None, :])
    routes = oracle.route(ids[:, None], ids)
    numbers = [snapped["metres"], *ways.values(), routes["distance"].to_numpy()]
    return (
        np.concatenate([part.ravel() for part in numbers]),
        snapped["vertex"].tolist(),
        routes["edge"].to_pylist(),
    )


def assert_same(found, expected):
    np.testing.assert_allclose(found[0], expected[0], rtol=1e-9, atol=1e-7)
    assert found[1:] == expected[1:]


def fresh(con, directed):
    """An oracle of the open streets alone, built elsewhere. Storing its macros would only take time."""
    streets, ends = (
        con.sql("FROM streets WHERE isfinite(weight)"),
        "SELECT unnest([source, target]) FROM streets",
    )
    options = OPTIONS | {"coordinates": con.table("corners"), "vertices": con.sql(ends), "directed": directed}
    with ado_duck.connect() as other, mock.patch("ado_duck.db.storage.writing.write_macros"):
        return ado_duck.build(other, streets, **options)


def test_closing_a_street_reads_no_line_and_rewrites_few_rows(con):
    TOWN.store(con)
    ado_duck.build(con, "streets", directed=True, method="cut", **OPTIONS)
    with mock.patch.object(reused_links, "links_of", side_effect=AssertionError):
        for weight in CLOSED, 7:
            con.execute(f"UPDATE streets SET weight = {weight} WHERE road = 5")
            assert rows(con, "SELECT added + removed + changed, rebuilt FROM ado_refresh()") == [(1, False)]
    for table, most in ("links", 4), ("lines", 4), ("positions", 0), ("segments", 0):
        assert one(con, f"max(rowid) + 1 - count(*) FROM ado_oracle.{table}") <= most
    assert rows(con, "SELECT intact, up_to_date FROM ado_verify()") == [(True, True)]


@settings(max_examples=8)
@given(
    st.booleans(),
    st.sampled_from(["cut", "cut", "pruned"]),
    st.lists(
        st.tuples(st.sampled_from(2 * OF_WEIGHTS + OF_SHAPES), st.integers(0, 6)), min_size=3, max_size=4
    ),
)
def test_refreshed_answers_as_freshly_built(directed, method, changes):
    with ado_duck.connect() as con, warnings.catch_warnings(action="ignore", category=ado_duck.AdoWarning):
        TOWN.store(con)
        first = ado_duck.build(con, "streets", directed=directed, method=method, **OPTIONS)
        before = answers(first)
        for change, remainder in changes:
            con.execute(change.format(some=f"road % 7 = {remainder}"))
            rows(con, "CALL ado_refresh()") if remainder % 2 else ado_duck.refresh(con)
            assert_same(answers(ado_duck.load(con)), answers(fresh(con, directed)))
        assert rows(con.cursor(), SNAPS) == rows(con, SNAPS)
        assert rows(con, "SELECT intact, up_to_date FROM ado_verify()") == [(True, True)]
        assert_same(answers(first), before)


@pytest.mark.sql
def test_no_point_snaps_to_a_closed_street_or_to_what_it_cuts_off(con):
    con.execute("""
        CREATE TABLE corners AS SELECT range AS id, range / 1e3 AS lon, 0.0 AS lat FROM range(300);
        CREATE TABLE streets AS SELECT range AS source, range + 1 AS target, 1::DOUBLE AS weight FROM range(299)""")
    ado_duck.build(con, "streets", coordinates="corners", method="cut")
    query = (
        "SELECT ado_snap(lon, 0, 'Infinity').vertex FROM (VALUES (0.1), (0.2008), (0.28)) _(lon) ORDER BY lon"
    )
    for weight, expected in (CLOSED, [100, 200, 200]), (1, [100, 201, 280]):
        con.execute(f"UPDATE streets SET weight = {weight} WHERE source = 200")
        ado_duck.refresh(con)
        assert rows(con, query) == rows(con.cursor(), query) == [(vertex,) for vertex in expected]


@pytest.mark.parametrize(
    ("fault", "message"),
    [("geometry = 'LINESTRING (1'", "neither WKT"), ("toll = NULL", "'toll' is NULL")],
)
def test_a_closed_street_may_be_faulty_until_it_opens(con, fault, message):
    TOWN.store(con)
    con.execute(f"UPDATE streets SET weight = {CLOSED}, {fault} WHERE road = 5")
    ado_duck.build(con, "streets", directed=True, **OPTIONS)
    con.execute("UPDATE streets SET weight = 1 WHERE road = 5")
    with pytest.raises(ado_duck.AdoError, match=message):
        ado_duck.refresh(con)


@pytest.mark.sql
def test_a_call_sees_columns_that_its_transaction_has_changed(tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        con.execute("""
            CREATE TABLE roads AS FROM (VALUES (1, 2, 5, 'a', [1]), (2, 3, 5, 'b', [2])) _(source, target, km, note, x);
            CALL ado_build('roads', directed := true); UPDATE roads SET km = 6; CALL ado_refresh()""")
        assert one(con, "[ado_distance(1, 3), ado_distance(3, 1)]") == [12, np.inf]
        con.execute("BEGIN; ALTER TABLE roads ADD oneway BOOLEAN DEFAULT false; CALL ado_refresh(); COMMIT")
        assert one(con, "[ado_distance(1, 3), ado_distance(3, 1)]") == [12, 12]
