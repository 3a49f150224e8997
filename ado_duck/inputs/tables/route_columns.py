"""The columns of an edge table that only routes and points need: the edge's id, `along` and the line."""

from collections.abc import Mapping
from typing import NamedTuple

from ado_duck.core import sql
from ado_duck.core.sql import Connection, identifier
from ado_duck.inputs import geometries
from ado_duck.inputs.columns.ends import has_named_ends
from ado_duck.inputs.columns.names import column_named, is_length_name
from ado_duck.inputs.columns.points import edge_geometry_column
from ado_duck.inputs.columns.roles import find_ends
from ado_duck.inputs.sources.opening import Input
from ado_duck.options import Options


class RouteColumns(NamedTuple):
    """The names of the columns that only routes and points need, where the build has them."""

    edge: str | None
    along: str | None
    line: str | None

    def others(self, types: Mapping[str, str], options: Options) -> dict[str, str]:
        """The types of the columns among which the ends and the weight are to be found.

        A route column stays among them if it has a second role, as `along` has where it is the only length.
        """
        names, is_implied = list(types), options.along is None
        given = options.source, options.target, options.weight, options.reverse_weight
        kept = {name.strip().lower() for name in given if name is not None}
        if any(self) and has_named_ends(names):
            kept |= {name.strip().lower() for name in find_ends(names, options)}
        if self.along and (is_implied or [name for name in names if is_length_name(name)] == [self.along]):
            kept.add(self.along.strip().lower())
        return {name: types[name] for name in names if name not in self or name.strip().lower() in kept}


def find_route_columns(con: Connection, edges: Input, options: Options) -> RouteColumns:
    """The columns that the options `edge_id` and `along` name, and that of the lines if there are coordinates."""
    edge, along = named_route_columns(list(edges.types), options)
    return RouteColumns(edge, along, None if options.coordinates is None else _line_column(con, edges))


def named_route_columns(names: list[str], options: Options) -> list[str | None]:
    """The columns that the options `edge_id` and `along` name."""
    return [column_named(names, name) if name else name for name in (options.edge_id, options.along)]


def _line_column(con: Connection, edges: Input) -> str | None:
    """The column of the edges' lines. One called line must look so, as it may hold the name of a bus line."""
    spelling = {name.lower(): name for name in edges.types}
    if line := spelling.get("line"):
        query = (
            f"SELECT {geometries.as_text(line)} FROM {edges.table} WHERE {identifier(line)}::VARCHAR <> ''"
        )
        if any(geometries.looks_like_line(text) for (text,) in sql.rows(con, f"{query} LIMIT 100")):
            return line
    return edge_geometry_column(edges.types)
