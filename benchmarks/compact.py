"""Compact cut labels beside whole ones, on the map given by --map."""

import numpy as np

import ado_duck
from benchmarks.harness import THREADS, Bench, agree, report, store, timed_sql

_PAIRS, _SET = 5_000_000, 10_000
# A directed map has pairs without a path, which would make each sum infinite.
_QUESTIONS = {
    "a random pair": ("SELECT sum(least(NAME_distance(a, b), 1e6)) FROM pairs", _PAIRS / 1e6, "µs", 3.5),
    "a 10,000 × 10,000 matrix": (
        "SELECT sum(least(distance, 1e6)) FROM NAME_matrix('starts', 'ends')",
        1,
        "s",
        1.5,
    ),
}


def run(bench: Bench) -> None:
    with ado_duck.connect(bench.path(), config={"threads": THREADS}) as con:
        oracles = {"compact": ado_duck.build(con, bench.country, name="compact", compact=True)}
        edges = con.sql("FROM compact_oracle.edges")
        oracles["whole"] = ado_duck.build(con, edges, name="whole", directed=True, compact=False)
        for name, oracle in oracles.items():
            report(f"Country, {name}: entries a vertex", oracle.info["entries"] / oracle.info["vertices"], "")

        ids = con.sql("SELECT vertex FROM whole_oracle.vertices").fetchnumpy()["vertex"]
        random = np.random.default_rng(0)
        store(con, "pairs", a=random.choice(ids, _PAIRS), b=random.choice(ids, _PAIRS))
        for table in "starts", "ends":
            store(con, table, id=random.choice(ids, _SET, replace=False))
        for question, (query, count, unit, most) in _QUESTIONS.items():
            compact, whole = (timed_sql(con, query.replace("NAME", name), 5) for name in oracles)
            agree(compact[1], whole[1], "whole labels")
            for name, (seconds, _) in zip(oracles, (compact, whole), strict=True):
                report(f"Country, {name}: {question}", seconds / count, unit)
            report(f"Country: {question}, compact over whole", compact[0] / whole[0], "×", most=most)
