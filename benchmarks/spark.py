"""New York on a local Spark with one and two workers, and its export in DuckDB."""

import os
import sys
import warnings
from pathlib import Path

import numpy as np
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F

import ado_duck
from benchmarks.harness import Bench, agree, random_pairs, report, store, timed, timed_build, timed_sql

_PAIRS, _JOINED_PAIRS = 20_000_000, 1_000_000
_STRETCH = 5


def run(bench: Bench) -> None:
    graph, folder = bench.graph("New York"), bench.scratch
    sources, targets = random_pairs(graph, _PAIRS)
    with bench.database(graph) as con:
        store(con, "many", source=sources, target=targets)
        con.execute(f"CREATE TABLE pairs AS FROM many LIMIT {_JOINED_PAIRS}")
        for table in "edges", "many", "pairs":
            con.table(table).write_parquet(str(folder / f"{table}.parquet"))
        seconds = timed_build(con, f"name := 'tz', method := 'thorup_zwick', stretch := {_STRETCH}", repeat=1)
        report(f"New York, `thorup_zwick` at stretch {_STRETCH}: build in DuckDB", seconds, "s")
        local, exact = ado_duck.load(con, "tz"), ado_duck.build(con, "edges", stretch=1)
        totals = {"many": exact.distance(sources, targets).sum()}
        totals["pairs"] = exact.distance(sources[:_JOINED_PAIRS], targets[:_JOINED_PAIRS]).sum()

        report(
            "New York, exact: export",
            timed(lambda: ado_duck.export(con, folder / "exact", dialect="duckdb"))[0],
            "s",
        )
        report("New York, exact: the export's size", _bytes(folder / "exact") / 1e6, "MB")
        report(
            "New York, exact: import", timed(lambda: ado_duck.import_(con, folder / "exact", "back"))[0], "s"
        )
        lookup = (folder / "exact/lookup.duckdb.sql").read_text().rstrip(";\n")
        seconds, [(total,)] = timed_sql(con, f"SELECT sum(distance) FROM ({lookup})", repeat=1)
        agree(total, totals["pairs"], "the exported query")
        report("New York, exact: a million pairs by `lookup.duckdb.sql`", seconds, "s")

    for workers in 1, 2:
        with _session(workers) as spark:
            _measure(spark, folder, f"Spark, {workers} worker{'s' * (workers > 1)}", totals)
        built = ado_duck.import_(ado_duck.connect(), folder / "built")
        agree(
            built.distance(sources[:100_000], targets[:100_000]),
            local.distance(sources[:100_000], targets[:100_000]),
            "Spark",
        )
    report("Spark's build: entries", built.info["entries"] / 1e6, "million")
    report("Spark's build: Parquet an entry", _bytes(folder / "built") / built.info["entries"], "bytes")


def _measure(spark: SparkSession, folder: Path, label: str, totals: dict[str, float]) -> None:
    def read(table: str) -> DataFrame:
        return spark.read.parquet(str(folder / f"{table}.parquet"))

    def total(pairs: DataFrame, oracle: str, strategy: str) -> float:
        return (
            ado_duck.spark.distances(pairs, folder / oracle, strategy=strategy)
            .agg(F.sum("distance"))
            .first()[0]
        )

    # Starts the workers, and compiles what Java and numba compile on first use.
    ado_duck.spark.build(read("edges").limit(5000), folder / "built", overwrite=True)
    for strategy in "broadcast", "join":
        total(read("pairs").limit(1000), "built", strategy)

    seconds, _ = timed(
        lambda: ado_duck.spark.build(read("edges"), folder / "built", stretch=_STRETCH, overwrite=True)
    )
    report(f"{label}: build at stretch {_STRETCH}", seconds, "s")
    for measure, table, strategy in (
        ("20 million exact lookups, with shipping the oracle", "many", "broadcast"),
        ("the same again", "many", "broadcast"),
        ("a million by the join", "pairs", "join"),
    ):
        seconds, found = timed(lambda: total(read(table), "exact", strategy))  # noqa: B023 (called at once)
        agree(found, totals[table], "Spark")
        report(f"{label}: {measure}", seconds, "s")


def _session(workers: int) -> SparkSession:
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1")
    warnings.filterwarnings("ignore", "PySpark does not yet", FutureWarning)
    settings = {
        "spark.master": f"local[{workers}]",
        "spark.driver.memory": "4g",
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
    }
    return SparkSession.builder.config(map=settings).getOrCreate()


def _bytes(folder: Path) -> int:
    return int(np.sum([path.stat().st_size for path in folder.rglob("*.parquet")]))
