"""OpenStreetMap as a front end: a file and a profile give two tables, on which an oracle is built as on any others."""

import contextlib
import dataclasses
import os
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.execution.job import Job
from ado_duck.core.sql import Connection
from ado_duck.errors import AdoError
from ado_duck.inputs.formats.osm import is_map
from ado_duck.inputs.sources.access import check_access
from ado_duck.inputs.sources.names import is_file_name
from ado_duck.maps.profiles import CLOSED, LOCAL, OPEN, Profile, read_profile
from ado_duck.options import Options, Use, options_outside

CREDIT = "© OpenStreetMap contributors, under the ODbL: openstreetmap.org/copyright"

_COLUMN_OPTIONS = {
    "source": "source",
    "target": "target",
    "weight": "seconds",
    "edge_id": "edge",
    "along": "metres",
}
_LEAST_MEMORY = 2**28  # the bytes for each thread that DuckDB needs to work at all


class StreetMap(NamedTuple):
    """The two tables that a map gives: its streets as edges, and the points of their ends."""

    streets: pa.Table
    junctions: pa.Table


def map_path(con: Connection, given: Any) -> str | None:
    """The path of the OpenStreetMap file that `given` names, if it does. Raises unless the connection may read it."""
    if not (isinstance(given, os.PathLike) or (isinstance(given, str) and is_file_name(given))):
        return None
    path = os.path.expanduser(given)
    check_access(con, path)
    return os.path.abspath(path) if is_map(path) else None


def street_options(options: Options) -> dict[str, Any]:
    """The options of a build on a map's tables, apart from its coordinates. Raises for those of no use."""
    for option in options_outside(Use.MAP):
        # Naming one of the map's own columns does no harm.
        if options.is_set(option) and not (
            option in _COLUMN_OPTIONS and getattr(options, option) == _COLUMN_OPTIONS[option]
        ):
            raise AdoError(
                f"An OpenStreetMap file has no use for {option}. Leave it out, or build a second oracle on the "
                f"table {options.name}_streets that the first one makes."
            )
    given = {field.name: getattr(options, field.name) for field in dataclasses.fields(options)}
    return given | _COLUMN_OPTIONS | {"directed": options.directed is not False}


def read_map(con: Connection, path: str, profile: Any, job: Job) -> StreetMap:
    """Turn an OpenStreetMap file into streets and junctions, by the rules of a profile.

    `con` only reads the profile. The work is done in a database of its own.
    """
    from ado_duck.maps.osm_file import load_objects

    rules = read_profile(con, profile)
    job.report("reading the map", 0, 1)
    with tempfile.TemporaryDirectory(prefix="ado_duck") as scratch:
        memory = int(min(max(job.memory, _LEAST_MEMORY * job.threads), 2**60))
        config: dict[str, Any] = {
            "threads": job.threads,
            "memory_limit": f"{memory}B",
            "temp_directory": scratch,
        }
        with contextlib.closing(duckdb.connect(config=config)) as work:
            work.execute("SET enable_progress_bar = false")

            def convert() -> StreetMap:
                load_objects(work, path, rules, Path(scratch), job)
                return _street_map(work, path, rules)

            return job.run(convert, work.interrupt)


def _street_map(work: Connection, path: str, profile: Profile) -> StreetMap:
    """Run the steps of sql/osm.sql on the objects that have been loaded into `work`."""
    from ado_duck.maps.osm_edges import street_arcs

    rules = [
        {"rule": rule, "tag": tag, "number": float(number)}
        for rule, numbers in profile.items()
        for tag, number in numbers.items()
    ]
    work.from_arrow(pa.Table.from_pylist(rules)).create("rules")
    values: dict[str, object] = {name: f"'{number}'::DOUBLE" for name, number in profile["setting"].items()}
    values |= {"closed": CLOSED, "local": LOCAL, "open": OPEN, "seconds": sql.render("osm:seconds")}

    def query(name: str) -> str:
        return sql.render(f"osm:{name}", **values)

    work.execute(query("meanings"))
    ways, points, obstacles = (sql.arrow(work, query(name)) for name in ("ways", "points", "obstacles"))
    work.execute("DROP TABLE points")
    streets = street_arcs(ways, points, obstacles, profile["setting"]["through_seconds"])
    if streets is None:
        lack = "the nodes of its ways" if len(ways) else "ways that this profile can travel on"
        raise AdoError(f"{path}: It lacks {lack}. Check that it is a whole extract, and the right one.")
    del points
    work.register("street_arcs", streets.arcs)
    work.register("places", streets.places)
    values["spare"] = sql.value(work, "least((SELECT min(id) FROM places), 0) - 1")
    work.execute(query("junctions"))
    work.execute(query("restrictions"))
    return StreetMap(sql.arrow(work, query("streets")), sql.arrow(work, query("vertices")))
