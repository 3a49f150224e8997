"""Write the fixture of the current format version: python -m tests.formats.make

Run it when the version goes up. Once a release has written that version, its fixture is never made again.
"""

import lzma
import tempfile
from pathlib import Path

import ado_duck
from ado_duck.oracles.info import FORMAT_VERSION

ORACLES = {
    "exact": {"stretch": 1},
    "pruned": {"stretch": 5},
    "named": {"source": "a", "target": "b", "weight": "weight"},
    "cut": {"method": "cut", "directed": True},
    "compacted": {"compact": True, "directed": True},
    "placed": {
        "method": "cut",
        "coordinates": "places",
        "edge_id": "a",
        "along": "target",
        "target": "target",
    },
    "searched": {"method": "search", "directed": True},
    "hops": {"method": "search", "weighted": False},
    "pivots": {"method": "thorup_zwick"},
    "dense": {"method": "baswana_kavitha"},
    "square": {"method": "baswana_kavitha", "stretch": 2},
    "trees": {"method": "frt"},
    "ramsey": {"method": "ramsey_frt"},
    "one_way": {"directed": True},
    "few": {"sources": "few"},
    "fewest": {"method": "thorup_zwick", "sources": "few", "restriction": "nearest"},
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fixture.duckdb")
        with ado_duck.connect(path, config={"default_block_size": 16384}) as con:
            con.execute("""
                CREATE TABLE edges AS
                SELECT source, target, (source * target + 3 * source) % 7 / 2 AS weight,
                    'v' || source AS a, 'v' || target AS b
                FROM range(100) _(source), range(100) __(target)
                WHERE (target - source = 1 AND target % 10 > 0 OR target - source = 10) AND target // 10 <> 8;
                CREATE TABLE places AS SELECT range AS id, id % 10 / 100 AS lon, id // 10 / 100 AS lat FROM range(100);
                CREATE TABLE few AS SELECT unnest([3, 47, 95]) AS vertex""")
            answers = []
            for name, options in ORACLES.items():
                ado_duck.build(con, "edges", name=name, **options)
                u, v = ("'v' || u", "'v' || v") if name == "named" else "uv"
                answers.append(f"{name}_distance({u}, {v}) AS {name}")
            con.execute(
                f"CREATE TABLE answers AS SELECT u, v, {', '.join(answers)} FROM range(100) _(u), range(100) __(v)"
            )
        Path(__file__).with_name(f"{FORMAT_VERSION}.duckdb.xz").write_bytes(lzma.compress(path.read_bytes()))
