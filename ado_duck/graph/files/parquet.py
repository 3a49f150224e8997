"""Parquet, with the types that it stores."""

import pyarrow as pa
import pyarrow.parquet as pq

from ado_duck.graph.files import EdgeFile
from ado_duck.graph.files.headers import column_names
from ado_duck.graph.files.source import Source


def read(source: Source) -> EdgeFile:
    try:
        table = pq.ParquetFile(pa.BufferReader(source.data), arrow_extensions_enabled=True).read()
        names = table.column_names
    except (pa.ArrowException, OSError, ValueError) as error:
        raise source.error(
            f"Cannot read it as Parquet ({error}). If it is cut off or damaged, write or copy it again."
        ) from None
    # pandas stores a frame's index as a column, which would pass for a weight.
    table = table.rename_columns(column_names(names))
    return EdgeFile(
        table.select([i for i, name in enumerate(names) if not name.startswith("__index_level_")])
    )
