"""The declarations of hub_labels and pivot_labels."""

from collections.abc import Mapping
from typing import Any, ClassVar

from ado_duck.shapes.common import exported
from ado_duck.shapes.layout import Blanks, ExportedJoin, Info, Layout


class _LabelLayout(Layout):
    """What both shapes have: the table bunches, along whose entries paths are walked."""

    has_labels = has_paths = True

    def legs(self, blanks: Blanks, ends: str) -> str:
        sides = blanks.render(HUB_LABELS.section("both_sides" if blanks.info["directed"] else "one_side"))
        return blanks.render(HUB_LABELS.section("legs"), ends=ends, sides=sides)


class _HubLayout(_LabelLayout):
    name = "hub_labels"
    shape_class = "ado_duck.shapes.labels.hubs:HubLabels"
    entry_bytes = 12
    tables = ("bunches", "in_bunches")
    macro_columns: ClassVar = dict.fromkeys(tables, ("signature",))

    def own_tables(self, info: Mapping[str, Any]) -> tuple[str, ...]:
        return self.tables if info.get("directed") else self.tables[:1]

    def create_tables(self, blanks: Blanks) -> list[str]:
        return [blanks.render(self.section("tables"), table=table) for table in self.own_tables(blanks.info)]

    def label(self, blanks: Blanks) -> str:
        return blanks.render(self.section("directed_label" if blanks.info["directed"] else "label"))

    def exported_join(self, info: Info, vertices: str, keys: Mapping[str, str]) -> ExportedJoin:
        return exported.join_of_bunches(info, vertices, exported.through_shared_hubs("all", "all"))

    def _side(self, blanks: Blanks, ends: str, is_inward: bool) -> dict[str, object]:
        return {"table": exported.inward_bunches(blanks.info) if is_inward else "bunches"}


class _PivotLayout(_LabelLayout):
    name = "pivot_labels"
    shape_class = "ado_duck.shapes.labels.pivots:PivotLabels"
    entry_bytes = 13
    tables = ("bunches", "pivots")
    optional_macros: ClassVar = {"cover_tree": "cover"}

    def optional_views(self, sql_values: Mapping[str, object]) -> tuple[str, ...]:
        return ("cover",) if sql_values["has_cover"] else ()

    def create_views(self, blanks: Blanks) -> list[str]:
        if not self.optional_views(blanks.values):
            return []
        tree = blanks.guarded(blanks.render(self.section("tree")))
        return [blanks.render(self.section("cover"), tree=tree)]

    def label(self, blanks: Blanks) -> str:
        return blanks.render(self.section("label"))

    def exported_join(self, info: Info, vertices: str, keys: Mapping[str, str]) -> ExportedJoin:
        return exported.join_of_two_lists(vertices, "bunches", "pivots")


HUB_LABELS, PIVOT_LABELS = _HubLayout(), _PivotLayout()
