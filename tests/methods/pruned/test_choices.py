"""What a build chooses for itself, on graphs large enough to have a choice."""

import numpy as np
import pytest

import ado_duck
from ado_duck.core.execution.job import Job
from ado_duck.methods import parse_options
from ado_duck.methods.pruned import building
from tests.support.databases import rows
from tests.support.graphs import WEIGHTS, Sample, sample


def expander(weights, n=2000, hubs=0):
    """Each of the hubs is joined to a tenth of the vertices."""
    random = np.random.default_rng(0)
    spokes = np.repeat(np.arange(hubs), n // 10), random.integers(n, size=hubs * (n // 10))
    ends = np.c_[random.integers(n, size=(2, 5 * n)), spokes]
    return Sample(n, *ends, WEIGHTS[weights](random, ends.shape[1]).astype(float))


def near_error(con):
    return rows(con, "SELECT mean_stretch - 1 FROM ado_evaluate('ado', pairs := 2000) WHERE sample = 'near'")[
        0
    ][0]


@pytest.mark.parametrize(("weights", "hubs"), [("equal", 0), ("equal", 2), ("integers", 0)])
def test_the_default_gets_near_pairs_right_within_its_budget(con, weights, hubs):
    edges = expander(weights, hubs=hubs).table()
    compact, error = ado_duck.build(con, edges, stretch=3).info["entries"], near_error(con)
    default = ado_duck.build(con, edges, overwrite=True)
    assert default.stretch == 3
    assert compact < default.info["entries"] <= 1.7 * compact
    assert near_error(con) < error / 3


def test_a_refresh_keeps_the_extra_entries(con):
    edges = expander("equal").table()
    fresh = ado_duck.build(con, edges, name="fresh").info["entries"]
    ado_duck.build(con, edges.slice(1))
    con.from_arrow(edges).create("more")
    rows(con, "CALL ado_refresh('ado', edges := 'more')")
    assert ado_duck.load(con).info["entries"] == fresh


def test_the_default_goes_without_them_where_only_stretch_3_fits():
    graph = expander("equal").graph()
    with Job() as job:
        compact = building.build(graph, parse_options({"stretch": 3}), job).shape.entries
    with Job(memory=1.2 * 20 * compact) as job, pytest.warns(ado_duck.AdoWarning, match="Raise max_memory"):
        assert building.build(graph, parse_options({}), job).shape.entries == compact


@pytest.mark.parametrize(
    ("graph", "pays"),
    [
        (expander("equal", 4000), True),
        (sample("grid", "equal", 4000), False),
        (sample("hubs", "equal", 4000), False),
    ],
)
def test_waves_are_only_for_large_bunches(monkeypatch, graph, pays):
    calls, grow = [], building.wave_bunches
    monkeypatch.setattr(building, "wave_bunches", lambda *given: calls.append(1) or grow(*given))
    with Job() as job:
        building.build(graph.graph(), parse_options({"stretch": 1}), job)
    assert bool(calls) == pays
