"""Timing, reporting and the graphs that the cases share."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
import scipy.sparse

import ado_duck
from ado_duck.core.graphs.graph import Graph
from ado_duck.inputs.reading import read_input
from ado_duck.methods import METHODS
from ado_duck.options import Options

THREADS = 2
FILES = {
    "New York": "USA-road-d.NY.gr.gz",
    "Florida": "FLA.gr.xz",
    "Enron": "email-Enron.txt.gz",
    "Deezer": "deezer-HU.csv.gz",
}


@dataclass
class Bench:
    data: Path
    scratch: Path
    plots: Path | None
    country: Path | None  # a large map
    memory_limit: str  # for building it

    def graph(self, name: str) -> Graph:
        return read_input(duckdb.connect(), self.data / FILES[name], Options(directed=False))[0]

    def database(self, graph: Graph, name: str = "bench") -> duckdb.DuckDBPyConnection:
        """A new file with the table `edges`, in which a vertex's id is its number in the graph."""
        self.path(name).unlink(missing_ok=True)
        con = ado_duck.connect(self.path(name))
        con.execute(f"SET threads = {THREADS}")
        store(
            con,
            "edges",
            source=graph.sources.astype(int),
            target=graph.targets.astype(int),
            weight=graph.weights,
        )
        return con

    def path(self, name: str = "bench") -> Path:
        return self.scratch / f"{name}.duckdb"


def compile_kernels() -> None:
    """So that no timed run does."""
    con, ends = ado_duck.connect(), np.arange(200)
    settings = [{"method": method} for method in METHODS]
    settings += [
        {"stretch": 5},
        {"directed": True},
        *(
            {"method": name, "construction": construction}
            for name, method in METHODS.items()
            for construction in method.options.get("construction", ())[1:]
        ),
    ]
    for weight in 1.0, 0.5:
        edges = pa.table({"u": ends, "v": ends + 1, "weight": np.full(len(ends), weight)})
        for options in settings:
            ado_duck.build(con, edges, overwrite=True, **options).distance(0, 1)
    friends = pa.table(
        dict(zip("uv", np.random.default_rng(0).integers(4000, size=(2, 20_000)), strict=True))
    )
    ado_duck.build(con, friends, overwrite=True)


def store(con: duckdb.DuckDBPyConnection, table: str, **columns: Any) -> None:
    con.register("rows", pa.table(columns))
    con.execute(f"CREATE OR REPLACE TABLE {table} AS FROM rows; CHECKPOINT")
    con.unregister("rows")


def matrix(graph: Graph) -> scipy.sparse.csr_array:
    """Both arcs of each edge, so that SciPy need not transpose on every call."""
    ends = (
        np.r_[graph.sources, graph.targets].astype(np.int32),
        np.r_[graph.targets, graph.sources].astype(np.int32),
    )
    return scipy.sparse.csr_array((np.tile(graph.weights, 2), ends), (len(graph.ids),) * 2)


def random_pairs(graph: Graph, count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(len(graph.ids), size=(2, count))


def timed(work: Callable[[], Any], repeat: int = 1) -> tuple[float, Any]:
    """The least time of some runs, and the last result."""
    times = []
    for _ in range(repeat):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return min(times), result


def timed_sql(
    con: duckdb.DuckDBPyConnection, query: str, repeat: int = 3, threads: int = THREADS
) -> tuple[float, Any]:
    con.execute(f"SET threads = {threads}")
    measured = timed(lambda: con.execute(query).fetchall(), repeat)
    con.execute(f"SET threads = {THREADS}")
    return measured


def timed_build(
    con: duckdb.DuckDBPyConnection, options: str, repeat: int = 3, threads: int = THREADS
) -> float:
    """From table to committed oracle."""
    return timed_sql(con, f"CALL ado_build('edges', overwrite := true, {options})", repeat, threads)[0]


def python(program: str, *arguments: object, env: dict[str, str] | None = None) -> str:
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.run(command, env=env, capture_output=True, text=True, check=True).stdout


def agree(ours: Any, theirs: Any, peer: str) -> None:
    np.testing.assert_allclose(ours, theirs, rtol=1e-12, err_msg=f"the answers differ from those of {peer}")


def report(
    measure: str, value: float, unit: str, least: float | None = None, most: float | None = None
) -> None:
    target = f"≥ {least:g}" if least is not None else f"≤ {most:g}" if most is not None else ""
    missed = (least is not None and value < least) or (most is not None and value > most)
    shown = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    print(f"| {measure} | {shown} {unit} | {target}{', **missed**' if missed else ''} |", flush=True)
