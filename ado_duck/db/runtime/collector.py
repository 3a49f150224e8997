"""Receive the tables that SQL calls name, which only the calling query can see."""

import functools
import json
import threading
import uuid

import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.graphs.graph import check_rows, most_rows
from ado_duck.core.sql import Connection
from ado_duck.db.jobs import captured
from ado_duck.errors import AdoError
from ado_duck.inputs.sources.capture import Captured, cells, without_cells
from ado_duck.inputs.sources.names import is_file_name, resolved_path, table_sql


class Collector:
    """Receives the table arguments of one connection's macros (sql/capture.sql)."""

    def __init__(self, con: Connection, token: str) -> None:
        self._token = token
        self._query = -1
        self._batches: dict[str, list[pa.RecordBatch]] = {}
        self._lock = threading.Lock()
        sql.create_function(con, f"_ado_capture_{token}", self._receipt_query, "VARCHAR")
        sql.create_function(con, f"_ado_capture_again_{token}", self._refresh_query, "VARCHAR")
        for function, has_cells in ("collect", True), ("collect_plain", False):
            collect = functools.partial(self._collect, has_cells)
            sql.create_batch_function(con, f"_ado_{function}_{token}", collect, "UBIGINT", side_effects=True)
        sql.create_function(con, f"_ado_locate_{token}", resolved_path, "VARCHAR")
        con.execute(sql.render("capture:located", token=token))

    def _refresh_query(self, other: str | None, memory: str, recorded: dict[str, str | None]) -> str:
        """The `_receipt_query` of a refresh: for the other input that the user names, or else for the recorded one."""
        memory = recorded["max_memory"] or memory
        if other is not None:
            return self._receipt_query(other, memory, True)
        return self._receipt_query(recorded["edges"], memory, True, recorded["columns"])

    def _receipt_query(
        self, name: str | None, memory: str, with_geometries: bool = False, needed: str | None = None
    ) -> str:
        """A query for the receipt that stands for a table argument. It stops at more rows than would fit.

        `needed` is the table's `needed_columns`, if they are known.
        """
        if name is None or is_file_name(name):
            return f"SELECT {{'name': {sql.literal(name)}::VARCHAR}}"
        limit = min(sql.size_or_infinity(memory), 2**63)
        values = {
            "token": self._token,
            "table": table_sql(name),
            "key": uuid.uuid4().hex,
            "most_rows": most_rows(limit),
        }
        all_columns = functools.partial(
            sql.render, "capture:all_columns", cells=cells(with_geometries), **values
        )
        if needed is None:
            rows = all_columns(condition="true")
        else:
            columns = json.loads(needed)
            names, row_type = ", ".join(map(sql.literal, columns["names"])), sql.literal(columns["row_type"])
            otherwise = all_columns(condition=f"typeof(_ado_given) <> {row_type}")
            rows = sql.render(
                "capture:some_columns", names=names, row_type=row_type, otherwise=otherwise, **values
            )
        return sql.render("capture:receipt", name=sql.literal(name), memory=limit, rows=rows, **values)

    def _collect(self, has_cells: bool, keys: pa.Array, queries: pa.Array, rows: pa.StructArray) -> pa.Array:
        """Keep a batch of a table's rows until its receipt comes."""
        key, query, batch = keys[0].as_py(), queries[0].as_py(), pa.RecordBatch.from_struct_array(rows)
        if has_cells:
            batch = without_cells(batch)
        with self._lock:
            if query != self._query:  # What is left is from a query that failed.
                self._query, self._batches = query, {}
            self._batches.setdefault(key, []).append(batch)
            captured[id(batch)] = batch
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
        types = dict(fields["columns"])
        if batches and batches[0].num_columns < len(types):
            types = {name: types[name] for name in batches[0].schema.names}
        return Captured(fields["name"], types, batches)
