"""Make the tables that routes and points need from the input's rows: the links, their lines and the positions.

A link is one open direction of one row. Nothing here depends on the order of the rows.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.graphs.input_edges import Links, numbered_table, turned_ranges
from ado_duck.core.sphere import metres_between, vectors
from ado_duck.errors import AdoError, warn
from ado_duck.inputs.geometries import lines_of
from ado_duck.inputs.tables.selecting import SelectedEdges

_FAR_OFF = 100  # metres, from the end of a line to its vertex


def open_weights(edges: pa.Table, directed: bool, is_two_way: bool, weighted: bool) -> Array:
    """The weights of the rows that `clean_graph` is given, forwards and backwards; infinite where closed."""
    forward = edges["weight"].to_numpy()
    if "reverse" in edges.column_names:
        backward = edges["reverse"].to_numpy()
    else:
        backward = forward if is_two_way else np.full(len(forward), np.inf)
    weights = np.array([forward, backward])
    weights = np.where((weights >= 0) & (weights < np.inf), weights + 0.0 if weighted else 1.0, np.inf)
    return weights if directed else np.tile(weights.min(axis=0), (2, 1))


def links_of(graph: Graph, selected: SelectedEdges, weights: Array, points: Array | None) -> Links:
    """The links of a graph. `weights` are those of `open_weights`, and `points` the vertices' coordinates."""
    route_columns, is_open = selected.route_columns, (weights < np.inf).any(axis=0)
    rows, weights = selected.rows.filter(is_open), weights[:, is_open]
    ends = np.array([pc.index_in(rows[end], graph.ids).to_numpy() for end in ("source", "target")], np.int32)
    ids = rows["edge"] if route_columns.edge else pa.chunked_array([pa.nulls(len(rows), pa.int64())])
    tables = {}
    lines, is_turned = np.full(len(rows), -1, np.int32), np.zeros(len(rows), np.bool_)
    is_inside_junction = np.zeros(len(rows), np.bool_)
    if points is not None:
        junctions = np.unique(points, return_inverse=True)[1].astype(np.int32)
        tables["positions"] = numbered_table(lon=points.real + 0.0, lat=points.imag + 0.0, junction=junctions)
        shapes = np.zeros(len(rows) + 1, np.int64), np.empty(0, complex)
        if route_columns.line:
            shapes = lines_of(rows["line"], route_columns.line)
        shapes = _from_end_to_end(*shapes, points[ends])
        lines, is_turned, tables["lines"] = _distinct_lines(*shapes, junctions[ends])
        is_inside_junction = (lines < 0) & ids.is_null().to_numpy() & bool(route_columns.edge)
    along = _along_values(rows, route_columns.along, is_inside_junction)

    # From here on, the arrays have an entry for each link. The best of those between two vertices sorts first.
    is_back, row = np.nonzero(weights < np.inf)
    source, target, weight = ends[is_back, row], ends[1 - is_back, row], weights[is_back, row]
    is_backward = (is_turned[row] != is_back) & (lines[row] >= 0)
    rank = pc.rank(ids.combine_chunks(), tiebreaker="dense").to_numpy()
    order = np.lexsort((is_backward, lines[row], along[row], rank[row], weight, target, source))
    row, source, target, weight = row[order], source[order], target[order], weight[order]
    tables["links"] = numbered_table(
        source=source,
        target=target,
        weight=weight,
        along=along[row],
        edge=ids.take(row).combine_chunks(),
        line=lines[row],
        is_backward=is_backward[order],
        is_best=(np.diff(source.astype(np.int64) << 32 | target, prepend=-1) != 0) & (source != target),
        is_connector=is_inside_junction[row] & (weight == 0) & (along[row] == 0),
    )
    return Links(tables, selected.edge_type, route_columns.along, route_columns.line)


