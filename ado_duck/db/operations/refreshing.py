"""ado_refresh: read an oracle's input again, and bring the oracle up to date."""

import contextlib
import threading
from typing import Any

import duckdb

from ado_duck.checks import oracle_name
from ado_duck.core import sql
from ado_duck.core.execution.job import Watch
from ado_duck.core.sql import Connection
from ado_duck.db.jobs import in_memory, job_on
from ado_duck.db.operations.from_maps import MapInput, read_if_map
from ado_duck.db.operations.storing import store
from ado_duck.db.operations.updating import updated
from ado_duck.db.session import Session
from ado_duck.db.storage import catalog, claims, reading
from ado_duck.db.storage.scope import Scope
from ado_duck.db.storage.street_tables import StreetTables
from ado_duck.errors import AdoError, warn
from ado_duck.inputs.sources.names import is_file_name, is_pattern, resolved_path_on
from ado_duck.inputs.sources.opening import MissingInput, is_gone, open_table
from ado_duck.inputs.tables.needed_columns import needed_columns
from ado_duck.options import TABLE_OPTIONS
from ado_duck.oracles.info import Info, times
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.recipe import Recipe, is_imported, marked, recipe_of

_ADVICE = "Give a table or file as edges."
# A connection serves one thread at a time, and each job has all its threads.
_reweighting = threading.Lock()


def refresh(
    con: Connection, session: Session, name: str, edges: Any, is_other: bool, scope: Scope, watch: Watch
) -> dict[str, Any]:
    """Refresh an oracle of the current database, and return the row of ado_refresh.

    With `is_other`, the user has named `edges`. Otherwise they are the recorded input's, or None to read those here.
    """
    database, name = catalog.current_database(con), oracle_name(name)
    catalog.check_writable(con, database)
    with job_on(con, claims.read_info(con, database, name), watch) as job:
        old = session.load(con, database, name, job=job)
        recipe = recipe_of(old.info, database)
        if not is_other:
            _check_input(con, old.info, recipe, scope, is_read=edges is not None)
        edges, recipe, street_map = read_if_map(con, edges, recipe, job)
        map_input = None
        if street_map is not None:
            tables = StreetTables.read_by(con, database, name) or StreetTables(database, scope.schema, name)
            map_input = MapInput(street_map, tables)
        is_moved = is_other and _is_moved(old.info, recipe, scope, edges)
        try:
            update = updated(con, old, recipe, recipe.edges if edges is None else edges, job, is_moved)
        except MissingInput:
            if is_other:
                raise
            raise AdoError(f"The input {old.info['input']!r} of oracle {name!r} is gone. {_ADVICE}") from None
        if (new := update.oracle) is not None:
            _warn_of_guesses(con, old.info, recipe, None if is_other else scope.qualified(recipe.edges))
            _record_input(new.info, old.info, scope, is_other, map_input)
            _keep_cover(con, database, old, new)
            store(con, session, new, claims.claim(con, name, True), job, before=old, map_input=map_input)
        elif map_input is not None:  # The streets' names may have changed.
            with sql.transaction(con, writes=True):
                map_input.write(con, job)
        return {"name": name, **update.counts, "rebuilt": update.is_rebuilt, "seconds": job.seconds}


def recorded_input(con: Connection, name: str | None) -> dict[str, str | None]:
    """The input that the caller's query should read, so that its open transaction counts; the memory for it; and
    its `needed_columns`.

    Where something is wrong they are None, and `refresh` says what.
    """
    found: dict[str, str | None] = {"edges": None, "max_memory": None, "columns": None}
    with contextlib.suppress(AdoError):
        database = catalog.current_database(con)
        edges, options, _ = recipe_of(claims.read_info(con, database, oracle_name(name)), database)
        if options.max_memory is not None:
            found["max_memory"] = f"{min(options.max_memory, 2**63):f}"
        if edges and (_is_temporary(edges) or not is_gone(con, edges)):
            found["edges"] = edges
            if options.source is not None and not is_file_name(edges) and not is_pattern(edges):
                with open_table(con, edges) as table:
                    found["columns"] = needed_columns(con, table, options)
    return found


