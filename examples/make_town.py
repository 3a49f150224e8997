"""Write town.osm, depots.csv and customers.csv into the current folder, for the tutorial.

The town is generated: it has OpenStreetMap's file format, but none of its data, and lies in the North Sea.
A river runs through it from west to east, under two bridges and a bypass. Its old centre has one-way streets.

Streets follow a bent grid. A junction is a (column, row), with positive rows north of the river. A place is a
complex number: metres east + metres north × i.
"""

import cmath
import csv
import math
import random
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

CENTRE_LON, CENTRE_LAT = 3.0, 56.0
METRES_A_DEGREE = 111_195
COLUMNS, NORTH_ROWS, SOUTH_ROWS = range(-13, 14), range(1, 12), range(-1, -11, -1)

COLUMN_NAMES = (
    "Acorn Alder Ash Aspen Beech Birch Bramble Cedar Cherry Chestnut Elder Elm Fern Hawthorn "
    "Hazel Holly Ivy Larch Laurel Lime Maple Oak Pine Poplar Rowan Willow Yew"
)
ROW_NAMES = "Quay Baker Cooper Draper Fuller Glover Mason Potter Saddler Tanner Weaver"
MAIN_COLUMNS = {-8: ("Mill Road", "Ferry Road"), 0: ("Church Road", "Bridge Road")}  # north, south
MAIN_ROWS = {1: "North Quay", 5: "High Street", -1: "South Quay", -5: "Station Road"}
BRIDGES = {-8: "Mill Bridge", 0: "Old Bridge"}
DEPOTS = {"Hilltop": (-7, 7), "Station": (8, -5), "Wharf": (-1, -2)}

chance = random.Random(7)


class Way(NamedTuple):
    places: list[complex]
    tags: dict[str, str]


def river(east):
    """How far north the river is."""
    return 190 * math.sin(east / 480 + 0.6) + 0.08 * east


def on_grid(column, row):
    """The place of a junction. Near the river the streets follow its bends, and farther out they fan out."""
    inland = abs(row) - 1
    east = 112 * column * (1 + 0.02 * inland) + 45 * math.sin(row / 2.2 + column / 5) * min(inland, 3) / 3
    north = math.copysign(85 + 95 * inland + 1.5 * inland**2, row) + river(east) * math.exp(-inland / 8)
    return complex(east, north + 30 * math.sin(column / 2 + row / 3) * min(inland, 4) / 4)


def is_built_up(column, row):
    """The town is a rough oval, which reaches farthest along its main roads."""
    position = complex(column / 12, row / (9.5 if row > 0 else 8.5))
    edge = 1 + 0.1 * math.sin(5 * cmath.phase(position) + 1)
    return abs(position) < edge or column == 0 or (row in MAIN_ROWS and column > 0)


JUNCTIONS = {
    (column, row): on_grid(column, row) + complex(chance.uniform(-13, 13), chance.uniform(-13, 13))
    for column in COLUMNS
    for row in [*NORTH_ROWS, *SOUTH_ROWS]
    if is_built_up(column, row)
}


def block_tags(start, end):
    """The tags of the street between two neighbouring junctions, or None if there is no street."""
    if start not in JUNCTIONS or end not in JUNCTIONS:
        return None
    (column, row), is_row = start, start[1] == end[1]
    if is_row and row in MAIN_ROWS:
        return {"highway": "tertiary" if abs(row) == 1 else "secondary", "name": MAIN_ROWS[row]}
    if not is_row and column in MAIN_COLUMNS:
        return {"highway": "secondary", "name": MAIN_COLUMNS[column][row < 0]}

    if is_row:
        name = f"{ROW_NAMES.split()[abs(row) - 1]} {'Street' if row > 0 else 'Road'}"
    else:
        name = f"{COLUMN_NAMES.split()[COLUMNS.index(column)]} {'Lane' if row > 0 else 'Avenue'}"
    if -4 <= column < 4 and 1 <= row < 5:  # the old centre
        one_way = {"oneway": "yes" if row % 2 else "-1"} if is_row else {}
        return {"highway": "residential", "name": name, "maxspeed": "20"} | one_way
    is_left_out = chance.random() < (0.16 if is_row == (row > 0) else 0.42)
    return None if is_left_out else {"highway": "residential", "name": name}


