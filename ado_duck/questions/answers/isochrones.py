"""How far each place on the network is from the nearest of some origins: what a map shows."""

import math
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.answers.point_routes import route_between, route_corners
from ado_duck.questions.answers.point_sets import PointTargets
from ado_duck.shapes.common.targets import TargetList
from ado_duck.snapping.snapper import SNAPPED_POINT


class Places(NamedTuple):
    """Vertices or points, all on the network."""

    ids: pa.Array
    points: Array  # in degrees
    snapped: Array


class Route(NamedTuple):
    """The route between a goal and its nearest origin, to be drawn."""

    origin: int  # its place among the origins
    goal: Places
    distance: float
    points: Array


class Isochrones:
    """The distance from the nearest of some origins, for any place on the network."""

    def __init__(self, oracle: Loaded, origins: Places, inward: bool, radius: float = math.inf) -> None:
        """`inward` measures the way to the origins."""
        self.oracle, self.origins, self.inward, self.radius = oracle, origins, inward, radius
        self._nearest = PointTargets(
            oracle, TargetList(origins.snapped, len(origins.snapped), math.inf, 1, not inward)
        )

    def on_lines(self, lines: Array, shares: Array | float) -> tuple[Array, Array]:
        """The nearest origin of places on lines, and its distance; -1 and infinity if none is within the radius."""
        snapped = np.empty(len(lines), SNAPPED_POINT)
        snapped["site"], snapped["share"] = lines, shares
        origins, distances = self._at(snapped)
        is_near = distances <= self.radius
        return np.where(is_near, origins, -1), np.where(is_near, distances, np.inf)

    def route(self, goal: Places) -> Route:
        """The route between one place and its nearest origin."""
        [origin], [distance] = self._at(goal.snapped)
        start, end = self.origins.snapped[[origin]], goal.snapped
        if self.inward:
            start, end = end, start
        route = None if origin < 0 else route_between(self.oracle, start, end)
        if route is None:
            way = "from" if self.inward else "to"
            raise AdoError(f"No route leads {way} {goal.ids[0].as_py()!r}. Choose another place.")
        points = route_corners(self.oracle, route)
        return Route(origin, goal, distance, points if len(points) else goal.points[[0, 0]])

    def _at(self, snapped: Array) -> tuple[Array, Array]:
        origins, distances = np.full(len(snapped), -1), np.full(len(snapped), np.inf)
        found = self._nearest.closest(snapped, np.zeros(len(snapped), np.int64))
        origins[found.sizes > 0], distances[found.sizes > 0] = found.places, found.distances
        return origins, distances
