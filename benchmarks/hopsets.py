"""New York's hop set in the stock shell, and construction 'parallel' beside 'sequential' at n and 10n."""

import os
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path

import duckdb_cli
import numpy as np
from scipy.sparse.csgraph import dijkstra

from ado_duck.core.algorithms.clusters import Clusters, dominated_clusters, grower
from ado_duck.core.algorithms.levels import cut_at, find_pivots, sample_levels
from ado_duck.core.algorithms.sweeps import Survey, surveyed
from ado_duck.core.arrays import Adjacency
from ado_duck.core.execution.job import Job
from ado_duck.methods.hopset.rounds import Rounds, extra_edges
from ado_duck.methods.ramsey.parallel import HopSets, ParallelTrees
from ado_duck.methods.ramsey.partitions import claimed, random_radius
from benchmarks import size
from benchmarks.harness import Bench, agree, matrix, report, timed, timed_build, timed_sql

_EXAMPLE = Path(__file__).parent.parent / "examples/rounds_in_the_shell.sql"
_SHELL = Path(duckdb_cli.__file__).with_name("duckdb")
_K = 3


def run(bench: Bench) -> None:
    in_the_shell(bench)
    for n in 4000, 40_000:
        beside_sequential(bench, n)


def in_the_shell(bench: Bench) -> None:
    graph = bench.graph("New York")
    with bench.database(graph, "plain") as con:
        con.execute(f"CREATE TABLE hopset AS SELECT *, {len(graph.ids)} AS hops FROM edges LIMIT 1")
    with bench.database(graph) as con:
        seconds, _ = timed_sql(con, "CREATE TABLE hopset AS FROM ado_hopset('edges')", repeat=1)
        [(count, hops)] = con.execute("SELECT count(*), max(hops) FROM hopset").fetchall()
    report("New York: `ado_hopset`", seconds, "s")
    report("New York: the hop set's edges over the graph's", count / len(graph.weights), "×", most=5)

    def rounds_in(name: str) -> int:
        script = "SET threads = 2; SET VARIABLE origin = 1;" + _EXAMPLE.read_text()
        command = [_SHELL, "-init", os.devnull, "-readonly", "-csv", "-bail", bench.path(name)]
        printed = subprocess.run(command, input=script, capture_output=True, text=True, check=True).stdout
        _, total, _, rounds = printed.split()[-1].split(",")
        agree(float(total), truth, "SciPy")
        return int(rounds)

    truth = dijkstra(matrix(graph), indices=1).sum()
    (slow, plain), (quick, rounds) = timed(lambda: rounds_in("plain")), timed(lambda: rounds_in("bench"), 3)
    report("New York: rounds from one vertex, over the edges", plain, "rounds")
    report("New York: the same with the hop set", rounds, "rounds")
    report("New York: `hops`", hops, "rounds", most=plain / 10)
    report("New York: the recursive CTE over the edges", slow, "s")
    report("New York: the same with the hop set", quick, "s")
    report("New York: the CTE's gain", slow / quick, "×", least=10)


def beside_sequential(bench: Bench, n: int) -> None:
    graph = size.road_like(n)
    arcs, layout = surveyed(graph.adjacency())
    with bench.database(graph) as con, Job() as job:
        for method, count in ("thorup_zwick", _clusters), ("ramsey", _partitions):
            settled = _Settled()
            rounds = count(arcs, layout, settled, job)
            in_rounds = max(one.most_rounds for one in rounds), sum(one.scanned for one in rounds)
            for construction, (steps, work) in ("sequential", settled.counts), ("parallel", in_rounds):
                label = f"Road-like, {n:,} vertices, `{method}` at k = {_K}, {construction}"
                options = f"method := '{method}', k := {_K}, construction := '{construction}'"
                report(f"{label}: the longest search", steps, "steps")
                report(f"{label}: arcs scanned", work / 1e6, "million")
                report(f"{label}: build", timed_build(con, options, repeat=1), "s")


class _Settled:
    """Dijkstra's search takes a step for each vertex of a cluster, and scans its arcs."""

    counts = 0, 0

    def counted(self, graph: Adjacency, clusters: Iterable[Clusters]) -> Iterator[Clusters]:
        for part in clusters:
            steps, work = self.counts
            self.counts = max(steps, part.sizes.max()), work + graph.degrees[part.vertices].sum()
            yield part


def _clusters(graph: Adjacency, layout: Survey, settled: _Settled, job: Job) -> list[Rounds]:
    level = sample_levels(graph.vertex_count, _K, np.random.default_rng(0))
    cut, centres = cut_at(find_pivots(graph, level, _K, job), level, layout.limit), np.arange(len(level))
    rounds = Rounds(graph, extra_edges(graph, job))
    ours = rounds.grower(cut, layout.dtype)(centres)
    theirs = settled.counted(graph, grower(graph, cut, layout.dtype, True)(centres))
    agree(*(sum(part.distances.sum() for part in parts) for parts in (ours, theirs)), "Dijkstra's search")
    return [rounds]


def _partitions(graph: Adjacency, layout: Survey, settled: _Settled, job: Job) -> list[Rounds]:
    """Those of one tree."""
    trees, random = ParallelTrees(graph, layout.diameter, HopSets(job)), np.random.default_rng(0)
    for depth, scale in enumerate(trees.scales):
        arcs, radius = scale.quotient.graph, random_radius(scale.diameter, random) if depth else np.inf
        centres = random.permutation(arcs.vertex_count)
        theirs = claimed(len(centres), settled.counted(arcs, dominated_clusters(arcs, centres, radius)))
        agree(trees.partition(depth, centres, radius).centre, theirs.centre, "Dijkstra's search")
    return trees.rounds
