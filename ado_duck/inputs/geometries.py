"""Points and lines from WKT, WKB and GEOMETRY values, all of which come here as text."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core import sql
from ado_duck.core.arrays import Array, offsets_of
from ado_duck.core.batches import batches
from ado_duck.core.graphs.input_edges import as_numpy, one_chunk
from ado_duck.core.sphere import check_degrees
from ado_duck.errors import AdoError

_HEX_WKB = "^0[01][0-9A-Fa-f]{16,}$"
# A line as DuckDB, Shapely and our maps write it.
_PLAIN_LINE = r"^LINESTRING ?\({0} {0}(?:, {0} {0})+\)$".format(r"-?[0-9]+(?:\.[0-9]+)?")
_UNREADABLE, _OTHER_KIND, _NO_DEGREES = 1, 2, 3  # the faults of a geometry


def as_text(column: str) -> str:
    """SQL for a column's geometries as WKT, or as WKB in hexadecimal."""
    return sql.render("capture:geometry", value=sql.identifier(column))


def looks_like_line(text: str) -> bool:
    """Whether the text starts like the WKT of a line, or is any WKB in hexadecimal."""
    return bool(re.match(rf"(?i)\s*(srid=\d+;)?(multi)?linestring|{_HEX_WKB}", text))


def points_of(texts: pa.ChunkedArray, column: str) -> tuple[Array, Array]:
    """The longitudes and latitudes of a column of points, with NaN for NULL and for an empty point."""
    import shapely

    lons, lats = np.empty((2, len(texts)))
    faults = np.zeros(len(texts), np.int8)
    for rows in batches(len(texts)):
        shapes, faults[rows] = _parsed(texts[rows], shapely.GeometryType.POINT)
        lons[rows], lats[rows] = shapely.get_x(shapes), shapely.get_y(shapes)
    _refuse_unread(faults, "POINT", texts, column)
    return lons, lats


def lines_of(texts: pa.ChunkedArray) -> tuple[Array, Array, Array]:
    """Some lines, as offsets into an array of points, each longitude + 1j * latitude; and each line's fault, or 0.

    NULL has no points, and nor has a faulty line.
    """
    is_plain = as_numpy(pc.match_substring_regex(texts, _PLAIN_LINE).fill_null(False))
    is_other = ~is_plain & as_numpy(pc.not_equal(texts, "").fill_null(False))
    sizes, faults = np.zeros(len(texts), np.int64), np.zeros(len(texts), np.int8)
    sizes[is_plain], points = _plain_lines(texts.filter(is_plain))
    if is_other.any():
        sizes[is_other], others, faults[is_other] = _any_lines(texts.filter(is_other))
        plain, points, is_of_plain = points, np.empty(sizes.sum(), complex), np.repeat(is_plain, sizes)
        points[is_of_plain], points[~is_of_plain] = plain, others
    is_wrong = ~((np.abs(points.real) <= 180) & (np.abs(points.imag) <= 90))
    if is_wrong.any():
        faults[np.repeat(np.arange(len(texts)), sizes)[is_wrong]] = _NO_DEGREES
        points, sizes = points[np.repeat(faults == 0, sizes)], sizes * (faults == 0)
    return offsets_of(sizes), points, faults


def refuse_lines(faults: Array, texts: pa.ChunkedArray, column: str) -> None:
    """Raise if any of a column's lines has a fault, as `lines_of` gives them."""
    _refuse_unread(faults, "LINESTRING", texts, column)
    if faults.any():
        _, points, _ = _any_lines(texts.slice(int(faults.argmax()), 1))
        check_degrees(points.real, points.imag, f"In column {column!r}, the point")
        raise AdoError(f"Column {column!r} has a line with a NaN coordinate. Correct it, or make it NULL.")


def _plain_lines(texts: pa.ChunkedArray) -> tuple[Array, Array]:
    """The sizes and points of lines that match _PLAIN_LINE. Arrow reads them without an object for each."""
    words = one_chunk(pc.split_pattern(pc.ascii_trim(texts, "LINESTRING ()"), " "))
    numbers = pc.ascii_rtrim(words.flatten(), ",").cast(pa.float64())
    return as_numpy(words.value_lengths()) // 2, as_numpy(numbers).view(complex)


def _any_lines(texts: pa.ChunkedArray) -> tuple[Array, Array, Array]:
    """The sizes, points and faults of lines in any form of WKT or WKB."""
    import shapely

    shapes, faults = _parsed(texts, shapely.GeometryType.LINESTRING)
    return shapely.get_num_coordinates(shapes), shapely.get_coordinates(shapes).ravel().view(complex), faults


def _parsed(texts: pa.ChunkedArray, kind: Any) -> tuple[Array, Array]:
    """Shapely's geometry for each text, or None where it is NULL, empty or faulty; and each text's fault, or 0."""
    import shapely

    values = pc.replace_substring_regex(texts, r"^(?i:srid=\d+;)", "").to_numpy()
    is_given = pc.not_equal(texts, "").fill_null(False).to_numpy()
    is_binary = pc.match_substring_regex(texts, _HEX_WKB).fill_null(False).to_numpy()
    shapes = np.full(len(values), None, object)
    with np.errstate(invalid="ignore"):
        for rows, parse in (is_binary, shapely.from_wkb), (is_given & ~is_binary, shapely.from_wkt):
            shapes[rows] = parse(values[rows], on_invalid="ignore")
    faults = np.where(is_given & shapely.is_missing(shapes), _UNREADABLE, 0)
    shapes[shapely.is_empty(shapes)] = None
    if kind == shapely.GeometryType.LINESTRING:
        has_parts = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
        shapes[has_parts] = shapely.line_merge(shapes[has_parts])
    faults[~np.isin(shapely.get_type_id(shapes), [-1, int(kind)])] = _OTHER_KIND
    shapes[faults > 0] = None
    return shapes, faults


def _refuse_unread(faults: Array, kind: str, texts: pa.ChunkedArray, column: str) -> None:
    """Raise if any of the texts is no geometry, or not of this kind."""
    for fault, words in (_UNREADABLE, "neither WKT nor WKB"), (_OTHER_KIND, f"not one {kind}"):
        if (faulty := faults == fault).any():
            raise AdoError(
                f"Column {column!r} has {np.count_nonzero(faulty):,} values that are {words}, such as "
                f"{texts[int(faulty.argmax())].as_py()[:60]!r}. Correct them, or leave the column out in a view."
            )
