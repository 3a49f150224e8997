"""Open whatever a user gives: a name, a file, a relation, a DataFrame, Arrow data, an array or a graph."""

import contextlib
import math
import os
from collections.abc import Iterator
from typing import Any, NamedTuple

import duckdb

from ado_duck.core import sql
from ado_duck.core.sql import Connection
from ado_duck.errors import AdoError, warn
from ado_duck.inputs import formats
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.inputs.precision import with_exact_integers
from ado_duck.inputs.sources import capture
from ado_duck.inputs.sources.access import check_access, refused
from ado_duck.inputs.sources.names import is_local_file, table_sql
from ado_duck.inputs.sources.objects import adjacency_of, edges_of, is_instance, matrix_of
from ado_duck.inputs.sources.vertex_labels import no_attributes, warn_of_numbered_labels, with_labels
from ado_duck.options import Options


class MissingInput(AdoError):
    """A name that refers to no file, and to no table or view that can be read."""


class Input(NamedTuple):
    """An input that has been opened as a table, which a connection can query."""

    name: str | None  # of the table or file
    table: str  # SQL for a FROM clause
    types: dict[str, str]  # by column
    file: EdgeFile | None = None  # what a file or another library's graph declares


@contextlib.contextmanager
def open_graph(
    con: Connection, given: Any, options: Options, memory: float
) -> Iterator[Input | DistanceMatrix]:
    """Yield the input as a distance matrix, or else as a table of edges."""
    matrix, label = options.matrix, options.vertex_label
    path = _matrix_path(con, given) if matrix else local_path(con, given, holds_edges=True)
    found: DistanceMatrix | EdgeFile | None
    if path:
        found = _with_options(formats.read_graph_file(path, matrix), path, options)
    else:
        found = adjacency_of(given, matrix) or matrix_of(given, matrix) or edges_of(given, memory, options)
    is_edge_file = bool(path) and isinstance(found, EdgeFile)
    if label is not None and not (is_edge_file or is_instance(given, "networkx", "Graph")):
        raise no_attributes(label)

    if isinstance(found, DistanceMatrix):
        yield found
    elif found:
        with _as_input(con, found, path) as edges:
            yield edges
    else:
        with open_table(con, given, memory, with_geometries=options.coordinates is not None) as edges:
            yield edges


def _matrix_path(con: Connection, given: Any) -> str | None:
    """The path of the file that `given` names, if it does. No table is a matrix, so even a plain word may."""
    is_file = isinstance(given, str | os.PathLike) and os.path.isfile(os.path.expanduser(given))
    return _allowed_path(con, given) if is_file else None


def _with_options(file: DistanceMatrix | EdgeFile, path: str, options: Options) -> DistanceMatrix | EdgeFile:
    """The file with the vertex labels that the options ask for. Warns of each doubt that they leave."""
    if isinstance(file, DistanceMatrix):
        return file
    if file.weight_doubt and options.weighted and options.weight is None:
        warn(f"{path}: {file.weight_doubt}")
    if options.vertex_label is None:
        warn_of_numbered_labels(file, path)
    return with_labels(file, options.vertex_label)


@contextlib.contextmanager
def open_table(
    con: Connection, given: Any, memory: float = math.inf, with_geometries: bool = False
) -> Iterator[Input]:
    """Yield the input as a table that `con` can query."""
    if isinstance(given, duckdb.DuckDBPyRelation):  # It may belong to another connection.
        given = capture.from_relation(given, memory, with_geometries)
    if isinstance(given, capture.Captured):
        with capture.restored(con, given) as table:
            yield Input(given.name, table, given.types)
    elif path := local_path(con, given):
        with _as_input(con, EdgeFile(formats.read_table(path)), path) as file:
            yield file
    elif isinstance(given, str):
        yield _named_table(con, given)
    else:
        with _open_frame(con, given, memory, with_geometries) as frame:
            yield frame


def _named_table(con: Connection, name: str) -> Input:
    """The table, view or glob that DuckDB knows by this name."""
    try:
        types = _column_types(con, table_sql(name))
    except duckdb.PermissionException as error:
        raise refused(name, error) from None
    except (
        duckdb.CatalogException,
        duckdb.BinderException,
        duckdb.IOException,
        duckdb.InvalidInputException,
    ) as error:
        reason = str(error).split("\n\nLINE")[0].replace("\n", " ")
        raise MissingInput(f"{name!r} is no file, and no table or view that can be read. {reason}") from error
    return Input(name, table_sql(name), types)


