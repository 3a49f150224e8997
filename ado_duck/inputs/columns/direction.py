"""Find the column that says which way each edge goes, and what its values mean."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from ado_duck.errors import AdoError
from ado_duck.inputs.columns.names import plain_name

# The directions in which a row is open, as a bit for each. Forward is from source to target.
NEITHER, FORWARD, BACKWARD, BOTH = range(4)

# The kinds of column, by their names, with the most trusted first. A vague one, such as direction, may hold
# something else, such as north. Gephi calls its column type, and GMNS has one called dir_flag.
_ONE_WAY, _DIRECTED, _TWO_WAY, _VAGUE, _TYPE, _DIR_FLAG = range(6)
_AFFIXES = "(?:is|has|flag|code|link|edge|road|street|travel|traffic|flow|of)*"
_NAME_PATTERNS = {
    _TYPE: "type",
    _DIR_FLAG: "dirflag",
    _ONE_WAY: f"{_AFFIXES}oneway{_AFFIXES}",
    _DIRECTED: f"{_AFFIXES}(directed|unidirectional){_AFFIXES}",
    _TWO_WAY: f"{_AFFIXES}(bidir|bidirectional|bidirected|twoway|bothways|bothdirections|undirected){_AFFIXES}",
    _VAGUE: f"{_AFFIXES}(oneway|traf)?(dir|direction|directionality){_AFFIXES}",
}

_YES, _NO = ("1", "yes", "true", "y", "t"), ("0", "no", "false", "n", "f")
_EMPTY = ("", "-", "nan", "none", "null", "na")
_GEPHI = {"directed": FORWARD, "undirected": BOTH, "mutual": BOTH}
_DIRECTION_WORDS = {
    **_GEPHI,
    **dict.fromkeys(("forward", "forwards", "oneway", "unidirectional", "ft", "ab"), FORWARD),
    **dict.fromkeys(("backward", "backwards", "reverse", "reversed", "tf", "ba"), BACKWARD),
    **dict.fromkeys(("both", "bothways", "bothdirections", "twoway", "bidirectional"), BOTH),
}
_SIGNS = {"1": FORWARD, "0": BOTH, "-1": BACKWARD}
_OSM = dict.fromkeys(("2", "3", "unknown", "reversible", "alternating"), BOTH)  # 2 and 3 are osm2pgrouting's
_GEOFABRIK = {"f": FORWARD, "t": BACKWARD, "b": BOTH}
_HEADING = (
    r"(north|south|east|west|[nsew]){1,3}(b|bound)?|(in|out)(bound|coming|going)?|up|down|left|right|[\d.]+"
)

MOST_VALUES = 1000  # how many distinct values of a column are looked at
Values = Callable[[str], Collection[str]]  # a column's most frequent values, as text; NULL is empty


class OneWay(NamedTuple):
    """A column that gives each row's direction, and the meaning of its values."""

    column: str
    ways: dict[str, int]  # the directions, by value; a row with any other value goes forward
    junction: str | None = None  # OpenStreetMap's column, whose roundabouts are one-way without saying so

    @property
    def describes_streets(self) -> bool:
        """Whether a row may be one direction of a two-way street, as in OSMnx. A row of GTFS never is."""
        return _kind(self.column) in (_ONE_WAY, _TWO_WAY) and plain_name(self.column) != "isbidirectional"

    @property
    def stated_directions(self) -> set[int]:
        """The directions that the column's values give, leaving out what an empty value is taken to mean."""
        return {direction for value, direction in self.ways.items() if not is_empty(value)}


class Finding(NamedTuple):
    """The result of the search for a column of directions."""

    one_way: OneWay | None
    columns: list[str]  # all the columns that are about direction, and so are no weight
    doubt: str | None = None  # a warning, which matters only to a directed graph
    unread: str | None = None  # a column that may mark one-way edges, and was passed over

    def ignored(self) -> "Finding":
        """The finding for a build that reads no column of directions."""
        return Finding(None, self.columns)

    def in_undirected_input(self) -> "Finding":
        """The finding for an input that calls itself undirected, and so may have lost the order of its ends."""
        if self.one_way is None or self.one_way.stated_directions <= {BOTH}:
            return self.ignored()
        column = self.one_way.column
        doubt = (
            f"The input declares its edges undirected, so column {column!r} was not read, and all go both ways. "
            f"Set oneway to {column!r} if each edge has kept the order of its ends, or to false to silence this."
        )
        return Finding(None, self.columns, doubt, column)


