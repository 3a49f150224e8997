"""Seeded oracles of every kind that the extension answers, and of two that it leaves to the stored macros."""

import pyarrow as pa

from tests.support.graphs import sample, streets

CUT, HUBS, ONE_WAY = {"method": "cut"}, {"method": "pruned", "stretch": 1}, {"directed": True}
COMPACT, SEARCH = {"compact": True}, {"method": "search"}
_IDS = {
    "dense": "({} - 7)::INTEGER",
    "sparse": "(({} - 20)::HUGEINT * 9000000000000000)::BIGINT",
    "unsigned": "{}::UTINYINT",
    "huge": "{}::HUGEINT * 10000000000000000000000",
    "uuid": "md5({}::VARCHAR)::UUID",
    "text": "repeat('é', {0} % 9) || nullif({0}, -1) || repeat(chr(0), {0} % 2)",  # both sides of twelve bytes
}
# By name: the graph, its kind of ids, and the options.
ORACLES = {
    "cut_grid": (sample("grid", "integers", 700), "dense", CUT),
    "cut_apart": (sample("scattered", "huge range", 50), "text", CUT),
    "cut_streets": (streets("zeros", 90), "sparse", CUT | ONE_WAY),
    "cut_arcs": (sample("dense", "fractions", 40), "uuid", CUT | ONE_WAY),
    "cut_fine": (streets("binary fractions", 90), "dense", CUT | ONE_WAY),
    "compact_fine": (streets("binary fractions", 400), "dense", COMPACT | ONE_WAY),
    "compact_tenths": (streets("tenths", 200), "text", COMPACT),
    "compact_one": (sample("cycle", "equal", 1), "dense", COMPACT),
    "cut_one": (sample("cycle", "equal", 1), "unsigned", CUT),
    "hub_grid": (sample("grid", "integers", 900), "sparse", HUBS),
    "hub_tenths": (sample("sparse", "tenths", 600), "text", HUBS | ONE_WAY),
    "hub_streets": (streets("ties", 90), "huge", HUBS | ONE_WAY),
    "hub_long": (sample("tree", "near the limit of int32", 9), "unsigned", HUBS),
    "hub_loose": (sample("hubs", "mostly zeros", 80), "dense", {"method": "pruned", "stretch": 3}),
    "search_hops": (sample("sparse", "equal", 60), "text", SEARCH),
    "search_arcs": (sample("sparse", "equal", 60), "dense", SEARCH | ONE_WAY),
    "search_tenths": (streets("tenths", 40), "sparse", SEARCH | ONE_WAY),
    "other_shape": (sample("sparse", "ties", 20), "dense", {"method": "thorup_zwick", "stretch": 3}),
    "other_few": (sample("sparse", "ties", 20), "dense", HUBS | {"sources": pa.table({"id": [1, 2]})}),
}
COMPILED = sorted(name for name in ORACLES if not name.startswith("other"))

# Every client must find no difference, and then show a copy of just the oracles in COMPILED.
DIFFERENCES = "SELECT " + " + ".join(
    f"(SELECT count(*) FROM {name}_pairs WHERE {name}_distance(u, v) IS DISTINCT FROM stored)"
    for name in ORACLES
)
COPIED = "SELECT name FROM ado_extension() WHERE bytes > 0"


def id_sql(kind, number):
    return _IDS[kind].format(number)
