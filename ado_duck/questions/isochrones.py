"""How far each place on the network is from the nearest of some origins: what a map shows."""

import math
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.maps.snapping import SPOT
from ado_duck.oracles.loaded import Loaded
from ado_duck.questions.point_routes import trip_between, trip_points
from ado_duck.questions.point_sets import PointTargets


class Places(NamedTuple):
    """Vertices or points, all on the network."""

    ids: pa.Array
    points: Array
    spots: Array


class Route(NamedTuple):
    origin: int  # its place among the origins
    goal: Places
    distance: float
    points: Array


class Reach:
    def __init__(self, oracle: Loaded, origins: Places, inward: bool, radius: float = math.inf) -> None:
        """`inward` measures the way to the origins."""
        self.oracle, self.origins, self.inward, self.radius = oracle, origins, inward, radius
        self._nearest = PointTargets(oracle, origins.spots, len(origins.spots), math.inf, 1, not inward)

    def on_lines(self, lines: Array, shares: Array | float) -> tuple[Array, Array]:
        """The nearest origin and its distance; -1 and infinity if none is within the radius."""
        spots = np.empty(len(lines), SPOT)
        spots["site"], spots["share"] = lines, shares
        origins, distances = self._at(spots)
        is_near = distances <= self.radius
        return np.where(is_near, origins, -1), np.where(is_near, distances, np.inf)

    def route(self, goal: Places) -> Route:
        """Between one place and its nearest origin."""
        [origin], [distance] = self._at(goal.spots)
        ends = self.origins.spots[[origin]], goal.spots
        trip = None if origin < 0 else trip_between(self.oracle, *ends[:: -1 if self.inward else 1])
        if trip is None:
            way = "from" if self.inward else "to"
            raise AdoError(f"No route leads {way} {goal.ids[0].as_py()!r}. Choose another place.")
        points = trip_points(self.oracle, trip)
        return Route(origin, goal, distance, points if len(points) else goal.points[[0, 0]])

    def _at(self, spots: Array) -> tuple[Array, Array]:
        origins, distances = np.full(len(spots), -1), np.full(len(spots), np.inf)
        found = self._nearest.closest(spots, np.zeros(len(spots), np.int64))
        origins[found.sizes > 0], distances[found.sizes > 0] = found.places, found.distances
        return origins, distances
