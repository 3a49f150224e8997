"""When the extension makes a copy of an oracle, and when it lets go of it."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

import ado_duck
from ado_duck.extension import turning_on
from tests.support.databases import one, rows, shell
from tests.support.extension_oracles import COPIED

pytestmark = pytest.mark.sql
FROM_ONE = "ado_distance(1, i) FROM range(2, 3) _(i)"


def wrong(con, name):
    return one(con, f"count(*) FROM {name}_pairs WHERE {name}_distance(u, v) IS DISTINCT FROM stored")


def build(con, weight, **options):
    edges = con.sql(f"SELECT 1 AS u, 2 AS v, {weight} AS w")
    ado_duck.build(con, edges, overwrite=True, **{"stretch": 1} | options)
    return one(con, "build_id FROM ado_oracle.info")


@pytest.mark.quick
def test_a_single_pair_makes_no_copy(answered, client):
    con = client(answered, read_only=True)
    before = one(con, "cut_grid_distance(1, 600)"), rows(con, "FROM cut_grid_distance(?, ?)", [1, 600])
    assert rows(con, COPIED) == []
    assert wrong(con, "cut_grid") == 0
    assert before == (one(con, "cut_grid_distance(1, 600)"), [(before[0],)])


def test_concurrent_first_use(answered, client):
    for name in "cut_grid", "hub_tenths":
        con, barrier = client(answered, read_only=True), threading.Barrier(6)

        def ask(cursor, name=name, barrier=barrier):
            barrier.wait()
            return wrong(cursor, name)

        with ThreadPoolExecutor(6) as pool:
            assert list(pool.map(ask, [con.cursor().execute(turning_on()) for _ in range(6)])) == [0] * 6


def test_the_copy_of_a_replaced_oracle_is_dropped():
    with ado_duck.connect(extension=True) as con:
        con.execute("CREATE TABLE e AS SELECT 1 AS u, 2 AS v, 7 AS w")
        for change, distance in [
            ("CALL ado_build('e', method := 'cut')", 7),
            ("UPDATE e SET w = 8; CALL ado_refresh()", 8),
            ("UPDATE e SET w = 9; CALL ado_build('e', overwrite := true)", 9),
        ]:
            rows(con, change)
            assert (one(con, FROM_ONE), rows(con, COPIED)) == (distance, [("ado",)])
            build_id = one(con, "build_id FROM ado_oracle.info")
            if distance == 7:
                first = build_id
            assert (one(con, "_ado_ext_bytes(?)", [first]) > 0) == (distance == 7)
        rows(con, "CALL ado_drop('ado')")
        assert one(con, "_ado_ext_bytes(?)", [build_id]) == 0


def test_builds_that_it_was_not_told_of_and_rollbacks(client):
    con = client()
    builder = con.cursor()
    build(builder, 4)
    con.execute(f"PREPARE asked AS SELECT {FROM_ONE}")
    assert [rows(con, "EXECUTE asked") for _ in range(2)] == [[(4,)]] * 2
    assert rows(con, COPIED) == [("ado",)]
    first = build(builder, 5)
    assert [rows(con, "EXECUTE asked") for _ in range(2)] == [[(5,)]] * 2
    con.execute("DEALLOCATE asked; BEGIN")
    assert one(con, FROM_ONE) == 5
    build(builder, 6, method="cut")
    assert one(con, FROM_ONE) == 5
    con.execute("ROLLBACK")
    assert [one(con, FROM_ONE) for _ in range(2)] == [6, 6]
    assert one(con, "_ado_ext_bytes(?)", [first]) == 0
    build(builder, 7, sources=builder.sql("SELECT 1"))
    assert [one(con, FROM_ONE) for _ in range(2)] == [7, 7]
    assert rows(con, "SELECT compiled FROM ado_extension()") == [(False,)]


def test_attached_namesakes(tmp_path, client):
    con = client()
    for weight, name in enumerate("ab", 1):
        with ado_duck.connect(tmp_path / f"{name}.duckdb") as builder:
            build(builder, weight)
    shutil.copy(tmp_path / "a.duckdb", tmp_path / "c.duckdb")
    for name in "abc":
        con.execute(f"ATTACH '{tmp_path}/{name}.duckdb' (READ_ONLY)")
    con.execute("USE a")
    for _ in range(2):
        with pytest.raises(duckdb.Error, match="Run USE"):
            one(con, f"b.{FROM_ONE}")
    for name, distance in zip("abc", [1, 2, 1], strict=True):
        assert [one(con.execute(f"USE {name}"), FROM_ONE) for _ in range(2)] == [distance] * 2
    assert len(rows(con, COPIED)) == 3


def test_copies_stay_within_the_memory_limit(client):
    con = client()
    builder = con.cursor()
    # Ids this long make a large copy of small tables.
    edges = builder.sql(
        "SELECT repeat('x', 400) || i AS u, repeat('x', 400) || i // 2 AS v FROM range(12000) _(i)"
    )
    for name in "abc":
        ado_duck.build(builder, edges, name=name, stretch=1)
    rows(con, "FROM ado_extension()")
    con.execute("CREATE TEMP TABLE id AS SELECT repeat('x', 400) || 1 AS id")
    for name in "abac":
        assert one(con, f"{name}_distance(id, id) FROM id") == 0
    size = one(con, "max(bytes) FROM ado_extension()")
    one(con, f"_ado_ext_loading(build_id, true, '{2.5 * size / 1024} KiB') FROM c_oracle.info")
    assert rows(con, COPIED) == [("a",), ("c",)]


def test_closing_frees_the_file(tmp_path):
    con = ado_duck.connect(tmp_path / "a.duckdb", extension=True)
    build(con, 5)
    assert one(con, FROM_ONE) == 5
    con.close()
    assert shell(tmp_path / "a.duckdb", "SELECT ado_distance(1, 2)") == [("5.0",)]


def test_unsigned_extensions_are_allowed_only_when_asked(con):
    assert one(con, "current_setting('allow_unsigned_extensions')") is False
    with pytest.raises(duckdb.Error, match=r"(?i)signature|unsigned"):
        con.execute(turning_on())
