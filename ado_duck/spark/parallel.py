"""Thorup and Zwick's construction by joins (Schwob, section 6.1). No process holds the graph."""

import contextlib
import functools
import itertools
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from ado_duck.core.algorithms.clusters import TooManyEntries
from ado_duck.core.algorithms.levels import useful_levels
from ado_duck.core.arrays import FAR, Shortcuts
from ado_duck.core.graphs.graph import Graph
from ado_duck.errors import AdoError
from ado_duck.exports.tables import sealed
from ado_duck.inputs.origin import Origin
from ado_duck.methods.hopset.rounds import NOISE
from ado_duck.methods.thorup_zwick.building import sampling_plan
from ado_duck.options import Options
from ado_duck.oracles.checksums import Checksums, checksums_of
from ado_duck.oracles.info import Info, describe, provenance, times
from ado_duck.oracles.tables import network_tables
from ado_duck.shapes.common import network as edges_and_shortcuts
from ado_duck.spark.checking import as_frame, checked_arcs, checked_edges
from ado_duck.spark.folder import Folder
from ado_duck.spark.network import Network, merge_join, written_network
from ado_duck.spark.rounds import Unreachable, bellman_ford, with_parents

_MARGIN = 128  # times the noise: distances closer than this count as tied
_Level = Callable[[str], Column]  # from the name of a column of vertex numbers to their levels


def build_by_joins(edges: DataFrame, hopset: Any, place: Folder, options: Options) -> Info:
    """Build an oracle as an export in `place`, and return its info. `hopset` may hold the rows of ado_hopset."""
    if options.deterministic:
        raise AdoError("On Spark, construction 'parallel' samples its centres. Leave deterministic out.")
    started = time.perf_counter()
    given = checked_edges(edges, options)
    extra = None if hopset is None else _checked_hopset(as_frame(edges, hopset, "hopset"), given.id_type)
    k = options.odd_stretch_k() or 2
    with place.replaced(options.overwrite) as folder:
        with folder.scratch() as scratch:
            network = written_network(given, extra, options, folder, scratch)
            noise = 0.0 if extra is None or network.is_exact else NOISE
            count = _write_labels(
                network, useful_levels(network.vertex_count, k), noise, options, folder, scratch
            )

        # The driver has no graph, so an empty one stands in for it and the counts are set afterwards.
        no_ends = np.empty(0, np.uint32)
        empty_graph = Graph(pa.array([], pa.int64()), given.id_type, no_ends, no_ends, np.empty(0))
        info = describe(empty_graph, given.origin, options, "pivot_labels", count, 2 * k - 1, k)
        info |= {"vertices": network.vertex_count, "edges": network.edge_count}
        if noise:  # following labels takes distances that are the sums of the edges to the last bit
            info["paths"] = "search"
        checksums = _checksums(folder, ["vertices", "edges", "bunches", "pivots"])
        info |= provenance(None, options, lambda _: None) | times(time.perf_counter() - started)
        shortcuts = network_tables(edges_and_shortcuts.Network(empty_graph, Shortcuts.none()))["shortcuts"]
        for table, rows in sealed({"shortcuts": shortcuts}, info, checksums).items():
            folder.write(table, rows)
    return info


def _checked_hopset(hopset: DataFrame, id_type: str) -> DataFrame:
    """Return a hop set's rows as arcs, after the same checks as for edges."""
    names = "source", "target", "weight"
    if not set(names) <= set(hopset.columns):
        raise AdoError(
            f"hopset needs the columns source, target and weight, but has: {', '.join(hopset.columns)}. "
            "Give the rows of ado_hopset."
        )
    try:
        return checked_arcs(hopset, Origin(None, *names), id_type, weighted=True)[0]
    except AdoError as error:
        raise AdoError(f"hopset: {error}") from None


