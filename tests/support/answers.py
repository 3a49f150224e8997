"""Checks of paths, sets and restricted oracles against their definitions."""

from itertools import pairwise

import numpy as np
import pytest

from tests.support.databases import rows
from tests.support.graphs import assert_promise


def assert_paths(graph, directed, pairs, paths, answers):
    lightest = np.full((graph.n, graph.n), np.inf)
    np.minimum.at(lightest, (graph.sources, graph.targets), graph.weights)
    lightest = lightest if directed else np.minimum(lightest, lightest.T)
    for (u, v), path, answer in zip(pairs, paths, answers, strict=True):
        if not answer < np.inf:
            assert path is None
            continue
        assert (path[0], path[-1], len(set(path))) == (u, v, len(path))
        assert sum(lightest[a, b] for a, b in pairwise(path)) <= answer * (1 + 1e-12)


def by_pairs(oracle, sources, targets, k=None, radius=np.inf):
    """Rows of source, target, distance and rank."""
    expected, targets = [], sorted(set(targets))
    for source in sorted(set(sources)):
        found = zip(oracle.distance(source, targets).tolist(), targets, strict=True)
        kept = sorted(
            (distance, target) for distance, target in found if distance <= radius and distance < np.inf
        )
        expected += [(source, target, distance, i + 1) for i, (distance, target) in enumerate(kept[:k])]
    return expected


def as_rows(table):
    return [tuple(row.values()) for row in table.to_pylist()]


def assert_restricted(answers, graph, sources, stretch):
    is_source = np.isin(np.arange(graph.n), sources)
    answered = is_source[:, None] | is_source
    assert np.array_equal(np.isnan(answers), ~answered)
    assert_promise(answers[answered], graph.truth()[answered], stretch)
    np.testing.assert_array_equal(answers, answers.T)


def assert_cover_leads_along(con, weight):
    cover = {(tree, vertex): rest for tree, vertex, *rest in rows(con, "FROM ado_oracle.cover")}
    for (tree, vertex), (_, distance) in cover.items():
        way = [vertex]
        while way[-1] != tree:
            way.append(cover[tree, way[-1]][0])
            assert len(way) <= len(weight)
        assert weight[way[:-1], way[1:]].sum() == pytest.approx(distance, rel=1e-12)
