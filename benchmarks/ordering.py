"""The order behind cut labels: its size beside METIS's, the cost of turning a graph away, and how it lasts."""

import numpy as np
import pyarrow as pa
import pymetis

from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.methods.cut.building import build_if_road_like
from ado_duck.methods.cut.ordering import Core, core_of, elimination_tree, order_by_dissection
from ado_duck.options import Options
from benchmarks.harness import THREADS, Bench, report, timed, timed_build


def run(bench: Bench) -> None:
    for name in "New York", "Florida":
        _beside_metis(name, bench.graph(name))
    others = {"Enron": bench.graph("Enron"), "A grid": _grid(300, 1), "A honeycomb": _grid(300, 2)}
    for name, graph in others.items():
        _turning_away(bench, name, graph)
    _many_refreshes(bench, "New York", bench.graph("New York"))


def _beside_metis(name: str, graph: Graph) -> None:
    arcs = graph.adjacency()
    with Job(THREADS) as job:
        core = core_of(arcs, job)
        ours, theirs = (
            timed(lambda: order_by_dissection(arcs, core, job), 3),
            timed(lambda: elimination_tree(arcs, _by_metis(core)), 3),
        )
    for whose, (seconds, ranking) in ("our", ours), ("METIS's", theirs):
        report(f"{name}: {whose} order", seconds, "s")
        report(f"{name}: entries a vertex in {whose} order", ranking.depth.mean() + 1, "")
    report(f"{name}: our entries over METIS's", ours[1].depth.sum() / theirs[1].depth.sum(), "×", most=1)


def _by_metis(core: Core) -> np.ndarray:
    (offsets, targets), index = core.graph, pymetis.zero_copy_dtype()
    rows = pymetis.CSRAdjacency(offsets.astype(index), targets[: offsets[-1]].astype(index))
    return np.r_[core.vertices[np.asarray(pymetis.nested_dissection(rows)[0])[::-1]], core.removed]


def _grid(side: int, rung_every: int) -> Graph:
    cells = np.arange(side * side, dtype=np.uint32).reshape(side, side)
    is_rung = np.add.outer(np.arange(side - 1), np.arange(side)) % rung_every == 0
    ends = np.r_[cells[:, :-1].ravel(), cells[:-1][is_rung]], np.r_[cells[:, 1:].ravel(), cells[1:][is_rung]]
    weights = np.random.default_rng(0).integers(1, 100, len(ends[0])).astype(float)
    return Graph(pa.array(np.arange(side * side)), "BIGINT", *ends, weights, False)


def _turning_away(bench: Bench, name: str, graph: Graph) -> None:
    with Job(THREADS) as job:
        seconds, built = timed(lambda: build_if_road_like(graph, Options(), job), 3)
    assert built is None
    with bench.database(graph) as con:
        build = timed_build(con, "method := 'pruned', stretch := 1", 2)
    report(f"{name}: finding that it is no road network, over its build", seconds / build, "×", most=0.1)


def _many_refreshes(bench: Bench, name: str, graph: Graph) -> None:
    """Of all weights, of a few, and of one, in turn."""
    with bench.database(graph) as con:
        timed_build(con, "method := 'cut'", 1)
        con.execute("CHECKPOINT")
        sizes = [bench.path().stat().st_size]
        for i in range(100):
            every = (1, 1, 10_007, len(graph.weights))[i % 4]
            con.execute(
                f"UPDATE edges SET weight = weight + 1 + rowid % 3 WHERE (rowid + 997 * {i}) % {every} = 0"
            )
            con.execute("CALL ado_refresh()").fetchall()
            sizes.append(bench.path().stat().st_size)
    report(f"{name}: the largest file in 100 refreshes over the first", max(sizes) / sizes[0], "×", most=2.5)
