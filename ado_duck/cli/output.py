"""What the commands print. Results go to standard output, messages to standard error."""

import math
from typing import TYPE_CHECKING, Any

import click

from ado_duck.cli.csv_output import print_csv
from ado_duck.core import sql
from ado_duck.core.sql import Connection, identifier
from ado_duck.db.storage import catalog
from ado_duck.oracles.info import PUBLIC_INFO, Info, schema_of

if TYPE_CHECKING:
    import pyarrow as pa


def print_distance(con: Connection, name: str, u: str, v: str) -> None:
    """Print one pair's distance, and say so if an id is unknown."""

    # The stored macro answers one pair sooner than the oracle and its kernels would load.
    def distance(a: str, b: str) -> float | None:
        return sql.value(con, f"{name}_distance({sql.literal(a)}, {sql.literal(b)})")

    answer = distance(u, v)
    if answer is None:
        unknown = [repr(one) for one in dict.fromkeys((u, v)) if distance(one, one) is None]
        if unknown:
            click.echo(f"Oracle {name} has no vertex {' or '.join(unknown)}.", err=True)
    click.echo("NULL" if answer is None else "Infinity" if math.isinf(answer) else answer)


def print_pairs(
    con: Connection, name: str, pairs: str, source: str | None, target: str | None, escape_formulas: bool
) -> None:
    """Print the rows of a table or file of pairs, each with its distance."""
    from ado_duck.inputs.columns.ends import find_endpoints
    from ado_duck.inputs.formats import read_table
    from ado_duck.inputs.sources.opening import local_path, open_table

    def is_vertex(text: str) -> bool:
        vertices = identifier(catalog.current_database(con), schema_of(name), "vertices")
        return sql.value(con, f"EXISTS (FROM {vertices} WHERE vertex::VARCHAR = {sql.literal(text)})")

    path = local_path(con, pairs)
    with open_table(con, _keeping_nanoseconds(read_table(path, is_vertex)) if path else pairs) as given:
        names = list(given.types)
        ends = find_endpoints(names, source, target)
        u, v = map(identifier, ends)
        column = "distance" if "distance" not in map(str.lower, names) else f"{name}_distance"
        result = con.sql(f"SELECT *, {name}_distance({u}, {v}) AS {column} FROM {given.table}")
        first, second = (names.index(end) + 1 for end in ends)
        note = f"CASE WHEN #{len(names) + 1} IS NULL THEN [#{first}, #{second}] END"
        unanswered = print_csv(con, result, escape_formulas, note)
    if unanswered:
        a, b = map(sql.literal, unanswered)
        click.echo(f"Oracle {name} has no distance for some pairs, such as {a} and {b}.", err=True)


def _keeping_nanoseconds(rows: "pa.Table") -> "pa.Table":
    """The rows with durations and zoned times as text where they are finer than DuckDB's microseconds."""
    import pyarrow as pa
    import pyarrow.compute as pc

    for at, column in enumerate(rows.columns):
        is_duration = column.type == pa.duration("ns")
        is_zoned = pa.types.is_timestamp(column.type) and column.type.unit == "ns" and column.type.tz
        if (is_duration or is_zoned) and (column.cast("int64").drop_null().to_numpy() % 1000).any():
            text = pc.binary_join_element_wise(column.cast("string"), " ns" if is_duration else "", "")
            rows = rows.set_column(at, rows.column_names[at], text)
    return rows


def print_info(info: Info) -> None:
    """Print an oracle's row of ado_oracles(), a line for each column."""
    print_fields(
        {name: info[name] for name in PUBLIC_INFO} | {"build_seconds": round(info["build_seconds"], 3)}
    )


def print_fields(fields: dict[str, Any]) -> None:
    """Print names and their values in two columns."""
    for name, value in fields.items():
        click.echo(f"{name:<{max(map(len, fields))}} {'NULL' if value is None else value}")
