"""Damaged tables and calls made by hand give errors. `make test-sanitized` also finds any read out of bounds."""

import contextlib
import os
import random
import shutil

import duckdb
import pytest

from tests.support.databases import one, rows

pytestmark = pytest.mark.sql
ROUNDS = int(os.environ.get("ADO_DUCK_DAMAGES", 30))
NAMES = [
    "cut_apart",
    "cut_streets",
    "cut_arcs",
    "compact_tenths",
    "compact_fine",
    "hub_streets",
    "hub_loose",
    "hub_long",
    "search_arcs",
    "search_tenths",
]
COLUMNS = """SELECT table_name, column_name, data_type FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
    WHERE schema_name = ? AND table_name IN ('vertices', 'labels', 'bunches', 'in_bunches', 'arcs', 'landmarks')
        AND column_name NOT IN ('runs', 'signature') ORDER BY ALL"""


def damage(con, name, draw):
    """A statement that changes what lookups read, or tries to."""
    table, column, kind = draw.choice(rows(con, COLUMNS, [f"{name}_oracle"]))
    table, row = f"{name}_oracle.{table}", f"number = {draw.randrange(9)}"
    value = draw.choice(["NULL", "-1", "0", "3", "91", "1073741823", "2147483647", "-2147483648"])
    if kind == "DOUBLE[]":
        value = draw.choice([value, "'NaN'::DOUBLE", "'-Infinity'::DOUBLE"])
    values = [f"TRY_CAST({value} AS {kind})", f"(SELECT max({column}) FROM {table})"]
    if kind.endswith("[]"):
        values += ["[]", f"{column}[2:]", f"list_reverse({column})", f"{column} || [{value}]"]
        values += [f"[{value}] || {column}[2:]", f"{column}[:-2] || [{value}]", "range(3000)"]
    types = ["INTEGER[]", "DOUBLE[]", "BIGINT[]", "VARCHAR", "BIGINT", "INTEGER[][]"]
    other = draw.choice([other for other in types if other != kind])
    return draw.choice(
        [
            *(f"UPDATE {table} SET {column} = {new} WHERE {row}" for new in values),
            f"DELETE FROM {table} WHERE {row}",
            f"INSERT INTO {table} FROM {table} WHERE {row}",
            f"ALTER TABLE {table} ALTER {column} TYPE {other} USING TRY_CAST({column} AS {other})",
            f"UPDATE {name}_oracle.info SET {draw.choice(['vertices', 'entries'])} = TRY_CAST({value} AS BIGINT)",
        ]
    )


def unchecked_lookup(con, name):
    """As in format 1, which has none, so that only the checks of ranges are left."""
    build_id = one(con, f"build_id FROM {name}_oracle.info")
    key = (
        "VARCHAR"
        if one(con, f"id_type FROM {name}_oracle.info") in ("VARCHAR", "UUID", "HUGEINT")
        else "BIGINT"
    )
    return f"_ado_ext_lookup('{build_id}', false, u::{key}, v::{key})"


@pytest.mark.parametrize("has_checksums", [True, False])
def test_damaged_tables(answered, tmp_path, client, has_checksums):
    con, draw, refused = client(shutil.copy(answered, tmp_path)), random.Random(has_checksums), 0
    for _ in range(ROUNDS):
        name = draw.choice(NAMES)
        lookup = f"{name}_distance(u, v)" if has_checksums else unchecked_lookup(con, name)
        statement = damage(con, name, draw)
        con.execute(f"BEGIN; {statement}")
        answers = f"(SELECT {lookup} AS d, stored FROM {name}_pairs)"
        try:
            [(wrong, least)] = rows(con, f"SELECT count_if(d IS DISTINCT FROM stored), min(d) FROM {answers}")
        except (duckdb.InvalidInputException, duckdb.BinderException, duckdb.ConversionException):
            refused += 1
        else:
            assert wrong == 0 if has_checksums else least >= 0, statement
        # Without checksums a copy may hold damage that was rolled back, and with them the next round would read none.
        rows(con, "ROLLBACK; SELECT _ado_ext_keep(''); FROM _ado_ext_oracles()")
    assert refused > ROUNDS / 2
    for name in NAMES:
        assert one(con, f"count_if({name}_distance(u, v) IS DISTINCT FROM stored) FROM {name}_pairs") == 0


def test_the_error_says_what_to_do(answered, tmp_path, client):
    con = client(shutil.copy(answered, tmp_path))
    con.execute("UPDATE cut_grid_oracle.labels SET distances = [1] WHERE number = 0")
    with pytest.raises(duckdb.Error, match=r"'cut_grid' are damaged: .*checksum\. Build it again"):
        rows(con, "SELECT cut_grid_distance(u, v) FROM cut_grid_pairs")


def test_arguments_made_by_hand(answered, client):
    con, draw = client(answered, read_only=True), random.Random(0)
    builds = [one(con, f"build_id FROM {name}_oracle.info") for name in NAMES]
    one(
        con,
        "max(cut_streets_distance(u, v)) + max(cut_apart_distance('a', u::VARCHAR)) FROM cut_streets_pairs",
    )
    numbers = ["_ado_held"] * 6 + ["0", "1", "2", "3", "i", "-1", "NULL", "2147483647", "9223372036854775807"]
    texts = [
        *(f"'{build}'" for build in builds),
        "''",
        "NULL",
        "repeat('f', 999)",
        "i::VARCHAR",
        "'_ado_x.runs'",
    ]
    anything = [
        *numbers,
        *texts,
        "[1, NULL]",
        "[i::INTEGER]",
        "[0.5::DOUBLE]",
        "[[1]]",
        "{'a': 1}",
        "[]",
        "1.5",
    ]
    calls = {
        "distance": [numbers, anything, anything],
        "feed": [
            numbers,
            numbers[5:],
            numbers[5:-2],
            ["i::INTEGER", "0", "-1", "NULL", "2147483647"],
            anything,
        ],
        "finish": [numbers] * 4,
        "loading": [texts, ["true", "NULL"], texts],
        "state": [texts, texts],
        "learn": [texts[6:], texts, texts, texts, ["true"]],
    }
    refused = 0
    for _ in range(400):
        function, choices = draw.choice(list(calls.items()))
        choices = choices + [numbers] * draw.choice([0, 3, 30]) * (function == "finish")
        call = f"_ado_ext_{function}({', '.join(map(draw.choice, choices))})"
        refused += 1
        with contextlib.suppress(duckdb.InvalidInputException):
            rows(con, f"SELECT count({call}) FROM range(2100) _(i), _ado_ext_hold({draw.choice(texts[:8])})")
            refused -= 1
    assert 100 < refused < 400
    for name in NAMES:
        assert one(con, f"count_if({name}_distance(u, v) IS DISTINCT FROM stored) FROM {name}_pairs") == 0
