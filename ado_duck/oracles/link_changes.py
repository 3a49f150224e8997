"""How the links of an input differ from those of an oracle."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.core.graphs.changes import Changes
from ado_duck.core.graphs.graph import Graph
from ado_duck.core.graphs.input_edges import Links, as_numpy
from ado_duck.core.hashing import row_hashes
from ado_duck.core.sorting import is_first, pair_keys


class LinkChanges(NamedTuple):
    """How many open links and vertices differ. Edges count by their ends, as in the graph, but loops count too."""

    added: int
    removed: int
    changed: int  # in weight, along, id or line, of any of the parallel edges
    moved: int  # vertices


def link_changes(old: Graph, new: Graph, changes: Changes) -> LinkChanges | None:
    """How two graphs' links differ, or None unless both have links."""
    if old.links is None or new.links is None:
        return None
    if new.links.earlier_numbers is not None:
        return _among_same_links(old.links, new.links, old.directed)
    is_known = changes.numbers >= 0
    numbers = np.where(is_known, changes.numbers, len(old.ids) + np.arange(len(is_known)))
    old_keys, before = _signatures(old.links, np.arange(len(old.ids)), old.directed)
    new_keys, after = _signatures(new.links, numbers, old.directed)
    _, old_places, new_places = np.intersect1d(old_keys, new_keys, assume_unique=True, return_indices=True)
    moved = 0
    if old.links.has_coordinates and new.links.has_coordinates:
        was, now = (np.array(links.columns("positions", "lon", "lat")) for links in (old.links, new.links))
        moved = int(np.count_nonzero((was[:, numbers[is_known]] != now[:, is_known]).any(axis=0)))
    changed = int(np.count_nonzero(before[old_places] != after[new_places]))
    return LinkChanges(len(new_keys) - len(new_places), len(old_keys) - len(old_places), changed, moved)


def _among_same_links(old: Links, new: Links, directed: bool) -> LinkChanges:
    """The changes where the new links are the old ones, row by row, but for their weights and `along`."""
    (old_weights, old_alongs), (weights, alongs) = (
        one.columns("links", "weight", "along") for one in (old, new)
    )
    sources, targets = old.columns("links", "source", "target")
    was_open, is_open = old_weights < np.inf, weights < np.inf
    differs = ((old_weights != weights) | (is_open & (old_alongs != alongs))) & (
        (sources <= targets) | directed
    )
    firsts = is_first(sources, targets)
    pairs = np.cumsum(firsts, dtype=np.int32) - 1
    is_touched = np.zeros(np.count_nonzero(firsts), np.bool_)
    is_touched[pairs[differs]] = True
    rows = np.flatnonzero(is_touched[pairs])
    before, after = (
        np.logical_or.reduceat(mask[rows], np.flatnonzero(firsts[rows])) for mask in (was_open, is_open)
    )
    added, removed, changed = (int(mask.sum()) for mask in (after & ~before, before & ~after, before & after))
    return LinkChanges(added, removed, changed, moved=0)


def _signatures(links: Links, numbers: Array, directed: bool) -> tuple[Array, Array]:
    """The distinct pairs of ends, by these numbers of the vertices, and a hash of all open links between each."""
    rows = links.tables["links"].select(["weight", "along", "edge", "is_backward"])
    sources, targets, lines = links.columns("links", "source", "target", "line")
    if links.has_coordinates:
        of_lines = np.append(row_hashes(links.tables["lines"].select(["lons", "lats"])).view(np.int64), 0)
        rows = rows.append_column("line", pa.array(of_lines[lines]))
    sources, targets = numbers[sources], numbers[targets]
    is_kept = ((sources <= targets) | directed) & (as_numpy(rows["weight"]) < np.inf)
    keys, hashes = pair_keys(sources, targets)[is_kept], row_hashes(rows, may_be_null=["edge"])[is_kept]
    firsts = np.flatnonzero(is_first(keys))  # The links between two vertices are next to each other.
    return keys[firsts], np.add.reduceat(hashes, firsts)
