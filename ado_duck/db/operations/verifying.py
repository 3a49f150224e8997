"""ado_verify: are an oracle's tables as they were written, and its input as it was read?"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ado_duck.core import sql
from ado_duck.core.graphs.changes import changes_between
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.sql import Connection
from ado_duck.db.jobs import job_for
from ado_duck.db.operations.building import stored_coordinates
from ado_duck.db.operations.from_maps import read_if_map
from ado_duck.db.storage import catalog, claims, reading
from ado_duck.db.storage.scope import Scope
from ado_duck.db.storage.street_tables import StreetTables
from ado_duck.errors import AdoError
from ado_duck.inputs.matrices.graphs import complete_graph
from ado_duck.inputs.reading import read_input
from ado_duck.inputs.sources.access import RefusedFile
from ado_duck.inputs.sources.opening import MissingInput, is_gone, local_path, possible_labels
from ado_duck.inputs.sources.vertex_labels import OWN_IDS
from ado_duck.inputs.tables.selecting import read_subset
from ado_duck.options import TABLE_OPTIONS, Options
from ado_duck.oracles.info import FORMAT_VERSION, Info, is_streamed_matrix
from ado_duck.oracles.link_changes import link_changes
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.recipe import Recipe, is_imported, recipe_of

_ADVICE = "To compare with a table or file, give it as edges."


def verify(con: Connection, name: str, edges: Any = None) -> dict[str, Any]:
    """The row of ado_verify. `edges` stands in for the input that the oracle names."""
    database = catalog.current_database(con)
    with sql.transaction(con):
        holdings = claims.holdings(con, database, name)
        try:
            oracle = reading.read_checked(con, database, name, holdings)
        except AdoError as error:
            return {"intact": False, "up_to_date": None, "detail": str(error)}
    tables = "The tables are intact"
    if oracle.info["format_version"] == 1:
        tables = "The tables are consistent, but have no checksums"
    if oracle.info["format_version"] < FORMAT_VERSION:
        tables += ". The macros are of an earlier release: run ado_upgrade"
    recipe = recipe_of(oracle.info, database)
    try:
        with job_for(con) as job:
            edges, recipe, street_map = read_if_map(con, edges, recipe, job)
        if street_map is not None and (stored := StreetTables.read_by(con, database, oracle.info["name"])):
            edges = stored.with_own_seconds(con, edges)
        up_to_date, detail = _compare(con, oracle, recipe, edges)
    except RefusedFile as error:
        up_to_date, detail = None, f"The input was not compared. {error}"
    if up_to_date is False and edges is None and is_imported(oracle.info):
        tables += f". The oracle was imported, so {recipe.edges} is taken for its input by the name alone"
    return {"intact": True, "up_to_date": up_to_date, "detail": f"{tables}. {detail}"}


def _compare(con: Connection, oracle: Loaded, recipe: Recipe, stand_in: Any) -> tuple[bool | None, str]:
    """Whether the input is as it was read, or None if there is no telling; and a sentence that says more."""
    if obstacle := _obstacle(con, oracle.info, recipe, stand_in):
        return None, obstacle
    edges = recipe.edges if stand_in is None else stand_in
    options, unknown = _readable_options(con, oracle, recipe)
    is_matrix, is_recorded = (
        oracle.info["source_column"] is None,
        stand_in is None and "matrix" not in unknown,
    )
    readings = _readings(con, edges, options, is_matrix, is_recorded)
    try:
        counts = _fewest_changes(con, oracle, edges, readings, "vertices" not in unknown)
    except RefusedFile:
        raise
    except MissingInput:
        return None, f"The input {edges!r} is gone, or was temporary. {_ADVICE}"
    except AdoError as error:
        return False, f"The input no longer gives a graph: {error}"
    if changes := [f"{change}: {count:,}" for change, count in counts.items() if count]:
        return False, f"The input has changed since the build ({', '.join(changes)}). Run ado_refresh."
    detail = "The input has the same edges and weights as at the build."
    if oracle.info["options"] is not None and unknown:
        detail += f" Not compared, as unnamed, temporary or gone: {', '.join(unknown)}."
    return True, detail


def _obstacle(con: Connection, info: Info, recipe: Recipe, stand_in: Any) -> str | None:
    """Why there is nothing to compare, if there is not."""
    if stand_in is None:
        if recipe.edges is None:
            lack = f"{info['input']!r} was temporary" if info["input"] else "had no name"
            return f"The input {lack}. {_ADVICE}"
        if info["options"] is None and len(tables := Scope.of(con).namesakes(recipe.edges)) > 1:
            return f"The build did not record which of {', '.join(tables)} it read. {_ADVICE}"
    if is_streamed_matrix(info):
        return "The input was a matrix that was read in one pass, and is not stored to compare with."
    return None


def _readable_options(con: Connection, oracle: Loaded, recipe: Recipe) -> tuple[Options, list[str]]:
    """The build's options without the tables that are gone, and the names of all that it had and they lack."""
    gone = [
        option for option in TABLE_OPTIONS if (name := getattr(recipe.options, option)) and is_gone(con, name)
    ]
    left_out: dict[str, Any] = dict.fromkeys([*gone, "max_memory"])
    if recipe.options.coordinates is None or "coordinates" in gone:
        left_out["coordinates"] = stored_coordinates(oracle)
    return replace(recipe.options, **left_out), recipe.unknown + gone


