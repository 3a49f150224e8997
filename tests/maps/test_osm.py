"""What tags, barriers and signs make of the streets."""

import bz2
import gzip
import itertools
import sys
from pathlib import Path

import duckdb
import numpy as np
import osmium
import pandas as pd
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

import ado_duck.maps.profiles
from ado_duck import AdoError
from ado_duck.core.execution.job import Job
from ado_duck.maps.osm import read_map
from ado_duck.maps.profiles import read_profile
from tests.support import osm_files

pytestmark = pytest.mark.sql
ROAD = "highway=residential"
CON = duckdb.connect()


def read(path, profile="car"):
    with Job() as job:
        found = read_map(CON, str(path), profile, job)
    streets, junctions = found.streets.to_pandas(), found.junctions.to_pandas()
    assert sorted({*streets.source, *streets.target}) == list(junctions.id)
    return streets


def distances(streets, column="seconds"):
    ids = pd.Index(np.unique(streets[["source", "target"]]))
    best = streets.groupby(["source", "target"], as_index=False)[column].min()
    ends = ids.get_indexer(best.source), ids.get_indexer(best.target)
    return pd.DataFrame(dijkstra(csr_array((best[column], ends), (len(ids),) * 2)), ids, ids).loc


def rules(*rows):
    return pd.DataFrame([row.split(",") for row in rows], columns=["rule", "tag", "value"])


MPH = 1.609344
SPEEDS = {  # along the way, and against it
    "car": {
        ROAD: (25, 25),
        "highway=motorway": (90, 0),
        "highway=motorway|oneway=no": (90, 90),
        "highway=primary|junction=roundabout": (65, 0),
        f"{ROAD}|oneway=-1": (0, 25),
        f"{ROAD}|oneway=yes|oneway:bicycle=no|cycleway=opposite": (25, 0),
        f"{ROAD}|oneway=yes|oneway:motor_vehicle=no": (25, 25),
        f"{ROAD}|oneway=reversible": (0, 0),
        f"{ROAD}|maxspeed=50": (40, 40),
        f"{ROAD}|maxspeed=30 mph": (24 * MPH, 24 * MPH),
        f"{ROAD}|maxspeed=10 knots": (14.816, 14.816),
        f"{ROAD}|maxspeed=50|maxspeed:backward=30": (40, 24),
        f"{ROAD}|maxspeed=DE:rural": (80, 80),
        f"{ROAD}|maxspeed:type=IT:rural": (72, 72),
        f"{ROAD}|maxspeed=DE:zone30": (24, 24),
        f"{ROAD}|maxspeed:type=GB:zone20": (25.6, 25.6),
        f"{ROAD}|maxspeed=none": (112, 112),
        f"{ROAD}|maxspeed=signals": (25, 25),
        f"{ROAD}|maxspeed=0": (25, 25),
        "highway=primary|maxspeed=100|surface=gravel": (40, 40),
        f"{ROAD}|smoothness=impassable": (0, 0),
        f"{ROAD}|access=no": (0, 0),
        f"{ROAD}|access=no|motor_vehicle=yes": (25, 25),
        f"{ROAD}|vehicle=yes|motorcar=no": (0, 0),
        f"{ROAD}|motor_vehicle=agricultural;forestry": (0, 0),
        f"{ROAD}|motor_vehicle=agricultural; destination": (25, 25),
        f"{ROAD}|vehicle:forward=no": (0, 25),
        f"{ROAD}|maxheight=1.8": (0, 0),
        f"{ROAD}|maxheight=6'3\"": (0, 0),
        f"{ROAD}|maxheight=6'9\"|maxweight=3,5|maxwidth=default": (25, 25),
        f"{ROAD}|maxweight=3000 lbs": (0, 0),
        f"{ROAD}|area=yes": (0, 0),
        "highway=service|service=emergency_access": (0, 0),
        "highway=footway|access=yes|maxspeed=30": (0, 0),
        "highway=track": (0, 0),
        "highway=track|motor_vehicle=yes": (10, 10),
        "highway=construction": (0, 0),
        "route=ferry": (5, 5),
        "route=ferry|motor_vehicle=no": (0, 0),
        **{f"route=ferry|duration={time}": (0.1, 0.1) for time in ("60", "01:00", "0:59:60", "PT1H")},
    },
    "bike": {
        f"{ROAD}|maxspeed=50": (15, 15),
        f"{ROAD}|maxspeed=10": (10, 10),
        f"{ROAD}|oneway=yes": (15, 0),
        f"{ROAD}|oneway=yes|oneway:bicycle=no": (15, 15),
        f"{ROAD}|oneway=-1|cycleway:left=opposite_lane": (15, 15),
        f"{ROAD}|junction=roundabout": (15, 0),
        f"{ROAD}|bicycle=use_sidepath": (0, 0),
        f"{ROAD}|motor_vehicle=no|surface=gravel": (6, 6),
        "highway=motorway": (0, 0),
        "highway=motorway|bicycle=yes": (15, 0),
        "highway=trunk": (15, 15),
        "highway=trunk|motorroad=yes": (0, 0),
        f"{ROAD}|oneway=yes|bicycle:backward=yes": (15, 15),
        "highway=footway": (4, 4),
        "highway=footway|bicycle=yes": (12, 12),
        "highway=cycleway|bicycle=dismount": (4, 4),
    },
    "foot": {
        f"{ROAD}|oneway=yes|junction=roundabout|vehicle=no": (5, 5),
        "highway=footway|oneway:foot=yes": (5, 0),
        "highway=steps|conveying=backward": (0, 5),
        "highway=motorway": (0, 0),
        "highway=trunk": (5, 5),
        "highway=trunk|motorroad=yes": (0, 0),
        f"{ROAD}|sidewalk:left=separate|sidewalk:right=yes": (5, 5),
        "highway=cycleway": (0, 0),
        "highway=cycleway|foot=designated": (5, 5),
        "highway=path|access=private": (0, 0),
        "highway=path|access=private|foot=yes|surface=sand": (2.5, 2.5),
    },
}


