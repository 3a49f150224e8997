"""OpenStreetMap as a front end: a file and a profile give two tables, on which an oracle is built as on any others.

`pipeline` names the steps in their order.
"""

import dataclasses
import os
from typing import Any, NamedTuple

import pyarrow as pa

from ado_duck.core.execution.job import Job
from ado_duck.core.execution.memory import release_memory
from ado_duck.core.sql import Connection
from ado_duck.errors import AdoError
from ado_duck.inputs.formats.osm import is_map
from ado_duck.inputs.sources.access import check_access
from ado_duck.inputs.sources.names import is_file_name
from ado_duck.maps.osm.workspace import open_workspace
from ado_duck.maps.profiles import read_profile
from ado_duck.options import Options, Use, options_outside

CREDIT = "© OpenStreetMap contributors, under the ODbL: openstreetmap.org/copyright"

_COLUMN_OPTIONS = {
    "source": "source",
    "target": "target",
    "weight": "seconds",
    "edge_id": "edge",
    "along": "metres",
}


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
    from ado_duck.maps.osm.pipeline import tables_of_map

    with open_workspace(read_profile(con, profile), job) as work:
        streets, junctions = job.run(lambda: tables_of_map(path, work), work.con.interrupt)
    release_memory()
    return StreetMap(streets, junctions)
