"""What is known of a stored shape without loading it: its tables, and the sections of its SQL.

A layout imports no kernel, because numba is slow to import and the stored macros need none.
"""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, NamedTuple

from ado_duck.core import sql

Info = dict[str, Any]  # the row of an oracle's table info


class Blanks:
    """The values of one oracle for the blanks in the templates of sql/."""

    def __init__(self, info: Info, values: Mapping[str, object]) -> None:
        self.info, self.values = info, dict(values)

    def render(self, template: str, /, **values: object) -> str:
        """A template, filled in with these values and then with the oracle's."""
        return sql.render(template, **self.values | values)

    def add(self, *templates: str) -> None:
        """Let each template in turn fill the blank that has the name of its section."""
        for template in templates:
            self.values[template.partition(":")[2]] = self.render(template)

    def guarded(self, query: str) -> str:
        """A query's value, which fails unless the current database holds this very build."""
        return f"CASE WHEN {self.values['guard']} THEN ({query}) END"


class SetQuery(NamedTuple):
    """What a stored macro wants to know of two sets of vertices."""

    limit: Literal["none", "count", "radius"]  # by which it keeps only some pairs
    inward: bool  # It measures from the targets to the sources.
    has_points: bool  # The vertices stand around points, whose ways to them are added later.


class ExportedJoin(NamedTuple):
    """A shape's part in the lookup over exported tables (sql/exported.sql), in Spark's dialect."""

    sources: str  # a query for the row of each vertex as a source, which the lookup calls u
    targets: str  # the same for a target, v
    distance: str  # an expression in u and v
    last_join: str = ""


class Layout:
    """The declaration of a shape. Its SQL is in sql/shapes/<name>.sql.

    The methods here suit a shape with the sections `tables`, `distance` and `entries`.
    """

    name: ClassVar[str]
    shape_class: ClassVar[str]  # as pkgutil.resolve_name takes it
    entry_bytes: ClassVar[int]  # at most, in memory
    tables: ClassVar[tuple[str, ...]]
    # By table, the columns that only the stored macros read.
    macro_columns: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    # The sections of its SQL that fill blanks in others, in the order that they need each other.
    shared_sections: ClassVar[tuple[str, ...]] = ()
    # Macros that only this shape may have, by the end of their names, and the view that comes with each.
    optional_macros: ClassVar[Mapping[str, str]] = {}
    has_labels: ClassVar[bool] = False
    has_paths: ClassVar[bool] = False  # given the edges
    is_searched: ClassVar[bool] = False  # It is the graph itself, so no join gives its answers.

    def section(self, name: str) -> str:
        """The name of one of its templates, as `sql.render` takes it."""
        return f"shapes/{self.name}:{name}"

    def own_tables(self, info: Mapping[str, Any]) -> tuple[str, ...]:
        """The names of the tables that an oracle of this shape has."""
        return self.tables

    def own_views(self, info: Mapping[str, Any]) -> tuple[str, ...]:
        """The names of the views that an oracle of this shape always has."""
        return ()

    def optional_views(self, sql_values: Mapping[str, object]) -> tuple[str, ...]:
        """Those views of `optional_macros` that a shape with these values gets."""
        return ()

    def create_tables(self, blanks: Blanks) -> list[str]:
        """The statements that create its tables."""
        return [blanks.render(self.section("tables"))]

    def create_views(self, blanks: Blanks) -> list[str]:
        """The statements that create its views and its optional macros."""
        return []

    def distance(self, blanks: Blanks, pair: str) -> str:
        """The query for the distance between the vertices _ado_u and _ado_v of the tables `pair`."""
        return blanks.render(self.section("distance"), pair=pair)

    def label(self, blanks: Blanks) -> str:
        """The query for the label of the vertex v, if it `has_labels`."""
        raise NotImplementedError

    def legs(self, blanks: Blanks, ends: str) -> str:
        """The CTEs that paths:unpacked takes, if paths follow its labels."""
        raise NotImplementedError

    def between_sets(self, blanks: Blanks, query: SetQuery) -> str:
        """The query for the distances from the vertices in _ado_from to those in _ado_to.

        It joins the two sets' entries on their hubs, and may leave out pairs that are beyond the limit.
        """
        return self._joined_on_hubs(blanks, query, "entries", self._join_parts(blanks, query))

    def exported_join(self, info: Info, vertices: str, keys: Mapping[str, str]) -> ExportedJoin:
        """How to look a pair up in the exported tables, unless it `is_searched`.

        `vertices` is a query, and `keys` has the SQL for the source and the target of a row of the table pairs.
        """
        raise NotImplementedError

    def exported_search(self, blanks: Blanks) -> str:
        """The lookup over the exported tables in DuckDB's dialect, if it `is_searched`."""
        raise NotImplementedError

    def exported_row_count(self, info: Info) -> int:
        """The number of rows in each exported table that `exported_join` reads."""
        return int(info["sources" if info["restriction"] == "nearest" else "vertices"])

    def _join_parts(self, blanks: Blanks, query: SetQuery) -> dict[str, str]:
        """The blanks of sets:by_hub that say which entries can matter, and how two of them add up."""
        parts = {
            "kept_out": "FROM _ado_all_out",
            "kept_in": "FROM _ado_all_in",
            "length": "_ado_out.distance + _ado_in.distance",
            "condition": "",
        }
        if query.limit == "radius":
            parts["kept_out"] = blanks.render("sets:within_entries", entries="_ado_all_out")
            parts["kept_in"] = blanks.render("sets:within_entries", entries="_ado_all_in")
        elif query.limit == "count":
            parts["kept_in"] = blanks.render(f"{'points' if query.has_points else 'sets'}:nearest_entries")
        return parts

    def _joined_on_hubs(self, blanks: Blanks, query: SetQuery, entries: str, parts: dict[str, str]) -> str:
        """Fill in sets:by_hub. `entries` is the section that lists the entries of one set."""
        sides = {}
        for blank, ends, is_inward in ("out", "_ado_from", query.inward), ("in", "_ado_to", not query.inward):
            side = self._side(blanks, ends, is_inward)
            sides[blank] = blanks.render(self.section(entries), ends=ends, **side, **parts)
        return blanks.render("sets:by_hub", **parts, **sides)

    def _side(self, blanks: Blanks, ends: str, is_inward: bool) -> dict[str, object]:
        """The blanks of `entries` for the ways out of the vertices in `ends`, or for the ways into them."""
        return {"side": int(is_inward)}
