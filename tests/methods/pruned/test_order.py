"""What the order of importance costs, and what misleads it."""

import numpy as np
import pytest

from ado_duck.methods.pruned.small_worlds import is_small_world
from tests.support.graphs import Sample, assert_promise, in_memory, sample


@pytest.mark.parametrize("hub", ["sink", "source"])
def test_a_hub_does_not_make_a_grid_a_small_world(hub):
    n, a, b, weights = sample("grid", "integers", 1024)
    grid = Sample(n, np.r_[a, b], np.r_[b, a], np.tile(weights, 2))
    ends = (np.arange(n), np.full(n, n))[:: 1 if hub == "sink" else -1]
    graph = Sample(n + 1, np.r_[a, b, ends[0]], np.r_[b, a, ends[1]], np.r_[grid.weights, np.ones(n)])
    built, answers = in_memory(graph, directed=True)
    assert_promise(answers, graph.truth(directed=True), 1)
    assert built.shape.entries <= 1.3 * in_memory(grid, directed=True)[0].shape.entries


@pytest.mark.parametrize(("shape", "expected"), [("hubs", True), ("sparse", True), ("grid", False)])
def test_hops_decide_where_all_is_near(shape, expected):
    assert is_small_world(sample(shape, "equal", 3000).graph().adjacency(), 2, 100) == expected
