"""What every method ends in: an oracle's arrays, and what they can be asked."""

import pkgutil
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NamedTuple, Self

import pyarrow as pa

from ado_duck.core.arrays import Array, Bunches, Shortcuts
from ado_duck.shapes import SHAPES
from ado_duck.shapes.common.network import ArcSums, Network, PairSums, PathFinder
from ado_duck.shapes.common.reader import Reader
from ado_duck.shapes.layout import Layout

if TYPE_CHECKING:
    from ado_duck.shapes.common.targets import TargetList, Targets


class Shape(ABC):
    """An oracle's arrays, over vertices numbered from 0. All its methods are safe on several threads.

    The kernels for paths and sets are imported on first use, since most processes ask only for distances.
    """

    layout: Layout
    entries: int
    sql_values: dict[str, object]  # for the blanks in its SQL
    is_compact = False  # Most of its labels are worked out from others, and not stored.
    hub_count = 0  # of `labels`; 0 if it has none
    is_source: Array | None = None  # by vertex, if it answers only the pairs with an end among some sources

    @classmethod
    @abstractmethod
    def from_tables(cls, read: Reader, vertex_count: int) -> Self:
        """The reverse of `tables`. It raises Damaged rather than let a kernel read out of bounds."""

    @abstractmethod
    def tables(self) -> dict[str, pa.Table]:
        """The rows to store, by table name."""

    def exported_tables(self) -> dict[str, pa.Table]:
        """The rows to export, where other engines need others than those that are stored."""
        return self.tables()

    @abstractmethod
    def distances(self, sources: Array, targets: Array) -> Array:
        """The answer for each pair of int32 vertex numbers. A number of -1 gives NaN."""

    def detours(self, sources: Array, targets: Array) -> Array:
        """As `distances`, each without the edge from its source to its target, if the layout `is_searched`."""
        raise NotImplementedError

    def labels(self, vertices: Array, inward: bool) -> tuple[Bunches, Array]:
        """Bunches, and the row of each vertex, such that the least sum at a shared hub is just the answer.

        A pair's source takes its label with `inward` false, and its target with true.
        """
        raise NotImplementedError

    def targets(self, wanted: "TargetList") -> "Targets":
        """A list of targets, made ready for the distances from many sources."""
        from ado_duck.shapes.common.hub_targets import ByHub
        from ado_duck.shapes.common.targets import PairByPair

        if self.hub_count:
            return ByHub(wanted, self.hub_count, self.labels, self.is_source)
        return PairByPair(wanted, self.distances)

    def path_finder(self, network: Network, follows_labels: bool) -> PathFinder:
        """A function that gives paths. Unless the labels lead along the network's arcs, each takes a search."""
        from ado_duck.shapes.common.searched_paths import searching_finder

        return searching_finder(network)

    def path_summer(self, network: Network, sum_arcs: ArcSums) -> PairSums | None:
        """A function that sums a value over paths that follow the labels, without unpacking them, if it can."""
        return None


def stored_class(read: Reader) -> type[Shape]:
    """The class of the shape whose tables these are."""
    shape_class: type[Shape] = pkgutil.resolve_name(SHAPES[read.info["shape"]].shape_class)
    return shape_class


class Built(NamedTuple):
    """What a method returns."""

    shape: Shape
    order: Array  # the graph's vertex for each of the shape's numbers
    stretch: float | None
    k: int | None
    shortcuts: Shortcuts | None = None  # that the labels' ways use besides edges
    method: str | None = None  # if the options do not tell
