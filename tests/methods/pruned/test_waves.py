"""Many breadth-first searches at once."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck import AdoError
from ado_duck.core.execution.job import Job
from ado_duck.methods import parse_options
from ado_duck.methods.pipeline import run_method
from ado_duck.methods.pruned import building, waves
from tests.support.answers import assert_paths
from tests.support.graphs import SHAPES, Sample, assert_promise, in_memory, sample, samples, seeds

pytestmark = pytest.mark.usefixtures("eager")
EXACT = {"method": "pruned", "stretch": 1}


def with_weight(graph, weight):
    return graph._replace(weights=np.full(len(graph.weights), weight))


@settings(max_examples=80)
@given(samples(), st.sampled_from([1.0, 7.0, 0.1, 2.0**28, 1e-9]), st.booleans(), seeds)
def test_all_pairs_are_exact(graph, weight, directed, seed):
    graph = with_weight(graph, weight)
    answers = in_memory(graph, directed=directed, seed=seed, **EXACT)[1]
    assert_promise(answers, graph.truth(directed=directed), 1)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != "dense"])
def test_several_batches_on_several_threads(shape, directed):
    graph = sample(shape, "equal", 600)
    built, answers = in_memory(graph, threads=3, directed=directed, **EXACT)
    assert np.array_equal(answers, graph.truth(directed=directed))
    assert len(built.shortcuts.weights) == 0
    offsets, hubs, _ = built.shape.bunches
    assert np.array_equal(hubs[offsets[1:] - 1], np.arange(len(offsets) - 1) % graph.n)
    assert np.all(np.delete(np.diff(hubs.astype(int)), offsets[1:-1] - 1) > 0)


@pytest.mark.parametrize("directed", [False, True])
def test_paths_follow_edges_though_sums_are_rounded(con, directed):
    graph = with_weight(sample("sparse", "equal", 600), 0.1)
    oracle = ado_duck.build(con, graph.table(), vertices=graph.vertices(), directed=directed, **EXACT)
    pairs = np.random.default_rng(0).integers(graph.n, size=(2, 500))
    assert_paths(graph, directed, pairs.T, oracle.path(*pairs), oracle.distance(*pairs))


def test_the_estimate_counts_a_long_chain_in_another_component():
    chain = np.arange(2, 2000)
    graph = Sample(2001, np.r_[0, chain], np.r_[1, chain + 1], np.ones(1999)).graph().adjacency()
    with Job() as job:
        assert waves.wave_work(graph, np.array([0]), job) > len(chain) * graph.vertex_count


def test_they_stop_when_memory_runs_out_or_the_user_interrupts(monkeypatch):
    graph, grow = sample("sparse", "equal", 3000).graph(), building.wave_bunches

    def interrupt():
        raise KeyboardInterrupt

    for limits, error in ({"memory": 1e6}, AdoError), ({"watch": interrupt}, KeyboardInterrupt):
        with Job(2, **limits) as strict, Job(memory=1e9) as job:
            monkeypatch.setattr(building, "wave_bunches", lambda *given: grow(*given[:-1], strict))
            with pytest.raises(error):
                run_method(graph, parse_options(EXACT), job)
