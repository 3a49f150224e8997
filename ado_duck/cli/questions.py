"""The commands path, matrix, nearest, within and map."""

import contextlib
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ado_duck.cli import parameters
from ado_duck.cli.csv_output import print_csv
from ado_duck.core.execution.interrupts import on_ctrl_c
from ado_duck.core.sql import Connection
from ado_duck.db.runtime.database import open_database
from ado_duck.db.storage import catalog
from ado_duck.errors import AdoError, needing_extra
from ado_duck.options import MAX_METRES, from_zero_up, oracle_name
from ado_duck.oracles.info import check_able

if TYPE_CHECKING:
    from ado_duck.oracles.loaded import Loaded

_ROWS_AT_ONCE = 1 << 23
_PICTURES, _GEOJSON = (".png", ".svg", ".pdf"), (".geojson", ".json")
_SIGNED = {"ignore_unknown_options": True}  # an id or a longitude may be negative
_SETS = """A set is a table or view in DB, or a file, of ids or of points (id, lon, lat).
Or type it out: ids as 17,42,99, and points as '9.52,47.14;9.51,47.17', longitude first."""


def _amount(*names: str, **settings: Any) -> Any:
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
_from_column = click.option("--from-column", metavar="COLUMN", help="That of the ids in FROM.")


def _about_sets(function: Callable[..., None]) -> click.Command:
    for decorate in (
        parameters.escape_formulas,
        _max_metres,
        click.option("--to-column", metavar="COLUMN", help="That of the ids in TO."),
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
    from ado_duck.questions.by_ids import ByIds
    from ado_duck.questions.point_routes import trip_between, trip_rows

    with _opened(database, name) as (con, oracle):
        check_able(oracle.info, "route")
        start, end = read_one(oracle, u), read_one(oracle, v)
        if start.num_columns == end.num_columns == 1:
            ask, ends = ByIds(oracle), (start["id"][0], end["id"][0])
            rows = ask.route(*ends) if ask.distance(*ends) < math.inf else None
        else:
            spots = located(oracle, start, u, max_metres).spots, located(oracle, end, v, max_metres).spots
            trip = trip_between(oracle, *spots)
            rows = trip and trip_rows(oracle, trip)
        if rows is None:
            raise AdoError(f"Oracle {name} has no route from {u} to {v}.")
        print_csv(con, con.from_arrow(rows), escape_formulas)


@_about_sets
def matrix(**arguments: Any) -> None:
    """Print the distance of each connected pair from two sets, as CSV."""
    _print_closest(math.inf, None, **arguments)


@_about_sets
@click.option("--k", "-k", type=click.IntRange(1, 2**31 - 1), default=1, show_default=True, help="How many.")
def nearest(k: int, **arguments: Any) -> None:
    """Print the nearest in TO for each in FROM, as CSV."""
    _print_closest(math.inf, k, **arguments)


@_about_sets
@_amount("radius")
def within(radius: float, **arguments: Any) -> None:
    """Print those in TO within RADIUS of each in FROM, as CSV.

    RADIUS is in the unit of the weights, which for OpenStreetMap is seconds.
    """
    _print_closest(radius, None, **arguments)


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
def map_(
    database: str,
    sources: str,
    files: tuple[str, ...],
    route_to: str | None,
    radius: float,
    name: str,
    direction: str,
    from_column: str | None,
    max_metres: float,
) -> None:
    """Draw the network, coloured by the distance from the nearest in the set FROM.

    Each FILE is .geojson, or else .png, .svg or .pdf, which need matplotlib.
    """
    from ado_duck.cli.places import located, read_one, read_set
    from ado_duck.questions.isochrones import Reach
    from ado_duck.rendering.geojson import geojson

    for file in files:
        if Path(file).suffix.lower() not in _PICTURES + _GEOJSON:
            raise click.UsageError(f"FILE must end in one of {', '.join(_PICTURES + _GEOJSON)}. Got: {file}.")
        if Path(file).suffix.lower() in _PICTURES:
            with needing_extra("plot", "matplotlib"):
                from ado_duck.rendering.picture import picture
    with _opened(database, name) as (con, oracle):
        check_able(oracle.info, "line" if route_to else "travel")
        origins = located(oracle, read_set(con, oracle, sources, from_column), sources, max_metres)
    if not len(oracle.links.tables["lines"]):
        raise AdoError(
            f"All of oracle {name} is in one place, so there is nothing to draw. Check its coordinates."
        )
    reach, route = Reach(oracle, origins, direction == "in", radius), None
    if route_to is not None:
        route = reach.route(located(oracle, read_one(oracle, route_to), route_to, max_metres))
    for file in files:
        suffix = Path(file).suffix.lower()
        contents = picture(reach, route, suffix[1:]) if suffix in _PICTURES else geojson(reach, route)
        try:
            Path(file).write_bytes(contents)
        except OSError as error:
            raise AdoError(f"Cannot write the map to {file}: {error.strerror}.") from None
        click.echo(f"Wrote {file}.", err=True)


COMMANDS = [path, matrix, nearest, within, map_]


@contextlib.contextmanager
def _opened(database: str, name: str) -> Iterator[tuple[Connection, "Loaded"]]:
    from ado_duck.db.session import Session

    with open_database(database, read_only=True) as con, on_ctrl_c(con.interrupt):
        yield con, Session(con).load(con, catalog.current_database(con), oracle_name(name), with_network=True)


def _print_closest(
    radius: float,
    k: int | None,
    database: str,
    sources: str,
    targets: str,
    name: str,
    direction: str,
    from_column: str | None,
    to_column: str | None,
    max_metres: float,
    escape_formulas: bool,
) -> None:
    """Not by the stored macros, which an oracle of an earlier format lacks."""
    from ado_duck.cli.places import on_network, read_set
    from ado_duck.questions.by_ids import ByIds

    with _opened(database, name) as (con, oracle):
        starts, ends = (
            on_network(oracle, read_set(con, oracle, text, column), text, max_metres)
            for text, column in ((sources, from_column), (targets, to_column))
        )
        step = _ROWS_AT_ONCE // max(min(k or len(ends), len(ends)), 1) + 1
        for first in range(0, len(starts) or 1, step):
            rows = ByIds(oracle).closest(
                starts[first : first + step], ends, radius, k, direction == "in", max_metres
            )
            shown = con.from_arrow(rows if k else rows.drop_columns("rank"))
            print_csv(con, shown, escape_formulas, has_header=first == 0)
