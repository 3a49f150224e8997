"""What a graph of OSMnx says of itself: its vertices' x and y, and its edges' length in metres."""

import dataclasses
from collections.abc import Collection
from typing import Any, NamedTuple

import pyarrow as pa

from ado_duck.errors import warn
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.options import Options

_DEGREES = ("epsg:4326", "+proj=longlat", "crs84")


class FallbackCoordinates(NamedTuple):
    """A value of the option `coordinates` that gives way to the input's own, if it has any."""

    coordinates: Any


def is_osmnx(crs: str | None, vertex_attributes: Collection[str], edge_attributes: Collection[str]) -> bool:
    """Whether the attributes' names are those of OSMnx. In other graphs, x and y are a drawing's."""
    return (
        "x" in vertex_attributes
        and "y" in vertex_attributes
        and (crs is not None or "osmid" in edge_attributes)
    )


def with_own_coordinates(options: Options, file: EdgeFile | None, name: str | None) -> Options:
    """The options with an OSMnx graph's coordinates and lengths, unless the user gave coordinates."""
    is_stand_in = isinstance(options.coordinates, FallbackCoordinates)
    if options.coordinates is not None and not is_stand_in:
        return options
    if file and is_osmnx(file.crs, file.vertex_attributes, file.table.column_names):
        if file.crs is None or any(sign in file.crs.lower() for sign in _DEGREES):
            x, y = (file.vertex_attributes[axis] for axis in "xy")
            along = options.along or ("length" if "length" in file.table.column_names else None)
            own = pa.table({"id": file.vertices, "lon": x, "lat": y})
            return dataclasses.replace(options, coordinates=own, along=along)
        warn(
            f"The vertices' x and y are in {file.crs}, not in degrees, and so were left out. To ask about points, "
            "convert the graph with osmnx.project_graph(graph, to_latlong=True).",
            name,
        )
    if is_stand_in:
        return dataclasses.replace(options, coordinates=options.coordinates.coordinates)
    return options
