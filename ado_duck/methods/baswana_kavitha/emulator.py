"""A sparse graph with distances of stretch 3, for the top level of Baswana and Kavitha's algorithm 6."""

import numpy as np

from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.compressed_rows import adjacency
from ado_duck.methods.baswana_kavitha.estimates import follow_arcs, grouped
from ado_duck.methods.baswana_kavitha.light_edges import light_edges


def emulator(graph: Adjacency, nearest: Array, radius: Array, job: Job) -> Adjacency:
    """Return a graph of the light edges, and a shortcut from each centre to every vertex in or next to its cell.

    `nearest` and `radius` are each vertex's nearest centre and the distance to it. An edge (x, y) that is not
    light weighs radius[y] or more, so the way from x through y's centre to y is at most three times as long.
    """
    members = np.flatnonzero(nearest >= 0)
    centres, cell = np.unique(nearest[members], return_inverse=True)
    lengths = np.full((len(centres), len(nearest)), np.inf)
    follow_arcs(lengths, grouped(len(centres), cell, members, radius[members]), graph, job)
    lengths[np.arange(len(centres)), centres] = np.inf  # no loops
    rows, ends = np.nonzero(lengths < np.inf)
    shortcuts = adjacency(
        len(nearest), centres[rows].astype(np.uint32), ends.astype(np.uint32), lengths[rows, ends]
    )
    sparse = light_edges(graph, radius, shortcuts)
    return sparse if len(sparse.targets) < len(graph.targets) else graph