def reweighted(con: Connection | None, old: Loaded, edges: Any) -> Loaded:
    """The oracle for other edges, in memory. `con` is the connection that it came from, which knows its tables."""
    with _reweighting, contextlib.ExitStack() as stack:
        if con is None or not sql.is_open(con):
            con = stack.enter_context(contextlib.closing(duckdb.connect()))
        recipe = recipe_of(old.info, catalog.current_database(con))
        job = stack.enter_context(job_on(con, old.info))
        edges, recipe, _ = read_if_map(con, resolved_path_on(con, edges), recipe, job)
        new, changes, _ = updated(con, old, recipe, edges, job)
        if new is not None:
            _warn_of_guesses(con, old.info, recipe, None)
    if changes is not None and 2 * changes.removed > old.info["edges"]:
        warn(
            f"{changes.removed:,} of the oracle's edges are not among these. Give all edges, not only the changed ones."
        )
    if new is not None:
        new.info |= times(job.seconds) | {"qualified_input": None}
        in_memory[new.info["build_id"]] = new  # so that later work counts it
    return new or old


def _is_temporary(name: str) -> bool:
    return name.startswith('"temp".')


def _check_input(con: Connection, info: Info, recipe: Recipe, scope: Scope, is_read: bool) -> None:
    """Refuse a recorded input that cannot be found again. With `is_read`, the caller's query has found it."""
    if recipe.edges is None:
        lack = f"{info['input']!r} was a CTE" if info["input"] else "had no name"
        raise AdoError(f"The input of oracle {info['name']!r} {lack}. {_ADVICE}")
    if info["options"] is None and len(tables := scope.namesakes(recipe.edges)) > 1:
        raise AdoError(f"The build did not record which of {', '.join(tables)} it read. {_ADVICE}")
    if not is_read and recipe.options.profile and is_gone(con, recipe.edges):
        raise AdoError(
            f"The table {info['input']} of oracle {info['name']!r} is gone, and no export holds it. "
            "Give the OpenStreetMap file as edges."
        )


def _is_moved(info: Info, recipe: Recipe, scope: Scope, edges: Any) -> bool:
    """Whether the edges that the user has named have another lasting name than the recorded one."""
    other = scope.qualified(edges)
    if other is None:
        return False
    return is_imported(info) or other != (info["qualified_input"] or scope.qualified(recipe.edges))


def _record_input(info: Info, old: Info, scope: Scope, is_other: bool, map_input: MapInput | None) -> None:
    """Note in the new info where the next refresh is to read."""
    info["options"] = marked(info["options"], imported=False)
    if map_input is not None:
        map_input.record(info)
    elif is_other:
        info["qualified_input"] = scope.qualified(info["input"])
    else:
        info["input"] = old["input"]
        info["qualified_input"] = old["qualified_input"] or scope.qualified(old["input"])


def _keep_cover(con: Connection, database: str, old: Loaded, new: Loaded) -> None:
    """Where the labels stay, read them again with their tree cover, which lookups do not load."""
    if new.shape is old.shape and old.info["has_cover"]:
        with sql.transaction(con):
            new.shape = reading.still_stored(con, database, old, is_whole=True).oracle().shape


def _warn_of_guesses(con: Connection, info: Info, recipe: Recipe, edges: str | None) -> None:
    """Warn where the input or the options were not recorded for this database.

    `edges` is what was found under the input's name, unless the user has named an input.
    """
    if info["options"] is None:
        kept = {"vertices": "vertices without edges are kept", "sources": "the stored sources are kept"}
        effects = {"where its input is": f"it is read from {edges}"} if edges else {}
        unknown = [option for option in recipe.unknown if option != "matrix"]  # Its info shows that.
        effects |= {option: kept.get(option, f"{option} has its default") for option in unknown}
        if effects:
            warn(
                f"Oracle {info['name']!r} is of a release that did not record {', '.join(effects)}, so "
                f"{', and '.join(effects.values())}. If the build had others, build again with overwrite."
            )
    elif is_imported(info):
        names = {option: getattr(recipe.options, option) for option in TABLE_OPTIONS}
        guesses = [f"edges from {edges}"] if edges else []
        guesses += [
            f"{option} from {name}"
            for option, name in names.items()
            if isinstance(name, str) and not is_gone(con, name)
        ]
        if guesses:
            warn(
                f"Oracle {info['name']!r} was imported, and reads {' and '.join(guesses)}, going only by the "
                "names that its build had. If that is other data, import it again with overwrite."
            )
