"""Carry a table from one connection to another through Arrow, keeping the values and types of ids and weights."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

import duckdb
import pyarrow as pa

from ado_duck.core import id_types, sql
from ado_duck.core.graphs.graph import check_rows, most_rows
from ado_duck.core.sql import Connection, identifier
from ado_duck.errors import AdoError

_INTEGERS = sorted(filter(id_types.has_integer_keys, id_types.ID_TYPES))


class Captured(NamedTuple):
    """A table that has been copied out of its connection."""

    name: str | None
    types: dict[str, str]  # by column
    batches: list[pa.RecordBatch]  # of cells; see sql/capture.sql


def cells(with_geometries: bool) -> str:
    """A SELECT list that turns every column into a cell: a struct of an integer, a float and a text."""
    integers = ", ".join(map(sql.literal, _INTEGERS))
    geometry = sql.render("capture:geometry", value="COLUMNS(*)")
    return sql.render("capture:cells", integers=integers, geometry=geometry, with_geometries=with_geometries)


def from_relation(relation: duckdb.DuckDBPyRelation, memory: float, with_geometries: bool) -> Captured:
    """Copy a relation's rows. Raises if a build on them could not fit into `memory`, in bytes."""
    types = dict(zip(relation.columns, map(str, relation.types), strict=True))
    if len(types) < len(relation.columns):
        raise AdoError(f"Two columns have the same name among: {', '.join(relation.columns)}. Rename one.")
    rows = sql.to_arrow(relation.limit(most_rows(memory) + 1).select(cells(with_geometries)))
    check_rows(len(rows), memory)
    return Captured(None, types, rows.to_batches())


@contextlib.contextmanager
def restored(con: Connection, captured: Captured) -> Iterator[str]:
    """Yield SQL for a FROM clause that gives the captured rows on `con`. This can be done only once."""
    arrays, selected = {}, []
    for at, (name, sql_type) in enumerate(captured.types.items()):
        chunks = [batch.column(at).field(_field_for(sql_type)) for batch in captured.batches]
        arrays[f"cell{at}"] = pa.chunked_array(chunks or [pa.array([], pa.string())])
        is_plain = sql_type in id_types.ID_TYPES or id_types.is_fractional(sql_type)
        selected.append(f"CAST(cell{at} AS {sql_type if is_plain else 'VARCHAR'}) AS {identifier(name)}")
    captured.batches.clear()  # They would otherwise last as long as the build.
    with sql.as_view(con, pa.table(arrays)) as view:
        yield f"(SELECT {', '.join(selected)} FROM {view})"


def _field_for(sql_type: str) -> int:
    """The position, within a cell, of the field that holds values of this type."""
    if sql_type in _INTEGERS:
        return 0
    return 1 if sql_type in ("FLOAT", "DOUBLE") else 2
