"""ado_refresh: read an oracle's input again, and bring the oracle up to date."""

import contextlib
import dataclasses
import os
import threading
import uuid
from typing import Any, NamedTuple

import duckdb
import numpy as np
import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.arrays import Array, inverse
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.changes import Changes, changes_between
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.sql import Connection
from ado_duck.db.operations.building import built_from, oracle_of, stored_coordinates
from ado_duck.db.operations.from_maps import MapInput, read_if_map
from ado_duck.db.runtime.tasks import Watch
from ado_duck.db.session import Session, job_for
from ado_duck.db.storage import catalog, oracle_tables
from ado_duck.db.storage.scope import Scope
from ado_duck.db.storage.street_tables import StreetTables
from ado_duck.errors import AdoError, warn
from ado_duck.inputs.matrices.graphs import complete_graph
from ado_duck.inputs.origin import Origin
from ado_duck.inputs.reading import read_input
from ado_duck.inputs.sources.names import located_by
from ado_duck.inputs.sources.opening import MissingInput, is_gone
from ado_duck.inputs.tables.selecting import read_subset
from ado_duck.maps.segments import with_index
from ado_duck.methods import METHODS, pipeline
from ado_duck.options import TABLE_OPTIONS, Options, oracle_name
from ado_duck.oracles.edge_tables import link_changes
from ado_duck.oracles.info import INFO_TYPES, Info, times
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.recipe import Recipe, is_imported, marked, recipe_of, recorded_options
from ado_duck.shapes import LINK_INFO
from ado_duck.shapes.restricted import Restricted

_ADVICE = "Give a table or file as edges."
_reweighting = threading.Lock()  # a connection serves one thread at a time, and each job has all its threads


class _Outcome(NamedTuple):
    oracle: Loaded | None  # None if nothing has changed
    changes: Changes | None  # None if the old edges were not stored
    is_rebuilt: bool


def refresh(
    con: Connection, session: Session, name: str, edges: Any, is_other: bool, scope: Scope, watch: Watch
) -> dict[str, Any]:
    """`edges` are the recorded input's if not `is_other`, or None to read those here."""
    database, name = catalog.current_database(con), oracle_name(name)
    catalog.check_writable(con, database)
    with job_for(con, watch=watch) as job:
        old = session.load(con, database, name, with_network=True)
        recipe = recipe_of(old.info, database)
        job.memory = recipe.options.max_memory or job.memory
        if not is_other:
            _check_input(old, recipe, scope)
            if edges is None and recipe.options.profile and recipe.edges and is_gone(con, recipe.edges):
                raise AdoError(
                    f"The table {old.info['input']} of oracle {name!r} is gone, and no export holds it. "
                    "Give the OpenStreetMap file as edges."
                )
        edges, recipe, rows = read_if_map(con, edges, recipe, job)
        tables = StreetTables(database, scope.schema, name)
        found = rows and MapInput(rows, StreetTables.read_by(con, database, name) or tables)
        other = scope.qualified(edges) if is_other else None
        is_moved = other is not None and (
            is_imported(old.info) or other != (old.info["qualified_input"] or scope.qualified(recipe.edges))
        )
        try:
            new, changes, is_rebuilt = _updated(
                con, old, recipe, recipe.edges if edges is None else edges, job, is_moved
            )
        except MissingInput:
            if is_other:
                raise
            raise AdoError(f"The input {old.info['input']!r} of oracle {name!r} is gone. {_ADVICE}") from None
        if new is not None:
            _warn_of_guesses(con, old.info, recipe, None if is_other else scope.qualified(recipe.edges))
            new.info["options"] = marked(new.info["options"], imported=False)
            if new.shape is old.shape and old.info["has_cover"]:  # which lookups do not load
                with sql.transaction(con):
                    new.shape = oracle_tables.still_stored(con, database, old, is_whole=True).oracle().shape
            if found:
                found.record(new.info)
            elif is_other:
                new.info["qualified_input"] = scope.qualified(new.info["input"])
            else:
                qualified = old.info["qualified_input"] or scope.qualified(old.info["input"])
                new.info |= {"input": old.info["input"], "qualified_input": qualified}
            session.store(con, database, new, catalog.check_free(con, database, name, True), job, old, found)
        elif found:  # names may have changed
            with sql.transaction(con, writes=True):
                found.write(con, job)
        counts = {column: changes and getattr(changes, column) for column in ("added", "removed", "changed")}
        return {"name": name, **counts, "rebuilt": is_rebuilt, "seconds": job.seconds}


