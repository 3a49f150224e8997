"""Compact labels give what whole ones do, and a refresh of either gives what filling them all would."""

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.core.arrays import inverse
from ado_duck.core.execution.job import Job
from ado_duck.methods import parse_options, pipeline
from ado_duck.methods.cut import customizing, filling
from tests.support.databases import all_pairs, one, rows
from tests.support.graphs import WEIGHTS, Sample, assert_promise, in_memory, samples, seeds, streets

pytestmark = pytest.mark.filterwarnings("ignore::ado_duck.AdoWarning")


@settings(max_examples=400)
@given(graph=samples(), directed=st.booleans(), least_subtree=st.sampled_from([1, 2, 3, 5, 16]))
def test_all_pairs_are_exact(graph, directed, least_subtree):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(customizing, "least_core_subtree", lambda tree: least_subtree)
        built, answers = in_memory(graph, compact=True, directed=directed)
    assert built.shape.is_compact
    assert_promise(answers, graph.truth(directed=directed), 1)


@pytest.mark.parametrize(
    "weight", [2**29 // 70, 2**29 // 50, 2**29 // 30, 2**29 // 9, 2**29 - 1, 2**19 / 50 + 0.5]
)
def test_distances_at_the_limit_of_int32_are_exact_to_the_last_bit(weight):
    graph = Sample(100, np.arange(99), np.arange(1, 100), np.full(99, np.floor(2 * weight) / 2))
    np.testing.assert_array_equal(in_memory(graph, compact=True)[1], graph.truth())


@pytest.mark.parametrize("compact", [False, True])
def test_multiples_of_a_thousand_and_twenty_fourth_get_32_bit_entries(compact):
    graph = streets("binary fractions", 400)
    built, answers = in_memory(graph, method="cut", directed=True, compact=compact)
    assert built.shape.tables()["labels"]["distances"].type.value_type == "int32"
    np.testing.assert_array_equal(answers, graph.truth(directed=True))


@pytest.mark.sql
@pytest.mark.parametrize("weights", ["zeros", "binary fractions", "huge range"])
@pytest.mark.parametrize("directed", [False, True])
def test_every_engine_gives_the_same_answers(con, tmp_path, weights, directed):
    graph = streets(weights, 100)
    options = {"vertices": graph.vertices(), "directed": directed, "compact": True}
    oracle = ado_duck.build(con, graph.table(), **options)
    assert rows(con, "SELECT method, compact FROM ado_oracles()") == [("cut", True)]
    assert one(con, "count(*) FROM ado_oracle.labels WHERE len(exits) > 1") > 5
    answers = all_pairs(con, 100)
    assert_promise(answers, graph.truth(directed=directed), 1)
    np.testing.assert_array_equal(all_pairs(con.cursor(), 100), answers)
    np.testing.assert_array_equal(oracle.matrix(range(100), range(100)), answers)
    by_labels = """WITH labels AS (SELECT range AS id, ado_label(id) AS label FROM range(0, 100, 3))
        SELECT ado_label_distance(a.label, b.label) FROM labels a, labels b ORDER BY a.id, b.id"""
    np.testing.assert_array_equal(np.reshape(rows(con, by_labels), (34, 34)), answers[::3, ::3])
    for query in (
        "SELECT u, v, ado_path(u, v) FROM range(0, 100, 7) _(u), range(100) __(v)",
        "FROM ado_matrix(range(0, 100, 3), range(100), direction := 'in')",
        "FROM ado_nearest(range(100), range(0, 100, 3), k := 3)",
        f"FROM ado_within(range(100), range(100), {np.median(answers[np.isfinite(answers)])}::DOUBLE)",
    ):
        assert sorted(rows(con, query)) == sorted(rows(con.cursor(), query))
    assert rows(con, "SELECT intact FROM ado_verify()") == [(True,)]

    ado_duck.export(con, tmp_path, dialect="duckdb")
    with duckdb.connect() as other:
        other.execute("CREATE TABLE pairs AS FROM range(101) _(source), range(100) __(target)")
        exported = np.array(sorted(rows(other, (tmp_path / "lookup.duckdb.sql").read_text())), float)
    np.testing.assert_array_equal(exported[:, 2].reshape(101, 100), np.r_[answers, np.full((1, 100), np.nan)])
    ado_duck.import_(con, tmp_path, name="again")
    assert rows(con, "FROM again_oracle.labels") == rows(con, "FROM ado_oracle.labels")


def test_large_labels_are_compact_unless_that_is_forbidden(con, monkeypatch):
    roads = streets("integers", 3000).table()

    def built(**options):
        return ado_duck.build(con, roads, directed=True, overwrite=True, **options).info

    whole = built()
    monkeypatch.setattr(customizing, "_LARGE", 100_000)
    assert (whole["compact"], built()["compact"], built(compact=False)["compact"]) == (False, True, False)
    assert built()["entries"] < 0.5 * whole["entries"]
    with pytest.raises(ado_duck.AdoError, match="'pruned' has no use for compact"):
        built(method="pruned", compact=True)


@settings(max_examples=300)
@given(
    graph=samples(),
    directed=st.booleans(),
    compact=st.booleans(),
    kind=st.sampled_from(list(WEIGHTS)),
    seed=seeds,
)
def test_a_refresh_of_some_edges_gives_the_labels_that_filling_all_does(graph, directed, compact, kind, seed):
    random, options = np.random.default_rng(seed), parse_options({"method": "cut", "compact": compact})
    with pytest.MonkeyPatch.context() as patch, Job(2) as job:
        patch.setattr(customizing, "least_core_subtree", lambda tree: 4)
        built = pipeline.run_method(graph.graph(directed), options, job)
        numbers = inverse(built.order).astype(np.int64)
        for weights in "zeros", "integers", kind:
            changed, is_chosen = graph.weights.copy(), random.random(len(graph.weights)) < 0.04
            changed[is_chosen] = np.where(
                random.random() < 0.3, np.inf, WEIGHTS[weights](random, is_chosen.sum())
            )
            before, kept = built.shape, built.shape.tables()["labels"].to_pydict()
            new = graph._replace(weights=changed).graph(directed)
            built = pipeline.update("cut", before, new, numbers, options, job)
            assert before.tables()["labels"].to_pydict() == kept
            before.workings = None
            filled_anew = pipeline.update("cut", before, new, numbers, options, job)
            assert built.shape.tables() == filled_anew.shape.tables()
            np.testing.assert_array_equal(built.shortcuts, filled_anew.shortcuts)


@pytest.mark.parametrize("compact", [False, True])
def test_a_refresh_of_one_edge_fills_few_labels(monkeypatch, compact):
    graph, options = streets("integers", 10_000), parse_options({"method": "cut", "compact": compact})
    sweeps = []
    monkeypatch.setattr(
        customizing, "filled", lambda *given: sweeps.append(given[0]) or filling.filled(*given)
    )
    with Job(1) as job:
        built = pipeline.run_method(graph.graph(), options, job)
        numbers, shares = inverse(built.order).astype(np.int64), []
        for edge in range(0, 2000, 100):
            weights = graph.weights + (np.arange(len(graph.weights)) == edge)
            pipeline.update(
                "cut", built.shape, graph._replace(weights=weights).graph(), numbers, options, job
            )
            shares.append((sweeps[-1].is_stale | sweeps[-1].has_changed).mean())
    assert 0 < np.mean(shares) < 0.2
