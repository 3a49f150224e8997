"""Stream a result to standard output as CSV, whose lines DuckDB writes (sql/csv.sql).

COPY would need a file, which neither a captured stream nor a connection without file access has.
"""

import itertools
import sys
from collections.abc import Iterator
from typing import Any

import duckdb

from ado_duck.core import sql
from ado_duck.core.sql import Connection
from ado_duck.errors import AdoError, warn

_ROWS_PER_FETCH = 10_000
_TEXT_TYPES = ("varchar", "enum", "blob", "union", "variant")
_SECTIONS = {
    "DOUBLE": "number",
    "FLOAT": "number",
    "DECIMAL": "decimal",
    "BOOLEAN": "boolean",
    "VARCHAR[]": "texts",
}


def print_csv(
    con: Connection,
    result: duckdb.DuckDBPyRelation,
    escape_formulas: bool = False,
    note: str = "NULL",
    has_header: bool = True,
) -> Any:
    """Print a result. Returns the first value but NULL of the SQL `note`, in which #1 is the first column's text."""
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(encoding="utf-8")  # A pipe on Windows has a code page, which lacks most letters.
    names = con.sql(f"SELECT {', '.join(map(sql.literal, result.columns))}")
    header = list(_batches(_lines(names, escape_formulas, "NULL"))) if has_header else []
    batches = _batches(_lines(result, escape_formulas, note))
    first = list(itertools.islice(batches, 1))  # A query that fails at once then prints no header.
    formula, noted = "", None
    for lines, formulas, notes in itertools.chain(header, first, batches):
        sys.stdout.write("\n".join([*lines, ""]))
        if not formula and (formula := next(filter(None, formulas), "")):
            warn(
                f"A spreadsheet would run text such as {formula[:60]!r}. Add --escape-formulas to keep it text."
            )
        noted = noted or next(filter(None, notes), None)
    return noted


def _batches(rows: duckdb.DuckDBPyRelation) -> Iterator[list[list[Any]]]:
    """The columns of some rows at a time."""
    import pyarrow as pa

    try:
        for batch in rows.to_arrow_reader(_ROWS_PER_FETCH):
            yield [column.to_pylist() for column in batch.columns]
    except (OSError, pa.ArrowException) as error:  # That is how Arrow hands on a query's failure.
        raise AdoError(str(error)) from error


def _lines(result: duckdb.DuckDBPyRelation, escape_formulas: bool, note: str) -> duckdb.DuckDBPyRelation:
    """Each row's line, a formula that is left in it, and its note. Columns go by place, as names may repeat."""
    texts, fields, formulas = [], [], []
    null = sql.literal('""' if len(result.types) == 1 else "")  # Readers would skip a blank line.
    for place, kind in enumerate(result.types, 1):
        section = (
            "time"
            if kind.id.startswith("time")
            else _SECTIONS.get("DECIMAL" if kind.id == "decimal" else str(kind), "any")
        )
        text = f"#{place}"
        texts.append(f"{sql.render(f'csv:{section}', value=text)} AS text{place}")
        if kind.id in _TEXT_TYPES:
            is_formula = sql.render("csv:is_formula", text=text)
            if escape_formulas:
                text = f"CASE WHEN {is_formula} THEN '''' || {text} ELSE {text} END"
            else:
                formulas.append(f"CASE WHEN {is_formula} THEN {text} END")
        fields.append(sql.render("csv:field", text=text, null=null))
    line, formula = f"concat_ws(',', {', '.join(fields)})", f"coalesce({', '.join([*formulas, 'NULL'])})"
    return result.select(", ".join(texts)).select(f"{line} AS line, {formula} AS formula, {note} AS note")
