"""Oracles of earlier formats get the current macros without a rebuild."""

import duckdb
import pytest

import ado_duck
from ado_duck.oracles.info import FORMAT_VERSION
from tests.support.command_line import run
from tests.support.databases import one, rows, snapshot
from tests.support.old_formats import differences, old_database

pytestmark = pytest.mark.sql
NEAREST = "WITH a AS (SELECT 3), b AS (SELECT unnest([3, 47])) SELECT target FROM exact_nearest('a', 'b')"


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.quick
def test_an_upgrade_keeps_the_answers_and_mends_the_macros(version, tmp_path):
    path = old_database(version, tmp_path)
    with ado_duck.connect(path, config={"default_order": "DESC"}) as con:
        con.execute("CREATE TABLE saved AS SELECT exact_label(3) AS label")
        before = ado_duck.load(con, "exact")
        assert version == 1 or rows(con, NEAREST) == [(3,)]
        names = sorted(con.table("answers").columns[2:])
        assert rows(con, "CALL ado_upgrade()") == [(name, version, FORMAT_VERSION) for name in names]
        assert ado_duck.load(con, "exact").info == before.info | {"format_version": FORMAT_VERSION}
        assert rows(con, "SELECT intact, up_to_date FROM ado_verify('few')") == [(True, True)]
    with duckdb.connect(path, config={"default_order": "DESC"}) as con:
        assert rows(con, differences(con)) == [(0,)]
        assert rows(con, NEAREST) == [(3,)]
        assert one(con, "exact_path(3, 47)[-1]") == 47
        assert one(con, "ado_label_distance(label, exact_label(47)) FROM saved") == before.distance(3, 47)


def test_all_are_upgraded_or_none(tmp_path):
    path = old_database(2, tmp_path)
    with ado_duck.connect(path) as con:
        con.execute("DELETE FROM few_oracle.bunches WHERE number = 0")
        before = snapshot(con)
        with pytest.raises(ado_duck.AdoError, match="'few' are damaged"):
            ado_duck.upgrade(con)
        assert snapshot(con) == before
    assert f"oracle exact from format 2 to {FORMAT_VERSION}" in run("upgrade", path, "Exact").stderr
    assert "no oracle 'none'" in run("upgrade", path, "--name", "none", code=1).stderr
