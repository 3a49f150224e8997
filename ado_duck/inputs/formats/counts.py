"""Check a graph file's edges against the counts that its header declares."""

from collections.abc import Sequence

import pyarrow as pa

from ado_duck.inputs.formats.source import Source

COUNT = r"([0-9]{1,18})"  # a pattern for a count that fits into int64


def check_edge_count(source: Source, promised: int, found: int) -> None:
    """Raise if fewer edges were found than the header promises."""
    if found < promised:
        raise source.error(
            f"The header promises {promised:,} edges, but only {found:,} follow. "
            "The file is cut off: download or copy it again, or correct the header."
        )


def check_exact_edge_count(source: Source, promised: int, found: int) -> None:
    """Raise if fewer edges were found than the header promises, and warn if there are more."""
    check_edge_count(source, promised, found)
    if found > promised:
        source.warn(f"The header promises {promised:,} edges, but {found:,} follow. All of them were read.")


def check_vertex_count(source: Source, promised: int, ends: Sequence[pa.ChunkedArray]) -> None:
    """Warn if a file that counts its vertices, but does not name them, has some that are on no edge."""
    distinct = [end.unique().cast(pa.string()) for end in ends]
    if (found := len(pa.chunked_array(distinct).unique())) < promised:
        source.warn(
            f"The header declares {promised:,} vertices, but only {found:,} are on an edge. "
            "The others are left out, unless the option vertices lists them."
        )
