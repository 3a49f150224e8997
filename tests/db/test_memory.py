"""max_memory holds for the whole process. Each test has a process of its own, whose peak the system reports."""

import json
import os
import shutil
import subprocess
import sys
import textwrap

import duckdb
import numpy as np
import pyarrow as pa
import pytest

import ado_duck
from ado_duck.core.execution import memory
from ado_duck.db import jobs
from ado_duck.db.buffers import Buffers
from ado_duck.errors import NoRoom
from ado_duck.oracles.recipe import current_options, recorded_memory
from tests.support.databases import one
from tests.support.graphs import streets

MIB = 2**20
PREAMBLE = """
import json, re, sys, duckdb, numpy as np, ado_duck
con = ado_duck.connect(sys.argv[1], config={"threads": 2})
con.execute('''
    CREATE OR REPLACE MACRO grid(n) AS TABLE
    SELECT i AS source, i + step AS target, 1 + hash(i, step) % 9 AS weight
    FROM range(n * n) _(i), (VALUES (1), (n)) __(step) WHERE i + step < n * n AND (step > 1 OR (i + 1) % n > 0)''')
def attempt(call):
    try:
        call()
    except (ado_duck.AdoError, duckdb.InvalidInputException) as error:
        return str(error)
def distance():
    return con.execute("SELECT ado_distance(0, 999)").fetchone()[0]
def report(**values):
    peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
    print(json.dumps(values | {"peak": peak}))
"""
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")


def in_a_process(database, code, **environment):
    """What a script reports."""
    script = [sys.executable, "-c", PREAMBLE + textwrap.dedent(code), str(database)]
    result = subprocess.run(script, capture_output=True, text=True, check=False, env=os.environ | environment)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """A database with whole labels of about 220 MiB, built within 1,000 MiB."""
    path = tmp_path_factory.mktemp("memory") / "grid.duckdb"
    built = in_a_process(
        path,
        """
        con.execute("CREATE TABLE edges AS FROM grid(290)")
        ado_duck.build(con, "edges", method="cut", compact=False, max_memory="1000MiB")
        report(distance=distance())
        """,
    )
    assert built["peak"] <= 1000 * MIB
    return path, built["distance"]


@on_linux
@pytest.mark.endurance
def test_copies_count_until_one_more_is_refused(grid):
    path, distance = grid
    result = in_a_process(
        path,
        """
        oracle, copies, error = ado_duck.load(con), [], None
        while error is None and len(copies) < 8:
            slower = con.sql(f"SELECT * REPLACE (weight + {len(copies) + 1} AS weight) FROM edges")
            error = attempt(lambda: copies.append(oracle.reweighted(slower)))
        count = len(copies)
        con.execute("BEGIN; UPDATE edges SET weight = 2 * weight")
        refusal = attempt(lambda: ado_duck.refresh(con))
        con.execute("ROLLBACK")
        copies.clear()
        report(count=count, errors=[error, refusal], after=attempt(lambda: oracle.reweighted(slower)), old=distance())
        """,
    )
    assert 1 <= result["count"] < 8
    for error in result["errors"]:
        assert "the limit is 1,000.0 MiB" in error
        assert "of it in oracles" in error
        assert "ADO_DUCK_MAX_MEMORY" in error
    assert result["after"] is None
    assert result["old"] == distance
    assert result["peak"] <= 1000 * MIB


@on_linux
@pytest.mark.endurance
def test_a_load_is_refused_before_it_exceeds_the_limit(grid):
    path, distance = grid
    code = "report(error=attempt(distance))"
    refused = in_a_process(path, code, ADO_DUCK_MAX_MEMORY="400MiB")
    assert "the limit is 400.0 MiB" in refused["error"]
    assert refused["peak"] <= 400 * MIB
    assert in_a_process(path, "report(distance=distance())")["distance"] == distance


@on_linux
@pytest.mark.endurance
def test_rows_that_a_refresh_has_moved_load_within_the_limit(grid, tmp_path):
    path = shutil.copy(grid[0], tmp_path)
    with duckdb.connect(path) as con:
        con.execute("CREATE TEMP TABLE moved AS FROM ado_oracle.labels WHERE number % 1000 = 7")
        con.execute(
            "DELETE FROM ado_oracle.labels WHERE number % 1000 = 7; INSERT INTO ado_oracle.labels FROM moved"
        )
    result = in_a_process(path, "report(distance=distance())")
    assert result["distance"] == grid[1]
    assert result["peak"] <= 1000 * MIB


@on_linux
def test_the_programs_own_data_counts_against_max_memory_and_not_against_the_default():
    result = in_a_process(
        ":memory:",
        """
        con.execute("CREATE TABLE edges AS FROM grid(40); SET memory_limit = '600MiB'")
        own = np.ones(650 * 2**20, np.uint8)
        by_default = attempt(lambda: ado_duck.build(con, "edges"))
        before = distance()
        error = attempt(lambda: ado_duck.build(con, "edges", max_memory="500MiB", overwrite=True))
        report(by_default=by_default, error=error, stays=distance() == before)
        """,
    )
    assert result["by_default"] is None
    assert "the limit is 500.0 MiB" in result["error"]
    assert "The process held" in result["error"]
    assert result["stays"]


