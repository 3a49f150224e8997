"""Paths from an oracle that has them."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from ado_duck.core.algorithms.dijkstra import new_search
from ado_duck.core.arrays import Adjacency, Array, offsets_of
from ado_duck.errors import AdoError, damaged
from ado_duck.oracles.info import check_able, no_paths
from ado_duck.oracles.loaded import Loaded, Network
from ado_duck.shapes import SHAPES
from ado_duck.shapes.common.unpacking import Middles
from ado_duck.shapes.cut.paths import Climb, Upward, climb_labels
from ado_duck.shapes.labels.paths import Labels, Side, Walk, follow_labels, search_path

_BUFFER = 1 << 18  # vertices
_Side = TypeVar("_Side")
# From pairs with a finite distance to the number of vertices on each path, and all those. Safe on several threads.
_Routes = Callable[[Array, Array], tuple[Array, Array]]


def paths_between(oracle: Loaded, sources: Array, targets: Array) -> pa.Array:
    """A list of ids for each pair of vertex numbers; NULL where the distance is NULL or infinite."""
    offsets, vertices = vertex_paths(oracle, sources, targets)
    return pa.LargeListArray.from_arrays(
        offsets, oracle.ids.take(vertices), mask=pa.array(np.diff(offsets) == 0)
    )


def vertex_paths(oracle: Loaded, sources: Array, targets: Array) -> tuple[Array, Array]:
    """Compressed rows of vertex numbers, which are empty where there is no path."""
    if oracle.info["paths"] is None:
        raise AdoError(no_paths(oracle.info))
    has_path = oracle.shape.distances(sources, targets) < np.inf
    sizes = np.zeros(len(sources), np.int64)
    sizes[has_path], vertices = oracle.derived(_routes_of)(sources[has_path], targets[has_path])
    if not sizes[has_path].all():
        raise damaged(oracle.info["name"], "the edges do not match the labels")
    return offsets_of(sizes), vertices


def detours_between(oracle: Loaded, sources: Array, targets: Array) -> Array:
    """Each pair's distance without its own edge."""
    check_able(oracle.info, "detour")
    shape: Any = oracle.shape
    return shape.detours(sources, targets)


def _routes_of(oracle: Loaded) -> _Routes:
    assert oracle.network is not None
    return _WAYS[oracle.info["paths"]](oracle.network, getattr(oracle.shape, "inner", oracle.shape))


def _by_search(network: Network, shape: Any) -> _Routes:
    if SHAPES[shape.name].is_searched:
        return shape.paths
    arcs, n = sides_of(network, _sorted_side)[0].arcs, len(network.graph.ids)

    def paths(sources: Array, targets: Array) -> tuple[Array, Array]:
        sizes, parts = np.empty(len(sources), np.int64), [np.empty(0, np.uint32)]
        search, (parents, path) = new_search(arcs), np.empty((2, n), np.uint32)
        for i in range(len(sizes)):  # a whole search each, between which Ctrl-C can strike
            sizes[i] = search_path(arcs, sources[i], targets[i], search, parents, path)
            parts.append(path[: sizes[i]][::-1].copy())
        return sizes, np.concatenate(parts)

    return paths


def label_walks(network: Network, shape: Any) -> tuple[Labels, Side, Side]:
    n, directed = len(network.graph.ids), bool(network.graph.directed)
    out, back = sides_of(network, _sorted_side)
    degrees = np.concatenate([side.arcs.degrees for side in (out, back)[: 1 + directed]])
    labels = Labels.of(shape.bunches, getattr(shape, "buckets", np.empty(0, np.uint32)), degrees)
    return labels, out, back._replace(first_row=n * directed)


def _by_labels(network: Network, shape: Any) -> _Routes:
    n = len(network.graph.ids)
    middles = Middles.of(network.shortcuts, n, bool(network.graph.directed))
    return _buffered(
        functools.partial(follow_labels, *label_walks(network, shape), middles), lambda: Walk.of(n), n
    )


def _by_ancestors(network: Network, shape: Any) -> _Routes:
    n, tree = len(network.graph.ids), shape.tree
    sides = *sides_of(network, Upward.of), Middles.of(network.shortcuts, n, bool(network.graph.directed))
    return _buffered(functools.partial(climb_labels, tree, shape.arrays, *sides), lambda: Climb.of(tree), n)


_WAYS: dict[str, Callable[[Network, Any], _Routes]] = {
    "search": _by_search,
    "labels": _by_labels,
    "ancestors": _by_ancestors,
}


def sides_of(network: Network, side: Callable[..., _Side]) -> tuple[_Side, _Side]:
    """The edges and shortcuts as they lead out of each vertex, and backwards as they lead into it."""
    graph, shortcuts = network
    edges = (graph.sources, graph.targets, graph.weights, np.full(len(graph.weights), -1, np.int32))
    sources, targets, weights, middles = map(np.concatenate, zip(edges, shortcuts, strict=True))
    n = len(graph.ids)
    if graph.directed:
        return side(n, sources, targets, weights, middles), side(n, targets, sources, weights, middles)
    both = side(n, np.r_[sources, targets], np.r_[targets, sources], np.tile(weights, 2), np.tile(middles, 2))
    return both, both


def _sorted_side(n: int, sources: Array, targets: Array, weights: Array, middles: Array) -> Side:
    order = np.argsort(sources.astype(np.int64) << 32 | targets.astype(np.int64) << 1 | (middles >= 0))
    offsets = offsets_of(np.bincount(sources, minlength=n))
    return Side(Adjacency.of(offsets, targets[order], weights[order]), middles[order].astype(np.int32), 0)


def _buffered(follow: Callable[..., tuple[int, int]], new_scratch: Callable[[], object], n: int) -> _Routes:
    """`follow` is a kernel that writes paths until its buffer may not hold another."""
    idle: list[tuple[object, Array]] = []

    def paths(sources: Array, targets: Array) -> tuple[Array, Array]:
        try:
            scratch, buffer = idle.pop()
        except IndexError:
            scratch, buffer = new_scratch(), np.empty(n + _BUFFER, np.uint32)
        sizes, parts, first = np.empty(len(sources), np.int64), [np.empty(0, np.uint32)], 0
        while first < len(sizes):
            done, count = follow(sources[first:], targets[first:], scratch, sizes[first:], buffer)
            parts.append(buffer[:count].copy())
            first += done
        idle.append((scratch, buffer))
        return sizes, np.concatenate(parts)

    return paths
