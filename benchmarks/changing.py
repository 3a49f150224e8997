"""Cut labels beside pruned ones, pandana and RoutingKit: builds, lookups, sets, sizes and refreshes."""

import numpy as np
import pyarrow as pa

import ado_duck
from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.graphs.graph import Graph
from benchmarks import peers
from benchmarks.harness import (
    Bench,
    agree,
    python,
    random_pairs,
    report,
    store,
    timed,
    timed_build,
    timed_sql,
)
from benchmarks.portable import in_shell
from benchmarks.size import HELD

_PAIRS, _PEER_PAIRS = 3_000_000, 50_000
_TOTAL = "SELECT sum(ado_distance(a, b)) FROM "
_QUESTIONS = {
    "random pairs": _TOTAL + "pairs",
    "near pairs": _TOTAL + "near",
    "a 5,000 × 5,000 matrix": "SELECT sum(distance) FROM ado_matrix('starts', 'ends')",
    "nearest of 1,000 for 250,000": "SELECT sum(distance) FROM ado_nearest('many', 'depots')",
    "5 nearest of 250,000 for 1,000": "SELECT sum(distance) FROM ado_nearest('depots', 'many', k := 5)",
    "5,000 paths": "SELECT count(ado_path(a, b)) FROM (FROM pairs LIMIT 5000)",
}
_IN_SHELL = {
    "100,000 pairs": _TOTAL + "few",
    "a million pairs": _TOTAL + "million",
    "a 1,000 × 1,000 matrix": "SELECT sum(distance) FROM ado_matrix('shops', 'depots')",
    "nearest of 1,000 for 5,000": "SELECT sum(distance) FROM ado_nearest('starts', 'depots')",
    "nearest of 1,000 for 250,000": _QUESTIONS["nearest of 1,000 for 250,000"],
    "one path": "SELECT count(ado_path(1, 200000))",
    "1,000 paths": "SELECT count(ado_path(a, b)) FROM (FROM few LIMIT 1000)",
}


def run(bench: Bench) -> None:
    for name, growth in ("New York", 1.3), ("Florida", 2):
        graph = bench.graph(name)
        pruned, cut = (_measure(bench, name, graph, method) for method in ("pruned", "cut"))
        for measure, (ours, answer) in cut.items():
            agree(answer, pruned[measure][1], "pruned")
            most = growth if "MB" in measure else 0.5 if "Shell" in measure and "pairs" in measure else 1
            report(f"{name}: {measure}, cut over pruned", ours / pruned[measure][0], "×", most=most)
        report(
            f"{name}: near pairs over pruned's random ones",
            cut["near pairs"][0] / pruned["random pairs"][0],
            "×",
            most=1,
        )
        _refreshes(bench, name, graph, pruned["build"][0], cut["build"][0])
        if name == "Florida":  # the case `roads` has New York
            _beside_pandana(name, graph, cut["random pairs"][0] / _PAIRS)


def _beside_pandana(name: str, graph: Graph, a_pair: float) -> None:
    build, lookup = timed(lambda: peers.pandana(graph))
    seconds, _ = timed(lambda: lookup(*random_pairs(graph, _PEER_PAIRS)))
    report(f"{name}: pandana, build", build, "s")
    report(f"{name}: pandana, a pair", seconds / _PEER_PAIRS * 1e6, "µs")
    report(f"{name}: pairs a second over pandana's", seconds / _PEER_PAIRS / a_pair, "×", least=120)


def _measure(bench: Bench, name: str, graph: Graph, method: str) -> dict[str, tuple[float, float]]:
    """Each figure, with an answer to compare."""
    (sources, targets), order = (
        random_pairs(graph, _PAIRS),
        np.random.default_rng(0).permutation(len(graph.ids)),
    )
    with bench.database(graph) as con:
        found = {"build": (timed_build(con, f"method := '{method}', stretch := 1", 1), 0.0)}
    found["file, MB"] = bench.path().stat().st_size / 1e6, 0
    found["memory, MB"] = int(python(HELD, bench.path())) / 1e6, 0
    with ado_duck.connect(bench.path()) as con:
        found["build"] = min(found["build"][0], timed_build(con, f"method := '{method}', stretch := 1", 1)), 0
        for table, count in ("pairs", _PAIRS), ("million", 10**6), ("few", 10**5):
            store(con, table, a=sources[:count], b=targets[:count])
        store(con, "near", **_near_pairs(graph))
        sets = {"starts": order[:5000], "ends": order[-5000:], "shops": order[:1000], "depots": order[-1000:]}
        for table, ids in (sets | {"many": order[:250_000]}).items():
            store(con, table, id=ids)
        for question, query in _QUESTIONS.items():
            seconds, [(answer,)] = timed_sql(con, query)
            found[question] = seconds, answer
    found |= {f"Shell, {question}": in_shell(bench.path(), query, 2) for question, query in _IN_SHELL.items()}
    for measure, (value, _) in found.items():
        report(f"{name}, {method}: {measure}", value, "" if "MB" in measure else "s")
    return found


def _near_pairs(graph: Graph) -> dict[str, np.ndarray]:
    """Among the 500 nearest of some vertices."""
    arcs, random = graph.adjacency(), np.random.default_rng(0)
    starts = random.integers(len(graph.ids), size=(10, 1))
    balls = np.array([np.argpartition(nearest_centres(arcs, start)[1], 500)[:500] for start in starts])
    ball = random.integers(len(balls), size=_PAIRS)
    return {end: balls[ball, random.integers(500, size=_PAIRS)] for end in "ab"}


def _refreshes(bench: Bench, name: str, graph: Graph, pruned_build: float, build: float) -> None:
    with bench.database(graph) as con:
        timed_build(con, "method := 'cut'", 1)
        con.execute("CHECKPOINT")
        edges = np.random.default_rng(0).integers(len(graph.weights), size=7)
        for what, conditions, most in (
            ("one edge", [f"rowid = {e}" for e in edges], 0.035),
            ("all weights", ["true"] * 5, 0.25),
        ):
            times = []
            for condition in conditions:
                con.execute(f"UPDATE edges SET weight = weight + 1 + rowid % 3 WHERE {condition}")
                times.append(timed_sql(con, "CALL ado_refresh()", 1)[0])
            report(f"{name}: refresh of {what}", np.median(times), "s")
            report(f"{name}: the same over pruned's build", np.median(times) / pruned_build, "×", most=most)
        oracle = ado_duck.load(con)
        slower = pa.table(
            {
                "source": graph.sources.astype(int),
                "target": graph.targets.astype(int),
                "weight": graph.weights * 2,
            }
        )
        seconds, what_if = timed(lambda: oracle.reweighted(slower), 4)
    agree(
        what_if.distance(0, np.arange(len(graph.ids))),
        2 * nearest_centres(graph.adjacency(), np.zeros(1))[1],
        "a search",
    )
    customization = timed(peers.routingkit_customization(graph), 3)[0]
    report(f"{name}: `reweighted`", seconds, "s")
    report(f"{name}: the same over routingkit-cch's customization", seconds / customization, "×", most=4)

    with bench.database(graph) as con:  # a tenth of the streets get slower one way
        con.execute("ALTER TABLE edges ADD reverse_weight DOUBLE")
        con.execute("UPDATE edges SET reverse_weight = weight * if((source + target) % 10 = 0, 3, 1)")
        report(
            f"{name}: directed build over undirected",
            timed_build(con, "directed := true", 2) / build,
            "×",
            most=2,
        )
