"""How soon Ctrl-C returns from a build of New York, at moments from reading the edges to writing the tables."""

import numpy as np

from benchmarks.harness import Bench, python, report, timed_build

_MOMENTS = 8
_PROGRAM = """
import contextlib, os, signal, sys, threading, time, ado_duck, duckdb
signal.signal(signal.SIGINT, signal.default_int_handler)
con, delay = ado_duck.connect(sys.argv[1]), float(sys.argv[2])
threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
started = time.perf_counter()
with contextlib.suppress(KeyboardInterrupt):
    with contextlib.suppress(duckdb.InvalidInputException, RuntimeError):
        while True:
            {build}
    signal.pthread_sigmask(signal.SIG_BLOCK, [])  # DuckDB may leave the signal pending
print(time.perf_counter() - started - delay)
"""
_BUILDS = {
    "`build`": "ado_duck.build(con, 'edges', stretch=1, overwrite=True)",
    "`CALL ado_build`": """con.execute("CALL ado_build('edges', stretch := 1, overwrite := true)").fetchall()""",
}


def run(bench: Bench) -> None:
    with bench.database(bench.graph("New York")) as con:
        delays = np.linspace(0.5, timed_build(con, "stretch := 1", repeat=1) + 0.5, _MOMENTS)
    for name, build in _BUILDS.items():
        waits = [float(python(_PROGRAM.format(build=build), bench.path(), delay)) for delay in delays]
        report(f"Ctrl-C in {name}: the longest wait of {_MOMENTS} moments", max(waits), "s", most=2)
