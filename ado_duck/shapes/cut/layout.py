"""The declaration of cut_labels."""

from collections.abc import Mapping
from typing import Any, ClassVar

from ado_duck.core import sql
from ado_duck.shapes.common import exported
from ado_duck.shapes.labels.layout import HUB_LABELS
from ado_duck.shapes.layout import Blanks, ExportedJoin, Info, Layout, SetQuery

# For the ways out and, in a directed oracle, the ways in: the column of labels, and the view that shows it.
COLUMNS = ("distances", "in_distances")
VIEWS = ("bunches", "in_bunches")
_ROW_WIDTH = 16  # entries of a label in one row of the join for a matrix


class _CutLayout(Layout):
    name = "cut_labels"
    shape_class = "ado_duck.shapes.cut.tables:CutLabels"
    entry_bytes = 8
    tables = ("labels", "ordering")
    macro_columns: ClassVar = {"labels": ("runs",)}
    shared_sections = ("runs", "shared_count", "near", "sums")
    has_labels = has_paths = True

    def own_views(self, info: Mapping[str, Any]) -> tuple[str, ...]:
        return VIEWS if info.get("directed") else VIEWS[:1]

    def create_views(self, blanks: Blanks) -> list[str]:
        views = zip(self.own_views(blanks.info), COLUMNS, strict=False)
        return [blanks.render(self.section("view"), view=view, column=column) for view, column in views]

    def label(self, blanks: Blanks) -> str:
        # The views show these labels as hub labels.
        return HUB_LABELS.label(blanks)

    def legs(self, blanks: Blanks, ends: str) -> str:
        return blanks.render(self.section("legs"), ends=ends)

    def between_sets(self, blanks: Blanks, query: SetQuery) -> str:
        parts = self._join_parts(blanks, query)
        if query.limit == "none":
            return self._joined_on_hubs(blanks, query, "wide_entries", parts | self._wide_rows(blanks))
        if query.limit == "count":
            parts["kept_out"] = blanks.render(self.section("bounded_entries"))
            parts["condition"] = blanks.render(self.section("up_to_bound"))
        return self._joined_on_hubs(blanks, query, "entries", parts)

    def exported_join(self, info: Info, vertices: str) -> ExportedJoin:
        return exported.join_of_bunches(info, vertices, sql.render(self.section("exported_distance")))

    def _wide_rows(self, blanks: Blanks) -> dict[str, str]:
        """The blanks for a join whose rows each have several entries, in the columns d1, d2 and so on."""
        places = range(1, 1 + _ROW_WIDTH)
        sums = ", ".join(f"_ado_out.d{i} + _ado_in.d{i}" for i in places)
        return {
            "length": blanks.render(self.section("finite"), length=f"least({sums})"),
            "cells": ", ".join(f"'d{i}': _ado_part[{i}]" for i in places),
            "width": str(_ROW_WIDTH),
        }

    def _side(self, info: Info, is_inward: bool) -> dict[str, object]:
        return {"column": COLUMNS[1 if is_inward and info["directed"] else 0]}


CUT_LABELS = _CutLayout()
