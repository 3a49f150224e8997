"""Lookups and builds on a real Spark, with two workers."""

import inspect
import os
import shutil
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest
from pyspark.sql import functions as F

import ado_duck
from ado_duck import AdoError
from ado_duck.methods.thorup_zwick import blocks
from ado_duck.spark import building
from tests.support.databases import all_pairs, one, rows
from tests.support.exported import CASES, SEARCHED, exported
from tests.support.graphs import assert_promise, sample
from tests.support.spark import killer

STRATEGIES = ["broadcast", "join"]


def answered(frame):
    return sorted(map(tuple, frame.select("id", "distance").collect()))


@pytest.mark.parametrize("case", CASES)
def test_both_strategies_and_the_script_agree_with_duckdb(spark, case, tmp_path):
    export = exported(case, tmp_path / "it's [a] `${b}`, 100%20 *", "spark")
    pairs = spark.createDataFrame(export.pairs()).repartition(2)
    for strategy in STRATEGIES:
        assert answered(ado_duck.spark.distances(pairs, export.folder, strategy=strategy)) == export.answers
    pairs.createOrReplaceTempView("pairs")
    assert answered(spark.sql((export.folder / "lookup.spark.sql").read_text())) == export.answers


@pytest.mark.parametrize("case", SEARCHED)
def test_a_searched_graph_is_shipped_and_never_joined(spark, case, tmp_path):
    export = exported(case, tmp_path)
    pairs = spark.createDataFrame(export.pairs()).repartition(2)
    assert answered(ado_duck.spark.distances(pairs, export.folder, max_memory=1)) == export.answers
    with pytest.raises(ado_duck.AdoError, match=r"cannot search a graph.*'broadcast'"):
        ado_duck.spark.distances(pairs, export.folder, strategy="join")


@pytest.mark.parametrize("id_type", ["BIGINT", "VARCHAR", "HUGEINT"])
def test_ids_of_another_type_mean_what_they_do_in_duckdb(spark, con, id_type, tmp_path):
    ends = "(VALUES (1, 0, 1), (1, 17, 2), (1, -3, 4), (1, 10000000000, 8)) _(u, v, w)"
    ado_duck.build(con, con.sql(f"SELECT u::{id_type} AS u, v::{id_type} AS v, w FROM {ends}"))
    ado_duck.export(con, tmp_path)
    columns = {
        "integers": pa.array([17, -3, 0, 4, None, 1, 1, 1], pa.int16()),
        "doubles": [17.0, 17.5, -3.0, 1e10, float("nan"), float("inf"), 1e300, 0.0],
        "decimals": [
            Decimal(text) for text in ("17.00", "17.50", "-3", "10000000000", "0", "1", "1.01", "170")
        ],
        "texts": ["17", " +017.0 ", "-03", "-0", "17.5", "x", "", "1e10"],
    }
    table = pa.table({"id": range(8), "one": [1] * 8} | columns)
    pairs = spark.createDataFrame(table)
    for column in columns:
        expected = con.from_arrow(table).select(f"id, ado_distance(one, {column})").fetchall()
        assert answered(ado_duck.spark.distances(pairs, tmp_path, source="one", target=column)) == expected


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_rows_and_columns_stay_as_they_are(spark, con, strategy, tmp_path):
    ado_duck.build(con, "edges")
    ado_duck.export(con, tmp_path)
    given = [(1, 3, {"a": [1]}, "far")] * 2 + [(None, None, None, None)] * 2 + [(1, 9, {}, "")]
    pairs = spark.createDataFrame(
        given, "`from.x` int, `t``o` long, notes map<string, array<int>>, Distance string"
    )
    found = ado_duck.spark.distances(
        pairs, tmp_path.as_uri(), source="from.x", target="t`o", strategy=strategy
    )
    assert found.columns == [*pairs.columns, "ado_distance"]
    expected = [(*row, distance) for row, distance in zip(given, [3.5, 3.5, None, None, np.inf], strict=True)]
    assert sorted(map(tuple, found.collect()), key=str) == sorted(expected, key=str)


