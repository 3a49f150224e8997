"""What a user keeps in an oracle's schema stays."""

import duckdb
import pyarrow as pa
import pytest

import ado_duck
from tests.support.databases import one, rows, snapshot
from tests.support.old_formats import old_database

pytestmark = pytest.mark.sql


@pytest.mark.parametrize(
    ("kind", "name", "options"),
    [
        ("table", "Labels", {"method": "cut"}),
        ("view", "ordering", {"method": "cut"}),
        ("table", "in_bunches", {"method": "cut", "directed": True}),
        ("view", "cover", {"method": "thorup_zwick"}),
        ("table", "sources", {"sources": pa.table({"id": [1]})}),
        ("table", "links", {"along": "weight"}),
    ],
)
def test_an_overwrite_that_needs_a_users_name_says_so(con, kind, name, options):
    ado_duck.build(con, "edges", method="pruned")
    con.execute(f"BEGIN; CREATE {kind} ado_oracle.{name} AS SELECT 7 AS own")
    with pytest.raises(ado_duck.AdoError, match=f"needs the name of your {kind} ado_oracle.{name}. Rename"):
        ado_duck.build(con, "edges", overwrite=True, **options)
    con.execute("COMMIT")
    assert one(con, f"own + ado_distance(1, 3) FROM ado_oracle.{name}") == 10.5


def test_so_does_an_upgrade(tmp_path):
    with ado_duck.connect(old_database(1, tmp_path)) as con:
        con.execute("CREATE TABLE exact_oracle.shortcuts AS SELECT 7")
        before = snapshot(con)
        with pytest.raises(duckdb.Error, match=r"needs the name of your table exact_oracle\.shortcuts"):
            rows(con, "CALL ado_upgrade('exact')")
        assert snapshot(con) == before
