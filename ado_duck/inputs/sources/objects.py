"""Read arrays, and the graphs of other libraries.

Those libraries are never imported here: whoever has such a graph has imported its library.
"""

import dataclasses
import os
import sys
from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.core.graphs.graph import check_size
from ado_duck.errors import AdoError
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.edges import check_vertex_count
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.inputs.matrices.adjacency import adjacency_edges
from ado_duck.inputs.matrices.arrays import is_square, matrix_of_array, numbers_of_array
from ado_duck.inputs.sources.networkx_graphs import networkx_edges
from ado_duck.options import Options


def matrix_of(given: Any, wanted: bool | None) -> DistanceMatrix | None:
    """The distance matrix that an input other than a file is, or None. `wanted` is the option `matrix`.

    >>> matrix_of(np.zeros((5, 5)), None).size, matrix_of(np.zeros((3, 5)), None)
    (5, None)
    """
    if isinstance(given, np.ndarray) and (wanted or (wanted is None and is_square(given))):
        return matrix_of_array(given, None)
    if wanted:
        what = repr(os.fspath(given)) if isinstance(given, str | os.PathLike) else f"a {type(given).__name__}"
        raise AdoError(
            f"matrix is true, but {what} is neither a NumPy array nor a file. "
            "Give a square array, or the path of a .npy, .tsp or CSV file."
        )
    return None


def adjacency_of(given: Any, wanted: bool | None) -> EdgeFile | None:
    """The edges of an array of only 0 and 1, or of such a DataFrame with the same labels both ways."""
    matrix = None
    if isinstance(given, np.ndarray):
        matrix = numbers_of_array(given, None)
    elif (
        is_instance(given, "pandas", "DataFrame")
        and given.index.equals(given.columns)
        and given.index.is_unique
    ):
        matrix = numbers_of_array(given.to_numpy(), None)
        if matrix:
            matrix = dataclasses.replace(matrix, labels=list(map(str, given.columns)))
    return adjacency_edges(matrix, is_settled=wanted is False) if matrix and not wanted else None


def edges_of(given: Any, memory: float, options: Options) -> EdgeFile | None:
    """The edges of a SciPy sparse matrix or a NetworkX graph, and None for anything else."""
    if any(is_instance(given, "scipy.sparse", kind) for kind in ("sparray", "spmatrix")):
        return _sparse_edges(given, memory)
    return networkx_edges(given, options) if is_instance(given, "networkx", "Graph") else None


def is_instance(given: Any, library: str, kind: str) -> bool:
    """Whether `given` is of the class `kind` of a library, which is not imported for this."""
    # A module that another thread is still importing lacks the class, of which `given` then cannot be.
    return isinstance(given, getattr(sys.modules.get(library), kind, ()))


def _sparse_edges(matrix: Any, memory: float) -> EdgeFile:
    """The edges of a sparse matrix, as scipy.sparse.csgraph reads it: a stored zero is an edge."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise AdoError(
            f"The sparse matrix has shape {matrix.shape} and type {matrix.dtype}, but a graph's is square and "
            "holds real numbers. Give the adjacency matrix."
        )
    check_vertex_count(matrix.shape[0])
    check_size(matrix.shape[0], matrix.nnz, memory)
    # Repeated entries add up where csgraph has to convert the matrix, and are otherwise parallel edges.
    compressed = matrix.tocsr(copy=True)
    if matrix.dtype != np.float64:
        compressed.sum_duplicates()
    entries = compressed.tocoo()
    # In these, a stored zero only fills a block or a diagonal, or means false.
    if matrix.format in ("bsr", "dia") or matrix.dtype.kind == "b":
        entries.eliminate_zeros()
    weights = entries.data if matrix.dtype.kind in "iu" else entries.data.astype(float)
    columns = entries.row.astype(np.int64), entries.col.astype(np.int64), weights
    return EdgeFile(pa.table(columns, ["source", "target", "weight"]), pa.array(np.arange(matrix.shape[0])))
