"""The layout that hub labels take on after many lookups."""

import numpy as np
import pytest

from ado_duck.shapes.labels import hubs, top_hubs
from tests.support.graphs import assert_promise, in_memory, sample, streets


@pytest.fixture(autouse=True)
def any_size(monkeypatch):
    monkeypatch.setattr(hubs, "_CACHED_ENTRIES", 0)
    monkeypatch.setattr(top_hubs, "_BUNCH_SIZES", (0, 1000))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", ["zeros", "integers", "fractions"])
def test_answers_stay_the_same(weights, directed):
    graph = streets(weights, 700)
    built, answers = in_memory(graph, method="pruned", stretch=1, directed=directed)
    assert built.shape._top is not None
    assert_promise(answers, graph.truth(directed=directed), 1)
    pairs = np.random.default_rng(0).integers(-1, graph.n, size=(2, 20_000), dtype=np.int32)
    for sources, targets in pairs, (pairs[0], pairs[0]):
        plain = hubs.HubLabels(built.shape.bunches, directed)
        plain._top_token.clear()
        np.testing.assert_array_equal(
            built.shape.distances(sources, targets), plain.distances(sources, targets)
        )


def test_it_is_not_kept_where_most_pairs_share_lesser_hubs():
    graph = sample("dense", "equal", 200)
    built, answers = in_memory(graph, method="pruned", stretch=1)
    assert built.shape._top is None
    assert_promise(answers, graph.truth(), 1)
