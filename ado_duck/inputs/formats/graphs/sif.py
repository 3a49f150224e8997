"""Cytoscape's simple interaction format: on each line a vertex, then perhaps a type of edge and its targets."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.inputs.cells import trimmed
from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.graphs.attributes import attributed_graph
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text import delimited
from ado_duck.inputs.formats.text.headers import has_endpoint_names
from ado_duck.inputs.formats.text.lines import Lines, as_mask, first_true


def read(source: Source) -> EdgeFile:
    """Read a SIF file, or a table with a header that only has its suffix."""
    lines = Lines.of(source)
    lines = lines.without(lines.blank() | lines.starting("# "))
    if not lines.size:
        raise source.error("The file is empty. Check that it is the right one.")
    # In a file with any tab, names may hold spaces.
    has_tabs = pc.match_substring(lines.texts, "\t").true_count > 0
    words = pc.split_pattern(lines.texts, "\t") if has_tabs else lines.words()
    first_row = words[0].as_py()
    if len(first_row) > 1 and has_endpoint_names(first_row[:2]) and len(first_row[0]) > 1:
        return delimited.read(source)
    # Pathway Commons heads its columns PARTICIPANT_A, INTERACTION_TYPE, PARTICIPANT_B, and may add more.
    if (
        len(first_row) > 2
        and len(first_row[0]) > 1
        and (has_endpoint_names(first_row[:3:2]) or first_row[1] == "INTERACTION_TYPE")
    ):
        if len(first_row) > 3:
            return delimited.read(source)
        lines, words = lines.part(1), words[1:]
    return _interactions(lines, words)


def _interactions(lines: Lines, words: pa.Array) -> EdgeFile:
    """The graph of lines that have been split into `words`. A line of one word only declares a vertex."""
    widths = pc.list_value_length(words).to_numpy()
    if (row := first_true(widths == 2)) is not None:
        raise lines.error(
            row, "has no target. Write it as: SOURCE TYPE TARGET, or rename an edge list to .txt."
        )
    names = trimmed(pc.replace_substring_regex(words.flatten(), r'^\s*"(.*)"\s*$', r"\1"))
    firsts, rows = np.cumsum(widths) - widths, np.repeat(np.arange(lines.size), widths)
    at = np.flatnonzero((np.arange(len(names)) - firsts[rows] >= 2) & as_mask(names.is_valid()))
    sources, targets, lone = names.take(firsts[rows[at]]), names.take(at), names.take(firsts[widths == 1])

    has_spaces = any(pc.match_substring(ends, " ").true_count for ends in (sources, targets))
    like_edges = as_mask(pc.match_substring_regex(lone, r"[,;|].+[,;|]" if has_spaces else r"[ ,;|].+[ ,;|]"))
    if (row := first_true(like_edges)) is not None:
        lines.source.warn(
            f"{lone[row].as_py()!r} was read as one vertex. If it is an edge, separate its parts with tabs."
        )
    return attributed_graph((sources, targets, lone), {}, {}, (), np.zeros(len(at), bool), None)
