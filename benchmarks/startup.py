"""Waits that a user meets, each as the wall time of a whole Python process."""

import os
from pathlib import Path

from benchmarks.harness import Bench, python, random_pairs, report, store, timed, timed_build

_DEMO = (Path(__file__).parent.parent / "examples" / "nearest_depot.py").read_text()
_JOIN = """
import sys, ado_duck
ado_duck.connect(sys.argv[1], read_only=True).execute("SELECT sum(ado_distance(a, b)) FROM pairs").fetchall()
"""


def run(bench: Bench) -> None:
    fresh = os.environ | {"NUMBA_CACHE_DIR": str(bench.scratch / "kernels")}
    report("First demo ever, with compiling", timed(lambda: python(_DEMO, env=fresh))[0], "s", most=45)
    report("Next demo", timed(lambda: python(_DEMO, env=fresh), 3)[0], "s", most=3)
    report("Python with `import ado_duck`", timed(lambda: python("import ado_duck"), 3)[0], "s")

    graph = bench.graph("New York")
    with bench.database(graph) as con:
        sources, targets = random_pairs(graph, 100_000)
        store(con, "pairs", a=sources, b=targets)
        timed_build(con, "stretch := 1", repeat=1)
    query = "import ado_duck.cli; ado_duck.cli.main()"
    report(
        "`ado-duck query DB U V`", timed(lambda: python(query, "query", bench.path(), 1, 200_000), 3)[0], "s"
    )
    report(
        "Reopen New York and join 100,000 pairs",
        timed(lambda: python(_JOIN, bench.path()), 3)[0],
        "s",
        most=2,
    )
