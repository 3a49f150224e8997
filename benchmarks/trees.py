"""The tree oracles: cost beside SciPy's Dijkstra, lookups across k, builds across spreads, and what they answer."""

import dataclasses
from unittest import mock

import numpy as np
import pyarrow as pa
from scipy.sparse.csgraph import dijkstra

from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.inputs.edges import clean_graph
from ado_duck.methods.pipeline import run_method
from ado_duck.methods.ramsey import peeling
from ado_duck.options import Options
from benchmarks import size, tradeoff
from benchmarks.harness import (
    THREADS,
    Bench,
    matrix,
    random_pairs,
    report,
    store,
    timed,
    timed_build,
    timed_sql,
)

_RAMSEY = ["ramsey", "ramsey_frt"]
_RAMSEY_SETTINGS = [
    *(f"method := '{method}'" for method in _RAMSEY),
    "method := 'ramsey_frt', construction := 'approximate'",
    *(f"method := 'ramsey', k := {k}" for k in (1, 2)),
    *(f"method := 'ramsey_frt', k := {k}" for k in (2, 4)),
]


def run(bench: Bench) -> None:
    graph = bench.graph("New York")
    arcs = matrix(graph)
    search = timed(lambda: dijkstra(arcs, indices=0), 10)[0]
    with bench.database(graph) as con:
        for construction in "dominance", "approximate", "ckr":
            seconds = timed_sql(
                con, f"SELECT max(diameter) FROM ado_tree('edges', construction := '{construction}')"
            )[0]
            limit = 25 if construction == "dominance" else None
            report(
                f"New York: one tree by `{construction}`, in SQL",
                seconds / search,
                "SciPy searches",
                most=limit,
            )
    for method in _RAMSEY:
        built = size.build_apart(bench, graph, f"method := '{method}'")
        report(f"New York: `{method}` build", built["seconds"], "s", most=300)
        report(f"New York: `{method}` peak memory", built["peak"] / 1e9, "GB", most=6)

    roads = size.road_like(40_000)
    _lookups_across_k(bench, roads)
    _certifying(roads)

    exponents = np.random.default_rng(0).random(len(roads.weights))
    for options in [
        *(f"method := '{m}'" for m in (*_RAMSEY, "frt")),
        "method := 'frt', construction := 'approximate'",
    ]:
        seconds = []
        for decades in 12, 100:
            with bench.database(dataclasses.replace(roads, weights=10 ** (decades * exponents))) as con:
                seconds.append(timed_build(con, options, repeat=2))
        report(f"Build time at spread 1e100 over 1e12, `{options}`", seconds[1] / seconds[0], "×", most=3)

    print(tradeoff.HEADER)
    frt = [f"method := 'frt', construction := '{name}'" for name in ("dominance", "approximate", "ckr")]
    names = "New York", "Enron", "Deezer"
    (by_default, *_), *_ = [tradeoff.measure(bench, name, [*_RAMSEY_SETTINGS, *frt]) for name in names]
    report("New York: `ramsey`, mean stretch", by_default.mean_stretch, "×", most=4)
    report("New York: `ramsey`, mean stretch of near pairs", by_default.near_stretch, "×", most=10)


def _certifying(roads: Graph) -> None:
    """Beside the papers' peeling, of padded vertices alone."""
    ends = np.random.default_rng(0).integers(20_000, size=(2, 100_000))
    edges = pa.table({"source": ends[0], "target": ends[1], "weight": np.ones(ends.shape[1])})
    expander = clean_graph(edges, [], "BIGINT", False).graph

    def leaves(graph: Graph) -> float:
        with Job(THREADS) as job:
            return run_method(graph, Options(method="ramsey_frt", k=2), job).shape.entries / len(graph.ids)

    for name, graph in ("Road-like", roads), ("Expander", expander):
        certified = leaves(graph)
        with mock.patch.object(peeling, "certified", return_value=False):
            padded = leaves(graph)
        report(f"{name}: `ramsey_frt` at k = 2, leaves a vertex", certified, "")
        report(f"{name}: leaves without over with certifying", padded / certified, "×", least=3)


def _lookups_across_k(bench: Bench, roads: Graph) -> None:
    sources, targets = random_pairs(roads, 2_000_000)
    settings = [(method, k) for method in _RAMSEY for k in (2, 4, 8, 16)]
    with bench.database(roads) as con:
        store(con, "pairs", a=sources, b=targets)
        for method, k in settings:
            timed_build(con, f"name := '{method}{k}', method := '{method}', k := {k}", repeat=1)
        # In turns, so that a busy moment of the machine does not fall on one k alone.
        queries = [f"SELECT sum({method}{k}_distance(a, b)) FROM pairs" for method, k in settings]
        turns = [[timed_sql(con, query, 1, threads=1)[0] for query in queries] for _ in range(7)]
    for (method, k), seconds in zip(settings, np.min(turns, axis=0), strict=True):
        report(
            f"Road-like, 40,000 vertices: `{method}` lookup at k = {k}, one thread",
            seconds / len(sources) * 1e9,
            "ns",
        )
