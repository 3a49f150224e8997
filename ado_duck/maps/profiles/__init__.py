"""Profiles: who travels, and how fast, as tables of rules. docs/guides/openstreetmap.md describes them."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ado_duck.core import sql
from ado_duck.core.sql import Connection
from ado_duck.errors import AdoError, not_one_of
from ado_duck.inputs.formats.source import Source, suffix_of
from ado_duck.inputs.sources.opening import MissingInput, local_path, open_table

STOCK = ("car", "bike", "foot")  # the default first
CLOSED, LOCAL, OPEN = range(3)  # the kinds of access: to nobody, to local traffic, and to all

Profile = dict[str, dict[str, float]]  # by rule and tag

_COLUMNS = ("rule", "tag", "value")
_ACCESS = {"no": CLOSED, "local": LOCAL, "yes": OPEN}
_SETTINGS = {
    "maxspeed_share": 0.0,
    "top_speed": math.inf,
    "turn_seconds": 0.0,
    "junction_seconds": 0.0,
    "through_seconds": 0.0,
    "is_vehicle": 0.0,
}


class _Rule(NamedTuple):
    """What the tags and the values of one rule may be."""

    has_pair_tags: bool = False  # whether its tags are key=value
    tags: Iterable[str] = ()  # the only ones, if any
    words: Mapping[str, float] = {}  # the values that are no numbers, with their meanings
    takes_numbers: bool = True


_RULES = {
    "setting": _Rule(tags=_SETTINGS),
    "mode": _Rule(),
    "speed": _Rule(has_pair_tags=True),
    "permitted": _Rule(has_pair_tags=True),
    "limit": _Rule(has_pair_tags=True),
    "maxspeed": _Rule(),
    "access": _Rule(words=_ACCESS, takes_numbers=False),
    "implied": _Rule(has_pair_tags=True, words=_ACCESS, takes_numbers=False),
    "oneway": _Rule(has_pair_tags=True, words={"yes": 1, "-1": -1, "no": 0}, takes_numbers=False),
    "size": _Rule(tags=("maxheight", "maxwidth", "maxlength", "maxweight")),
    "barrier": _Rule(has_pair_tags=True, words={"closed": math.inf}),
    "delay": _Rule(has_pair_tags=True),
}


def stock_name(given: Any) -> str | None:
    """The name of the stock profile that `given` asks for, or None if it asks for the user's own."""
    name = STOCK[0] if given is None else given
    return name.lower() if isinstance(name, str) and name.lower() in STOCK else None


def read_profile(con: Connection, given: Any) -> Profile:
    """Read and check a profile. `given` is a stock profile's name, or a table or file of rules."""
    rows = _stock_rows(name) if (name := stock_name(given)) else _own_rows(con, given)
    inherited = [row for rule, tag, _ in rows if rule == "extends" for row in _stock_rows(tag)]
    profile: Profile = {rule: {} for rule in _RULES}
    for rule, tag, value in inherited + [row for row in rows if row[0] != "extends"]:
        try:
            _apply(profile, rule, tag, value)
        except AdoError as error:
            raise AdoError(f"The profile's row '{rule},{tag},{value}' is faulty. {error}") from None
    for rule in "mode", "speed":
        if not profile[rule]:
            raise AdoError(
                f"The profile has no row of the rule {rule!r}. To change only some rows of a stock profile, "
                "add the row 'extends,car,'."
            )
    return profile | {"setting": _SETTINGS | profile["setting"]}


def _apply(profile: Profile, rule: str, tag: str, value: str) -> None:
    """Check one row, and enter it into the profile. An empty value removes an earlier row."""
    if rule not in _RULES:
        raise not_one_of("rule", rule, [*_RULES, "extends"])
    kind = _RULES[rule]
    if kind.tags and tag not in kind.tags:
        raise not_one_of(rule, tag, kind.tags)
    if not tag or kind.has_pair_tags != ("=" in tag):
        raise AdoError(f"Write its tag as {'key=value' if kind.has_pair_tags else 'one word'}.")
    if "*" in tag and (rule, tag) != ("barrier", "barrier=*"):
        raise AdoError("Only barrier=* stands for any value. Give each value a row.")
    if not value:
        profile[rule].pop(tag, None)
    elif value in kind.words:
        profile[rule][tag] = kind.words[value]
    elif kind.takes_numbers and value.replace(".", "", 1).isdecimal():
        profile[rule][tag] = float(value)
    else:
        valid = ["a number from 0 up", *kind.words] if kind.takes_numbers else list(kind.words)
        raise AdoError(f"Its value must be {' or '.join(valid)}.")


def _stock_rows(name: str) -> list[tuple[str, ...]]:
    if name not in STOCK:
        raise not_one_of("profile to extend", name, STOCK)
    return _csv_rows(str(Path(__file__).with_name(f"{name}.csv")))


def _csv_rows(path: str) -> list[tuple[str, ...]]:
    """The rule, tag and value in each row of a CSV file, whose header the reader of edges would not recognise."""
    lines = [
        line
        for line in Source(path, holds_edges=False).text.decode().split("\n")
        if line.strip() and line[0] != "#"
    ]
    rows = csv.DictReader(lines, delimiter=";" if lines and ";" in lines[0] else ",")
    rows.fieldnames = [sql.folded(name.strip()) for name in rows.fieldnames or ()]
    _check_columns(rows.fieldnames)
    cells = list(rows)
    if extra_cells := next((row[None] for row in cells if any(row.get(None, ()))), None):
        raise AdoError(
            f"{path}: A row has more cells than the header, such as {extra_cells[0]!r}. Write 2.5, not 2,5."
        )
    return [tuple((row[name] or "").strip() for name in _COLUMNS) for row in cells]


def _check_columns(names: Sequence[str]) -> None:
    if not set(_COLUMNS) <= set(names):
        raise AdoError(
            f"A profile needs the columns {', '.join(_COLUMNS)}, but this has: {', '.join(names)}."
        )


def _own_rows(con: Connection, given: Any) -> list[tuple[str, ...]]:
    """The rule, tag and value in each row of a user's file or table."""
    if (path := local_path(con, given)) and suffix_of(path) == ".csv":
        return _csv_rows(path)
    try:
        with open_table(con, given) as table:
            _check_columns(list(map(sql.folded, table.types)))
            cells = ", ".join(f"trim(coalesce({sql.identifier(name)}::VARCHAR, ''))" for name in _COLUMNS)
            return sql.rows(con, f"SELECT {cells} FROM {table.table}")
    except MissingInput:
        raise AdoError(
            f"{not_one_of('profile', given, STOCK)} Or name a file or a permanent table of rules."
        ) from None