@pytest.mark.parametrize("profile", SPEEDS)
@pytest.mark.quick
def test_speeds_access_and_directions(tmp_path, profile):
    ways = [([10 * row + 1, 10 * row + 2], tags) for row, tags in enumerate(SPEEDS[profile])]
    streets = read(osm_files.write(tmp_path, ways), profile)
    kmh = streets.set_index(["source", "target"]).kmh
    for ((a, b), tags), expected in zip(ways, SPEEDS[profile].values(), strict=True):
        assert (kmh.get((a, b), 0), kmh.get((b, a), 0)) == pytest.approx(expected, rel=1e-3), tags
    np.testing.assert_allclose(streets.seconds, 3.6 * streets.metres / streets.kmh, rtol=0, atol=1 / 2048)
    assert (streets.seconds * 1024 % 1 == 0).all()


def test_stretches_keep_their_lines_and_end_at_junctions_and_gaps(tmp_path):
    name = "Straße, 100% = 'odd' 🦆"
    ways = [
        ([1, 2, 2, 3, 13, 14], f"{ROAD}|name={name}"),
        ([3, 4, 5, 6, 7, 8], ROAD),
        ([14, 15, 25, 24, 14], f"{ROAD}|oneway=yes"),
        ([2, 12], "highway=footway"),
        ([1, -11], ROAD),  # as an editor numbers a new node
    ]
    streets = read(osm_files.write(tmp_path, ways, missing=[5, 8], ways_first=True))
    two_way = {(1, 3): [2], (3, 14): [13], (3, 4): [], (6, 7): [], (1, -11): []}
    paths = [[a, *inner, b] for (a, b), inner in two_way.items()]
    paths += [path[::-1] for path in paths] + [[14, 15, 25], [25, 24, 14]]
    found = streets.set_index(["source", "target"])
    assert len(found) == len(paths) == streets.edge.nunique()
    for path in paths:
        row = found.loc[path[0], path[-1]]
        line = np.array(row.line.removeprefix("LINESTRING (")[:-1].replace(",", "").split(), float)
        assert (line.reshape(-1, 2) / osm_files.STEP).round() @ [1, 10] == pytest.approx(np.abs(path))
        assert row.metres == pytest.approx(100 * (len(path) - 1), abs=0.05)
    assert found.loc[(3, 1), ["name", "way", "highway"]].tolist() == [name, 1, "residential"]


def test_lengths_across_the_180th_meridian(tmp_path):
    text = osm_files.xml([([1, 2], ROAD)]).replace('lat="0.0000000"', 'lat="60"')
    text = text.replace(f"{osm_files.STEP:.7f}", "179.999").replace(f"{2 * osm_files.STEP:.7f}", "-179.999")
    (tmp_path / "a.osm").write_text(text)
    assert read(tmp_path / "a.osm").metres.tolist() == pytest.approx([111.195] * 2, abs=1e-3)


NODES = {  # the delay along the way, and against it
    "barrier=bollard": (np.inf, np.inf),
    "barrier=bollard|motor_vehicle=yes": (0, 0),
    "barrier=bollard|highway=crossing|kerb=lowered": (np.inf, np.inf),
    "barrier=gate": (60, 60),
    "barrier=gate|highway=crossing": (60, 60),
    "barrier=gate|locked=yes": (np.inf, np.inf),
    "barrier=bump_gate": (0, 0),
    "barrier=gate|access=no": (np.inf, np.inf),
    "barrier=toll_booth": (0, 0),
    "barrier=kerb|kerb=lowered": (0, 0),
    "barrier=height_restrictor|maxheight=1.9": (np.inf, np.inf),
    "highway=traffic_signals": (2, 2),
    "highway=stop|direction=backward": (0, 2),
    "highway=crossing|access=no": (0, 0),
}


