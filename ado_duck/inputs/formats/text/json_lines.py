"""JSON Lines, or a JSON array: an object for each row."""

import re

import duckdb
import numpy as np
import pyarrow as pa

from ado_duck.inputs.cells import trimmed
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats import unsupported
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.grid import named_table
from ado_duck.inputs.formats.text.headers import column_names, has_endpoint_names
from ado_duck.inputs.formats.text.lines import Lines, as_mask, first_true
from ado_duck.inputs.formats.unsupported import JSON_ADVICE

_MAX_KEYS = 1000
_IS_OBJECT = "SELECT CASE WHEN json_valid(item) THEN json_type(item) = 'OBJECT' END FROM items"
_KEY_LISTS = "SELECT json_keys(item) AS keys FROM items GROUP BY keys ORDER BY min(position)"
_KEYS_OF_DOCUMENT = "SELECT json_keys(text) FROM (SELECT CASE WHEN json_valid($1) THEN $1 END AS text)"


def read(source: Source) -> EdgeFile:
    """Read JSON objects as rows, with a column for each key."""
    with duckdb.connect(config={"arrow_large_buffer_size": True}) as con:
        _register_items(source, con)
        keys = _query_column(con, _KEY_LISTS).flatten().unique().to_pylist()
        if not 0 < len(keys) <= _MAX_KEYS:
            raise source.error(f"The objects have {len(keys):,} different keys. {JSON_ADVICE}")
        # Values come out as text, since the types that JSON parsers infer would round or reject some ids.
        pointers = ["/" + key.replace("~", "~0").replace("/", "~1") for key in keys]
        values = _query_column(
            con, "SELECT json_extract_string(item, ?::VARCHAR[]) FROM items", pointers
        ).flatten()
    columns = [trimmed(values.take(np.arange(at, len(values), len(keys)))) for at in range(len(keys))]
    if len(values) == len(keys) and _is_document(keys, columns):
        raise unsupported.json_document(source, keys)
    declares_text = b'.0"' in source.text and re.search(rb'"-?\d+\.0"', source.text) is not None
    return EdgeFile(named_table(source, column_names(keys), columns, declares_text=declares_text))


def _is_document(keys: list[str], columns: list[pa.Array]) -> bool:
    """Whether a file's only object holds nested data, as GeoJSON does, and is not one edge."""
    plain_keys = [
        key for key, column in zip(keys, columns, strict=True) if not str(column[0]).startswith(("[", "{"))
    ]
    return plain_keys != keys and not has_endpoint_names(plain_keys)


def _register_items(source: Source, con: duckdb.DuckDBPyConnection) -> None:
    """Give the connection a view `items`, with the text of one object in each row."""
    lines = Lines.of(source)
    lines = lines.without(lines.blank())
    if not lines.size:
        raise source.error("The file is empty. Check that it is the right one.")
    is_array = lines.text(0).startswith("[")
    items = lines.texts
    if is_array:
        try:
            items = _query_column(
                con, "SELECT unnest(json_extract(?, '$[*]'))::VARCHAR", source.text.decode()
            )
        except duckdb.Error as error:
            raise source.error(
                f"It is not one JSON array ({str(error).partition('Input:')[0].strip()}). "
                "If it is cut off, copy it again; otherwise write an object on each line."
            ) from None
    con.register("items", pa.table({"item": items, "position": np.arange(len(items))}))
    if (row := first_true(~as_mask(_query_column(con, _IS_OBJECT)))) is None:
        return
    if is_array:
        raise source.error(f"Item {row + 1:,} of the array is not an object. {JSON_ADVICE}")
    if keys := _query_column(con, _KEYS_OF_DOCUMENT, source.text.decode())[0].as_py():
        raise unsupported.json_document(source, keys)
    raise lines.error(row, f"is not one whole JSON object; the file may be cut off. {JSON_ADVICE}")


def _query_column(con: duckdb.DuckDBPyConnection, query: str, *parameters: object) -> pa.Array:
    return pa.table(con.sql(query, params=parameters)).column(0).combine_chunks()
