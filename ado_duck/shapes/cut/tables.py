"""Cut labels to and from their tables, as they are stored and as they are exported."""

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.shapes.common.lists import check_range, list_columns, list_table, values_of
from ado_duck.shapes.common.reader import Damaged, Reader
from ado_duck.shapes.cut import FINE_SCALE, LONGEST, NO_WAY
from ado_duck.shapes.cut.entries import Side, fits_int32
from ado_duck.shapes.cut.layout import PREFIXES
from ado_duck.shapes.cut.tree import Tree

_TYPES = (np.int32, np.float64)


def labels_table(sides: list[Side], runs: tuple[Array, Array], is_compact: bool) -> pa.Table:
    """The rows of the table labels. It copies no entries."""
    lists = {f"{way}distances": side.distances for way, side in zip(PREFIXES, sides, strict=False)}
    table = list_table(sides[0].offsets, lists, number=_numbers(sides[0]))
    table = _with_lists(table, runs[0], runs=runs[1])
    if is_compact:
        table = table.append_column("skipped", pa.array(sides[0].skipped))
        for way, side in zip(PREFIXES, sides, strict=False):
            exits = {f"{way}exits": side.exits, f"{way}exit_distances": side.exit_distances}
            table = _with_lists(table, side.exit_offsets, **exits)
    return table


def exported_labels(tree: Tree, sides: list[Side], scale: float, is_compact: bool) -> dict[str, pa.Table]:
    """The labels as hub labels are exported, so that the same joins read both. Each entry has its hub.

    Compact labels also have the table exits, in which each vertex is its own first exit.
    """
    hubs, tables = tree.ancestors(sides[0].skipped), {}
    if scale != 1 or any(side.distances.max(initial=0) == side.no_way for side in sides):
        sides = [_in_floats(side, scale) for side in sides]
    for way, side in zip(PREFIXES, sides, strict=False):
        numbers = _numbers(side)
        tables[f"{way}bunches"] = list_table(
            side.offsets, {"hubs": hubs, "distances": side.distances}, number=numbers
        )
        if is_compact:
            starts = side.exit_offsets[:-1]
            lists = {
                "hubs": np.insert(side.exits, starts, numbers),
                "distances": np.insert(side.exit_distances, starts, 0),
            }
            offsets = side.exit_offsets + np.arange(len(side.exit_offsets))
            tables[f"{way}exits"] = list_table(offsets, lists, number=numbers, skipped=side.skipped)
    return tables


def ordering_table(ordered_size: float, scale: float) -> pa.Table:
    """The one row of the table ordering."""
    columns = {"mean_size": np.full(1, ordered_size), "scale": np.full(1, scale, np.int32)}
    return pa.table({"number": np.zeros(1, np.int32), **columns})


def read_ordering(read: Reader) -> tuple[float, float]:
    """The reverse of `ordering_table`. Format 3 had no scale."""
    [ordered_size] = values_of(read("ordering", "mean_size")["mean_size"], float)
    [scale] = values_of(read("ordering", "scale")["scale"], float) if read.has("ordering", "scale") else [1]
    if scale not in (1, FINE_SCALE):
        raise Damaged("the labels have an unknown scale")
    return float(ordered_size), float(scale)


def read_labels(read: Reader, vertex_count: int, scale: float) -> tuple[Tree, list[Side]]:
    """The tree and the sides, from stored or exported tables, checked so that no kernel can leave its arrays."""
    ways = PREFIXES if read.info["directed"] else PREFIXES[:1]
    if read.has("labels"):
        sides = [_stored_side(read, way, vertex_count) for way in ways]
    else:
        sides = _narrowed([_exported_side(read, way, vertex_count) for way in ways], scale)
    first = sides[0]
    depth = first.skipped + np.diff(first.offsets) - 1
    if np.any(first.skipped < 0) or np.any(depth < first.skipped) or np.any(np.diff(depth, prepend=-1) > 1):
        raise Damaged("the labels' lengths make no tree")
    for side in sides:
        types = {first.distances.dtype, side.distances.dtype, side.exit_distances.dtype}
        if len(types) > 1 or not np.array_equal(side.offsets, first.offsets):
            raise Damaged("the ways out and in differ in length or type")
        _check_entries(side)
    # The sides share one copy of what they have in common.
    sides = [side._replace(offsets=first.offsets, skipped=first.skipped) for side in sides]
    return Tree.of(depth.astype(np.int32)), sides


