"""Thorup and Zwick's construction on Spark (Schwob, section 6.1), with the same levels as method `thorup_zwick`.

The driver holds the graph and finds the pivots. Given those, clusters are independent, so executors grow them.
For construction 'parallel', see parallel.py.
"""

import contextlib
import dataclasses
import math
import os
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyspark import AccumulatorParam
from pyspark.sql import DataFrame, types

from ado_duck.core.algorithms.levels import SIZE_TOLERANCE, cut_at, find_pivots, useful_levels
from ado_duck.core.algorithms.sweeps import surveyed
from ado_duck.core.arrays import Shortcuts
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph, check_size
from ado_duck.errors import AdoError
from ado_duck.exports.tables import sealed
from ado_duck.inputs.columns.roles import columns_that_matter
from ado_duck.inputs.origin import Origin
from ado_duck.inputs.reading import read_input
from ado_duck.inputs.sources.names import is_local_file
from ado_duck.methods import parse_options
from ado_duck.methods.thorup_zwick import METHOD
from ado_duck.methods.thorup_zwick.blocks import Plan, assembled, parcels
from ado_duck.methods.thorup_zwick.building import hierarchies
from ado_duck.options import Options, Use, options_outside
from ado_duck.oracles.checksums import Checksums, checksums_of
from ado_duck.oracles.info import PUBLIC_INFO, Info, describe, provenance, times
from ado_duck.oracles.tables import network_tables
from ado_duck.shapes.common.network import Network
from ado_duck.shapes.labels.pivots import PivotLabels, pivot_table
from ado_duck.spark.folder import Folder
from ado_duck.spark.lookups import column_of
from ado_duck.spark.parallel import build_by_joins

_TASKS_A_CORE = 2
_BLOCKS_A_TASK = 8  # A task's failure costs its work, so it has no more.


def build(edges: DataFrame, out_dir: str | os.PathLike[str], **options: Any) -> dict[str, Any]:
    """Build a `thorup_zwick` oracle as an export in `out_dir`, and return its row of ado_oracles().

    The options are those of ado_build, less sources, spanner, directed, coordinates, edge_id, along, and those
    for files. The graph must fit on the driver, and once for each core on an executor, unless construction
    is 'parallel'. Then `hopset` may give the rows of ado_hopset, which save rounds.
    """
    if not isinstance(edges, DataFrame):
        raise AdoError(f"edges must be a Spark DataFrame, not a {type(edges).__name__}.")
    hopset = options.pop("hopset", None)
    checked = parse_options({"method": METHOD.name} | options) if not options.get("directed") else None
    if checked is None or checked.method != METHOD.name or checked.misplaced(Use.SPARK):
        raise AdoError(
            f"Spark builds method {METHOD.name!r}, and without {', '.join(options_outside(Use.SPARK))}. "
            "For anything else, build in DuckDB and export the oracle."
        )
    place = Folder(edges.sparkSession, out_dir)
    if checked.construction == "parallel":
        info = build_by_joins(edges, hopset, place, checked)
    elif hopset is None:
        info = _build_collected(edges, place, checked)
    else:
        raise AdoError("hopset is for construction 'parallel'. Give both, or neither.")
    return {column: info[column] for column in PUBLIC_INFO}


