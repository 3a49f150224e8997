"""Work out each row's weight in either direction, from the columns that have a say in it."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.inputs.columns.direction import BACKWARD, BOTH, FORWARD, settling
from ado_duck.inputs.columns.names import plain_name
from ado_duck.inputs.columns.roles import Columns
from ado_duck.inputs.columns.weights import stand_ins, top_stand_in
from ado_duck.inputs.edges import check_edges, numbered
from ado_duck.options import Options

# Of the two-way rows. In a table that lists each street once, a few parallel streets have an opposite too.
_SHARE_WITH_OPPOSITE = 0.9


class Ways(NamedTuple):
    rows: pa.Table  # source, target, weight and perhaps reverse
    sign: str | None  # of one-way edges, for a user who has not set directed
    doubts: list[str]


def resolve_ways(rows: pa.Table, columns: Columns, options: Options, lists_arcs: bool) -> Ways:
    """`rows` are those of `select_edges`. `lists_arcs` says that the table has the look of OSMnx's."""
    ways = rows["ways"].to_numpy() if columns.one_way else np.broadcast_to(np.int8(BOTH), len(rows))
    doubts: list[str] = []
    sign = None
    if columns.one_way and (count := _count_one_way(ways)):
        sign = f"Column {columns.one_way.column!r} declares a directed graph, with {_edges(count)} one-way"

    edges = rows.select(["source", "target", "weight"])
    if columns.reverse is not None:
        edges, own_sign = _with_reverse_weight(rows, ways, columns, options, doubts)
        sign = sign or own_sign
    elif columns.reverse_cost is not None:
        check_edges(edges)
        open_ways = _ways_by_cost(rows, columns, options, doubts)
        if count := _count_one_way(open_ways):
            sign = sign or f"Column {columns.reverse_cost!r} leaves {_edges(count)} one-way"
        edges = _only(edges, np.where(open_ways == BOTH, ways, open_ways))
    elif columns.one_way and options.directed:
        check_edges(edges)
        if options.oneway is None and _are_turned_already(edges, ways):
            doubts.append(
                f"Rows that {columns.one_way.column!r} marks as backwards are the opposites of other rows, so each "
                f"was read as it is written. Set oneway to false if that is right, or to "
                f"{columns.one_way.column!r} to turn them round."
            )
            ways = np.full_like(ways, FORWARD)
        elif columns.one_way.describes_streets:
            ways = _without_repeats(edges, ways, columns.one_way.column, options, lists_arcs, doubts)
        edges = _only(edges, ways)

    is_found = options.weighted and options.weight is None and options.reverse_weight is None
    counts = columns.reverse is None or options.directed  # or else the lighter direction does
    if is_found and counts and not doubts and (value := top_stand_in(edges["weight"].to_numpy())):
        doubts.append(_stand_in_doubt(columns.weight, value, "weight"))
    if sign is None and columns.unread is not None:
        sign = f"Column {columns.unread!r} may mark one-way edges"
    return Ways(edges, sign, doubts)


def _count_one_way(ways: Array) -> int:
    return int(np.count_nonzero((ways == FORWARD) | (ways == BACKWARD)))


def _with_reverse_weight(
    rows: pa.Table, ways: Array, columns: Columns, options: Options, doubts: list[str]
) -> tuple[pa.Table, str | None]:
    """The edges, and the sign that some are one-way."""
    names, parts = (columns.weight, columns.reverse), ("weight", "reverse")
    weights = np.array([rows[part].to_numpy() for part in parts])
    missing = np.array([rows[part].is_null().to_numpy() for part in parts])
    is_pgrouting = plain_name(columns.reverse or "") == "reversecost"
    closed = (weights < 0) | np.isinf(weights)
    if options.directed or not is_pgrouting:
        # Where the weights close a direction themselves, the row may have been turned round since it was marked.
        closed |= ~closed.any(axis=0) & np.array([ways & FORWARD == 0, ways & BACKWARD == 0])
    if not is_pgrouting:  # which has no use for NULL
        empty = missing & ~closed & ~missing[::-1]
        if empty.any() and options.directed and options.reverse_weight is None:
            doubts.append(
                f"Column {names[int(empty[1].any())]!r} is empty for {_edges(empty.sum())}, which closes that "
                f"direction. Fill it in, or set reverse_weight to {columns.reverse!r} to silence this."
            )
        closed |= empty
    edges = rows.select(["source", "target", *parts])
    weights[closed] = np.inf
    shown = np.where(closed, -1, weights)
    for side, part in enumerate(parts):
        edges = edges.set_column(2 + side, part, pa.array(shown[side], mask=missing[side] & ~closed[side]))

    huge = stand_ins(weights)
    if huge.any() and options.directed and options.reverse_weight is None:
        side = int(huge[1].any())
        if side or options.weight is None:
            option = "reverse_weight" if side else "weight"
            doubts.append(_stand_in_doubt(names[side], weights[side][huge[side]][0], option))
    uneven = (
        ~closed.any(axis=0)
        & ~np.isclose(weights[0], weights[1], rtol=1e-9, atol=0)
        & (options.weighted | huge.any(axis=0))
    )
    for found, what in (
        (uneven, "a different weight each way"),
        (closed[0] != closed[1], "one direction only"),
    ):
        if found.any():
            ends = " and ".join(repr(rows[end][int(found.argmax())].as_py()) for end in ("source", "target"))
            count = np.count_nonzero(found)
            return (
                edges,
                f"Column {columns.reverse!r} gives {_edges(count)} {what}, such as that between {ends}",
            )
    return edges, None


