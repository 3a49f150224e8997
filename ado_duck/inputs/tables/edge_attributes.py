"""Make the tables that routes and points need from the input's rows: the links, their lines and the positions.

A link is one direction of one row. Nothing here depends on the order of the rows, and only the columns that
`weighed` fills depend on their weights. So a refresh can keep all others.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array
from ado_duck.core.batches import batches
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.graphs.input_edges import Links, as_numpy, numbered_table, one_chunk
from ado_duck.core.hashing import row_hashes
from ado_duck.core.sorting import is_first, is_repeated, order_by, pair_keys
from ado_duck.errors import AdoError
from ado_duck.inputs.tables.edge_lines import distinct_lines, shapes_of
from ado_duck.inputs.tables.selecting import SelectedEdges

NO_FINGERPRINT = 0  # matches no row


class LinkInput(NamedTuple):
    """What links are made of. Its *directions* are all rows forwards, and then perhaps all rows backwards."""

    selected: SelectedEdges
    weights: Array  # of the directions; infinite where closed
    points: Array | None  # the vertices' coordinates

    def fingerprints(self) -> Array:
        """A hash for each direction, of its row's ends, id and geometry as they were given."""
        rows = self.selected.rows
        rows = rows.select(
            [name for name in ("source", "target", "edge", "line") if name in rows.column_names]
        )
        forward = np.empty(len(rows), np.int64)
        for some in batches(len(rows)):
            forward[some] = row_hashes(rows[some], may_be_null=("edge", "line")).view(np.int64)
        forward <<= 2
        forward |= 2  # The lowest bit is the direction, and the next keeps it from being NO_FINGERPRINT.
        return forward if len(self.weights) == len(rows) else np.r_[forward, forward | 1]


def open_weights(edges: pa.Table, directed: bool, is_two_way: bool, weighted: bool) -> Array:
    """The weights of the rows that `clean_graph` is given, and then backwards if any row is open that way."""

    def cleaned(column: str) -> Array:
        given = edges[column].to_numpy()
        return np.where((given >= 0) & (given < np.inf), given + 0.0 if weighted else 1.0, np.inf)

    forward = cleaned("weight")
    if "reverse" not in edges.column_names:
        return np.tile(forward, 2) if is_two_way or not directed else forward
    backward = cleaned("reverse")
    if not directed:
        return np.tile(np.minimum(forward, backward), 2)
    return np.r_[forward, backward] if (backward < np.inf).any() else forward


