"""Build from a folder's edges.parquet on a cluster whose driver cannot take them. It needs a JVM of its own."""

import sys
from pathlib import Path
from unittest import mock

import pytest

import ado_duck.spark
from ado_duck.spark import rounds
from tests.support.spark import killer, session

SETTINGS = {
    "spark.master": "local-cluster[1, 2, 1024]",
    "spark.driver.memory": "480m",  # about the least that Spark starts with
    "spark.driver.maxResultSize": "256k",
    "spark.sql.autoBroadcastJoinThreshold": "10m",  # Spark's default, under which a plain join collects a side
}


def main(folder):
    kill, whole_round, count = killer(folder / "killed"), rounds._round, []

    def dying_halfway(batches):
        for batch in batches:
            yield batch[:10]
            kill()
            yield batch[10:]

    def dying_round(*given):
        count.append(found := whole_round(*given))
        return found.mapInArrow(dying_halfway, found.schema) if len(count) == 2 else found

    with session(SETTINGS) as spark:
        edges = spark.read.parquet(str(folder / "edges.parquet"))
        with pytest.raises(Exception, match="maxResultSize"):
            ado_duck.spark.build(edges, folder / "oracle", k=3, directed=False)
        with mock.patch.object(rounds, "_round", dying_round):
            ado_duck.spark.build(edges, folder / "oracle", k=3, directed=False, construction="parallel")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
