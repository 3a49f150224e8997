"""Thorup and Zwick's hierarchy A₀ ⊇ A₁ ⊇ …, held as the highest level of each vertex."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.arrays import Adjacency, Array
from ado_duck.core.execution.job import Job

# A sample is drawn again above this many times its expected size. By Markov's inequality, half stay below.
SIZE_TOLERANCE = 2


class Pivots(NamedTuple):
    """Each vertex's nearest centre of each level, indexed [vertex, level]."""

    centres: Array  # int32; -1 where the vertex's component has no centre of that level
    distances: Array


class Cut(NamedTuple):
    """Thorup and Zwick's cut: v keeps centre w only at a distance below radius[level[w], v]."""

    level: Array
    radius: Array


def useful_levels(vertex_count: int, k: int) -> int:
    """Return k, capped at about log₂ n. More levels make nothing smaller, and fewer keep the stretch too."""
    return min(k, max(vertex_count.bit_length(), 1))


def sample_levels(vertex_count: int, k: int, random: np.random.Generator, base: float = 0) -> Array:
    """Draw each vertex's highest level, from 0 to k - 1.

    Each level keeps a vertex of the one below with probability base^(-1/k). By default the base is n.
    """
    draws = random.random(vertex_count)
    level = np.zeros(vertex_count, np.uint8)
    for i in range(1, k):
        level += draws < (base or max(vertex_count, 1)) ** (-i / k)
    return level


def find_pivots(graph: Adjacency, level: Array, k: int, job: Job) -> Pivots:
    """Return each vertex's nearest centre at each of k levels, by Dijkstra's search."""
    return pivots_by(functools.partial(nearest_centres, graph), level, k, job)


def pivots_by(search: Callable[[Array], tuple[Array, Array]], level: Array, k: int, job: Job) -> Pivots:
    """Return the pivots by a given search, which takes centres and returns what `nearest_centres` does."""
    n = len(level)
    above = job.split(k - 1, lambda i, _stop, _thread: search(np.flatnonzero(level > i)), most=1)
    centres = np.stack([np.arange(n, dtype=np.int32), *(nearest for nearest, _ in above)], axis=1)
    distances = np.stack([np.zeros(n), *(distance for _, distance in above)], axis=1)
    # Ties go to the higher level, as in step (*) of Thorup and Zwick's figure 5.
    for i in reversed(range(k - 1)):
        tied = distances[:, i] == distances[:, i + 1]
        centres[tied, i] = centres[tied, i + 1]
    return Pivots(centres, distances)


def cut_at(pivots: Pivots, level: Array, limit: float) -> Cut:
    """Return the cut in which a centre's cluster ends where the pivots of the next level are as near.

    It also drops detours longer than `limit`, as they might not fit the distances' type.
    """
    radius = np.full(pivots.distances.shape[::-1], limit + 1)
    np.minimum(radius[:-1], pivots.distances.T[1:], out=radius[:-1])
    return Cut(level, radius)