def streets():
    """A way for each run of blocks that have the same tags."""
    lines = [[(column, row) for column in COLUMNS] for row in [*NORTH_ROWS, *SOUTH_ROWS]]
    lines += [[(column, row) for row in rows] for column in COLUMNS for rows in (NORTH_ROWS, SOUTH_ROWS)]
    for line in lines:
        for tags, run in groupby(pairwise(line), lambda block: block_tags(*block)):
            if tags:
                starts, ends = zip(*run, strict=True)
                yield Way([JUNCTIONS[junction] for junction in (starts[0], *ends)], tags)


def bridges():
    for column, name in BRIDGES.items():
        ends = [JUNCTIONS[column, -1], JUNCTIONS[column, 1]]
        yield Way(ends, {"highway": "secondary", "name": name, "bridge": "yes"})


def bypass():
    """A fast road round the east of the town, which joins the ends of four main roads."""
    stops = [JUNCTIONS[junction] for junction in [(0, 11), (13, 5), (13, -5), (0, -10)]]
    places = stops[:1]
    for start, end in pairwise(stops):
        outwards = (end - start) * 1j
        places += [start + (end - start) * t / 12 + outwards * t * (12 - t) / 220 for t in range(1, 12)]
        places.append(end)
    return Way(places, {"highway": "trunk", "name": "Eastern Bypass", "maxspeed": "90"})


def lon_lat(place):
    east = place.real / math.cos(math.radians(CENTRE_LAT))
    return f"{CENTRE_LON + east / METRES_A_DEGREE:.5f}", f"{CENTRE_LAT + place.imag / METRES_A_DEGREE:.5f}"


def osm_xml(ways):
    """Ways that pass through the same place share a node there."""
    places = dict.fromkeys(place for way in ways for place in way.places)
    node_ids = {place: number for number, place in enumerate(places, 1)}
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6" generator="make_town.py">']
    for place, number in node_ids.items():
        lon, lat = lon_lat(place)
        lines.append(f'  <node id="{number}" lon="{lon}" lat="{lat}"/>')
    for number, way in enumerate(ways, 1):
        lines.append(f'  <way id="{number}">')
        lines += [f'    <nd ref="{node_ids[place]}"/>' for place in way.places]
        lines += [f'    <tag k="{key}" v="{value}"/>' for key, value in way.tags.items()]
        lines.append("  </way>")
    return "\n".join([*lines, "</osm>", ""])


def customers(ways, count):
    """Rows of id, lon, lat and street, for houses that stand 12 m from a residential street."""
    blocks = [
        (start, end, way.tags["name"])
        for way in ways
        if way.tags["highway"] == "residential"
        for start, end in pairwise(way.places)
    ]
    for number in range(1, count + 1):
        start, end, street = blocks[int(chance.random() * len(blocks))]
        sideways = (end - start) * 1j / abs(end - start)
        yield number, *lon_lat(start + (end - start) * chance.uniform(0.25, 0.75) + 12 * sideways), street


def write_csv(name, header, rows):
    with open(name, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def main():
    roads = [*streets(), *bridges(), bypass()]
    water = Way([complex(east, river(east)) for east in range(-2000, 2001, 100)], {"waterway": "river"})
    Path("town.osm").write_text(osm_xml([*roads, water]), encoding="utf-8")
    depots = [(name, *lon_lat(JUNCTIONS[junction])) for name, junction in DEPOTS.items()]
    write_csv("depots.csv", ["id", "lon", "lat"], depots)
    write_csv("customers.csv", ["id", "lon", "lat", "street"], customers(roads, 500))


if __name__ == "__main__":
    main()
