"""Enron at stretch 1, beside NetworKit's pruned landmark labelling."""

import ado_duck
from benchmarks import peers
from benchmarks.harness import Bench, agree, random_pairs, report, store, timed, timed_build, timed_sql

_PAIRS = 1_000_000


def run(bench: Bench) -> None:
    graph = bench.graph("Enron")
    sources, targets = random_pairs(graph, _PAIRS)
    peer_build, lookup = timed(lambda: peers.networkit(graph), 2)
    peer_lookups, answers = timed(lambda: lookup(sources, targets))
    with bench.database(graph) as con:
        store(con, "pairs", a=sources, b=targets)
        builds = []
        for threads in 1, 2:
            builds.append(timed_build(con, "stretch := 1", 7, threads))
            agree(ado_duck.load(con).distance(sources, targets), answers, "NetworKit")
        lookups = timed_sql(con, "SELECT sum(ado_distance(a, b)) FROM pairs")[0]
    report("Enron: build", builds[1], "s")
    report("Enron: build, speed-up of two threads", builds[0] / builds[1], "×", least=1.5)
    report("Enron: random pairs in SQL", _PAIRS / lookups / 1e6, "million/s")
    report("NetworKit: build", peer_build, "s")
    report("NetworKit: a pair", peer_lookups / _PAIRS * 1e6, "µs")
    report("Our build time over that of NetworKit", builds[1] / peer_build, "×", most=0.33)