def _along_values(rows: pa.Table, column: str | None, may_lack: Array) -> Array:
    """Each row's value of the option `along`. Raises for a missing one, except in the rows `may_lack`."""
    if column is None:
        return np.zeros(len(rows))
    along = rows["along"].to_numpy()
    along = np.where(np.isnan(along) & may_lack, 0, along + 0.0)
    if (faulty := ~np.isfinite(along)).any():
        source, target = (rows[end][int(faulty.argmax())].as_py() for end in ("source", "target"))
        raise AdoError(
            f"Column {column!r} is NULL or not finite for {np.count_nonzero(faulty):,} of the edges, such as the "
            f"one from {source!r} to {target!r}, and so cannot be summed along routes. Fill it in."
        )
    return along


def _from_end_to_end(offsets: Array, points: Array, ends: Array) -> tuple[Array, Array]:
    """The lines, turned to run from their sources and led to their vertices' points, with no point twice in a row."""
    sizes = np.diff(offsets)
    drawn, is_turned = np.flatnonzero(sizes), np.zeros(len(sizes), np.bool_)
    tips, vertices = vectors(points[[offsets[drawn], offsets[drawn + 1] - 1],]), vectors(ends[:, drawn])
    straight, crossed = (metres_between(tips, both).sum(axis=0) for both in (vertices, vertices[::-1]))
    is_turned[drawn] = crossed < straight
    if count := np.count_nonzero(np.minimum(straight, crossed) > _FAR_OFF):
        warn(
            f"{count:,} lines end over {_FAR_OFF} m from their vertices, and were extended to them. "
            "Check that the lines and the coordinates belong together, and both have longitude first."
        )
    joined_offsets = offsets_of(sizes + 2)
    joined = np.empty(joined_offsets[-1], complex)
    joined[ranges(joined_offsets[:-1] + 1, sizes)] = points[turned_ranges(offsets[:-1], sizes, is_turned)]
    joined[joined_offsets[:-1]], joined[joined_offsets[1:] - 1] = ends
    is_new = np.diff(joined, prepend=np.nan) != 0
    is_new[joined_offsets[:-1]] = True
    return offsets_of(is_new)[joined_offsets], joined[is_new] + 0j  # Adding 0 turns -0.0 into 0.0.


def _distinct_lines(offsets: Array, points: Array, junctions: Array) -> tuple[Array, Array, pa.Table]:
    """Each row's line or -1, whether it runs against that, and the table of lines.

    Rows with the same points, either way round, share a line. So do the two directions of a street.
    """
    sizes = np.diff(offsets)
    lons, lats = points.view(np.uint64).reshape(-1, 2).T
    point_hashes, steps = _mixed(_mixed(lons) + lats), ranges(np.zeros_like(sizes), sizes)
    forward_hashes, backward_hashes = (
        np.add.reduceat(_mixed(point_hashes + places.astype(np.uint64)), offsets[:-1])
        for places in (steps, np.repeat(sizes - 1, sizes) - steps)
    )
    is_turned, drawn = backward_hashes < forward_hashes, np.flatnonzero(sizes > 1)
    keys = np.array(
        [np.minimum(forward_hashes, backward_hashes).view(np.int64), *np.sort(junctions, axis=0)]
    )[:, drawn]
    order = np.lexsort(keys)
    is_first = np.diff(keys[:, order], prepend=-1).any(axis=0)
    lines = np.full(len(sizes), -1, np.int32)
    lines[drawn[order]] = np.cumsum(is_first) - 1
    firsts = drawn[order[is_first]]
    kept = points[turned_ranges(offsets[firsts], sizes[firsts], is_turned[firsts])]
    starts = offsets_of(sizes[firsts])
    lons, lats = (pa.LargeListArray.from_arrays(starts, part.copy()) for part in (kept.real, kept.imag))
    return lines, is_turned, numbered_table(lons=lons, lats=lats)


def _mixed(words: Array) -> Array:
    """A hash of each 64-bit word, by the finaliser of SplitMix64."""
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        words = (words ^ words >> np.uint64(shift)) * np.uint64(factor)
    return words ^ words >> np.uint64(31)
