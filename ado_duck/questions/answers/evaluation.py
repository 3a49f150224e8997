"""Measure the stretch that an oracle really has, against exact searches of its edges."""

import math
from typing import Any, NamedTuple

import numpy as np

from ado_duck.checks import whole_number
from ado_duck.core.algorithms.sweeps import nearest_centres
from ado_duck.core.arrays import Array
from ado_duck.core.execution.job import Job
from ado_duck.errors import AdoError
from ado_duck.oracles.loaded import Loaded

_NEAR = 1000  # vertices, or the nearest tenth if that is fewer
_ROUNDING = 1e-9  # relative; sums of many fractions differ with their order


class Sample(NamedTuple):
    """The true distance and the answer for some pairs."""

    truth: Array
    answers: Array

    @property
    def connected(self) -> "Sample":
        """The pairs that have a path."""
        return Sample(*(column[self.truth < np.inf] for column in self))

    @property
    def stretches(self) -> Array:
        """Each answer over its truth. It is exactly 1 for an answer that is off only by rounding."""
        with np.errstate(divide="ignore", invalid="ignore"):
            is_exact = np.isclose(self.answers, self.truth, rtol=_ROUNDING, atol=0)
            return np.where(is_exact, 1.0, self.answers / self.truth)


def sample_arguments(pairs: object, seed: object) -> tuple[int, int]:
    """The checked size and seed of an evaluation's samples."""
    return whole_number("pairs", pairs, 1, 10**8), whole_number("seed", seed, 0)


def draw_samples(oracle: Loaded, pairs: int, seed: int, job: Job) -> dict[str, Sample]:
    """A sample of random pairs and one of near pairs, each with `pairs` that have a path, from √pairs searches.

    The random one also has some without a path.
    """
    assert oracle.network is not None
    graph = oracle.network.graph.arcs()
    can_start = graph.degrees > 0
    if oracle.shape.is_source is not None:
        can_start &= oracle.shape.is_source
    if not can_start.any():
        raise AdoError(
            f"Oracle {oracle.info['name']!r} has no stored edge at a vertex that it answers for, "
            "so there is nothing to evaluate."
        )
    count = math.ceil(math.sqrt(pairs))
    sources = np.random.default_rng(seed).choice(np.flatnonzero(can_start), count)

    def search(i: int, _stop: int, thread: int) -> list[Sample]:
        if thread == 0:
            job.report("searching", i, count)
        random, share = np.random.default_rng([seed, i]), (pairs + i) // count
        truth = nearest_centres(graph, sources[i : i + 1])[1]
        reached = np.flatnonzero((truth < np.inf) & (np.arange(len(truth)) != sources[i]))
        near = min(_NEAR, math.ceil(len(reached) / 10))
        nearest = reached[truth[reached] <= np.partition(truth[reached], near - 1)[near - 1]]
        anywhere = random.integers(len(truth), size=share)
        drawn = (
            np.r_[random.choice(reached, share), anywhere[truth[anywhere] == np.inf]],
            random.choice(nearest, share),
        )
        return [
            Sample(
                truth[ends],
                oracle.shape.distances(np.full(len(ends), sources[i], np.int32), ends.astype(np.int32)),
            )
            for ends in drawn
        ]

    parts = zip(*job.split(count, search, most=1), strict=True)
    return {
        name: Sample(*map(np.concatenate, zip(*part, strict=True)))
        for name, part in zip(("random", "near"), parts, strict=True)
    }


def summarise(samples: dict[str, Sample], promise: float | None) -> list[dict[str, Any]]:
    """The rows of ado_evaluate."""
    rows = []
    for name, sample in samples.items():
        stretches = sample.connected.stretches
        keeps = (sample.stretches >= 1) & (sample.stretches <= (promise or np.inf) * (1 + _ROUNDING))
        keeps &= np.isinf(sample.answers) == np.isinf(sample.truth)
        rows.append(
            {
                "sample": name,
                "mean_stretch": float(stretches.mean()),
                "p99_stretch": float(np.quantile(stretches, 0.99, method="higher")),
                "max_stretch": float(stretches.max()),
                "exact_share": float(np.mean(stretches == 1)),
                "violations": int(np.count_nonzero(~keeps)),
                "pairs": len(stretches),
            }
        )
    return rows
