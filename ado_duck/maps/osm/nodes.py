"""The second pass over a map: the locations of just those nodes that the ways need.

Most nodes of a real map belong to buildings and the like. So no index of all nodes is kept. libosmium enters one
piece's nodes into an index on disk, from which the wanted ones are copied before it is emptied for the next piece.
"""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.maps.osm.file import MapFile, osmium
from ado_duck.maps.osm.objects import Marks
from ado_duck.maps.osm.workspace import BATCH, Workspace

UNITS_IN_A_DEGREE = 10**7

_NOWHERE = 2**31 - 1  # libosmium's coordinate for a node that has none
_INDEX_ENTRY = np.dtype([("id", np.int64), ("x", np.int32), ("y", np.int32)])  # of a sparse_file_array


class Nodes(NamedTuple):
    """The nodes of the ways, in the order of their ids. A node's number is its place here."""

    id: Array
    location: Array  # a row of longitudes and one of latitudes, in whole units
    tag_set: Array  # as in Marks

    @property
    def is_known(self) -> Array:
        """A mask of the nodes that the file has. Ways are cut off at an extract's edge."""
        return (self.location != _NOWHERE).all(axis=0)

    def degrees(self, numbers: Array) -> Array:
        """Return the longitudes and the latitudes of some nodes."""
        return self.location.take(numbers, axis=1) / UNITS_IN_A_DEGREE


def read_nodes(file: MapFile, mentions: Array, marks: Marks, work: Workspace) -> tuple[Nodes, Array]:
    """Return the nodes whose ids are among `mentions`, which is not empty, and the node's number for each mention."""
    ids = np.sort(mentions)
    ids = ids[np.r_[True, ids[1:] != ids[:-1]]]
    numbers = np.empty(len(mentions), np.int32)
    for part in work.batches("numbering the map's nodes", len(mentions)):
        numbers[part] = np.searchsorted(ids, mentions[part])

    nodes = Nodes(ids, np.full((2, len(ids)), _NOWHERE, np.int32), np.full(len(ids), -1, np.int32))
    is_wanted, marked = _find(ids, marks.id)
    nodes.tag_set[marked] = marks.tag_set[is_wanted]
    _locate(nodes, file, work)
    if ids[0] < 0:
        _locate_new(nodes, file, work)
    for coordinates, degrees in zip(nodes.location, (180, 90), strict=True):
        most = degrees * UNITS_IN_A_DEGREE
        if (is_outside := ((coordinates < -most) | (coordinates > most)) & nodes.is_known).any():
            raise file.damaged(f"node {ids[is_outside.argmax()]} has an invalid location")
    return nodes, numbers


def _locate(nodes: Nodes, file: MapFile, work: Workspace) -> None:
    """Fill in the locations of the nodes whose ids are not negative."""
    path = work.scratch / "locations"
    with _index_on_disk(path) as index:
        handler = osmium.NodeLocationsForWays(index)
        for piece in file.pieces("reading the map's nodes"):
            file.apply(piece, osmium.osm.NODE, handler)
            count = index.used_memory() // _INDEX_ENTRY.itemsize
            for start in range(0, count, BATCH):
                offset = start * _INDEX_ENTRY.itemsize
                entries = np.fromfile(path, _INDEX_ENTRY, min(BATCH, count - start), offset=offset)
                _enter(nodes, entries["id"], entries["x"], entries["y"])
                work.job.check()
            index.clear()


def _locate_new(nodes: Nodes, file: MapFile, work: Workspace) -> None:
    """Fill in the locations of nodes that were drawn in an editor. Their ids are negative, which the index skips."""
    for piece in file.pieces("reading the map's new nodes"):
        rows = work.query("new_nodes", lines=file.write_lines(piece, osmium.osm.NODE))
        _enter(nodes, *(column.to_numpy() for column in rows.columns))


def _enter(nodes: Nodes, ids: Array, x: Array, y: Array) -> None:
    """Copy those of some locations that are wanted."""
    is_wanted, numbers = _find(nodes.id, ids)
    nodes.location[:, numbers] = x[is_wanted], y[is_wanted]


def _find(wanted: Array, ids: Array) -> tuple[Array, Array]:
    """Return a mask of the ids that are among the sorted `wanted`, and their places there."""
    places = np.searchsorted(wanted, ids)
    is_wanted = wanted.take(places, mode="clip") == ids
    return is_wanted, places[is_wanted]


@contextlib.contextmanager
def _index_on_disk(path: Path) -> Iterator[osmium.index.LocationTable]:
    """Yield an empty index of locations that is kept in a file."""
    with open(path, "w+b") as file:
        ours = file.fileno()
        name = f"/dev/fd/{ours}" if "," in str(path) else path  # libosmium would end the path at a comma.
        try:
            yield osmium.index.create_map(f"sparse_file_array,{name}")
        finally:
            # libosmium never closes the file, so each map would cost a descriptor and the file's space for good.
            # The system gives out the lowest free descriptor, so theirs is not far above ours.
            for other in range(ours + 256):
                with contextlib.suppress(OSError):
                    if other != ours and os.path.sameopenfile(ours, other):
                        os.close(other)
