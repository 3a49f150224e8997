"""construction := 'parallel' keeps the promises, and finds what the sequential searches do."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.core.algorithms.sweeps import surveyed
from ado_duck.core.execution.job import Job
from ado_duck.methods.hopset.rounds import Rounds, extra_edges
from ado_duck.methods.ramsey.certifying import certified
from ado_duck.methods.ramsey.parallel import HopSets, ParallelTrees
from ado_duck.methods.ramsey.partition_trees import PartitionTrees
from tests.support.answers import assert_cover_leads_along
from tests.support.databases import all_pairs, one, rows
from tests.support.graphs import assert_promise, in_memory, sample, samples, seeds

PARALLEL = {"construction": "parallel"}


def entries(shape):
    offsets, hubs, distances = shape.bunches
    owners = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
    return sorted(zip(owners.tolist(), hubs.tolist(), distances.tolist(), strict=True))


@settings(max_examples=100)
@given(samples(90), st.integers(1, 4), seeds, st.sampled_from([None, "hierarchy", "nearest"]))
def test_thorup_zwick_has_the_sequential_bunches_to_the_last_bit(graph, k, seed, restriction):
    options = {"method": "thorup_zwick", "k": k, "seed": seed}
    asked = np.arange(0, graph.n, 3 if restriction else 1)
    options |= {"sources": asked, "restriction": restriction} if restriction else {}
    built, answers = in_memory(graph, 2, **options, **PARALLEL)
    assert_promise(answers[asked], graph.truth(asked), built.stretch)
    sequential, _ = in_memory(graph, **options)
    assert built.stretch == sequential.stretch
    ours, theirs = (getattr(one.shape, "inner", one.shape) for one in (built, sequential))
    assert entries(ours) == entries(theirs)
    assert np.array_equal(ours.pivots.distances, theirs.pivots.distances)


@settings(max_examples=30)
@given(samples(70), st.integers(1, 4), seeds, st.sampled_from([None, None, "compact", "nearest"]))
def test_ramsey_keeps_its_promise(graph, k, seed, restriction):
    asked = np.arange(0, graph.n, 3 if restriction else 1)
    options = {"sources": asked, "restriction": restriction} if restriction else {}
    built, answers = in_memory(graph, method="ramsey", k=k, seed=seed, **options, **PARALLEL)
    assert built.stretch == (258 * k + 1 if restriction == "nearest" else 129 * k)
    assert_promise(answers[asked], graph.truth(asked), built.stretch)


@pytest.mark.parametrize(
    ("shape", "weights"), [("cycle", "zeros"), ("grid", "integers"), ("tree", "huge range")]
)
def test_a_tree_and_its_padded_and_certified_vertices_are_the_sequential_ones(shape, weights):
    arcs, layout = surveyed(sample(shape, weights, 600).graph().adjacency())
    everyone = np.ones(600, np.bool_)
    with Job() as job:
        both = ParallelTrees(arcs, layout.diameter, HopSets(job)), PartitionTrees(arcs, layout.diameter)
        rounds = Rounds(arcs, extra_edges(arcs, job))
    for seed in range(3):
        (ours, padded), (theirs, expected) = (
            trees.sample(everyone, everyone, np.random.default_rng(seed), 1 / 64) for trees in both
        )
        assert np.array_equal(padded, expected)
        assert np.array_equal(*(certified(arcs, ours, everyone, 20, way) for way in (rounds, None)))
        for column, other in zip(ours, theirs, strict=True):
            np.testing.assert_allclose(column, other, rtol=1e-12)


@pytest.mark.parametrize("method", ["thorup_zwick", "ramsey"])
def test_threads_change_nothing(method):
    graph = sample("grid", "ties", 300)
    assert np.array_equal(*(in_memory(graph, t, method=method, k=3, **PARALLEL)[1] for t in (1, 3)))


def test_a_search_round_a_ring_takes_few_rounds():
    graph = sample("cycle", "integers", 3000)
    arcs = graph.graph().adjacency()
    with Job() as job:
        rounds = Rounds(arcs, extra_edges(arcs, job))
    assert np.array_equal(rounds.nearest_centres(np.array([7]))[1], graph.truth(7))
    assert rounds.most_rounds <= 30


@pytest.mark.sql
@pytest.mark.parametrize("weights", ["integers", "mostly zeros", "tenths"])
def test_paths_and_the_cover_lead_along_edges_also_after_a_refresh(con, weights):
    graph = sample("grid", weights, 64)
    con.from_arrow(graph.table()).create("grid")
    con.execute("CALL ado_build('grid', method := 'thorup_zwick', construction := 'parallel')")
    con.execute("UPDATE grid SET weight = 2 * weight")
    assert ado_duck.refresh(con)["rebuilt"]
    assert '"construction": "parallel"' in one(con, "options FROM ado_oracle.info")
    answers, weight = all_pairs(con, 64), np.full((64, 64), np.inf)
    assert_promise(answers, 2 * graph.truth(), 3)
    weight[graph.sources, graph.targets] = weight[graph.targets, graph.sources] = 2 * graph.weights
    for u, v, path in rows(con, "SELECT u, v, ado_path(u, v) FROM range(64) _(u), range(64) __(v)"):
        assert (path[0], path[-1]) == (u, v)
        assert weight[path[:-1], path[1:]].sum() <= answers[u, v] * (1 + 1e-12)
    assert_cover_leads_along(con, weight)
