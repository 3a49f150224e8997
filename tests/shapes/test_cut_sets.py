"""Sets and paths from cut labels that are long enough for most entries to be passed over."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.shapes.common.targets import TargetList
from tests.support.databases import rows
from tests.support.graphs import assert_promise, in_memory, samples, seeds, streets


def ranked(distances, k, radius):
    """For each row, the distances and places of its k least up to the radius."""
    return [
        sorted((value, place) for place, value in enumerate(row) if value <= radius and value < np.inf)[:k]
        for row in distances.tolist()
    ]


@settings(max_examples=300)
@given(
    samples(),
    st.booleans(),
    st.booleans(),
    st.booleans(),
    st.integers(1, 5),
    st.sampled_from([7, 1000]),
    seeds,
)
def test_blocks_of_targets_with_repeats_and_unknown_ones(graph, directed, compact, inward, k, width, seed):
    built, answers = in_memory(graph, method="cut", directed=directed, compact=compact)
    random = np.random.default_rng(seed)
    assert_promise(answers, graph.truth(directed=directed), 1)
    count = len(built.order)
    sources, targets = (random.integers(-1, count, size).astype(np.int32) for size in (30, 3 * count + 1))
    width = min(width, len(targets))
    blocks = random.integers(len(targets) // width, size=30)
    ends = np.repeat(sources, width), targets[np.add.outer(blocks * width, np.arange(width))].ravel()
    pairs = np.fmin(built.shape.distances(ends[inward], ends[not inward]), np.inf).reshape(30, width)

    np.testing.assert_array_equal(
        built.shape.targets(TargetList(targets, width, inward=inward)).rows(sources, blocks), pairs
    )
    for radius in np.inf, random.choice(pairs.ravel()):
        found = built.shape.targets(TargetList(targets, width, radius, k, inward)).closest(sources, blocks)
        expected = ranked(pairs, k, radius)
        assert found.sizes.tolist() == list(map(len, expected))
        assert list(zip(found.distances, found.places % width, strict=True)) == [
            x for row in expected for x in row
        ]


@pytest.mark.sql
@pytest.mark.parametrize(
    ("weights", "directed", "compact"),
    [
        ("zeros", False, False),
        ("binary fractions", True, False),
        ("huge range", True, False),
        ("tenths", True, True),
    ],
)
def test_the_stored_macros_on_a_town(con, weights, directed, compact):
    graph, stored = streets(weights, 900), con.cursor()
    oracle = ado_duck.build(
        con, graph.table(), vertices=graph.vertices(), method="cut", directed=directed, compact=compact
    )
    sources, targets = np.arange(0, 900, 23), np.arange(0, 900, 7)
    sets = f"{sources.tolist()}, {targets.tolist()}"
    for direction, ends in ("out", (np.c_[sources], targets)), ("in", (targets, np.c_[sources])):
        pairs = oracle.distance(*ends)
        assert_promise(pairs, graph.truth(directed=directed)[ends], 1)
        radius = float(np.quantile(pairs, 0.1, method="lower"))
        for call, k, most in [
            (f"matrix({sets}", None, np.inf),
            (f"nearest({sets}", 1, np.inf),
            (f"nearest({sets}, k := 6", 6, np.inf),
            (f"within({sets}, '{radius!r}'::DOUBLE", None, radius),
        ]:
            query = (
                f"SELECT source, distance, target FROM ado_{call}, direction := '{direction}') ORDER BY ALL"
            )
            found = zip(sources, ranked(pairs, k, most), strict=True)
            assert rows(stored, query) == [(u, d, targets[place]) for u, row in found for d, place in row]
    paths = "SELECT ado_path(a, b) FROM range(0, 900, 101) _(a), range(0, 900, 97) __(b) ORDER BY a, b"
    assert rows(stored, paths) == rows(con, paths)


@pytest.mark.filterwarnings("ignore::ado_duck.AdoWarning")
def test_an_oracle_without_vertices_finds_nothing(con):
    oracle = ado_duck.build(con, con.sql("FROM edges LIMIT 0"), method="cut")
    assert len(oracle.nearest([1], [2])) == len(oracle.within([1], [2], 3)) == 0
    assert np.isnan(oracle.matrix([1], [2])).all()
