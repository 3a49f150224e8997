"""Paths from an oracle that has them."""

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array, offsets_of
from ado_duck.errors import damaged
from ado_duck.oracles.loaded import Loaded
from ado_duck.shapes.common.network import PathFinder


def paths_between(oracle: Loaded, sources: Array, targets: Array) -> pa.Array:
    """A list of ids for each pair of vertex numbers; NULL where the distance is NULL or infinite."""
    offsets, vertices = vertex_paths(oracle, sources, targets)
    has_none = pa.array(np.diff(offsets) == 0)
    return pa.LargeListArray.from_arrays(offsets, oracle.ids.take(vertices), mask=has_none)


def vertex_paths(oracle: Loaded, sources: Array, targets: Array) -> tuple[Array, Array]:
    """The paths as compressed rows of vertex numbers, which are empty where there is no path."""
    has_path = oracle.shape.distances(sources, targets) < np.inf
    sizes = np.zeros(len(sources), np.int64)
    sizes[has_path], vertices = oracle.derived(_path_finder)(sources[has_path], targets[has_path])
    if not sizes[has_path].all():
        raise damaged(oracle.info["name"], "the edges do not match the labels")
    return offsets_of(sizes), vertices


def _path_finder(oracle: Loaded) -> PathFinder:
    assert oracle.network is not None
    return oracle.shape.path_finder(oracle.network, oracle.follows_labels)