def _build_collected(edges: DataFrame, place: Folder, checked: Options) -> Info:
    """Build with the graph on the driver, and its clusters grown on the executors."""
    started = time.perf_counter()
    graph, origin = _collect(edges, checked)
    check_size(len(graph.ids), len(graph.weights), checked.max_memory or math.inf)
    with place.replaced(checked.overwrite) as folder, Job(os.cpu_count() or 1) as job:
        adjacency, layout = surveyed(graph.adjacency())
        n, k = len(graph.ids), checked.odd_stretch_k() or 2
        levels = useful_levels(n, k)
        for level, most_entries in hierarchies(adjacency, n, levels, checked, job):
            pivots = find_pivots(adjacency, level, levels, job)
            expected = min(most_entries / SIZE_TOLERANCE, levels * n ** (1 + 1 / levels) * math.log(n + 2))
            plan = Plan.of(adjacency, cut_at(pivots, level, layout.limit), layout.dtype, expected)
            entries, checksums = _write_bunches(edges.sparkSession, plan, folder)
            if entries <= most_entries:
                break
        info = describe(graph, origin, checked, PivotLabels.layout.name, entries, 2 * k - 1, k)
        info |= provenance(None, checked, lambda _: None) | times(time.perf_counter() - started)
        tables = network_tables(Network(graph.renumbered(layout.order), Shortcuts.none()))
        for table, rows in sealed(tables | {"pivots": pivot_table(pivots)}, info, checksums).items():
            folder.write(table, rows)
    return info


def _collect(edges: DataFrame, options: Options) -> tuple[Graph, Origin]:
    """The graph on the driver, to which only the columns that matter come."""
    numeric = [field.name for field in edges.schema if isinstance(field.dataType, types.NumericType)]
    names = columns_that_matter(edges.columns, numeric, options)
    rows = edges.select(*(column_of(edges, name) for name in names)).toArrow()
    vertices = options.vertices
    if isinstance(vertices, str) and not is_local_file(vertices):
        vertices = edges.sparkSession.table(vertices)
    options = dataclasses.replace(
        options, vertices=vertices.toArrow() if isinstance(vertices, DataFrame) else vertices
    )
    with contextlib.closing(duckdb.connect()) as con:
        graph, origin = read_input(con, rows, options)
    assert isinstance(graph, Graph)  # a table is never a matrix
    return graph, origin


class _ByBlock(AccumulatorParam):
    """Merges dicts, so that a block that is computed twice counts once."""

    def zero(self, value: dict[int, Any]) -> dict[int, Any]:
        return {}

    def addInPlace(self, found: dict[int, Any], more: dict[int, Any]) -> dict[int, Any]:
        found.update(more)
        return found


def _write_bunches(spark: Any, plan: Plan, folder: Folder) -> tuple[int, Checksums]:
    """Grow the bunches and write their table. Returns the number of entries, and their checksums."""
    context, n = spark.sparkContext, plan.graph.vertex_count
    shipped, receipts = context.broadcast(plan), context.accumulator({}, _ByBlock())
    least = _TASKS_A_CORE * context.defaultParallelism
    tasks = max(least, math.ceil(plan.block_count / _BLOCKS_A_TASK))
    width, dtype = plan.width, plan.dtype

    def grow(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for task in (task for batch in batches for task in batch["id"].to_pylist()):
            yield from parcels(shipped.value, np.arange(n * task // tasks, n * (task + 1) // tasks))

    def assemble(arrived: pa.Table) -> pa.Table:
        rows = assembled(arrived, width, n, dtype)
        entries = int(pc.sum(pc.list_value_length(rows["hubs"])).as_py())
        receipts.add({arrived["block"][0].as_py(): (entries, checksums_of("bunches", rows))})
        return rows

    distance = "int" if dtype.kind == "i" else "double"
    grown = spark.range(tasks, numPartitions=tasks).mapInArrow(grow, "block long, first long, entries binary")
    bunches = (
        grown.repartition(max(least, plan.block_count), "block")
        .groupBy("block")
        .applyInArrow(
            assemble, f"number int, hubs array<int>, distances array<{distance}>, parents array<int>"
        )
    )
    try:
        folder.write("bunches", bunches)
    finally:
        shipped.destroy()
    sums = Counter({("bunches", column): 0 for column in bunches.columns})
    for _, checksums in receipts.value.values():
        sums.update(checksums)
    return sum(entries for entries, _ in receipts.value.values()), {
        key: total % 2**63 for key, total in sums.items()
    }
