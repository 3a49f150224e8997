"""A call from the shell, and what the shell says of its database."""

import collections
import json
from pathlib import Path
from typing import Any, NamedTuple

from ado_duck.checks import oracle_name
from ado_duck.core.sql import folded, identifier
from ado_duck.db.storage.scope import Scope
from ado_duck.db.storage.street_tables import StreetTables
from ado_duck.errors import AdoError
from ado_duck.methods import parse_options
from ado_duck.options import INPUT_OPTIONS
from ado_duck.oracles.info import schema_of
from ado_duck.oracles.recipe import recipe_of

Place = tuple[str, ...]  # a table's database, schema and name


class Request(NamedTuple):
    """The row that shell:run writes."""

    call: dict[str, Any]
    scope: Scope
    schemas: list[list[str]]
    objects: list[dict[str, Any]]  # the rows of shell:objects
    infos: list[dict[str, Any]]
    settings: dict[str, Any]

    @classmethod
    def read(cls, file: Path) -> "Request":
        """The request in a file. One that the shell cannot serve now is an error."""
        row = json.loads(
            file.read_text("utf-8"), object_pairs_hook=lambda pairs: {folded(k): v for k, v in pairs}
        )
        if not isinstance(row["call"], dict) or row["call"].get("function") not in (
            "build",
            "refresh",
            "drop",
        ):
            raise AdoError(
                "There is nothing to run. First SET VARIABLE ado = ado_build(...), ado_refresh or ado_drop."
            )
        if row.pop("is_read_only"):
            raise AdoError(f"Database {row['scope']['database']!r} is read-only. Open it for writing.")
        if row.pop("is_in_transaction"):
            raise AdoError("A transaction is open. End it with COMMIT or ROLLBACK, and make the call again.")
        return cls(**row | {"scope": Scope(**row["scope"]), "infos": row["infos"] or []})

    @property
    def name(self) -> str:
        """The name of the oracle that the call is about."""
        return oracle_name("ado" if self.call["name"] is None else self.call["name"])

    @property
    def options(self) -> dict[str, Any]:
        """The options of a call of ado_build."""
        return {option: value for option, value in self.call.items() if option not in ("function", "edges")}

    def tables(self) -> dict[Place, Place]:
        """The tables whose rows the call may read, and the schema and name of each in the work file."""
        own = [(folded(self.scope.database), info["_ado_schema"], "info") for info in self.infos]
        places = [
            tuple(parts) for parts in self.scope.tables if tuple(map(folded, parts)) in own
        ] + self._inputs()
        streets, is_refresh = (
            StreetTables(self.database, "", self.name).names,
            self.call["function"] == "refresh",
        )
        places += [
            (self.database, entry["schema"], entry["name"])
            for entry in self.objects
            if entry["kind"] == "TABLE"
            and (
                folded(entry["name"]) in streets
                or (is_refresh and folded(entry["schema"]) == schema_of(self.name))
            )
        ]
        return {
            place: place[1:] if place[0] == self.database else ("_ado_given", f"table{i}")
            for i, place in enumerate(dict.fromkeys(places))
        }

    @property
    def database(self) -> str:
        """The current database, as the catalog spells it."""
        return next(name for name, _ in self.schemas if folded(name) == folded(self.scope.database))

    def _inputs(self) -> list[Place]:
        """The tables that the call names or has recorded. Python reads files itself, and reports a missing table."""
        names = [self.call.get("edges")]
        if self.call["function"] == "build":
            parse_options(self.options)  # A bad option is an error before anything is copied.
            names += [self.call[option] for option in INPUT_OPTIONS]
        for info in self.infos:
            if self.call["function"] == "refresh" and info["_ado_schema"] == schema_of(self.name):
                recipe = recipe_of(collections.defaultdict(lambda: None, info), self.database)
                names = [names[0] or recipe.edges, *(getattr(recipe.options, o) for o in INPUT_OPTIONS)]
        places = {identifier(*parts): tuple(parts) for parts in self.scope.tables}
        places |= {identifier(*place[1:]): place for place in places.values() if place[0] == self.database}
        return [places[found] for found in map(self.scope.qualified, names) if found in places]
