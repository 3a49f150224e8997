"""One build, from the user's edges to an oracle in memory."""

import dataclasses
import datetime
import uuid
import warnings
from typing import Any

import pyarrow as pa

from ado_duck.arrays import Shortcuts
from ado_duck.db import catalog
from ado_duck.db.graphs import Origin, read_graph, read_matrix, read_subset
from ado_duck.db.sql import Connection
from ado_duck.errors import AdoError, AdoWarning
from ado_duck.graph.graph import Graph
from ado_duck.job import Job
from ado_duck.options import Options
from ado_duck.oracles import run_method
from ado_duck.oracles.loaded import Loaded, Network
from ado_duck.oracles.shape import Built


def compute_oracle(con: Connection, edges: Any, options: Options, job: Job) -> Loaded:
    graph, origin, options, built = _compute(con, edges, options, job)
    info = describe(graph, origin, options, built.shape.name, built.shape.entries, built.stretch, built.k)
    graph = graph.renumbered(built.order)
    return Loaded(info, graph.ids, built.shape, Network(graph, built.shortcuts or Shortcuts.none()))


def describe(
    graph: Graph,
    origin: Origin,
    options: Options,
    shape: str,
    entries: int,
    stretch: float | None,
    k: int | None,
) -> catalog.Info:
    """The row of the table info, but for the times."""
    has_edges = len(graph.weights) > 0 or origin.source is not None or options.method != "thorup_zwick"
    needs_search = options.method == "baswana_kavitha" or options.restriction == "nearest"
    return {
        "name": options.name,
        "method": options.method,
        "stretch": None if stretch is None else float(stretch),
        "k": k,
        "directed": graph.directed,
        "sources": None if options.sources is None else len(options.sources),
        "restriction": options.restriction,
        "spanner": options.spanner,
        "vertices": len(graph.ids),
        "edges": len(graph.weights),
        "entries": entries,
        "input": origin.input,
        "source_column": origin.source,
        "target_column": origin.target,
        "weight_column": origin.weight,
        "reverse_weight_column": origin.reverse,
        "weighted": options.weighted,
        "id_type": graph.id_type,
        "seed": options.seed,
        "format_version": catalog.FORMAT_VERSION,
        "shape": shape,
        "build_id": uuid.uuid4().hex,
        "paths": ("search" if needs_search else "labels") if has_edges and shape.endswith("labels") else None,
    }


def times(seconds: float) -> catalog.Info:
    return {"built_at": datetime.datetime.now(datetime.UTC).replace(tzinfo=None), "build_seconds": seconds}


def read_checking_direction(con: Connection, edges: Any, options: Options) -> tuple[Graph, Origin]:
    graph, origin = read_graph(con, edges, options)
    declared = origin.is_declared_directed and f"{origin.input or 'The input'} declares a directed graph"
    if options.directed is None and (doubt := declared or origin.doubt):
        warnings.warn(
            f"{doubt}; every edge counts both ways, at its lighter weight. "
            "Set directed to true for one-way edges, or to false to silence this.",
            AdoWarning,
            stacklevel=1,
        )
    return graph, origin


def _compute(con: Connection, edges: Any, options: Options, job: Job) -> tuple[Graph, Origin, Options, Built]:
    """The options come back with their sources as vertex numbers."""
    matrix = read_matrix(con, edges, options)
    if matrix is None:
        graph, origin = read_checking_direction(con, edges, options)
    else:
        from ado_duck.oracles.from_matrix import build_from_matrix, complete_graph

        origin = Origin(matrix.name)
        if options.sources is None:
            graph, built = job.run(lambda: build_from_matrix(matrix, options, job))
            return graph, origin, options, built
        graph = complete_graph(matrix, job.memory)
    if options.sources is not None:
        options = dataclasses.replace(options, sources=read_subset(con, options.sources, graph, "sources"))
        if not len(options.sources):
            raise AdoError("sources is empty, so every answer would be NULL. Give at least one vertex.")
    pa.default_memory_pool().release_unused()
    return graph, origin, options, job.run(lambda: run_method(graph, options, job))
