"""A map as a picture. It needs the extra `plot`."""

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from ado_duck.core.arrays import Array
from ado_duck.core.graphs.lines import Lines
from ado_duck.core.sphere import RADIUS, degrees, vectors
from ado_duck.questions.answers.isochrones import Isochrones, Places, Route
from ado_duck.rendering.legend import ROUTE, UNREACHED, Legend, round_number
from ado_duck.snapping.pieces import drawn_pieces

_SIDE, _NARROWEST = 9.0, 6.0  # inches, of the map itself
_HEAD, _FOOT, _MARGIN = 0.75, 1.15, 0.3
_CELL = 0.2  # inches, of the grid that tells where there are streets
_PIECES_ACROSS = 300
_MOST_NAMED = 20  # origins
_INK, _FAINT = "#1c1e21", "#5f6368"
# Users' text is neither TeX nor mathematics.
_STYLE: Any = {"text.usetex": False, "text.parse_math": False, "agg.path.chunksize": 20_000}


class _Projection:
    """An azimuthal equidistant projection, in metres. Shapes are true around its centre, wherever that is."""

    def __init__(self, around: Array) -> None:
        centre = degrees(around.mean(axis=0))
        self._axes = vectors(np.array([centre.real + 90, centre + 90j, centre])) / RADIUS

    def __call__(self, places: Array) -> Array:
        """From rows of `vectors` to x + y·i."""
        east, north, up = np.moveaxis(places @ self._axes.T, -1, 0)
        return RADIUS * np.arctan2(np.hypot(east, north), up) * np.exp(1j * np.arctan2(north, east))


def picture(isochrones: Isochrones, route: Route | None, kind: str) -> bytes:
    """The contents of a file with the map. `kind` is png, svg or pdf."""
    shapes, open_lines = (
        Lines.of(isochrones.oracle.links.tables["lines"]),
        isochrones.oracle.links.open_lines(),
    )
    corners = vectors(shapes.take(open_lines).points())
    longest = np.ptp(corners, axis=0).max() / _PIECES_ACROSS
    places, starts, stops, ends = drawn_pieces(shapes, open_lines, longest)
    distances = isochrones.on_lines(open_lines[places], (starts + stops) / 2)[1]
    legend = Legend.of(isochrones, distances)

    marked = [isochrones.origins.points, *([route.points, route.goal.points] if route else [])]
    streets = ends[:, distances < np.inf] if isochrones.radius < np.inf else ends
    shown = np.r_[streets.reshape(-1, 3), vectors(np.concatenate(marked))]
    project = _Projection(shown)
    with matplotlib.rc_context(_STYLE):
        figure, axes = _frame(project(shown))
        _draw_streets(axes, project(ends), legend.bands(distances), legend)
        if route:
            line = project(vectors(route.points))
            axes.plot(line.real, line.imag, color=ROUTE, linewidth=2.8, path_effects=_halo(5.2), zorder=3)
            tips = np.r_[isochrones.origins.points[route.origin], route.goal.points][
                :: -1 if isochrones.inward else 1
            ]
            walks = np.array([project(vectors(tips)), line[[0, -1]]])
            axes.plot(walks.real, walks.imag, ":", color=ROUTE, linewidth=1.6, zorder=3)
            _draw_places(axes, project, route.goal, ROUTE)
        _draw_places(axes, project, isochrones.origins, _INK)
        _draw_scale(axes)
        _draw_legend(figure, legend, distances)
        _write_words(figure, isochrones, route, legend)
        figure.savefig(file := io.BytesIO(), format=kind, dpi=160, facecolor="white")
    return file.getvalue()


def _frame(shown: Array) -> tuple[Figure, Any]:
    """An empty figure, whose map has room for these projected points."""
    box = np.array([[shown.real.min(), shown.imag.min()], [shown.real.max(), shown.imag.max()]])
    extent = np.maximum(box[1] - box[0], 100) * 1.1
    metres_an_inch = extent.max() / _SIDE
    width, height = np.maximum(extent / metres_an_inch, [_NARROWEST, _NARROWEST / 2])
    figure = Figure(figsize=(width + 2 * _MARGIN, height + _HEAD + _FOOT))
    axes = _axes(figure, _MARGIN, _FOOT, width, height)
    lows, highs = box.mean(axis=0) + np.outer([-0.5, 0.5], [width, height]) * metres_an_inch
    axes.set(xlim=(lows[0], highs[0]), ylim=(lows[1], highs[1]), xticks=[], yticks=[], facecolor="#fafafa")
    axes.spines[:].set_color(UNREACHED)
    return figure, axes


def _axes(figure: Figure, *inches: float) -> Any:
    """New axes at a left and bottom edge, with a width and a height."""
    return figure.add_axes(tuple(np.array(inches) / np.tile(figure.get_size_inches(), 2)))


