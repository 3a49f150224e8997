"""Baswana and Kavitha's methods against SciPy, and the matrix shape in a database."""

import math

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from ado_duck.core.algorithms.clusters import bunches_of
from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.execution.job import Job
from ado_duck.errors import AdoError
from ado_duck.methods.baswana_kavitha.emulator import emulator
from ado_duck.methods.baswana_kavitha.scheme import halving_levels
from ado_duck.methods.baswana_kavitha.skipping_search import skipping_clusters
from ado_duck.methods.pipeline import run_method
from ado_duck.options import Options
from tests.support.databases import all_pairs, one, rows, shell
from tests.support.graphs import Sample, assert_promise, in_memory, sample, samples, seeds
from tests.support.real_graphs import mean_stretch

METHOD = "baswana_kavitha"
VARIANTS = {
    "2": {"method": METHOD, "stretch": 2},
    "7/3": {"method": METHOD, "stretch": 7 / 3},
    "2d + w": {"method": "baswana_kavitha_2w"},
    "3": {"method": METHOD, "stretch": 3},
    "3 in two levels": {"method": METHOD, "stretch": 3, "levels": 2},
    "5": {"method": METHOD, "stretch": 5},
    "9": {"method": METHOD, "stretch": 9},
}


def heaviest_edges(graph, truth):
    """For each pair, the least weight that no edge of some shortest path exceeds."""
    ends, others = np.r_[graph.sources, graph.targets], np.r_[graph.targets, graph.sources]
    weights = np.tile(graph.weights, 2)
    # Exactly the sums that SciPy took, so that no path counts that is only nearly shortest.
    roots, arcs = np.nonzero((truth[:, ends] + weights == truth[:, others]) & np.isfinite(truth[:, ends]))
    heaviest = np.where(np.eye(graph.n), 0, np.inf)
    while True:
        before = heaviest.copy()
        np.minimum.at(heaviest, (roots, others[arcs]), np.maximum(before[roots, ends[arcs]], weights[arcs]))
        if np.array_equal(before, heaviest):
            return heaviest


def check_variant(variant, graph, **options):
    built, answers = in_memory(graph, **VARIANTS[variant], **options)
    truth = graph.truth()
    assert built.stretch == VARIANTS[variant].get("stretch", 3)
    assert_promise(answers, truth, built.stretch)
    assert np.array_equal(answers, answers.T)
    if variant == "2d + w":
        assert np.all(answers <= (2 * truth + heaviest_edges(graph, truth)) * (1 + 1e-12))
    return answers


