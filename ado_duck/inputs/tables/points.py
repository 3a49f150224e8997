"""Tables of points: the vertices' coordinates, and the sets that Python is asked about."""

import contextlib
from typing import Any, NamedTuple

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core import id_types, sql
from ado_duck.core.arrays import Array
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.sphere import check_degrees
from ado_duck.core.sql import Connection, identifier
from ado_duck.errors import AdoError, warn
from ado_duck.inputs import geometries
from ado_duck.inputs.columns.points import id_column, point_columns
from ado_duck.inputs.precision import check_float_ids
from ado_duck.inputs.sources.frames import with_geometries_as_bytes
from ado_duck.inputs.sources.objects import is_instance
from ado_duck.inputs.sources.opening import Input, open_table


class Points(NamedTuple):
    """Points in degrees, with their ids if they have any."""

    ids: pa.Array | None
    lons: Array  # NaN for NULL
    lats: Array


def read_coordinates(con: Connection, given: Any, graph: Graph) -> Array:
    """The point of each vertex, as longitude + 1j * latitude. Other ids in the table are ignored."""
    with open_table(con, _with_index_as_column(given), sql.memory_limit(con), with_geometries=True) as table:
        names, places = list(table.types), point_columns(table.types)
        if not places and len(names) == 3:
            places = names[1:]
            warn("No columns are called lon and lat, so the three were taken as id, lon, lat.", table.name)
        name = id_column(names, places)
        if not places or name is None:
            raise AdoError(
                f"coordinates must have the columns id, lon and lat, or an id and a point, but has: "
                f"{', '.join(names)}. Rename them in a view."
            )
        check_float_ids(con, table.table, name, table.types[name])
        ids, lons, lats = _read_points(con, table, id_types.as_key(identifier(name), graph.id_type), places)
    assert ids is not None
    numbers = (
        np.arange(len(ids)) if ids.equals(graph.ids) else pc.index_in(ids, graph.ids).fill_null(-1).to_numpy()
    )
    is_used = (numbers >= 0) & ~np.isnan(lons) & ~np.isnan(lats)
    check_degrees(lons[is_used], lats[is_used], "In coordinates, the point")
    numbers, given_points = numbers[is_used], lons[is_used] + 1j * lats[is_used]
    points = np.full(len(graph.ids), np.nan, complex)
    points[numbers] = given_points
    if (differs := points[numbers] != given_points).any():
        vertex = graph.ids[numbers[differs.argmax()]].as_py()
        raise AdoError(f"coordinates has two different points for vertex {vertex!r}. Keep one.")
    if (missing := np.isnan(points)).any():
        raise AdoError(
            f"coordinates has no point for {np.count_nonzero(missing):,} of the vertices, such as "
            f"{graph.ids[int(missing.argmax())].as_py()!r}. Add them, or filter their edges out in a view."
        )
    return points


def points_in(given: Any) -> Points | None:
    """The points in a relation, DataFrame or Arrow table. None if `given` is anything else, or has no points."""
    if not hasattr(type(given), "columns"):
        return None
    if isinstance(given, duckdb.DuckDBPyRelation):
        types = dict(zip(given.columns, map(str, given.types), strict=True))
        if not (places := point_columns(types)):
            return None
        given = sql.to_arrow(given.select(points_select_list(id_column(list(types), places), places)))
    elif len(given.columns) < 2 and not (
        len(given.columns) and is_instance(given, "geopandas", "GeoDataFrame")
    ):
        return None
    with contextlib.closing(duckdb.connect()) as con, open_table(con, _with_index_as_column(given)) as table:
        if not (places := point_columns(table.types)):
            return None
        name = id_column(list(table.types), places)
        if name is None:
            return _read_points(con, table, "NULL", places)._replace(ids=None)
        cast = "::VARCHAR" if table.types[name].startswith("ENUM") else ""
        return _read_points(con, table, identifier(name) + cast, places)


def points_select_list(ids: str | None, places: list[str]) -> str:
    """A SELECT list that gives points the usual column names, as Arrow would lose the type of a geometry."""
    selected = [f"{identifier(ids)} AS id"] if ids else []
    if len(places) == 1:
        return ", ".join([*selected, f"{geometries.as_text(places[0])} AS geometry"])
    return ", ".join([*selected, f"{identifier(places[0])} AS lon", f"{identifier(places[1])} AS lat"])


def distinct_points(points: Points, argument: str) -> Points:
    """The points in the order of their ids, each once. `argument` names the set in an error."""
    if points.ids is None or points.ids.null_count:
        raise AdoError(f"{argument} has a point without an id. Give each one, in a column called id.")
    if pa.types.is_nested(points.ids.type):
        raise AdoError(f"{argument} has lists or structs for ids. Give plain ones, in a column called id.")
    order = pc.sort_indices(points.ids).to_numpy()
    ids, places = points.ids.take(order), np.stack([points.lons, points.lats])[:, order]
    is_repeat = pc.equal(ids[1:], ids[:-1]).to_numpy(zero_copy_only=False)
    comparable = np.nan_to_num(places, nan=np.inf)
    if (differs := is_repeat & (comparable[:, 1:] != comparable[:, :-1]).any(axis=0)).any():
        repeated = ids[int(differs.argmax())].as_py()
        raise AdoError(f"{argument} has different points with the id {repeated}. Give each an id of its own.")
    is_first = np.r_[True, ~is_repeat][: len(ids)]
    return Points(ids.filter(is_first), *places[:, is_first])


def _with_index_as_column(given: Any) -> Any:
    """A pandas frame with a named index as a column, as that holds the ids of OSMnx's nodes."""
    if not is_instance(given, "pandas", "DataFrame"):
        return given
    frame = with_geometries_as_bytes(given)
    return frame if frame.index.name in (None, *frame.columns) else frame.reset_index()


def _read_points(con: Connection, table: Input, ids: str, places: list[str]) -> Points:
    """The points in the columns `places`, with the ids that the SQL expression `ids` gives."""
    if len(places) == 1:
        selected = [geometries.as_text(places[0])]
    else:
        selected = [f"CAST({identifier(column)} AS DOUBLE)" for column in places]
    try:
        found, *columns = sql.arrow(con, f"SELECT {ids}, {', '.join(selected)} FROM {table.table}").columns
    except duckdb.ConversionException as error:
        reason = str(error).splitlines()[0]
        raise AdoError(f"{' and '.join(places)} must hold numbers, in degrees. {reason}") from None
    if len(places) == 1:
        return Points(found.combine_chunks(), *geometries.points_of(columns[0], places[0]))
    return Points(found.combine_chunks(), columns[0].to_numpy(), columns[1].to_numpy())
