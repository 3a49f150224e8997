"""Check a graph file's edges against the counts that its header declares."""

from collections.abc import Sequence

import pyarrow as pa

from ado_duck.inputs.formats.source import Source

COUNT = r"([0-9]{1,18})"


def check_edge_count(source: Source, promised: int, found: int) -> None:
    if found < promised:
        raise source.error(
            f"The header promises {promised:,} edges, but only {found:,} follow. "
            "The file is cut off: download or copy it again, or correct the header."
        )


def check_exact_edge_count(source: Source, promised: int, found: int) -> None:
    check_edge_count(source, promised, found)
    if found > promised:
        source.warn(f"The header promises {promised:,} edges, but {found:,} follow. All of them were read.")


def check_vertex_count(source: Source, promised: int, ends: Sequence[pa.ChunkedArray]) -> None:
    """For formats that count their vertices, but do not name them."""
    distinct = [end.unique().cast(pa.string()) for end in ends]
    if (found := len(pa.chunked_array(distinct).unique())) < promised:
        source.warn(
            f"The header declares {promised:,} vertices, but only {found:,} are on an edge. "
            "The others are left out, unless the option vertices lists them."
        )