def test_an_oracle_is_shipped_only_if_it_fits(spark, con, tmp_path, capsys):
    ado_duck.build(con, "edges")
    ado_duck.export(con, tmp_path)
    pairs = spark.createDataFrame([(1, 3)], "src long, dst long")
    for max_memory, operator in (None, "ArrowEvalPython"), ("100B", "Join"):
        ado_duck.spark.distances(pairs, tmp_path, max_memory=max_memory).explain()
        assert operator in capsys.readouterr().out


def test_a_replaced_export_never_answers_from_the_old_one(spark, con, tmp_path):
    def asked(weighted):
        ado_duck.build(con, "edges", weighted=weighted, overwrite=True)
        ado_duck.export(con, tmp_path, overwrite=True)
        return ado_duck.spark.distances(pairs, tmp_path, strategy="join")

    pairs = spark.createDataFrame([(1, 3)], "u long, v long")
    assert asked(True).cache().first().distance == 3.5
    assert asked(False).first().distance == 2
    spark.catalog.clearCache()


def test_mistakes_are_named(spark, con, tmp_path):
    pairs = spark.createDataFrame([(1, 3, -1.0)], "source long, target long, weight double")
    for place in tmp_path, tmp_path.as_uri():
        with pytest.raises(AdoError, match="not a whole export"):
            ado_duck.spark.distances(pairs, place)
    for options, message in (
        ({}, "negative weight"),
        ({"method": "frt"}, "in DuckDB"),
        ({"directed": True}, "in DuckDB"),
        ({"vertex_label": "name", "construction": "parallel"}, "in DuckDB"),
    ):
        with pytest.raises(AdoError, match=message):
            ado_duck.spark.build(pairs, tmp_path, **options)
    with pytest.raises(AdoError, match="negative weight"):
        ado_duck.spark.build(pairs, (tmp_path / "new").as_uri())
    assert not os.listdir(tmp_path)
    ado_duck.build(con, "edges", method="baswana_kavitha", stretch=2)
    ado_duck.export(con, tmp_path)
    for place, message in (tmp_path, "already holds"), (tmp_path.as_uri(), "never overwritten"):
        with pytest.raises(AdoError, match=message):
            ado_duck.spark.build(pairs, place, weighted=False)
    shutil.copy(*(tmp_path / "matrix").iterdir(), tmp_path / "matrix/again.parquet")
    for strategy in STRATEGIES:
        with pytest.raises(AdoError, match="damaged"):
            ado_duck.spark.distances(pairs, tmp_path, strategy=strategy)


