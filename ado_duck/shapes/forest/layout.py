"""The declaration of forest."""

from collections.abc import Mapping
from typing import ClassVar

from ado_duck.shapes.common import exported
from ado_duck.shapes.layout import Blanks, ExportedJoin, Info, Layout, SetQuery


class _ForestLayout(Layout):
    """Its hubs are heavy paths. Two leaves are as far apart as the higher of their ways into one is wide."""

    name = "forest"
    shape_class = "ado_duck.shapes.forest.tables:Forest"
    entry_bytes = 100
    tables = ("nodes", "leaves")
    macro_columns: ClassVar = {"leaves": ("paths", "diameters")}

    def between_sets(self, blanks: Blanks, query: SetQuery) -> str:
        # Only sums of two entries let a hub's nearest targets rule the others out.
        limit = query._replace(limit="none") if query.limit == "count" else query
        parts = self._join_parts(blanks, limit) | {"length": "greatest(_ado_out.distance, _ado_in.distance)"}
        return self._joined_on_hubs(blanks, query, "entries", parts)

    def exported_join(self, info: Info, vertices: str, keys: Mapping[str, str]) -> ExportedJoin:
        return exported.join_of_two_lists(vertices, "paths", "padded_paths", "greatest({}, {})")


FOREST = _ForestLayout()
