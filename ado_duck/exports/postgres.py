"""PostgreSQL reads no Parquet, so it gets a script for psql with the rows inside."""

import contextlib
from collections.abc import Mapping
from typing import BinaryIO

import duckdb
import pyarrow as pa
import sqlglot

from ado_duck.core import sql
from ado_duck.errors import AdoError

_ROWS_AT_ONCE = 8192
_TYPES = {"VARCHAR": 'VARCHAR COLLATE "C"'}  # as the lookup compares ids, so that it can use the index


def write_load_script(file: BinaryIO, schema: str, tables: Mapping[str, pa.Table]) -> None:
    """Write a script that creates a schema and fills these tables in it, in one transaction."""
    file.write(
        f"\\set ON_ERROR_STOP on\nSET client_encoding = 'UTF8';\nBEGIN;\nCREATE SCHEMA {schema};\n".encode()
    )
    with contextlib.closing(duckdb.connect()) as con:
        for table, rows in tables.items():
            with sql.as_view(con, rows) as view:
                types = {
                    column: kind
                    for column, kind, *_ in sql.rows(con, f"DESCRIBE {view}")
                    if column != "parents"
                }
            columns = ", ".join(f"{column} {_TYPES.get(kind, kind)}" for column, kind in types.items())
            [create] = sqlglot.transpile(f"CREATE TABLE {schema}.{table} ({columns})", "duckdb", "postgres")
            file.write(f"{create};\nCOPY {schema}.{table} FROM STDIN;\n".encode())
            cells = ", ".join(_cell(column, kind) for column, kind in types.items())
            for batch in rows.to_batches(_ROWS_AT_ONCE):
                with sql.as_view(con, pa.table(batch)) as view:
                    [(text,)] = sql.rows(
                        con, f"SELECT string_agg(concat_ws(chr(9), {cells}) || chr(10), '') FROM {view}"
                    )
                if "\0" in (text or ""):
                    raise AdoError("An id holds the character NUL, which PostgreSQL cannot store. Remove it.")
                file.write((text or "").encode())
            key = "vertex" if table == "vertices" else "number"
            file.write(
                f"\\.\nALTER TABLE {schema}.{table} ADD PRIMARY KEY ({key});\nANALYZE {schema}.{table};\n".encode()
            )
    file.write(b"COMMIT;\n")


def _cell(column: str, sql_type: str) -> str:
    """SQL for a column's values in the text format of COPY."""
    if sql_type.endswith("[]"):
        return f"'{{' || ({column}::VARCHAR)[2:-2] || '}}'"
    text = f"{column}::VARCHAR"
    for special, escaped in ("\\", "\\\\"), ("\t", "\\t"), ("\n", "\\n"), ("\r", "\\r"):
        text = f"replace({text}, {sql.literal(special)}, {sql.literal(escaped)})"
    return text