@on_linux
@pytest.mark.endurance
def test_duckdbs_buffers_make_way_and_its_setting_stays(tmp_path):
    path = tmp_path / "large.duckdb"
    with duckdb.connect(path) as con:
        con.execute("CREATE TABLE large AS SELECT hash(range) AS noise FROM range(50_000_000)")
    result = in_a_process(
        path,
        """
        con.execute("CREATE TABLE edges AS FROM grid(260); SET memory_limit = '4GB'")
        con.execute("SELECT sum(noise) FROM large").fetchall()
        state = "SELECT sum(memory_usage_bytes), current_setting('memory_limit') FROM duckdb_memory()"
        before = con.execute(state).fetchone()
        oracle = ado_duck.build(con, "edges", method="cut", compact=False, max_memory="900MiB")
        report(before=before, after=con.execute(state).fetchone())
        """,
    )
    assert result["after"][0] < 300 * MIB < result["before"][0]
    assert result["after"][1] == result["before"][1]
    assert result["peak"] <= 900 * MIB


@pytest.mark.parametrize("limit", ["4GB", "1000MiB", "3.75GiB", "-1"])
def test_giving_back_buffers_leaves_the_setting_as_it_was(limit, tmp_path):
    with duckdb.connect(config={"temp_directory": str(tmp_path)}) as con:
        con.execute(f"SET memory_limit = '{limit}'; SET threads = 1")
        con.execute("CREATE TABLE large AS SELECT hash(range) FROM range(6_000_000)")
        before = one(con, "current_setting('memory_limit')")
        for _ in range(3):
            Buffers(con.cursor(), 1).shed()
            assert one(con, "sum(memory_usage_bytes) FROM duckdb_memory()") <= 32 * MIB
        assert one(con, "current_setting('memory_limit')") == before


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_two_jobs_that_confine_the_buffers_leave_the_users_limit(order):
    with duckdb.connect(config={"memory_limit": "2GiB"}) as con:
        both = [Buffers(con.cursor(), 1) for _ in order]
        for buffers, size in zip(both, (600 * MIB, 300 * MIB), strict=True):
            buffers.confine(size)
            assert buffers.users_limit() == 2048 * MIB
        assert one(con, "current_setting('memory_limit')") == "300.0 MiB"
        for i in order:
            both[i].restore()
        assert one(con, "current_setting('memory_limit')") == "2.0 GiB"


def test_jobs_on_two_databases_each_put_their_own_limit_back():
    cons = [duckdb.connect(config={"memory_limit": limit}) for limit in ("3GiB", "5GiB")]
    both = [Buffers(con.cursor(), 1) for con in cons]
    for buffers in both:
        buffers.confine(0)
    for buffers in both:
        buffers.restore()
    assert [one(con, "current_setting('memory_limit')") for con in cons] == ["3.0 GiB", "5.0 GiB"]


def test_an_earlier_formats_max_memory_is_widened_once():
    info = {"format_version": 3, "options": '{"max_memory": 1073741824}'}
    assert recorded_memory(info) == 3584 * MIB
    assert recorded_memory({"format_version": 4, "options": current_options(info)}) == 3584 * MIB


def test_a_refresh_that_lacks_room_makes_labels_compact_and_they_stay_so(con, monkeypatch):
    graph = streets("integers", 10_000)
    con.from_arrow(graph.table()).create("roads")
    assert not ado_duck.build(con, "roads", directed=False, vertices=graph.vertices()).info["compact"]
    for factor, limit in (2, "5MB"), (4, ""):
        monkeypatch.setenv("ADO_DUCK_MAX_MEMORY", limit)
        con.execute("UPDATE roads SET weight = 2 * weight")
        assert not ado_duck.refresh(con)["rebuilt"]
        oracle = ado_duck.load(con)
        assert oracle.info["compact"]
        assert one(con, "intact FROM ado_verify()")
        np.testing.assert_array_equal(oracle.distance(0, np.arange(graph.n)), factor * graph.truth([0])[0])


def test_the_machines_free_memory_is_a_limit_too(con, monkeypatch):
    monkeypatch.setattr(memory, "machine_ceiling", lambda: memory.resident_bytes() - MIB)
    with pytest.raises(NoRoom, match="what the machine has free"):
        ado_duck.build(con, "edges", max_memory="1TB")


def test_a_refused_allocation_is_explained(con):
    with pytest.raises(NoRoom, match="The system has refused"), jobs.job_for(con):
        np.empty(2**60, np.uint8)


def test_arrays_are_counted_once_however_deep():
    numbers = np.zeros(100)
    assert memory.array_bytes([{"a": (numbers, [numbers])}, pa.table({"b": np.zeros(10)}), None]) == 880