def is_direction_name(name: str) -> bool:
    """Whether a column of this name may have a say in the direction."""
    return _kind(name) is not None or plain_name(name) == "junction"


def is_empty(value: str) -> bool:
    """Whether a value is blank, or a usual way to write that it is missing."""
    return _plain_value(value) in _EMPTY


def named_one_way(column: str, names: Sequence[str], values: Values) -> Finding:
    """Read the column that the option `oneway` names. Raises if one of its values is no direction."""
    found = values(column)
    directions = _directions_by_value(column, found, is_named=True)
    if unknown := _unknown_values(found, directions):
        raise AdoError(
            f"Column {column!r} has values that are no direction, such as {unknown[0]!r}. "
            "In a view, make them 1 (source to target), -1 (target to source) or 0 (both ways)."
        )
    return Finding(_one_way_column(column, directions, names), [column])


def find_one_way(names: Sequence[str], values: Values, source: str) -> Finding:
    """Look among `names` for a column of directions. `source` is the column of the edges' sources."""
    readings, unread, columns = [], [], []
    for column, kind in _candidates(names):
        found = values(column)
        directions = _directions_by_value(column, found, is_named=False)
        unknown, stated = _unknown_values(found, directions), _stated_values(found)
        if kind == _DIR_FLAG:  # In GMNS it is about the order of the line's points.
            columns.append(column)
            if stated - {"1"}:
                unread.append(column)
        elif kind in (_VAGUE, _TYPE) and (unknown or not stated):
            if kind == _VAGUE and not _are_headings(stated):
                unread.append(column)
        else:
            if not unknown or _stated_values(directions):
                columns.append(column)
            one_way = _one_way_column(column, directions, names)
            readings.append((one_way, _reading_doubt(column, directions, unknown, source)))
    if readings:
        return _best_reading(readings, columns)
    if unread:
        return Finding(None, columns, _unread_doubt(unread[0]), unread[0])
    return Finding(None, columns)


def _candidates(names: Sequence[str]) -> list[tuple[str, int]]:
    """The columns whose names are about direction, each with its kind, the most trusted first."""
    kinds = {name: kind for name in names if (kind := _kind(name)) is not None}
    return sorted(kinds.items(), key=lambda item: item[1])


def _best_reading(readings: list[tuple[OneWay, str | None]], columns: list[str]) -> Finding:
    """Choose among columns of directions, each given with its doubt, and tell if another disagrees."""
    # A column with nothing in it gives way to one that says something.
    best, doubt = min(readings, key=lambda reading: not reading[0].stated_directions)
    for other, _ in readings:
        if doubt is None and other.stated_directions - set(best.ways.values()) - {FORWARD}:
            doubt = (
                f"Columns {best.column!r} and {other.column!r} disagree on the edges' directions, and the "
                "first was read. Set oneway to the right one."
            )
    return Finding(best, columns, doubt)


def _unknown_values(values: Collection[str], directions: dict[str, int]) -> list[str]:
    return [value for value in values if value not in directions]


def _stated_values(values: Collection[str]) -> set[str]:
    """The plain spellings of the values that are not empty."""
    return {_plain_value(value) for value in values if not is_empty(value)}


def _kind(name: str) -> int | None:
    """The kind of direction column that a name suggests, or None."""
    plain = plain_name(name)
    return next((kind for kind, pattern in _NAME_PATTERNS.items() if re.fullmatch(pattern, plain)), None)


def _are_headings(plain: set[str]) -> bool:
    """Whether the values are such as north, inbound or 270, which say nothing about the way back."""
    are_codes = bool(plain) and plain <= {*_SIGNS, "2", "3"}
    return not are_codes and all(re.fullmatch(_HEADING, value) for value in plain)


def _one_way_column(column: str, directions: dict[str, int], names: Sequence[str]) -> OneWay:
    """The column's reading, with OpenStreetMap's column junction if it goes with this one."""
    junction = next((name for name in names if plain_name(name) == "junction"), None)
    return OneWay(column, directions, junction if _kind(column) == _ONE_WAY else None)


