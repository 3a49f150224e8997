"""What stretch buys: measured stretch against size, build time and lookup time."""

from pathlib import Path
from typing import NamedTuple

import duckdb
import numpy as np
from scipy.sparse.csgraph import dijkstra

import ado_duck
from ado_duck.core.graphs.graph import Graph
from benchmarks.harness import Bench, matrix, random_pairs, store, timed_build, timed_sql

_GRAPHS = ["New York", "Enron", "Deezer"]
_STRETCHES = {"pruned": [1, 3, 5, 7, 9], "thorup_zwick": [5, 7, 9]}
HEADER = (
    "\n| Graph | Options | Promise | Mean stretch | Near pairs | Entries a vertex | Build, s | Lookup, ns |\n"
    + "|---" * 8
    + "|"
)
_PAIRS, _SOURCES, _NEAR = 1_000_000, 100, 1000


class Point(NamedTuple):
    graph: str
    method: str
    promise: float | None
    mean_stretch: float
    near_stretch: float
    entries: float  # a vertex
    build: float  # seconds
    lookup: float  # nanoseconds a pair


def run(bench: Bench) -> None:
    points = []
    print(HEADER)
    for name in _GRAPHS:
        settings = [
            f"method := '{m}', stretch := {s}" for m, stretches in _STRETCHES.items() for s in stretches
        ]
        points += measure(bench, name, settings)
    measure(bench, "Deezer", ["seed := 0"])  # the default, which is on no curve
    if bench.plots:
        _plot(points, bench.plots / "tradeoff.png")


def measure(bench: Bench, name: str, settings: list[str]) -> list[Point]:
    """Build with each of the settings, and print a row for each."""
    graph = bench.graph(name)
    sources, targets = random_pairs(graph, _PAIRS)
    truth = dijkstra(matrix(graph), indices=sources[:_SOURCES])
    with bench.database(graph) as con:
        store(con, "pairs", a=sources, b=targets)
        return [_point(con, name, graph, options, sources[:_SOURCES], truth) for options in settings]


def _point(
    con: duckdb.DuckDBPyConnection,
    name: str,
    graph: Graph,
    options: str,
    sources: np.ndarray,
    truth: np.ndarray,
) -> Point:
    build = timed_build(con, options, repeat=1)
    oracle = ado_duck.load(con)
    answers = oracle.distance(sources[:, None], np.arange(len(graph.ids)))
    assert np.all(truth <= answers), "an answer is too short"
    counted = np.isfinite(truth) & (truth > 0)
    stretch = np.divide(answers, truth, out=np.ones_like(truth), where=counted)
    assert stretch.max() <= (oracle.stretch or np.inf), "an answer breaks the promise"
    near = counted & (truth <= np.partition(truth, _NEAR)[:, _NEAR, None])
    lookup = timed_sql(con, "SELECT sum(ado_distance(a, b)) FROM pairs")[0] / _PAIRS * 1e9
    entries = oracle.info["entries"] / len(graph.ids)
    point = Point(
        name,
        oracle.method,
        oracle.stretch,
        stretch[counted].mean(),
        stretch[near].mean(),
        entries,
        build,
        lookup,
    )
    promise = "none" if point.promise is None else f"{point.promise:g}"
    figures = "{:.3f} | {:.2f} | {:.0f} | {:.1f} | {:.0f}".format(*point[3:])
    print(f"| {name} | `{options}` | {promise} | {figures} |", flush=True)
    return point


def _plot(points: list[Point], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator

    figure = Figure(figsize=(12, 4), layout="constrained")
    titles = {"entries": "Entries a vertex", "build": "Build time (s)", "lookup": "Lookup time (ns a pair)"}
    for axes, (field, title) in zip(figure.subplots(1, 3), titles.items(), strict=True):
        for colour, graph in enumerate(_GRAPHS):
            for method, style in zip(_STRETCHES, ("-o", "--s"), strict=True):
                line = [point for point in points if (point.graph, point.method) == (graph, method)]
                xs, ys = [point.mean_stretch for point in line], [getattr(point, field) for point in line]
                axes.plot(xs, ys, style, color=f"C{colour}", markersize=4, label=f"{graph}, {method}")
                for point, x, y in zip(line, xs, ys, strict=True):
                    axes.annotate(
                        f"{point.promise:g}", (x, y), (3, 3), textcoords="offset points", fontsize=7
                    )
        axes.set(yscale="log", xlabel="Mean stretch of random pairs", ylabel=title)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter("")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.suptitle("Each point is marked with the stretch that it promises", fontsize=10)
    figure.savefig(path, dpi=100)