def _fewest_changes(
    con: Connection, oracle: Loaded, edges: Any, readings: Iterator[Options], has_all_vertices: bool
) -> dict[str, int]:
    """The changes by the reading that shows the fewest. If none gives a graph, the first one's error is raised."""
    outcomes, failures = [], []
    for options in readings:
        try:
            outcomes.append(_changes(con, oracle, edges, options, has_all_vertices))
        except (RefusedFile, MissingInput):
            raise
        except AdoError as error:
            failures.append(error)
        if outcomes and not any(outcomes[-1].values()):
            break
    if not outcomes:
        raise failures[0]
    return min(outcomes, key=lambda counts: sum(counts.values()))


def _readings(
    con: Connection, edges: Any, options: Options, is_matrix: bool, is_recorded: bool
) -> Iterator[Options]:
    """The options to try. Unless matrix and vertex_label were recorded for this very input, each value that fits."""
    if is_recorded:
        yield options
        return
    path = None
    with contextlib.suppress(AdoError):  # Reading it will say so again.
        path = local_path(con, edges, holds_edges=True)
    if is_matrix:
        yield from (replace(options, matrix=matrix) for matrix in ([True, None] if path else [None]))
        return
    yield replace(options, matrix=False, vertex_label=OWN_IDS if path else None)
    for label in possible_labels(path) if path else ():
        yield replace(options, matrix=False, vertex_label=label)


def _changes(
    con: Connection, oracle: Loaded, edges: Any, options: Options, has_all_vertices: bool
) -> dict[str, int]:
    """How many of each kind of change the input shows, if it is read with these options."""
    assert oracle.network is not None
    found, _ = read_input(con, edges, options)
    current = found if isinstance(found, Graph) else complete_graph(found)
    counts = changes_between(oracle.network.graph, current, oracle.numbers)
    changes = {
        "vertices added": counts.vertices_added,
        "vertices removed": counts.vertices_removed if has_all_vertices else 0,
        "edges added": counts.added,
        "edges removed": counts.removed,
        "weights changed": counts.changed,
    }
    if of_links := link_changes(oracle.network.graph, current, counts):
        changes |= {"edges added": of_links.added, "edges removed": of_links.removed}
        changes |= {
            "edges changed otherwise": of_links.changed - counts.changed,
            "vertices moved": of_links.moved,
        }
    if options.sources is not None and oracle.shape.is_source is not None:
        sources = counts.numbers[read_subset(con, options.sources, current, "sources")]
        changes["sources added or removed"] = len(
            np.setxor1d(sources, np.flatnonzero(oracle.shape.is_source))
        )
    return changes
