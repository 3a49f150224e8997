"""Oracles restricted to sources."""

import duckdb
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ado_duck
from tests.support.answers import assert_restricted
from tests.support.databases import all_pairs, rows, shell
from tests.support.graphs import assert_promise, in_memory, sample, samples, seeds
from tests.support.real_graphs import NEW_YORK, read

VARIANTS = [
    *((method, kind) for method in ("pruned", "thorup_zwick") for kind in ("hierarchy", "nearest")),
    *((method, kind) for method in ("ramsey", "ramsey_frt") for kind in ("hierarchy", "compact", "nearest")),
]


@pytest.mark.parametrize(("method", "restriction"), VARIANTS)
@settings(max_examples=120)
@given(
    graph=samples(70), k=st.none() | st.integers(1, 4), seed=seeds, share=st.sampled_from([0, 0.1, 0.5, 1])
)
def test_pairs_with_a_source_keep_the_promise(method, restriction, graph, k, seed, share):
    sources = np.sort(np.random.default_rng(seed + 1).permutation(graph.n)[: max(1, int(share * graph.n))])
    built, answers = in_memory(graph, method=method, k=k, seed=seed, sources=sources, restriction=restriction)
    assert_restricted(answers, graph, sources, built.stretch)
    if k and not method.startswith("ramsey"):
        assert built.stretch == (4 * k - 1 if restriction == "nearest" else 2 * k - 1)


@pytest.mark.parametrize(("method", "k"), [("pruned", 2), ("thorup_zwick", 2), ("ramsey_frt", 1)])
def test_fewer_sources_make_a_smaller_oracle_and_nearest_the_smallest(method, k):
    graph, sources = sample("sparse", "integers", 1500), np.arange(0, 1500, 50)
    whole, default, nearest = (
        in_memory(graph, method=method, k=k, **options)[0].shape.entries
        for options in ({}, {"sources": sources}, {"sources": sources, "restriction": "nearest"})
    )
    assert nearest < 2 * graph.n
    assert nearest <= default < whole / 2


@pytest.mark.sql
@pytest.mark.parametrize(("method", "restriction"), VARIANTS)
def test_the_shell_and_a_reopened_file_agree(tmp_path, method, restriction):
    path, graph, sources = tmp_path / "a.duckdb", sample("scattered", "zeros", 30), np.arange(0, 30, 4)
    with ado_duck.connect(path) as con:
        for name, table in (
            ("g", graph.table()),
            ("towns", graph.vertices()),
            ("depots", pa.table({"id": sources})),
        ):
            con.register(name, table)
        options = (
            f"vertices := 'towns', sources := 'depots', method := '{method}', restriction := '{restriction}'"
        )
        [(stretch, count)] = rows(con, f"SELECT stretch, sources FROM ado_build('g', {options})")
        answers = all_pairs(con, 31)
    assert count == len(sources)
    assert_restricted(answers[:30, :30], graph, sources, stretch)
    in_shell = shell(path, "SELECT ado_distance(a, b) FROM range(31) _(a), range(31) __(b) ORDER BY a, b")
    np.testing.assert_array_equal([float(text or "nan") for (text,) in in_shell], answers.ravel())
    with ado_duck.connect(path) as con:
        np.testing.assert_array_equal(all_pairs(con, 31), answers)


@pytest.mark.sql
def test_nearest_keeps_the_stretch_that_was_asked_for(con):
    con.execute("CREATE TABLE depots AS SELECT 1")
    call = (
        "SELECT stretch FROM ado_build('edges', sources := 'depots', restriction := 'nearest', stretch := 8)"
    )
    assert rows(con, call) == [(7,)]


@pytest.mark.sql
@pytest.mark.parametrize(
    ("depots", "options", "message"),
    [
        ("SELECT 404", "", "not in the graph, such as '404'"),
        ("SELECT NULL::INT", "", "such as NULL"),
        ("SELECT 1 WHERE false", "", "sources is empty"),
        ("SELECT 1, 2", "", "sources must have one column"),
        ("SELECT 1", ", method := 'frt'", "no use for sources"),
        ("SELECT 1", ", restriction := 'compact'", "hierarchy, nearest"),
        ("SELECT 1", ", restriction := 'nearest', stretch := 2", "below 3"),
        (
            "SELECT 1",
            ", restriction := 'nearest', method := 'ramsey', stretch := 9",
            "stretch 9. It keeps 259, ",
        ),
    ],
)
def test_refusals(con, depots, options, message):
    con.execute(f"CREATE TABLE depots AS {depots}")
    with pytest.raises(duckdb.Error, match=message):
        rows(con, f"CALL ado_build('edges', sources := 'depots'{options})")


@pytest.mark.endurance
def test_a_thousand_sources_on_new_york(data):
    ids, graph = read(data / NEW_YORK)
    sources = np.random.default_rng(0).permutation(graph.n)[:1000]
    con, options = ado_duck.connect(), {"method": "thorup_zwick", "stretch": 5}
    whole = ado_duck.build(con, data / NEW_YORK, name="whole", **options)
    restricted = ado_duck.build(con, data / NEW_YORK, sources=pa.table({"id": ids[sources]}), **options)
    assert 4 * restricted.info["entries"] <= whole.info["entries"]
    assert_promise(restricted.distance(ids[sources[:10], None], ids), graph.truth(sources[:10]), 5)
