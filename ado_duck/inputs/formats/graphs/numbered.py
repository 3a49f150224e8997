"""Read the edges of formats that number their vertices, such as DIMACS, METIS and Pajek."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.inputs.cells import edge_names, typed
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.decimals import with_decimal_points
from ado_duck.inputs.formats.text.lines import Lines, as_mask, first_true

# A few bytes of header must not be able to ask for gigabytes of vertices.
_MAX_VERTICES_WITHOUT_EDGES = 50_000_000


def vertex_numbers(lines: Lines, words: pa.Array, rows: np.ndarray | None = None) -> np.ndarray:
    """The words as integers. `rows` gives each word's row in `lines`, if there is not one a line."""
    bad = ~as_mask(pc.ascii_is_decimal(words)) | (pc.binary_length(words).to_numpy() > 18)
    if (at := first_true(bad)) is not None:
        raise lines.error(
            at if rows is None else int(rows[at]),
            "has something else where this format needs a vertex number. Correct or delete the line.",
        )
    return words.cast(pa.int64()).to_numpy()


def numbered_vertices(
    lines: Lines, count: int, ends: Sequence[np.ndarray], start: int = 1, rows: np.ndarray | None = None
) -> pa.Array:
    """The `count` vertices from `start` on, which must include all the ends."""
    outside = np.any([(end < start) | (end >= start + count) for end in ends], axis=0)
    if (at := first_true(outside)) is not None:
        raise lines.error(
            at if rows is None else int(rows[at]),
            f"names a vertex outside the header's range, {start} to {start + count - 1}. "
            "Correct the line or the header.",
        )
    if count > 2 * len(ends[0]) + _MAX_VERTICES_WITHOUT_EDGES:
        raise lines.source.error(
            f"The header declares {count:,} vertices, but at most {_MAX_VERTICES_WITHOUT_EDGES:,} "
            "may be without an edge. Correct the header."
        )
    return pa.array(np.arange(start, start + count, dtype=np.int64))


def edge_table(source: Source, ends: Sequence[np.ndarray], others: Sequence[pa.Array]) -> pa.Table:
    """The table of the two `ends` and of further columns of text, the first of which is the weight."""
    names = edge_names(2 + len(others))
    numbers = [
        with_decimal_points(source, name, cells) for name, cells in zip(names[2:], others, strict=True)
    ]
    return pa.table([*ends, *typed(numbers)], names=names)