def recorded_input(con: Connection, name: str | None) -> dict[str, str | None]:
    """What the caller's query should read, so that its open transaction counts. `refresh` says what is wrong."""
    found: dict[str, str | None] = {"edges": None, "max_memory": None}
    with contextlib.suppress(AdoError):
        database = catalog.current_database(con)
        edges, options, _ = recipe_of(catalog.read_info(con, database, oracle_name(name)), database)
        if options.max_memory is not None:
            found["max_memory"] = f"{min(options.max_memory, 2**63):f}"
        if edges and (_is_temporary(edges) or not is_gone(con, edges)):
            found["edges"] = edges
    return found


def reweighted(con: Connection | None, old: Loaded, edges: Any) -> Loaded:
    """In memory. `con` is the connection that the oracle came from, which knows its tables."""
    with _reweighting, contextlib.ExitStack() as stack:
        if con is None or not sql.is_open(con):
            con = stack.enter_context(contextlib.closing(duckdb.connect()))
        recipe = recipe_of(old.info, catalog.current_database(con))
        job = stack.enter_context(job_for(con, recipe.options.max_memory))
        edges, recipe, _ = read_if_map(con, located_by(con, edges), recipe, job)
        new, changes, _ = _updated(con, old, recipe, edges, job)
        if new is not None:
            _warn_of_guesses(con, old.info, recipe, None)
    if changes is not None and 2 * changes.removed > old.info["edges"]:
        warn(
            f"{changes.removed:,} of the oracle's edges are not among these. Give all edges, not only the changed ones."
        )
    if new is not None:
        new.info |= times(job.seconds) | {"qualified_input": None}
    return new or old


def _is_temporary(name: str) -> bool:
    return name.startswith('"temp".')


def _check_input(old: Loaded, recipe: Recipe, scope: Scope) -> None:
    if recipe.edges is None:
        lack = f"{old.info['input']!r} was a CTE" if old.info["input"] else "had no name"
        raise AdoError(f"The input of oracle {old.info['name']!r} {lack}. {_ADVICE}")
    if old.info["options"] is None and len(tables := scope.namesakes(recipe.edges)) > 1:
        raise AdoError(f"The build did not record which of {', '.join(tables)} it read. {_ADVICE}")


def _updated(
    con: Connection, old: Loaded, recipe: Recipe, edges: Any, job: Job, is_moved: bool = False
) -> _Outcome:
    """`is_moved` says that the input has another name, which is to be stored even if the edges are the same."""
    assert old.network is not None
    info, options = old.info, _options(con, old, recipe, edges)
    found, origin = read_input(con, edges, options)
    changes, built = None, None
    if info["source_column"] is not None or info["edges"] or not METHODS[info["method"]].reads_matrix_once:
        graph = found if isinstance(found, Graph) else complete_graph(found, job.memory)
        changes = changes_between(old.network.graph, graph, old.numbers)
        is_same_graph = (
            changes.are_none
            and graph.id_type == info["id_type"]
            and _has_same_sources(con, old, options, graph, changes)
        )
        if of_links := link_changes(old.network.graph, graph, changes):
            changes = changes._replace(
                added=of_links.added, removed=of_links.removed, changed=of_links.changed
            )
        described = {column: graph.links and getattr(graph.links, column) for column in LINK_INFO}
        if info["line_column"] and not described["line_column"]:
            warn(
                f"The edges no longer have lines in {info['line_column']!r}, and so are straight from now on."
            )
        if is_same_graph and not is_moved and not any(of_links or ()) and described.items() <= info.items():
            return _Outcome(None, changes, False)
        if is_same_graph and info["options"] is not None:
            return _Outcome(_with_links_of(graph, old, changes, origin, described), changes, False)
        numbers = changes.numbers
        built = job.run(lambda: pipeline.update(info["method"], old.shape, graph, numbers, options, job))
    is_rebuilt = built is None
    if built is None:
        graph, options, built = built_from(con, found, options, job)

    new = oracle_of(graph, options, built, origin)
    new.info |= {
        "weighted": info["weighted"],
        "credit": info["credit"],
        "options": info["options"] or recorded_options(options, lambda _: None),
    }
    if origin.reverse is not None and info["reverse_weight_column"] is None:
        warn(
            f"Column {origin.reverse!r}, which the build did not read, now gives the weights from target to "
            "source. If that is wrong, refresh from a view without it."
        )
    if (built.stretch or 0) > (info["stretch"] or np.inf):
        warn(
            f"The stretch has risen from {info['stretch']:g} to {built.stretch:g}. To keep it, build with stretch set."
        )
    return _Outcome(new, changes, is_rebuilt)


