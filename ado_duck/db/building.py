"""One build, from the user's edges to the committed oracle."""

import datetime
import uuid
from typing import Any

import pyarrow as pa

from ado_duck.db import catalog, sql, storage
from ado_duck.db.graphs import read_graph
from ado_duck.db.sql import Connection
from ado_duck.job import Job
from ado_duck.options import Options
from ado_duck.oracles import run_method
from ado_duck.oracles.loaded import Loaded


def build_oracle(con: Connection, edges: Any, options: Options) -> Loaded:
    """Build in the current database. Nothing is written until the oracle is complete in memory."""
    database = catalog.current_database(con)
    catalog.check_writable(con, database)
    replaced = catalog.check_free(con, database, options.name, options.overwrite)
    with Job(sql.value(con, "current_setting('threads')"), sql.memory_limit(con)) as job:
        graph, origin = read_graph(con, edges, options)
        pa.default_memory_pool().release_unused()
        built = run_method(graph, options, job)
        info: catalog.Info = {
            "name": options.name,
            "method": options.method,
            "stretch": None if built.stretch is None else float(built.stretch),
            "k": built.k,
            "directed": False,
            "vertices": len(graph.ids),
            "edges": len(graph.weights),
            "entries": built.shape.entries,
            "input": origin.input,
            "source_column": origin.columns.source,
            "target_column": origin.columns.target,
            "weight_column": origin.columns.weight,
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
