"""Seeded graphs, their true distances by SciPy, and the check of a promise against them."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import scipy.sparse
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from ado_duck.core.execution.job import Job
from ado_duck.inputs.edges import clean_graph
from ado_duck.methods import parse_options
from ado_duck.methods.pipeline import run_method
from ado_duck.oracles.loaded import Loaded

WEIGHTS = {
    "equal": lambda random, m: np.ones(m),
    "ties": lambda random, m: random.integers(1, 4, m),
    "zeros": lambda random, m: random.integers(0, 3, m),
    "mostly zeros": lambda random, m: random.random(m) < 0.2,
    "integers": lambda random, m: random.integers(1, 1000, m),
    "near the limit of int32": lambda random, m: random.integers(2**25, 2**28, m),
    "large integers": lambda random, m: random.integers(1, 2**45, m),
    "binary fractions": lambda random, m: random.integers(0, 5000, m) / 1024,
    "tenths": lambda random, m: random.integers(0, 10, m) / 10,
    "fractions": lambda random, m: random.random(m),
    "huge range": lambda random, m: 10.0 ** random.uniform(-9, 12, m),
    "two scales": lambda random, m: random.choice([1e-9, 1e12], m),
}


def _grid(random, n):
    width = max(1, int(n**0.5))
    right, down = np.arange(n - 1), np.arange(max(n - width, 0))
    right = right[(right + 1) % width != 0]
    return np.r_[right, down], np.r_[right + 1, down + width]


def _hubs(random, n):
    sources = np.repeat(np.arange(n), 2)
    return sources, (sources * random.random(2 * n) ** 3).astype(int)


SHAPES = {
    "scattered": lambda random, n: random.integers(n, size=(2, n * 2 // 3)),
    "sparse": lambda random, n: random.integers(n, size=(2, n * 3 // 2)),
    "dense": lambda random, n: random.integers(n, size=(2, n * n // 3)),
    "tree": lambda random, n: (np.arange(n), (np.arange(n) * random.random(n)).astype(int)),
    "cycle": lambda random, n: (np.arange(n), (np.arange(n) + 1) % n),
    "grid": _grid,
    "hubs": _hubs,
}


class Sample(NamedTuple):
    """Vertices 0 to n - 1. There may be loops and parallel edges."""

    n: int
    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray

    def table(self):
        return pa.table({"source": self.sources, "target": self.targets, "weight": self.weights})

    def vertices(self):
        return pa.table({"vertex": np.arange(self.n)})

    def graph(self, directed=False):
        return clean_graph(self.table(), [self.vertices()["vertex"]], "BIGINT", directed).graph

    def truth(self, sources=None, directed=False):
        # SciPy would add parallel edges up.
        order = np.argsort(self.weights, kind="stable")
        kept = order[np.unique((self.sources * self.n + self.targets)[order], return_index=True)[1]]
        matrix = scipy.sparse.csr_array(
            (self.weights[kept], (self.sources[kept], self.targets[kept])), (self.n, self.n)
        )
        return dijkstra(matrix, directed=directed, indices=sources)


def sample(shape, weights, n, seed=0):
    random = np.random.default_rng(seed)
    sources, targets = SHAPES[shape](random, n)
    names = random.permutation(n)
    return Sample(n, names[sources], names[targets], WEIGHTS[weights](random, len(sources)).astype(float))


seeds = st.integers(0, 2**32)


def samples(largest=120):
    sizes = st.one_of(st.integers(1, 12), st.integers(13, largest), st.integers(largest // 2, largest))
    return st.builds(sample, st.sampled_from(list(SHAPES)), st.sampled_from(list(WEIGHTS)), sizes, seeds)


def in_memory(graph, threads=1, **options):
    """Run a method without a database. Returns what it built, and the answers for all pairs."""
    cleaned = graph.graph(options.get("directed", False))
    with Job(threads) as job:
        built = run_method(cleaned, parse_options(options), job)
    numbers = Loaded({}, cleaned.ids.take(built.order), built.shape).numbers(pa.array(np.arange(graph.n)))
    answers = built.shape.distances(np.repeat(numbers, graph.n), np.tile(numbers, graph.n))
    return built, answers.reshape(graph.n, graph.n)


def assert_promise(answers, truth, stretch):
    """The tolerance covers sums of floats taken in another order than SciPy's."""
    assert np.array_equal(np.isinf(answers), np.isinf(truth))
    assert np.all(answers >= truth * (1 - 1e-12))
    assert stretch is None or np.all(answers <= truth * stretch * (1 + 1e-12))


def streets(weights, n):
    """A grid with a third of its streets missing. Most others have a way back, of another weight."""
    _, a, b, lengths = sample("grid", weights, n)
    draws = np.random.default_rng(0).random(len(a))
    forth, back = draws > 0.33, draws > 0.45
    return Sample(
        n, np.r_[a[forth], b[back]], np.r_[b[forth], a[back]], np.r_[lengths[forth], lengths[back][::-1]]
    )
