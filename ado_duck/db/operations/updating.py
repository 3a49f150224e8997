"""From an oracle and its input as it is now to the new oracle, in memory, doing no more work than it must."""

import dataclasses
import functools
import os
import uuid
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import inverse
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.changes import Changes, changes_between
from ado_duck.core.graphs.graph import Graph, graph_bytes
from ado_duck.core.sql import Connection
from ado_duck.db.operations.building import built_from, oracle_of, stored_coordinates
from ado_duck.errors import warn
from ado_duck.inputs.matrices.graphs import complete_graph
from ado_duck.inputs.origin import Origin
from ado_duck.inputs.reading import read_input
from ado_duck.inputs.sources.opening import is_gone
from ado_duck.inputs.tables.selecting import read_subset
from ado_duck.methods import pipeline
from ado_duck.options import TABLE_OPTIONS, Options
from ado_duck.oracles.info import (
    FORMAT_VERSION,
    INFO_TYPES,
    Info,
    is_streamed_matrix,
    link_info,
    link_tables,
    times,
)
from ado_duck.oracles.link_changes import link_changes
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.recipe import Recipe, current_options, recorded_options
from ado_duck.oracles.reused_links import reused_or_new_links
from ado_duck.snapping.segments import with_snapping_index


class Update(NamedTuple):
    """What reading an oracle's input again has led to."""

    oracle: Loaded | None  # None if nothing has changed
    changes: Changes | None  # None if the old edges were not stored
    is_rebuilt: bool

    @property
    def counts(self) -> dict[str, int | None]:
        """The columns of ado_refresh that count edges."""
        return {
            kind: self.changes and getattr(self.changes, kind) for kind in ("added", "removed", "changed")
        }


def updated(
    con: Connection, old: Loaded, recipe: Recipe, edges: Any, job: Job, is_moved: bool = False
) -> Update:
    """Read the edges, and keep the labels, update them or build them again.

    `is_moved` says that the input has another name, which is to be stored even if the edges are the same.
    """
    if link_tables(old.info):
        old.links.spill(job.memory)
    job.reserve()
    job.check(graph_bytes(old.info["vertices"], old.info["edges"]))  # The input is much as it was.
    options = _options(con, old, recipe, edges)
    found, origin = read_input(
        con, edges, options, job=job, make_links=functools.partial(reused_or_new_links, old)
    )
    changes, built = None, None
    if not is_streamed_matrix(old.info):
        graph = found if isinstance(found, Graph) else complete_graph(found, job.memory)
        changes, is_same_graph, has_same_links = _compared(con, old, graph, options)
        if is_same_graph and has_same_links and not is_moved:
            return Update(None, changes, False)
        if isinstance(found, Graph):
            found = graph = job.run(functools.partial(with_snapping_index, found, job))
        if is_same_graph and old.info["options"] is not None:
            return Update(_with_links_of(graph, old, changes, origin), changes, False)
        numbers = changes.numbers
        built = job.run(lambda: pipeline.update(old.info["method"], old.shape, graph, numbers, options, job))
    is_rebuilt = built is None
    if built is None:
        graph, options, built = built_from(con, found, options, job)
    new = oracle_of(graph, options, built, origin)
    new.info |= {
        "weighted": old.info["weighted"],
        "credit": old.info["credit"],
        "options": current_options(old.info) or recorded_options(options, lambda _: None),
    }
    _warn_of_differences(old.info, new.info)
    return Update(new, changes, is_rebuilt)


def _compared(con: Connection, old: Loaded, graph: Graph, options: Options) -> tuple[Changes, bool, bool]:
    """The changes, whether the old labels still hold, and whether all that routes and points use is the same."""
    assert old.network is not None
    changes = changes_between(old.network.graph, graph, old.numbers)
    is_same_graph = (
        changes.are_none
        and graph.id_type == old.info["id_type"]
        and _has_same_sources(con, old, options, graph, changes)
    )
    if of_links := link_changes(old.network.graph, graph, changes):
        changes = changes._replace(added=of_links.added, removed=of_links.removed, changed=of_links.changed)
    described = link_info(graph)
    if old.info["line_column"] and not described["line_column"]:
        warn(
            f"The edges no longer have lines in {old.info['line_column']!r}, and so are straight from now on."
        )
    return changes, is_same_graph, not any(of_links or ()) and described.items() <= old.info.items()


def _warn_of_differences(old: Info, new: Info) -> None:
    if new["reverse_weight_column"] is not None and old["reverse_weight_column"] is None:
        warn(
            f"Column {new['reverse_weight_column']!r}, which the build did not read, now gives the weights from "
            "target to source. If that is wrong, refresh from a view without it."
        )
    if (new["stretch"] or 0) > (old["stretch"] or np.inf):
        warn(
            f"The stretch has risen from {old['stretch']:g} to {new['stretch']:g}. To keep it, build with stretch set."
        )


def _with_links_of(graph: Graph, old: Loaded, changes: Changes, origin: Origin) -> Loaded:
    """The old labels with a new graph, as only the input's name, or what routes and points use, has changed."""
    assert old.network is not None
    network = old.network._replace(graph=graph.renumbered(inverse(changes.numbers)))
    info = {column: old.info[column] for column in INFO_TYPES if column not in times(0)} | link_info(graph)
    info |= {"input": origin.input, "build_id": uuid.uuid4().hex, "format_version": FORMAT_VERSION}
    info["options"] = current_options(old.info)
    return Loaded(info, old.ids, old.shape, network)


def _options(con: Connection, old: Loaded, recipe: Recipe, edges: Any) -> Options:
    """The options to read the input with. What is stored stands in for tables that cannot be read again."""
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
            assert old.shape.is_source is not None
            is_kept = old.shape.is_source
        elif old.info["options"] is None:  # Only a vertex without edges tells of the option.
            is_kept[old.network.graph.sources] = is_kept[old.network.graph.targets] = False
        ids = pa.table({"vertex": old.ids.filter(is_kept)})
        values[option] = con.from_arrow(ids).select(f"vertex::{old.info['id_type']}") if len(ids) else None
    return dataclasses.replace(recipe.options, **values)


def _has_same_sources(con: Connection, old: Loaded, options: Options, graph: Graph, changes: Changes) -> bool:
    if options.sources is None or old.shape.is_source is None:
        return True
    sources = changes.numbers[read_subset(con, options.sources, graph, "sources")]
    return np.array_equal(np.sort(sources), np.flatnonzero(old.shape.is_source))
