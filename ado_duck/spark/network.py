"""From checked edges to the export's tables vertices and edges, and to arcs by numbers, all on the executors."""

from itertools import accumulate
from typing import NamedTuple

import numpy as np
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from ado_duck.errors import AdoError, warn
from ado_duck.inputs.edges import check_total_weight, check_vertex_count
from ado_duck.options import Options
from ado_duck.spark.checking import Checked
from ado_duck.spark.folder import Folder

_ROW_BITS = 33  # of monotonically_increasing_id; the partition is above them


class Network(NamedTuple):
    """A graph on the executors, with numbered vertices."""

    vertices: DataFrame  # number, vertex
    arcs: DataFrame  # vertex, target, weight: both of each edge, by numbers
    joined: DataFrame  # those arcs, and the hop set's
    vertex_count: int
    edge_count: int
    is_exact: bool  # whether sums of weights are free of rounding


def merge_join(rows: DataFrame, others: DataFrame, keys: str | list[str], how: str = "inner") -> DataFrame:
    """Join by sorting and merging. Left to itself, Spark might collect one side on the driver to broadcast it."""
    return rows.join(others.hint("merge"), keys, how)


def written_network(
    given: Checked, hopset: DataFrame | None, options: Options, folder: Folder, scratch: Folder
) -> Network:
    """Write the export's tables vertices and edges, and return the graph by numbers, with any hop set."""
    vertices, n = _numbered(given.ids, folder, scratch)
    pairs = scratch.checkpoint("pairs", _pairs(given.arcs))
    there, back, weight = F.col("there"), F.col("back"), F.col("weight")
    is_paired = there.isNotNull() & back.isNotNull()
    count, paired, uneven, total, fractions = pairs.agg(
        F.count("*"),
        F.count_if(is_paired),
        F.count_if(F.abs(there - back) > 1e-9 * weight),
        F.coalesce(F.sum(weight), F.lit(0.0)),
        F.count_if(weight % 1 != 0),
    ).first()
    check_total_weight(total)
    if not count:
        warn("There are no edges, so no two vertices are connected. Check that this is the right input.")
    if options.directed is None and (given.declares_one_way or uneven or count / 3 < paired < count):
        warn(
            "Some edges look one-way, or have a different weight each way; every edge counts both ways, at its "
            "lighter weight. Set directed to false to silence this."
        )
    edges = folder.checkpoint("edges", pairs.select("source", "target", "weight"))
    arcs = joined = _both_ways(scratch.checkpoint("numbered", _by_numbers(edges, vertices)))
    if hopset is not None:
        extra, extra_fractions = _numbered_hopset(hopset, vertices, scratch)
        joined, fractions = arcs.union(_both_ways(extra)), fractions + extra_fractions
    return Network(vertices, arcs, joined, n, count, is_exact=not fractions and total < 2**52)


def _numbered_hopset(hopset: DataFrame, vertices: DataFrame, scratch: Folder) -> tuple[DataFrame, int]:
    """Return a hop set's edges by the vertices' numbers, and how many of their weights are fractional."""
    edges = scratch.checkpoint("hopset", _by_numbers(_pairs(hopset), vertices))
    is_unknown = F.col("source").isNull() | F.col("target").isNull()
    unknown, fractions = edges.agg(F.count_if(is_unknown), F.count_if(F.col("weight") % 1 != 0)).first()
    if unknown:
        raise AdoError(f"hopset has {unknown:,} edges whose ends are not in the graph. Make it again.")
    return edges, fractions


def _numbered(ids: DataFrame, folder: Folder, scratch: Folder) -> tuple[DataFrame, int]:
    """Write the table vertices, and return it and its length.

    Vertices are numbered in the order of their ids, so that the partitions make no difference.
    """
    placed = scratch.checkpoint(
        "ids", ids.distinct().orderBy("vertex").withColumn("at", F.monotonically_increasing_id())
    )
    part = F.shiftright("at", _ROW_BITS).cast("int")
    sizes = dict(placed.groupBy(part).count().collect())
    firsts = list(accumulate((sizes.get(i, 0) for i in range(max(sizes, default=0) + 1)), initial=0))
    check_vertex_count(firsts[-1])
    number = F.lit(firsts)[part] + F.col("at") % 2**_ROW_BITS
    return folder.checkpoint("vertices", placed.select(number.cast("int").alias("number"), "vertex")), firsts[
        -1
    ]


def _pairs(arcs: DataFrame) -> DataFrame:
    """Return each edge once, without loops, with its lightest weight there, back and either way."""
    source, target, weight = map(F.col, ("source", "target", "weight"))
    return (
        arcs.where((source != target) & (weight < np.inf))
        .groupBy(F.least(source, target).alias("low"), F.greatest(source, target).alias("high"))
        .agg(F.min(F.when(source < target, weight)), F.min(F.when(source > target, weight)), F.min(weight))
        .toDF("source", "target", "there", "back", "weight")
    )


def _by_numbers(edges: DataFrame, vertices: DataFrame) -> DataFrame:
    """Return edges with numbers in place of their ends' ids, or NULL for an unknown id."""
    for end in "source", "target":
        edges = merge_join(edges, vertices.toDF(f"{end}_number", end), end, "left")
    return edges.select("source_number", "target_number", "weight").toDF("source", "target", "weight")


def _both_ways(edges: DataFrame) -> DataFrame:
    """Return both arcs of each edge, as vertex, target and weight."""
    return edges.union(edges.select("target", "source", "weight")).toDF("vertex", "target", "weight")
