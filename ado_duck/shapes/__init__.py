"""The shapes that methods end in. Each folder has its tables, distances, paths and sets, and a `layout.py`.

Nothing outside a shape's folder knows it by name or class: it asks the `Layout` or the `Shape`.
"""

from ado_duck.shapes.cut.layout import CUT_LABELS
from ado_duck.shapes.forest.layout import FOREST
from ado_duck.shapes.labels.layout import HUB_LABELS, PIVOT_LABELS
from ado_duck.shapes.matrix.layout import MATRIX
from ado_duck.shapes.search.layout import SEARCH

SHAPES = {layout.name: layout for layout in (HUB_LABELS, CUT_LABELS, SEARCH, PIVOT_LABELS, MATRIX, FOREST)}
