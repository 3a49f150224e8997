"""Single steps of the pass over an input."""

import contextlib
import os

from ado_duck.inputs.formats import matrix_in, read_graph_file
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.sources.objects import matrix_of


def read_edges(path):
    return read_graph_file(os.fspath(path), matrix=False)


def open_matrix(given, wanted):
    """The matrix that `given` is or names, or None."""
    if not isinstance(given, os.PathLike):
        return matrix_of(given, wanted)
    with contextlib.closing(Source(os.fspath(given), holds_edges=True)) as source:
        return matrix_in(source, wanted)
