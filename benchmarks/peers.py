"""The peers. Each builds its index and returns a function from two arrays of vertex numbers to distances."""

import contextlib
import os
from collections.abc import Callable, Iterator

import duckdb
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ado_duck.core.graphs.graph import Graph
from benchmarks.harness import THREADS, matrix

Lookup = Callable[[np.ndarray, np.ndarray], np.ndarray]


def pandana(graph: Graph) -> Lookup:
    import pandana
    import pandas as pd

    nowhere = pd.Series(np.zeros(len(graph.ids)))
    ends = pd.Series(graph.sources.astype(int)), pd.Series(graph.targets.astype(int))
    with _silenced():
        network = pandana.Network(nowhere, nowhere, *ends, pd.DataFrame({"weight": graph.weights}))
    return lambda sources, targets: np.array(network.shortest_path_lengths(sources, targets))


def pandana_decay(
    sources: np.ndarray, targets: np.ndarray, weights: np.ndarray, values: np.ndarray, radius: float
) -> Callable[[], np.ndarray]:
    """For one-way edges, a function that sums the `values` around each vertex, with linear decay."""
    import pandana
    import pandas as pd

    nowhere, holders = pd.Series(np.zeros(len(values))), np.flatnonzero(values)
    edges = pd.Series(sources), pd.Series(targets), pd.DataFrame({"weight": weights})
    with _silenced():
        network = pandana.Network(nowhere, nowhere, *edges, twoway=False)
    network.set(pd.Series(holders), pd.Series(values[holders]))
    return lambda: network.aggregate(radius, "sum", "linear").to_numpy()


def routingkit_customization(graph: Graph) -> Callable[[], object]:
    """A function that applies the weights to the hierarchy."""
    import routingkit_cch as cch

    arcs = matrix(graph)
    tails, heads, weights = (part.astype(int).tolist() for part in (*arcs.tocoo().coords, arcs.data))
    order = cch.compute_order_inertial(len(graph.ids), tails, heads, *_coordinates(arcs))
    hierarchy = cch.CCH(order, tails, heads, False)
    return lambda: cch.CCHMetric(hierarchy, weights)


def routingkit(graph: Graph) -> Lookup:
    import routingkit_cch as cch

    query = cch.CCHQuery(routingkit_customization(graph)())
    return lambda sources, targets: np.array(
        [query.run(u, v).distance for u, v in zip(sources.tolist(), targets.tolist(), strict=True)], float
    )


def networkit(graph: Graph) -> Lookup:
    import networkit

    network = _in_networkit(graph)
    labels = networkit.distance.PrunedLandmarkLabeling(network)
    labels.run()

    def lookup(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        hops = np.array(list(map(labels.query, sources.tolist(), targets.tolist())), float)
        return np.where(hops > len(graph.ids), np.inf, hops)

    return lookup


def networkit_search(graph: Graph) -> Lookup:
    import networkit

    network = _in_networkit(graph)

    def hops(source: int, target: int) -> float:
        search = networkit.distance.BidirectionalBFS(network, source, target, False)
        search.run()
        return search.getDistance()

    return lambda sources, targets: np.array(list(map(hops, sources.tolist(), targets.tolist())))


def igraph(graph: Graph) -> Lookup:
    """It searches from one end, until it finds the other."""
    import igraph

    network = igraph.Graph(len(graph.ids), np.c_[graph.sources, graph.targets].tolist())
    return lambda sources, targets: np.array(
        [network.distances(u, v)[0][0] for u, v in zip(sources.tolist(), targets.tolist(), strict=True)],
        float,
    )


def scipy_search(graph: Graph, source: int) -> np.ndarray:
    arcs = graph.arcs()
    return dijkstra(
        csr_array((arcs.weights, arcs.targets, arcs.offsets), (len(graph.ids),) * 2), indices=source
    )


def recursive_cte(con: duckdb.DuckDBPyConnection, source: int) -> np.ndarray:
    """The distances from one source over the table `edges`."""
    query = f"""
        WITH RECURSIVE
            arcs AS MATERIALIZED (FROM edges UNION ALL SELECT target, source, weight FROM edges),
            best(vertex, distance) USING KEY (vertex) AS (
                SELECT {source}::BIGINT, 0::DOUBLE
                UNION ALL
                SELECT target, min(best.distance + weight)
                FROM best JOIN arcs ON source = best.vertex
                LEFT JOIN recurring.best known ON known.vertex = target
                WHERE best.distance + weight < coalesce(known.distance, 'Infinity')
                GROUP BY target
            )
        SELECT distance FROM best ORDER BY vertex"""
    return con.sql(query).fetchnumpy()["distance"]


def _in_networkit(graph: Graph) -> object:
    import networkit

    networkit.setNumberOfThreads(THREADS)
    return networkit.GraphFromCoo(
        (graph.sources.astype(np.uint64), graph.targets.astype(np.uint64)), len(graph.ids)
    )


def _coordinates(arcs: object) -> tuple[list[float], list[float]]:
    """RoutingKit's order needs positions and the files have none, so distances to far corners stand in."""
    west = dijkstra(arcs, indices=dijkstra(arcs, indices=0).argmax())
    east = dijkstra(arcs, indices=west.argmax())
    north = dijkstra(arcs, indices=np.minimum(west, east).argmax())
    south = dijkstra(arcs, indices=north.argmax())
    return ((north - south) / west.max()).tolist(), ((east - west) / west.max()).tolist()


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """pandana prints from C++."""
    saved = os.dup(1)
    with open(os.devnull, "w") as sink:
        os.dup2(sink.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
