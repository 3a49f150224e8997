"""The shapes that methods end in. A shape's class is imported on demand, because numba is slow to import."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Layout(NamedTuple):
    """What is known of a stored shape without loading it. Its SQL is sql/shapes/<name>.sql."""

    shape_class: str  # as pkgutil.resolve_name takes it
    tables: tuple[str, ...]
    entry_bytes: int  # at most, in memory
    for_macros: Mapping[str, tuple[str, ...]] = {}  # by table, the columns that only the stored macros read
    directed_tables: tuple[str, ...] = ()
    views: Mapping[str, str] = {}  # and the column that each shows. The second is for a directed oracle
    sql_parts: tuple[str, ...] = ()  # the sections of its SQL that fill blanks in others
    is_searched: bool = False  # whether it is the graph itself, so that no join gives its answers

    def own_tables(self, info: Mapping[str, Any]) -> tuple[str, ...]:
        return self.tables + self.directed_tables * bool(info.get("directed"))

    def own_views(self, info: Mapping[str, Any]) -> list[str]:
        return list(self.views)[: 1 + bool(info.get("directed"))]


SHAPES = {
    "hub_labels": Layout(
        "ado_duck.shapes.labels.hubs:HubLabels",
        ("bunches",),
        entry_bytes=12,
        for_macros={"bunches": ("signature",), "in_bunches": ("signature",)},
        directed_tables=("in_bunches",),
    ),
    "cut_labels": Layout(
        "ado_duck.shapes.cut.tables:CutLabels",
        ("labels", "ordering"),
        entry_bytes=8,
        for_macros={"labels": ("runs",)},
        views={"bunches": "distances", "in_bunches": "in_distances"},
        sql_parts=("runs", "shared_count", "near", "sums"),
    ),
    "search": Layout(
        "ado_duck.shapes.search.tables:Searched",
        ("arcs", "landmarks"),
        entry_bytes=12,
        sql_parts=("total", "error", "onward"),
        is_searched=True,
    ),
    "pivot_labels": Layout(
        "ado_duck.shapes.labels.pivots:PivotLabels", ("bunches", "pivots"), entry_bytes=13
    ),
    "matrix": Layout("ado_duck.shapes.matrix.tables:Matrix", ("matrix",), entry_bytes=8),
    "forest": Layout(
        "ado_duck.shapes.forest.tables:Forest",
        ("nodes", "leaves"),
        entry_bytes=100,
        for_macros={"leaves": ("paths", "diameters")},
    ),
}

# Of any shape: the tables for routes and points, and their columns after `number`.
LINK_TABLES = {
    "links": (
        "source",
        "target",
        "weight",
        "along",
        "edge",
        "line",
        "is_backward",
        "is_best",
        "is_connector",
    ),
    "positions": ("lon", "lat", "junction"),
    "lines": ("lons", "lats"),
    "segments": ("ball", "line", "first_end", "last_end", "start", "stop", "x", "y", "z", "dx", "dy", "dz"),
    "balls": ("parent", "x", "y", "z", "radius"),
}
LINK_INFO = ("edge_type", "along_column", "line_column", "has_coordinates")  # all NULL where there are none


def link_tables(info: Mapping[str, Any]) -> list[str]:
    if info.get("has_coordinates"):
        return list(LINK_TABLES)
    return ["links"] * bool(info.get("edge_type") or info.get("along_column"))
