"""What naming 1,000 sources saves on New York."""

import numpy as np

import ado_duck
from benchmarks.harness import Bench, report, store, timed_build


def run(bench: Bench) -> None:
    graph = bench.graph("New York")
    with bench.database(graph) as con:
        store(con, "depots", id=np.random.default_rng(0).permutation(len(graph.ids))[:1000])

        def entries(options: str) -> int:
            timed_build(con, f"method := 'thorup_zwick', stretch := 5, {options}", repeat=1)
            return ado_duck.load(con).info["entries"]

        saving = entries("seed := 0") / entries("sources := 'depots'")
    report(
        "New York, `thorup_zwick` at stretch 5: entries without over with 1,000 sources", saving, "×", least=4
    )
