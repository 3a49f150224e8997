"""Carry a table from one connection to another through Arrow, keeping the values and types of ids and weights."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import duckdb
import pyarrow as pa

from ado_duck.db import id_types, sql
from ado_duck.db.names import is_local_file, table_sql
from ado_duck.db.sql import Connection, identifier
from ado_duck.errors import AdoError

_INTEGERS = sorted(filter(id_types.has_integer_keys, id_types.ID_TYPES))
_CELLS = sql.render("cells", integers=", ".join(map(sql.literal, _INTEGERS)))


class Captured(NamedTuple):
    name: str | None
    types: dict[str, str]  # by column
    cells: pa.Table  # see sql/cells.sql


def capturing_query(name: str | None) -> str:
    """A query for the value that stands for a macro's table argument."""
    if name is None or is_local_file(name):
        return f"SELECT {{'name': {sql.literal(name)}::VARCHAR}}"
    return sql.render("capture", name=sql.literal(name), table=table_sql(name), cells=_CELLS)


def from_value(value: pa.StructScalar) -> Captured | str | None:
    """What that value stands for: a table, a file's path, or nothing."""
    if "rows" not in value:
        return value["name"].as_py()
    rows = value["rows"].values if value["rows"].is_valid else pa.array([], value["rows"].type.value_type)
    return Captured(value["name"].as_py(), dict(value["columns"].as_py()), pa.Table.from_struct_array(rows))


def from_relation(relation: duckdb.DuckDBPyRelation) -> Captured:
    types = dict(zip(relation.columns, map(str, relation.types), strict=True))
    if len(types) < len(relation.columns):
        raise AdoError(f"Two columns have the same name among: {', '.join(relation.columns)}. Rename one.")
    return Captured(None, types, relation.select(_CELLS).to_arrow_table())


@contextlib.contextmanager
def restored(con: Connection, captured: Captured) -> Iterator[str]:
    """SQL for a FROM clause on `con`."""
    arrays, selected = {}, []
    for i, (name, sql_type) in enumerate(captured.types.items()):
        field = 0 if sql_type in _INTEGERS else 1 if sql_type in ("FLOAT", "DOUBLE") else 2
        arrays[f"cell{i}"] = captured.cells.column(i).flatten()[field]
        is_plain = sql_type in id_types.ID_TYPES or id_types.is_fractional(sql_type)
        selected.append(f"CAST(cell{i} AS {sql_type if is_plain else 'VARCHAR'}) AS {identifier(name)}")
    with sql.as_view(con, pa.table(arrays)) as view:
        yield f"(SELECT {', '.join(selected)} FROM {view})"
