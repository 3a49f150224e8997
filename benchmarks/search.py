"""Method search on Deezer and on generated directed graphs, beside searches that have no index."""

import dataclasses
import gc
import time
import tracemalloc
from collections.abc import Callable

import duckdb
import numpy as np
import pyarrow as pa

import ado_duck
from ado_duck.core.graphs.graph import Graph
from benchmarks import peers
from benchmarks.harness import Bench, agree, random_pairs, report, store, timed, timed_build, timed_sql
from benchmarks.plain_search import plain_search

_PAIRS = 500_000  # enough row groups for two threads
_VERTICES, _ARCS = 400_000, 4_000_000


def run(bench: Bench) -> None:
    deezer(bench)
    for has_hubs in True, False:
        directed(bench, has_hubs)


def deezer(bench: Bench) -> None:
    graph = bench.graph("Deezer")
    with bench.database(graph) as con:
        default = timed_build(con, "directed := false", repeat=1)
    build, size, pair = _measure(bench, "Deezer", graph, _PAIRS)
    report("Deezer: build time over that of the default", build / default, "×", most=0.1)
    report("Deezer: in memory", size / len(graph.ids), "bytes a vertex", most=150)
    report("Deezer: random pairs in SQL", 1 / pair, "a second", least=500_000)
    with ado_duck.connect(bench.path()) as con:
        oracle = ado_duck.load(con)
        seconds = timed_sql(con, "SELECT sum(ado_detour(source, target)) FROM edges")[0]
        _in_other_ways(con)
    report("Deezer: the detour of an edge", seconds / len(graph.weights) * 1e6, "µs")
    for name, peer, count in ("NetworKit", peers.networkit_search, 2000), ("igraph", peers.igraph, 100):
        pairs, lookup = random_pairs(graph, count), peer(graph)
        seconds, answers = timed(lambda lookup=lookup, pairs=pairs: lookup(*pairs))
        agree(oracle.distance(*pairs), answers, name)
        report(f"Deezer: a pair by {name}'s search", seconds / count * 1e6, "µs")
        report("The same, over ours", seconds / count / pair, "×", least=1)
    _with_weights(bench, "Deezer", graph)


