"""Oracles of every shape and kind of id, exported, with the pairs to ask and DuckDB's answers."""

import uuid
from typing import NamedTuple

import pyarrow as pa

import ado_duck
from tests.support.databases import rows
from tests.support.graphs import sample

AWKWARD = ["007", "7", "it's", "a\tb", "x\n\\.\ny", "\\N", "", " é ", "A", "a"]
IDS = {
    "BIGINT": lambda i: (2**62 + i) * (-1) ** i,
    "INTEGER": lambda i: i,
    "VARCHAR": lambda i: AWKWARD[i] if i < len(AWKWARD) else f"v{i}",
    "UUID": lambda i: str(uuid.UUID(int=i * 3**70)),
    "UBIGINT": lambda i: str(2**64 - 1 - i),
}
CASES = {
    "exact": ("BIGINT", "near the limit of int32", {"stretch": 1}),
    "pruned": ("VARCHAR", "huge range", {"stretch": 5}),
    "directed": ("UBIGINT", "zeros", {"directed": True}),
    "cut": ("VARCHAR", "fractions", {"method": "cut"}),
    "directed_cut": ("INTEGER", "integers", {"method": "cut", "directed": True}),
    "compact": ("VARCHAR", "fractions", {"compact": True}),
    "directed_compact": ("INTEGER", "binary fractions", {"compact": True, "directed": True}),
    "pivots": ("UUID", "ties", {"method": "thorup_zwick", "k": 3}),
    "forest": ("INTEGER", "fractions", {"method": "ramsey_frt", "k": 1}),
    "matrix": ("INTEGER", "tenths", {"method": "baswana_kavitha", "stretch": 2}),
    "sources": ("INTEGER", "integers", {"method": "ramsey", "sources": "few"}),
    "nearest": (
        "INTEGER",
        "fractions",
        {"method": "thorup_zwick", "sources": "few", "restriction": "nearest"},
    ),
}
SEARCHED = {  # they have a lookup query only for DuckDB
    "search": ("VARCHAR", "equal", {"method": "search", "weighted": False}),
    "directed_search": ("BIGINT", "fractions", {"method": "search", "directed": True}),
}
N = 40


class Exported(NamedTuple):
    con: object  # it has the oracle, and the table pairs(id, source, target)
    folder: object
    id_type: str
    answers: list  # by id

    def pairs(self):
        kind = "DECIMAL(20)" if self.id_type == "UBIGINT" else self.id_type  # Spark has no unsigned types
        return self.con.sql(
            f"SELECT id, source::{kind} AS source, target::{kind} AS target FROM pairs"
        ).to_arrow_table()


def exported(case, folder, dialect=None):
    """The pairs have repeats, NULLs, an unknown vertex and several components."""
    id_type, weights, options = (CASES | SEARCHED)[case]
    graph, con = sample("sparse", weights, N - 4), ado_duck.connect()
    con.from_arrow(pa.table({"i": range(N + 1), "id": [IDS[id_type](i) for i in range(N + 1)]})).create(
        "given"
    )
    con.from_arrow(graph.table()).create("numbered")
    con.execute(f"""
        CREATE TABLE ids AS SELECT i, id::{id_type} AS id FROM given;
        CREATE TABLE edges AS SELECT a.id AS source, b.id AS target, weight
        FROM (FROM numbered UNION ALL VALUES (37, 38, 2)) JOIN ids a ON a.i = source JOIN ids b ON b.i = target;
        CREATE TABLE known AS SELECT id FROM ids WHERE i < {N};
        CREATE TABLE few AS SELECT id FROM ids WHERE i IN (1, 5, 9, 20, 30, 39);
        CREATE TABLE pairs AS WITH asked AS (SELECT id FROM ids UNION ALL SELECT NULL UNION ALL FROM few)
        SELECT row_number() OVER () AS id, a.id AS source, b.id AS target FROM asked a, asked b""")
    ado_duck.build(con, "edges", vertices="known", **options)
    ado_duck.export(con, folder, dialect=dialect)
    answers = rows(con, "SELECT id, ado_distance(source, target) FROM pairs ORDER BY id")
    assert {None, 0, float("inf")} < {distance for _, distance in answers}
    return Exported(con, folder, id_type, answers)
