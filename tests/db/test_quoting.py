"""Users' text stays text: in the names of databases, tables, columns and files, and in ids."""

import pytest

import ado_duck
from ado_duck.core.sql import identifier, literal
from tests.support.command_line import run
from tests.support.databases import one, rows, shell

pytestmark = pytest.mark.sql
AWKWARD = ["it's", 'a"; DROP TABLE canary; --', "x'); DROP TABLE canary; /* ${name} $1 ?", "\\' é\n-- {0} %s"]


def file_name(text):
    return text.replace("/", "").replace("\\", "")


@pytest.mark.parametrize("text", AWKWARD)
def test_names_and_ids(text, tmp_path):
    path, ids = tmp_path / f"{file_name(text)}.duckdb", [text, f"{text}'", f'"{text}']
    table, few = identifier(text + "s", text), identifier(f"{text} few")
    columns = {option: f"{option} {text}" for option in ("source", "target", "weight")}
    given = ", ".join(f"{option} := {literal(column)}" for option, column in columns.items())
    a, b, c = map(literal, ids)
    with ado_duck.connect(path) as con:
        con.execute(f"""
            CREATE TABLE canary AS SELECT 1; CREATE SCHEMA {identifier(text + "s")};
            CREATE TABLE {table} AS
            FROM (VALUES ({a}, {b}, 1), ({b}, {c}, 2)) _({", ".join(map(identifier, columns.values()))});
            CREATE TABLE {few} AS SELECT {a} AS {identifier(text)}""")
        rows(
            con,
            f"CALL ado_build({literal(table)}, {given}, vertices := {literal(few)}, sources := {literal(few)})",
        )
        assert ado_duck.build(con, table, name="second", **columns).path(ids[0], ids[2]) == ids
        assert rows(con, "SELECT DISTINCT input, weight_column FROM ado_oracles()") == [
            (table, columns["weight"])
        ]
        assert rows(con, "SELECT intact, up_to_date FROM ado_verify()") == [(True, True)]
        assert one(con, f"max(distance) FROM ado_sssp({literal(table)}, {a}, {given})") == 3
        assert one(con, f"count(*) FROM ado_spanner({literal(table)}, {given})") == 2
        ends = identifier(text.replace('"', ""))  # DuckDB 1.5's query_table drops a quote in a name
        con.execute(f"CREATE VIEW {ends} AS FROM {few}")
        nearest = (
            f"SELECT target, ado_distance(source, {c}) FROM ado_nearest({literal(ends)}, {literal(ends)})"
        )
        assert rows(con, nearest) == [(text, 3)]
        rows(con, "CALL ado_drop('second'); FROM canary")
    assert shell(path, nearest) == [(text, "3.0")]
    assert run("query", path, "--", ids[0], ids[2]).stdout == "3.0\n"


@pytest.mark.parametrize("text", AWKWARD)
def test_file_names(con, text, tmp_path):
    path = tmp_path / f"{file_name(text)}.csv"
    path.write_text("source,target,weight\n1,2,7\n")
    rows(con, f"CALL ado_build({literal(str(path))})")
    assert rows(con, "SELECT ado_distance(1, 2), up_to_date FROM ado_verify()") == [(7, True)]
    run("build", tmp_path / "a.duckdb", path)
    assert run("query", tmp_path / "a.duckdb", "--pairs", path).stdout.endswith("1,2,7,7.0\n")
