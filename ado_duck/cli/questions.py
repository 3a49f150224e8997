"""The commands path, matrix, nearest, within and map."""

import contextlib
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from ado_duck.checks import MAX_METRES, from_zero_up, oracle_name
from ado_duck.cli import parameters
from ado_duck.cli.csv_output import print_csv
from ado_duck.core.execution.interrupts import on_ctrl_c
from ado_duck.core.sql import Connection
from ado_duck.db.database import open_database
from ado_duck.db.storage import catalog
from ado_duck.errors import AdoError, needing_extra

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded

_ROWS_AT_ONCE = 1 << 23
_PICTURES, _GEOJSON = (".png", ".svg", ".pdf"), (".geojson", ".json")
_SIGNED = {"ignore_unknown_options": True}  # An id or a longitude may be negative.
_SETS = """A set is a table or view in DB, or a file, of ids or of points (id, lon, lat).
Or type it out: ids as 17,42,99, and points as '9.52,47.14;9.51,47.17', longitude first."""


class _SetArguments(NamedTuple):
    """The arguments of a command about sets."""

    database: str
    sources: str
    name: str
    direction: str
    from_column: str | None
    max_metres: float
    targets: str = ""
    to_column: str | None = None
    escape_formulas: bool = False


def _amount(*names: str, **settings: Any) -> Any:
    """An option or argument that is a number from 0 up."""

    def checked(_: click.Context, option: click.Parameter, value: float) -> float:
        return from_zero_up(option.opts[0], value)

    declare = click.option if names[0].startswith("-") else click.argument
    return declare(*names, type=float, callback=checked, **settings)


_max_metres = _amount(
    "--max-metres", default=MAX_METRES, show_default=True, help="How far a point may be from the network."
)
_direction = click.option(
    "--direction",
    type=click.Choice(["out", "in"], case_sensitive=False),
    default="out",
    show_default=True,
    help="With in, measure the way towards FROM.",
)
_from_column = click.option("--from-column", metavar="COLUMN", help="The column of the ids in FROM.")


def _about_sets(function: Callable[..., None]) -> click.Command:
    """Make a command with the arguments that all questions about two sets have."""
    for decorate in (
        parameters.escape_formulas,
        _max_metres,
        click.option("--to-column", metavar="COLUMN", help="The column of the ids in TO."),
        _from_column,
        _direction,
        parameters.name,
        click.argument("targets", metavar="TO"),
        click.argument("sources", metavar="FROM"),
        parameters.existing_database,
    ):
        function = decorate(function)
    return click.command(context_settings=_SIGNED, epilog=_SETS)(function)


@click.command(context_settings=_SIGNED)
@parameters.existing_database
@click.argument("u")
@click.argument("v")
@parameters.name
@_max_metres
@parameters.escape_formulas
def path(database: str, u: str, v: str, name: str, max_metres: float, escape_formulas: bool) -> None:
    """Print the route from U to V as CSV, a row for each edge.

    Each is an id, or a point such as 9.52,47.14, longitude first. A route from or to a point has only
    a part of that edge. The exit status is 1 if there is no route.
    """
    from ado_duck.cli.places import located, read_one
    from ado_duck.questions.answers.point_routes import route_between, route_rows
    from ado_duck.questions.distance import DISTANCE
    from ado_duck.questions.route import ROUTE

    with _opened(database, name) as (con, oracle):
        ROUTE.check(oracle.info)
        start, end = read_one(oracle, u), read_one(oracle, v)
        if start.num_columns == end.num_columns == 1:
            ends = start["id"][0], end["id"][0]
            rows = ROUTE.in_python(oracle, *ends) if DISTANCE.in_python(oracle, *ends) < math.inf else None
        else:
            points = (
                located(oracle, start, u, max_metres).snapped,
                located(oracle, end, v, max_metres).snapped,
            )
            route = route_between(oracle, *points)
            rows = route and route_rows(oracle, route)
        if rows is None:
            raise AdoError(f"Oracle {name} has no route from {u} to {v}.")
        print_csv(con, con.from_arrow(rows), escape_formulas)


@_about_sets
def matrix(**arguments: Any) -> None:
    """Print the distance of each connected pair from two sets, as CSV."""
    _print_closest(_SetArguments(**arguments), math.inf, None)


