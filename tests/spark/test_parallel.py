"""construction='parallel': builds by joins. A round takes Spark about a second, so the graphs need few."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import ado_duck
from ado_duck import AdoError
from ado_duck.spark import rounds
from tests.support.answers import assert_cover_leads_along
from tests.support.databases import all_pairs, rows
from tests.support.graphs import Sample, assert_promise, sample

PARALLEL = {"construction": "parallel", "directed": False}


def assert_whole(con, graph, folder, stretch, name=int):
    """`name` gives a vertex's id."""
    oracle, ids = ado_duck.import_(con, folder), [name(vertex) for vertex in range(graph.n)]
    assert oracle.stretch == stretch
    answers = oracle.matrix(ids, ids)
    assert_promise(answers, graph.truth(), stretch)
    con.register("input", graph.table())
    assert rows(con, "SELECT intact, up_to_date FROM ado_verify(edges := 'input')") == [(True, True)]
    weight = np.full((graph.n, graph.n), np.inf)
    np.minimum.at(weight, (graph.sources, graph.targets), graph.weights)
    weight = np.minimum(weight, weight.T)
    for u, v in np.argwhere(np.isfinite(answers))[:: 1 + graph.n**2 // 500]:
        path = list(map(int, oracle.path(ids[u], ids[v])))
        assert weight[path[:-1], path[1:]].sum() <= answers[u, v] * (1 + 1e-12)
    return oracle, weight


def test_a_driver_too_small_for_the_graph_and_a_task_that_dies(con, tmp_path):
    random = np.random.default_rng(0)
    graph = Sample(400, *random.integers(400, size=(2, 25_000)), random.integers(5, 10, 25_000).astype(float))
    pq.write_table(graph.table(), tmp_path / "edges.parquet")
    command = [sys.executable, "-m", "tests.spark.small_driver", tmp_path]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stderr[-3000:]
    assert (tmp_path / "killed").exists()
    oracle, weight = assert_whole(con, graph, tmp_path / "oracle", 5)
    assert_cover_leads_along(con, weight)
    assert oracle.info["entries"] < 2 * 3 * 400 ** (4 / 3)


def test_a_hop_set_saves_rounds_with_fractions_zeros_and_several_components(
    spark, con, tmp_path, monkeypatch
):
    ring = sample("cycle", "tenths", 150)
    graph = Sample(153, np.r_[ring.sources, 150], np.r_[ring.targets, 151], np.r_[ring.weights, 0.0])
    con.register("ring", graph.table())
    hopset = con.sql("FROM ado_hopset('ring')").to_arrow_table()
    count, whole_round = [], rounds._round
    monkeypatch.setattr(rounds, "_round", lambda *given: count.append(1) or whole_round(*given))
    edges, vertices, extra = map(spark.createDataFrame, (graph.table(), graph.vertices(), hopset))
    folder = tmp_path / "it's [a] *"
    info = ado_duck.spark.build(edges, folder, vertices=vertices, hopset=extra, **PARALLEL)
    assert len(count) <= 2 * (hopset["hops"][0].as_py() + 1) < 40
    assert "scratch" not in os.listdir(folder)
    oracle, weight = assert_whole(con, graph, folder, 3)
    assert info == oracle.info
    assert_cover_leads_along(con, weight)
    u, v = np.divmod(np.arange(153**2), 153)
    found = ado_duck.spark.distances(
        spark.createDataFrame(pa.table({"u": u, "v": v})), folder, strategy="join"
    )
    assert np.array_equal(found.orderBy("u", "v").toArrow()["distance"], all_pairs(con, 153).ravel())


def test_text_ids_a_weight_for_the_way_back_and_a_uri(spark, con, tmp_path):
    given = [("a", "b", 2, 1), ("b", "é", -1, 4), ("é", "a", -1, -1), ("z", "z", 1, 1), ("a", "b", 3, 3)]
    edges = spark.createDataFrame(given, "source string, target string, cost int, reverse_cost int")
    with pytest.warns(ado_duck.AdoWarning, match="one-way"):
        ado_duck.spark.build(edges, (tmp_path / "new").as_uri(), stretch=1, construction="parallel")
    oracle = ado_duck.import_(con, tmp_path / "new")
    assert oracle.distance("a", ["a", "b", "é", "z"]).tolist() == [0, 1, 5, np.inf]
    assert oracle.path("é", "a") == ["é", "b", "a"]


def test_mistakes_are_named_and_leave_nothing(spark, tmp_path):
    def frame(*given, kinds="source long, target long, weight double"):
        return spark.createDataFrame(list(given), kinds)

    good = frame((1, 2, 3.0))
    for edges, options, message in (
        (
            frame((1, 2, -1.0), (2, 3, -2.0)),
            {},
            "2 edges have a negative weight, such as the one from 1 to 2",
        ),
        (frame((1, None, 1.0)), {}, "1 edge has a NULL endpoint"),
        (frame((1, 2, np.nan)), {}, "a NaN weight"),
        (frame((1.5, 2.0), kinds="u double, v double"), {}, "not whole numbers, such as 1.5"),
        (frame((1, 2, "far"), kinds="u int, v int, weight string"), {}, "not numbers, such as 'far'"),
        (good, {"vertices": frame((None,), kinds="id long")}, "1 NULL ids"),
        (good, {"deterministic": True}, "Leave deterministic out"),
        (good, {"hopset": good, "construction": None}, "hopset is for construction 'parallel'"),
        (good, {"hopset": frame((1, 2, None))}, "hopset: 1 edge has a NULL weight"),
        (good, {"hopset": frame((1, 2, 2.0)), "k": 1}, "hopset gives a way of 2.0 from . to ."),
    ):
        with pytest.raises(AdoError, match=message):
            ado_duck.spark.build(edges, tmp_path, **PARALLEL | options)
    assert not os.listdir(tmp_path)
