"""The cut labels' arrays and tables."""

import functools
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.shapes.common.lists import check_range, list_columns, list_table, values_of
from ado_duck.shapes.common.network import ArcSums, Network, PairSums, PathFinder
from ado_duck.shapes.common.reader import Damaged, Reader
from ado_duck.shapes.cut import LONGEST, NO_WAY
from ado_duck.shapes.cut.distances import BATCH, Labels, best_ancestor
from ado_duck.shapes.cut.layout import COLUMNS, CUT_LABELS, VIEWS
from ado_duck.shapes.cut.tree import Tree
from ado_duck.shapes.shape import Shape

if TYPE_CHECKING:
    from ado_duck.shapes.common.targets import TargetList, Targets


class CutLabels(Shape):
    """Answers with the best of the ancestors that two vertices share, which start both labels."""

    layout = CUT_LABELS

    def __init__(self, tree: Tree, sides: list[Array], ordered_size: float) -> None:
        """`sides` has the ways out and, if directed, those in. `ordered_size` is a label's when last ordered."""
        self.tree, self.ordered_size, self._sides = tree, ordered_size, sides
        # What is derived from the tree alone is shared with the labels for other weights.
        self.of_tree: dict[str, Any] = {}
        is_whole = sides[0].dtype == np.int32
        self.arrays = Labels(sides[0], sides[-1], np.int32(NO_WAY) if is_whole else np.float64(np.inf))
        self.entries = len(sides) * tree.entries
        distance_type = "INTEGER" if is_whole else "DOUBLE"
        self.sql_values = {
            "lists": ", ".join(f"{column} {distance_type}[]" for column in COLUMNS[: len(sides)]),
            "bits": tree.depth_bits,
            "mask": 2**tree.depth_bits - 1,
            "no_way": NO_WAY if is_whole else "'Infinity'::DOUBLE",
            "in_distances": COLUMNS[len(sides) - 1],
            "in_bunches": VIEWS[len(sides) - 1],
        }

    def distances(self, sources: Array, targets: Array) -> Array:
        out = np.empty(len(sources))
        best_ancestor(self.tree, self.arrays, sources, targets, np.empty((3, BATCH), np.int64), out)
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
        """A distance that no finite entry exceeds."""
        if self.arrays.no_way == NO_WAY:
            return LONGEST
        return max(side.max(where=side < np.inf, initial=0) for side in self._sides)

    def tables(self) -> dict[str, pa.Table]:
        numbers = np.arange(len(self.tree.depth), dtype=np.int32)
        labels = list_table(self.tree.offsets, dict(zip(COLUMNS, self._sides, strict=False)), number=numbers)
        if "runs" not in self.of_tree:
            self.of_tree["runs"] = self.tree.runs()
        offsets, runs = self.of_tree["runs"]
        labels = labels.append_column("runs", list_table(offsets, {"runs": runs})["runs"])
        return {"labels": labels, "ordering": self._ordering()}

    def exported_tables(self) -> dict[str, pa.Table]:
        """The labels as hub labels are exported, so that the same joins read both. Every ancestor has its entry."""
        numbers = np.arange(len(self.tree.depth), dtype=np.int32)
        hubs, sides = self.tree.ancestors(), self._sides
        if any(side.max(initial=0) == NO_WAY for side in sides) and sides[0].dtype == np.int32:
            sides = [np.where(side == NO_WAY, np.inf, side) for side in sides]
        return {
            table: list_table(self.tree.offsets, {"hubs": hubs, "distances": side}, number=numbers)
            for table, side in zip(VIEWS, sides, strict=False)
        } | {"ordering": self._ordering()}

    @classmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        count, types = 1 + bool(read.info["directed"]), (np.int32, np.float64)
        if read.has("labels"):
            offsets, *sides = list_columns(
                read, "labels", vertex_count, **dict.fromkeys(COLUMNS[:count], types)
            )
        else:
            tables = [
                list_columns(read, table, vertex_count, hubs=(np.int32,), distances=types)[::2]
                for table in VIEWS[:count]
            ]
            offsets, sides = tables[0][0], _narrowed([distances for _, distances in tables])
        depth = np.diff(offsets) - 1
        if np.any(depth < 0) or np.any(np.diff(depth, prepend=-1) > 1):
            raise Damaged("the labels' lengths make no tree")
        for side in sides:
            if (len(side), side.dtype) != (offsets[-1], sides[0].dtype):
                raise Damaged("the ways out and in differ in length or type")
            check_range("distances", side, 0, NO_WAY if side.dtype == np.int32 else np.inf)
        [ordered_size] = values_of(read("ordering", "mean_size")["mean_size"], float)
        return cls(Tree.of(depth.astype(np.int32)), sides, float(ordered_size))

    def _ordering(self) -> pa.Table:
        return pa.table({"number": np.zeros(1, np.int32), "mean_size": np.full(1, self.ordered_size)})


def _narrowed(sides: list[Array]) -> list[Array]:
    """The sides in int32, if they are whole distances that an export widened for the sake of infinity."""
    finite = (side[side < np.inf] for side in sides)
    if sides[0].dtype == np.int32 or any(
        np.any((part > LONGEST) | (part != np.floor(part))) for part in finite
    ):
        return sides
    return [np.minimum(side, NO_WAY).astype(np.int32) for side in sides]
