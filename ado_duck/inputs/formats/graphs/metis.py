"""METIS: a line `VERTICES EDGES [FORMAT [WEIGHTS]]`, then a line of neighbours for each vertex."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.inputs.direction import lists_both_ways
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.counts import COUNT
from ado_duck.inputs.formats.graphs.numbered import edge_table, numbered_vertices, vertex_numbers
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.lines import Lines, first


def read(source: Source) -> EdgeFile:
    lines = Lines.of(source)
    lines = lines.without(lines.starting("%"))
    top = first(~lines.blank())
    if top is None:
        raise source.error("The file is empty. Check that it is the right one.")
    header = re.fullmatch(rf"{COUNT}\s+{COUNT}(?:\s+([01]{{1,3}})(?:\s+([0-9]{{1,4}}))?)?", lines.text(top))
    if not header:
        raise lines.error(
            top,
            "is not a METIS header (VERTICES EDGES [FORMAT]). If this is an edge list, rename it to .txt.",
        )
    count, edges = int(header[1]), int(header[2])
    has_sizes, has_vertex_weights, has_weights = (digit == "1" for digit in (header[3] or "").zfill(3))
    skipped = has_sizes + has_vertex_weights * int(header[4] or 1)
    step = 1 + has_weights

    # A blank line is a vertex without edges, so only those after the last vertex are ignored.
    lines = lines.part(top + 1)
    if (extra := first(~lines.blank()[count:])) is not None:
        raise lines.error(
            count + extra,
            f"comes after all {count:,} vertices of the METIS header. Correct the header, delete stray "
            "blank lines, or, if this is an edge list, rename it to .txt.",
        )
    lines = lines.part(0, count)
    words = pc.if_else(pa.array(lines.blank()), None, lines.words())
    widths = pc.list_value_length(words).fill_null(0).to_numpy()
    if (row := first((widths > 0) & ((widths < skipped) | ((widths - skipped) % step != 0)))) is not None:
        raise lines.error(row, "lacks a weight that the header's format promises. It may be cut off.")

    flat = words.flatten()
    rows = np.repeat(np.arange(lines.size), widths)
    place = np.arange(len(flat)) - (np.cumsum(widths) - widths)[rows] - skipped
    at = np.flatnonzero((place >= 0) & (place % step == 0))
    rows = rows[at]
    ends = [rows + 1, vertex_numbers(lines, flat.take(at), rows)]
    # Each edge is listed at both ends. Writers differ on whether that goes for a loop.
    loops = int((ends[0] == ends[1]).sum())
    if not len(at) <= 2 * edges <= len(at) + loops:
        raise source.error(
            f"The METIS header promises {edges:,} edges, each listed at both ends, but {len(at):,} "
            "neighbours follow. The file is cut off, or the header is wrong. "
            "If this is an edge list, rename it to .txt."
        )
    vertices = numbered_vertices(lines, count, ends, rows=rows)
    if not lists_both_ways(*ends):
        raise source.error(
            "METIS lists each edge at both ends, but here some are at one end only. The file is cut off, "
            "or has a stray blank line. If this is an edge list, rename it to .txt."
        )
    return EdgeFile(edge_table(source, ends, [flat.take(at + 1)] if has_weights else []), vertices, False)