def _stored_side(read: Reader, way: str, n: int) -> Side:
    offsets, distances = list_columns(read, "labels", n, **{f"{way}distances": _TYPES})
    if not read.info["compact"]:
        return Side.without_exits(offsets, np.zeros(n, np.int32), distances)
    side = Side.without_exits(offsets, values_of(read("labels", "skipped")["skipped"], np.int32), distances)
    types = {f"{way}exits": (np.int32,), f"{way}exit_distances": _TYPES}
    exit_offsets, exits, exit_distances = list_columns(read, "labels", n, **types)
    return side._replace(
        exit_offsets=exit_offsets, exits=exits.view(np.uint32), exit_distances=exit_distances
    )


def _exported_side(read: Reader, way: str, n: int) -> Side:
    offsets, _, distances = list_columns(read, f"{way}bunches", n, hubs=(np.int32,), distances=_TYPES)
    if not read.info["compact"]:
        return Side.without_exits(offsets, np.zeros(n, np.int32), distances)
    side = Side.without_exits(
        offsets, values_of(read(f"{way}exits", "skipped")["skipped"], np.int32), distances
    )
    exit_offsets, exits, exit_distances = list_columns(
        read, f"{way}exits", n, hubs=(np.int32,), distances=_TYPES
    )
    if np.any(np.diff(exit_offsets) < 1):
        raise Damaged("a vertex is not its own first exit")
    return side._replace(
        exit_offsets=offsets_of(np.diff(exit_offsets) - 1),
        exits=np.delete(exits, exit_offsets[:-1]).view(np.uint32),
        exit_distances=np.delete(exit_distances, exit_offsets[:-1]),
    )


def _check_entries(side: Side) -> None:
    is_whole_numbers = side.distances.dtype == np.int32
    check_range("distances", side.distances, 0, NO_WAY if is_whole_numbers else np.inf)
    check_range("exit_distances", side.exit_distances, 0, LONGEST if is_whole_numbers else 1e300)
    check_range("exits", side.exits, 0, len(side.skipped) - 1)
    if side.skipped[side.exits].any():
        raise Damaged("an exit's label is not whole")


def _in_floats(side: Side, scale: float) -> Side:
    """A side with true distances, and infinity for no way."""
    distances = np.where(side.distances == side.no_way, np.inf, side.distances / scale)
    return side._replace(
        distances=distances, exit_distances=side.exit_distances / scale, no_way=np.float64(np.inf)
    )


def _narrowed(sides: list[Side], scale: float) -> list[Side]:
    """The reverse of `_in_floats`, as far as int32 holds the entries."""
    if sides[0].distances.dtype == np.int32:
        return sides
    scaled = [
        side._replace(distances=scale * side.distances, exit_distances=scale * side.exit_distances)
        for side in sides
    ]
    arrays = [array for side in scaled for array in (side.distances, side.exit_distances)]
    if not all(map(fits_int32, scaled)) or not all(
        np.array_equal(array, np.floor(array)) for array in arrays
    ):
        return scaled
    return [
        side._replace(
            distances=np.minimum(side.distances, NO_WAY).astype(np.int32),
            exit_distances=side.exit_distances.astype(np.int32),
            no_way=np.int32(NO_WAY),
        )
        for side in scaled
    ]


def _numbers(side: Side) -> Array:
    return np.arange(len(side.skipped), dtype=np.int32)


def _with_lists(table: pa.Table, offsets: Array, **lists: Array) -> pa.Table:
    more = list_table(offsets, lists)
    for name in lists:
        table = table.append_column(name, more[name])
    return table