def assert_same_as_a_local_build(con, graph, folder, **options):
    local = ado_duck.build(
        con, graph.table(), name="local", method="thorup_zwick", vertices=graph.vertices(), **options
    )
    imported = ado_duck.import_(con, folder)
    for column in "entries", "stretch", "k", "seed", "edges":
        assert imported.info[column] == local.info[column]
    assert np.array_equal(all_pairs(con, graph.n), all_pairs(con, graph.n, "local"))
    assert_promise(all_pairs(con, graph.n), graph.truth(), local.stretch)
    assert rows(con, "FROM ado_oracle.cover ORDER BY ALL") == rows(
        con, "FROM local_oracle.cover ORDER BY ALL"
    )
    assert one(con, "intact FROM ado_verify()")


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        (sample("grid", "integers", 300), {"stretch": 3, "seed": 7}),
        (sample("scattered", "huge range", 200), {"stretch": 7, "sampling": "bounded"}),
        (sample("hubs", "zeros", 150), {"k": 3, "deterministic": True}),
        (sample("cycle", "tenths", 30), {"stretch": 1}),
    ],
)
def test_a_build_is_the_same_as_a_local_one(spark, con, graph, options, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_ENTRIES", 3000)
    edges, vertices = spark.createDataFrame(graph.table()), spark.createDataFrame(graph.vertices())
    place = (tmp_path / "new").as_uri() if "seed" in options else tmp_path / "new"
    info = ado_duck.spark.build(edges.withColumn("id", F.rand()), place, vertices=vertices, **options)
    assert_same_as_a_local_build(con, graph, tmp_path / "new", **options)
    assert info == ado_duck.load(con).info


def test_an_oversized_sample_is_drawn_again_as_it_is_locally(spark, con, tmp_path, monkeypatch):
    graph, attempts, write = sample("cycle", "integers", 20), [], building._write_bunches
    seed = next(
        seed for seed in range(999) if np.random.default_rng(seed).random(20).min() > 20**-0.5
    )  # no centre
    monkeypatch.setattr(building, "_write_bunches", lambda *given: attempts.append(1) or write(*given))
    ado_duck.spark.build(spark.createDataFrame(graph.table()), tmp_path, seed=seed)
    assert len(attempts) > 1
    assert_same_as_a_local_build(con, graph, tmp_path, seed=seed)


def test_an_empty_graph(spark, con, tmp_path):
    ado_duck.spark.build(spark.createDataFrame([], "u string, v string"), tmp_path)
    assert ado_duck.import_(con, tmp_path).info["vertices"] == 0


def test_a_real_graph_is_built_and_queried_from_parquet(spark, con, data, tmp_path):
    local = ado_duck.build(con, data / "email-Enron.txt.gz", method="thorup_zwick", stretch=5)
    ado_duck.spark.build(
        spark.createDataFrame(con.sql("FROM ado_oracle.edges").to_arrow_table()), tmp_path, stretch=5
    )
    ends = np.random.default_rng(0).integers(36_692, size=(2, 20_000))
    pairs = spark.createDataFrame(pa.table({"id": np.arange(20_000), "u": ends[0], "v": ends[1]}))
    for strategy in STRATEGIES:
        assert answered(ado_duck.spark.distances(pairs, tmp_path, strategy=strategy)) == list(
            enumerate(local.distance(*ends))
        )


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_killed_lookup_task_still_gives_each_row_once(spark, strategy, tmp_path):
    export, kill = exported("exact", tmp_path / "oracle"), killer(tmp_path / "killed")

    def dying_halfway(batches):
        for batch in batches:
            yield batch[:100]
            kill()
            yield batch[100:]

    found = ado_duck.spark.distances(
        spark.createDataFrame(export.pairs()).repartition(2), export.folder, strategy=strategy
    )
    found.mapInArrow(dying_halfway, found.schema).write.parquet(str(tmp_path / "answers"))
    assert (tmp_path / "killed").exists()
    assert answered(spark.read.parquet(str(tmp_path / "answers"))) == export.answers


def test_killed_build_tasks_still_give_each_entry_once(spark, con, tmp_path, monkeypatch):
    graph, parcels, assembled = sample("grid", "ties", 200), blocks.parcels, blocks.assembled
    kill_grower, kill_writer = killer(tmp_path / "grower"), killer(tmp_path / "writer")

    def dying_parcels(*given):
        yield from parcels(*given)
        kill_grower()

    def dying_assembly(*given):
        kill_writer()
        return assembled(*given)

    monkeypatch.setattr(blocks, "BLOCK_ENTRIES", 1000)
    monkeypatch.setattr(building, "parcels", dying_parcels)
    monkeypatch.setattr(building, "assembled", dying_assembly)
    ado_duck.spark.build(spark.createDataFrame(graph.table()), tmp_path / "oracle")
    assert {"grower", "writer"} < set(os.listdir(tmp_path))
    assert_same_as_a_local_build(con, graph, tmp_path / "oracle")


def test_public_names():
    parameters = {
        name: list(inspect.signature(getattr(ado_duck.spark, name)).parameters)
        for name in ado_duck.spark.__all__
    }
    assert parameters == {
        "build": ["edges", "out_dir", "options"],
        "distances": ["pairs", "oracle_dir", "source", "target", "column", "strategy", "max_memory"],
    }
