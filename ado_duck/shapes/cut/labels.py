"""Cut labels in memory."""

import functools
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.shapes.common.network import ArcSums, Network, PairSums, PathFinder
from ado_duck.shapes.common.reader import Reader
from ado_duck.shapes.cut import LONGEST, tables
from ado_duck.shapes.cut.distances import BATCH, compact_distances, whole_distances
from ado_duck.shapes.cut.entries import Labels, Side
from ado_duck.shapes.cut.layout import CUT_LABELS
from ado_duck.shapes.cut.tree import Tree
from ado_duck.shapes.shape import Shape

if TYPE_CHECKING:
    from ado_duck.shapes.common.targets import TargetList, Targets


class CutLabels(Shape):
    """Answers with the best of the ancestors that two vertices share, which start both labels."""

    layout = CUT_LABELS

    def __init__(
        self, tree: Tree, sides: list[Side], scale: float, ordered_size: float, is_compact: bool
    ) -> None:
        """`sides` has the ways out and, if directed, those in. `ordered_size` is a label's when last ordered."""
        self.tree, self.sides, self.ordered_size, self.is_compact = tree, sides, ordered_size, is_compact
        self.arrays = Labels(sides[0], sides[-1], scale)
        self.entries = sum(len(side.distances) + len(side.exits) for side in sides)
        self._height, self._dtype = tree.height, sides[0].distances.dtype
        self.sql_values = CUT_LABELS.sql_values(
            directed=len(sides) > 1,
            depth_bits=tree.depth_bits,
            scale=scale,
            has_integers=self._dtype == np.int32,
        )
        # What is derived from the tree alone is shared with the labels for other weights.
        self.of_tree: dict[str, Any] = {}
        # What the build found on its way, with which a refresh redoes only a part. It is not stored.
        self.workings: Any = None

    def distances(self, sources: Array, targets: Array) -> Array:
        out, plan = np.empty(len(sources)), np.empty((3, BATCH), np.int64)
        if self.is_compact and self.entries:
            scratch = np.empty((2, self._height), self._dtype)
            compact_distances(self.tree, self.arrays, sources, targets, plan, scratch, out)
        else:
            whole_distances(self.tree, self.arrays, sources, targets, plan, out)
        return out

    def targets(self, wanted: "TargetList") -> "Targets":
        from ado_duck.shapes.cut.sets import ClosestByAncestor, RowsByAncestor

        if not self.entries:
            return super().targets(wanted)
        if wanted.radius is None:
            return RowsByAncestor(wanted, self.tree, self.arrays)
        return ClosestByAncestor(wanted, self.tree, self.arrays, self._longest)

    def path_finder(self, network: Network, follows_labels: bool) -> PathFinder:
        from ado_duck.shapes.cut.paths import ancestor_finder

        return ancestor_finder(network, self.tree, self.arrays)

    def path_summer(self, network: Network, sum_arcs: ArcSums) -> PairSums:
        from ado_duck.shapes.cut.path_sums import ancestor_summer

        return ancestor_summer(network, self.tree, self.arrays, sum_arcs)

    @functools.cached_property
    def _longest(self) -> float:
        """A value that no finite entry exceeds."""
        return LONGEST if self._dtype == np.int32 else max(side.longest for side in self.sides)

    def tables(self) -> dict[str, pa.Table]:
        if "runs" not in self.of_tree:
            self.of_tree["runs"] = self.tree.runs()
        labels = tables.labels_table(self.sides, self.of_tree["runs"], self.is_compact)
        return {"labels": labels, "ordering": tables.ordering_table(self.ordered_size, self.arrays.scale)}

    def exported_tables(self) -> dict[str, pa.Table]:
        exported = tables.exported_labels(self.tree, self.sides, self.arrays.scale, self.is_compact)
        return exported | {"ordering": tables.ordering_table(self.ordered_size, self.arrays.scale)}

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        ordered_size, scale = tables.read_ordering(read)
        tree, sides = tables.read_labels(read, vertex_count, scale)
        return cls(tree, sides, scale, ordered_size, bool(read.info["compact"]))
