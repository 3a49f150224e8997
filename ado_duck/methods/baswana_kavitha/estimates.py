"""Improve rows of distance estimates. A row has an entry for every vertex, each the length of some path."""

import numpy as np

from ado_duck.core.arrays import Adjacency, Array, Bunches, offsets_of
from ado_duck.core.execution.compiling import kernel
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import distribute
from ado_duck.errors import too_large
from ado_duck.methods import DEFAULT
from ado_duck.shapes.matrix.tables import pair_count

_LEAST_ROWS = 4  # in a thread's chunk


def grouped(row_count: int, rows: Array, stops: Array, distances: Array) -> Bunches:
    """Group triples of a row, a stop and a distance by their row. A *stop* is a vertex to go on from."""
    offsets = offsets_of(np.bincount(rows, minlength=row_count))
    groups = Bunches(offsets, np.empty(len(rows), np.uint32), np.empty(len(rows)))
    free = offsets[:-1].copy()
    distribute(
        rows.astype(np.uint32), stops.astype(np.uint32), distances, free, groups.hubs, groups.distances
    )
    return groups


def follow_arcs(rows: Array, stops: Bunches, graph: Adjacency, job: Job) -> None:
    """Improve each row by the paths that go to one of its stops, and then along one arc at most."""
    job.split(len(rows), lambda first, end, _: _follow_arcs(rows, stops, graph, first, end), _LEAST_ROWS)


def follow_rows(rows: Array, stops: Bunches, onward: Array, job: Job) -> None:
    """Improve each row by the paths that go to one of its stops, and on by that stop's row in `onward`.

    `onward` may be `rows` itself if no stop has stops of its own.
    """
    job.split(len(rows), lambda first, end, _: _follow_rows(rows, stops, onward, first, end), _LEAST_ROWS)


@kernel
def _follow_arcs(rows: Array, stops: Bunches, graph: Adjacency, first: int, end: int) -> None:
    for i in range(first, end):
        row = rows[i]
        for entry in range(stops.offsets[i], stops.offsets[i + 1]):
            stop, distance = stops.hubs[entry], stops.distances[entry]
            row[stop] = min(row[stop], distance)
            arcs = slice(graph.offsets[stop], graph.offsets[stop + 1])
            targets, weights = graph.targets[arcs], graph.weights[arcs]
            for j in range(len(targets)):
                row[targets[j]] = min(row[targets[j]], distance + weights[j])


@kernel
def _follow_rows(rows: Array, stops: Bunches, onward: Array, first: int, end: int) -> None:
    for i in range(first, end):
        row = rows[i]
        for entry in range(stops.offsets[i], stops.offsets[i + 1]):
            rest, distance = onward[stops.hubs[entry]], stops.distances[entry]
            for vertex in range(len(row)):
                row[vertex] = min(row[vertex], distance + rest[vertex])


def check_room(n: int, job: Job) -> None:
    """Refuse a build whose n × n estimates and triangle would not fit in memory."""
    needed = job.reserved + 8 * (n * n + pair_count(n))
    if needed > job.memory:
        advice = f"use method {DEFAULT.name!r}, or 'baswana_kavitha' at stretch 3, which store no matrix"
        raise too_large(f"A matrix for {n:,} vertices needs", needed, job.memory, advice)
