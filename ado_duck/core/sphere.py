"""The Earth as a sphere. A point in degrees is the complex number lon + lat·i, so that a list of them is flat."""

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError

RADIUS = 6_371_008.8  # metres, the mean
RANGE_ADVICE = (
    "Longitude comes first and goes from -180 to 180, and latitude from -90 to 90. "
    "Are the two swapped, or projected rather than in degrees?"
)


def check_degrees(lons: Array, lats: Array, what: str) -> None:
    """Raise if a point is out of range. NaN passes, as a missing value. `what` starts the message."""
    if (outside := (np.abs(lons) > 180) | (np.abs(lats) > 90)).any():
        at = outside.argmax()
        raise AdoError(f"{what} ({lons[at]:.10g}, {lats[at]:.10g}) is out of range. {RANGE_ADVICE}")


def vectors(points: Array) -> Array:
    """Return points as rows of x, y and z, in metres from the centre, where no pole or meridian is special."""
    lons, lats = np.radians(points.real), np.radians(points.imag)
    ring = RADIUS * np.cos(lats)
    return np.stack([ring * np.cos(lons), ring * np.sin(lons), RADIUS * np.sin(lats)], axis=-1)


def degrees(rows: Array) -> Array:
    """Return the points in degrees that some vectors point at, whatever their lengths. This undoes `vectors`."""
    x, y, z = np.moveaxis(rows, -1, 0)
    return np.degrees(np.arctan2(y, x)) + 1j * np.degrees(np.arctan2(z, np.hypot(x, y)))


def metres_between(these: Array, those: Array) -> Array:
    """Return the great-circle distances between two arrays of `vectors`, row by row.

    >>> round(float(metres_between(*vectors(np.array([179.5, -179.5])))))
    111195
    """
    return 2 * RADIUS * np.arctan2(norms(these - those), norms(these + those))


def norms(rows: Array) -> Array:
    """Return the Euclidean length of each row."""
    return np.sqrt(np.einsum("...i,...i", rows, rows))
