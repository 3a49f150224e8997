"""Build an oracle that answers only for pairs with an end among some sources (Schwob, section 5)."""

import dataclasses
from collections.abc import Callable

import numpy as np

from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.arrays import inverse
from ado_duck.core.graphs.graph import Graph
from ado_duck.errors import AdoError
from ado_duck.options import Options
from ado_duck.shapes.restricted import Restricted
from ado_duck.shapes.shape import Built


def build_restricted(graph: Graph, options: Options, build: Callable[[Options], Built]) -> Built:
    """Return the oracle of `build`, restricted to the vertex numbers in `options.sources`.

    With restriction 'nearest', `build` covers only the sources, and numbers them first. Every other vertex is
    answered by way of its nearest source.
    """
    n = len(graph.ids)
    is_source = np.zeros(n, np.bool_)
    is_source[options.sources] = True
    if options.restriction != "nearest":
        built = build(options)
        shape = Restricted(built.shape, is_source[built.order], np.arange(n, dtype=np.int32), np.zeros(n))
        return built._replace(shape=shape)

    # Theorem 5.1. The nearest source is within d of v and so within 2d of the other end: 2α + 1, not 3α.
    if options.stretch is not None:
        if options.stretch < 3:
            raise AdoError(
                "restriction 'nearest' keeps no stretch below 3. Raise it, or leave restriction out."
            )
        options = dataclasses.replace(options, stretch=(options.stretch - 1) / 2)
    built = build(options)
    nearest, detour = nearest_centres(graph.adjacency(), options.sources)
    stand_in = np.where(nearest < 0, 0, inverse(built.order)[nearest]).astype(np.int32)
    shape = Restricted(built.shape, is_source[built.order], stand_in[built.order], detour[built.order])
    stretch = None if built.stretch is None else 2 * built.stretch + 1
    return built._replace(shape=shape, stretch=stretch)
