"""What a question may need of an oracle. Each function says why an oracle lacks it, or returns None."""

from collections.abc import Callable

from ado_duck.errors import AdoError
from ado_duck.methods import DEFAULT, METHODS
from ado_duck.oracles.info import Info
from ado_duck.shapes import SHAPES

Need = Callable[[Info], str | None]


def refusal(info: Info, *needs: Need) -> str | None:
    """The reason for the first of these needs that an oracle does not meet, if there is one."""
    return next(filter(None, (need(info) for need in needs)), None)


def require(info: Info, *needs: Need) -> None:
    """Raise an error unless an oracle meets all these needs."""
    if reason := refusal(info, *needs):
        raise AdoError(reason)


def labels(info: Info) -> str | None:
    """A label for each vertex, from which two vertices' distance follows alone."""
    return None if SHAPES[info["shape"]].has_labels else _only_with_labels(info, "labels")


def paths(info: Info) -> str | None:
    """The edges, and a shape that can lead along them."""
    if info["paths"] is not None:
        return None
    if SHAPES[info["shape"]].has_labels:
        return (
            f"A matrix that is read in one pass leaves no edges for paths. Build with method {DEFAULT.name}."
        )
    return _only_with_labels(info, "paths")


def along_column(info: Info) -> str | None:
    """A second length of each edge."""
    if info["along_column"] is not None:
        return None
    return f"Oracle {info['name']!r} has nothing to sum. Build it with along set to a column of the edges."


def coordinates(info: Info) -> str | None:
    """A place on the Earth for each vertex."""
    if info["has_coordinates"]:
        return None
    return f"Oracle {info['name']!r} has no coordinates. Build it with coordinates set to a table of id, lon, lat."


def all_pairs(info: Info) -> str | None:
    """Answers for any two vertices, since a point may lie beside any."""
    if info["sources"] is None:
        return None
    return f"Oracle {info['name']!r} answers only for its sources, and so not for points. Build it without sources."


# What it takes to ask about longitudes and latitudes in place of vertices.
POINTS = (coordinates, all_pairs)


def _only_with_labels(info: Info, what: str) -> str:
    able = " or ".join(name for name, method in METHODS.items() if method.paths not in (None, "search"))
    return f"Method {info['method']} has no {what}. Build with method {able}."
