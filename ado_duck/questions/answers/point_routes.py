"""The route of one `travel`, which may start and end within edges: its rows, and its line."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.core.graphs.lines import Lines
from ado_duck.core.sphere import degrees
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.answers.routes import steps_between
from ado_duck.questions.answers.snapped_points import AccessCosts, IncidentEdges
from ado_duck.snapping.pieces import drawn_pieces
from ado_duck.snapping.snapper import SHARE_TOLERANCE

_LONGEST = 10_000  # metres, of a piece that is drawn straight


class PointRoute(NamedTuple):
    """A route's links in order, and the shares of each at which it is entered and left."""

    links: Array
    starts: Array
    stops: Array


def route_between(oracle: Loaded, start: Array, end: Array) -> PointRoute | None:
    """The route between two arrays of one snapped point each, or None if there is none."""
    # The last weight is that of the link -1, which stands for a vertex.
    weights = np.append(oracle.links.columns("links", "weight")[0], 0)
    (firsts, left, heads), (lasts, passed, tails) = (
        _incident_links(oracle, start, True),
        _incident_links(oracle, end, False),
    )
    out, back = np.indices((len(firsts), len(lasts))).reshape(2, -1)
    firsts, left, heads, lasts, passed, tails = (
        *(column[out] for column in (firsts, left, heads)),
        *(column[back] for column in (lasts, passed, tails)),
    )
    stays = (firsts == lasts) & (firsts >= 0) & (passed - left >= -SHARE_TOLERANCE)
    around = oracle.shape.distances(heads, tails) + (1 - left) * weights[firsts] + passed * weights[lasts]
    lengths = np.where(stays, (passed - left) * weights[firsts], around)
    if not np.isfinite(lengths).any():
        return None
    best = lengths.argmin(keepdims=True)
    if stays[best]:
        return PointRoute(firsts[best], left[best], np.maximum(left, passed)[best])
    inner = steps_between(oracle, heads[best], tails[best]).links
    links = np.r_[firsts[best], inner, lasts[best]]
    starts, stops = np.r_[left[best], np.zeros(len(inner) + 1)], np.r_[np.ones(len(inner) + 1), passed[best]]
    return PointRoute(links[links >= 0], starts[links >= 0], stops[links >= 0])


def _incident_links(oracle: Loaded, point: Array, is_leaving: bool) -> tuple[Array, Array, Array]:
    """The open links that a snapped point is on or else -1, the share of each behind it, and the next vertices."""
    end = "target" if is_leaving else "source"
    lines, is_backward, vertices = oracle.links.columns("links", "line", "is_backward", end)
    [weights] = oracle.links.columns("links", "weight")
    if len(links := np.flatnonzero((lines == point["site"]) & (lines >= 0) & (weights < np.inf))):
        return links, np.where(is_backward[links], 1 - point["share"], point["share"]), vertices[links]
    vertices = AccessCosts.of(oracle.derived(IncidentEdges.of), point, is_leaving).vertices
    return np.full(len(vertices), -1), np.full(len(vertices), float(is_leaving)), vertices


def route_rows(oracle: Loaded, route: PointRoute) -> pa.Table:
    """The rows that <name>_route would have. An end within an edge is NULL."""
    is_shown = ~oracle.links.columns("links", "is_connector")[0][route.links]
    links, starts, stops = (column[is_shown] for column in route)
    sources, targets, weights = oracle.links.columns("links", "source", "target", "weight")
    parts = (stops - starts) * weights[links]
    return pa.table(
        {
            "seq": np.arange(1, len(links) + 1),
            "source": oracle.ids.take(pa.array(sources[links], mask=starts > 0)),
            "target": oracle.ids.take(pa.array(targets[links], mask=stops < 1)),
            "edge": oracle.links.tables["links"]["edge"].take(links),
            "weight": parts,
            "distance": parts.cumsum(),
        }
    )


def route_corners(oracle: Loaded, route: PointRoute) -> Array:
    """The corners of a route's line; none if it stays in one place."""
    lines, is_backward = (one[route.links] for one in oracle.links.columns("links", "line", "is_backward"))
    shares = np.array([route.starts, route.stops])
    shares, drawn = np.where(is_backward, 1 - shares[::-1], shares), np.flatnonzero(lines >= 0)
    owners, starts, stops, ends = drawn_pieces(Lines.of(oracle.links.tables["lines"]), lines[drawn], _LONGEST)
    legs = drawn[owners]
    parts = np.clip((shares[:, legs] - starts) / (stops - starts), 0, 1)
    corners = ends[0] + parts[..., None] * (ends[1] - ends[0])
    corners = np.where(is_backward[legs, None], corners[::-1], corners)
    order = np.lexsort((np.where(is_backward[legs], -starts, starts), legs))
    order = order[(parts[0] < parts[1])[order]]
    return degrees(np.r_[corners[0, order[:1]], corners[1, order]])
