"""Points that are snapped to the network, and the edges and vertices around them."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.core.execution.compiling import inlined
from ado_duck.core.graphs.input_edges import Links
from ado_duck.core.sorting import is_first, order_by, pair_keys
from ado_duck.oracles.loaded import Loaded
from ado_duck.snapping.snapper import SHARE_TOLERANCE, SNAPPED_POINT, UNKNOWN, Snapped, Snapper


class IncidentEdges(NamedTuple):
    """The links that a point is on, as compressed rows by site. At a vertex they are loops of no weight."""

    offsets: Array
    sources: Array
    targets: Array
    weights: Array
    alongs: Array
    is_backward: Array

    @classmethod
    def of(cls, oracle: Loaded) -> "IncidentEdges":
        """Those of an oracle with coordinates."""
        lines, *of_links = oracle.links.columns(
            "links", "line", "source", "target", "weight", "along", "is_backward"
        )
        kept = _lightest_links(oracle.links)
        n, first = len(oracle.ids), len(oracle.links.tables["lines"])
        sites = np.r_[
            lines[kept], first + oracle.links.columns("positions", "junction")[0], first + n + np.arange(n)
        ]
        order, vertices = np.argsort(sites, kind="stable"), np.tile(np.arange(n, dtype=np.int32), 2)
        loops = vertices, vertices, np.zeros(2 * n), np.zeros(2 * n), np.zeros(2 * n, np.bool_)
        edges = (np.r_[column[kept], more][order] for column, more in zip(of_links, loops, strict=True))
        return cls(offsets_of(np.bincount(sites, minlength=first + 2 * n)), *edges)

    def counts(self, points: Array) -> Array:
        """The number of links that each snapped point is on."""
        sites = points["site"]
        return np.where(
            sites < 0, 0, self.offsets[np.maximum(sites, -1) + 1] - self.offsets[np.maximum(sites, 0)]
        )


def _lightest_links(links: Links) -> Array:
    """The open links that are on a line, by line. Of those that differ only in weight, it is the lightest."""
    lines, sources, targets, weights = links.columns("links", "line", "source", "target", "weight")
    is_backward, is_best = links.columns("links", "is_backward", "is_best")
    rows = np.flatnonzero((lines >= 0) & (weights < np.inf))
    keys = pair_keys(lines[rows], sources[rows] + (is_backward[rows].astype(np.int32) << 30))
    order = order_by(keys, lambda tied: [column[rows[tied]] for column in (targets, weights, ~is_best)])
    return rows[order][is_first(keys[order], targets[rows[order]])]


class AccessCosts(NamedTuple):
    """The vertices by which each snapped point is left, or else reached, and the weight between."""

    offsets: Array
    vertices: Array
    costs: Array

    @classmethod
    def of(cls, edges: IncidentEdges, points: Array, is_leaving: bool) -> "AccessCosts":
        """Those of some snapped points, as compressed rows."""
        counts = edges.counts(points)
        chosen, shares = (
            ranges(edges.offsets[np.maximum(points["site"], 0)], counts),
            np.repeat(points["share"], counts),
        )
        passed = np.where(edges.is_backward[chosen], 1 - shares, shares)
        costs = (1 - passed if is_leaving else passed) * edges.weights[chosen]
        return cls(offsets_of(counts), (edges.targets if is_leaving else edges.sources)[chosen], costs)


def snap(oracle: Loaded, lons: Array, lats: Array, max_metres: Array | float) -> Snapped:
    """The nearest place on the network for each point."""
    return oracle.derived(_snapper).snap(lons, lats, max_metres)


def _snapper(oracle: Loaded) -> Snapper:
    return Snapper(oracle.links)


def at_vertices(oracle: Loaded, vertices: Array) -> Array:
    """Vertices as snapped points, so that one set can hold either."""
    points = np.zeros(len(vertices), SNAPPED_POINT)
    points["site"] = np.where(vertices < 0, UNKNOWN, _first_vertex_site(oracle) + vertices.astype(np.int64))
    return points


def vertices_at(oracle: Loaded, points: Array) -> Array:
    """The reverse of `at_vertices`. It gives -1 for a point too."""
    return np.maximum(points["site"] - _first_vertex_site(oracle), -1).astype(np.int32)


def _first_vertex_site(oracle: Loaded) -> int:
    return len(oracle.links.tables["lines"]) + len(oracle.ids)


@inlined
def within_site(edges: IncidentEdges, site: int, start: float, end: float) -> tuple[float, float]:
    """The weight and `along` of the best way between two shares of a line that does not leave it."""
    least, along = np.inf, np.nan
    for edge in range(edges.offsets[site], edges.offsets[site + 1]):
        share = share_passed(edges, edge, end) - share_passed(edges, edge, start)
        if share >= -SHARE_TOLERANCE and max(share, 0.0) * edges.weights[edge] < least:
            least, along = max(share, 0.0) * edges.weights[edge], max(share, 0.0) * edges.alongs[edge]
    return least, along


@inlined
def share_passed(edges: IncidentEdges, edge: int, share: float) -> float:
    """The share of a link that lies behind a place on its line."""
    return 1 - share if edges.is_backward[edge] else share
