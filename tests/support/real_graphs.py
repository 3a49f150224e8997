"""The public graphs, read independently of the package, and their true distances by SciPy."""

import functools

import numpy as np
import pandas as pd

from tests.support.graphs import Sample, assert_promise

NEW_YORK, ENRON, DEEZER = "USA-road-d.NY.gr.gz", "email-Enron.txt.gz", "deezer-HU.csv.gz"
_DIMACS = {"sep": " ", "header": None, "usecols": [1, 2, 3]}
READING = {
    NEW_YORK: _DIMACS | {"skiprows": 7},
    ENRON: {"sep": "\t", "comment": "#", "header": None},
    DEEZER: {},
    "openflights.csv": {"keep_default_na": False},
    "bremen-time.gr.gz": _DIMACS,
}


def read(path):
    frame = pd.read_csv(path, **READING[path.name])
    numbers, ids = pd.factorize(pd.concat([frame.iloc[:, 0], frame.iloc[:, 1]]))
    weights = frame.iloc[:, 2].to_numpy(float) if frame.shape[1] == 3 else np.ones(len(frame))
    return ids.to_numpy(), Sample(len(ids), *numbers.reshape(2, -1), weights)


@functools.cache
def searched(path):
    ids, graph = read(path)
    sources = np.random.default_rng(0).integers(graph.n, size=8 if graph.n > 100_000 else 30)
    return ids, sources, graph.truth(sources)


def mean_stretch(oracle, path):
    """Checks the promise from some sources to every vertex, near and far."""
    ids, sources, truth = searched(path)
    answers = oracle.distance(ids[sources, None], ids)
    assert_promise(answers, truth, oracle.stretch)
    positive = np.isfinite(truth) & (truth > 0)
    return np.mean(answers[positive] / truth[positive])