def _ways_by_cost(rows: pa.Table, columns: Columns, options: Options, doubts: list[str]) -> Array:
    """A stand-in closes its direction here, as the cost that would keep paths off it is not the weight."""
    costs = np.array([rows[part].to_numpy() for part in ("cost", "reverse_cost")])
    empty = np.isnan(costs)
    guessed = stand_ins(costs) | (empty & ~empty[::-1] & (columns.cost is not None))
    is_open = ~((costs < 0) | np.isinf(costs) | guessed)
    telling = guessed if options.directed else guessed & ~is_open.any(axis=0)
    if telling.any():
        side = int(telling[1].any())
        value = costs[side][telling[side]][0]
        doubts.append(
            f"Column {(columns.cost, columns.reverse_cost)[side]!r} has "
            f"{'an empty value' if np.isnan(value) else f'{value:.15g}'}, which was taken to close that direction. "
            "Make it negative to silence this, or set reverse_weight to the weight's column if every edge goes "
            "both ways."
        )
    return is_open[0] * FORWARD | is_open[1] * BACKWARD


def _arc_keys(edges: pa.Table) -> tuple[Array, Array]:
    """A number for each row's pair of ends, and that of the opposite pair."""
    mentions = pa.chunked_array(edges["source"].chunks + edges["target"].chunks, edges["source"].type)
    a, b = numbered(mentions)[1].reshape(2, len(edges)).astype(np.int64)
    return a << 32 | b, b << 32 | a


def _are_turned_already(edges: pa.Table, ways: Array) -> bool:
    """Where each direction has a row, as in AequilibraE's graphs, backwards may be only about the street's line."""
    if BACKWARD not in ways or BOTH in ways:
        return False
    keys, opposite_keys = _arc_keys(edges)
    return bool(np.isin(opposite_keys[ways == BACKWARD], keys[ways == FORWARD]).mean() > 0.5)


def _without_repeats(
    edges: pa.Table, ways: Array, column: str, options: Options, lists_arcs: bool, doubts: list[str]
) -> Array:
    """In a table that lists a two-way street twice, each of the two rows has the weight of its own direction."""
    keys, opposite_keys = _arc_keys(edges)
    two_way = np.flatnonzero((ways == BOTH) & (keys != opposite_keys))
    if not len(two_way):
        return ways
    keys, opposite_keys, weights = keys[two_way], opposite_keys[two_way], edges["weight"].to_numpy()[two_way]
    order = np.lexsort((weights, keys))
    own, opposite = (order[np.searchsorted(keys[order], k) % len(keys)] for k in (keys, opposite_keys))
    has_opposite = keys[opposite] == opposite_keys
    is_twice = has_opposite.mean() >= _SHARE_WITH_OPPOSITE
    is_uneven = (has_opposite & ~np.isclose(weights[own], weights[opposite], rtol=1e-9, atol=0)).any()
    doubt = None
    if is_twice and BACKWARD in ways:
        doubt = (
            f"Two-way edges are listed twice, yet rows that {column!r} marks as backwards were turned round"
        )
    elif is_twice and not has_opposite.all():
        doubt = (
            f"Most edges that {column!r} marks as two-way are listed twice. The way back was added to "
            f"{_edges(np.count_nonzero(~has_opposite))} listed once"
        )
    elif is_uneven and has_opposite.mean() > 0.5 and not (is_twice and lists_arcs):
        reading = "one direction" if is_twice else "going both ways"
        doubt = (
            f"Opposite rows that {column!r} marks as two-way differ in weight, and each was read as {reading}"
        )
    if doubt and options.oneway is None:
        doubts.append(f"{doubt}. {settling(column)}")
    if is_twice:
        ways = ways.copy()
        ways[two_way[has_opposite]] = FORWARD
    return ways


def _only(edges: pa.Table, ways: Array) -> pa.Table:
    forward, backward = (np.where(ways & way, edges["weight"].to_numpy(), -1) for way in (FORWARD, BACKWARD))
    return edges.set_column(2, "weight", pa.array(forward)).append_column("reverse", pa.array(backward))


def _stand_in_doubt(column: str | None, value: float, option: str) -> str:
    return (
        f'Column {column!r} has {value:.15g}, which looks like a stand-in for "closed" but counts as a length. '
        f"Make it infinite in a view, or set {option} to {column!r} to silence this."
    )


def _edges(count: int | np.integer) -> str:
    return f"{count:,} edge{'s' * int(count != 1)}"
