"""Work out each row's weight in either direction, from the columns that have a say in it."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.inputs.columns.direction import BACKWARD, BOTH, FORWARD, OneWay, oneway_advice
from ado_duck.inputs.columns.names import plain_name
from ado_duck.inputs.columns.roles import Columns
from ado_duck.inputs.columns.weights import stand_ins, top_stand_in
from ado_duck.inputs.edges import check_edges, numbered
from ado_duck.options import Options

# A table lists each two-way street twice if this share of its two-way rows have an opposite row. In a table that
# lists each street once, a few parallel streets have one too.
_SHARE_WITH_OPPOSITE = 0.9
ARC_COLUMNS = ("key", "reversed")  # OSMnx's edges have these, and a row for each direction


class DirectedWeights(NamedTuple):
    """The edges with their weight in each direction, and what there is to tell the user about them."""

    rows: pa.Table  # source, target, weight and perhaps reverse; a negative weight closes its direction
    sign: str | None  # the evidence of one-way edges, in words, for a user who has not set directed
    doubts: list[str]


def directed_weights(rows: pa.Table, columns: Columns, options: Options, lists_arcs: bool) -> DirectedWeights:
    """Combine the weight, its reverse, the costs and the column of directions, as far as the table has them.

    `rows` are those of `select_edges`. `lists_arcs` says that the table has the look of OSMnx's, with a row for
    each direction.
    """
    directions = (
        rows["direction"].to_numpy() if columns.one_way else np.broadcast_to(np.int8(BOTH), len(rows))
    )
    edges = rows.select(["source", "target", "weight"])
    doubts: list[str] = []
    weight_sign = None
    if columns.reverse is not None:
        edges, weight_sign = _with_reverse_weight(rows, directions, columns, options, doubts)
    elif columns.reverse_cost is not None:
        check_edges(edges)
        by_cost = _directions_by_cost(rows, columns, options, doubts)
        if count := _count_one_way(by_cost):
            weight_sign = f"Column {columns.reverse_cost!r} leaves {_edge_count(count)} one-way"
        edges = _open_only(edges, np.where(by_cost == BOTH, directions, by_cost))
    elif columns.one_way and options.directed:
        check_edges(edges)
        by_row = _directions_by_row(edges, directions, columns.one_way, options, lists_arcs, doubts)
        edges = _open_only(edges, by_row)

    if (
        not doubts
        and _may_hide_stand_in(columns, options)
        and (value := top_stand_in(edges["weight"].to_numpy()))
    ):
        doubts.append(_stand_in_doubt(columns.weight, value, "weight"))
    return DirectedWeights(edges, _one_way_sign(columns, directions, weight_sign), doubts)


def _one_way_sign(columns: Columns, directions: Array, weight_sign: str | None) -> str | None:
    """The strongest evidence of one-way edges. `weight_sign` is what the weights or the costs show."""
    if columns.one_way and (count := _count_one_way(directions)):
        return (
            f"Column {columns.one_way.column!r} declares a directed graph, with {_edge_count(count)} one-way"
        )
    if weight_sign is None and columns.unread is not None:
        return f"Column {columns.unread!r} may mark one-way edges"
    return weight_sign


def _may_hide_stand_in(columns: Columns, options: Options) -> bool:
    """Whether a huge weight that means "closed" would count as a length, in a column that the user did not name."""
    is_found = options.weighted and options.weight is None and options.reverse_weight is None
    # In an undirected graph with a reverse weight, the lighter direction counts instead.
    return is_found and (columns.reverse is None or bool(options.directed))


def _directions_by_row(
    edges: pa.Table, directions: Array, one_way: OneWay, options: Options, lists_arcs: bool, doubts: list[str]
) -> Array:
    """The directions in which each row is to be open, allowing for tables that have a row for each direction."""
    if options.oneway is None and _are_turned_already(edges, directions):
        doubts.append(
            f"Rows that {one_way.column!r} marks as backwards are the opposites of other rows, so each "
            f"was read as it is written. Set oneway to false if that is right, or to "
            f"{one_way.column!r} to turn them round."
        )
        return np.full_like(directions, FORWARD)
    if one_way.describes_streets:
        return _without_repeats(edges, directions, one_way.column, options, lists_arcs, doubts)
    return directions


def _count_one_way(directions: Array) -> int:
    return int(np.count_nonzero((directions == FORWARD) | (directions == BACKWARD)))


def _with_reverse_weight(
    rows: pa.Table, directions: Array, columns: Columns, options: Options, doubts: list[str]
) -> tuple[pa.Table, str | None]:
    """The edges of a table with a reverse weight, and the sign that some are one-way.

    The arrays here have a row for the weight and one for its reverse.
    """
    names, parts = (columns.weight, columns.reverse), ("weight", "reverse")
    weights = np.array([rows[part].to_numpy() for part in parts])
    missing = np.array([rows[part].is_null().to_numpy() for part in parts])
    closed = _closed_directions(weights, missing, directions, columns, options, doubts)
    edges = rows.select(["source", "target", *parts])
    weights[closed] = np.inf
    marked = np.where(closed, -1, weights)
    for side, part in enumerate(parts):
        edges = edges.set_column(2 + side, part, pa.array(marked[side], mask=missing[side] & ~closed[side]))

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
    return edges, (
        _reverse_weight_sign(rows, columns, uneven, "a different weight each way")
        or _reverse_weight_sign(rows, columns, closed[0] != closed[1], "one direction only")
    )


def _closed_directions(
    weights: Array, missing: Array, directions: Array, columns: Columns, options: Options, doubts: list[str]
) -> Array:
    """A mask of the directions that a negative, infinite or missing weight closes, or the column of directions."""
    is_pgrouting = plain_name(columns.reverse or "") == "reversecost"
    closed = (weights < 0) | np.isinf(weights)
    if options.directed or not is_pgrouting:
        # Where the weights close a direction themselves, the row may have been turned round since it was marked.
        closed |= ~closed.any(axis=0) & np.array([directions & FORWARD == 0, directions & BACKWARD == 0])
    if is_pgrouting:  # There NULL has no meaning, and is reported later.
        return closed
    empty = missing & ~closed & ~missing[::-1]
    if empty.any() and options.directed and options.reverse_weight is None:
        column = columns.reverse if empty[1].any() else columns.weight
        doubts.append(
            f"Column {column!r} is empty for {_edge_count(empty.sum())}, which closes that "
            f"direction. Fill it in, or set reverse_weight to {columns.reverse!r} to silence this."
        )
    return closed | empty


def _reverse_weight_sign(rows: pa.Table, columns: Columns, found: Array, what: str) -> str | None:
    """The sentence that the reverse weight gives `what` to the rows in the mask `found`, if there are any."""
    if not found.any():
        return None
    ends = " and ".join(repr(rows[end][int(found.argmax())].as_py()) for end in ("source", "target"))
    count = np.count_nonzero(found)
    return f"Column {columns.reverse!r} gives {_edge_count(count)} {what}, such as that between {ends}"


def _directions_by_cost(rows: pa.Table, columns: Columns, options: Options, doubts: list[str]) -> Array:
    """The directions that a pair of costs leaves open in each row.

    A huge stand-in closes its direction here, as the cost that would keep paths off it is not the weight.
    """
    costs = np.array([rows[part].to_numpy() for part in ("cost", "reverse_cost")])
    empty = np.isnan(costs)
    guessed = stand_ins(costs) | (empty & ~empty[::-1] & (columns.cost is not None))
    is_open = ~((costs < 0) | np.isinf(costs) | guessed)
    doubtful = guessed if options.directed else guessed & ~is_open.any(axis=0)
    if doubtful.any():
        side = int(doubtful[1].any())
        value = costs[side][doubtful[side]][0]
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
    tails, heads = numbered(mentions)[1].reshape(2, len(edges)).astype(np.int64)
    return tails << 32 | heads, heads << 32 | tails


def _are_turned_already(edges: pa.Table, directions: Array) -> bool:
    """Whether most rows that are marked as backwards are the opposites of other rows.

    Where each direction has a row, as in AequilibraE's graphs, backwards may be only about the street's line.
    """
    if BACKWARD not in directions or BOTH in directions:
        return False
    keys, opposite_keys = _arc_keys(edges)
    return bool(np.isin(opposite_keys[directions == BACKWARD], keys[directions == FORWARD]).mean() > 0.5)


def _without_repeats(
    edges: pa.Table, directions: Array, column: str, options: Options, lists_arcs: bool, doubts: list[str]
) -> Array:
    """The directions, with each row of a two-way street going only forward if the table lists it twice.

    Each of the two rows then has the weight of its own direction.
    """
    keys, opposite_keys = _arc_keys(edges)
    two_way = np.flatnonzero((directions == BOTH) & (keys != opposite_keys))
    if not len(two_way):
        return directions
    keys, opposite_keys, weights = keys[two_way], opposite_keys[two_way], edges["weight"].to_numpy()[two_way]
    order = np.lexsort((weights, keys))
    # These are the lightest row with the same ends as each, and the lightest with the opposite ends.
    own, opposite = (
        order[np.searchsorted(keys[order], wanted) % len(keys)] for wanted in (keys, opposite_keys)
    )
    has_opposite = keys[opposite] == opposite_keys
    is_twice = has_opposite.mean() >= _SHARE_WITH_OPPOSITE
    is_uneven = (has_opposite & ~np.isclose(weights[own], weights[opposite], rtol=1e-9, atol=0)).any()
    doubt = None
    if is_twice and BACKWARD in directions:
        doubt = (
            f"Two-way edges are listed twice, yet rows that {column!r} marks as backwards were turned round"
        )
    elif is_twice and not has_opposite.all():
        doubt = (
            f"Most edges that {column!r} marks as two-way are listed twice. The way back was added to "
            f"{_edge_count(np.count_nonzero(~has_opposite))} listed once"
        )
    elif is_uneven and has_opposite.mean() > 0.5 and not (is_twice and lists_arcs):
        reading = "one direction" if is_twice else "going both ways"
        doubt = (
            f"Opposite rows that {column!r} marks as two-way differ in weight, and each was read as {reading}"
        )
    if doubt and options.oneway is None:
        doubts.append(f"{doubt}. {oneway_advice(column)}")
    if is_twice:
        directions = directions.copy()
        directions[two_way[has_opposite]] = FORWARD
    return directions


def _open_only(edges: pa.Table, directions: Array) -> pa.Table:
    """The edges with their weight in each direction that is open, and -1 in each that is closed."""
    forward, backward = (
        np.where(directions & direction, edges["weight"].to_numpy(), -1) for direction in (FORWARD, BACKWARD)
    )
    return edges.set_column(2, "weight", pa.array(forward)).append_column("reverse", pa.array(backward))


def _stand_in_doubt(column: str | None, value: float, option: str) -> str:
    return (
        f'Column {column!r} has {value:.15g}, which looks like a stand-in for "closed" but counts as a length. '
        f"Make it infinite in a view, or set {option} to {column!r} to silence this."
    )


def _edge_count(count: int | np.integer) -> str:
    return "1 edge" if count == 1 else f"{count:,} edges"
