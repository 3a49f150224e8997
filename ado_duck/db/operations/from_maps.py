"""Read an OpenStreetMap file as the input of a build, or in the place of an oracle's input."""

import dataclasses
import json
from typing import Any

from ado_duck.core.execution.job import Job
from ado_duck.core.execution.memory import release_memory
from ado_duck.core.sql import Connection
from ado_duck.db.storage.scope import Scope
from ado_duck.db.storage.street_tables import StreetTables
from ado_duck.errors import AdoError
from ado_duck.maps.osm import CREDIT, StreetMap, map_path, read_map, street_options
from ado_duck.maps.profiles import stock_name
from ado_duck.methods import parse_options
from ado_duck.options import Options
from ado_duck.oracles.info import Info
from ado_duck.oracles.recipe import UNNAMED, Recipe


@dataclasses.dataclass
class MapInput:
    """A map that has been read, and the tables that it is to become."""

    rows: StreetMap
    tables: StreetTables

    def record(self, info: Info) -> None:
        """Change an oracle's info as if it had been read from the tables."""
        options = json.loads(info["options"]) | {"coordinates": self.tables.recorded[1]}
        info |= self.tables.input | {"options": json.dumps(options), "credit": CREDIT}

    def write(self, con: Connection, job: Job) -> None:
        """Store the tables, in the oracle's transaction, and let go of their rows to make room for the oracle's."""
        self.tables.write(con, self.rows, CREDIT, job)
        del self.rows
        release_memory()


def read_for_build(
    con: Connection, database: str, path: str, options: Options, scope: Scope, job: Job
) -> tuple[MapInput, Options]:
    """Read a map, and give the options of a build on its streets."""
    options = parse_options(street_options(options))
    tables = StreetTables(database, scope.schema, options.name)
    tables.check_free(con)
    found = MapInput(read_map(con, path, options.profile, job), tables)
    recorded: dict[str, Any] = {
        "profile": stock_name(options.profile) or scope.qualified(options.profile) or UNNAMED,
        "coordinates": found.rows.junctions,
    }
    return found, dataclasses.replace(options, **recorded)


def read_if_map(
    con: Connection, edges: Any, recipe: Recipe, job: Job
) -> tuple[Any, Recipe, StreetMap | None]:
    """The edges, the recipe to read them by, and the map if they are one's. It is read by the build's profile."""
    path = map_path(con, edges)
    if path is None:
        return edges, recipe, None
    profile: Any = recipe.options.profile
    if profile is None or profile is UNNAMED:
        lack = "from a map" if profile is None else "with a profile that has a name"
        raise AdoError(
            f"Oracle {recipe.options.name!r} was not built {lack}, so there is no telling how to read {path}. "
            "Build from the file with overwrite."
        )
    rows = read_map(con, path, profile, job)
    options = dataclasses.replace(recipe.options, coordinates=rows.junctions)
    return rows.streets, recipe._replace(options=options), rows
