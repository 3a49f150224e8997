"""Baswana and Kavitha's methods on a dense graph, beside SciPy's exact all-pairs and `thorup_zwick`."""

from functools import partial

import numpy as np
import pyarrow as pa
from scipy.sparse.csgraph import dijkstra

import ado_duck
from ado_duck.core.graphs.graph import Graph
from benchmarks.harness import Bench, matrix, random_pairs, report, timed, timed_build

_VERTICES, _EDGES = 4000, 2_000_000
_SOURCES, _PAIRS = 200, 500_000
_ROUNDS = 3
_BUILDS = {
    "stretch 2": "method := 'baswana_kavitha', stretch := 2",
    "stretch 7/3": "method := 'baswana_kavitha', stretch := 2.5",
    "2d + w": "method := 'baswana_kavitha_2w'",
    "stretch 3": "method := 'baswana_kavitha', stretch := 3",
    "stretch 3 in 1 level": "method := 'baswana_kavitha', levels := 1",
    "stretch 3 in 2 levels": "method := 'baswana_kavitha', levels := 2",
    "thorup_zwick at stretch 3": "method := 'thorup_zwick', stretch := 3",
    "stretch 5": "method := 'baswana_kavitha', stretch := 5",
    "thorup_zwick at stretch 5": "method := 'thorup_zwick', stretch := 5",
}


def run(bench: Bench) -> None:
    graph = _dense_graph()
    arcs, sources = matrix(graph), np.arange(_SOURCES)  # the points are in random order
    sampled, truth = timed(lambda: dijkstra(arcs, indices=sources), 2)
    exact = sampled * _VERTICES / _SOURCES
    seconds = dict.fromkeys(_BUILDS, np.inf)
    lookup, mean_stretch = seconds.copy(), {}
    pairs = random_pairs(graph, _PAIRS)
    with bench.database(graph) as con:
        for _ in range(_ROUNDS):  # in turns, so that a slow spell of the machine falls on all alike
            for name, options in _BUILDS.items():
                seconds[name] = min(seconds[name], timed_build(con, options, 1))
                oracle = ado_duck.load(con)
                mean_stretch[name] = _checked_stretch(oracle, sources, truth)
                lookup[name] = min(lookup[name], timed(partial(oracle.distance, *pairs))[0])
                con.execute("CALL ado_drop('ado')").fetchall()
                con.execute("CHECKPOINT")
    for name in _BUILDS:
        report(f"Dense, {name}: build", seconds[name], "s")
        report(f"Dense, {name}: mean stretch", mean_stretch[name], "×")
        report(f"Dense, {name}: lookup from Python", lookup[name] / _PAIRS * 1e9, "ns")
    ratio = lookup["stretch 3"] / lookup["stretch 3 in 2 levels"]
    report("Dense, stretch 3: speed-up of lookups with 2 levels", ratio, "×", least=1.5)
    report(f"Dense, SciPy's Dijkstra: all pairs, extrapolated from {_SOURCES} sources", exact, "s")
    report("Dense, stretch 2: speed-up over SciPy", exact / seconds["stretch 2"], "×", least=5)
    for name in "stretch 3", "stretch 5":
        ratio = seconds[f"thorup_zwick at {name}"] / seconds[name]
        report(f"Dense, {name}: speed-up over thorup_zwick", ratio, "×", least=1)


def _dense_graph() -> Graph:
    """Random pairs of random points in a square, at their distance: every edge is a shortest path."""
    random = np.random.default_rng(0)
    pairs = np.array(np.triu_indices(_VERTICES, 1), np.uint32)
    sources, targets = pairs[:, np.sort(random.choice(pairs.shape[1], _EDGES, replace=False))].copy()
    x, y = random.random((2, _VERTICES))
    weights = np.hypot(x[sources] - x[targets], y[sources] - y[targets])
    return Graph(pa.array(np.arange(_VERTICES)), "BIGINT", sources, targets, weights)


def _checked_stretch(oracle: ado_duck.Oracle, sources: np.ndarray, truth: np.ndarray) -> float:
    answers = oracle.distance(sources[:, None], np.arange(_VERTICES))
    is_kept = (truth * (1 - 1e-12) <= answers) & (answers <= truth * oracle.stretch * (1 + 1e-12))
    assert is_kept.all(), f"{oracle.method} breaks its promise of stretch {oracle.stretch}"
    return float(np.mean(answers[truth > 0] / truth[truth > 0]))
