"""The tables of an export: the stored ones, less what only DuckDB's macros read."""

import pyarrow as pa

from ado_duck.oracles.checksums import Checksums
from ado_duck.oracles.info import FORMAT_VERSION, INFO_TYPES, Info
from ado_duck.oracles.loaded import Loaded
from ado_duck.oracles.tables import network_tables, with_checksums

_ARROW_TYPES = {
    "VARCHAR": pa.string(),
    "INTEGER": pa.int32(),
    "BIGINT": pa.int64(),
    "DOUBLE": pa.float64(),
    "BOOLEAN": pa.bool_(),
    "TIMESTAMP": pa.timestamp("us"),
}


def exported_tables(oracle: Loaded) -> dict[str, pa.Table]:
    """The rows of all tables of an oracle's export."""
    assert oracle.network is not None
    tables = network_tables(oracle.network) | oracle.shape.exported_tables()
    for_macros = oracle.shape.layout.macro_columns
    tables = {
        table: rows.select(
            [column for column in rows.column_names if column not in for_macros.get(table, ())]
        )
        for table, rows in tables.items()
    }
    return sealed(tables, oracle.info | {"format_version": FORMAT_VERSION}, {})


def sealed(tables: dict[str, pa.Table], info: Info, of_others: Checksums) -> dict[str, pa.Table]:
    """The tables, with checksums and, last, info. `of_others` are the checksums of tables that Spark writes."""
    schema = pa.schema({column: _ARROW_TYPES[kind] for column, kind in INFO_TYPES.items()})
    return with_checksums(tables, info, of_others) | {"info": pa.Table.from_pylist([info], schema)}
