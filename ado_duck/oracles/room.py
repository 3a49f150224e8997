"""Keep a build within max_memory, and say what would fit when it cannot be."""

import contextlib
from collections.abc import Callable, Iterator

import numpy as np

from ado_duck.arrays import Array
from ado_duck.errors import too_large
from ado_duck.job import Job, TooLarge

_SAMPLED_VERTICES = 24
_ERROR = 1.25  # the factor by which an estimate from so few may be off


def sampled_vertices(vertex_count: int) -> Array:
    return np.random.default_rng(0).integers(vertex_count, size=_SAMPLED_VERTICES).astype(np.uint32)


@contextlib.contextmanager
def labels_must_fit(
    job: Job, k: int, most_k: int, estimate: Callable[[int], float], at_worst: float
) -> Iterator[None]:
    """Guards the growing of labels of stretch 2k - 1.

    `estimate(k)` gives their bytes. It takes some searches, and so is spared where `at_worst` bytes fit.
    """

    def advice() -> str | None:
        for larger in sorted({*range(k + 1, min(k + 5, most_k)), most_k} - set(range(k + 1))):
            size = job.reserved + _ERROR * estimate(larger)
            if size <= job.memory:
                return f"use stretch {2 * larger - 1}, which should fit"
        return None

    if job.reserved + at_worst > job.memory:
        size = estimate(k)
        if job.reserved + size / _ERROR > job.memory:
            raise too_large(f"Stretch {2 * k - 1} needs about", job.reserved + size, job.memory, advice())
    try:
        yield
    except TooLarge as error:
        raise too_large(f"Stretch {2 * k - 1} needs more than", error.size, job.memory, advice()) from None
