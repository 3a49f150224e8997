"""Building, refreshing and dropping from inside `ado-duck shell`."""

import os
import signal
import subprocess
import sys

import duckdb
import pytest
from click.testing import CliRunner

import ado_duck
from ado_duck.cli import main
from tests.support.databases import one, rows, snapshot

pytestmark = [pytest.mark.sql, pytest.mark.skipif(sys.platform != "linux", reason="it reads /dev/fd")]


def call(text):
    return f"SET VARIABLE ado = {text};\n.read /dev/fd/9\n"


def started(path, *arguments, **settings):
    command = [
        sys.executable,
        "-m",
        "ado_duck",
        "shell",
        path,
        "--",
        "-init",
        os.devnull,
        "-csv",
        "-noheader",
    ]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*command, *arguments], text=True, **pipes, **settings)


@pytest.fixture
def path(tmp_path):
    """It has the oracles `ado` and `other`, and a user's table in the schema of the first."""
    with ado_duck.connect(tmp_path / "it's mine.duckdb") as con:
        con.execute("CREATE TABLE edges AS SELECT i AS u, i + 1 AS v, 2 AS w FROM range(50) _(i)")
        rows(con, "CALL ado_build('edges', method := 'cut'); CALL ado_build('edges', name := 'other')")
        con.execute(
            "CREATE TABLE ado_oracle.notes (note VARCHAR PRIMARY KEY); CREATE MACRO my_distance() AS 1"
        )
    return tmp_path / "it's mine.duckdb"


def test_refresh_build_and_drop(path):
    ask = "SELECT '=' || {}_distance({}, u) FROM edges WHERE u = 9;\n"
    script = [
        "UPDATE edges SET w = 5 WHERE u = 3;\n",
        call("ado_refresh()"),
        ask.format("ado", 0),
        "CREATE TEMP VIEW arcs AS SELECT u::HUGEINT AS u, v, w / 8 AS w FROM edges;\n",
        call("ado_build('arcs', name := 'other', directed := true, overwrite := true)"),
        ask.format("other", 0),
        ask.format("other", 10),
        "SELECT '=' || name FROM ado_extension() WHERE bytes > 0;\n",
        call("ado_verify"),  # a mistake must not repeat the call before it
    ]
    out, errors = started(path).communicate("".join(script))
    assert [line[1:] for line in out.split() if line[0] == "="] == ["21.0", "2.625", "inf", "ado", "other"], (
        errors
    )
    assert "ado,0,0,1,false," in out
    assert "There is nothing to run" in errors
    with ado_duck.connect(path) as con:
        assert rows(con, "SELECT intact, up_to_date FROM ado_verify()") == [(True, True)]
        assert one(con, "intact FROM ado_verify('other')")
        assert one(con, "qualified_input FROM other_oracle.info") == '"temp"."main"."arcs"'
        assert one(con, "count(*) FROM duckdb_constraints() WHERE constraint_type = 'PRIMARY KEY'") == 1

    out, errors = started(path).communicate(call("ado_drop('ado')") + "SELECT name FROM ado_oracles();")
    assert out.split() == ["ado", "other"], errors
    with ado_duck.connect(path) as con:
        assert rows(con, "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'ado_oracle'") == [
            ("notes",)
        ]


def test_a_call_follows_the_shells_settings(tmp_path):
    for folder in "open", "shut":
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "e.csv").write_text("u,v,w\n1,2,7\n")
    script = f"""
        CREATE SCHEMA roads.roads;
        SET preserve_identifier_case = {"'uppercase'" if duckdb.__version__ >= "2" else "false"};
        SET file_search_path = '{tmp_path}/open';
        SET allowed_directories = ['{tmp_path}/open'];
        SET enable_external_access = false;\n"""
    script += call("ado_build('e.csv')") + call(f"ado_refresh(edges := '{tmp_path}/shut/e.csv')")
    script += "SELECT ado_distance(1, 2);\n" + call("ado_drop('ado')")
    process = started(tmp_path / "roads.duckdb", env=os.environ | {"TMPDIR": str(tmp_path / "open")})
    out, errors = process.communicate(script)
    assert out.splitlines()[1:] == ["7.0", "ado"], errors
    assert "may not use" in errors


