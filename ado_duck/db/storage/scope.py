"""Which table a name meant to the query that gave it, so that it can be found again from anywhere."""

import os
import re
from typing import Any, NamedTuple

from ado_duck.core import sql
from ado_duck.core.sql import QUOTED, Connection, folded, identifier
from ado_duck.inputs.sources.capture import Captured
from ado_duck.inputs.sources.names import is_local_file, is_pattern, name_parts
from ado_duck.oracles.info import schema_of

_WORD = rf'(?:{QUOTED}|[^".,]+)'


class Scope(NamedTuple):
    """The value of session:scope in the caller's query."""

    database: str
    search_path: str
    query: str
    tables: list[list[str]]  # and views: the database, schema and name of each

    @classmethod
    def of(cls, con: Connection) -> "Scope":
        """The scope of a query that Python runs on a connection now."""
        return cls(**sql.value(con, sql.render("session:scope")))

    @property
    def schema(self) -> str:
        """The schema in which the query would create a table."""
        return next(schema for database, schema in self._places([])[1:] if database == folded(self.database))

    def qualified(self, given: Any) -> str | None:
        """A file's absolute path or a table's quoted name. None for a CTE and for a Python object.

        The current database is left out, because its file may be renamed or attached under another name.

        >>> scope = Scope("db", "work", "", [["db", "main", "Edges"], ["db", "work", "Edges"], ["x", "main", "t"]])
        >>> print(scope.qualified("edges"), scope.qualified("x.t"), scope.qualified("t"))
        "work"."Edges" "x"."main"."t" None
        """
        name = given.name if isinstance(given, Captured) else given
        if not isinstance(name, str | os.PathLike):
            return None
        if not isinstance(name, str) or is_local_file(name) or is_pattern(name):
            return str(name) if "://" in str(name) else os.path.abspath(os.path.expanduser(name))
        *prefix, table = map(folded, name_parts(name))
        if not prefix and self._defines_cte(table):
            return None
        spelling = {tuple(map(folded, parts)): parts for parts in self.tables}
        for database, schema in self._places(prefix):
            if parts := spelling.get((database, schema, table)):
                is_current = database == folded(self.database) and database != "temp"
                return identifier(*(parts[1:] if is_current else parts))
        return None

    def namesakes(self, name: str) -> list[str]:
        """The user's tables in the current database that a name without a schema could have meant."""
        wanted = [folded(self.database), *map(folded, name_parts(name))]
        return sorted(
            f"{schema}.{table}"
            for database, schema, table in self.tables
            if [folded(database), folded(table)] == wanted and not schema.endswith(schema_of(""))
        )

    def _places(self, prefix: list[str]) -> list[tuple[str, ...]]:
        """The databases and schemas in which DuckDB looks, in turn."""
        if len(prefix) == 2:
            return [tuple(prefix)]
        current = folded(self.database)
        entries = re.findall(rf"(?:({_WORD})\.)?({_WORD})", folded(self.search_path))
        path = [(_unquoted(database) or current, _unquoted(schema)) for database, schema in entries]
        places: list[tuple[str, ...]] = [("temp", "main"), *path, (current, "main")]
        if not prefix:
            return places
        return [*(place for place in places if prefix[0] in place), (current, *prefix), (*prefix, "main")]

    def _defines_cte(self, name: str) -> bool:
        """Whether the query defines a CTE of this name. That is told by its text, as DuckDB has no way to ask."""
        text = re.sub(rf"(?s)({QUOTED})|'[^']*'|--[^\n]*|/\*.*?\*/", r"\1 ", folded(self.query))
        spellings = f"{re.escape(name)}|{re.escape(identifier(name))}"
        start, columns = r"(\bwith|\brecursive|,)\s*", r"(\([^()]*\)\s*)?(using\s+key\s*\([^()]*\)\s*)?"
        return bool(re.search(rf"{start}({spellings})\s*{columns}\bas\s*(not\s+)?(materialized\s*)?\(", text))


def _unquoted(word: str) -> str:
    return word[1:-1].replace('""', '"') if word.startswith('"') else word
