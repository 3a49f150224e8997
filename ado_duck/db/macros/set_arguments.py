"""The SQL with which a stored macro reads a set: a list, a column of ids, or a table of points."""

from ado_duck.core import id_types, sql
from ado_duck.inputs.columns.points import GEOMETRY_NAMES, LAT_NAMES, LON_NAMES

_POINT = "(?i)^ *(?:(?:SRID=[0-9]+;)?POINT *Z?M? *(?:EMPTY|[(] *([^ ]+) +([^ )]+)[^)]*[)]))? *$"
_NESTING = 4  # of the types that can be skipped on the way to a column; each level slows binding


def set_argument(prefix: str, side: str, id_type: str, no_points: str | None) -> str:
    """The CTEs for from_ids or to_ids. `no_points` is why the oracle takes no points, if it does not."""
    values = {
        "table": f"{prefix}_ids",
        "column": f"{prefix}_column",
        "side": side,
        "id": id_types.as_id("_ado_given_id", id_type),
        "key": id_types.as_key("vertex", id_type),
        "about_points": sql.literal(no_points or "A table of points needs the columns lon and lat."),
    }
    values |= {part: sql.render(f"sets:{part}", **values) for part in ("rows", "has_ids")}
    if no_points:
        members = sql.render("sets:ids", **values)
    else:
        members = sql.render("sets:ids_or_points", **values, **_point_columns())
    return sql.render("sets:set", members=members, **values)


def _point_columns() -> dict[str, str]:
    """As inputs.points.place_columns, from the text of a row's type, which is known while a query is bound."""
    fields = sql.render("sets:fields")
    # Quoted names and nested types are skipped whole, as they may hold commas and brackets.
    piece = plain = "[^()\"']|\"[^\"]*\"|'[^']*'"
    for _ in range(_NESTING):
        piece = f"{plain}|[(](?:{piece})*[)]"
    any_name, geometry = '[^ ",]+|(?:"[^"]*")+', "GEOMETRY(?:[(]'[^']*'[)])?,"

    def like(name: str, kind: str = "") -> str:
        pattern = f"^(?:{piece})*?, ((?i:{name})) {kind}"
        return sql.render("sets:column_like", fields=fields, pattern=sql.literal(pattern))

    def one_of(*names: str) -> str:
        return "|".join(f'{name}|"{name}"' for name in names)

    lon, lat, x, y = (like(one_of(*names)) for names in (LON_NAMES, LAT_NAMES, ["x"], ["y"]))
    shape = f"coalesce({like(any_name, geometry)}, {like(one_of(*GEOMETRY_NAMES))})"
    has_degrees = f"{lon} || {lat} IS NOT NULL"
    places = one_of(*LON_NAMES, *LAT_NAMES, "x", "y", *GEOMETRY_NAMES)
    return {
        "fields": fields,
        "point": sql.literal(_POINT),
        "is_point": f"coalesce({lon} || {lat}, {shape}, {x} || {y}) IS NOT NULL",
        "id_column": like(one_of("id")),
        "lon_column": f"CASE WHEN {has_degrees} THEN {lon} WHEN {shape} IS NULL AND {y} IS NOT NULL THEN {x} END",
        "lat_column": f"CASE WHEN {has_degrees} THEN {lat} WHEN {shape} IS NULL AND {x} IS NOT NULL THEN {y} END",
        "shape_column": f"CASE WHEN {lon} || {lat} IS NULL THEN {shape} END",
        "starts_with_place": sql.literal(f"(?i)^, (({places}) |({any_name}) {geometry})"),
    }
