"""The CSV of `sql` and `query --pairs` holds every value whole."""

import csv
import io
import subprocess
import sys

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.support.command_line import run

pytestmark = pytest.mark.sql

VALUES = {
    "'a' || chr(13) || 'b'": "a\rb",
    "'\"A\",a' || chr(10)": '"A",a\n',
    "'infinity'::DOUBLE": "Infinity",
    "'-infinity'::FLOAT": "-Infinity",
    "'inf'": "inf",
    "1e16::DOUBLE": "1e+16",
    "1.50": "1.50",
    "-0.5::DECIMAL(2, 2)": "-0.50",
    "true": "True",
    "NULL::BOOLEAN": "",
    "TIMESTAMP_NS '2020-01-02 03:04:05.123456001'": "2020-01-02 03:04:05.123456001",
    "TIMESTAMP '2020-01-02 03:04:05.5'": "2020-01-02 03:04:05.500000",
    "TIMESTAMP '2020-01-02'": "2020-01-02 00:00:00",
    "INTERVAL '14 months 2 days 3.5 seconds'": "1 year 2 months 2 days 00:00:03.5",
    "NULL::INTERVAL": "",
    "'\\xFFa'::BLOB": "\\xFFa",
    "[1, 2]": "[1, 2]",
    "['a', 'it''s']": "['a', 'it\\'s']",
    "[]::VARCHAR[]": "[]",
    "NULL::VARCHAR[]": "",
}
COLUMNS = ", ".join(f"{value} AS c{i}" for i, value in enumerate(VALUES))


def parsed(result):
    return list(csv.reader(io.StringIO(result.stdout_bytes.decode(), newline="")))


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    path = tmp_path_factory.mktemp("csv") / "a.duckdb"
    run("sql", path, "CREATE TABLE e AS FROM (VALUES (1, 2), (8, 9)) _(u, v); CALL ado_build('e')")
    return path


@pytest.mark.quick
def test_values_of_a_query(database):
    setup = "SET default_collation = 'nocase'; SET TimeZone = 'UTC'; SET enable_external_access = false"
    result = run("sql", database, f"{setup}; SELECT {COLUMNS}, TIMESTAMPTZ '2020-01-02 03:04:05.25'")
    assert parsed(result)[1] == [*VALUES.values(), "2020-01-02 03:04:05.250000+00:00"]
    assert result.stderr == ""
    assert run("sql", database, "SELECT '' a, NULL a; SELECT NULL b").stdout == 'a,a\n"",\nb\n""\n'
    assert run("sql", database, "FROM e LIMIT 0").stdout == "u,v\n"


def test_values_of_a_parquet_file_of_pairs(database, tmp_path):
    path = tmp_path / "pairs.parquet"
    duckdb.connect().execute(f"COPY (SELECT 1 AS source, 9 AS target, {COLUMNS}) TO '{path}'")
    assert parsed(run("query", database, "--pairs", path))[1] == ["1", "9", *VALUES.values(), "Infinity"]
    fine = {"at": pa.array([1], pa.timestamp("ns", "UTC")), "took": pa.array([1001], pa.duration("ns"))}
    pq.write_table(pa.table({"source": [1], "target": [2], **fine}), path)
    assert parsed(run("query", database, "--pairs", path))[1][2:4] == [
        "1970-01-01 00:00:00.000000001Z",
        "1001 ns",
    ]


def test_formulas_draw_a_warning_or_are_escaped(database, tmp_path):
    path = tmp_path / "pairs.csv"
    path.write_text('source,target,@a\n1,2,=1+1\n1,2,-5\n1,2,"-a,b"\n1,2,a=b\n')
    for command in ("query", database, "--pairs", path), ("sql", database, f"FROM '{path}'"):
        plain, escaped = run(*command), run(*command, "--escape-formulas")
        assert [row[2] for row in parsed(plain)] == ["@a", "=1+1", "-5", "-a,b", "a=b"]
        assert plain.stderr.count("--escape-formulas") == 1
        assert [row[2] for row in parsed(escaped)] == ["'@a", "'=1+1", "-5", "'-a,b", "a=b"]
        assert escaped.stderr == ""


def test_rows_keep_their_order(database):
    query = "SET preserve_insertion_order = false; FROM range(130000) ORDER BY range DESC"
    assert run("sql", database, query).stdout.split()[1:] == list(map(str, range(129999, -1, -1)))


def test_a_late_failure_is_a_message(database):
    query = "SELECT CASE WHEN range = 150000 THEN error('too far') END FROM range(200000)"
    assert "too far" in run("sql", database, query, code=1).stderr


def test_a_statement_that_writes_runs_once(database):
    script = "CREATE TEMP TABLE t (a INT); INSERT INTO t VALUES (1) RETURNING a; SELECT count(*) n FROM t"
    assert run("sql", database, script).stdout == "a\n1\nn\n1\n"


def test_an_endless_result_streams_into_a_pipe():
    command = [sys.executable, "-m", "ado_duck", "sql", ":memory:", "FROM range(1000000000000)"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        lines = [process.stdout.readline().strip() for _ in range(3)]
        process.kill()
    assert lines == [b"range", b"0", b"1"]


def test_help_has_the_everyday_options_first():
    text = run("build", "--help").stdout
    everyday = ["stretch", "overwrite", "method cut", "method search", "directed", "profile"]
    places = [text.index(f"\n  --{option} ") for option in everyday]
    places += [text.index(part) for part in ("The papers' methods:", "--method thorup_zwick ", "--trees ")]
    assert places == sorted(places)
