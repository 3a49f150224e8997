"""LDBC Graphalytics: an edge list `NAME.e`, with its vertices in `NAME.v` beside it."""

from ado_duck.inputs.formats import EdgeFile, companion_of, read_table
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text import delimited


def read(source: Source) -> EdgeFile:
    edges = delimited.read(source)
    sibling = companion_of(source.path)
    if not source.holds_edges or sibling is None:
        return edges
    return edges._replace(vertices=read_table(sibling).column(0).combine_chunks())