@contextlib.contextmanager
def _open_frame(con: Connection, frame: Any, memory: float, with_geometries: bool) -> Iterator[Input]:
    """Yield a DataFrame or Arrow data as a table, with types that suit all of its values."""
    if is_instance(frame, "pandas", "DataFrame"):
        frame = with_exact_integers(frame)
    if not _is_typed_by_sample(con, frame):
        with _frame_view(con, frame) as table:
            yield table
    elif sql.value(con, "current_setting('lock_configuration')"):
        # The sample cannot be enlarged on this connection, so another one reads the frame.
        with duckdb.connect(config={"pandas_analyze_sample": len(frame)}) as own:
            captured = capture.from_relation(own.from_df(frame), memory, with_geometries)
        with open_table(con, captured) as table:
            yield table
    else:
        with _sampling(con, len(frame)), _frame_view(con, frame) as table:
            yield table


@contextlib.contextmanager
def _frame_view(con: Connection, frame: Any) -> Iterator[Input]:
    with contextlib.ExitStack() as stack:
        try:
            # A stream can be read only once, so it is held whole.
            view = stack.enter_context(
                sql.as_view(con, frame.read_all() if hasattr(frame, "read_all") else frame)
            )
        except duckdb.InvalidInputException as error:
            raise AdoError(
                f"Cannot read a {type(frame).__name__} as a table. "
                "Give a table's name, a path, a relation, a DataFrame, an Arrow table, "
                "a SciPy sparse matrix or a NetworkX graph."
            ) from error
        yield Input(None, view, _column_types(con, view))


def file_columns(con: Connection, name: str, holds_edges: bool, label: str | None = None) -> dict[str, str]:
    """The types of a file's columns, by name. A matrix has the columns of its edges."""
    path = local_path(con, name, holds_edges)
    if not (path and holds_edges):
        with open_table(con, name) as table:
            return table.types
    with contextlib.closing(Source(path, holds_edges)) as source:
        # The option matrix, which is not known here, may say that a faulty matrix is a list of edges.
        with contextlib.suppress(AdoError):
            if adjacency := formats.adjacency_in(source, is_settled=True):
                with _as_input(con, adjacency, path) as edges:
                    return edges.types
            if matrix := formats.matrix_in(source, None):
                return dict.fromkeys(["source", "target"], "VARCHAR" if matrix.has_text_ids() else "BIGINT")
        with _as_input(con, with_labels(formats.edges_in(source), label), path) as edges:
            return edges.types


def possible_labels(path: str) -> list[str | None]:
    """The values of vertex_label that a build from this file may have had, if its vertices have attributes."""
    with contextlib.suppress(AdoError):
        file = formats.read_graph_file(path, matrix=False)
        if isinstance(file, EdgeFile) and (attributes := file.vertex_attributes.items()):
            return [*(name for name, ids in attributes if len(ids.unique().drop_null()) == len(ids)), None]
    return []


def local_path(con: Connection, given: Any, holds_edges: bool = False) -> str | None:
    """The path of the file that `given` names, if it does. Raises unless the connection may read it."""
    if not (isinstance(given, os.PathLike) or (isinstance(given, str) and is_local_file(given))):
        return None
    path = _allowed_path(con, given)
    if holds_edges and (companion := formats.companion_of(path)):
        check_access(con, companion)
    return path


def _allowed_path(con: Connection, given: str | os.PathLike[str]) -> str:
    path = os.path.expanduser(given)
    check_access(con, path)
    return path


@contextlib.contextmanager
def _as_input(con: Connection, file: EdgeFile, path: str | None) -> Iterator[Input]:
    with sql.as_view(con, file.table) as view:
        yield Input(os.path.abspath(path) if path else path, view, _column_types(con, view), file)


def _is_typed_by_sample(con: Connection, given: Any) -> bool:
    """Whether DuckDB would type a DataFrame's objects by a sample, and round those that do not fit."""
    return (
        type(given).__module__.startswith("pandas")
        and "object" in map(str, getattr(given.dtypes, "values", ()))
        and len(given) > sql.value(con, "current_setting('pandas_analyze_sample')")
    )


@contextlib.contextmanager
def _sampling(con: Connection, rows: int) -> Iterator[None]:
    """Have DuckDB look at this many rows of a DataFrame to find its types, for the time being."""
    before = sql.value(con, "current_setting('pandas_analyze_sample')")
    con.execute(f"SET pandas_analyze_sample = {rows}")
    try:
        yield
    finally:
        con.execute(f"SET pandas_analyze_sample = {before}")


def _column_types(con: Connection, table: str) -> dict[str, str]:
    return {column: sql_type for column, sql_type, *_ in sql.rows(con, f"DESCRIBE FROM {table}")}


def is_gone(con: Connection, name: str) -> bool:
    """Whether a name no longer refers to any file, table or view."""
    try:
        with open_table(con, name):
            return False
    except AdoError as error:
        return isinstance(error, MissingInput)  # Any other error is reported when the input is read.