@_about_sets
@click.option(
    "--k",
    "-k",
    type=click.IntRange(1, 2**31 - 1),
    default=1,
    show_default=True,
    help="How many targets for each.",
)
def nearest(k: int, **arguments: Any) -> None:
    """Print the nearest in TO for each in FROM, as CSV."""
    _print_closest(_SetArguments(**arguments), math.inf, k)


@_about_sets
@_amount("radius")
def within(radius: float, **arguments: Any) -> None:
    """Print those in TO within RADIUS of each in FROM, as CSV.

    RADIUS is in the unit of the weights, which for OpenStreetMap is seconds.
    """
    _print_closest(_SetArguments(**arguments), radius, None)


@click.command("map", context_settings=_SIGNED, epilog=_SETS)
@parameters.existing_database
@click.argument("sources", metavar="FROM")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--route-to", metavar="PLACE", help="Also draw the route between this id or point and its nearest."
)
@_amount("--radius", default=math.inf, help="Show only so far, in the unit of the weights.")
@parameters.name
@_direction
@_from_column
@_max_metres
def map_(files: tuple[str, ...], route_to: str | None, radius: float, **arguments: Any) -> None:
    """Draw the network, coloured by the distance from the nearest in the set FROM.

    Each FILE is .geojson, or else .png, .svg or .pdf, which need matplotlib.
    """
    from ado_duck.cli.places import located, read_one, read_set
    from ado_duck.questions.answers.isochrones import Isochrones
    from ado_duck.questions.line import LINE
    from ado_duck.questions.travel import TRAVEL
    from ado_duck.rendering.geojson import geojson

    for file in files:
        if Path(file).suffix.lower() not in _PICTURES + _GEOJSON:
            raise click.UsageError(f"FILE must end in one of {', '.join(_PICTURES + _GEOJSON)}. Got: {file}.")
        if Path(file).suffix.lower() in _PICTURES:
            with needing_extra("plot", "matplotlib"):
                from ado_duck.rendering.picture import picture
    given = _SetArguments(**arguments)
    with _opened(given.database, given.name) as (con, oracle):
        (LINE if route_to else TRAVEL).check(oracle.info)
        rows = read_set(con, oracle, given.sources, given.from_column)
        origins = located(oracle, rows, given.sources, given.max_metres)
    if not len(oracle.links.open_lines()):
        raise AdoError(
            f"All of oracle {given.name} is in one place, so there is nothing to draw. Check its coordinates."
        )
    isochrones, route = Isochrones(oracle, origins, given.direction == "in", radius), None
    if route_to is not None:
        route = isochrones.route(located(oracle, read_one(oracle, route_to), route_to, given.max_metres))
    for file in files:
        suffix = Path(file).suffix.lower()
        contents = (
            picture(isochrones, route, suffix[1:]) if suffix in _PICTURES else geojson(isochrones, route)
        )
        try:
            Path(file).write_bytes(contents)
        except OSError as error:
            raise AdoError(f"Cannot write the map to {file}: {error.strerror}.") from None
        click.echo(f"Wrote {file}.", err=True)


COMMANDS = [path, matrix, nearest, within, map_]


@contextlib.contextmanager
def _opened(database: str, name: str) -> Iterator[tuple[Connection, "Loaded"]]:
    """A read-only connection that Ctrl-C interrupts, and the oracle with its network."""
    from ado_duck.db.session import Session

    with open_database(database, read_only=True) as con, on_ctrl_c(con.interrupt):
        yield con, Session(con).load(con, catalog.current_database(con), oracle_name(name))


def _print_closest(given: _SetArguments, radius: float, k: int | None) -> None:
    """Print the rows of a question about sets. It does not use the stored macros, which format 1 lacks."""
    from ado_duck.cli.places import on_network, read_set
    from ado_duck.questions.answers.sets import TwoSets, closest

    with _opened(given.database, given.name) as (con, oracle):
        starts, ends = (
            on_network(oracle, read_set(con, oracle, text, column), text, given.max_metres)
            for text, column in ((given.sources, given.from_column), (given.targets, given.to_column))
        )
        step = _ROWS_AT_ONCE // max(min(k or len(ends), len(ends)), 1) + 1
        for first in range(0, len(starts) or 1, step):
            sets = TwoSets(starts[first : first + step], ends, given.direction == "in", given.max_metres)
            rows = con.from_arrow(closest(oracle, sets, radius, k))
            print_csv(con, rows, given.escape_formulas, has_header=first == 0)
