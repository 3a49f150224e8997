"""Widen the cut of stretch 3, so that a vertex keeps its exact hubs as far out as a budget of entries allows."""

import math
from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.levels import Cut
from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.job import Job
from ado_duck.methods.pruned.bunch_sizes import exact_bunches

_BUDGET = 1.5  # times the entries of stretch 3
_SAMPLED_BUNCHES = 128
_DRAWS, _SPACING = 8, 256  # of random centres, and the vertices for each centre
_SLOPE = 0.75  # the share of the distance to those centres that counts as remoteness


class Widened(NamedTuple):
    """A widened cut, and the size of the bunches within it."""

    cut: Cut
    bunch_size: float  # an estimate of the mean


def widened(ranked: Adjacency, level: Array, limit: float, seed: int, job: Job) -> Widened:
    """Return a wider cut than that of stretch 3, whose levels are `level`, in a graph that is numbered by rank.

    Any cut that lies outside Thorup and Zwick's keeps the stretch.
    """
    job.report("widening bunches", 0, 1)
    n, random = ranked.vertex_count, np.random.default_rng(seed)
    remoteness = _remoteness(ranked, random, job)
    # The sample has one vertex from each part of the order, as a bunch's size goes with its rank.
    vertices = ((np.arange(_SAMPLED_BUNCHES) + random.random()) * n / _SAMPLED_BUNCHES).astype(np.uint32)
    sample = exact_bunches(ranked, vertices, job)
    owners = np.repeat(vertices, np.diff(sample.offsets))

    def required(top: int) -> tuple[Array, Array]:
        """Return the distances to a top level of this size, and which sampled entries lie within its cut."""
        radius = nearest_centres(ranked, np.arange(top))[1]
        return radius, (sample.hubs < top) | (sample.distances < radius[owners])

    top = int(np.count_nonzero(level))
    radius, is_required = required(top)
    budget = int(_BUDGET * np.count_nonzero(is_required))
    # Far entries for the lesser half of the top level do less good than near ones, unless its clusters swell.
    halved_radius, is_required_if_halved = required(top // 2)
    if np.count_nonzero(is_required_if_halved) <= np.count_nonzero(is_required):
        top, radius, is_required = top // 2, halved_radius, is_required_if_halved

    excess = np.where(is_required, -np.inf, sample.distances - remoteness[owners])
    margin = np.partition(excess, budget)[budget] if budget < len(excess) else np.inf
    radii = np.stack([np.maximum(radius, remoteness + margin), np.full(n, np.inf)])
    size = np.count_nonzero(excess < margin) / _SAMPLED_BUNCHES
    return Widened(Cut((np.arange(n) < top).astype(np.uint8), np.minimum(radii, limit + 1)), size)


def _remoteness(graph: Adjacency, random: np.random.Generator, job: Job) -> Array:
    """Return a share of each vertex's mean distance to the nearest of some random centres. It is small beside a hub.

    It changes along an edge by less than the weight, so a cluster within it holds the paths to its centre.
    """
    n = graph.vertex_count
    draws = [random.choice(n, math.ceil(n / _SPACING), replace=False) for _ in range(_DRAWS)]
    shares = _SLOPE * random.dirichlet(np.full(_DRAWS, 20))  # unequal, so that few vertices tie

    def measure(draw: int, _stop: int, _thread: int) -> Array:
        return shares[draw] * np.nan_to_num(nearest_centres(graph, draws[draw])[1], posinf=0)

    return sum(job.split(_DRAWS, measure, most=1), np.zeros(n))
