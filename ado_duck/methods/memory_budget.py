"""Keep a build within max_memory, and say what would fit when it cannot be."""

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator

import numpy as np

from ado_duck.core.algorithms.levels import useful_levels
from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job, TooLarge
from ado_duck.errors import too_large


def sampled_vertices(vertex_count: int) -> Array:
    """Return some fixed random vertices to estimate sizes from. Each costs a search, so a large graph gets fewer."""
    count = min(max(6_000_000 // max(vertex_count, 1), 8), 24)
    return np.random.default_rng(0).integers(max(vertex_count, 1), size=count).astype(np.uint32)


def expected_labels_must_fit(
    job: Job, n: int, k: int, entry_bytes: float
) -> contextlib.AbstractContextManager[None]:
    """Return the guard of `labels_must_fit`, with the papers' k n^(1 + 1/k) entries as the estimate."""

    def estimate(ks: list[int]) -> list[float]:
        level_counts = [useful_levels(n, k) for k in ks]
        return [entry_bytes * levels * n ** (1 + 1 / levels) for levels in level_counts]

    return labels_must_fit(job, n, k, n.bit_length(), estimate, math.inf)


@contextlib.contextmanager
def labels_must_fit(
    job: Job, n: int, k: int, most_k: int, estimate: Callable[[list[int]], Iterable[float]], at_worst: float
) -> Iterator[None]:
    """Guard a block that grows labels of stretch 2k - 1 for n vertices.

    If they are expected not to fit, or prove not to, this raises an error that names a stretch that should, for a k
    up to `most_k`. `estimate` gives the labels' bytes for each of some k. That takes some searches, so it is
    skipped beforehand if even `at_worst` bytes fit.
    """
    margin = 1 + 1.25 / len(sampled_vertices(n)) ** 0.5  # by which an estimate may be off

    def advice() -> str | None:
        ks = list(range(k + 1, most_k + 1))
        for larger, size in zip(ks, estimate(ks) if ks else [], strict=True):
            if job.reserved + margin * size <= job.memory:
                return f"use stretch {2 * larger - 1}, which should fit"
        return None

    if job.reserved + at_worst > job.memory:
        [size] = estimate([k])
        if job.reserved + size / margin > job.memory:
            raise too_large(f"Stretch {2 * k - 1} needs about", job.reserved + size, job.memory, advice())
    try:
        yield
    except TooLarge as error:
        raise too_large(f"Stretch {2 * k - 1} needs more than", error.size, job.memory, advice()) from None
