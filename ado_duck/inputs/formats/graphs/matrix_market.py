"""Matrix Market: a banner, a line `ROWS COLUMNS ENTRIES`, then `ROW COLUMN [VALUE]` for each edge."""

import re

import numpy as np
import pyarrow as pa

from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.counts import COUNT, check_exact_edge_count
from ado_duck.inputs.formats.graphs.numbered import edge_table, numbered_vertices, vertex_numbers
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.lines import Lines

_BANNER = r"%%?matrixmarket\s+matrix\s+coordinate\s+(pattern|(?:unsigned-)?integer|real|double)\s+(general|symmetric)"


def read(source: Source) -> EdgeFile:
    """Read a square coordinate matrix as a graph, which is directed unless the banner says symmetric."""
    lines = Lines.of(source)
    lines = lines.without(lines.blank())
    if not lines.size:
        raise source.error("The file is empty. Check that it is the right one.")
    banner = re.fullmatch(_BANNER, lines.text(0).lower())
    if not banner:
        raise lines.error(
            0,
            "is not the banner of a graph. It must be `%%MatrixMarket matrix coordinate`, "
            "then pattern, integer or real, then general or symmetric.",
        )
    lines = lines.without(lines.starting("%"))
    if not lines.size:
        raise source.error("The line with the matrix's size is missing. The file is cut off: copy it again.")
    size = re.fullmatch(rf"{COUNT}\s+{COUNT}\s+{COUNT}", lines.text(0))
    if not size:
        raise lines.error(0, "is not a matrix's size. Write it as: ROWS COLUMNS ENTRIES.")
    rows, columns, entries = map(int, size.groups())
    if rows != columns:
        raise lines.error(
            0, "declares a matrix that is not square. A graph needs the same vertices as rows and as columns."
        )

    lines = lines.part(1)
    words = lines.columns(2 if banner[1] == "pattern" else 3)
    check_exact_edge_count(source, entries, lines.size)
    ends = [vertex_numbers(lines, column) for column in words[:2]]
    vertices, is_general = numbered_vertices(lines, rows, ends), banner[2] == "general"
    table = edge_table(source, ends, words[2:])
    summed, doubt = _with_repeats_added(table, rows + 1, is_general), None
    if summed.num_columns > table.num_columns:
        doubt = (
            "Some entries of this pattern come more than once, and such an edge weighs their count, as in SciPy. "
            "Set weighted to false to count hops, or weight to weight to silence this."
        )
    return EdgeFile(summed, vertices, is_general, weight_doubt=doubt)


def _with_repeats_added(table: pa.Table, size: int, is_general: bool) -> pa.Table:
    """The table with repeated entries summed, as scipy.io.mmread does.

    In a symmetric file, (i, j) repeats (j, i). `size` is above every vertex number.
    """
    rows, columns = (end.to_numpy() for end in table.columns[:2])
    keys = (
        rows * size + columns if is_general else np.maximum(rows, columns) * size + np.minimum(rows, columns)
    )
    if np.diff(np.sort(keys[rows != columns])).all():
        return table
    try:
        values = table["weight"].cast(pa.float64(), safe=False).to_numpy() if table.num_columns > 2 else None
    except pa.ArrowInvalid:
        return table  # Weights that are no numbers are reported later.
    distinct, entries = np.unique(keys, return_inverse=True)
    return pa.table(
        [*np.divmod(distinct, size), np.bincount(entries, values)], ["source", "target", "weight"]
    )
