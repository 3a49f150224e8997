"""The reason to approximate: Deezer at stretch 5, beside NetworKit's exact labels."""

import time

import numpy as np

import ado_duck
from benchmarks import peers
from benchmarks.harness import Bench, random_pairs, report, timed_build


def run(bench: Bench) -> None:
    graph = bench.graph("Deezer")
    pairs = random_pairs(graph, 100_000)
    with bench.database(graph) as con:
        build = timed_build(con, "stretch := 5")
        answers = ado_duck.load(con).distance(*pairs)
    report("Deezer, stretch 5: build", build, "s")
    # The peer runs on one thread for many minutes. Its processor time leaves out any waiting for other work.
    started = time.thread_time()
    lookup = peers.networkit(graph)
    peer_build = time.thread_time() - started
    truth = lookup(*pairs)
    assert np.all((truth <= answers) & (answers <= 5 * truth)), "an answer breaks the promise"
    report("Deezer: NetworKit's exact build", peer_build, "s")
    report("Deezer: speed of our stretch 5 over that", peer_build / build, "×", least=300)
