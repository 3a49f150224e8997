"""The commands, as a user types them."""

import gzip
import os
import subprocess
import sys

import duckdb
import pytest

from ado_duck.cli import main
from tests.support.command_line import run

pytestmark = pytest.mark.sql


@pytest.fixture
def database(tmp_path):
    (tmp_path / "edges.csv").write_text("from,to,km\n-1,2,1.5\n2,3,2\n8,9,4\n")
    run("build", tmp_path / "roads.duckdb", tmp_path / "edges.csv", "--stretch", 1)
    return tmp_path / "roads.duckdb"


@pytest.mark.quick
def test_one_distance(database):
    assert [run("query", database, -1, v).stdout for v in (3, 9, 404)] == ["3.5\n", "Infinity\n", "NULL\n"]
    assert "no vertex '404'" in run("query", database, 404, 3).stderr
    assert "no vertex" in run("query", database, "'); DROP TABLE x; --", 3).stderr


def test_pairs_keep_their_rows_and_order(database, tmp_path):
    (tmp_path / "pairs.csv").write_text("trip,origin,destination\na,3,-1\nb,2,9\nc,2,404\na,3,-1\n")
    assert run("query", database, "--pairs", tmp_path / "pairs.csv").stdout.splitlines() == [
        "trip,origin,destination,distance", "a,3,-1,3.5", "b,2,9,Infinity", "c,2,404,", "a,3,-1,3.5",
    ]  # fmt: skip


@pytest.mark.quick
def test_building_from_a_table_parquet_and_dimacs(database, tmp_path):
    run("sql", database, f"CREATE TABLE t AS FROM ado_oracle.edges; COPY t TO '{tmp_path}/t.parquet'")
    (tmp_path / "t.gr.gz").write_bytes(gzip.compress(b"p sp 4 2\na 1 2 7\na 2 3 5\n"))
    run("build", database, "t", "--name", "hops", "--unweighted", "--method", "thorup_zwick", "--k", 1)
    run("build", database, tmp_path / "t.parquet", "--name", "pq", "--threads", 1)
    run("build", database, tmp_path / "t.gr.gz", "--name", "gr")
    answers = "SELECT hops_distance(-1, 3) a, pq_distance(-1, 3) b, gr_distance(1, 3) c, gr_distance(1, 4) d"
    assert (
        run("sql", database, "-", "--read-only", stdin=answers).stdout == "a,b,c,d\n2.0,3.5,12.0,Infinity\n"
    )


def test_sql_prints_results_and_not_receipts(tmp_path):
    script = "CREATE TABLE e AS SELECT 'a;' u, 'b' v; CALL ado_build('e'); SELECT ado_distance('a;', 'b') AS \"Count\""
    header, built, *answer = run("sql", tmp_path / "new.duckdb", script).stdout.splitlines()
    assert header.startswith("name,method,")
    assert built.startswith("ado,pruned,")
    assert answer == ["Count", "1.0"]


def test_info_and_drop(database):
    lines = [line.split() for line in run("info", database).stdout.splitlines()]
    assert ["vertices", "5"] in lines
    assert ["weight_column", "km"] in lines
    run("drop", database)
    assert run("info", database).stdout == ""
    assert "no oracle 'ado'" in run("query", database, 1, 2, code=1).stderr


def test_errors_are_messages_and_leave_no_file(database, tmp_path):
    assert "already exists" in run("build", database, tmp_path / "edges.csv", code=1).stderr
    assert "two vertices" in run("query", database, 1, code=2).stderr
    assert "syntax error" in run("sql", database, "SELEC 1", code=1).stderr
    new = tmp_path / "new.duckdb"
    assert "missing.csv" in run("build", new, tmp_path / "missing.csv", code=1).stderr
    for command in "query", "info", "drop":
        assert "does not exist" in run(command, new, code=2).stderr
    assert not new.exists()
    assert duckdb.connect(database).execute("SELECT ado_distance(2, 3)").fetchall() == [(2,)]


def test_a_closed_pipe_does_not_undo_a_build(database, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "ado_duck", "build", tmp_path / "new.duckdb", tmp_path / "edges.csv"]
    subprocess.run(command, stdout=writer, check=False)
    os.close(writer)
    assert run("query", tmp_path / "new.duckdb", 2, 3).stdout == "2.0\n"


def test_help_describes_every_option():
    for name, command in main.commands.items():
        assert command.help.splitlines()[0] in run(name, "--help").stdout
        assert all(option.help for option in command.params if option.param_type_name == "option")


def test_importing_and_one_query_do_not_load_numba(database):
    program = (
        "import sys, ado_duck, ado_duck.cli; ado_duck.connect(); "
        "ado_duck.cli.main(sys.argv[1:], standalone_mode=False); assert 'numba' not in sys.modules"
    )
    assert subprocess.check_output([sys.executable, "-c", program, "query", database, "2", "3"]) == b"2.0\n"


_SLOW_BUILD = """
import ado_duck, ado_duck.core.execution.job
ado_duck.core.execution.job._QUIET_SECONDS = 0
con = ado_duck.connect()
con.execute("CREATE TABLE e AS SELECT range AS u, range + 1 AS v FROM range(500); CALL ado_build('e')").fetchall()
"""


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
def test_progress_shows_on_a_terminal_only():
    import termios

    assert (
        b"%"
        not in subprocess.run([sys.executable, "-c", _SLOW_BUILD], capture_output=True, check=True).stderr
    )
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    subprocess.run([sys.executable, "-c", _SLOW_BUILD], stderr=terminal, check=True)
    assert b"ordering vertices" in os.read(screen, 1 << 16)
