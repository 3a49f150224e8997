"""Read a NetworkX graph: its nodes become ids, and its edges' attributes become columns."""

import contextlib
import uuid
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from ado_duck.errors import AdoError
from ado_duck.inputs.columns.direction import is_direction_name
from ado_duck.inputs.columns.names import WEIGHT_NAMES, plain_name
from ado_duck.inputs.columns.points import GEOMETRY_NAMES
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.precision import DOUBLE_LIMIT, rounded_ids, whole_as_int
from ado_duck.inputs.sources.osmnx import is_osmnx
from ado_duck.inputs.sources.vertex_labels import attribute_named, check_labels
from ado_duck.options import Options


def networkx_edges(graph: Any, options: Options) -> EdgeFile:
    """The graph's edges. Attributes that hold no numbers, such as names, are left out unless the build needs them."""
    if options.oneway and not graph.is_directed() and options.source is None:
        raise AdoError(
            "oneway needs the order of each edge's ends, which an undirected NetworkX graph does not keep. "
            "Give a directed graph or a table, or set source and target to attributes that hold the ends."
        )
    edges, nodes = list(graph.edges(data=True)), list(graph)
    sources, targets, attributes = zip(*edges, strict=True) if edges else ((), (), ())
    mentions = [*sources, *targets, *nodes]
    if options.vertex_label is not None and (labels := _labels(graph, options.vertex_label)):
        mentions = [labels[node] for node in mentions]
    ids, count = _ids(mentions, len(nodes)), len(edges)

    names = sorted(filter(lambda key: isinstance(key, str), set().union(*attributes)))
    crs = str(graph.graph["crs"]) if "crs" in graph.graph else None
    coordinates = _coordinates(graph) if nodes and is_osmnx(crs, graph.nodes[nodes[0]], names) else {}
    needs_lines = bool(coordinates) or options.coordinates is not None
    columns, not_weights = _attribute_columns(attributes, names, options, graph.is_directed(), needs_lines)
    table = pa.table({"source": ids[:count], "target": ids[count : 2 * count], **columns})
    return EdgeFile(table, ids[2 * count :], graph.is_directed(), coordinates, not_weights, crs=crs)


def _coordinates(graph: Any) -> dict[str, pa.Array]:
    return {axis: _text_column([value for _, value in graph.nodes(data=axis)]) for axis in "xy"}


def _attribute_columns(
    attributes: Sequence[dict[Any, Any]],
    names: list[str],
    options: Options,
    is_directed: bool,
    needs_lines: bool,
) -> tuple[dict[str, pa.Array], list[str]]:
    """The columns that are made of the edges' attributes, and the names of those that hold text."""
    columns, text_names = {}, []
    for name in names:
        values = [edge.get(name) for edge in attributes]
        if needs_lines and name in ("line", *GEOMETRY_NAMES):
            columns[name] = _text_column([getattr(shape, "wkb", shape) for shape in values])
            text_names.append(name)
            continue
        is_flag = name == options.oneway or (is_direction_name(name) and not is_directed)
        column = _number_column(values, is_needed=is_flag or _has_role(name, options))
        if column is None:
            continue
        # An attribute called source or target would compete with the ends.
        column_name = f"{name}_attribute" if name.lower() in ("source", "target") else name
        columns[column_name] = column
        is_text = (
            column.type == pa.string() if is_flag else all(isinstance(value, str | None) for value in values)
        )
        if is_text:
            text_names.append(column_name)
    return columns, text_names


def _has_role(name: str, options: Options) -> bool:
    return plain_name(name) in WEIGHT_NAMES or name in (options.edge_id, options.along)


def _labels(graph: Any, label: str) -> dict[Any, Any] | None:
    """The value of the attribute `label` for each node, or None if it stands for the nodes' own ids."""
    keys = set().union(*graph.nodes.values())
    name = attribute_named(label, sorted(key for key in keys if isinstance(key, str)))
    if name is None:
        return None
    labels = {node: whole_as_int(value) for node, value in graph.nodes(data=name)}
    texts = [None if value is None or value != value else str(value) or None for value in labels.values()]
    check_labels(pa.array(map(str, labels), pa.string()), pa.array(texts, pa.string()), name)
    return labels


def _ids(mentions: list[Any], node_count: int) -> pa.Array:
    """The nodes as one column: of integers if they all are whole numbers, and otherwise of text."""
    classes = set(map(type, mentions))
    if any(issubclass(cls, float | np.floating) for cls in classes):
        mentions = _with_whole_floats_as_int(mentions)
        classes = set(map(type, mentions))
    if all(issubclass(cls, int | np.integer) for cls in classes):
        with contextlib.suppress(OverflowError, pa.ArrowException):
            return pa.array(mentions, pa.int64())
    if all(issubclass(cls, float | int | np.number) for cls in classes) and classes & {float, np.float64}:
        return pa.array(np.array(mentions, float))  # These are reported later as not whole.
    texts = pa.array(list(map(str, mentions)), pa.string())
    unfit = [cls.__name__ for cls in classes if not issubclass(cls, str | int | np.integer | uuid.UUID)]
    if unfit or len(texts.unique()) != node_count:
        problem = (
            f"nodes of type {unfit[0]}" if unfit else "different nodes that read the same, such as 1 and '1'"
        )
        raise AdoError(
            f"The graph has {problem}, but ids must be integers or text. "
            "Rename them with networkx.convert_node_labels_to_integers or networkx.relabel_nodes."
        )
    return texts


def _with_whole_floats_as_int(nodes: list[Any]) -> list[Any]:
    """The nodes, with 2 for 2.0. Raises for a float so large that it may have been rounded."""
    nodes = list(map(whole_as_int, nodes))
    for node in nodes:
        if isinstance(node, float | np.floating) and DOUBLE_LIMIT <= abs(float(node)) < np.inf:
            raise rounded_ids("The graph has", float(node))
    return nodes


def _number_column(values: list[Any], is_needed: bool) -> pa.Array | None:
    """The values as a column, if they are numbers or spell them.

    Others give None, unless the column `is_needed`. Then they stay as text, to be used as that or reported.
    """
    with contextlib.suppress(pa.ArrowException, OverflowError):
        column = pa.array(values)
        if pa.types.is_integer(column.type) or pa.types.is_floating(column.type):
            return column
    texts = _text_column(values)
    with contextlib.suppress(pa.ArrowException):
        texts.cast(pa.float64())
        return texts
    return texts if is_needed else None


def _text_column(values: list[Any]) -> pa.Array:
    """The values as text, with bytes in hexadecimal."""
    texts = [
        None if value is None else value.hex() if isinstance(value, bytes) else str(value) for value in values
    ]
    return pa.array(texts, pa.string())