def _write_labels(
    network: Network, levels: int, noise: float, options: Options, folder: Folder, scratch: Folder
) -> int:
    """Write the tables bunches and pivots, and return the number of entries."""
    base, most_entries = sampling_plan(network.vertex_count, network.vertex_count, levels, options)
    for attempt in itertools.count():
        level = functools.partial(_level, levels, base, options.seed, attempt)
        with contextlib.suppress(TooManyEntries):
            entries = _clusters(network, level, levels, noise, most_entries, scratch)
            break
    try:
        entries = with_parents(entries, network.arcs, _MARGIN * noise, scratch)
    except Unreachable as error:
        ids = dict(network.vertices.where(F.col("number").isin(error.hub, error.vertex)).collect())
        raise AdoError(
            f"hopset gives a way of {error.distance!r} from {ids[error.hub]!r} to {ids[error.vertex]!r}, and the "
            "edges have none as short. Make it again from these edges. If their weights span a factor of 1e12 or "
            "more, the cause may be rounding: then leave it out."
        ) from None
    count, longest = entries.agg(F.count("*"), F.max("distance")).first()
    is_narrow = network.is_exact and (longest or 0) < FAR // 2

    entry = F.struct("hub", "distance", "parent", level("hub").alias("level"))
    rows = entries.groupBy(F.col("vertex").alias("number")).agg(
        F.sort_array(F.collect_list(entry)).alias("all")
    )
    rows = scratch.checkpoint("rows", rows)
    distances = F.col("all.distance").cast("array<int>" if is_narrow else "array<double>")
    bunches = rows.select("number", "all.hub", distances, "all.parent")
    folder.write("bunches", bunches.toDF("number", "hubs", "distances", "parents"))
    pivots = rows.select("number", F.array(*map(_pivot, range(levels))).alias("all"))
    folder.write(
        "pivots", pivots.select("number", "all.hub", "all.distance").toDF("number", "hubs", "distances")
    )
    return count


def _level(levels: int, base: float, seed: int, attempt: int, column: str) -> Column:
    """Return the levels of a column's vertices as `sample_levels` draws them, but by a hash that any task can take."""
    draw = F.pmod(F.xxhash64(column, F.lit(seed).cast("long"), F.lit(attempt)), F.lit(2**53)) / 2**53
    return sum(((draw < base ** (-i / levels)).cast("int") for i in range(1, levels)), F.lit(0))


def _clusters(
    network: Network, level: _Level, levels: int, noise: float, most_entries: float, scratch: Folder
) -> DataFrame:
    """Return the entries of all clusters. Raises TooManyEntries once there are more than `most_entries`."""
    vertices, hub = network.vertices.select(F.col("number").alias("vertex")), F.col("hub")
    # The radii of all levels are found first, at once. Search i starts from the centres above level i.
    searches = vertices.withColumn("hub", F.explode(F.lit(list(range(levels)))))
    found = bellman_ford(searches.where(level("vertex") > hub), network.joined, F.lit(True), noise, scratch)
    # A tie must not let a vertex in by rounding, while its neighbour on the way stays out.
    radius = F.col("distance") * (1 - _MARGIN * noise)
    radii = scratch.checkpoint(
        "radii",
        found.union(searches.withColumn("distance", F.lit(np.inf)))
        .groupBy("vertex")
        .agg(F.array(*(F.min(F.when(hub == i, radius)) for i in range(levels))).alias("radii")),
    )
    arcs = scratch.checkpoint("arcs", merge_join(network.joined, radii.toDF("target", "radii"), "target"))
    seeds = radii.where(F.col("radii")[level("vertex")] > 0).withColumn("hub", F.col("vertex"))
    return bellman_ford(
        seeds, arcs, F.col("distance") < F.col("radii")[level("hub")], noise, scratch, most_entries
    )


def _pivot(level: int) -> Column:
    """Return each vertex's pivot at a level, from its entries in the column `all`.

    A bunch holds the nearest centre of each level (lemma 4.1), where ties go to the higher level.
    """
    ranked = F.transform(
        F.filter("all", lambda entry: entry["level"] >= level),
        lambda entry: _ranked(entry["distance"], -entry["level"], entry["hub"]),
    )
    return F.coalesce(F.array_min(ranked), _ranked(F.lit(np.inf), F.lit(0), F.lit(-1)))


def _ranked(distance: Column, rank: Column, hub: Column) -> Column:
    return F.struct(distance.alias("distance"), rank.alias("rank"), hub.alias("hub"))


def _checksums(folder: Folder, tables: list[str]) -> Checksums:
    """Return the checksums of some tables, from their files as they were written."""

    def of_batches(table: str) -> Callable[[Iterator[pa.RecordBatch]], Iterator[pa.RecordBatch]]:
        def summed(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
            for batch in batches:
                sums = checksums_of(table, pa.Table.from_batches([batch]))
                columns = [column for _, column in sums]
                yield pa.record_batch(
                    {"name": [table] * len(sums), "part": columns, "total": [*sums.values()]}
                )

        return summed

    frames = {table: folder.frame(table) for table in tables}
    parts = [
        rows.mapInArrow(of_batches(table), "name string, part string, total long")
        for table, rows in frames.items()
    ]
    totals = functools.reduce(DataFrame.union, parts).groupBy("name", "part")
    found = totals.agg(F.sum(F.col("total").cast("decimal(28, 0)"))).collect()
    empty = {(table, column): 0 for table, rows in frames.items() for column in rows.columns}
    return empty | {(table, column): int(total) % 2**63 for table, column, total in found}
