"""The declaration of cut_labels.

Compact labels have the sections of sql/shapes/compact_cut_labels.sql in place of those of the same name.
"""

from collections.abc import Mapping
from typing import Any, ClassVar

from ado_duck.core import sql
from ado_duck.shapes.common import exported
from ado_duck.shapes.cut import NO_WAY
from ado_duck.shapes.labels.layout import HUB_LABELS
from ado_duck.shapes.layout import Blanks, ExportedJoin, Info, Layout, SetQuery

PREFIXES = ("", "in_")  # of the columns and views for the ways out and, in a directed oracle, the ways in
_ROW_WIDTH = 16  # entries of a label in one row of the join for a matrix


class _CutLayout(Layout):
    name = "cut_labels"
    shape_class = "ado_duck.shapes.cut.labels:CutLabels"
    entry_bytes = 8
    tables = ("labels", "ordering")
    macro_columns: ClassVar = {"labels": ("runs",)}
    shared_sections = ("runs", "shared_count", "near", "sums")
    has_labels = has_paths = True

    def sql_values(
        self, directed: bool, depth_bits: int, scale: float, has_integers: bool
    ) -> dict[str, object]:
        """The blanks of its SQL, for labels whose entries are `scale` times their distances."""
        return {
            "distance_type": "INTEGER" if has_integers else "DOUBLE",
            "bits": depth_bits,
            "mask": 2**depth_bits - 1,
            "no_way": NO_WAY if has_integers else "'Infinity'::DOUBLE",
            "unscaled": "" if scale == 1 else f" * '{1 / scale}'::DOUBLE",
            "back": PREFIXES[directed],
        }

    def own_views(self, info: Mapping[str, Any]) -> tuple[str, ...]:
        return tuple(f"{way}bunches" for way in _ways(info))

    def create_tables(self, blanks: Blanks) -> list[str]:
        kind = blanks.values["distance_type"]
        columns = [*(f"{way}distances {kind}[]" for way in _ways(blanks.info)), "runs BIGINT[]"]
        if blanks.info["compact"]:
            columns.append("skipped INTEGER")
            columns += [f"{way}exits INTEGER[], {way}exit_distances {kind}[]" for way in _ways(blanks.info)]
        return [blanks.render(self.section("tables"), columns=", ".join(columns))]

    def create_views(self, blanks: Blanks) -> list[str]:
        labels = f"{blanks.values['schema']}.labels"
        return [
            blanks.render(self.section("view"), way=way, bunches=self._bunches(blanks, way, labels))
            for way in _ways(blanks.info)
        ]

    def distance(self, blanks: Blanks, pair: str) -> str:
        if not blanks.info["compact"]:
            return super().distance(blanks, pair)
        ends = blanks.render(_compact("ends"), pair=pair)
        return blanks.render(_compact("distance"), by_depth=blanks.render(_compact("by_depth"), ends=ends))

    def label(self, blanks: Blanks) -> str:
        if not blanks.info["compact"]:
            # The views show these labels as hub labels.
            return HUB_LABELS.label(blanks)
        # DuckDB would work a whole view out before it took one row of it.
        one = blanks.render(_compact("wanted"))
        ways = {
            "outward": self._bunches(blanks, PREFIXES[0], one),
            "inward": self._bunches(blanks, PREFIXES[blanks.info["directed"]], one),
        }
        return blanks.render(_compact("directed_label" if blanks.info["directed"] else "label"), **ways)

    def legs(self, blanks: Blanks, ends: str) -> str:
        if blanks.info["compact"]:
            best = blanks.render(_compact("best"), by_depth=blanks.render(_compact("by_depth"), ends=ends))
            rests = blanks.render(_compact("rests"))
        else:
            best, rests = blanks.render(self.section("best"), ends=ends), blanks.render(self.section("rests"))
        return blanks.render(self.section("legs"), best=best, rests=rests)

    def between_sets(self, blanks: Blanks, query: SetQuery) -> str:
        parts = self._join_parts(blanks, query)
        if query.limit == "none":
            return self._joined_on_hubs(blanks, query, "wide_entries", parts | self._wide_rows(blanks))
        if query.limit == "count":
            parts["kept_out"] = blanks.render(self.section("bounded_entries"))
            parts["condition"] = blanks.render(self.section("up_to_bound"))
        return self._joined_on_hubs(blanks, query, "entries", parts)

    def exported_join(self, info: Info, vertices: str, keys: Mapping[str, str]) -> ExportedJoin:
        if not info["compact"]:
            return exported.join_of_bunches(info, vertices, sql.render(self.section("exported_distance")))
        join = sql.render(_compact("exported_join"), back=PREFIXES[info["directed"]], **keys)
        return ExportedJoin(vertices, vertices, "by_exits.least_sum", join)

    def _wide_rows(self, blanks: Blanks) -> dict[str, str]:
        """The blanks for a join whose rows each have several entries, in the columns d1, d2 and so on."""
        places = range(1, 1 + _ROW_WIDTH)
        sums = ", ".join(f"_ado_out.d{i} + _ado_in.d{i}" for i in places)
        return {
            "length": blanks.render(self.section("finite"), length=f"least({sums})"),
            "cells": ", ".join(f"'d{i}': _ado_part[{i}]" for i in places),
            "width": str(_ROW_WIDTH),
        }

    def _side(self, blanks: Blanks, ends: str, is_inward: bool) -> dict[str, object]:
        way = PREFIXES[is_inward and blanks.info["directed"]]
        return {"whole": self._whole(blanks, way, blanks.render(self.section("some"), ends=ends))}

    def _bunches(self, blanks: Blanks, way: str, rows: str) -> str:
        """The query for some rows of the table labels as the bunches of hub labels, in one direction."""
        return blanks.render(self.section("bunches"), whole=self._whole(blanks, way, rows))

    def _whole(self, blanks: Blanks, way: str, rows: str) -> str:
        """The query for the whole labels in one direction of some rows of the table labels."""
        return blanks.render(
            _compact("whole") if blanks.info["compact"] else self.section("whole"), way=way, rows=rows
        )


def _ways(info: Mapping[str, Any]) -> tuple[str, ...]:
    return PREFIXES if info.get("directed") else PREFIXES[:1]


def _compact(section: str) -> str:
    return f"shapes/compact_cut_labels:{section}"


CUT_LABELS = _CutLayout()
