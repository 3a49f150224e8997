"""Real processes that are killed, interrupted or run out of disk leave a whole oracle and the user's tables."""

import contextlib
import os
import random
import resource
import signal
import subprocess
import sys
import time
from subprocess import PIPE

import pytest

import ado_duck
from tests.support.databases import one, rows
from tests.support.graphs import sample

pytestmark = pytest.mark.sql
GRAPH = sample("grid", "integers", 2500)
TRUTH = GRAPH.truth([0])[0].sum()
ROUNDS = int(os.environ.get("ADO_DUCK_KILLS", "6"))

OPENING = """
import sys, ado_duck
con = ado_duck.connect(sys.argv[1])
"""
# Every way through a write: a first build, overwrites in SQL and in Python, checkpoints and a drop.
REBUILDING = """
ado_duck.build(con, "edges", name="other", overwrite=True)
print(flush=True)
while True:
    con.execute("CALL ado_build('doubled', overwrite := true); CALL ado_drop('other'); CHECKPOINT").fetchall()
    ado_duck.build(con, "edges", overwrite=True)
    ado_duck.build(con, "edges", name="other")
"""
REFRESHING = """
ado_duck.build(con, "edges", method="cut", overwrite=True)
ado_duck.refresh(con, edges="doubled")
print(flush=True)
while True:
    con.execute("CALL ado_refresh(edges := 'edges'); CHECKPOINT").fetchall()
    ado_duck.refresh(con, edges="doubled")
"""
INTERRUPTED = """
print(flush=True)
import contextlib, signal
with contextlib.suppress(KeyboardInterrupt):
    with contextlib.suppress(Exception):
        {build}
        print("not", end=" ")
    signal.pthread_sigmask(signal.SIG_BLOCK, [])  # DuckDB may leave the signal pending
print("interrupted")
print(con.execute("SELECT ado_distance(0, 0), vertices FROM ado_oracles()").fetchall())
"""


@pytest.fixture
def database(tmp_path):
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        con.from_arrow(GRAPH.table()).create("edges")
        con.execute("CREATE TABLE doubled AS SELECT source, target, 2 * weight AS weight FROM edges")
        con.from_arrow(sample("sparse", "equal", 60_000).table()).create("expander")
        con.execute("CREATE VIEW endless AS SELECT max(hash(range)) AS u, 0 AS v FROM range(1000000000000)")
        ado_duck.build(con, "edges")
    return tmp_path / "a.duckdb"


@contextlib.contextmanager
def start(*arguments, file_size=resource.RLIM_INFINITY):
    def prepare():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits that it is ignored
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))

    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE, text=True, preexec_fn=prepare) as process:
        try:
            yield process
        finally:
            process.kill()


def scale_of_whole_oracle(database):
    """1 for the oracle of `edges`, and 2 for that of `doubled`."""
    with ado_duck.connect(database) as con:
        assert con.sql("FROM edges").to_arrow_table() == GRAPH.table()
        for (name,) in rows(con, "SELECT name FROM ado_oracles()"):
            assert rows(con, "SELECT intact, up_to_date FROM ado_verify(?)", [name]) == [(True, True)]
        assert one(con, "count(*) FROM ado_oracles()") == one(
            con, "count(*) FROM duckdb_schemas() WHERE schema_name LIKE '%_oracle'"
        )
        total = "sum(ado_distance(0, range)) FROM range(2500)"
        assert one(con, total) == one(con.cursor(), total)
        return one(con, total) / TRUTH


@pytest.mark.endurance
def test_kill_9_at_any_moment(database):
    delays = random.Random(0)
    for writing in [REBUILDING] * ROUNDS + [REFRESHING] * (ROUNDS // 2):
        with start("-c", OPENING + writing, database) as process:
            assert process.stdout.readline() == "\n", process.stderr.read()
            time.sleep(delays.uniform(0, 1.2))
        assert process.returncode == -signal.SIGKILL
        assert scale_of_whole_oracle(database) in (1, 2)


@pytest.mark.parametrize("spare_bytes", [None, 0])
def test_a_full_disk(database, spare_bytes):
    """With no bytes at all the log cannot be written. With none to spare, it can, but not the checkpoint."""
    limit = 0 if spare_bytes is None else database.stat().st_size + spare_bytes
    with start(
        *("-m", "ado_duck", "build", database, "doubled", "--overwrite"),
        file_size=limit,
    ) as process:
        _, messages = process.communicate()
    assert "Traceback" not in messages
    assert process.returncode == 0 or "File too large" in messages
    assert process.returncode == 1 or spare_bytes is not None
    assert scale_of_whole_oracle(database) == (1 if process.returncode else 2)


@pytest.mark.parametrize(
    "build",
    [
        "ado_duck.build(con, 'expander', stretch=1, overwrite=True)",
        """con.execute("CALL ado_build('expander', stretch := 1, overwrite := true)").fetchall()""",
    ],
    ids=["python", "sql"],
)
def test_ctrl_c_ends_a_build_and_leaves_the_connection_usable(database, build):
    """The build would take about a minute. The benchmark measures how soon it ends."""
    with start("-c", OPENING + INTERRUPTED.format(build=build), database) as process:
        assert process.stdout.readline() == "\n", process.stderr.read()
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        printed, messages = process.communicate(timeout=60)
    assert process.returncode == 0, messages
    assert printed == "interrupted\n[(0.0, 2500)]\n"
    assert scale_of_whole_oracle(database) == 1


@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        ("build", ["expander", "--stretch", 1, "--overwrite"]),
        ("build", ["endless", "--overwrite"]),
        ("sql", ["FROM endless"]),
    ],
    ids=["building", "reading", "sql"],
)
def test_ctrl_c_on_the_command_line(database, command, arguments):
    with start("-m", "ado_duck", command, database, *arguments) as process:
        time.sleep(4)
        process.send_signal(signal.SIGINT)
        _, messages = process.communicate(timeout=60)
    assert (process.returncode, messages.split()[-1]) == (1, "Aborted!")
    assert scale_of_whole_oracle(database) == 1
