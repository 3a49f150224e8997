"""Vertices and points as the command line takes them: typed out, or in a table or file."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core import sql
from ado_duck.core.sphere import check_degrees
from ado_duck.core.sql import Connection, folded, identifier
from ado_duck.errors import AdoError, not_one_of, warn
from ado_duck.inputs import geometries
from ado_duck.inputs.columns.points import id_column, point_columns
from ado_duck.inputs.formats import read_table
from ado_duck.inputs.keys import in_order_of_ids, keys_of
from ado_duck.inputs.sources.opening import Input, MissingInput, local_path, open_table
from ado_duck.inputs.tables.points import distinct_points, points_in, points_select_list
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions import needs
from ado_duck.questions.answers.isochrones import Places
from ado_duck.questions.answers.snapped_points import at_vertices, snap

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*"
_POINT = re.compile(rf"(?=.*\.){_NUMBER},{_NUMBER}")  # Two whole numbers are two ids.


def read_set(con: Connection, oracle: Loaded, text: str, column: str | None = None) -> pa.Table:
    """A set as a table with the column id, and for points lon and lat too. Each id comes once, in order."""
    path = local_path(con, text)
    try:
        given = read_table(path, lambda cell: _is_vertex(oracle, cell)) if path else text
        with open_table(con, given) as table:
            if _is_vertex(oracle, text):
                warn(
                    f"{text!r} is a vertex too, but was taken as the table or file. For the vertex, add a ';'."
                )
            rows = _selected(con, table, text, column, not needs.refusal(oracle.info, *needs.POINTS))
    except MissingInput:
        rows = _typed_out(oracle, text, "file, table or vertex")
    if (points := points_in(rows)) is None:
        id_type = oracle.info["id_type"]
        keys = keys_of(rows, id_type)[0]
        if keys.null_count:
            warn(
                f"{keys.null_count:,} of the ids are empty or not of type {id_type}, and are left out.", text
            )
        return pa.table({"id": in_order_of_ids(keys, id_type)})
    if points.ids is None:
        ids = pc.binary_join_element_wise(*(pa.array(part.astype(str)) for part in points[1:]), ",")
        points = points._replace(ids=ids)
    return pa.table(list(distinct_points(points, text)), ["id", "lon", "lat"])


def read_one(oracle: Loaded, text: str) -> pa.Table:
    """One id or point, as `read_set` gives it."""
    rows = _typed_out(oracle, text, "vertex")
    if len(rows) != 1:
        raise AdoError(f"{text!r} is not one place. Give one id, or one point such as 9.52,47.0.")
    return rows


def on_network(oracle: Loaded, rows: pa.Table, text: str, max_metres: float) -> pa.Table:
    """A set without the rows that can have no distances. They draw a warning, or an error if they are all."""
    if "lon" in rows.column_names:
        needs.require(oracle.info, *needs.POINTS)
        is_found = snap(oracle, rows["lon"].to_numpy(), rows["lat"].to_numpy(), max_metres).vertices >= 0
        fault = f"is within {max_metres:g} m of the network"
        advice = "Check that longitude comes first, or raise --max-metres."
    else:
        is_found = oracle.numbers(rows["id"].combine_chunks()) >= 0
        fault, advice = "is a vertex", "Check that the ids are written as in the edges."
    if not is_found.all():
        if not is_found.any():
            raise AdoError(f"Nothing in {text} {fault}. {advice}")
        lost = rows["id"].filter(~is_found)
        warn(f"Not everything {fault}: {len(lost):,} left out, such as {lost[0].as_py()!r}. {advice}", text)
    return rows.filter(is_found)


def located(oracle: Loaded, rows: pa.Table, text: str, max_metres: float) -> Places:
    """A set's places on the network, of which there must be one."""
    needs.require(oracle.info, *needs.POINTS)
    if not len(rows := on_network(oracle, rows, text, max_metres)):
        raise AdoError(f"{text} is empty. Give at least one id or point.")
    ids = rows["id"].combine_chunks()
    if "lon" in rows.column_names:
        lons, lats = rows["lon"].to_numpy(), rows["lat"].to_numpy()
        return Places(ids, lons + 1j * lats, snap(oracle, lons, lats, max_metres).points)
    vertices, (lons, lats) = oracle.numbers(ids), oracle.links.columns("positions", "lon", "lat")
    return Places(ids, lons[vertices] + 1j * lats[vertices], at_vertices(oracle, vertices))


def _is_vertex(oracle: Loaded, text: str) -> bool:
    return bool(oracle.numbers(keys_of([text], oracle.info["id_type"])[0])[0] >= 0)


def _selected(con: Connection, table: Input, text: str, column: str | None, takes_points: bool) -> pa.Table:
    """The ids or points of a table."""
    names, places = list(table.types), point_columns(table.types)
    if column is not None and not takes_points:
        places = []  # As in SQL, the column then holds vertices.
    if column is not None and folded(column) not in map(folded, names):
        raise not_one_of(f"column of {text} called", column, names)
    if column is None and not places and len(names) > 1:
        raise AdoError(
            f"{text} has the columns {', '.join(names)}. Name that of the ids with --from-column or --to-column, "
            "or for points call two of them lon and lat."
        )
    column = column or id_column(names, places)
    selected = points_select_list(column, places) if places else identifier(column or names[0])
    if column is None and len(places) == 1:
        selected += f", {geometries.as_text(places[0])} AS id"
    return sql.arrow(con, f"SELECT {selected} FROM {table.table}")


def _typed_out(oracle: Loaded, text: str, kinds: str) -> pa.Table:
    """The ids or points in a text. An id that has a comma or semicolon goes before the list that it looks like."""
    ids, points = [], []
    for item in [text] if _is_vertex(oracle, text) else filter(None, text.split(";")):
        if _is_vertex(oracle, item):
            ids.append(item)
        elif point := _POINT.fullmatch(item):
            points.append({"id": item.strip(), "lon": float(point[1]), "lat": float(point[2])})
        else:
            ids += [part.strip() for part in item.split(",")]
    keys = keys_of(ids, oracle.info["id_type"])[0]
    if (is_unknown := oracle.numbers(keys) < 0).any() or not (ids or points):
        hint = " A point needs a decimal point, as in 9.0,47.0." * ("," in text)
        raise AdoError(f"There is no {kinds} {ids[is_unknown.argmax()] if ids else text!r}.{hint}")
    if ids and points:
        raise AdoError(f"{text!r} has both ids and points. Give one kind.")
    if ids:
        return pa.table({"id": keys})
    rows = pa.Table.from_pylist(points)
    check_degrees(rows["lon"].to_numpy(), rows["lat"].to_numpy(), "The point")
    return rows