def caves(count, size, seed):
    """Tight groups, joined by edges of very unequal weights. Few of those are light, so detours are long."""
    random, n = np.random.default_rng(seed), count * size
    inside = np.arange(n), np.arange(n) // size * size + random.integers(size, size=n)
    ends = np.c_[inside, random.integers(n, size=(2, n * count // 4))]
    return Sample(n, *ends, np.r_[random.random(n), 3 ** random.uniform(0, 2, n * count // 4)])


@pytest.mark.parametrize("variant", VARIANTS)
@settings(max_examples=100)
@given(graph=samples() | st.builds(caves, st.integers(2, 30), st.integers(2, 6), seeds), seed=seeds)
def test_every_pair_keeps_the_promise(variant, graph, seed):
    check_variant(variant, graph, seed=seed)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(
    ("shape", "weights", "n"),
    [("dense", "integers", 200), ("grid", "zeros", 400), ("hubs", "fractions", 400)],
)
def test_answers_do_not_depend_on_the_threads(variant, shape, weights, n):
    graph = sample(shape, weights, n)
    assert np.array_equal(check_variant(variant, graph, threads=3), in_memory(graph, **VARIANTS[variant])[1])


@settings(max_examples=50)
@given(graph=samples(60), seed=seeds)
def test_the_skipping_search_finds_the_balls_and_the_emulator_has_stretch_3(graph, seed):
    graph = graph._replace(weights=np.floor(graph.weights) % 50)  # so that ties are exact
    arcs, truth = graph.graph().adjacency(), graph.truth()
    nearest, radius = nearest_centres(arcs, np.flatnonzero(np.random.default_rng(seed).random(graph.n) < 0.1))
    with Job() as job:
        clusters = skipping_clusters(arcs, np.arange(graph.n), radius, job)
        sparse = emulator(arcs, nearest, radius, job)
    offsets, hubs, distances = bunches_of(clusters, graph.n, np.dtype(float))
    found = np.full_like(truth, np.inf)
    found[np.repeat(np.arange(graph.n), np.diff(offsets)), hubs] = distances
    assert np.array_equal(found, np.where(truth < radius[:, None], truth, np.inf))
    sources = np.repeat(np.arange(graph.n), sparse.degrees)
    assert_promise(Sample(graph.n, sources, sparse.targets, sparse.weights).truth(), truth, 3)


@pytest.mark.parametrize(
    ("options", "stretch", "k", "shape"),
    [
        ({}, 3, 2, "pivot_labels"),
        ({"stretch": 2}, 2, None, "matrix"),
        ({"stretch": 2.333}, 2, None, "matrix"),
        ({"stretch": 2.5}, 7 / 3, None, "matrix"),
        ({"stretch": 2.999}, 7 / 3, None, "matrix"),
        ({"stretch": 4.9}, 3, 2, "pivot_labels"),
        ({"stretch": 6}, 5, 3, "pivot_labels"),
        ({"k": 2}, 3, 2, "pivot_labels"),
        ({"k": 1000}, 1999, 1000, "pivot_labels"),
    ],
)
def test_a_stretch_picks_the_most_compact_setting(options, stretch, k, shape):
    built = in_memory(sample("sparse", "ties", 20), method=METHOD, **options)[0]
    assert (built.stretch, built.k, built.shape.layout.name) == (stretch, k, shape)


@pytest.mark.parametrize("options", [{"stretch": 1}, {"stretch": 1.999}, {"k": 1}])
def test_a_stretch_below_2_is_refused(options):
    with pytest.raises(AdoError, match="can keep 2, 7/3, 3, 5"):
        in_memory(sample("sparse", "ties", 20), method=METHOD, **options)


@pytest.mark.parametrize("k", [2, 3, 4])
@pytest.mark.parametrize(("shape", "sizes"), [("dense", (100, 300, 900)), ("grid", (250, 1000, 4000))])
def test_size_stays_within_the_papers_bound(shape, sizes, k):
    for n in sizes:
        with Job() as job:
            built = run_method(sample(shape, "fractions", n).graph(), Options(method=METHOD, k=k), job)
        assert built.shape.entries <= 2 * k * n ** (1 + 1 / k)
        assert built.shape.pivots.centres.shape[1] <= max(k, math.log2(n))


@settings(max_examples=100)
@given(graph=samples(), levels=st.sampled_from([1, 2, 3, 4, 1000]), seed=seeds)
def test_levels_bound_the_pivots_that_a_query_tries(graph, levels, seed):
    built, answers = in_memory(graph, method=METHOD, levels=levels, seed=seed)
    assert built.stretch == 3
    assert_promise(answers, graph.truth(), 3)
    assert built.shape.pivots.centres.shape[1] == 1 + min(levels, 1 + math.ceil(math.log2(graph.n) / 2))
    assert built.shape.entries <= 4 * graph.n**1.5


def test_capped_levels_have_the_sizes_of_theorem_4_3():
    level, top = halving_levels(2**18, 2**-2, 2**-8, np.random.default_rng(0), most=3)
    assert top == level.max() == 3
    np.testing.assert_allclose([np.mean(level > i) for i in range(3)], [2**-2, 2**-4, 2**-6], rtol=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stretch": 2}, "stretch 3 only"),
        ({"k": 3}, "stretch 3 only"),
        ({"levels": 0}, "whole number from 1"),
        ({"method": "thorup_zwick"}, "no use for levels"),
    ],
)
def test_levels_are_refused_where_they_mean_nothing(options, message):
    with pytest.raises(AdoError, match=message):
        in_memory(sample("sparse", "ties", 20), **{"method": METHOD, "levels": 2} | options)


@pytest.mark.sql
def test_levels_last_through_a_refresh_and_an_export(con, engine, tmp_path):
    graph, ids = sample("grid", "integers", 36), np.arange(36)
    con.register("given", graph.table())
    con.execute("CREATE TABLE g AS SELECT source, target, weight + 1 AS weight FROM given")
    rows(con, f"CALL ado_build('g', method := '{METHOD}', levels := 1)")
    rows(con, "UPDATE g SET weight = weight - 1; CALL ado_refresh('ado')")
    ado_duck.export(con, tmp_path / "out")
    ado_duck.import_(con, tmp_path / "out", name="copied")
    assert rows(con, "SELECT DISTINCT len(hubs) FROM copied_oracle.pivots") == [(2,)]

    oracle, answers = ado_duck.load(con, "copied"), all_pairs(engine(con), 36)
    assert_promise(answers, graph.truth(), 3)
    assert np.array_equal(oracle.matrix(ids, ids), answers)
    path = one(engine(con), "copied_path(0, 35)")
    assert (path[0], path[-1]) == (0, 35)
    assert graph.truth()[path[:-1], path[1:]].sum() <= answers[0, 35]


@pytest.mark.parametrize("variant", VARIANTS)
def test_flights_keep_the_promise(data, variant):
    oracle = ado_duck.build(ado_duck.connect(), data / "openflights.csv", **VARIANTS[variant])
    assert mean_stretch(oracle, data / "openflights.csv") < 1.6


@pytest.mark.sql
@pytest.mark.parametrize("variant", ["2", "7/3", "2d + w"])
def test_a_matrix_that_will_not_fit_is_refused_with_its_size(con, variant):
    con.execute("SET memory_limit = '1GiB'")
    con.execute("CREATE TABLE line AS SELECT range AS source, range + 1 AS target FROM range(99999)")
    with pytest.raises(AdoError, match=r"100,000 vertices needs 11[12]\.\d GiB .* limit is 1\.0 GiB"):
        ado_duck.build(con, "line", **VARIANTS[variant])


@pytest.mark.sql
@pytest.mark.parametrize("variant", VARIANTS)
def test_an_empty_graph_knows_no_vertex(con, engine, variant):
    con.execute("DELETE FROM edges")
    ado_duck.build(con, "edges", **VARIANTS[variant])
    assert one(engine(con), "ado_distance(1, 1)") is None


@pytest.mark.sql
def test_the_matrix_answers_as_other_shapes_do(con, engine):
    rows(con, f"CALL ado_build('edges', method := '{METHOD}', stretch := 2)")
    expected = {(1, 1): 0, (2, 1): 1.5, (8, 9): 4, (1, 9): math.inf, (1, 404): None, ("NULL", 1): None}
    assert {(u, v): one(engine(con), f"ado_distance({u}, {v})") for u, v in expected} == expected
    captured = "SELECT ado_distance(number, distances) FROM (VALUES (9, 8)) matrix(number, distances)"
    assert rows(engine(con), captured) == [(4,)]


@pytest.mark.sql
@pytest.mark.parametrize("variant", ["7/3", "2d + w", "3", "3 in two levels", "5"])
def test_a_stored_oracle_answers_alike_everywhere(tmp_path, variant):
    path, graph = tmp_path / "a.duckdb", sample("sparse", "tenths", 50)
    expected = in_memory(graph, **VARIANTS[variant])[1]
    with ado_duck.connect(path) as con:
        ado_duck.build(con, graph.table(), vertices=graph.vertices(), **VARIANTS[variant])
    with ado_duck.connect(path) as con:
        assert np.array_equal(all_pairs(con, graph.n), expected)
        assert np.array_equal(all_pairs(con.cursor(), graph.n), expected)
    found = shell(path, "SELECT ado_distance(a, b) FROM range(50) _(a), range(50) __(b) ORDER BY a, b")
    assert np.array_equal(np.array(found, float).reshape(50, 50), expected)


@pytest.mark.sql
@pytest.mark.parametrize(
    "damage",
    [
        "DELETE FROM ado_oracle.matrix WHERE number = 1",
        "INSERT INTO ado_oracle.matrix FROM ado_oracle.matrix LIMIT 1",
        "UPDATE ado_oracle.matrix SET distances = distances[2:] WHERE number = 0",
        "UPDATE ado_oracle.matrix SET distances = NULL WHERE number = 0",
        "UPDATE ado_oracle.matrix SET distances = distances[2:] || [NULL]",
        "UPDATE ado_oracle.matrix SET distances = distances[2:] || [-1]",
        "UPDATE ado_oracle.matrix SET distances = distances[2:] || ['NaN'::DOUBLE]",
        "ALTER TABLE ado_oracle.matrix ALTER distances TYPE FLOAT[]",
        "DROP TABLE ado_oracle.matrix",
    ],
)
def test_a_damaged_matrix_gives_an_error(tmp_path, damage):
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        ado_duck.build(con, sample("cycle", "ties", 12).table(), **VARIANTS["2"])
    with ado_duck.connect(tmp_path / "a.duckdb") as con:
        con.execute(damage)
        with pytest.raises(duckdb.Error, match="damaged"):
            one(con, "ado_distance(1, 2)")