def _draw_streets(axes: Any, ends: Array, bands: Array, legend: Legend) -> None:
    """Draw the streets, thinner if they lie closer. A colour is one line with gaps, which is far faster than many."""
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    is_seen = (left < ends.real) & (ends.real < right) & (low < ends.imag) & (ends.imag < high)
    inches = ends[:, is_seen.any(axis=0)] * _SIDE / max(right - left, high - low)
    built_up = len(np.unique(np.round(inches / _CELL))) * _CELL**2
    spacing = built_up / max(np.abs(inches[1] - inches[0]).sum(), _CELL)
    width = np.clip(14 * spacing, 0.25, 2.5)
    for band, colour in reversed([*enumerate(legend.colours), (-1, UNREACHED)]):
        chosen = ends[:, bands == band]
        line = np.c_[chosen.T, np.full(chosen.shape[1], complex(np.nan, np.nan))].ravel()
        axes.plot(line.real, line.imag, color=colour, linewidth=width, solid_capstyle="round")


def _draw_places(axes: Any, project: _Projection, places: Places, colour: str) -> None:
    at, are_few = project(vectors(places.points)), len(places.ids) <= _MOST_NAMED
    axes.scatter(
        at.real, at.imag, 70 if are_few else 16, colour, edgecolors="white", linewidths=1.2, zorder=4
    )
    middle = np.mean(axes.get_xlim())
    for name, place in zip(places.ids.to_pylist(), at, strict=True) if are_few else ():
        side = 1 if place.real < middle else -1
        axes.annotate(
            _printable(name, 30),
            (place.real, place.imag),
            (7 * side, 6),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            color=_INK,
            size=9,
            weight="bold",
            path_effects=_halo(3),
            zorder=5,
        )


def _draw_scale(axes: Any) -> None:
    across = np.ptp(axes.get_xlim())
    metres = round_number(across / 12)
    style = {"transform": axes.transAxes, "color": _INK, "path_effects": _halo(4), "zorder": 5}
    axes.plot([0.03, 0.03 + metres / across], [0.03, 0.03], linewidth=2, solid_capstyle="butt", **style)
    words = f"{metres / 1000:,g} km" if metres >= 1000 else f"{metres:g} m"
    axes.text(0.04 + metres / across, 0.03, words, size=9, va="center", **style)


def _draw_legend(figure: Figure, legend: Legend, distances: Array) -> None:
    width = figure.get_figwidth() - 2 * _MARGIN
    colours = ScalarMappable(BoundaryNorm(legend.bounds, len(legend.colours)), ListedColormap(legend.colours))
    has_more = (distances[distances < np.inf] > legend.bounds[-1] * legend.scale).any()
    bar = figure.colorbar(
        colours,
        _axes(figure, _MARGIN, _FOOT - 0.32, 0.7 * width, 0.15),
        orientation="horizontal",
        extend="max" if has_more else "neither",
        spacing="proportional",
        ticks=legend.bounds,
        format="{x:,.10g}",
    )
    bar.set_label(_printable(legend.unit, 40), size=10)
    bar.ax.tick_params(labelsize=9)
    bar.ax.spines[:].set_visible(False)
    if np.isinf(distances).any():
        swatch = _axes(figure, _MARGIN + 0.84 * width, _FOOT - 0.32, 0.1 * width, 0.15)
        swatch.set(facecolor=UNREACHED, yticks=[], xticks=[0.5], xticklabels=["not reached"])
        swatch.tick_params(labelsize=9, color="white")
        swatch.spines[:].set_visible(False)


def _write_words(figure: Figure, isochrones: Isochrones, route: Route | None, legend: Legend) -> None:
    """Write the title, the notes below it, and the credit."""

    def write(x: float, y: float, words: str, **style: Any) -> None:
        figure.text(x / figure.get_figwidth(), y / figure.get_figheight(), words, **style)

    info, ids, top = isochrones.oracle.info, isochrones.origins.ids, figure.get_figheight()
    origins = _printable(ids[0].as_py(), 30) if len(ids) == 1 else f"the nearest of {len(ids):,} places"
    title = f"{_printable(legend.unit, 20)} {'to' if isochrones.inward else 'from'} {origins}"
    write(_MARGIN, top - 0.37, title[0].upper() + title[1:], size=14, weight="bold")
    notes = [f"Oracle {info['name']}"] + [f"not exact (method {info['method']})"] * (info["stretch"] != 1)
    if route:
        length = route.distance / legend.scale
        notes.append(f"route in blue: {length:,.{1 if length >= 1 else 3}f} {_printable(legend.unit, 20)}")
    write(_MARGIN, top - 0.61, "; ".join(notes), size=10, color=_FAINT)
    if info["credit"]:
        write(
            figure.get_figwidth() - _MARGIN,
            0.12,
            _printable(info["credit"], 120),
            size=8,
            color=_FAINT,
            ha="right",
        )


def _halo(width: float) -> list[Any]:
    """A white edge, which keeps a line or text legible over streets."""
    return [withStroke(linewidth=width, foreground="white")]


def _printable(value: object, most: int) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in str(value))
    return text if len(text) <= most else f"{text[: most - 1]}…"
