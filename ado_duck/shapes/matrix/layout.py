"""The declaration of matrix."""

import math
from collections.abc import Mapping

from ado_duck.core import sql
from ado_duck.shapes.layout import Blanks, ExportedJoin, Info, Layout, SetQuery

# Entries in a stored row. A join copies a whole list for each pair, and hashes a row for each list.
BLOCK = 16


class _MatrixLayout(Layout):
    name = "matrix"
    shape_class = "ado_duck.shapes.matrix.tables:Matrix"
    entry_bytes = 8
    tables = ("matrix",)

    def between_sets(self, blanks: Blanks, query: SetQuery) -> str:
        return blanks.render("sets:by_pair", inner=self.distance(blanks, blanks.render("macros:stand_ins")))

    def exported_join(self, info: Info, vertices: str, keys: Mapping[str, str]) -> ExportedJoin:
        place = sql.render(self.section("exported_place"))
        distance = sql.render(self.section("exported_distance"), place=place, block=BLOCK)
        block = sql.render(self.section("exported_block"), place=place, block_bits=BLOCK.bit_length() - 1)
        return ExportedJoin(vertices, vertices, distance, block)

    def exported_row_count(self, info: Info) -> int:
        return math.ceil(info["entries"] / BLOCK)


MATRIX = _MatrixLayout()
