"""Arrays, and the graphs of other libraries. Those are never imported: whoever has such a graph has done so."""

import contextlib
import dataclasses
import os
import sys
import uuid
from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.core.graphs.graph import check_size
from ado_duck.errors import AdoError
from ado_duck.inputs.columns.direction import names_direction
from ado_duck.inputs.columns.names import WEIGHT_NAMES, plain_name
from ado_duck.inputs.columns.points import GEOMETRY_NAMES
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.edges import check_vertex_count
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.inputs.matrices.adjacency import adjacency_edges
from ado_duck.inputs.matrices.arrays import is_square, matrix_of_array, numbers_of_array
from ado_duck.inputs.precision import DOUBLE_LIMIT, rounded_ids, whole_as_int
from ado_duck.inputs.sources.osmnx import is_osmnx
from ado_duck.inputs.sources.vertex_labels import attribute_named, check_labels
from ado_duck.options import Options


def matrix_of(given: Any, wanted: bool | None) -> DistanceMatrix | None:
    """For an input that is no file. `wanted` is the option `matrix`: None detects.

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
        matrix = matrix and dataclasses.replace(matrix, labels=list(map(str, given.columns)))
    return adjacency_edges(matrix, is_settled=wanted is False) if matrix and not wanted else None


def edges_of(given: Any, memory: float, options: Options) -> EdgeFile | None:
    """None unless `given` is a SciPy sparse matrix or a NetworkX graph."""
    sparse = sys.modules.get("scipy.sparse")
    if sparse and sparse.issparse(given):
        return _of_sparse(given, memory)
    return _of_networkx(given, options) if is_instance(given, "networkx", "Graph") else None


def is_instance(given: Any, library: str, kind: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(given, getattr(module, kind))


def _of_sparse(matrix: Any, memory: float) -> EdgeFile:
    """As scipy.sparse.csgraph reads it: a stored zero is an edge."""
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
    if (
        matrix.format in ("bsr", "dia") or matrix.dtype.kind == "b"
    ):  # whose zeros only fill blocks, or mean no
        entries.eliminate_zeros()
    weights = entries.data if matrix.dtype.kind in "iu" else entries.data.astype(float)
    columns = entries.row.astype(np.int64), entries.col.astype(np.int64), weights
    return EdgeFile(pa.table(columns, ["source", "target", "weight"]), pa.array(np.arange(matrix.shape[0])))


def _of_networkx(graph: Any, options: Options) -> EdgeFile:
    """An edge's attributes become columns. Those that hold no numbers, such as names, stay out unless needed."""
    if options.oneway and not graph.is_directed() and options.source is None:
        raise AdoError(
            "oneway needs the order of each edge's ends, which an undirected NetworkX graph does not keep. "
            "Give a directed graph or a table, or set source and target to attributes that hold the ends."
        )
    edges, nodes, label = list(graph.edges(data=True)), list(graph), options.vertex_label
    sources, targets, attributes = zip(*edges, strict=True) if edges else ((), (), ())
    mentions = [*sources, *targets, *nodes]
    if label is not None and (labels := _labels(graph, label)):
        mentions = [labels[node] for node in mentions]
    ids, count, texts = _ids(mentions, len(nodes)), len(edges), []
    columns = {"source": ids[:count], "target": ids[count : 2 * count]}
    names = sorted(filter(lambda key: isinstance(key, str), set().union(*attributes)))
    crs, places = str(graph.graph["crs"]) if "crs" in graph.graph else None, {}
    if nodes and is_osmnx(crs, graph.nodes[nodes[0]], names):
        places = {axis: _texts([value for _, value in graph.nodes(data=axis)]) for axis in "xy"}
    for name in names:
        values = [edge.get(name) for edge in attributes]
        is_flag = name == options.oneway or (names_direction(name) and not graph.is_directed())
        is_needed = is_flag or plain_name(name) in WEIGHT_NAMES or name in (options.edge_id, options.along)
        if name in ("line", *GEOMETRY_NAMES) and (places or options.coordinates is not None):
            columns[name] = _texts([getattr(shape, "wkb", shape) for shape in values])
            texts.append(name)
        elif (column := _numbers(values, is_needed)) is not None:
            name = f"{name}_attribute" if name.lower() in ("source", "target") else name
            columns[name] = column
            is_text = (
                column.type == pa.string() if is_flag else all(isinstance(v, str | None) for v in values)
            )
            texts += [name] * is_text
    return EdgeFile(pa.table(columns), ids[2 * count :], graph.is_directed(), places, texts, crs=crs)


def _labels(graph: Any, label: str) -> dict[Any, Any] | None:
    """By node. None for the nodes' own ids."""
    keys = set().union(*graph.nodes.values())
    name = attribute_named(label, sorted(key for key in keys if isinstance(key, str)))
    if name is None:
        return None
    labels = {node: whole_as_int(value) for node, value in graph.nodes(data=name)}
    texts = [None if value is None or value != value else str(value) or None for value in labels.values()]
    check_labels(pa.array(map(str, labels), pa.string()), pa.array(texts, pa.string()), name)
    return labels


def _ids(mentions: list[Any], node_count: int) -> pa.Array:
    kinds = set(map(type, mentions))
    if any(issubclass(kind, float | np.floating) for kind in kinds):
        mentions = list(map(whole_as_int, mentions))
        kinds = set(map(type, mentions))
        for node in mentions:
            if isinstance(node, float | np.floating) and DOUBLE_LIMIT <= abs(float(node)) < np.inf:
                raise rounded_ids("The graph has", float(node))
    if all(issubclass(kind, int | np.integer) for kind in kinds):
        with contextlib.suppress(OverflowError, pa.ArrowException):
            return pa.array(mentions, pa.int64())
    if all(issubclass(kind, float | int | np.number) for kind in kinds) and kinds & {float, np.float64}:
        return pa.array(np.array(mentions, float))  # to be reported as not whole
    texts = pa.array(list(map(str, mentions)), pa.string())
    odd = [kind.__name__ for kind in kinds if not issubclass(kind, str | int | np.integer | uuid.UUID)]
    if odd or len(texts.unique()) != node_count:
        problem = (
            f"nodes of type {odd[0]}" if odd else "different nodes that read the same, such as 1 and '1'"
        )
        raise AdoError(
            f"The graph has {problem}, but ids must be integers or text. "
            "Rename them with networkx.convert_node_labels_to_integers or networkx.relabel_nodes."
        )
    return texts


def _numbers(values: list[Any], is_needed: bool) -> pa.Array | None:
    """What is needed and no number stays as text, to be used as that or reported."""
    with contextlib.suppress(pa.ArrowException, OverflowError):
        column = pa.array(values)
        if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
            return column
    texts = _texts(values)
    with contextlib.suppress(pa.ArrowException):
        texts.cast(pa.float64())
        return texts
    return texts if is_needed else None


def _texts(values: list[Any]) -> pa.Array:
    return pa.array(
        [None if one is None else one.hex() if isinstance(one, bytes) else str(one) for one in values],
        pa.string(),
    )
