"""Which way edges go: what a file says, and what its rows suggest."""

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array


def lists_both_ways(sources: Array, targets: Array) -> bool:
    """Whether each arc between these integers comes as often as its reverse."""
    tails, heads = (ends.astype(np.uint64) for ends in (sources, targets))
    factor = np.uint64(0x9E3779B97F4A7C15)
    return np.array_equal(np.sort(tails * factor + heads), np.sort(heads * factor + tails))


def direction_of_arcs(table: pa.Table) -> bool | None:
    """True if a file that lists arcs is directed, and None if it lists every arc both ways.

    DIMACS and SNAP call an undirected graph directed too, and then list each edge both ways.
    """
    ends = table.columns[:2]
    if len(ends) == 2 and all(pa.types.is_integer(end.type) and not end.null_count for end in ends):
        return None if lists_both_ways(*(end.to_numpy() for end in ends)) else True
    return True


def with_ways_back(table: pa.Table, one_way: Array) -> pa.Table:
    """The table with an opposite row for each two-way edge, if it mixes one-way and two-way edges."""
    if one_way.all() or not one_way.any():
        return table
    if table.column(0).type != table.column(1).type:
        for at in 0, 1:
            table = table.set_column(at, table.column_names[at], table.column(at).cast(pa.string()))
    back = table.filter(pa.array(~one_way)).select([1, 0, *range(2, table.num_columns)])
    return pa.concat_tables([table, back.rename_columns(table.column_names)])


def as_declared(rows: pa.Table, declares_directed: bool | None, directed: bool) -> pa.Table:
    """The rows with their opposites, if a directed graph is built from an input that calls itself undirected."""
    if not directed or declares_directed is not False or "reverse" in rows.column_names:
        return rows
    return pa.concat_tables([rows, rows.select([1, 0, 2]).rename_columns(rows.column_names)])


def one_way_doubt(ids: pa.Array, arcs: Array, weights: Array) -> str | None:
    """The sign, in words, that edges which are taken as undirected are meant as one-way, or None.

    `arcs` are distinct and ascending. Each is the lower end << 32 | the higher end << 1 | whether it leads from
    the higher end.
    """

    def ends(arc: int) -> str:
        pair = ids[arcs[arc] >> 32], ids[arcs[arc] >> 1 & 0x7FFFFFFF]
        return " and ".join(repr(end.as_py()) for end in pair)

    paired = np.flatnonzero(arcs[:-1] == arcs[1:] ^ 1)
    # Lengths that were measured from either end may differ in the last digits.
    uneven = paired[~np.isclose(weights[paired], weights[paired + 1], rtol=1e-9, atol=0)]
    if len(uneven):
        return f"{len(uneven):,} of the edges have a different weight each way, such as that between {ends(uneven[0])}"
    if len(arcs) / 2 < 2 * len(paired) < len(arcs):
        single = np.ones(len(arcs), np.bool_)
        single[paired] = single[paired + 1] = False
        return (
            f"Most edges are given both ways, but {single.sum():,} only one way, "
            f"such as that between {ends(int(single.argmax()))}"
        )
    return None
