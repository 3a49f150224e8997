"""Read edges, matrices, pairs and vertices from files. docs/guides/inputs.md describes the formats and the rules."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from ado_duck.errors import AdoError
from ado_duck.inputs.formats.detection import companion_of, looks_like_file, matrix_format, table_format
from ado_duck.inputs.formats.source import Source

if TYPE_CHECKING:
    import pyarrow as pa

    from ado_duck.inputs.edge_file import EdgeFile
    from ado_duck.inputs.matrices import DistanceMatrix

__all__ = [
    "adjacency_in",
    "companion_of",
    "edges_in",
    "looks_like_file",
    "matrix_in",
    "read_graph_file",
    "read_table",
]


def read_graph_file(path: str, matrix: bool | None) -> DistanceMatrix | EdgeFile:
    """Read a file as a distance matrix or as edges. `matrix` is the option of that name, and None detects which."""
    with contextlib.closing(Source(os.path.abspath(path) if matrix else path, holds_edges=True)) as source:
        adjacency = None if matrix else adjacency_in(source, is_settled=matrix is False)
        return adjacency or matrix_in(source, matrix) or edges_in(source)


def adjacency_in(source: Source, is_settled: bool) -> EdgeFile | None:
    """The edges of a file that holds a matrix of only 0 and 1, or None for any other file.

    `is_settled` says that the option `matrix` has ruled out distances.
    """
    from ado_duck.inputs.matrices.adjacency import adjacency_edges

    found = matrix_format(source, wanted=False) if os.path.isfile(source.full_path) else None
    if found is None or not found.may_hold_adjacency:
        return None
    matrix = found.reader().read_adjacency(source)
    return adjacency_edges(matrix, is_settled) if matrix else None


def matrix_in(source: Source, wanted: bool | None) -> DistanceMatrix | None:
    """The distance matrix in a file, or None if it holds none. `wanted` is the option `matrix`."""
    if wanted is False or not os.path.isfile(source.full_path):  # A pipe cannot be streamed again.
        return None
    found = matrix_format(source, bool(wanted))
    return found.reader().read(source, bool(wanted)) if found else None


def edges_in(source: Source) -> EdgeFile:
    """The rows of an edge file, and what the file declares about its graph."""
    edges = _read(source)
    if edges.table.num_columns < 2:
        raise source.error(
            "There is only one column, but an edge has two ends. "
            "Separate the columns with commas, semicolons, tabs or spaces."
        )
    return edges


def read_table(path: str | os.PathLike[str], is_vertex: Callable[[str], bool] | None = None) -> pa.Table:
    """The rows of a file of pairs or of vertices, in order. A single unnamed column is called `vertex`.

    `is_vertex` helps to tell a first row of ids from a header.
    """
    return _read(Source(os.fspath(path), holds_edges=False, is_vertex=is_vertex)).table


def _read(source: Source) -> EdgeFile:
    """Read a file of rows in whichever format it has, with the file of its vertices if the format has one."""
    try:
        found = table_format(source)
        rows = found.reader().read(source)
        if source.holds_edges and (companion := found.companion_of(source.path)):
            return rows._replace(vertices=read_table(companion).column(0).combine_chunks())
        return rows
    except MemoryError:
        raise AdoError(
            f"{source.path} does not fit in memory. Load it into a DuckDB table, and name that table."
        ) from None
