"""SQL text: the templates in sql/, quoting, and the few calls that differ between DuckDB 1.5 and 2."""

import contextlib
import functools
import math
import re
import string
import uuid
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import duckdb

from ado_duck.checks import byte_count
from ado_duck.errors import AdoError

if TYPE_CHECKING:
    import pyarrow as pa

Connection: TypeAlias = duckdb.DuckDBPyConnection

QUOTED = '"(?:[^"]|"")*"'  # a pattern for one part of what `identifier` writes
_LOWER_CASE = str.maketrans(string.ascii_uppercase, string.ascii_lowercase)
_PACKAGE = Path(__file__).parent.parent
# A wheel has the templates inside the package, and a checkout has them beside it.
_TEMPLATES = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"


def render(template: str, /, **values: object) -> str:
    """Return the template 'file:section' of sql/ with its blanks filled in.

    The values are SQL, so pass a user's text through `identifier` or `literal` first.
    """
    file, section = template.split(":")
    return _sections(file)[section].substitute(values)


@functools.cache
def _sections(file: str) -> dict[str, string.Template]:
    """Return a file's templates by name, without comments. Each starts at a line `-- name: section`."""
    _, *parts = re.split(r"(?m)^-- name: (\w+)\n", (_TEMPLATES / f"{file}.sql").read_text(encoding="utf-8"))
    return {
        name: string.Template(re.sub(r"(?m)^--.*\n", "", text).strip())
        for name, text in zip(parts[::2], parts[1::2], strict=True)
    }


def identifier(*parts: str) -> str:
    """Return a quoted SQL name, with dots between its parts."""
    return ".".join('"' + part.replace('"', '""') + '"' for part in parts)


def folded(name: str) -> str:
    """Return a name as DuckDB compares it, with only its ASCII letters in lower case."""
    return name.translate(_LOWER_CASE)


def literal(value: str | float | None) -> str:
    """Return the SQL literal for a text, a number or None."""
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return "NULL" if value is None else str(value)


def rows(con: Connection, query: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
    """Run a query, and return all its rows."""
    return con.execute(query, parameters).fetchall()


def value(con: Connection, expression: str) -> Any:
    """Return the value of one SQL expression."""
    return rows(con, f"SELECT {expression}")[0][0]


def memory_limit(con: Connection) -> float:
    """Return the connection's memory limit in bytes, or infinity if it has none."""
    return size_or_infinity(value(con, "current_setting('memory_limit')"))


def size_or_infinity(size: str) -> float:
    """Return the bytes in a size such as '4 GiB', or infinity if the text is no size."""
    try:
        return byte_count("", size)
    except AdoError:
        return math.inf


def arrow(con: Connection, query: str) -> "pa.Table":
    """Run a query, and return its result as an Arrow table in the default layouts."""
    return to_arrow(con.sql(query))


def to_arrow(relation: duckdb.DuckDBPyRelation) -> "pa.Table":
    """Return a relation's rows as an Arrow table in the default layouts.

    All Arrow data from a user's connection comes through here or through `create_batch_function`.
    """
    from ado_duck.core.arrow_layouts import plain_table

    return plain_table(relation.to_arrow_table())


@contextlib.contextmanager
def as_view(con: Connection, data: object) -> Iterator[str]:
    """Make a DataFrame or Arrow data visible for a while, under the name that this yields."""
    name = f"_ado_{uuid.uuid4().hex}"
    con.register(name, data)
    try:
        yield name
    finally:
        with contextlib.suppress(duckdb.TransactionException):  # the coming rollback removes it
            con.unregister(name)


def create_function(
    con: Connection,
    name: str,
    function: Callable[..., Any],
    result: str,
    side_effects: bool = False,
    kind: Any = "native",
) -> None:
    """Register a Python function in SQL. It takes any arguments, NULL too, and returns the SQL type `result`.

    Without side effects, DuckDB may call it while it plans a query.
    """
    special: Any = "special"
    # The lambda hides the annotations, which DuckDB would read as SQL types.
    con.create_function(
        name,
        lambda *values: function(*values),
        None,
        con.sqltype(result),
        type=kind,
        null_handling=special,
        side_effects=side_effects,
    )


def create_batch_function(
    con: Connection, name: str, function: Callable[..., "pa.Array"], result: str, side_effects: bool = False
) -> None:
    """Register a Python function in SQL that takes Arrow arrays and returns one, as `create_function` does.

    Pass no BOOLEAN inside a struct or list: under arrow_lossless_conversion, DuckDB 1.5.0 garbles it.
    """
    from ado_duck.core.arrow_layouts import plain
    from ado_duck.core.execution.interrupts import is_in_query

    def answer(*columns: "pa.ChunkedArray") -> "pa.Array":
        before = is_in_query.set(True)
        try:
            return function(*map(plain, map(_as_one_array, columns)))
        finally:
            is_in_query.reset(before)

    create_function(con, name, answer, result, side_effects, "arrow")


def _as_one_array(column: "pa.ChunkedArray") -> "pa.Array":
    if not hasattr(column, "num_chunks"):
        return column
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def is_open(con: Connection) -> bool:
    """Return whether a connection is open. This tries a cursor, as another thread may be using the connection."""
    try:
        con.cursor().close()
    except duckdb.ConnectionException:
        return False
    return True


def in_transaction(con: Connection) -> bool:
    """Return whether a transaction is open, in which case two statements in a row share its id."""
    return bool(value(con, "current_transaction_id()") == value(con, "current_transaction_id()"))


@contextlib.contextmanager
def transaction(con: Connection, writes: bool = False) -> Iterator[None]:
    """Run a block in a transaction of its own, or as part of the one that the user has open.

    If a block that `writes` fails inside the user's transaction, that is aborted, as after a failed statement. So
    half of the writes cannot be committed.
    """
    if in_transaction(con):
        try:
            yield
        except BaseException:
            if writes:
                with contextlib.suppress(duckdb.Error):
                    rows(con, "SELECT error('interrupted')")
            raise
        return
    con.begin()
    try:
        yield
    except BaseException:
        con.rollback()
        raise
    con.commit()
