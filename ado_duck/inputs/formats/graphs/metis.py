"""METIS: a line `VERTICES EDGES [FORMAT [WEIGHTS]]`, then a line of neighbours for each vertex."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.inputs.direction import lists_both_ways
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.counts import COUNT
from ado_duck.inputs.formats.graphs.numbered import edge_table, numbered_vertices, vertex_numbers
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.lines import Lines, first_true


class _Header(NamedTuple):
    vertex_count: int
    edge_count: int
    leading_words: int  # on each line, before the neighbours: the vertex's size and its weights
    has_edge_weights: bool


def read(source: Source) -> EdgeFile:
    """Read a METIS file, and check that it lists every edge at both ends."""
    lines = Lines.of(source)
    lines = lines.without(lines.starting("%"))
    top = first_true(~lines.blank())
    if top is None:
        raise source.error("The file is empty. Check that it is the right one.")
    header = _header(lines, top)
    lines = _vertex_lines(lines.part(top + 1), header.vertex_count)
    rows, neighbours, weights = _neighbours(lines, header)
    ends = [rows + 1, vertex_numbers(lines, neighbours, rows)]
    # Each edge is listed at both ends. Writers differ on whether that goes for a loop.
    loops = int((ends[0] == ends[1]).sum())
    if not len(rows) <= 2 * header.edge_count <= len(rows) + loops:
        raise source.error(
            f"The METIS header promises {header.edge_count:,} edges, each listed at both ends, but {len(rows):,} "
            "neighbours follow. The file is cut off, or the header is wrong. "
            "If this is an edge list, rename it to .txt."
        )
    vertices = numbered_vertices(lines, header.vertex_count, ends, rows=rows)
    if not lists_both_ways(*ends):
        raise source.error(
            "METIS lists each edge at both ends, but here some are at one end only. The file is cut off, "
            "or has a stray blank line. If this is an edge list, rename it to .txt."
        )
    return EdgeFile(edge_table(source, ends, weights), vertices, directed=False)


def _header(lines: Lines, row: int) -> _Header:
    found = re.fullmatch(rf"{COUNT}\s+{COUNT}(?:\s+([01]{{1,3}})(?:\s+([0-9]{{1,4}}))?)?", lines.text(row))
    if not found:
        raise lines.error(
            row,
            "is not a METIS header (VERTICES EDGES [FORMAT]). If this is an edge list, rename it to .txt.",
        )
    has_sizes, has_vertex_weights, has_edge_weights = (digit == "1" for digit in (found[3] or "").zfill(3))
    vertex_weights = int(found[4] or 1) if has_vertex_weights else 0
    return _Header(int(found[1]), int(found[2]), int(has_sizes) + vertex_weights, has_edge_weights)


def _vertex_lines(lines: Lines, count: int) -> Lines:
    """The first `count` lines. A blank one is a vertex without edges, so only blanks after them are ignored."""
    if (extra := first_true(~lines.blank()[count:])) is not None:
        raise lines.error(
            count + extra,
            f"comes after all {count:,} vertices of the METIS header. Correct the header, delete stray "
            "blank lines, or, if this is an edge list, rename it to .txt.",
        )
    return lines.part(0, count)


def _neighbours(lines: Lines, header: _Header) -> tuple[np.ndarray, pa.Array, list[pa.Array]]:
    """The row in `lines` of each neighbour, the neighbours as text, and the column of weights if there is one."""
    leading, step = header.leading_words, 2 if header.has_edge_weights else 1
    words = pc.if_else(pa.array(lines.blank()), None, lines.words())
    widths = pc.list_value_length(words).fill_null(0).to_numpy()
    if (
        row := first_true((widths > 0) & ((widths < leading) | ((widths - leading) % step != 0)))
    ) is not None:
        raise lines.error(row, "lacks a weight that the header's format promises. It may be cut off.")
    flat = words.flatten()
    rows = np.repeat(np.arange(lines.size), widths)
    place_in_line = np.arange(len(flat)) - (np.cumsum(widths) - widths)[rows] - leading
    at = np.flatnonzero((place_in_line >= 0) & (place_in_line % step == 0))
    return rows[at], flat.take(at), [flat.take(at + 1)] if header.has_edge_weights else []
