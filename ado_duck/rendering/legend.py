"""The colours of a map, and what they stand for."""

from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.questions.answers.isochrones import Isochrones

UNREACHED, ROUTE = "#c9ccd1", "#0a84ff"
# From near to far, and ever darker, so that the order holds in grey and for the colour-blind.
_RAMP = np.array([[247, 190, 35], [243, 120, 35], [212, 58, 85], [140, 36, 130], [45, 22, 95]])
_MOST_BANDS = 12
_COVERED = 0.98  # of the distances, so that a few remote streets do not take most of the colours


class Legend(NamedTuple):
    """The bands of distance that a map tells apart."""

    unit: str
    scale: float  # the weight of one unit
    bounds: Array  # of the bands, in units. The last band also takes all that is beyond
    colours: list[str]

    @classmethod
    def of(cls, isochrones: Isochrones, distances: Array) -> "Legend":
        """Round bands that suit these distances."""
        info, reached = isochrones.oracle.info, distances[np.isfinite(distances)]
        top = float(np.quantile(reached, _COVERED)) if len(reached) else 0
        if isochrones.radius < 2 * top:
            top = isochrones.radius
        unit, scale = info["weight_column"] if info["weighted"] and info["weight_column"] else "edges", 1
        if unit.lower() == "seconds" and top >= 180:
            unit, scale = "minutes", 60
        top = top / scale or 1
        step = round_number(top / _MOST_BANDS)
        bounds = np.minimum(np.arange(np.ceil(top / step) + 1) * step, isochrones.radius / scale or 1)
        stops = np.linspace(0, len(_RAMP) - 1, len(bounds) - 1)
        channels = [np.interp(stops, np.arange(len(_RAMP)), one).astype(int) for one in _RAMP.T]
        return cls(
            unit, scale, bounds, [f"#{r:02x}{g:02x}{b:02x}" for r, g, b in zip(*channels, strict=True)]
        )

    def bands(self, distances: Array) -> Array:
        """Each distance's place among the colours, or -1 if it is infinite."""
        return np.where(
            np.isfinite(distances), np.searchsorted(self.bounds[1:-1], distances / self.scale), -1
        )


def round_number(least: float) -> float:
    """The least of 1, 2, 5, 10, 20 and so on that is at least so large.

    >>> round_number(0.3), round_number(20), round_number(51)
    (0.5, 20.0, 100.0)
    """
    power = 10 ** float(np.floor(np.log10(least)))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least or digit == 10)
