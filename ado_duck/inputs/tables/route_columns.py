"""The columns of an edge table that only routes and points need: the edge's id, `along` and the line."""

from collections.abc import Mapping
from typing import NamedTuple

from ado_duck.core import sql
from ado_duck.core.sql import Connection, identifier
from ado_duck.inputs import geometries
from ado_duck.inputs.columns.ends import has_named_ends
from ado_duck.inputs.columns.names import named, names_length
from ado_duck.inputs.columns.points import edge_geometry_column
from ado_duck.inputs.columns.roles import find_ends
from ado_duck.inputs.sources.opening import Input
from ado_duck.options import Options


class Details(NamedTuple):
    edge: str | None
    along: str | None
    line: str | None

    def without(self, types: Mapping[str, str], options: Options) -> dict[str, str]:
        """The columns among which the ends and the weight are to be found. `along` may be the only length."""
        names, is_implied = list(types), options.along is None
        given = options.source, options.target, options.weight, options.reverse_weight
        kept = {name.strip().lower() for name in given if name is not None}
        if any(self) and has_named_ends(names):
            kept |= {name.strip().lower() for name in find_ends(names, options)}
        if self.along and (is_implied or [name for name in names if names_length(name)] == [self.along]):
            kept.add(self.along.strip().lower())
        return {name: types[name] for name in names if name not in self or name.strip().lower() in kept}


def find_details(con: Connection, edges: Input, options: Options) -> Details:
    edge, along = (name and named(list(edges.types), name) for name in (options.edge_id, options.along))
    return Details(edge, along, None if options.coordinates is None else _line_column(con, edges))


def _line_column(con: Connection, edges: Input) -> str | None:
    """A column called line may as well hold the name of a bus line."""
    spelling = {name.lower(): name for name in edges.types}
    if line := spelling.get("line"):
        query = (
            f"SELECT {geometries.as_text(line)} FROM {edges.table} WHERE {identifier(line)}::VARCHAR <> ''"
        )
        if any(geometries.looks_like_line(text) for (text,) in sql.rows(con, f"{query} LIMIT 100")):
            return line
    return edge_geometry_column(edges.types)
