"""The tables of links and their lines: read and checked, and compared with those of another input."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.core.graphs.changes import Changes
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.graphs.input_edges import Links
from ado_duck.oracles.checksums import row_hashes
from ado_duck.oracles.info import LINK_TABLES, link_tables
from ado_duck.shapes.common.lists import check_range, values_of
from ado_duck.shapes.common.reader import Damaged, Reader


class LinkChanges(NamedTuple):
    """How many links and vertices differ. Edges count by their ends, as in the graph, but loops count too."""

    added: int
    removed: int
    changed: int  # in weight, along, id or line, of any of the parallel edges
    moved: int  # vertices


def columns(links: Links, table: str, *names: str) -> list[Array]:
    """Some columns of a table of the links, as NumPy arrays."""
    rows = links.tables[table]
    return [
        values_of(rows[name], np.int8).view(np.bool_) if name.startswith("is_") else values_of(rows[name])
        for name in names
    ]


def line_points(links: Links) -> tuple[Array, Array]:
    """The points of the lines, as compressed rows."""
    lons, lats = (links.tables["lines"][name].combine_chunks() for name in ("lons", "lats"))
    parts = [values_of(pa.chunked_array([lists.flatten()])) for lists in (lons, lats)]
    return offsets_of(values_of(pa.chunked_array([lons.value_lengths()]))), parts[0] + 1j * parts[1]


def leaves_of(segment_count: int) -> int:
    """How many leaves the tree over the segments has: a power of two, with at most eight segments in each."""
    return 1 << max((segment_count - 1).bit_length() - 3, 0)


def read_links(read: Reader, vertex_count: int) -> Links | None:
    """The links of an oracle that has them, with every vertex and line in range."""
    info = read.info
    tables = {table: read(table, *LINK_TABLES[table]) for table in link_tables(info)}
    if not tables:
        return None
    links = Links(tables, info["edge_type"], info["along_column"], info["line_column"])
    last_line = len(tables.get("lines", ())) - 1
    ranges = [("links", end, 0, vertex_count - 1) for end in ("source", "target")]
    ranges += [("links", "line", -1, last_line)]
    if links.has_coordinates:
        count = len(tables["segments"])
        if len(tables["positions"]) != vertex_count or count % leaves_of(count):
            raise Damaged("positions or segments are missing or added")
        ranges += [("segments", end, 0, vertex_count - 1) for end in ("first_end", "last_end")]
        ranges += [("segments", "line", 0, last_line), ("positions", "junction", 0, vertex_count - 1)]
    for table, column, least, most in ranges:
        check_range(column, values_of(tables[table][column]), least, most)
    return links


def link_changes(old: Graph, new: Graph, changes: Changes) -> LinkChanges | None:
    """How two graphs' links differ, or None unless both have links."""
    if old.links is None or new.links is None:
        return None
    is_known = changes.numbers >= 0
    numbers = np.where(is_known, changes.numbers, len(old.ids) + np.arange(len(is_known)))
    (old_keys, before), (new_keys, after) = (
        _signatures(old.links, np.arange(len(old.ids)), old.directed),
        _signatures(new.links, numbers, old.directed),
    )
    _, old_places, new_places = np.intersect1d(old_keys, new_keys, assume_unique=True, return_indices=True)
    moved = 0
    if old.links.has_coordinates and new.links.has_coordinates:
        was, now = (np.array(columns(links, "positions", "lon", "lat")) for links in (old.links, new.links))
        moved = int(np.count_nonzero((was[:, numbers[is_known]] != now[:, is_known]).any(axis=0)))
    changed = int(np.count_nonzero(before[old_places] != after[new_places]))
    return LinkChanges(len(new_keys) - len(new_places), len(old_keys) - len(old_places), changed, moved)


def _signatures(links: Links, numbers: Array, directed: bool) -> tuple[Array, Array]:
    """The distinct pairs of ends, and a hash of all links between each."""
    rows = links.tables["links"].select(["weight", "along", "edge", "is_backward"])
    sources, targets, lines = columns(links, "links", "source", "target", "line")
    if links.has_coordinates:
        of_lines = np.append(row_hashes(links.tables["lines"].select(["lons", "lats"])).view(np.int64), 0)
        rows = rows.append_column("line", pa.array(of_lines[lines]))
    sources, targets = numbers[sources].astype(np.int64), numbers[targets].astype(np.int64)
    is_kept = (sources <= targets) | directed
    keys, places = np.unique((sources << 32 | targets)[is_kept], return_inverse=True)
    signatures = np.zeros(len(keys), np.uint64)
    np.add.at(signatures, places, row_hashes(rows)[is_kept])
    return keys, signatures
