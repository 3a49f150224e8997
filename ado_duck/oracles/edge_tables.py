"""Read the tables for routes and points, and check them so that no kernel can leave its arrays."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.core.graphs.input_edges import Links, as_numpy, one_chunk
from ado_duck.inputs.tables.edge_attributes import NO_FINGERPRINT
from ado_duck.oracles.info import LINK_TABLES, link_tables
from ado_duck.shapes.common.lists import check_range
from ado_duck.shapes.common.reader import Damaged, Reader
from ado_duck.snapping.format_3 import OLD_COLUMNS, with_converted_index
from ado_duck.snapping.segments import ball_counts, leaves_of


def read_links(read: Reader, links: Links, wanted: Collection[str]) -> None:
    """Add those of the wanted tables to `links` that the oracle has, and that they lack."""
    missing = [table for table in link_tables(read.info) if table in wanted and table not in links.tables]
    if not missing:
        return
    if read.has("links", "fingerprint"):
        tables = {table: _joined(read(table, *LINK_TABLES[table])) for table in missing}
        _check(links.tables | tables, read.info["vertices"])
    else:
        tables = _from_format_3(read, links).tables
    links.tables.update(tables)


def _joined(rows: pa.Table) -> pa.Table:
    """The rows with each column in one chunk, and with lists of the type that a build gives them."""
    columns = {}
    for name, column in zip(rows.column_names, rows.columns, strict=True):
        is_list = pa.types.is_list(column.type)
        columns[name] = one_chunk(column.cast(pa.large_list(column.type.value_type)) if is_list else column)
    return pa.table(columns)


def _from_format_3(read: Reader, unread: Links) -> Links:
    """All tables of an oracle that stored no fingerprints, no closed links, and coordinates with each segment."""
    columns = [name for name in LINK_TABLES["links"] if name != "fingerprint"]
    rows = _joined(read("links", *columns))
    tables = {"links": rows.append_column("fingerprint", [np.full(len(rows), NO_FINGERPRINT, np.int64)])}
    if not unread.has_coordinates:
        _check(tables, read.info["vertices"])
        return replace(unread, tables=tables)
    lines, segments, _ = (
        _joined(read(table, *OLD_COLUMNS[table])) for table in ("lines", "segments", "balls")
    )
    no_ends = np.full(len(lines), -1, np.int32)
    tables |= {"positions": _joined(read("positions", *LINK_TABLES["positions"])), "lines": lines}
    links = replace(unread, tables=tables).with_columns("lines", first_end=no_ends, last_end=no_ends)
    _check(links.tables, read.info["vertices"])
    _check_segments(segments, len(lines))
    return with_converted_index(links, segments)


def _check(tables: dict[str, pa.Table], vertex_count: int) -> None:
    """Raise Damaged unless every number in these tables is in range. The segments come with the lines."""
    last_vertex = vertex_count - 1
    ranges = {
        "links": dict.fromkeys(["source", "target"], (0, last_vertex)),
        "positions": {"junction": (0, last_vertex)},
        "lines": dict.fromkeys(["first_end", "last_end"], (-1, last_vertex)),
    }
    if "positions" in tables and len(tables["positions"]) != vertex_count:
        raise Damaged("positions are missing or added")
    if "lines" in tables:
        sizes = _line_sizes(tables["lines"])
        ranges["links"]["line"] = (-1, len(sizes) - 1)
    if "segments" in tables:
        segments = tables["segments"]
        _check_segments(segments, len(sizes))
        corners = as_numpy(segments["corner"])
        if np.any((corners < 0) | (corners > (sizes - 2)[as_numpy(segments["line"])])):
            raise Damaged("corner holds a value out of range")
        ranges["balls"] = {"centre": (0, len(segments) - 1)}
        if "balls" in tables and len(segments) and len(tables["balls"]) != sum(ball_counts(len(segments))):
            raise Damaged("balls are missing or added")
    for table in tables.keys() & ranges:
        for column, (least, most) in ranges[table].items():
            check_range(column, as_numpy(tables[table][column]), least, most)


def _line_sizes(lines: pa.Table) -> Array:
    """The number of points of each line, checked."""
    sizes, of_lats = (as_numpy(one_chunk(lines[name]).value_lengths()) for name in ("lons", "lats"))
    if not np.array_equal(sizes, of_lats) or sizes.min(initial=2) < 2:
        raise Damaged("a line lacks points")
    return sizes


def _check_segments(segments: pa.Table, line_count: int) -> None:
    if len(segments) % leaves_of(len(segments)):
        raise Damaged("segments are missing or added")
    check_range("line", as_numpy(segments["line"]), 0, line_count - 1)
