"""The stored databases of every format version, and the check that they still answer as recorded."""

import lzma

import ado_duck
from tests.support.checkout import TESTS
from tests.support.databases import one, rows


def old_database(version, folder):
    """The path of a copy, in `folder`, of the database that tests/formats/make.py wrote for a version."""
    packed = TESTS / "formats" / f"{version}.duckdb.xz"
    path = folder / "old.duckdb"
    path.write_bytes(lzma.decompress(packed.read_bytes()))
    return path


def differences(con, step=10):
    """A query for the number of answers, of all oracles, that are not as recorded, from every `step`-th vertex."""
    names = con.table("answers").columns[2:]
    ends = {"named": "'v' || u, 'v' || v"}
    tests = [f"{name}_distance({ends.get(name, 'u, v')}) IS DISTINCT FROM {name}" for name in names]
    return f"SELECT count(*) FROM answers WHERE u % {step} = 3 AND ({' OR '.join(tests)})"


def assert_whole(con):
    assert rows(con, differences(con)) == rows(con.cursor(), differences(con, 50)) == [(0,)]
    names = [name for (name,) in rows(con, "SELECT name FROM ado_oracles()")]
    assert names == sorted(con.table("answers").columns[2:])
    for name in names:
        assert rows(con, "SELECT intact, up_to_date FROM ado_verify(?)", [name]) == [(True, True)]
    for asking in (con, con.cursor()) * ("placed" in names):
        assert one(asking, "placed_travel(0.03, 0, 0.07, 0.04).distance = placed_distance(3, 47)")
    assert (
        one(con.cursor(), "count(*) FROM pivots_oracle.cover") == ado_duck.load(con, "pivots").info["entries"]
    )
