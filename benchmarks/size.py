"""File size, memory, and how builds grow with the graph. Peak memory is that of a fresh process, on Linux."""

import json

import numpy as np
import pyarrow as pa

from ado_duck.core.graphs.graph import Graph
from ado_duck.inputs.edges import clean_graph
from benchmarks.harness import THREADS, Bench, python, report

_BUILD = """
import json, re, sys, time, ado_duck
def memory(kind): return 1024 * int(re.search(kind + r":\\s+(\\d+)", open("/proc/self/status").read())[1])
con = ado_duck.connect(sys.argv[1], config={"threads": sys.argv[2]})
ado_duck.build(ado_duck.connect(), con.sql("FROM edges LIMIT 500"), stretch=3)  # loads the kernels
before, started = memory("VmRSS"), time.perf_counter()
con.execute(f"CALL ado_build('edges', {sys.argv[3]})").fetchall()
seconds, peak = time.perf_counter() - started, memory("VmHWM")
entries = ado_duck.load(con).info["entries"]
print(json.dumps({"seconds": seconds, "peak": peak, "growth": peak - before, "entries": entries}))
"""
# NumPy reports its arrays to tracemalloc. The ids stay in DuckDB's buffers, so they are added.
HELD = """
import sys, tracemalloc, ado_duck
ado_duck.load(ado_duck.connect(sys.argv[1]))  # loads the kernels
con = ado_duck.connect(sys.argv[1])
tracemalloc.start()
oracle = ado_duck.load(con)
print(tracemalloc.get_traced_memory()[0] + 8 * oracle.info["vertices"])
"""


def run(bench: Bench) -> None:
    built = build_apart(bench, bench.graph("New York"), "stretch := 1")
    report("New York: entries a vertex", built["entries"] / 264_346, "")
    report("New York: file, with the edge table", bench.path().stat().st_size / 1e6, "MB", most=150)
    report(
        "New York: memory an entry, with ids and their index",
        built["held"] / built["entries"],
        "bytes",
        most=10,
    )

    built = build_apart(bench, bench.graph("Florida"), "seed := 0")
    report("Florida: default build", built["seconds"], "s")
    report("Florida: finished oracle in memory", built["held"] / 1e6, "MB")
    report("Florida: peak memory", built["peak"] / 1e6, "MB", most=round((3 * built["held"] + 5e8) / 1e6))

    for family, generate, n in ("Road-like", road_like, 50_000), ("Power-law", power_law, 20_000):
        small, large = (build_apart(bench, generate(size), "stretch := 3") for size in (n, 10 * n))
        for size, built in (n, small), (10 * n, large):
            report(f"{family}, {size:,} vertices, stretch 3: build", built["seconds"], "s")
            report(
                f"{family}, {size:,} vertices, stretch 3: memory added at the peak",
                built["growth"] / 1e6,
                "MB",
            )
        for key, name in ("entries", "entries"), ("seconds", "time"), ("growth", "memory"):
            report(f"{family}, ten times the vertices: {name}", large[key] / small[key], "×")


def build_apart(bench: Bench, graph: Graph, options: str) -> dict[str, float]:
    bench.database(graph).close()
    built = json.loads(python(_BUILD, bench.path(), THREADS, options))
    return built | {"held": int(python(HELD, bench.path()))}


def road_like(n: int) -> Graph:
    """A grid with a third of its streets missing, and ever faster roads at every 8th and 64th line."""
    random, side = np.random.default_rng(0), int(n**0.5)
    grid = np.arange(side * side).reshape(side, side)
    sources, targets = (
        np.r_[grid[:, part].ravel(), grid.T[:, part].ravel()] for part in (np.s_[:-1], np.s_[1:])
    )
    line = np.tile(np.repeat(np.arange(side), side - 1), 2)
    speed = 1 + (line % 8 == 0) + 2 * (line % 64 == 0)
    kept = (speed > 1) | (random.random(len(line)) > 1 / 3)
    return _graph(sources[kept], targets[kept], (random.integers(100, 300, len(line)) // speed)[kept])


def power_law(n: int) -> Graph:
    """Chung and Lu's model with exponent 2.5 and mean degree 8."""
    ends = (n * np.random.default_rng(0).random((2, 4 * n)) ** 3).astype(int)
    return _graph(*ends, np.ones(4 * n))


def _graph(sources: np.ndarray, targets: np.ndarray, weights: np.ndarray) -> Graph:
    return clean_graph(
        pa.table({"source": sources, "target": targets, "weight": weights.astype(float)}), [], "BIGINT"
    ).graph
