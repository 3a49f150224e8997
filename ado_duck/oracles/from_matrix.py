"""Build from a distance matrix: in one pass over its rows, or else on the complete graph that it describes."""

import contextlib
import dataclasses

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.algorithms.clusters import cluster_entry_bytes
from ado_duck.algorithms.levels import SIZE_TOLERANCE, Pivots, sample_levels, useful_levels
from ado_duck.arrays import FAR, Array, Bunches, inverse, offsets_of
from ado_duck.errors import AdoError
from ado_duck.graph.files.cells import integers
from ado_duck.graph.graph import Graph, check_size
from ado_duck.graph.matrices import DistanceMatrix
from ado_duck.graph.matrices.checks import checked_blocks
from ado_duck.job import Job
from ado_duck.options import Options
from ado_duck.oracles import run_method
from ado_duck.oracles.labels import PivotLabels
from ado_duck.oracles.matrix import check_room
from ado_duck.oracles.room import expected_labels_must_fit
from ado_duck.oracles.shape import Built

_RAMSEY_SPANNER = 3


def build_from_matrix(matrix: DistanceMatrix, options: Options, job: Job) -> tuple[Graph, Built]:
    """After a build in one pass, the graph has the ids and no edges."""
    extras = options.sources, options.sampling, options.spanner
    if options.method == "thorup_zwick" and not options.deterministic and all(x is None for x in extras):
        return _thorup_zwick(matrix, options, job)
    if options.method == "baswana_kavitha_2w" or (options.method, options.odd_stretch_k()) == (
        "baswana_kavitha",
        1,
    ):
        check_room(matrix.size, job)
    graph = complete_graph(matrix, job.memory)
    if options.method.startswith("ramsey") and options.spanner is None:  # Mendel and Schwob, theorem 3
        stretch = options.stretch and options.stretch / _RAMSEY_SPANNER
        on_spanner = dataclasses.replace(options, spanner=_RAMSEY_SPANNER, stretch=stretch)
        # A stretch that leaves no room for the spanner may still be kept without one.
        with contextlib.suppress(AdoError):
            return graph, run_method(graph, on_spanner, job)
    return graph, run_method(graph, options, job)


def complete_graph(matrix: DistanceMatrix, memory: float = np.inf) -> Graph:
    """An edge for each pair at a finite distance."""
    sources, targets, weights = [np.empty(0, np.uint32)], [np.empty(0, np.uint32)], [np.empty(0)]
    for rows, block in checked_blocks(matrix):
        is_edge = np.triu(block < np.inf, rows.start + 1)
        row, column = np.nonzero(is_edge)
        sources.append((row + rows.start).astype(np.uint32))
        targets.append(column.astype(np.uint32))
        weights.append(block[is_edge])
        check_size(matrix.size, sum(map(len, weights)), memory, is_partial=True)
    graph, number = _vertices(matrix)
    a, b, weight = np.concatenate(sources), np.concatenate(targets), np.concatenate(weights)
    if np.any(number[1:] < number[:-1]):
        a, b = np.minimum(number[a], number[b]), np.maximum(number[a], number[b])
        order = np.argsort(a.astype(np.int64) << 32 | b)
        a, b, weight = a[order], b[order], weight[order]
    return dataclasses.replace(graph, sources=a, targets=b, weights=weight)


def _vertices(matrix: DistanceMatrix) -> tuple[Graph, Array]:
    """The graph without edges, and its vertex for each row. Call it after a pass."""
    if matrix.labels:
        texts = pa.array(matrix.labels, pa.string())
        ids = integers(texts) or texts
    else:
        ids = pa.array(np.arange(matrix.size, dtype=np.int64) + matrix.first_id)
    order, nobody = pc.sort_indices(ids).to_numpy(), np.empty(0, np.uint32)
    id_type = "BIGINT" if ids.type == pa.int64() else "VARCHAR"
    return Graph(ids.take(order), id_type, nobody, nobody, np.empty(0)), inverse(order)


def _thorup_zwick(matrix: DistanceMatrix, options: Options, job: Job) -> tuple[Graph, Built]:
    """Their sections 3.1 and 3.8: a vertex's pivots and bunch depend on its own row alone."""
    k = options.odd_stretch_k() or 2
    levels, random = useful_levels(matrix.size, k), np.random.default_rng(options.seed)
    shape, n = None, matrix.size
    with expected_labels_must_fit(job, n, k, cluster_entry_bytes(np.dtype(np.int32))):
        while shape is None:
            shape = _read_labels(matrix, sample_levels(n, levels, random), levels, job)
    graph, number = _vertices(matrix)
    return graph, Built(shape, number, 2 * k - 1, k)


def _read_labels(matrix: DistanceMatrix, level: Array, k: int, job: Job) -> PivotLabels | None:
    """None as soon as these levels prove to give far too many entries."""
    n = matrix.size
    members = {i: np.flatnonzero(level == i) for i in range(k) if np.any(level == i)}
    pivots, sizes = Pivots(np.empty((n, k), np.int32), np.empty((n, k))), np.empty(n, np.int64)
    hubs, distances = [np.empty(0, np.uint32)], [np.empty(0)]
    most = room = SIZE_TOLERANCE * k * n ** (1 + 1 / k)
    is_narrow = True
    for rows, block in checked_blocks(matrix):
        job.report("reading rows", rows.start, n)
        centres, radii = _pivots_of(block, members, k)
        pivots.centres[rows], pivots.distances[rows] = centres[:, :k], radii[:, :k]
        in_bunch = block < radii[:, 1:].take(level, axis=1)
        row, hub = np.divmod(np.flatnonzero(in_bunch), n)
        room -= len(hub)
        if room < 0:
            return None
        job.check((most - room) * cluster_entry_bytes(np.dtype(float)))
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
    """For levels 0 to k, of which the last is empty. Ties go to the higher level."""
    pivots = Pivots(np.full((len(block), k + 1), -1, np.int32), np.full((len(block), k + 1), np.inf))
    for i in reversed(members):
        nearest = members[i][block.take(members[i], axis=1).argmin(axis=1)]
        distance = block[np.arange(len(block)), nearest]
        nearer = distance < pivots.distances[:, i + 1]
        pivots.centres[nearer, : i + 1] = nearest[nearer, None]
        pivots.distances[nearer, : i + 1] = distance[nearer, None]
    return pivots
