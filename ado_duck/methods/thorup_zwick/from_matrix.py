"""Build from a distance matrix, where a vertex's pivots and bunch depend on its own row alone (sections 3.1, 3.8)."""

import numpy as np

from ado_duck.core.algorithms.clusters import cluster_entry_bytes
from ado_duck.core.algorithms.levels import SIZE_TOLERANCE, Pivots, sample_levels, useful_levels
from ado_duck.core.arrays import FAR, Array, Bunches, offsets_of
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.inputs.matrices.checks import checked_blocks
from ado_duck.inputs.matrices.graphs import vertices_of
from ado_duck.methods.memory_budget import expected_labels_must_fit
from ado_duck.options import Options
from ado_duck.shapes.labels.pivots import PivotLabels
from ado_duck.shapes.shape import Built


def build(matrix: DistanceMatrix, options: Options, job: Job) -> tuple[Graph, Built] | None:
    """Return a graph of the ids without edges, and labels from one pass. Returns None if the options need a graph."""
    if options.deterministic or options.sampling is not None or options.spanner is not None:
        return None
    k = options.odd_stretch_k() or 2
    levels, random = useful_levels(matrix.size, k), np.random.default_rng(options.seed)
    shape, n = None, matrix.size
    with expected_labels_must_fit(job, n, k, cluster_entry_bytes(np.dtype(np.int32))):
        while shape is None:
            shape = _read_labels(matrix, sample_levels(n, levels, random), levels, job)
    graph, number = vertices_of(matrix)
    return graph, Built(shape, number, 2 * k - 1, k)


def _read_labels(matrix: DistanceMatrix, level: Array, k: int, job: Job) -> PivotLabels | None:
    """Return the labels for these levels, or None as soon as they prove to have far too many entries."""
    n = matrix.size
    members = {i: np.flatnonzero(level == i) for i in range(k) if np.any(level == i)}
    pivots, sizes = Pivots(np.empty((n, k), np.int32), np.empty((n, k))), np.empty(n, np.int64)
    hubs, distances = [np.empty(0, np.uint32)], [np.empty(0)]
    entry_count, most_entries = 0, SIZE_TOLERANCE * k * n ** (1 + 1 / k)
    is_narrow = True
    for rows, block in checked_blocks(matrix):
        job.report("reading rows", rows.start, n)
        centres, radii = _pivots_of(block, members, k)
        pivots.centres[rows], pivots.distances[rows] = centres[:, :k], radii[:, :k]
        in_bunch = block < radii[:, 1:].take(level, axis=1)
        row, hub = np.divmod(np.flatnonzero(in_bunch), n)
        entry_count += len(hub)
        if entry_count > most_entries:
            return None
        job.check(entry_count * cluster_entry_bytes(np.dtype(float)))
        found = block[row, hub]
        is_narrow = is_narrow and found.max(initial=0) < FAR // 2 and np.array_equal(found, np.floor(found))
        sizes[rows] = np.bincount(row, minlength=len(block))
        hubs.append(hub.astype(np.uint32))
        distances.append(found)
    dtype = np.int32 if is_narrow else np.float64
    bunches = Bunches(
        offsets_of(sizes), np.concatenate(hubs), np.concatenate(distances, dtype=dtype, casting="unsafe")
    )
    del hubs, distances
    # In a metric, a cluster's shortest-path tree is a star around its centre.
    return PivotLabels(bunches, pivots, bunches.hubs.astype(np.int32))


def _pivots_of(block: Array, members: dict[int, Array], k: int) -> Pivots:
    """Return the pivots of some rows for levels 0 to k, of which the last is empty. Ties go to the higher level.

    `members` has the vertices whose highest level is each key.
    """
    pivots = Pivots(np.full((len(block), k + 1), -1, np.int32), np.full((len(block), k + 1), np.inf))
    for i in reversed(members):
        nearest = members[i][block.take(members[i], axis=1).argmin(axis=1)]
        distance = block[np.arange(len(block)), nearest]
        nearer = distance < pivots.distances[:, i + 1]
        pivots.centres[nearer, : i + 1] = nearest[nearer, None]
        pivots.distances[nearer, : i + 1] = distance[nearer, None]
    return pivots