def _directions_by_value(column: str, found: Collection[str], is_named: bool) -> dict[str, int]:
    """The direction that each known value means in this column.

    `is_named` says that the user chose the column, which makes it one of directions whatever it is called.
    """
    kind, plain = _kind(column), set(map(_plain_value, found))
    if kind == _TYPE and not is_named:
        meanings = _GEPHI
    elif kind == _TWO_WAY:
        meanings = _DIRECTION_WORDS | _SIGNS | dict.fromkeys(_YES, BOTH) | dict.fromkeys(_NO, FORWARD)
    elif kind == _VAGUE and not is_named:  # N may be north, so single letters are not read.
        meanings = _DIRECTION_WORDS | _SIGNS | dict.fromkeys(_YES[:3], FORWARD) | dict.fromkeys(_NO[:3], BOTH)
        meanings |= _GEOFABRIK if plain >= _GEOFABRIK.keys() else {}
    else:
        meanings = _DIRECTION_WORDS | _SIGNS | _OSM | dict.fromkeys(_YES, FORWARD) | dict.fromkeys(_NO, BOTH)
        meanings |= _GEOFABRIK if "b" in plain else {}
    meanings = meanings | dict.fromkeys(_EMPTY, FORWARD if kind in (_DIRECTED, _TWO_WAY, _TYPE) else BOTH)
    if plain & {"ft", "tf"} and kind != _TYPE:
        # In ArcGIS, N is closed. Where no other value says two-way, it is a plain no.
        meanings["b"] = BOTH
        meanings["n"] = NEITHER if BOTH in map(meanings.get, plain - {"n"}) else BOTH
    return {value: meanings[_plain_value(value)] for value in found if _plain_value(value) in meanings}


def _reading_doubt(column: str, directions: dict[str, int], unknown: list[str], source: str) -> str | None:
    """A warning if the column has unknown values, or values that could be read in another way."""
    if unknown:
        return (
            f"Column {column!r} has values that are no direction, such as {unknown[0]!r}, and those edges go only "
            "from source to target. Correct them, or set oneway to false to ignore the column."
        )
    if reading := _ambiguous_reading(column, directions, source):
        return f"Column {column!r} was read as {reading}. {oneway_advice(column)}"
    return None


def _ambiguous_reading(column: str, directions: dict[str, int], source: str) -> str | None:
    """How the column was read, in words, if another convention would read it differently."""
    kind, stated = _kind(column), _stated_values(directions)
    is_two_way_flag = stated <= {*_YES, *_NO} and BOTH in directions.values()
    # A bus line's two directions are numbered 0 and 1 too. A source called a_node tells AequilibraE, which is sure.
    if kind == _VAGUE and is_two_way_flag and plain_name(source) != "anode":
        return "0 for both ways and 1 for one way"
    if kind == _ONE_WAY and stated <= {"t", "f"} and directions.keys() & {"T", "F"}:
        return "T for true and F for false, not as to and from"
    if "n" in stated and stated & {"ft", "tf"}:
        return f"{'closed' if NEITHER in directions.values() else 'two-way'} where it is N"
    if kind == _DIRECTED and stated and any(map(is_empty, directions)):
        return "one-way where it is empty"
    return None


def oneway_advice(column: str) -> str:
    """The end of a warning about a column of directions: how to confirm or reject its reading."""
    return f"Set oneway to {column!r} if that is right, or to false if each row is one direction."


def _unread_doubt(column: str) -> str:
    return (
        f"Column {column!r} was not read as the direction, so every edge goes only from source to target. Set "
        "oneway to a column of 1 (that way), -1 (the other way) and 0 (both), or to false to silence this."
    )


def _plain_value(value: str) -> str:
    """A value in lower case and without separators, or as a bare integer: `1` for `+1.0`."""
    text = value.strip().lower().replace("\u2212", "-")
    number = re.fullmatch(r"\+?(-?\d+)(?:[.,]0*)?", text)
    return number[1] if number else re.sub(r"[\s_/]|(?<=[a-z])-", "", text)