def _with_links_of(graph: Graph, old: Loaded, changes: Changes, origin: Origin, described: Info) -> Loaded:
    """The labels stay, as only the input's name, or what routes and points use, has changed."""
    assert old.network is not None
    network = old.network._replace(graph=with_index(graph).renumbered(inverse(changes.numbers)))
    info = {column: old.info[column] for column in INFO_TYPES if column not in times(0)} | described
    info |= {"input": origin.input, "build_id": uuid.uuid4().hex}
    return Loaded(info, old.ids, old.shape, network)


def _options(con: Connection, old: Loaded, recipe: Recipe, edges: Any) -> Options:
    """The stored vertices, sources and coordinates stand in for tables of them that cannot be read again."""
    assert old.network is not None
    values: dict[str, Any] = {}
    if "matrix" in recipe.unknown and isinstance(edges, str | os.PathLike):
        values["matrix"] = old.info["source_column"] is None
    for option in TABLE_OPTIONS:
        name = getattr(recipe.options, option)
        if name is not None and is_gone(con, name):
            warn(f"{option} cannot be read again from {name}, and so stay as they were.")
        elif option not in recipe.unknown and (name is not None or option != "coordinates"):
            continue
        if option == "coordinates":
            values[option] = stored_coordinates(old)
            continue
        is_kept = np.ones(len(old.ids), np.bool_)
        if option == "sources":
            is_kept = _is_source(old)
        elif old.info["options"] is None:  # only a vertex without edges tells of the option
            is_kept[old.network.graph.sources] = is_kept[old.network.graph.targets] = False
        ids = pa.table({"vertex": old.ids.filter(is_kept)})
        values[option] = con.from_arrow(ids).select(f"vertex::{old.info['id_type']}") if len(ids) else None
    return dataclasses.replace(recipe.options, **values)


def _is_source(oracle: Loaded) -> Array:
    assert isinstance(oracle.shape, Restricted)
    return oracle.shape.is_source


def _has_same_sources(con: Connection, old: Loaded, options: Options, graph: Graph, changes: Changes) -> bool:
    if options.sources is None:
        return True
    sources = changes.numbers[read_subset(con, options.sources, graph, "sources")]
    return np.array_equal(np.sort(sources), np.flatnonzero(_is_source(old)))


def _warn_of_guesses(con: Connection, info: Info, recipe: Recipe, edges: str | None) -> None:
    """`edges` is what was found under the input's name, unless the user has named an input."""
    if info["options"] is None:
        kept = {"vertices": "vertices without edges are kept", "sources": "the stored sources are kept"}
        effects = {"where its input is": f"it is read from {edges}"} if edges else {}
        unknown = [option for option in recipe.unknown if option != "matrix"]  # which its info shows
        effects |= {option: kept.get(option, f"{option} has its default") for option in unknown}
        if effects:
            warn(
                f"Oracle {info['name']!r} is of a release that did not record {', '.join(effects)}, so "
                f"{', and '.join(effects.values())}. If the build had others, build again with overwrite."
            )
    elif is_imported(info):
        names = {option: getattr(recipe.options, option) for option in TABLE_OPTIONS}
        guesses = [f"edges from {edges}"] * bool(edges) + [
            f"{option} from {name}"
            for option, name in names.items()
            if isinstance(name, str) and not is_gone(con, name)
        ]
        if guesses:
            warn(
                f"Oracle {info['name']!r} was imported, and reads {' and '.join(guesses)}, going only by the "
                "names that its build had. If that is other data, import it again with overwrite."
            )
