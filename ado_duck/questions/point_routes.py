"""The route of one `travel`, which may start and end within edges: its rows, and its line."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.core.sphere import degrees
from ado_duck.maps.segments import pieces
from ado_duck.maps.snapping import BEHIND
from ado_duck.oracles.edge_tables import columns, line_points
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.routes import steps_between
from ado_duck.questions.travel import Doors, Ramps

_LONGEST = 10_000  # metres, of a piece that is drawn straight


class Trip(NamedTuple):
    """Its links in order, and the shares of each at which it is entered and left."""

    links: Array
    starts: Array
    stops: Array


def trip_between(oracle: Loaded, start: Array, end: Array) -> Trip | None:
    """Each end is an array of one spot. None if there is no way."""
    [weights] = columns(oracle.links, "links", "weight")
    (firsts, left, heads), (lasts, passed, tails) = _doors(oracle, start, True), _doors(oracle, end, False)
    out, back = np.indices((len(firsts), len(lasts))).reshape(2, -1)
    firsts, left, heads, lasts, passed, tails = (
        *(column[out] for column in (firsts, left, heads)),
        *(column[back] for column in (lasts, passed, tails)),
    )
    stays = (firsts == lasts) & (firsts >= 0) & (passed - left >= -BEHIND)
    around = oracle.shape.distances(heads, tails) + (1 - left) * weights[firsts] + passed * weights[lasts]
    lengths = np.where(stays, (passed - left) * weights[firsts], around)
    if not np.isfinite(lengths).any():
        return None
    best = lengths.argmin(keepdims=True)
    if stays[best]:
        return Trip(firsts[best], left[best], np.maximum(left, passed)[best])
    inner = steps_between(oracle, heads[best], tails[best]).links
    links = np.r_[firsts[best], inner, lasts[best]]
    starts, stops = np.r_[left[best], np.zeros(len(inner) + 1)], np.r_[np.ones(len(inner) + 1), passed[best]]
    return Trip(links[links >= 0], starts[links >= 0], stops[links >= 0])


def _doors(oracle: Loaded, spot: Array, is_leaving: bool) -> tuple[Array, Array, Array]:
    """The links that it is on or else -1, the share of each that lies behind it, and the next vertices."""
    end = "target" if is_leaving else "source"
    lines, is_backward, vertices = columns(oracle.links, "links", "line", "is_backward", end)
    if len(links := np.flatnonzero((lines == spot["site"]) & (lines >= 0))):
        return links, np.where(is_backward[links], 1 - spot["share"], spot["share"]), vertices[links]
    vertices = Ramps.of(oracle.derived(Doors.of), spot, is_leaving).vertices
    return np.full(len(vertices), -1), np.full(len(vertices), float(is_leaving)), vertices


def trip_rows(oracle: Loaded, trip: Trip) -> pa.Table:
    """As those of <name>_route. An end within an edge is NULL."""
    is_shown = ~columns(oracle.links, "links", "is_connector")[0][trip.links]
    links, starts, stops = (column[is_shown] for column in trip)
    sources, targets, weights = columns(oracle.links, "links", "source", "target", "weight")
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


def trip_points(oracle: Loaded, trip: Trip) -> Array:
    """The corners of its line; none if it stays in one place."""
    lines, is_backward = (one[trip.links] for one in columns(oracle.links, "links", "line", "is_backward"))
    shares = np.array([trip.starts, trip.stops])
    shares, drawn = np.where(is_backward, 1 - shares[::-1], shares), np.flatnonzero(lines >= 0)
    owners, starts, stops, ends = pieces(*line_points(oracle.links), lines[drawn], _LONGEST)
    legs = drawn[owners]
    parts = np.clip((shares[:, legs] - starts) / (stops - starts), 0, 1)
    corners = ends[0] + parts[..., None] * (ends[1] - ends[0])
    corners = np.where(is_backward[legs, None], corners[::-1], corners)
    order = np.lexsort((np.where(is_backward[legs], -starts, starts), legs))
    order = order[(parts[0] < parts[1])[order]]
    return degrees(np.r_[corners[0, order[:1]], corners[1, order]])
