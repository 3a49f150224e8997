"""The parts that the portable queries of one oracle are made of."""

from ado_duck.core import id_types, sphere, sql
from ado_duck.oracles.info import guard, link_tables, schema_of
from ado_duck.oracles.loaded import Loaded
from ado_duck.shapes.layout import Blanks
from ado_duck.snapping.pieces import LONGEST_ARC, SAME_PLACE
from ado_duck.snapping.segments import ball_counts
from ado_duck.snapping.snapper import OFF_NETWORK_ADVICE, SHARE_TOLERANCE, TIE_METRES

_POINT_CONSTANTS = {
    "earth": f"{sphere.RADIUS}::DOUBLE",
    "same_place": SAME_PLACE,
    "longest_arc": LONGEST_ARC,
    "tie": TIE_METRES,
    "behind": SHARE_TOLERANCE,
    "range_advice": sql.literal(sphere.RANGE_ADVICE),
    "off_network": sql.literal(f" {OFF_NETWORK_ADVICE}"),
}


class StoredSql(Blanks):
    """The blanks of an oracle that is being stored, and the queries that several questions share."""

    def __init__(self, database: str, oracle: Loaded) -> None:
        info, self.layout = oracle.info, oracle.shape.layout
        self._segment_count = len(oracle.links.tables["segments"]) if info["has_coordinates"] else 0
        id_type, edge_type = info["id_type"], info["edge_type"] or "BIGINT"
        values = {
            "main": sql.identifier(database, "main"),
            "database": sql.identifier(database),
            "schema": sql.identifier(schema_of(info["name"])),
            "name": info["name"],
            "build_id": info["build_id"],
            "directed": info["directed"],
            "guard": guard(info["name"], info["build_id"]),
            "u": id_types.as_id("u", id_type),
            "v": id_types.as_id("v", id_type),
            "id_type": id_type,
            "edge_type": edge_type,
            "id_field": "" if id_types.has_integer_keys(id_type) else "_text",
            "edge_field": "" if id_types.has_integer_keys(edge_type) else "_text",
            "binary": ' COLLATE "binary"' if id_type == "VARCHAR" else "",
        }
        super().__init__(info, values | _POINT_CONSTANTS | oracle.shape.sql_values)
        self.values["sources"] = self.render(
            "macros:everyone" if info["sources"] is None else "macros:sources"
        )
        self.add(
            "macros:signpost", "macros:use", "macros:pair", "macros:vertex", "paths:arcs", "paths:shortcut"
        )
        self.add(*map(self.layout.section, self.layout.shared_sections))

    def distance(self, pair: str) -> str:
        """The shape's query for the distance between the vertices that the template `pair` gives."""
        return self.layout.distance(self, self.render(pair))

    def over_path(self, ending: str, ends: str = "paths:ends") -> str:
        """The query that finds the path between the template `ends`, and makes its answer by the SQL `ending`."""
        if self.info["paths"] == "search":
            return self.render("paths:search", ends=self.render(ends), ending=ending)
        return self.render("paths:unpacked", legs=self.layout.legs(self, self.render(ends)), ending=ending)

    def over_edges(self, ending: str, ends: str = "paths:ends") -> str:
        """As `over_path`, for a template that reads the input's edges on the path."""
        taken = self.render("routes:best_links" if link_tables(self.info) else "routes:plain_edges")
        return self.over_path(self.render(ending, steps=self.render("routes:steps", taken=taken)), ends)

    def snapped(self, points: str) -> str:
        """The query that snaps the points of a template, by one join for each level of the tree of balls."""
        near = self.render("points:vectors", points=self.render(points))
        for _ in ball_counts(self._segment_count):
            near = self.render("points:descent", near=near)
        chords = self.render("points:chords", candidates=self.render("points:candidates", near=near))
        on_line = self.render("points:on_line", nearest=self.render("points:nearest", chords=chords))
        return self.render("points:snapped", on_line=on_line)

    def incident_edges(self, points: str) -> str:
        """The query for the edges that the points of a template snap to."""
        return self.render("points:incident", snapped=self.snapped(points))
