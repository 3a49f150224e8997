"""Receive the tables that SQL calls name, which only the calling query can see."""

import threading
import uuid

import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.graphs.graph import check_rows, most_rows
from ado_duck.core.sql import Connection
from ado_duck.errors import AdoError
from ado_duck.inputs.sources.capture import Captured, cells
from ado_duck.inputs.sources.names import is_file_name, resolved_path, table_sql


class Collector:
    """Receives the table arguments of one connection's macros (sql/capture.sql)."""

    def __init__(self, con: Connection, token: str) -> None:
        self._token = token
        self._query = -1
        self._batches: dict[str, list[pa.RecordBatch]] = {}
        self._lock = threading.Lock()
        sql.create_function(con, f"_ado_capture_{token}", self._receipt_query, "VARCHAR")
        sql.create_batch_function(con, f"_ado_collect_{token}", self._collect, "UBIGINT", side_effects=True)
        sql.create_function(con, f"_ado_locate_{token}", resolved_path, "VARCHAR")
        con.execute(sql.render("capture:located", token=token))

    def _receipt_query(self, name: str | None, memory: str, with_geometries: bool = False) -> str:
        """A query for the receipt that stands for a table argument. It stops at more rows than would fit."""
        if name is None or is_file_name(name):
            return f"SELECT {{'name': {sql.literal(name)}::VARCHAR}}"
        values = {"name": sql.literal(name), "table": table_sql(name), "key": uuid.uuid4().hex}
        limit = min(sql.size_or_infinity(memory), 2**63)
        return sql.render(
            "capture:receipt",
            token=self._token,
            cells=cells(with_geometries),
            memory=limit,
            most_rows=most_rows(limit),
            **values,
        )

    def _collect(self, keys: pa.Array, queries: pa.Array, rows: pa.StructArray) -> pa.Array:
        """Keep a batch of a table's rows until its receipt comes."""
        key, query, batch = keys[0].as_py(), queries[0].as_py(), pa.RecordBatch.from_struct_array(rows)
        with self._lock:
            if query != self._query:  # What is left is from a query that failed.
                self._query, self._batches = query, {}
            self._batches.setdefault(key, []).append(batch)
        return queries

    def redeem(self, receipt: pa.StructScalar) -> Captured | str | None:
        """What a receipt stands for: a table, a file's path, or nothing."""
        fields = receipt.as_py()
        if "rows" not in fields:
            return fields["name"]
        with self._lock:
            batches = self._batches.pop(fields["key"], []) if fields["query"] == self._query else []
        check_rows(fields["rows"], fields["memory"])
        if sum(map(len, batches)) != fields["rows"]:
            raise AdoError(
                f"The rows of {fields['name']!r} can be read only once in a query. Make one call at a time."
            )
        return Captured(fields["name"], dict(fields["columns"]), batches)
