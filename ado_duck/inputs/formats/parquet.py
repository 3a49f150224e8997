"""Parquet, with the types that it stores."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ado_duck.errors import AdoError
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.compression import check_expansion
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.headers import column_names


def read(source: Source) -> EdgeFile:
    """Read a Parquet file, without the index that pandas may have stored in it."""
    try:
        file = pq.ParquetFile(pa.BufferReader(source.data), arrow_extensions_enabled=True)
        values = file.metadata.num_rows * file.metadata.num_columns
        check_expansion(source.path, len(source.data), values, "make a view of it in DuckDB, and name that")
        table = _with_intervals(file.read(), file.schema)
        names = table.column_names
    except AdoError:
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise source.error(
            f"Cannot read it as Parquet ({error}). If it is cut off or damaged, write or copy it again."
        ) from None
    # pandas stores a frame's index as a column, which would pass for a weight.
    table = table.rename_columns(column_names(names))
    return EdgeFile(
        table.select([at for at, name in enumerate(names) if not name.startswith("__index_level_")])
    )


def _with_intervals(table: pa.Table, schema: pq.ParquetSchema) -> pa.Table:
    """The table with its INTERVAL columns typed. Arrow leaves each as months, days and milliseconds in bytes."""
    names = {column.path for column in schema if column.converted_type == "INTERVAL"}
    for at, field in enumerate(table.schema):
        if field.name in names and field.type == pa.binary(12) and len(table):
            column = table.column(at).combine_chunks()
            parts = np.frombuffer(column.buffers()[1], np.uint32, 3 * len(column), 12 * column.offset)
            wide = np.empty(len(column), "i4, i4, i8")
            wide["f0"], wide["f1"], wide["f2"] = parts[::3], parts[1::3], parts[2::3].astype(np.int64) * 10**6
            buffers = [column.is_valid().buffers()[1], pa.py_buffer(wide.tobytes())]
            intervals = pa.Array.from_buffers(pa.month_day_nano_interval(), len(column), buffers)
            table = table.set_column(at, field.name, intervals)
    return table
