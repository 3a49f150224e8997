"""One build, from the user's edges to the committed oracle."""

import dataclasses
import datetime
import uuid
from typing import Any

import pyarrow as pa

from ado_duck.db import catalog, sql, storage
from ado_duck.db.graphs import Origin, read_graph, read_subset
from ado_duck.db.inputs import local_path
from ado_duck.db.sql import Connection
from ado_duck.errors import AdoError
from ado_duck.graph.graph import Graph
from ado_duck.graph.matrices import open_matrix
from ado_duck.job import Job
from ado_duck.options import Options
from ado_duck.oracles import run_method
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.shape import Built


def build_oracle(con: Connection, edges: Any, options: Options) -> Loaded:
    """Build in the current database. Nothing is written until the oracle is complete in memory."""
    database = catalog.current_database(con)
    catalog.check_writable(con, database)
    replaced = catalog.check_free(con, database, options.name, options.overwrite)
    with Job(sql.value(con, "current_setting('threads')"), sql.memory_limit(con)) as job:
        graph, origin, options, built = _compute(con, edges, options, job)
        info: catalog.Info = {
            "name": options.name,
            "method": options.method,
            "stretch": None if built.stretch is None else float(built.stretch),
            "k": built.k,
            "directed": False,
            "sources": None if options.sources is None else len(options.sources),
            "restriction": options.restriction,
            "spanner": options.spanner,
            "vertices": len(graph.ids),
            "edges": len(graph.weights),
            "entries": built.shape.entries,
            "input": origin.input,
            "source_column": origin.source,
            "target_column": origin.target,
            "weight_column": origin.weight,
            "id_type": graph.id_type,
            "seed": options.seed,
            "format_version": catalog.FORMAT_VERSION,
            "shape": built.shape.name,
            "build_id": uuid.uuid4().hex,
        }
        oracle = Loaded(info, graph.ids.take(built.order), built.shape)
        job.report("writing tables", 0, 1)
        with sql.transaction(con):
            if replaced is not None:
                storage.remove(con, database, options.name, replaced)
            storage.write(con, database, oracle, graph)
            info["built_at"] = datetime.datetime.now(datetime.UTC).replace(tzinfo=None)
            info["build_seconds"] = job.seconds
            storage.write_info(con, database, info)
    return oracle


def _compute(con: Connection, edges: Any, options: Options, job: Job) -> tuple[Graph, Origin, Options, Built]:
    """The options come back with their sources as vertex numbers."""
    path = local_path(con, edges)
    is_table_name = path is None and isinstance(edges, str) and not options.matrix
    matrix = None if is_table_name else open_matrix(path or edges, options.matrix)
    if matrix is None:
        graph, origin = read_graph(con, edges, options)
    else:
        from ado_duck.oracles.from_matrix import build_from_matrix, complete_graph

        for option in "source", "target", "weight", "weighted", "vertices":
            if getattr(options, option) is not getattr(Options, option):
                raise AdoError(
                    f"The input is a distance matrix, which has no use for {option}. Leave it out."
                )
        origin = Origin(matrix.name)
        if options.sources is None:
            graph, built = build_from_matrix(matrix, options, job)
            return graph, origin, options, built
        graph = complete_graph(matrix)
    if options.sources is not None:
        options = dataclasses.replace(options, sources=read_subset(con, options.sources, graph, "sources"))
        if not len(options.sources):
            raise AdoError("sources is empty, so every answer would be NULL. Give at least one vertex.")
    pa.default_memory_pool().release_unused()
    return graph, origin, options, run_method(graph, options, job)
