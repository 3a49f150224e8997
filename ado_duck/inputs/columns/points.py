"""Find the columns that hold longitudes, latitudes or geometries.

The macros that take sets of points apply the same rule in SQL, with the names that are listed here.
"""

from collections.abc import Mapping

LON_NAMES = ("lon", "lng", "long", "longitude")
LAT_NAMES = ("lat", "latitude")
GEOMETRY_NAMES = ("geometry", "geom", "the_geom", "wkb_geometry", "wkt")


def point_columns(types: Mapping[str, str]) -> list[str]:
    """The columns that hold a table's points: longitude and latitude, or one of geometries, or none.

    Only a table with no other sign of points goes by x and y.

    >>> point_columns({"id": "INT", "X": "INT", "Y": "INT"}), point_columns({"id": "INT", "at": "GEOMETRY"})
    (['X', 'Y'], ['at'])
    """

    def called(*names: str) -> list[str]:
        return [column for column in types if column.lower() in names]

    if (lons := called(*LON_NAMES)) and (lats := called(*LAT_NAMES)):
        return [lons[0], lats[0]]
    if geometries := _typed_as_geometry(types) or called(*GEOMETRY_NAMES):
        return geometries[:1]
    if (xs := called("x")) and (ys := called("y")):
        return [xs[0], ys[0]]
    return []


def id_column(names: list[str], places: list[str]) -> str | None:
    """The column of the points' ids: the one called id, or else the first that is not among `places`."""
    others = [name for name in names if name not in places]
    candidates = [name for name in others if name.lower() == "id"] or others
    return candidates[0] if candidates else None


def edge_geometry_column(types: Mapping[str, str]) -> str | None:
    """The column of geometries in a table of edges, found by its name or else by its type."""
    spelling = {name.lower(): name for name in types}
    candidates = [spelling[name] for name in GEOMETRY_NAMES if name in spelling] + _typed_as_geometry(types)
    return candidates[0] if candidates else None


def _typed_as_geometry(types: Mapping[str, str]) -> list[str]:
    return [column for column, sql_type in types.items() if sql_type.startswith("GEOMETRY")]
