"""ado_spanner, and oracles on a spanner."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ado_duck.methods import METHODS, spanners
from tests.support.databases import rows
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples, seeds


@pytest.mark.sql
@pytest.mark.parametrize("method", spanners.CONSTRUCTIONS)
@pytest.mark.quick
def test_ado_spanner_returns_some_of_the_edges(con, method):
    graph = sample("dense", "integers", 60)
    con.register("g", graph.table())
    kept = rows(
        con, f"SELECT source, target, weight FROM ado_spanner('g', stretch := 4, method := '{method}')"
    )
    edges = {(min(u, v), max(u, v), w) for u, v, w in rows(con, "FROM g")}
    assert set(kept) < edges
    assert_promise(Sample(60, *map(np.array, zip(*kept, strict=True))).truth(), graph.truth(), 3)


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=30)
@given(
    graph=samples(60),
    spanner=st.sampled_from([1, 3, 6]),
    how=st.sampled_from(spanners.CONSTRUCTIONS),
    seed=seeds,
)
def test_on_a_spanner_the_promise_is_the_product(method, graph, spanner, how, seed):
    options = {"method": method, "seed": seed} | ({"stretch": 3} if method == "pruned" else {})
    built, answers = in_memory(graph, spanner=spanner, spanner_method=how, **options)
    alone = in_memory(graph, **options)[0].stretch
    assert built.stretch == (alone and pytest.approx(alone * min(spanner, 5), rel=1e-13))
    assert_promise(answers, graph.truth(), built.stretch)
