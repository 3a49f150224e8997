"""A country's map, given by --map: its build, first question and refreshes, each in a fresh process on Linux.

`python -m benchmarks.country STEP DATABASE ...` takes one step, and prints its figures as JSON.
"""

import importlib.util
import json
import re
import resource
import sys
import time
from pathlib import Path

import duckdb
import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import dijkstra

import ado_duck
from benchmarks.harness import THREADS, Bench, agree, python, report, timed, timed_sql
from benchmarks.maps import osrm

_SOURCES, _STREETS = 4, 4  # whose distances are compared with SciPy's, and that are closed in turn


def run(bench: Bench) -> None:
    _apart("build", bench.path("small"), bench.data / "osm" / "baltimore.osm.pbf", "4GB")  # compiles
    _apart("refresh", bench.path("small"), "20GB")

    built = _apart("build", bench.path(), bench.country, bench.memory_limit)
    vertices = built["vertices"]
    report("Country: vertices", vertices, "")
    report("Country: build", built["seconds"], "s")
    report("Country: build, processor time", built["processor"], "s")
    report("Country: build, peak", built["peak"] / 1e9, "GB")
    report("Country: build, peak a vertex", built["peak"] / vertices, "bytes", most=2500)
    report("Country: file a vertex", bench.path().stat().st_size / vertices, "bytes", most=900)

    asked = _apart("ask", bench.path(), bench.memory_limit)
    report("Country: opening and a first distance", asked["seconds"], "s")
    report("Country: the same, peak", asked["peak"] / 1e9, "GB")

    refreshed = _apart("refresh", bench.path(), "20GB")
    for what, most in ("first street", None), ("one street", 1 / 50), ("all weights", 1 / 5):
        report(f"Country: refresh of {what}", refreshed[what], "s")
        report("Country: the same over the build", refreshed[what] / built["seconds"], "×", most=most)
    report("Country: refreshes, peak", refreshed["peak"] / 1e9, "GB", most=20)

    if importlib.util.find_spec("osrm"):
        before = _processor_seconds(resource.RUSAGE_CHILDREN)
        osrm(bench, bench.country, "car", "osrm-partition", "osrm-customize")
        theirs = _processor_seconds(resource.RUSAGE_CHILDREN) - before
        report("Country: OSRM's extract, partition and customize, processor time", theirs, "s")
        report("Country: our processor time over OSRM's", built["processor"] / theirs, "×", most=0.25)


def _apart(*arguments: object) -> dict[str, float]:
    return json.loads(
        python("import runpy; runpy.run_module('benchmarks.country', {}, '__main__')", *arguments)
    )


def _build(database: str, file: str, memory_limit: str) -> dict[str, float]:
    with _connect(database, memory_limit) as con:
        seconds, oracle = timed(lambda: ado_duck.build(con, file, profile="car"))
    return {"seconds": seconds, "vertices": oracle.info["vertices"], **_usage()}


def _ask(database: str, memory_limit: str) -> dict[str, float]:
    started = time.perf_counter()
    with _connect(database, memory_limit) as con:
        ends = con.execute("SELECT min(vertex), max(vertex) FROM ado_oracle.vertices").fetchone()
        con.execute("SELECT ado_distance(?, ?)", ends).fetchall()
        figures = {"seconds": time.perf_counter() - started, **_usage()}
        _compare_with_scipy(con)
    return figures


def _refresh(database: str, memory_limit: str) -> dict[str, float]:
    with _connect(database, memory_limit) as con:
        streets = con.execute(
            "SELECT way FROM ado_streets WHERE highway = 'residential' GROUP BY way ORDER BY hash(way) LIMIT ?",
            [_STREETS],
        ).fetchall()
        con.execute("SELECT ado_path(source, target) FROM ado_streets LIMIT 1").fetchall()  # loads the oracle
        changes = [*(f"closed = true WHERE way = {way}" for (way,) in streets), "kmh = 0.9 * kmh"]
        times = []
        for change in changes:
            con.execute(f"UPDATE ado_streets SET {change}")
            times.append(timed_sql(con, "CALL ado_refresh()", 1)[0])
        figures = {"first street": times[0], "one street": np.median(times[1:-1]), "all weights": times[-1]}
        figures |= _usage()
    with _connect(database, memory_limit) as con:  # so that the answers come from what was stored
        _compare_with_scipy(con)
    return figures


def _compare_with_scipy(con: duckdb.DuckDBPyConnection) -> None:
    """Compare the distances from a few vertices to all others with those in the table of streets."""
    edges = con.execute(
        "SELECT source, target, min(seconds) AS seconds FROM ado_streets WHERE isfinite(seconds) GROUP BY ALL"
    ).fetchnumpy()
    ids, ends = np.unique(np.r_[edges["source"], edges["target"]], return_inverse=True)
    graph = scipy.sparse.csr_array((edges["seconds"], ends.reshape(2, -1)), (len(ids),) * 2)
    oracle = ado_duck.load(con)
    for source in np.random.default_rng(0).integers(len(ids), size=_SOURCES):
        agree(oracle.distance(ids[source], ids), dijkstra(graph, indices=source), "SciPy")


def _connect(database: str, memory_limit: str) -> duckdb.DuckDBPyConnection:
    return ado_duck.connect(database, config={"threads": THREADS, "memory_limit": memory_limit})


def _usage() -> dict[str, float]:
    peak = re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())
    return {"peak": 1024 * int(peak[1]), "processor": _processor_seconds(resource.RUSAGE_SELF)}


def _processor_seconds(whose: int) -> float:
    usage = resource.getrusage(whose)
    return usage.ru_utime + usage.ru_stime


if __name__ == "__main__":
    step = {"build": _build, "ask": _ask, "refresh": _refresh}[sys.argv[1]]
    print(json.dumps(step(*sys.argv[2:])))
