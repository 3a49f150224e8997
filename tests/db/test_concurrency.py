"""Threads, transactions, and many rounds of everything."""

import contextlib
import gc
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import pyarrow as pa
import pytest

import ado_duck
from ado_duck.db.storage import writing
from tests.support.databases import one, rows, shell, snapshot
from tests.support.graphs import sample

pytestmark = pytest.mark.sql


@pytest.mark.parametrize("is_registered", [True, False])
def test_queries_during_overwrites_are_all_old_or_all_new(tmp_path, is_registered):
    con = ado_duck.connect(tmp_path / "a.duckdb")
    con.execute("CREATE TABLE edges AS SELECT range AS u, range + 1 AS v, 1 AS weight FROM range(50)")
    con.execute(
        "CREATE TABLE pairs AS SELECT range % 50 AS a FROM range(10000); CALL ado_build('edges')"
    ).fetchall()
    queries = [
        "SELECT ado_distance(a, a + 1) FROM pairs UNION SELECT ado_distance(a + 1, a) FROM pairs",
        "SELECT DISTINCT distance / abs(source - target) FROM ado_matrix('pairs', 'pairs') WHERE source <> target",
    ]
    done = threading.Event()

    def ask(query):
        cursor, seen = ado_duck.register(con.cursor()) if is_registered else con.cursor(), []
        while not done.is_set():
            [(weight,)] = rows(cursor, query)
            seen.append(weight)
        return [*seen, rows(cursor, query)[0][0]]

    with ThreadPoolExecutor() as pool:
        readers = [pool.submit(ask, query) for query in queries]
        try:
            for weight in range(2, 10):
                method = ("pruned", "thorup_zwick")[weight % 2]
                con.execute(f"UPDATE edges SET weight = {weight}")
                rows(con, f"CALL ado_build('edges', method := '{method}', stretch := 1, overwrite := true)")
        finally:
            done.set()
    for reader in readers:
        assert reader.result() == sorted(reader.result())
        assert reader.result()[-1] == 9
    con.close()


def test_of_two_builds_at_once_one_wins_whole(con):
    def build(weighted):
        with contextlib.suppress(ado_duck.AdoError, duckdb.TransactionException, duckdb.CatalogException):
            return ado_duck.build(con.cursor(), "edges", weighted=weighted).distance(1, 3)

    with ThreadPoolExecutor() as pool:
        [winner] = filter(None, pool.map(build, (True, False)))
    assert rows(con, "SELECT intact, ado_distance(1, 3) FROM ado_verify()") == [(True, winner)]


@pytest.mark.parametrize("end", ["COMMIT", "ROLLBACK"])
def test_a_call_in_a_transaction_sees_its_rows_and_commits_by_itself(con, end):
    rows(con, f"BEGIN; UPDATE edges SET weight = 5; CALL ado_build('edges'); {end}")
    assert rows(con, "SELECT ado_distance(1, 3), up_to_date FROM ado_verify()") == [(10, end == "COMMIT")]


def test_a_call_after_a_failed_transaction(con):
    con.begin()
    with pytest.raises(duckdb.Error, match="oops"):
        one(con, "error('oops')")
    with pytest.raises(duckdb.Error, match="ROLLBACK"):
        rows(con, "CALL ado_build('edges')")
    rows(con, "ROLLBACK; CALL ado_build('edges')")
    assert one(con, "ado_distance(1, 3)") == 3.5


def test_a_call_that_conflicts_with_the_open_transaction_says_so(con):
    con.begin()
    ado_duck.build(con, "edges")
    with pytest.raises(duckdb.Error, match=r"(?i)transaction"):
        rows(con, "CALL ado_build('edges', overwrite := true)")


def test_registering_in_a_transaction_that_is_rolled_back():
    con = duckdb.connect()
    con.execute("CREATE TABLE edges AS SELECT 1 AS u, 2 AS v; BEGIN")
    ado_duck.build(con, "edges")
    con.rollback()
    ado_duck.register(con)
    assert rows(con, "FROM ado_oracles()") == []
    assert rows(con, "CALL ado_build('edges'); SELECT ado_distance(1, 2)") == [(1,)]


def test_half_of_an_interrupted_write_cannot_be_committed(con, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    ado_duck.build(con, "edges")
    before = snapshot(con)
    monkeypatch.setattr(writing, "write_info", interrupted)
    con.begin()
    with pytest.raises(KeyboardInterrupt):
        ado_duck.build(con, "edges", weighted=False, overwrite=True)
    con.commit()
    assert snapshot(con) == before
    assert one(con, "ado_distance(1, 3)") == 3.5


def held():
    """Open files, threads, Python's objects, and the bytes in Arrow's arrays."""
    gc.collect()
    return (
        len(os.listdir("/dev/fd")),
        threading.active_count(),
        len(gc.get_objects()),
        pa.total_allocated_bytes(),
    )


def assert_no_leak(round_):
    for _ in range(5):
        round_()
    before = held()
    for _ in range(100):
        round_()
    for now, earlier, slack in zip(held(), before, (0, 1, 99, 4096), strict=True):
        assert now <= earlier + slack


@pytest.mark.endurance
def test_a_hundred_rounds_of_build_query_and_drop(con):
    con.from_arrow(sample("grid", "equal", 100).table()).create("grid")
    script = "CALL ado_build('grid'); SELECT ado_distance(1, 2), ado_path(1, 2); CALL ado_drop('ado')"
    assert_no_leak(lambda: rows(con, script))


@pytest.mark.endurance
def test_a_hundred_rounds_of_connect_and_close(tmp_path):
    path = Path(tmp_path, "a.duckdb")

    def visit():
        with ado_duck.connect(path) as con:
            assert one(con, "ado_distance(1, 2)") == 1

    with ado_duck.connect(path) as con:
        rows(con, "CREATE TABLE edges AS SELECT 1 AS u, 2 AS v; CALL ado_build('edges')")
    assert_no_leak(visit)
    assert shell(path, "SELECT ado_distance(1, 2)") == [("1.0",)]  # so no lock is left


SLOW_IMPORT = """
import sys, time, ado_duck

def wait_for_a_slow_disk(event, arguments):
    if event == "exec" and getattr(arguments[0], "co_filename", "").endswith("pandas/__init__.py"):
        time.sleep(2)

con = ado_duck.connect(sys.argv[1])
ado_duck.load(con)
sys.addaudithook(wait_for_a_slow_disk)
print(con.execute("UPDATE edges SET weight = 2; SELECT changed FROM ado_refresh()").fetchall())
"""


def test_a_call_survives_a_slow_first_import_of_pandas(tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        con.execute("CREATE TABLE edges AS SELECT i AS u, (i + 1) % 20 AS v, 1 AS weight FROM range(20) _(i)")
        ado_duck.build(con, "edges", method="cut")
    command = [sys.executable, "-c", SLOW_IMPORT, tmp_path / "a.duckdb"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.stdout == "[(20,)]\n", result.stderr
