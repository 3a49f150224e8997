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
from ado_duck.db.operations.building import stored_coordinates
from ado_duck.db.operations.from_maps import read_if_map
from ado_duck.db.session import job_for
from ado_duck.db.storage import catalog, oracle_tables
from ado_duck.db.storage.scope import Scope
from ado_duck.errors import AdoError
from ado_duck.inputs.matrices.graphs import complete_graph
from ado_duck.inputs.reading import read_input
from ado_duck.inputs.sources.access import RefusedFile
from ado_duck.inputs.sources.opening import MissingInput, is_gone, local_path, possible_labels
from ado_duck.inputs.sources.vertex_labels import OWN_IDS
from ado_duck.inputs.tables.selecting import read_subset
from ado_duck.methods import DEFAULT, METHODS
from ado_duck.options import TABLE_OPTIONS, Options
from ado_duck.oracles.edge_tables import link_changes
from ado_duck.oracles.info import FORMAT_VERSION
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.recipe import Recipe, is_imported, recipe_of
from ado_duck.shapes.restricted import Restricted

_ADVICE = "To compare with a table or file, give it as edges."


def verify(con: Connection, name: str, edges: Any = None) -> dict[str, Any]:
    """`edges` stands in for the input that the oracle names."""
    database = catalog.current_database(con)
    with sql.transaction(con):
        holdings = catalog.holdings(con, database, name)
        try:
            oracle = oracle_tables.read_checked(con, database, name, holdings)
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
            edges, recipe, _ = read_if_map(con, edges, recipe, job)
        up_to_date, detail = _compare(con, oracle, recipe, edges)
    except RefusedFile as error:
        up_to_date, detail = None, f"The input was not compared. {error}"
    if up_to_date is False and edges is None and is_imported(oracle.info):
        tables += f". The oracle was imported, so {recipe.edges} is taken for its input by the name alone"
    return {"intact": True, "up_to_date": up_to_date, "detail": f"{tables}. {detail}"}


def _compare(con: Connection, oracle: Loaded, recipe: Recipe, stand_in: Any) -> tuple[bool | None, str]:
    info, edges = oracle.info, recipe.edges if stand_in is None else stand_in
    if edges is None:
        lack = f"{info['input']!r} was temporary" if info["input"] else "had no name"
        return None, f"The input {lack}. {_ADVICE}"
    if stand_in is None and info["options"] is None and len(tables := Scope.of(con).namesakes(edges)) > 1:
        return None, f"The build did not record which of {', '.join(tables)} it read. {_ADVICE}"
    is_matrix = info["source_column"] is None
    if is_matrix and not info["edges"] and METHODS.get(info["method"], DEFAULT).reads_matrix_once:
        return None, "The input was a matrix that was read in one pass, and is not stored to compare with."

    gone = [
        option for option in TABLE_OPTIONS if (name := getattr(recipe.options, option)) and is_gone(con, name)
    ]
    left_out: dict[str, Any] = dict.fromkeys([*gone, "max_memory"])
    if recipe.options.coordinates is None or "coordinates" in gone:
        left_out["coordinates"] = stored_coordinates(oracle)
    options, unknown = replace(recipe.options, **left_out), recipe.unknown + gone
    outcomes, failures = [], []
    for reading in _readings(con, edges, options, is_matrix, stand_in is None and "matrix" not in unknown):
        try:
            outcomes.append(_changes(con, oracle, edges, reading, "vertices" not in unknown))
        except RefusedFile:
            raise
        except MissingInput:
            return None, f"The input {edges!r} is gone, or was temporary. {_ADVICE}"
        except AdoError as error:
            failures.append(error)
        if outcomes and not any(outcomes[-1].values()):
            break
    if not outcomes:
        return False, f"The input no longer gives a graph: {failures[0]}"

    fewest = min(outcomes, key=lambda counts: sum(counts.values()))
    changes = [f"{change}: {count:,}" for change, count in fewest.items() if count]
    if changes:
        return False, f"The input has changed since the build ({', '.join(changes)}). Run ado_refresh."
    detail = "The input has the same edges and weights as at the build."
    if info["options"] is not None and unknown:
        detail += f" Not compared, as unnamed, temporary or gone: {', '.join(unknown)}."
    return True, detail


def _readings(
    con: Connection, edges: Any, options: Options, is_matrix: bool, is_recorded: bool
) -> Iterator[Options]:
    """Unless matrix and vertex_label were recorded for this very input, each value that fits it is tried."""
    if is_recorded:
        yield options
        return
    path = None
    with contextlib.suppress(AdoError):  # reading will say so again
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
    assert oracle.network is not None
    found, _ = read_input(con, edges, options)
    current = found if isinstance(found, Graph) else complete_graph(found)
    counts = changes_between(oracle.network.graph, current, oracle.numbers)
    changes = {
        "vertices added": counts.vertices_added,
        "vertices removed": counts.vertices_removed * has_all_vertices,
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
    if options.sources is not None and isinstance(oracle.shape, Restricted):
        sources = counts.numbers[read_subset(con, options.sources, current, "sources")]
        changes["sources added or removed"] = len(
            np.setxor1d(sources, np.flatnonzero(oracle.shape.is_source))
        )
    return changes
