"""Many searches at once, as rounds of joins. An entry is a row of vertex, hub and distance.

Each round is written to files and read back. So no plan grows, and a lost executor takes no earlier round with it.
"""

import functools
import itertools
import math

from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from ado_duck.core.algorithms.clusters import TooManyEntries
from ado_duck.spark.folder import Folder
from ado_duck.spark.network import merge_join


class Unreachable(Exception):
    """No path along the edges is as short as this entry's distance."""

    def __init__(self, hub: int, vertex: int, distance: float) -> None:
        self.hub, self.vertex, self.distance = hub, vertex, distance


def bellman_ford(
    seeds: DataFrame,
    arcs: DataFrame,
    admits: Column,
    noise: float,
    scratch: Folder,
    most_entries: float = math.inf,
) -> DataFrame:
    """Return the entries that Bellman-Ford finds from `seeds`, rows of vertex and hub. They last until the next call.

    `admits` judges an offer by its hub, its distance and its arc's columns. `noise` is the share of a distance that
    is not worth gaining. Raises TooManyEntries once there are more than `most_entries`.
    """
    entries = seeds.select("vertex", "hub", F.lit(0.0).alias("distance"), F.lit(True).alias("is_fresh"))
    for number in itertools.count():
        entries = scratch.checkpoint(f"round{number % 2}", _round(entries, arcs, admits, noise))
        count, fresh = entries.agg(F.count("*"), F.count_if("is_fresh")).first()
        if count > most_entries:
            raise TooManyEntries
        if not fresh:
            break
    return entries.drop("is_fresh")


def _round(entries: DataFrame, arcs: DataFrame, admits: Column, noise: float) -> DataFrame:
    """Return the entries after one round, in which those that the last round improved make offers to neighbours."""
    distance, none = F.col("distance"), F.lit(None).cast("double")
    # An offer wins if its bar is below the old distance.
    # The ends of a zero weight must come out equal, for `with_parents`.
    bar = distance + F.least(noise * distance, F.col("weight") / 2)
    offers = (
        merge_join(entries.where("is_fresh"), arcs, "vertex")
        .withColumn("distance", distance + F.col("weight"))
        .where(admits)
        .select(
            F.col("target").alias("vertex"), "hub", none.alias("old"), distance.alias("new"), bar.alias("bar")
        )
    )
    best = (
        offers.union(entries.select("vertex", "hub", distance, none, none))
        .groupBy("vertex", "hub")
        .agg(*(F.min(column).alias(column) for column in ("old", "new", "bar")))
    )
    is_fresh = F.col("old").isNull() | F.coalesce(F.col("bar") < F.col("old"), F.lit(False))
    chosen = F.when(is_fresh, F.col("new")).otherwise(F.col("old"))
    return best.select("vertex", "hub", chosen.alias("distance"), is_fresh.alias("is_fresh"))


def with_parents(entries: DataFrame, arcs: DataFrame, margin: float, scratch: Folder) -> DataFrame:
    """Return the entries, each with its parent: a neighbour on a path to the hub that is longer by at most `margin`.

    `margin` is a share of the distance. The first round takes nearer neighbours. Across zero weights, later rounds
    take those that have a parent by then.
    """
    vertex, distance, before, parent = map(F.col, ("vertex", "distance", "before", "parent"))
    orphans, donors, parts = entries, entries, []
    for number in itertools.count():
        offers = merge_join(donors, arcs, "vertex").select("target", "hub", "vertex", "distance", "weight")
        is_nearer = before <= distance if number else before < distance
        suits = is_nearer & (before + F.col("weight") <= distance * (1 + margin))
        tried = scratch.checkpoint(
            f"parents{number}",
            merge_join(
                orphans, offers.toDF("vertex", "hub", "parent", "before", "weight"), ["vertex", "hub"], "left"
            )
            .groupBy("vertex", "hub", "distance")
            .agg(F.min(F.when(vertex == F.col("hub"), vertex).when(suits, parent)).alias("parent")),
        )
        donors, orphans = tried.where(parent.isNotNull()), tried.where(parent.isNull()).drop("parent")
        parts.append(donors)
        count, adopted = tried.agg(F.count("*"), F.count(parent)).first()
        if adopted == count:
            break
        if not adopted:
            raise Unreachable(*orphans.orderBy("distance").select("hub", "vertex", "distance").first())
    return functools.reduce(DataFrame.union, parts)
