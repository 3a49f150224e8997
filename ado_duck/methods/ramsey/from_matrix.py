"""A Ramsey oracle for a distance matrix, by way of a spanner (Mendel and Schwob, theorem 3)."""

import contextlib
import dataclasses

from ado_duck.core.execution.job import Job
from ado_duck.core.graphs.graph import Graph
from ado_duck.errors import AdoError
from ado_duck.inputs.matrices import DistanceMatrix
from ado_duck.inputs.matrices.graphs import complete_graph
from ado_duck.methods.pipeline import run_method
from ado_duck.options import Options
from ado_duck.shapes.shape import Built

_SPANNER = 3  # the spanner's stretch


def build(matrix: DistanceMatrix, options: Options, job: Job) -> tuple[Graph, Built] | None:
    """Return the matrix's complete graph and an oracle on a spanner of it, or None if the user chose a spanner."""
    if options.spanner is not None:
        return None
    graph = complete_graph(matrix, job.memory)
    stretch = None if options.stretch is None else options.stretch / _SPANNER
    # A stretch that leaves no room for the spanner may still be kept without one.
    with contextlib.suppress(AdoError):
        return graph, run_method(graph, dataclasses.replace(options, spanner=_SPANNER, stretch=stretch), job)
    return graph, run_method(graph, options, job)
