"""Pajek: `*Vertices N` and their labels, then sections of arcs (one-way) and edges, as pairs, lists or a matrix."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.core.arrays import Array
from ado_duck.inputs.cells import trimmed
from ado_duck.inputs.direction import direction_of_arcs, with_ways_back
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.counts import COUNT
from ado_duck.inputs.formats.graphs.numbered import edge_table, numbered_vertices, vertex_numbers
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.decimals import NUMBER
from ado_duck.inputs.formats.text.lines import Lines, as_mask, first_true

_PROJECT_SECTIONS = ("partition", "vector", "permutation", "cluster", "hierarchy")
_VERTEX = r'^(?P<number>\S+)\s*(?:"(?P<quoted>[^"]*)"|(?P<word>\S*))'
# A relation's number may come first. Words or a time span in place of the weight describe the drawing.
_PAIR = r'^(?:\d+:\s*)?(?P<source>\S+)\s+(?P<target>\S+)\s*(?P<weight>[^\s\pL\["]\S*|(?i:inf\w*|nan?)\b|)'


class _SectionEdges(NamedTuple):
    """The edges that one section lists."""

    sources: Array
    targets: Array
    weights: pa.Array  # as text, or NULL
    rows: Array  # among the lines of their section
    is_one_way: bool


def read(source: Source) -> EdgeFile:
    """Read the network in a Pajek file or project. The vertices' labels become their attribute `label`."""
    sections = list(_sections(source))
    if not sections or sections[0][0] != "vertices":
        raise source.error("The line *Vertices must come before the edges. Add it, with their number.")
    _, heading, listed = sections[0]
    sizes = re.match(rf"\*\s*\w+\s+{COUNT}(?:\s+{COUNT})?(\s|$)", heading.text(0))
    if not sizes:
        raise heading.error(0, "does not say how many vertices there are. Write it as: *Vertices 12.")
    count, first_mode_size = int(sizes[1]), int(sizes[2] or 0)
    numbers, quoted, word = pc.extract_regex(listed.texts, _VERTEX).flatten()
    numbers = vertex_numbers(listed, numbers)
    start = 0 if (numbers == 0).any() else 1  # Pajek counts from 1, but other writers list a vertex 0.

    parts = []
    for kind, heading, lines in sections[1:]:
        part = _section_edges(kind, heading, lines, count, first_mode_size, start)
        numbered_vertices(lines, count, [part.sources, part.targets], start, part.rows)  # only as a check
        parts.append(part)
    vertices = numbered_vertices(listed, count, [numbers], start)
    labels = trimmed(pc.if_else(pc.equal(quoted, ""), word, quoted))
    attributes = {"label": labels.take(pc.index_in(vertices, pa.array(numbers)))} if listed.size else {}
    table, directed = _joined(source, parts)
    return EdgeFile(table, vertices, directed, attributes)


def _joined(source: Source, parts: list[_SectionEdges]) -> tuple[pa.Table, bool | None]:
    """The edges of all sections as one table, and whether they declare a directed graph."""
    no_ends = np.empty(0, np.int64)
    sources = np.concatenate([no_ends, *(part.sources for part in parts)])
    targets = np.concatenate([no_ends, *(part.targets for part in parts)])
    weights = pa.chunked_array([part.weights for part in parts], pa.large_string()).combine_chunks()
    has_weights = weights.null_count < len(weights)
    table = edge_table(source, [sources, targets], [weights.fill_null("1")] if has_weights else [])
    one_way = np.repeat(
        np.array([part.is_one_way for part in parts], bool), [len(part.rows) for part in parts]
    )
    table = with_ways_back(table, one_way)
    return table, direction_of_arcs(table) if one_way.any() else False


def _sections(source: Source) -> Iterator[tuple[str, Lines, Lines]]:
    """The kind, the heading and the lines of each section of the network. A project's others are skipped."""
    lines = Lines.of(source)
    lines = lines.without(lines.blank() | lines.starting("%", "#"))
    starts = np.flatnonzero(lines.starting("*")).tolist()
    is_network, has_vertices = True, False
    for start, stop in zip(starts, [*starts[1:], lines.size], strict=False):
        kind = re.sub(r"^\*\s*([a-z]*).*", r"\1", lines.text(start).lower())
        if kind == "network" or kind in _PROJECT_SECTIONS:
            is_network = kind == "network"
        elif is_network:
            if kind == "vertices" and has_vertices:
                raise lines.error(start, "starts a second network. Save each in a file of its own.")
            has_vertices = True
            yield kind, lines.part(start, start + 1), lines.part(start + 1, stop)


def _section_edges(
    kind: str, heading: Lines, lines: Lines, count: int, first_mode_size: int, start: int
) -> _SectionEdges:
    """The edges of a section of any kind. The network has `count` vertices, numbered from `start`."""
    if kind in ("arcs", "edges"):
        return _edges_of_pairs(lines, kind == "arcs")
    if kind in ("arcslist", "edgeslist"):
        return _edges_of_lists(lines, kind == "arcslist")
    if kind == "matrix":
        return _edges_of_matrix(heading, lines, count, first_mode_size, start)
    raise heading.error(0, "is no section of a network. Use *Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix.")


def _edges_of_pairs(lines: Lines, is_one_way: bool) -> _SectionEdges:
    """The edges of lines that each hold a source, a target and perhaps a weight."""
    pairs = pc.extract_regex(lines.texts, _PAIR)
    if (row := first_true(as_mask(pairs.is_null()))) is not None:
        raise lines.error(row, "has only one end. Complete or delete the line; the file may be cut off.")
    sources, targets, weights = pairs.flatten()
    ends = vertex_numbers(lines, sources), vertex_numbers(lines, targets)
    return _SectionEdges(*ends, trimmed(weights), np.arange(lines.size), is_one_way)


def _edges_of_lists(lines: Lines, is_one_way: bool) -> _SectionEdges:
    """The edges of lines that each hold a source and all its targets."""
    words = lines.words()
    rows = pc.list_parent_indices(words).to_numpy()
    numbers = vertex_numbers(lines, words.flatten(), rows)
    is_first = np.diff(rows, prepend=-1) > 0
    rows = rows[~is_first]
    return _SectionEdges(
        numbers[is_first][rows], numbers[~is_first], pa.nulls(len(rows), pa.large_string()), rows, is_one_way
    )


def _edges_of_matrix(
    heading: Lines, lines: Lines, count: int, first_mode_size: int, start: int
) -> _SectionEdges:
    """The edges of a matrix's cells that are not 0.

    In a two-mode network, the rows are the vertices of the first mode, and the columns are the others.
    """
    words = lines.words()
    cells, rows = words.flatten(), pc.list_parent_indices(words).to_numpy()
    height, width = first_mode_size or count, count - first_mode_size
    if len(cells) != height * width:
        raise heading.error(
            0,
            f"needs {height:,} rows of {width:,} values, but {len(cells):,} values follow. It may be cut off.",
        )
    if (at := first_true(~as_mask(pc.match_substring_regex(cells, f"^(?:{NUMBER})$")))) is not None:
        raise lines.error(int(rows[at]), "has a value that is no number. Write 0 where there is no edge.")
    filled = np.flatnonzero(as_mask(pc.match_substring_regex(cells, "^[^eE]*[1-9]")))
    sources, targets = np.divmod(filled, max(width, 1))
    return _SectionEdges(
        sources + start,
        targets + first_mode_size + start,
        cells.take(filled),
        rows[filled],
        not first_mode_size,
    )
