"""Read edges, matrices, pairs and vertices from files. docs/guides/inputs.md describes the formats and the rules."""

from __future__ import annotations

import contextlib
import importlib
import os
from collections.abc import Callable, Collection, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from ado_duck.errors import AdoError
from ado_duck.inputs.formats.detection import (
    adjacency_format,
    companion_of,
    looks_like_file,
    matrix_format,
    table_format,
)
from ado_duck.inputs.formats.source import Source

if TYPE_CHECKING:
    from types import ModuleType

    import pyarrow as pa

    from ado_duck.inputs.matrices import DistanceMatrix

__all__ = [
    "EdgeFile",
    "adjacency_in",
    "companion_of",
    "edges_in",
    "looks_like_file",
    "matrix_in",
    "read_graph_file",
    "read_table",
]


class EdgeFile(NamedTuple):
    table: pa.Table
    vertices: pa.Array | None = None  # all the vertices that the file declares
    directed: bool | None = None  # None: the file does not say
    vertex_attributes: Mapping[str, pa.Array] = MappingProxyType({})  # as text, in the order of `vertices`
    not_weights: Collection[str] = ()  # columns that are declared as text, or as something else than a length
    weight_doubt: str | None = None  # for a user who has not chosen the weight
    crs: str | None = None  # of the vertices' attributes x and y


def read_graph_file(path: str, matrix: bool | None) -> DistanceMatrix | EdgeFile:
    """`matrix` is the option: None detects."""
    with contextlib.closing(Source(os.path.abspath(path) if matrix else path, holds_edges=True)) as source:
        adjacency = None if matrix else adjacency_in(source, is_settled=matrix is False)
        return adjacency or matrix_in(source, matrix) or edges_in(source)


def adjacency_in(source: Source, is_settled: bool) -> EdgeFile | None:
    """The edges of a file that holds a matrix of only 0 and 1."""
    from ado_duck.inputs.matrices.adjacency import adjacency_edges

    name = adjacency_format(source) if os.path.isfile(source.full_path) else None
    matrix = _module(name).read_adjacency(source) if name else None
    return adjacency_edges(matrix, is_settled) if matrix else None


def matrix_in(source: Source, wanted: bool | None) -> DistanceMatrix | None:
    if wanted is False or not os.path.isfile(source.full_path):  # a pipe cannot be streamed again
        return None
    name = matrix_format(source, bool(wanted))
    return _module(name).read(source, bool(wanted)) if name else None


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
    try:
        return _module(table_format(source)).read(source)
    except MemoryError:
        raise AdoError(
            f"{source.path} does not fit in memory. Load it into a DuckDB table, and name that table."
        ) from None


def _module(name: str) -> ModuleType:
    """A format's module, with the libraries that it needs, loads on first use."""
    return importlib.import_module(f"{__name__}.{name}")