def directed(bench: Bench, has_hubs: bool) -> None:
    name, graph = f"4 million arcs {'with' if has_hubs else 'without'} hubs", generated(has_hubs)
    size = _measure(bench, name, graph, _PAIRS // 2)[1]
    report(f"{name}: in memory", size / 1e6, "MB", most=150)
    _with_weights(bench, name, graph)


def generated(has_hubs: bool) -> Graph:
    """Both ends of an arc are drawn alike: evenly, or so that degrees follow a power law of exponent 2.3."""
    random = np.random.default_rng(0)
    places = (_VERTICES * random.random((2, _ARCS)) ** (4.3 if has_hubs else 1)).astype(np.int64)
    keys = np.sort(places[0] << 32 | places[1])
    keys = keys[(np.diff(keys, prepend=-1) > 0) & (keys >> 32 != keys & 0xFFFFFFFF)]
    names = random.permutation(_VERTICES).astype(np.uint32)
    ends = names[keys >> 32], names[keys & 0xFFFFFFFF]
    return Graph(pa.array(np.arange(_VERTICES)), "BIGINT", *ends, np.ones(len(keys)), directed=True)


def _measure(bench: Bench, name: str, graph: Graph, count: int) -> tuple[float, int, float]:
    """The seconds of a build, the bytes that a new connection holds for lookups, and the seconds of a pair."""
    pairs, query = random_pairs(graph, count), "SELECT sum(ado_distance(a, b)) FROM pairs"
    with bench.database(graph) as con:
        store(con, "pairs", a=pairs[0], b=pairs[1])
        store(con, "everyone", id=graph.ids)
        options = f"method := 'search', directed := {graph.directed}, vertices := 'everyone'"
        build = timed_build(con, options, 1 if graph.directed else 3)
    del con
    gc.collect()  # or the next connection would share its copy
    with ado_duck.connect(bench.path()) as con:
        tracemalloc.start()
        con.execute("SELECT ado_distance(0, 1)").fetchall()
        size = tracemalloc.get_traced_memory()[0] + graph.ids.nbytes
        tracemalloc.stop()
        ours = timed_sql(con, query, 2)[0] / count
        oracle = ado_duck.load(con)
    lookup, some = plain_search(graph), pairs[:, : count // 4].copy()
    seconds, answers = timed(lambda: lookup(*some), 2)
    agree(oracle.distance(*some), answers, "the plain search")
    report(f"{name}: build", build, "s")
    report(f"{name}: a pair", ours * 1e6, "µs")
    report("The same by a plain search from both ends", seconds / len(answers) * 1e6, "µs")
    report("Ours over that", ours / seconds * len(answers), "×", most=1 if graph.directed else None)
    _report_slowest(name, oracle, pairs[:, :10_000])
    if np.isinf(answers).any():
        apart = some[:, np.isinf(answers)]
        report(
            "A pair without a path, on one thread",
            timed(lambda: oracle.distance(*apart), 3)[0] / apart.shape[1] * 1e6,
            "µs",
        )
    return build, size, ours


def _in_other_ways(con: duckdb.DuckDBPyConnection) -> None:
    con.execute("CREATE VIEW few AS FROM pairs LIMIT 100; CREATE VIEW starts AS SELECT a FROM few")
    query = "SELECT sum(ado_distance(a, b)) FROM few"
    seconds, answers = timed_sql(con.cursor(), query, 2)
    agree(answers, con.execute(query).fetchall(), "the compiled lookup")
    report("Deezer: 100 pairs by the stored macro", seconds, "s")
    seconds = timed_sql(con, "SELECT sum(distance) FROM ado_matrix('starts', 'everyone')", 2)[0]
    report("Deezer: a matrix from 100 sources to everyone", seconds, "s")


def _with_weights(bench: Bench, name: str, graph: Graph) -> None:
    """The weights are 1 to 99."""
    weights = np.random.default_rng(0).integers(1, 100, len(graph.weights)).astype(float)
    pairs, times = random_pairs(graph, 1000), []
    edges = pa.table(
        {"source": graph.sources.astype(int), "target": graph.targets.astype(int), "weight": weights}
    )
    with ado_duck.connect(bench.path()) as con:
        hops = ado_duck.load(con)
        weighted = hops.reweighted(edges)
    for oracle in hops, weighted:
        oracle.distance(0, 1)
        times.append(timed(lambda oracle=oracle: oracle.distance(*pairs))[0] / 1000)
    truth = peers.scipy_search(dataclasses.replace(graph, weights=weights), 0)
    agree(weighted.distance(0, pairs[1, :100]), truth[pairs[1, :100]], "SciPy")
    report(f"{name}, with weights: a pair on one thread", times[1] * 1e6, "µs")
    report("The same, over one without weights", times[1] / times[0], "×")
    _report_slowest(f"{name}, with weights", weighted, pairs)


def _report_slowest(name: str, oracle: ado_duck.Oracle, pairs: np.ndarray) -> None:
    """Below the public interface, whose cost for one pair would hide the search's. The slowest are timed again."""
    loaded = oracle._loaded
    ends = np.stack([loaded.numbers(pa.array(end)) for end in pairs], axis=1)
    times = _times(loaded.shape.distances, ends)
    slowest = ends[np.argsort(times)[-20:]]
    again = np.minimum(_times(loaded.shape.distances, slowest), np.sort(times)[-20:])
    report(f"{name}: the median call for one pair", np.median(times) * 1e6, "µs")
    report(f"The slowest of {len(ends):,}", again.max() * 1e6, "µs")


def _times(distances: Callable[[np.ndarray, np.ndarray], object], ends: np.ndarray) -> np.ndarray:
    times = []
    for pair in ends:
        started = time.perf_counter()
        distances(pair[:1], pair[1:])
        times.append(time.perf_counter() - started)
    return np.array(times)
