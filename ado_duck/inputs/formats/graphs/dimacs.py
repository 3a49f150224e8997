"""DIMACS and PACE graphs: a line `p KIND VERTICES EDGES`, then `a U V W`, `e U V` or plain `U V`."""

import re

import pyarrow.compute as pc

from ado_duck.inputs.direction import direction_of_arcs
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.counts import COUNT, check_exact_edge_count
from ado_duck.inputs.formats.graphs.numbered import edge_table, numbered_vertices, vertex_numbers
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.lines import Lines, first, flags

_UNDIRECTED = ("edge", "edges", "col", "tw", "td", "tdp", "tww", "cep", "ds", "vc", "ocr")


def read(source: Source) -> EdgeFile:
    lines = Lines.of(source)
    # An `n` line describes a vertex, such as the source of a flow.
    lines = lines.without(lines.blank() | lines.starting("c", "#", "%", "n ", "n\t"))
    if not lines.size:
        raise source.error("There is no `p` line and no edge. Check that this is the right file.")
    header = None
    if lines.text(0).startswith("p"):
        header = re.fullmatch(rf"p\s+(\w+)\s+{COUNT}\s+{COUNT}", lines.text(0))
        if not header:
            raise lines.error(0, "is not a DIMACS header. Write it as: p sp VERTICES EDGES.")
        lines = lines.part(1)

    sample = lines.text(0).split() if lines.size else [""]
    tag = sample[0] if sample[0] in ("a", "e") else None
    tagged = tag is not None
    # An arc of a shortest-path problem has a length, even if the first one is cut short.
    least = 4 if tag == "a" and header and header[1] == "sp" else 2 + tagged
    columns = lines.columns(max(len(sample), least))
    if tagged and (row := first(flags(pc.not_equal(columns.pop(0), tag)))) is not None:
        raise lines.error(row, f"does not start with {tag!r} as the other edges do. Correct or delete it.")
    ends = [vertex_numbers(lines, column) for column in columns[:2]]
    values = columns[2:]
    if header and header[1] == "min" and values:  # an arc has its least flow, its capacity, and then its cost
        values[0] = values[-1]
    table = edge_table(source, ends, values)
    if not header:
        return EdgeFile(table)

    check_exact_edge_count(source, int(header[3]), lines.size)
    start = 0 if any((end == 0).any() for end in ends) else 1
    vertices = numbered_vertices(lines, int(header[2]), ends, start)
    undirected = tag == "e" or header[1] in _UNDIRECTED
    directed = False if undirected else direction_of_arcs(table) if tagged else None
    if header[1] == "max" and len(values) == 1:
        doubt = (
            "A DIMACS `p max` problem has capacities and no lengths, so every edge weighs 1. "
            "Set weight to capacity to take those, or weighted to false to silence this."
        )
        table = table.rename_columns(["source", "target", "capacity"])
        return EdgeFile(table, vertices, directed, not_weights=["capacity"], weight_doubt=doubt)
    return EdgeFile(table, vertices, directed)
