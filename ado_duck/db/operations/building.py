"""One build, from the user's edges to a stored oracle."""

import dataclasses
import functools
from typing import Any

import pyarrow as pa

from ado_duck.core.arrays import Shortcuts
from ado_duck.core.execution.job import Job, Watch, unwatched
from ado_duck.core.execution.memory import release_memory
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.sql import Connection
from ado_duck.db.jobs import job_for
from ado_duck.db.operations.from_maps import read_for_build
from ado_duck.db.operations.storing import store
from ado_duck.db.session import Session
from ado_duck.db.storage import claims
from ado_duck.db.storage.scope import Scope
from ado_duck.db.storage.street_tables import credit_of
from ado_duck.errors import AdoError, warn
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.inputs.matrices.graphs import complete_graph
from ado_duck.inputs.origin import Origin
from ado_duck.inputs.reading import read_input
from ado_duck.inputs.sources.osmnx import FallbackCoordinates
from ado_duck.inputs.tables.selecting import read_subset
from ado_duck.maps.osm import map_path
from ado_duck.methods import method_of
from ado_duck.methods.pipeline import build_from_matrix, run_method
from ado_duck.options import Options
from ado_duck.oracles.info import describe, provenance
from ado_duck.oracles.loaded import Loaded
from ado_duck.shapes.common.network import Network
from ado_duck.shapes.shape import Built
from ado_duck.snapping.segments import with_snapping_index


def build(
    con: Connection, session: Session, edges: Any, options: Options, scope: Scope, watch: Watch = unwatched
) -> Loaded:
    """Build an oracle and store it in the current database. Nothing is written until it is complete in memory."""
    path = map_path(con, edges)
    if path is None and options.profile is not None:
        raise AdoError(
            "profile is for an OpenStreetMap file, and the input is none. Check its path, or leave profile out."
        )
    claim, map_input = claims.claim(con, options.name, options.overwrite), None
    with job_for(con, options.max_memory, watch) as job:
        if path is None:
            oracle = _computed(con, edges, options, scope, job)
        else:
            map_input, options = read_for_build(con, claim.database, path, options, scope, job)
            oracle = _computed(con, map_input.rows.streets, options, scope, job)
            map_input.record(oracle.info)
        return store(con, session, oracle, claim, job, map_input=map_input)


def _computed(con: Connection, edges: Any, options: Options, scope: Scope, job: Job) -> Loaded:
    found, origin = read_input(con, edges, options, job=job)
    oracle = oracle_of(*built_from(con, found, options, job), origin)
    oracle.info |= provenance(origin.input, options, scope.qualified)
    oracle.info["credit"] = credit_of(con, scope.database, oracle.info["qualified_input"])
    return oracle


def built_from(
    con: Connection, found: Graph | DistanceMatrix, options: Options, job: Job
) -> tuple[Graph, Options, Built]:
    """Run the method on an input that has been read. The options come back with their sources as vertex numbers."""
    if isinstance(found, Graph):
        graph = found
    elif options.sources is None:
        graph, built = job.run(lambda: build_from_matrix(found, options, job))
        return graph, options, built
    else:
        graph = complete_graph(found, job.memory)
    if options.sources is not None:
        options = dataclasses.replace(options, sources=read_subset(con, options.sources, graph, "sources"))
        if not len(options.sources):
            raise AdoError("sources is empty, so every answer would be NULL. Give at least one vertex.")
    release_memory()
    graph = job.run(functools.partial(with_snapping_index, graph, job))
    release_memory()
    return graph, options, job.run(lambda: run_method(graph, options, job))


def oracle_of(graph: Graph, options: Options, built: Built, origin: Origin) -> Loaded:
    """The oracle that a method has built. Its info lacks the provenance and the times."""
    _warn_if_looser(options, built.stretch)
    options = dataclasses.replace(options, method=built.method or options.method)
    info = describe(
        graph, origin, options, built.shape.layout.name, built.shape.entries, built.stretch, built.k
    )
    info["compact"] = built.shape.is_compact
    graph = graph.renumbered(built.order)
    return Loaded(info, graph.ids, built.shape, Network(graph, built.shortcuts or Shortcuts.none()))


def _warn_if_looser(options: Options, stretch: float | None) -> None:
    """Warn if a spanner loosens the promise. On one, `stretch` and `k` are the oracle's own, and multiply it."""
    # A spanner's stretch is rounded down to an odd number, so one below 3 loosens nothing.
    if stretch is None or (options.spanner or 1) < 3:
        return
    wanted = options.stretch or (1 if method_of(options).is_exact else None)
    if options.k is not None or stretch > (wanted or stretch):
        asked = f"stretch {wanted:g}" if wanted else f"k = {options.k}"
        warn(
            f"Answers may be up to {stretch:g} times the true distance, because {asked} holds only within the "
            "spanner, whose own stretch multiplies it. Leave spanner out to keep the tighter promise."
        )


def stored_coordinates(oracle: Loaded) -> FallbackCoordinates | None:
    """An oracle's coordinates, for reading its input again where the build's table of them cannot be."""
    if not oracle.info["has_coordinates"]:
        return None
    positions = oracle.links.tables["positions"]
    return FallbackCoordinates(pa.table({"id": oracle.ids, "lon": positions["lon"], "lat": positions["lat"]}))
