"""DIMACS and PACE graphs: a line `p KIND VERTICES EDGES`, then `a U V W`, `e U V` or plain `U V`."""

import re
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.inputs.direction import direction_of_arcs
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.counts import COUNT, check_exact_edge_count
from ado_duck.inputs.formats.graphs.numbered import edge_table, numbered_vertices, vertex_numbers
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.lines import Lines, as_mask, first_true

_UNDIRECTED_KINDS = ("edge", "edges", "col", "tw", "td", "tdp", "tww", "cep", "ds", "vc", "ocr")


class _Header(NamedTuple):
    """The `p` line."""

    kind: str  # of the problem, such as sp for shortest paths
    vertex_count: int
    edge_count: int


def read(source: Source) -> EdgeFile:
    """Read a DIMACS or PACE file, with or without its `p` line."""
    lines = Lines.of(source)
    # An `n` line describes a vertex, such as the source of a flow.
    lines = lines.without(lines.blank() | lines.starting("c", "#", "%", "n ", "n\t"))
    if not lines.size:
        raise source.error("There is no `p` line and no edge. Check that this is the right file.")
    header = _header(lines)
    if header:
        lines = lines.part(1)
    kind = header.kind if header else None
    tag, columns = _tag_and_columns(lines, kind)
    ends = [vertex_numbers(lines, column) for column in columns[:2]]
    values = columns[2:]
    if kind == "min" and values:  # An arc has its least flow, its capacity, and then its cost.
        values[0] = values[-1]
    table = edge_table(source, ends, values)
    if not header:
        return EdgeFile(table)

    check_exact_edge_count(source, header.edge_count, lines.size)
    start = 0 if any((end == 0).any() for end in ends) else 1
    vertices = numbered_vertices(lines, header.vertex_count, ends, start)
    edges = EdgeFile(table, vertices, _direction(table, header.kind, tag))
    return _with_capacities(edges) if kind == "max" and len(values) == 1 else edges


def _header(lines: Lines) -> _Header | None:
    if not lines.text(0).startswith("p"):
        return None
    found = re.fullmatch(rf"p\s+(\w+)\s+{COUNT}\s+{COUNT}", lines.text(0))
    if not found:
        raise lines.error(0, "is not a DIMACS header. Write it as: p sp VERTICES EDGES.")
    return _Header(found[1], int(found[2]), int(found[3]))


def _tag_and_columns(lines: Lines, kind: str | None) -> tuple[str | None, list[pa.Array]]:
    """The letter that starts the line of every edge, if there is one, and the columns after it."""
    first_words = lines.text(0).split() if lines.size else [""]
    tag = first_words[0]
    if tag not in ("a", "e"):
        return None, lines.columns(max(len(first_words), 2))
    # An arc of a shortest-path problem has a length, even if the first one is cut short.
    least_width = 4 if tag == "a" and kind == "sp" else 3
    tags, *columns = lines.columns(max(len(first_words), least_width))
    if (row := first_true(as_mask(pc.not_equal(tags, tag)))) is not None:
        raise lines.error(row, f"does not start with {tag!r} as the other edges do. Correct or delete it.")
    return tag, columns


def _direction(table: pa.Table, kind: str, tag: str | None) -> bool | None:
    """Whether the file declares a directed graph, or None if it does not say."""
    if tag == "e" or kind in _UNDIRECTED_KINDS:
        return False
    return direction_of_arcs(table) if tag else None


def _with_capacities(edges: EdgeFile) -> EdgeFile:
    """The edges of a maximum-flow problem, whose third column is no weight."""
    return edges._replace(
        table=edges.table.rename_columns(["source", "target", "capacity"]),
        not_weights=["capacity"],
        weight_doubt=(
            "A DIMACS `p max` problem has capacities and no lengths, so every edge weighs 1. "
            "Set weight to capacity to take those, or weighted to false to silence this."
        ),
    )