def test_a_failure_changes_nothing(path):
    with ado_duck.connect(path) as con:
        con.execute("""
            CREATE OR REPLACE TABLE other_oracle.vertices (number INTEGER PRIMARY KEY, vertex BIGINT);
            CREATE TABLE other_oracle.uses (number INTEGER REFERENCES other_oracle.vertices (number));
            CREATE VIEW broken AS SELECT u, v, error('no weights') AS w FROM edges""")
        before = snapshot(con.cursor())
    failures = {
        call("ado_build('edges', name := 'my')"): "would clash with the function my_distance",
        call("ado_build('broken', overwrite := true)"): "no weights",
        call("ado_drop('other')"): "main key table",  # in the shell, with its macros already dropped
        f"BEGIN;\n{call('ado_refresh()')}COMMIT;\n": "A transaction is open",
        "CALL ado_build('edges');\n": "takes two lines",
    }
    between = "ROLLBACK;\n" * (duckdb.__version__ == "1.5.5")  # see docs/guides/extension.md
    out, errors = started(path).communicate(between.join(failures) + "SELECT ado_distance(0, 9);")
    assert out.split() == ["18.0"]
    assert [message for message in failures.values() if message not in errors] == []
    with ado_duck.connect(path) as con:
        assert snapshot(con.cursor()) == before


# A step's process stops at a pipe, and opening the other end waits for that.
PAUSING = """
import atexit, sys, threading, time
def wait():
    open({pipe!r}).read()
def work_on():
    while "ado_duck" not in sys.modules:
        time.sleep(0.001)
    wait()
if {step!r} in sys.orig_argv:
    {pause}
"""


@pytest.mark.parametrize(
    ("step", "pause", "send"),
    [
        pytest.param("call", "threading.Thread(target=work_on).start()", os.killpg, id="a busy thread"),
        pytest.param("prepare", "atexit.register(wait)", os.killpg, id="a step that is done"),
        pytest.param("prepare", "wait()", os.kill, id="unnoticed by the shell"),
    ],
)
def test_ctrl_c_leaves_the_old_oracle(path, tmp_path, step, pause, send):
    pipe, scratch = tmp_path / "wait", tmp_path / """it's "my"  $scratch"""
    os.mkfifo(pipe)
    scratch.mkdir()
    (tmp_path / "sitecustomize.py").write_text(PAUSING.format(pipe=str(pipe), step=step, pause=pause))
    search = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    env = os.environ | {"PYTHONPATH": search, "TMPDIR": str(scratch)}
    process = started(path, env=env, start_new_session=True)
    process.stdin.write(call("ado_build('edges', weighted := false, overwrite := true)"))
    process.stdin.flush()
    with open(pipe, "w") as holding:
        send(process.pid, signal.SIGINT)
        if send is os.kill:
            holding.close()
        out, errors = process.communicate("SELECT ado_distance(0, 9);", timeout=60)
    assert out.split() == ["18.0"], errors
    assert "nothing has changed" in errors
    assert "Traceback" not in errors
    assert not list(scratch.iterdir())


@pytest.mark.parametrize(("version", "is_old"), [("v1.4.10", True), ("v1.5.4", True), ("v1.5.10", False)])
def test_an_old_shell_is_refused(tmp_path, version, is_old):
    program = tmp_path / "duckdb"
    program.write_text(f"#!/bin/sh\necho '{version} (Name) 0123456789'\n")
    program.chmod(0o700)
    result = CliRunner().invoke(main, ["shell", str(tmp_path / "new.duckdb"), "--duckdb", str(program)])
    assert result.exit_code == is_old
    assert (f"{version}, which is too old: ado_duck needs 1.5.5 or later" in result.stderr) == is_old
    assert (tmp_path / "new.duckdb").exists() != is_old
