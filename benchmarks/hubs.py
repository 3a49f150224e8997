"""Graphs on which a careless step costs a whole hub or a whole table, each at n and 10 n vertices."""

import numpy as np
import pyarrow as pa
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

import ado_duck
from ado_duck.core.graphs.graph import Graph
from benchmarks.harness import (
    Bench,
    agree,
    matrix,
    random_pairs,
    report,
    store,
    timed_build,
    timed_sql,
)
from benchmarks.portable import in_shell

_SIZES = 3_000, 30_000


def run(bench: Bench) -> None:
    _paths_across_hubs(bench)
    _deterministic_star(bench)
    for n in _SIZES:
        _directed_paths_in_the_shell(bench, n)
        _grid_with_a_hub(bench, n)
        _order_for_small_labels(bench, n)


def _paths_across_hubs(bench: Bench) -> None:
    for options in "stretch := 1", "stretch := 3", "directed := true", "method := 'thorup_zwick', k := 4":
        times = []
        for n in _SIZES:
            leaves = np.arange(2, n)
            stars = _graph(np.r_[0, leaves % 2], np.r_[1, leaves])
            starts = np.resize(leaves[:-1], 50_000)
            with bench.database(_two_way(stars)) as con:
                store(con, "pairs", a=starts, b=starts + 1)
                timed_build(con, options, repeat=1)
                seconds, [(vertices,)] = timed_sql(con, "SELECT avg(len(ado_path(a, b))) FROM pairs")
            agree(vertices, 4, "the stars")
            times.append(seconds / len(starts))
        report(f"Two joined stars, `{options}`: a path", times[1] * 1e6, "µs")
        report("The same, time over that at a tenth of the size", times[1] / times[0], "×", most=3)


def _deterministic_star(bench: Bench) -> None:
    times = []
    for n in _SIZES:
        with bench.database(_graph(np.zeros(n - 1, int), np.arange(1, n))) as con:
            times.append(timed_build(con, "method := 'thorup_zwick', deterministic := true"))
    report("A star: deterministic build", times[1], "s")
    report("The same, time over that at a tenth of the size", times[1] / times[0], "×", most=20)


def _directed_paths_in_the_shell(bench: Bench, n: int) -> None:
    city, times = _two_way(_grid(n)), []
    sources, targets = random_pairs(city, 100)
    query = "SELECT sum(len(ado_path(a, b))) FROM pairs"
    for directed in "false", "true":
        with bench.database(city) as con:
            store(con, "pairs", a=sources, b=targets)
            timed_build(con, f"stretch := 1, directed := {directed}", repeat=1)
            [(compiled,)] = con.execute(query).fetchall()
        seconds, vertices = in_shell(bench.path(), query, 2)
        agree(vertices, compiled, "the compiled path")
        times.append(seconds)
    report(f"Shell: 100 directed paths in a city of {n:,}", times[1], "s")
    report("The same, time over undirected ones", times[1] / times[0], "×", most=3)


def _grid_with_a_hub(bench: Bench, n: int) -> None:
    grid = _grid(n)
    streets, everyone = _two_way(grid), np.arange(len(grid.ids))
    hub = np.full_like(everyone, len(everyone))

    def entries(graph: Graph, directed: bool) -> float:
        with bench.database(graph) as con:
            return ado_duck.build(con, "edges", stretch=1, directed=directed).info["entries"] / len(graph.ids)

    one_way, two_way = entries(streets, True), entries(grid, False)
    for name, ratio in {
        "a sink": entries(_with_arcs(streets, everyone, hub), True) / one_way,
        "a source": entries(_with_arcs(streets, hub, everyone), True) / one_way,
        "an undirected hub": entries(_with_arcs(grid, everyone, hub), False) / two_way,
    }.items():
        report(f"A grid of {n:,} with {name}, entries over those without", ratio, "×", most=1.3)


def _order_for_small_labels(bench: Bench, n: int) -> None:
    graph = _nearest_neighbours(n)
    with bench.database(graph) as con:
        peer = timed_build(con, "method := 'thorup_zwick', stretch := 9")
        ours = timed_build(con, "stretch := 9")
        answers = ado_duck.load(con).matrix(np.arange(20), np.arange(n))
    truth = dijkstra(matrix(graph), indices=np.arange(20))
    is_apart = (truth > 0) & (truth < np.inf)
    report(f"{n:,} points in a cube, stretch 9: build", ours, "s")
    report("The same, time over `thorup_zwick`", ours / peer, "×", most=4)
    report("The same, mean stretch", np.mean(answers[is_apart] / truth[is_apart]), "")


def _graph(sources: np.ndarray, targets: np.ndarray, weights: np.ndarray | None = None) -> Graph:
    ids = pa.array(np.arange(max(sources.max(), targets.max()) + 1))
    return Graph(ids, "BIGINT", sources, targets, np.ones(len(sources)) if weights is None else weights)


def _with_arcs(
    graph: Graph, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray | None = None
) -> Graph:
    more = _graph(sources, targets, weights)
    return _graph(
        np.r_[graph.sources, sources], np.r_[graph.targets, targets], np.r_[graph.weights, more.weights]
    )


def _two_way(graph: Graph) -> Graph:
    return _with_arcs(graph, graph.targets, graph.sources, graph.weights)


def _grid(n: int) -> Graph:
    """Weights are 1 to 99."""
    side = round(n**0.5)
    cells = np.arange(side**2).reshape(side, side)
    sources, targets = np.r_[cells[:, :-1].flat, cells[:-1].flat], np.r_[cells[:, 1:].flat, cells[1:].flat]
    return _graph(sources, targets, np.random.default_rng(0).integers(1, 100, len(sources)).astype(float))


def _nearest_neighbours(n: int, count: int = 6) -> Graph:
    points = np.random.default_rng(0).random((n, 3))
    lengths, nearest = (part[:, 1:].ravel() for part in KDTree(points).query(points, count + 1))
    ends, once = np.unique(
        np.sort([np.repeat(np.arange(n), count), nearest], axis=0), axis=1, return_index=True
    )
    return _graph(*ends, lengths[once])
