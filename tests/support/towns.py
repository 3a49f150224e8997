"""Seeded street networks anywhere on the Earth, and the truth about points on them by brute force."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.sparse.csgraph import connected_components
from scipy.spatial.transform import Rotation

from tests.support.graphs import Sample, sample

EARTH = 6_371_008.8
CENTRES = {"alps": (9.5, 47.1), "date line": (180, -16.8), "pole": (20, 89.999)}


def unit(points):
    lons, lats = np.radians(np.transpose(points))
    return np.transpose([np.cos(lats) * np.cos(lons), np.cos(lats) * np.sin(lons), np.sin(lats)])


def metres(a, b):
    return 2 * EARTH * np.arcsin(np.linalg.norm(a - b, axis=-1) / 2)


def placed(centre, offsets):
    """Longitudes and latitudes, from metres to the east and north."""
    turn = Rotation.from_euler("yz", [-centre[1], centre[0]], degrees=True)
    x, y, z = turn.apply(np.c_[np.full(len(offsets), EARTH), offsets]).T
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).T


class Town(NamedTuple):
    """Each edge is one-way, and has its number as its id."""

    graph: Sample
    vertices: np.ndarray
    lines: list
    streets: np.ndarray  # the two directions of one have the same
    alongs: np.ndarray
    points: np.ndarray

    def edges(self):
        """Some lines run against their edges, and some straight ones are left out."""
        texts = []
        for i, line in enumerate(self.lines):
            shown = line[::-1] if i % 3 == 0 and (line[0] != line[-1]).any() else line
            text = f"LINESTRING ({', '.join(f'{lon!r} {lat!r}' for lon, lat in shown.tolist())})"
            texts.append(None if len(line) == 2 and i % 2 else text)
        columns = {"road": np.arange(len(texts)), "toll": self.alongs, "geometry": texts}
        return pa.table(self.graph.table().to_pydict() | columns)

    def store(self, con):
        con.from_arrow(self.edges()).create("streets")
        for table, points in ("corners", self.vertices), ("homes", self.points):
            con.from_arrow(pa.table([np.arange(len(points)), *points.T], ["id", "lon", "lat"])).create(table)

    def snapped(self, point):
        """The metres to the network, the nearest edge, and the share of it before the point."""
        n, sources, targets, _ = self.graph
        arcs = np.zeros((n, n))
        arcs[sources, targets] = 1
        parts = connected_components(arcs, connection="strong")[1]
        is_main, p, found = parts == np.bincount(parts).argmax(), unit(point), []
        for edge in np.flatnonzero(is_main[sources] & is_main[targets]):
            corners = unit(self.lines[edge])
            before = np.r_[0, metres(corners[1:], corners[:-1]).cumsum()]
            for i, (a, b) in enumerate(pairwise(corners)):
                ahead = (b - a) - a * (a @ (b - a))
                ahead /= np.linalg.norm(ahead)
                angle = np.clip(np.arctan2((p - a) @ ahead, p @ a), 0, metres(a, b) / EARTH)
                foot = a * np.cos(angle) + ahead * np.sin(angle)
                found.append((metres(p, foot), edge, (before[i] + angle * EARTH) / before[-1]))
        return min(found)

    def truth(self):
        """Between the points, which become vertices that cut their streets up; and what `snapped` gives."""
        n, sources, targets, weights = self.graph
        snaps, arcs, nodes = list(map(self.snapped, self.points)), [], []
        stops = [[(0, a), (1, b)] for a, b in zip(sources, targets, strict=True)]
        known = {}
        for i, (_, edge, share) in enumerate(snaps):
            if min(share, 1 - share) < 1e-8:
                nodes.append(targets[edge] if share > 0.5 else sources[edge])
                continue
            on = np.flatnonzero(self.streets == self.streets[edge])
            shares = [share if np.array_equal(self.lines[e], self.lines[edge]) else 1 - share for e in on]
            nodes.append(known.setdefault((on[0], round(shares[0], 8)), n + i))
            for other, own in zip(on, shares, strict=True):
                stops[other].append((own, nodes[-1]))
        for weight, on_edge in zip(weights, stops, strict=True):
            arcs += [(a, b, (t - s) * weight) for (s, a), (t, b) in pairwise(sorted(on_edge))]
        cut_up = Sample(n + len(snaps), *map(np.array, zip(*arcs, strict=True)))
        return cut_up.truth(nodes, directed=True)[:, nodes], snaps


def town(centre="alps", seed=0, side=5, point_count=24):
    """A grid with bends, one-way streets, slower parallel ones, loops, a trap and an island."""
    random, n = np.random.default_rng(seed), side * side
    plane = np.c_[np.arange(n) % side, np.arange(n) // side] * 100 - 50 * side + random.normal(0, 15, (n, 2))
    plane = np.r_[plane, [[10, 10], [-90, 10], [-10, -90]]]
    ends = [(i, i + 1) for i in range(n) if (i + 1) % side] + [(i, i + side) for i in range(n - side)]
    specials = [*ends[::7], (3, 3), (n - 1, n - 1), (0, n), (n + 1, n + 2)]
    edges, lines, streets = [], [], []
    for street, (a, b) in enumerate(ends + specials):
        count = 2 if street >= len(ends) else random.integers(3)
        bends = np.linspace(plane[a], plane[b], count + 2)[1:-1] + random.normal(0, 25, (count, 2))
        line = np.r_[
            placed(CENTRES[centre], plane)[[a]], placed(CENTRES[centre], np.r_[bends, [[0, 0]]])[:-1]
        ]
        line = np.r_[line, placed(CENTRES[centre], plane)[[b]]]
        for way in [(1,), (-1,), (1, -1), (1, -1), (1, -1)][0 if b == n or a == b else random.integers(5)]:
            edges.append((a, b)[::way])
            lines.append(line[::way])
            streets.append(street)
    graph = Sample(n + 3, *np.transpose(edges), random.uniform(5, 50, len(edges)))
    on_specials = [line[1] for line, street in zip(lines, streets, strict=True) if street >= len(ends)]
    vertices = placed(CENTRES[centre], plane)
    scattered = placed(CENTRES[centre], random.uniform(-70 * side, 70 * side, (point_count, 2)))
    points = np.r_[scattered, scattered[:6] + np.array([0, 3e-5]), on_specials, vertices[[1, 7, n]]]
    return Town(graph, vertices, lines, np.array(streets), 2 * graph.weights, points)


def with_details(shape, weights, n, seed):
    """A seeded graph of tests.support.graphs, and its table with ids and a second column."""
    graph = sample(shape, weights, n, seed)
    tolls = np.random.default_rng(seed).integers(-3, 1000, len(graph.weights))
    return graph, graph.table().append_column("road", [np.arange(len(tolls))]).append_column("toll", [tolls])
