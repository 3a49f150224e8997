"""A map as GeoJSON (RFC 7946), with colours in the properties `stroke` and `marker-color`."""

import contextlib
import json
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
import shapely

from ado_duck.core import sql
from ado_duck.core.arrays import Array
from ado_duck.core.graphs.lines import Lines
from ado_duck.questions.answers.isochrones import Isochrones, Places, Route
from ado_duck.rendering.legend import ROUTE, UNREACHED, Legend


def geojson(isochrones: Isochrones, route: Route | None) -> bytes:
    """The streets with their distances, the origins, and perhaps a route and its goal."""
    oracle = isochrones.oracle
    open_lines = oracle.links.open_lines()
    lines = Lines.of(oracle.links.tables["lines"]).take(open_lines)
    origins, distances = isochrones.on_lines(open_lines, 0.5)
    legend = Legend.of(isochrones, distances)
    streets = {
        "line": open_lines,
        "geometry": pa.array(_geometries(lines.offsets, lines.points()), pa.large_string()),
        "distance": pa.array(distances, mask=origins < 0),
        "nearest": isochrones.origins.ids.take(pa.array(origins, mask=origins < 0)),
        "stroke": np.array([*legend.colours, UNREACHED])[legend.bands(distances)],
    }
    with contextlib.closing(duckdb.connect()) as con:
        con.register("streets", pa.table(streets))
        con.register("links", oracle.links.tables["links"])
        features = sql.arrow(con, sql.render("geojson:streets")).column(0).to_pylist()
    features += _markers(isochrones.origins, "origin", "#1c1e21")
    if route:
        [line] = _geometries(np.array([0, len(route.points)]), route.points)
        about = {
            "kind": "route",
            "distance": route.distance,
            "nearest": isochrones.origins.ids[route.origin].as_py(),
        }
        features += [_feature(json.loads(line), about | {"stroke": ROUTE, "stroke-width": 5})]
        features += _markers(route.goal, "goal", ROUTE)
    members = {
        "type": "FeatureCollection",
        "unit": oracle.info["weight_column"] if oracle.info["weighted"] else None,
    }
    members |= {"attribution": oracle.info["credit"]} if oracle.info["credit"] else {}
    head, body = json.dumps(members, ensure_ascii=False).removesuffix("}"), ",\n".join(features)
    return f'{head}, "features": [\n{body}\n]}}\n'.encode()


def _markers(places: Places, kind: str, colour: str) -> list[str]:
    return [
        _feature(
            {"type": "Point", "coordinates": [point.real, point.imag]},
            {"kind": kind, "id": name, "marker-color": colour},
        )
        for name, point in zip(places.ids.to_pylist(), places.points, strict=True)
    ]


def _feature(geometry: dict[str, Any], properties: dict[str, Any]) -> str:
    return json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}, default=str)


def _geometries(offsets: Array, points: Array) -> Array:
    """The GeoJSON of each of some lines, given as compressed rows."""
    owners = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    lines = shapely.linestrings(np.c_[points.real, points.imag].round(9), indices=owners)
    for line in np.unique(owners[1:][(np.abs(np.diff(points.real)) > 180) & (np.diff(owners) == 0)]):
        lines[line] = _cut_at_180(points[offsets[line] : offsets[line + 1]])
    return shapely.to_geojson(lines)


def _cut_at_180(points: Array) -> Any:
    """A line in parts, as a viewer would draw the step from 179 to -179 around the world.

    >>> _cut_at_180(np.array([179 + 0j, -179 + 2j])).wkt
    'MULTILINESTRING ((179 0, 180 1), (-180 1, -179 2))'
    """
    steps = np.flatnonzero(np.abs(np.diff(points.real)) > 180) + 1
    parts = np.split(points, steps)
    for at, (before, after) in enumerate(zip(points[steps - 1], points[steps], strict=True)):
        side = np.copysign(180, before.real)
        share = (side - before.real) / (after.real + 2 * side - before.real or 1)
        lat = before.imag + share * (after.imag - before.imag)
        parts[at], parts[at + 1] = np.r_[parts[at], side + 1j * lat], np.r_[1j * lat - side, parts[at + 1]]
    return shapely.MultiLineString([np.c_[part.real, part.imag].round(9) for part in parts])
