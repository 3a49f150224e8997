"""What the text that names an input refers to: a file, or something that DuckDB can read."""

import glob
import os
from typing import Any

from ado_duck.core.sql import Connection, identifier, rows
from ado_duck.inputs.formats import looks_like_file


def is_local_file(name: str) -> bool:
    """Whether the text is the path of an existing file."""
    # A plain word is a table, even if a file of that name happens to lie in the working directory.
    return os.path.isfile(os.path.expanduser(name)) and not name.isidentifier()


def is_file_name(name: str) -> bool:
    """Whether the text names a file, even a missing one: a table may be main.osm, but hardly city.osm.pbf."""
    return is_local_file(name) or name.lower().endswith(".osm.pbf")


def resolved_path(given: Any, home: str, folders: str) -> Any:
    """The absolute path, where DuckDB's home_directory or file_search_path leads to a file. Otherwise `given`."""
    if not isinstance(given, str | os.PathLike) or (isinstance(given, str) and given.isidentifier()):
        return given
    name = os.fspath(given)
    if name.startswith("~/"):
        places = [home + name[1:]] if home else []
    elif os.path.isabs(name) or os.path.isfile(name):
        return given
    else:
        places = [os.path.join(folder, name) for folder in folders.split(",") if folder]
    found = [place for place in places if os.path.isfile(place) or (is_pattern(name) and glob.glob(place))]
    return os.path.abspath(found[0]) if len(found) == 1 else given  # Of several, DuckDB reads all.


def resolved_path_on(con: Connection, given: Any) -> Any:
    """What `resolved_path` gives under a connection's settings. Pass the caller's own, as a cursor lacks them."""
    if not isinstance(given, str | os.PathLike):
        return given
    settings = "SELECT current_setting('home_directory'), current_setting('file_search_path')"
    return resolved_path(given, *rows(con, settings)[0])


def table_sql(name: str) -> str:
    """A table's name, qualified or quoted or neither, as safe SQL.

    >>> print(table_sql('my schema.order'), table_sql('main."a.b"'), table_sql('say "hi'))
    "my schema"."order" "main"."a.b" "say ""hi"
    """
    return identifier(*name_parts(name))


def is_pattern(name: str) -> bool:
    """Whether the name is a glob or an address, which DuckDB reads itself."""
    return looks_like_file(name) and any(mark in name for mark in "/*?")


def name_parts(name: str) -> list[str]:
    """The catalog, schema and table in a name, as far as it has them. Anything malformed is one part."""
    if is_pattern(name):
        return [name]
    if '"' not in name:
        parts = name.split(".")
        return parts if all(parts) and len(parts) <= 3 else [name]

    import sqlglot

    try:
        tokens = sqlglot.tokenize(name, "duckdb")
    except sqlglot.TokenError:
        return [name]
    dotted = len(tokens) in (1, 3, 5) and all(
        token.token_type == sqlglot.TokenType.DOT for token in tokens[1::2]
    )
    if dotted and not any(token.comments for token in tokens):
        return [token.text for token in tokens[::2]]
    return [name]
