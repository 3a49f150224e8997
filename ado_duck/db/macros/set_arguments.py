"""The SQL with which a stored macro reads a set: a list, a column of ids, or a table of points.

A macro must choose a table's columns while DuckDB binds the query, since they decide the types of its result. Only
constants can do that, and the one constant that tells of a row's columns is the text of its type:

    typeof(_ado_given) = 'STRUCT(id INTEGER, "Long" DOUBLE, tags STRUCT(lat DOUBLE, "a, b" VARCHAR))'

struct_keys is no constant, COLUMNS fails where nothing matches and cannot choose by type, and DESCRIBE gives rows.
So a regular expression finds a column's name in that text, and struct_extract takes the column of that name.
"""

from ado_duck.core import id_types, sql
from ado_duck.inputs.columns.points import GEOMETRY_NAMES, LAT_NAMES, LON_NAMES

_POINT = "(?i)^ *(?:(?:SRID=[0-9]+;)?POINT *Z?M? *(?:EMPTY|[(] *([^ ]+) +([^ )]+)[^)]*[)]))? *$"
_NESTING = 4  # of the types that can be skipped on the way to a column. Each level slows binding.
_ANY_NAME = '[^ ",]+|(?:"[^"]*")+'
_GEOMETRY_TYPE = "GEOMETRY(?:[(]'[^']*'[)])?,"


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
    """The blanks of sets:ids_or_points. Each gives a column's name or NULL, by the rule of `point_columns`."""
    lon, lat, x, y = (_first_column(_one_of(*names)) for names in (LON_NAMES, LAT_NAMES, ["x"], ["y"]))
    shape = f"coalesce({_first_column(_ANY_NAME, _GEOMETRY_TYPE)}, {_first_column(_one_of(*GEOMETRY_NAMES))})"
    has_degrees = f"{lon} || {lat} IS NOT NULL"
    places = _one_of(*LON_NAMES, *LAT_NAMES, "x", "y", *GEOMETRY_NAMES)
    return {
        "fields": sql.render("sets:fields"),
        "point": sql.literal(_POINT),
        "is_point": f"coalesce({lon} || {lat}, {shape}, {x} || {y}) IS NOT NULL",
        "id_column": _first_column(_one_of("id")),
        "lon_column": f"CASE WHEN {has_degrees} THEN {lon} WHEN {shape} IS NULL AND {y} IS NOT NULL THEN {x} END",
        "lat_column": f"CASE WHEN {has_degrees} THEN {lat} WHEN {shape} IS NULL AND {x} IS NOT NULL THEN {y} END",
        "shape_column": f"CASE WHEN {lon} || {lat} IS NULL THEN {shape} END",
        "starts_with_place": sql.literal(f"(?i)^, (({places}) |({_ANY_NAME}) {_GEOMETRY_TYPE})"),
    }


def _first_column(name: str, sql_type: str = "") -> str:
    """SQL for the name of the first column whose name and type match these patterns, or NULL."""
    pattern = f"^(?:{_piece_of_a_type()})*?, ((?i:{name})) {sql_type}"
    return sql.render("sets:column_like", fields=sql.render("sets:fields"), pattern=sql.literal(pattern))


def _piece_of_a_type() -> str:
    """A pattern for one character, one quoted text, or all that is within a pair of brackets.

    Skipping by such pieces never stops at a comma inside a quoted name or a nested type. A regular expression cannot
    count brackets, so the pattern for what is inside them is written out once for each level.
    """
    piece = unnested = "[^()\"']|\"[^\"]*\"|'[^']*'"
    for _ in range(_NESTING):
        piece = f"{unnested}|[(](?:{piece})*[)]"
    return piece


def _one_of(*names: str) -> str:
    """A pattern for any of these names. DuckDB quotes a name that has capitals or is a keyword."""
    return "|".join(f'{name}|"{name}"' for name in names)
