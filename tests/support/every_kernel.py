"""Prints the answers and checksums of every method and question, having checked the distances against SciPy."""

import json
import warnings

import numpy as np
import pyarrow as pa
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import ado_duck
from ado_duck.methods import METHODS

N = 14
IDS = {
    "dense": list(range(N)),
    "sparse": [(i - 7) * 2**59 + i for i in range(N)],
    "text": ["é" * i + str(i) for i in range(N)],
}
CASES = [
    *(("dense", 1.0, {"method": method}) for method in METHODS),
    ("sparse", 2.0**22, {"stretch": 1}),  # sums near the end of int32
    ("text", 0.25, {"directed": True}),
    ("dense", 2.0**-40, {"method": "frt", "construction": "approximate", "trees": 2}),
    ("dense", 1.0, {"method": "thorup_zwick", "deterministic": True}),
    ("dense", 1.0, {"spanner": 3}),
]


def answers(con, kind, scale, options):
    random, ids = np.random.default_rng(0), IDS[kind]
    weights = np.triu(random.integers(1, 30, (N, N)) * (random.random((N, N)) < 0.4), 1) * scale
    weights[:-2, -2:], weights[-2, -1] = 0, scale  # a second component
    u, v = weights.nonzero()
    edges = pa.table({"u": [ids[i] for i in u], "v": [ids[i] for i in v], "weight": weights[u, v]})
    con.register("edges", edges)
    oracle = ado_duck.build(con, edges, **{"directed": False, "overwrite": True, **options})
    truth, found = dijkstra(csr_array(weights), options.get("directed", False)), oracle.matrix(ids, ids)
    assert (found >= truth).all(), options
    assert (found <= truth * (oracle.stretch or 1e9)).all(), options
    assert (oracle.distance([a for a in ids for _ in ids], ids * N) == found.ravel()).all(), options
    return [
        found.tolist(),
        oracle.path(ids[0], ids) if con.execute("SELECT paths FROM ado_oracle.info").fetchone()[0] else None,
        oracle.nearest(ids, ids[::2], 2).to_pylist(),
        oracle.within(ids, ids, 20 * scale).to_pylist(),
        oracle.evaluate(20).to_pylist(),
        con.execute("FROM ado_oracle.checksums ORDER BY ALL").fetchall(),
    ]


def everything():
    con = ado_duck.connect()
    found = [answers(con, *case) for case in CASES]
    calls = "sssp('edges', 0, epsilon := 0.1)", "partition('edges', 20)", "tree('edges')", "spanner('edges')"
    for call in calls:
        found.append(con.execute(f"FROM ado_{call[:-1]}, directed := false) ORDER BY ALL").fetchall())
    return json.dumps(found)


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    print(everything())
