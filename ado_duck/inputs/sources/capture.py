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
    batches: list[pa.RecordBatch]  # with a column for each type, as `without_cells` gives them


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
    return Captured(None, types, [without_cells(batch) for batch in rows.to_batches()])


def without_cells(batch: pa.RecordBatch) -> pa.RecordBatch:
    """A batch with each cell's one field that holds values in its place, or with a column of the type NULL.

    The fields are copied, as they would keep the memory of the whole batch.
    """
    columns = []
    for cell in batch.columns:
        filled = [field for field in cell.flatten() if field.null_count < len(field)]
        columns.append(pa.concat_arrays(filled[:1]) if filled else pa.nulls(len(batch)))
    return pa.RecordBatch.from_arrays(columns, batch.schema.names)


def travels_as_it_is(sql_type: str) -> bool:
    """Whether a column of this type needs no cells, as Arrow keeps its values."""
    return sql_type in (*_INTEGERS, "FLOAT", "DOUBLE", "VARCHAR")


@contextlib.contextmanager
def restored(con: Connection, captured: Captured) -> Iterator[str]:
    """Yield SQL for a FROM clause that gives the captured rows on `con`. This can be done only once."""
    arrays, selected = {}, []
    for at, (name, sql_type) in enumerate(captured.types.items()):
        arrays[f"cell{at}"] = _joined([batch.column(at) for batch in captured.batches])
        is_plain = sql_type in id_types.ID_TYPES or id_types.is_fractional(sql_type)
        selected.append(f"CAST(cell{at} AS {sql_type if is_plain else 'VARCHAR'}) AS {identifier(name)}")
    captured.batches.clear()  # They would otherwise last as long as the build.
    with sql.as_view(con, pa.table(arrays)) as view:
        yield f"(SELECT {', '.join(selected)} FROM {view})"


def _joined(chunks: list[pa.Array]) -> pa.ChunkedArray:
    """The chunks as one column, in which those of the type NULL have the others' type."""
    kind = next((chunk.type for chunk in chunks if chunk.type != pa.null()), pa.string())
    return pa.chunked_array(
        [chunk if chunk.type == kind else pa.nulls(len(chunk), kind) for chunk in chunks], kind
    )