def links_of(graph: Graph, given: LinkInput, job: Job) -> Links:
    """The links of a graph, and with coordinates its positions and lines."""
    job.report("making links", 0, 1)
    rows, route_columns = given.selected.rows, given.selected.route_columns
    ends = np.array([as_numpy(pc.index_in(rows[end], graph.ids)) for end in ("source", "target")])
    tables, fingerprints = {}, given.fingerprints()
    lines, is_turned = np.full(len(rows), -1, np.int32), np.zeros(len(rows), np.bool_)
    if (points := given.points) is not None:
        junctions = np.unique(points, return_inverse=True)[1].astype(np.int32)
        tables["positions"] = numbered_table(lon=points.real + 0.0, lat=points.imag + 0.0, junction=junctions)
        by_side = (len(given.weights) // max(len(rows), 1), len(rows))
        is_open = given.weights.reshape(by_side).min(axis=0, initial=np.inf) < np.inf
        texts = rows["line"] if route_columns.line else None
        shapes = shapes_of(texts, route_columns.line, ends, points, is_open, job)
        # Should such a row open, it has to be read again, and refused.
        fingerprints.reshape(by_side)[:, shapes.is_faulty] = NO_FINGERPRINT
        lines, found = distinct_lines(shapes, junctions[ends], job)
        tables["lines"], is_turned = found.as_table(), shapes.is_turned
    job.report("sorting links", 0, 1)
    tables["links"], directions = _sorted_links(given, ends, lines, is_turned, fingerprints)
    links = Links(
        tables, given.selected.edge_type, route_columns.along, route_columns.line, points is not None
    )
    return weighed(links, given, directions)


def weighed(links: Links, given: LinkInput, directions: Array) -> Links:
    """The links with their weights and all that follows from those. `directions` has each link's in `given`."""
    route_columns, weights = given.selected.route_columns, given.weights[directions]
    is_inside_junction = np.zeros(len(weights), np.bool_)
    if links.has_coordinates and route_columns.edge:
        is_inside_junction = (links.columns("links", "line")[0] < 0) & as_numpy(
            links.tables["links"]["edge"].is_null()
        )
    alongs = _along_values(given.selected, directions, may_lack=is_inside_junction | (weights == np.inf))
    return links.with_columns(
        "links",
        weight=weights,
        along=alongs,
        is_best=_are_best(links, weights, alongs),
        is_connector=is_inside_junction & (weights == 0) & (alongs == 0),
    )


def _sorted_links(
    given: LinkInput, ends: Array, lines: Array, is_turned: Array, fingerprints: Array
) -> tuple[pa.Table, Array]:
    """The columns of the links that no weight changes, sorted by their ends; and each link's direction in `given`."""
    rows, count = given.selected.rows, len(given.weights)
    ids = one_chunk(rows["edge"]) if given.selected.route_columns.edge else pa.nulls(len(rows), pa.int64())
    sources, targets = ends.ravel()[:count], ends[::-1].ravel()[:count]
    lines, is_backward = np.tile(lines, 2)[:count], np.r_[is_turned, ~is_turned][:count]
    is_backward &= lines >= 0

    def tie_breakers(tied: Array) -> list[Array]:
        row = tied % len(rows)
        lasting = [_ranks(ids.take(row)), lines[tied], is_backward[tied], fingerprints[tied]]
        alongs = [rows["along"].to_numpy()[row]] if given.selected.route_columns.along else []
        return [*lasting, given.weights[tied], *alongs]

    order = order_by(pair_keys(sources, targets), tie_breakers)
    table = numbered_table(
        source=sources[order],
        target=targets[order],
        edge=ids.take(order % len(rows)),
        line=lines[order],
        is_backward=is_backward[order],
        fingerprint=fingerprints[order],
    )
    return table, order


def _are_best(links: Links, weights: Array, alongs: Array) -> Array:
    """Whether each link is the one that routes take between its ends: the lightest, and then that of the least id."""
    sources, targets = links.columns("links", "source", "target")
    is_best = (sources != targets) & (weights < np.inf)
    parallel = np.flatnonzero(is_repeated(sources, targets))
    pairs = np.cumsum(is_first(sources[parallel], targets[parallel]))
    ranks = _ranks(one_chunk(links.tables["links"]["edge"]).take(parallel))
    by_merit = parallel[np.lexsort((alongs[parallel], ranks, weights[parallel], pairs))]
    is_best[by_merit[~is_first(pairs)]] = False
    return is_best


def _ranks(ids: pa.Array) -> Array:
    """Numbers that sort as the edges' ids do, with NULL last."""
    return as_numpy(pc.rank(ids, tiebreaker="dense"))


def _along_values(selected: SelectedEdges, directions: Array, may_lack: Array) -> Array:
    """Each link's value of the option `along`. Raises for a missing one, except that it is 0 where `may_lack`."""
    rows, column = selected.rows, selected.route_columns.along
    if column is None:
        return np.zeros(len(directions))
    alongs = rows["along"].to_numpy().take(directions, mode="wrap")
    alongs += 0.0  # This turns -0.0 into 0.0.
    is_missing = ~np.isfinite(alongs)
    if len(faulty := np.unique(directions[is_missing & ~may_lack] % len(rows))):
        source, target = (rows[end][int(faulty[0])].as_py() for end in ("source", "target"))
        raise AdoError(
            f"Column {column!r} is NULL or not finite for {len(faulty):,} of the edges, such as the "
            f"one from {source!r} to {target!r}, and so cannot be summed along routes. Fill it in."
        )
    alongs[is_missing] = 0
    return alongs
