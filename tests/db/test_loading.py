"""A question reads only the tables that it needs."""

from unittest import mock

import pytest

import ado_duck
from ado_duck.db.storage import reading
from tests.support.databases import rows
from tests.support.towns import town

LATER = {"edges", "shortcuts", "links", "positions", "lines", "segments", "balls"}


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    path = tmp_path_factory.mktemp("loading") / "a.duckdb"
    with ado_duck.connect(path) as con:
        town().store(con)
        rows(con, "CALL ado_build('streets', directed := true, coordinates := 'corners', along := 'toll')")
    return path


@pytest.mark.parametrize(
    ("query", "tables"),
    [
        ("SELECT ado_snap(9.5, 47.1)", "positions lines segments"),
        ("SELECT ado_distance(1, 2)", ""),
        ("SELECT ado_path(1, 2)", "edges shortcuts"),
        ("FROM ado_route(1, 2)", "edges shortcuts links"),
        ("SELECT ado_line(1, 2)", "edges shortcuts links positions lines"),
        ("FROM ado_nearest('homes', [1])", "links positions lines segments"),
    ],
)
def test_each_table_is_read_once_and_only_when_needed(database, query, tables):
    with (
        mock.patch("ado_duck.db.session.in_memory", {}),
        mock.patch.object(reading, "_fetch", wraps=reading._fetch) as fetch,
        ado_duck.connect(database) as con,
    ):

        def read():
            return sorted(call.args[3] for call in fetch.call_args_list if call.args[3] in LATER)

        assert rows(con, query)
        assert read() == sorted(tables.split())
        ado_duck.load(con)
        assert read() == sorted(LATER)
