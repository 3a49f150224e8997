"""Points and lines from WKT, WKB and GEOMETRY values, all of which come here as text."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core import sql
from ado_duck.core.arrays import Array, offsets_of
from ado_duck.core.sphere import check_degrees
from ado_duck.errors import AdoError

_HEX_WKB = "^0[01][0-9A-Fa-f]{16,}$"


def as_text(column: str) -> str:
    """SQL for a column's geometries as WKT, or as WKB in hexadecimal."""
    return sql.render("capture:geometry", value=sql.identifier(column))


def looks_like_line(text: str) -> bool:
    """Whether the text starts like the WKT of a line, or is any WKB in hexadecimal."""
    return bool(re.match(rf"(?i)\s*(srid=\d+;)?(multi)?linestring|{_HEX_WKB}", text))


def points_of(texts: pa.ChunkedArray, column: str) -> tuple[Array, Array]:
    """The longitudes and latitudes of a column of points, with NaN for NULL and for an empty point."""
    import shapely

    shapes = _parsed(texts, column)
    _check_kind(shapes, shapely.GeometryType.POINT, texts, column)
    return shapely.get_x(shapes), shapely.get_y(shapes)


def lines_of(texts: pa.ChunkedArray, column: str) -> tuple[Array, Array]:
    """A column of lines, as offsets into an array of points, each longitude + 1j * latitude. NULL has no points."""
    import shapely

    shapes = _parsed(texts, column)
    has_parts = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[has_parts] = shapely.line_merge(shapes[has_parts])
    _check_kind(shapes, shapely.GeometryType.LINESTRING, texts, column)
    lons, lats = shapely.get_coordinates(shapes).T
    check_degrees(lons, lats, f"In column {column!r}, the point")
    if np.isnan(lons + lats).any():
        raise AdoError(f"Column {column!r} has a line with a NaN coordinate. Correct it, or make it NULL.")
    return offsets_of(shapely.get_num_coordinates(shapes)), lons + 1j * lats


def _parsed(texts: pa.ChunkedArray, column: str) -> Array:
    """Shapely's geometry for each text, or None where it is NULL or empty."""
    import shapely

    values = pc.replace_substring_regex(texts, r"^(?i:srid=\d+;)", "").to_numpy()
    is_given = pc.not_equal(texts, "").fill_null(False).to_numpy()
    is_binary = pc.match_substring_regex(texts, _HEX_WKB).fill_null(False).to_numpy()
    shapes = np.full(len(values), None, object)
    with np.errstate(invalid="ignore"):
        for rows, parse in (is_binary, shapely.from_wkb), (is_given & ~is_binary, shapely.from_wkt):
            shapes[rows] = parse(values[rows], on_invalid="ignore")
    _refuse(is_given & shapely.is_missing(shapes), "neither WKT nor WKB", texts, column)
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def _check_kind(shapes: Array, kind: Any, texts: pa.ChunkedArray, column: str) -> None:
    import shapely

    _refuse(~np.isin(shapely.get_type_id(shapes), [-1, int(kind)]), f"not one {kind.name}", texts, column)


def _refuse(faulty: Array, fault: str, texts: pa.ChunkedArray, column: str) -> None:
    """Raise if the mask `faulty` marks any of the texts."""
    if faulty.any():
        raise AdoError(
            f"Column {column!r} has {np.count_nonzero(faulty):,} values that are {fault}, such as "
            f"{texts[int(faulty.argmax())].as_py()[:60]!r}. Correct them, or leave the column out in a view."
        )
