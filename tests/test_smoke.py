"""Every method and every stored format, once through all the layers. The other files go deeper."""

import numpy as np
import pytest

import ado_duck
from ado_duck.methods import METHODS
from tests.support.answers import as_rows, assert_paths, by_pairs
from tests.support.checkout import TESTS
from tests.support.databases import all_pairs, rows
from tests.support.graphs import assert_promise, sample
from tests.support.old_formats import differences, old_database

pytestmark = [pytest.mark.quick, pytest.mark.sql]
VERSIONS = sorted(int(path.name.partition(".")[0]) for path in TESTS.glob("formats/*.duckdb.xz"))


@pytest.mark.parametrize("method", METHODS)
def test_a_method_keeps_its_promise_compiled_stored_and_exported(method, tmp_path):
    graph = sample("sparse", "integers", 24)
    with ado_duck.connect() as con:
        oracle = ado_duck.build(con, graph.table(), vertices=graph.vertices(), method=method, directed=False)
        answers = all_pairs(con, graph.n)
        assert_promise(answers, graph.truth(), oracle.stretch)
        assert np.array_equal(all_pairs(con.cursor(), graph.n), answers)

        sources, targets = [0, 1, 2], list(range(3, graph.n))
        nearest = by_pairs(oracle, sources, targets, k=2)
        assert as_rows(oracle.nearest(sources, targets, k=2)) == nearest
        for asking in con, con.cursor():
            query = f"FROM ado_nearest({sources}, {targets}, k := 2) ORDER BY source, rank"
            assert rows(asking, query) == nearest

        if rows(con, "SELECT paths FROM ado_oracle.info") != [(None,)]:
            pairs = [(0, v) for v in range(graph.n)]
            for asking in con, con.cursor():
                paths = rows(asking, f"SELECT ado_path(0, v) FROM range({graph.n}) _(v) ORDER BY v")
                assert_paths(graph, False, pairs, [path for (path,) in paths], answers[0])

        ado_duck.export(con, tmp_path / "export")
        ado_duck.import_(con, tmp_path / "export", name="copy")
        assert np.array_equal(all_pairs(con, graph.n, "copy"), answers)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_stored_format_answers_as_recorded(version, tmp_path):
    with ado_duck.connect(old_database(version, tmp_path), read_only=True) as con:
        assert rows(con, differences(con)) == [(0,)]
