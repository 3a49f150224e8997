"""The one pass over an input: open it, tell its format, read it, find its columns and check it."""

import dataclasses
from collections.abc import Callable
from typing import Any

import pyarrow as pa

from ado_duck.core import sql
from ado_duck.core.execution.interrupts import on_ctrl_c
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.graphs.input_edges import Links
from ado_duck.core.sql import Connection
from ado_duck.errors import AdoError, warn
from ado_duck.inputs import direction
from ado_duck.inputs.columns.roles import Columns
from ado_duck.inputs.columns.weights import weight_doubt
from ado_duck.inputs.edges import clean_graph
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.inputs.origin import Origin
from ado_duck.inputs.sources.frames import with_ends_as_columns
from ado_duck.inputs.sources.opening import Input, open_graph
from ado_duck.inputs.sources.osmnx import with_own_coordinates
from ado_duck.inputs.tables.directed_weights import ARC_COLUMNS, directed_weights
from ado_duck.inputs.tables.edge_attributes import LinkInput, links_of, open_weights
from ado_duck.inputs.tables.points import read_coordinates
from ado_duck.inputs.tables.selecting import SelectedEdges, select_edges
from ado_duck.options import Options, Use

LinkMaker = Callable[[Graph, LinkInput, Job], Links]
_SET_DIRECTED = "Set directed to true for one-way edges, or to false to silence this."


def read_input(
    con: Connection,
    given: Any,
    options: Options,
    direction_advice: str = _SET_DIRECTED,
    *,
    job: Job | None = None,
    make_links: LinkMaker = links_of,
) -> tuple[Graph | DistanceMatrix, Origin]:
    """Read any input as a graph or a distance matrix, and say where it came from.

    A matrix comes back unread, to be checked as it streams past. `direction_advice` ends the warning about
    edges that look one-way. `job` is told of the progress.
    """
    job = job or Job()
    if given is None:
        raise AdoError("The first argument must name a table or file of edges, not NULL.")
    job.report("reading edges", 0, 1)
    memory = options.max_memory or sql.memory_limit(con)
    given = with_ends_as_columns(given, options)
    with open_graph(con, given, options, memory) as opened:
        if isinstance(opened, DistanceMatrix):
            _refuse_edge_options(options)
            return opened, Origin(opened.name)
        options = _with_declared_ends(options, opened)
        implied = with_own_coordinates(options, opened.file, opened.name)
        with on_ctrl_c(con.interrupt):  # A view may take long.
            selected = select_edges(con, opened, options, implied, memory)
    columns, extra_ids, id_type = selected.columns, selected.extra_ids, selected.id_type
    declared = opened.file.directed if opened.file else None
    edges, column_sign = _weighted_edges(opened, selected, options)
    for_links = (selected, edges) if _asks_for_links(implied) else None
    del selected  # Its rows are freed before the graph is made, unless the links need them.

    job.report("numbering vertices", 0, 1)
    edges = direction.as_declared(edges, declared, bool(options.directed))
    graph, rows_sign = clean_graph(edges, extra_ids, id_type, bool(options.directed), options.weighted)
    if for_links:
        try:
            links = make_links(graph, _link_input(con, graph, *for_links, implied, declared is False), job)
            graph = dataclasses.replace(graph, links=links)
        except AdoError as error:
            if _asks_for_links(options):
                raise
            warn(f"The graph's own coordinates were left out. {error}", opened.name)
    if options.directed is None and (sign := _one_way_sign(declared, columns, column_sign, rows_sign)):
        warn(f"{sign}; every edge counts both ways, at its lighter weight. {direction_advice}", opened.name)
    return graph, Origin(opened.name, columns.source, columns.target, columns.weight, columns.reverse)


def _weighted_edges(opened: Input, selected: SelectedEdges, options: Options) -> tuple[pa.Table, str | None]:
    """The edges with their weights each way, and the columns' sign of one-way edges. Warns of any doubts."""
    rows, weight = selected.rows, selected.columns.weight
    lists_arcs = any(name in opened.types for name in ARC_COLUMNS)
    edges, sign, doubts = directed_weights(rows, selected.columns, options, lists_arcs)
    if weight is not None and options.weight is None and options.weighted:
        doubt = weight_doubt(weight, rows["weight"].to_numpy(), is_from_file=opened.file is not None)
        if doubt:
            doubts.append(doubt)
    if not len(rows):
        doubts.append(
            "There are no edges, so no two vertices are connected. Check that this is the right input."
        )
    for doubt in doubts:
        warn(doubt, opened.name)
    return edges, sign


def _one_way_sign(
    declared: bool | None, columns: Columns, column_sign: str | None, rows_sign: str | None
) -> str | None:
    """The strongest evidence of one-way edges: what the input declares, then its columns, then its rows."""
    if declared:
        return "The input declares a directed graph"
    if declared is None and (columns.one_way is None or columns.one_way.describes_streets):
        return column_sign or rows_sign
    return column_sign


def _with_declared_ends(options: Options, edges: Input) -> Options:
    """The options with a graph's own ends named, so that attributes such as pyrosm's u and v do not compete."""
    is_graph = (
        edges.file is not None
        and edges.file.vertices is not None
        and list(edges.types)[:2] == ["source", "target"]
    )
    if is_graph and options.source is None and options.target is None:
        return dataclasses.replace(options, source="source", target="target")
    return options


def _asks_for_links(options: Options) -> bool:
    return options.coordinates is not None or options.edge_id is not None or options.along is not None


def _link_input(
    con: Connection,
    graph: Graph,
    selected: SelectedEdges,
    edges: pa.Table,
    options: Options,
    is_two_way: bool,
) -> LinkInput:
    """What the tables for routes and points are made of, with the coordinates, which this reads."""
    points = None if options.coordinates is None else read_coordinates(con, options.coordinates, graph)
    weights = open_weights(edges, graph.directed, is_two_way, options.weighted)
    return LinkInput(selected, weights, points)


def _refuse_edge_options(options: Options) -> None:
    """Raise if an option that is about edges was set for a distance matrix."""
    if misplaced := options.misplaced(Use.MATRIX):
        raise AdoError(f"The input is a distance matrix, which has no use for {misplaced[0]}. Leave it out.")
