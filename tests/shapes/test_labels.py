"""Labels as values."""

import duckdb
import numpy as np
import pyarrow as pa
import pytest

import ado_duck
from tests.support.databases import all_pairs, one, rows, shell
from tests.support.graphs import sample


@pytest.mark.sql
@pytest.mark.parametrize(
    "options",
    [
        {"stretch": 3},
        {"method": "cut"},
        {"method": "cut", "directed": True},
        {"compact": True},
        {"compact": True, "directed": True},
        {"method": "thorup_zwick", "k": 3},
        {"method": "baswana_kavitha", "stretch": 5},
        {"method": "thorup_zwick", "sources": pa.table({"id": [1, 5, 9]})},
        {"sources": pa.table({"id": [1, 5, 9]}), "restriction": "nearest"},
    ],
)
def test_two_labels_give_the_oracles_answer_without_the_oracle(tmp_path, options):
    graph, pairs = sample("sparse", "tenths", 30), "range(31) _(a), range(31) __(b) ORDER BY a, b"
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        ado_duck.build(con, graph.table(), vertices=graph.vertices(), **options)
        expected = all_pairs(con, 31).ravel()
        con.execute(
            f"COPY (SELECT range AS id, ado_label(range) AS label FROM range(31)) TO '{tmp_path}/labels.parquet'"
        )
    in_shell = shell(
        tmp_path / "a.duckdb", f"SELECT ado_label_distance(ado_label(a), ado_label(b)) FROM {pairs}"
    )
    np.testing.assert_array_equal([float(text or "nan") for (text,) in in_shell], expected)
    elsewhere = f"""WITH labels AS (FROM '{tmp_path}/labels.parquet')
        SELECT ado_label_distance(a.label, b.label) FROM labels a, labels b ORDER BY a.id, b.id"""
    np.testing.assert_array_equal(np.array(rows(ado_duck.connect(), elsewhere), float).ravel(), expected)


@pytest.mark.sql
def test_labels_of_different_builds_or_of_trees_are_refused(con):
    rows(con, "CALL ado_build('edges'); CALL ado_build('edges', name := 'b')")
    rows(con, "CALL ado_build('edges', name := 'c', method := 'frt')")
    assert one(con, "ado_label_distance(ado_label(1), NULL)") is None
    with pytest.raises(duckdb.Error, match="different builds"):
        one(con, "ado_label_distance(ado_label(1), b_label(2))")
    with pytest.raises(duckdb.Error, match="frt has no labels"):
        one(con, "c_label(1)")