@pytest.mark.quick
def test_barriers_and_signals(tmp_path):
    ways = [([10 * row + 1, 10 * row + 2, 10 * row + 3], ROAD) for row in range(len(NODES))]
    path = osm_files.write(tmp_path, ways, {way[1]: tags for (way, _), tags in zip(ways, NODES, strict=True)})
    streets = read(path)
    seconds = distances(streets)
    for ((a, _, b), _), (tags, delays) in zip(ways, NODES.items(), strict=True):
        assert (seconds[a, b] - 28.8, seconds[b, a] - 28.8) == pytest.approx(delays, abs=0.01), tags
    assert streets.metres.sum() == pytest.approx(400 * len(NODES), abs=1)
    assert distances(read(path, "bike"), "metres")[1, 3] == pytest.approx(200, abs=0.1)


def test_the_stem_of_a_t_pays_for_the_turn(tmp_path):
    seconds = distances(read(osm_files.write(tmp_path, [([1, 2, 3], "highway=primary"), ([2, 12], ROAD)])))
    assert seconds[1, 3] == pytest.approx(720 / 65, abs=0.1)
    assert [seconds[1, 12], seconds[12, 3]] == pytest.approx([360 / 65 + 14.4 + 4.7] * 2, abs=0.1)


@pytest.mark.parametrize(("tags", "gate"), [("|access=destination", ""), ("", "barrier=gate|access=private")])
def test_local_streets_lead_in_and_out_but_not_through(tmp_path, tags, gate):
    ways = [
        ([1, 2, 3, 4, 5], ROAD + tags),
        ([1, 41, 45, 5], ROAD),
        ([45, 46], f"{ROAD}|access=private"),  # the only way to a public street
        ([46, 47], ROAD),
        ([41, 51, 55, 45], f"{ROAD}|access=private|oneway=yes"),
    ]
    streets = read(osm_files.write(tmp_path, ways, {3: gate}))
    seconds = distances(streets)
    assert [seconds[1, 5], seconds[5, 1]] == pytest.approx([12 * 14.4] * 2, abs=15)
    assert seconds[:, :].to_numpy().max() < 900


@pytest.mark.parametrize("local", [[12, 13], [13, 12]])
def test_a_sign_holds_on_either_side_of_a_divide(tmp_path, local):
    ways = [([11, 12], ROAD), (local, f"{ROAD}|access=destination"), ([12, 22], ROAD)]
    ways += [([13, 23, 22], ROAD), ([11, 31, 32, 22], ROAD)]
    streets = read(osm_files.write(tmp_path, ways, restrictions=[(1, 12, 2, "restriction=only_straight_on")]))
    assert distances(streets)[11, 22] == pytest.approx(4 * 14.4, abs=5)


