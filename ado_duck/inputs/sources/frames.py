"""Prepare a pandas frame for DuckDB, which sees no index and refuses a geometry."""

import sys
from typing import Any

from ado_duck.errors import AdoError
from ado_duck.inputs.columns.ends import has_named_ends
from ado_duck.inputs.columns.points import GEOMETRY_NAMES
from ado_duck.inputs.columns.roles import find_ends
from ado_duck.inputs.sources.objects import is_instance
from ado_duck.options import Options


def with_ends_as_columns(given: Any, options: Options) -> Any:
    """The frame with its index as columns if the ends are there, as OSMnx's u, v and key are.

    Geometries are dropped, unless the build has coordinates. Anything but a pandas object comes back as it is.
    """
    if not any(is_instance(given, "pandas", kind) for kind in ("DataFrame", "Series")):
        return given
    if options.coordinates is None:
        frame = sys.modules["pandas"].DataFrame(given)
        frame = frame.drop(columns=_geometry_columns(frame))
    else:
        frame = with_geometries_as_bytes(given)
    columns = list(map(str, frame.columns))
    levels = [name for name in frame.index.names if isinstance(name, str) and name not in columns]
    return frame.reset_index(levels) if levels and _needs_index(columns, levels, options) else frame


def with_geometries_as_bytes(given: Any) -> Any:
    """The frame with WKB for Shapely's objects. A GeoDataFrame's active column becomes `geometry`."""
    frame = sys.modules["pandas"].DataFrame(given)
    if is_instance(given, "geopandas", "GeoDataFrame") and hasattr(given, "geometry"):
        active = given.geometry.name
        others = [name for name in frame if name != active and str(name).lower() in GEOMETRY_NAMES]
        frame = frame.drop(columns=others).rename(columns={active: "geometry"})
    for name in _geometry_columns(frame):
        frame = frame.copy(deep=False)
        frame[name] = [getattr(shape, "wkb", None) for shape in frame[name]]
    return frame


def _geometry_columns(frame: Any) -> list[Any]:
    return [
        name
        for name, column in frame.items()
        if str(column.dtype) == "geometry"
        or (name in GEOMETRY_NAMES and any(hasattr(shape, "wkb") for shape in column.dropna().iloc[:1]))
    ]


def _needs_index(columns: list[str], levels: list[str], options: Options) -> bool:
    """Whether the ends are among the index's `levels`, and not among the columns."""
    try:
        find_ends(columns, options)
    except AdoError:
        return True
    are_guessed = options.source is None and options.target is None and not has_named_ends(columns)
    return are_guessed and has_named_ends(levels + columns)
