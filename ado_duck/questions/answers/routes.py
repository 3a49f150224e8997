"""A path as the input's edges, and as a line. sql/routes.sql does the same in SQL."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array, offsets_of, ranges
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.graphs.input_edges import one_chunk, turned_ranges
from ado_duck.core.graphs.lines import Lines
from ado_duck.core.graphs.sums import running_sums
from ado_duck.errors import damaged
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.answers.paths import vertex_paths
from ado_duck.shapes.common.unpacking import Middles, middle_of


class ArcIndex:
    """Finds arcs by their ends. No two have the same ends."""

    def __init__(self, vertex_count: int, sources: Array, targets: Array, numbers: Array) -> None:
        order = np.argsort(sources.astype(np.int64) << 32 | targets)
        offsets = offsets_of(np.bincount(sources, minlength=vertex_count))
        self._rows = Middles(
            offsets, targets[order].astype(np.uint32), numbers[order].astype(np.uint32), True
        )

    def find(self, sources: Array, targets: Array) -> Array:
        """The number of the arc between each pair, or -1."""
        found = np.empty(len(sources), np.int64)
        _find(self._rows, sources.astype(np.int64), targets.astype(np.int64), found)
        return found


@kernel
def _find(rows: Middles, sources: Array, targets: Array, found: Array) -> None:
    for i in range(len(found)):
        found[i] = middle_of(rows, sources[i], targets[i])


class RouteEdges(NamedTuple):
    """The link that a route takes between two neighbours; for an oracle without links, the graph's edge."""

    arcs: ArcIndex
    weights: Array
    alongs: Array
    is_connector: Array
    ids: pa.Array

    @classmethod
    def of(cls, oracle: Loaded) -> "RouteEdges":
        """Those of an oracle."""
        assert oracle.network is not None
        graph, n = oracle.network.graph, len(oracle.ids)
        if graph.links is None:
            count, copies = len(graph.weights), 2 - graph.directed
            ends = np.r_[graph.sources, graph.targets], np.r_[graph.targets, graph.sources]
            arcs = ArcIndex(
                n, ends[0][: copies * count], ends[1][: copies * count], np.tile(np.arange(count), copies)
            )
            return cls(
                arcs, graph.weights, np.zeros(count), np.zeros(count, np.bool_), pa.nulls(count, pa.int64())
            )
        sources, targets, is_best = graph.links.columns("links", "source", "target", "is_best")
        weights, alongs, is_connector = graph.links.columns("links", "weight", "along", "is_connector")
        arcs = ArcIndex(n, sources[is_best], targets[is_best], np.flatnonzero(is_best))
        return cls(arcs, weights, alongs, is_connector, one_chunk(graph.links.tables["links"]["edge"]))


class Steps(NamedTuple):
    """The links on some paths, as compressed rows with one for each pair."""

    has_path: Array
    offsets: Array
    sources: Array
    targets: Array
    links: Array


def steps_between(oracle: Loaded, sources: Array, targets: Array) -> Steps:
    """The links on each pair's path."""
    offsets, vertices = vertex_paths(oracle, sources, targets)
    sizes = np.diff(offsets)
    counts = np.maximum(sizes - 1, 0)
    firsts = ranges(offsets[:-1], counts)
    tails, heads = vertices[firsts], vertices[firsts + 1]
    links = oracle.derived(RouteEdges.of).arcs.find(tails, heads)
    if (links < 0).any():
        raise damaged(oracle.info["name"], "the links do not match the edges")
    return Steps(sizes > 0, offsets_of(counts), tails, heads, links)


def routes_between(oracle: Loaded, sources: Array, targets: Array) -> tuple[Array, dict[str, pa.Array]]:
    """The offsets of each pair's rows of <name>_route, and those rows' columns, with keys for ids."""
    steps, edges = steps_between(oracle, sources, targets), oracle.derived(RouteEdges.of)
    is_shown = ~edges.is_connector[steps.links]
    offsets, links = offsets_of(is_shown)[steps.offsets], steps.links[is_shown]
    return offsets, {
        "seq": pa.array(ranges(np.ones(len(sources), np.int64), np.diff(offsets))),
        "source": oracle.ids.take(steps.sources[is_shown]),
        "target": oracle.ids.take(steps.targets[is_shown]),
        "edge": edges.ids.take(links),
        "weight": pa.array(edges.weights[links]),
        "distance": pa.array(running_sums(offsets, edges.weights[links])),
    }


def lines_between(oracle: Loaded, sources: Array, targets: Array) -> pa.Array:
    """Each pair's path as WKT, or NULL. One that stays in one place has that point twice, as a line needs two."""
    steps, drawing = steps_between(oracle, sources, targets), oracle.derived(_Drawing.of)
    starts, sizes = drawing.starts[steps.links], drawing.sizes[steps.links]
    places = turned_ranges(starts, sizes, drawing.is_backward[steps.links])
    offsets = offsets_of(sizes)[steps.offsets]
    leading = steps.has_path * np.where(np.diff(offsets), 1, 2)
    places = np.insert(places, np.repeat(offsets[:-1], leading), np.repeat(sources, leading))
    distinct = pa.array(places).dictionary_encode()
    points = drawing.points[np.asarray(distinct.dictionary)]
    lons, lats = (pa.array(part.astype(str), pa.large_string()) for part in (points.real, points.imag))
    blank, comma, start, end, nothing = pa.array([" ", ", ", "LINESTRING (", ")", ""], pa.large_string())
    texts = pc.binary_join_element_wise(lons, lats, blank).take(distinct.indices)
    lists = pa.LargeListArray.from_arrays(
        offsets + offsets_of(leading), texts, mask=pa.array(~steps.has_path)
    )
    return pc.binary_join_element_wise(start, pc.binary_join(lists, comma), end, nothing)


class _Drawing(NamedTuple):
    """The points that draw each link."""

    points: Array  # the vertices', and then the lines'
    starts: Array  # by link: of its points, less that at its source
    sizes: Array
    is_backward: Array

    @classmethod
    def of(cls, oracle: Loaded) -> "_Drawing":
        shapes = Lines.of(oracle.links.tables["lines"])
        offsets, points = shapes.offsets, shapes.points()
        lons, lats = oracle.links.columns("positions", "lon", "lat")
        lines, is_backward = oracle.links.columns("links", "line", "is_backward")
        starts, sizes = len(lons) + offsets[lines] + ~is_backward, np.append(np.diff(offsets) - 1, 0)[lines]
        return cls(np.r_[lons + 1j * lats, points], starts, sizes, is_backward)