def test_turn_restrictions_against_a_search_over_turns(tmp_path):
    random = np.random.default_rng(0)
    pairs = [(a, a + step) for a in range(11, 56) for step in (1, 10) if 0 < a % 10 < 6 - (step == 1)]
    ways = [(pair, ROAD + random.choice(["", "", "|oneway=yes", "|oneway=-1"])) for pair in pairs]
    arcs = [(way, *ends) for way, (pair, tags) in enumerate(ways, 1) for ends in (pair, pair[::-1])]
    arcs = [(way, a, b) for way, a, b in arcs if ("=yes" if a > b else "=-1") not in ways[way - 1][1]]
    turns = [(a, b) for a, b in itertools.product(arcs, arcs) if a[2] == b[1]]
    kinds = {
        "restriction=no_left_turn": "no",
        "restriction:motorcar=no_u_turn": "no",
        "restriction=only_straight_on": "only",
        "restriction=no_right_turn|except=bicycle; motorcar": None,
        "restriction:hgv=no_left_turn": None,
    }
    signs = {turns[i]: random.choice(list(kinds)) for i in random.choice(len(turns), 70, replace=False)}
    path = osm_files.write(
        tmp_path, ways, restrictions=[(a[0], a[2], b[0], tags) for (a, b), tags in signs.items()]
    )
    bound = {a for (a, _), tags in signs.items() if kinds[tags] == "only"}
    allowed = {
        (a, b)
        for a, b in turns
        if (kind := kinds.get(signs.get((a, b)))) == "only" or not (kind or a in bound)
    }
    truth = dijkstra(csr_array([[(a, b) in allowed for b in arcs] for a in arcs]))

    streets = read(path)
    metres, rows = distances(streets, "metres"), streets[streets.edge.notna()]
    assert rows.way.tolist() == [way for way, *_ in arcs]
    assert streets[streets.edge.isna()].line.isna().all()
    found = (metres[rows.target, rows.source].to_numpy() / 100).round() + 1
    np.fill_diagonal(found, 0)
    np.testing.assert_array_equal(found, truth)
    assert read(path, "foot").edge.notna().all()

    # From the middle of one street to that of another, either way along each. No point goes to a trap.
    parts, of_way = connected_components(np.isfinite(truth), connection="strong")[1], np.array(arcs)[:, 0]
    main = np.unique(of_way[parts == np.bincount(parts).argmax()])
    steps = [[truth[np.ix_(of_way == a, of_way == b)].min() for b in main] for a in main]
    nodes = np.array([ways[way - 1][0] for way in main])
    lons, lats = ((part * osm_files.STEP).mean(axis=1) for part in (nodes % 10, nodes // 10))
    even = rules("extends,car,", "setting,turn_seconds,0", "setting,junction_seconds,0")
    oracle = ado_duck.build(ado_duck.connect(), path, profile=even)
    along = oracle.travel(lons[:, None], lats[:, None], lons, lats)["along"]
    np.testing.assert_allclose(along, 100 * np.array(steps), atol=0.5)


def test_a_profile_can_be_changed_or_copied(tmp_path):
    ways = [
        ([1, 2], ROAD),
        ([2, 3], "highway=motorway"),
        ([3, 4], "highway=primary"),
        ([4, 5], "highway=track"),
    ]
    own = rules("extends,car,", f"speed,{ROAD},20", "speed,highway=primary,", "setting,top_speed,80")
    assert dict(read(osm_files.write(tmp_path, ways), own)[["way", "kmh"]].to_numpy()) == {1: 20, 2: 80}
    for name in ado_duck.maps.profiles.STOCK:
        file = Path(ado_duck.maps.profiles.__file__).with_name(f"{name}.csv")
        assert read_profile(CON, file) == read_profile(CON, name.upper())


@pytest.mark.parametrize(
    ("profile", "message"),
    [
        ("bicycle", "no profile 'bicycle'.*car, bike, foot"),
        (rules(f"speed,{ROAD},20"), "extends,car"),
        (rules("extends,lorry,"), "no profile to extend"),
        (rules(f"sped,{ROAD},20"), "Did you mean 'speed'"),
        (rules("speed,residential,20"), "key=value"),
        (rules(f"speed,{ROAD},-3"), "number from 0 up"),
        (rules("limit,toll=*,0"), "Only barrier"),
        (rules("access,private,1"), "no or local or yes"),
        (rules("setting,turns,1"), "no setting"),
        (pd.DataFrame({"highway": ["a"], "kmh": [1]}), "needs the columns"),
    ],
)
def test_faulty_profiles(profile, message):
    with pytest.raises(AdoError, match=message):
        read_profile(CON, profile)


def test_encodings_and_damage(tmp_path):
    path = Path(osm_files.write(tmp_path, [([1, 2, 3], ROAD), ([2, 12], ROAD)]))
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        osmium.apply(path, writer)
    text, pbf, expected = path.read_bytes(), (tmp_path / "town.osm.pbf").read_bytes(), read(path)
    for contents in pbf, bz2.compress(text):
        path.write_bytes(contents)
        pd.testing.assert_frame_equal(read(path), expected)
    for contents, message in [
        (pbf[:-9], "cut off"),
        (pbf[:30], "cut off"),
        (pbf[:-30] + bytes(30), "cut off or damaged"),
        (text[:-9], "cut off"),
        (gzip.compress(text)[:-9], "cut off"),
        (text.replace(b'lat="0.0000000"', b'lat="north"'), "damaged"),
        (b"", "is not"),
        (b"<!DOCTYPE html><html>", "is not"),
        (text.replace(b'<way id="2"', b'<way id="1"'), "several versions of w1"),
        (text.replace(b"residential", b"footway"), "lacks ways"),
        (osm_files.xml([([1, 2], ROAD)], missing=[1]).encode(), "lacks the nodes"),
    ]:
        path.write_bytes(contents)
        with pytest.raises(AdoError, match=rf"town\.osm: .*{message}"):
            read(path)


def test_without_pyosmium_the_error_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    for module in "pipeline", "file":
        monkeypatch.delitem(sys.modules, f"ado_duck.maps.osm.{module}", raising=False)
    with pytest.raises(AdoError, match=r"extra \[osm\]"):
        read(osm_files.write(tmp_path, [([1, 2], ROAD)]))
