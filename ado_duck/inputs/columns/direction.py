"""Find the column that says which way each edge goes, and what its values mean."""

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from ado_duck.errors import AdoError
from ado_duck.inputs.columns.names import plain_name

NEITHER, FORWARD, BACKWARD, BOTH = range(4)  # a bit for each direction

# The kinds of column, the best first. A vague one may hold something else, such as north.
_ONE_WAY, _DIRECTED, _TWO_WAY, _VAGUE, _TYPE, _DIR_FLAG = range(6)
_AFFIXES = "(?:is|has|flag|code|link|edge|road|street|travel|traffic|flow|of)*"
_NAMES = {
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
_WORDS = {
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

MOST_VALUES = 1000
Values = Callable[[str], Collection[str]]  # a column's most frequent values, as text; NULL is empty


class OneWay(NamedTuple):
    column: str
    ways: dict[str, int]  # by value; any other goes as its row is written
    junction: str | None = None  # OpenStreetMap's column, whose roundabouts are one-way without saying so

    @property
    def describes_streets(self) -> bool:
        """Then a row may be one direction of a two-way street, as in OSMnx. One of GTFS never is."""
        return _kind(self.column) in (_ONE_WAY, _TWO_WAY) and plain_name(self.column) != "isbidirectional"

    @property
    def stated_ways(self) -> set[int]:
        return {way for value, way in self.ways.items() if not is_empty(value)}


class Finding(NamedTuple):
    one_way: OneWay | None
    columns: list[str]  # all that are about direction, and so are no weight
    doubt: str | None = None  # which matters only to a directed graph
    unread: str | None = None  # a column that may mark one-way edges, and was passed over

    def ignored(self) -> "Finding":
        return Finding(None, self.columns)

    def in_undirected_input(self) -> "Finding":
        """Which may have lost the order of each edge's ends."""
        if self.one_way is None or self.one_way.stated_ways <= {BOTH}:
            return self.ignored()
        column = self.one_way.column
        doubt = (
            f"The input declares its edges undirected, so column {column!r} was not read, and all go both ways. "
            f"Set oneway to {column!r} if each edge has kept the order of its ends, or to false to silence this."
        )
        return Finding(None, self.columns, doubt, column)


def names_direction(name: str) -> bool:
    """Whether the column may have a say in the direction."""
    return _kind(name) is not None or plain_name(name) == "junction"


def is_empty(value: str) -> bool:
    return _plain(value) in _EMPTY


def named_one_way(column: str, names: Sequence[str], values: Values) -> Finding:
    found = values(column)
    ways = _ways(column, found, is_named=True)
    if unknown := [value for value in found if value not in ways]:
        raise AdoError(
            f"Column {column!r} has values that are no direction, such as {unknown[0]!r}. "
            "In a view, make them 1 (source to target), -1 (target to source) or 0 (both ways)."
        )
    return Finding(_one_way(column, ways, names), [column])


def find_one_way(names: Sequence[str], values: Values, source: str) -> Finding:
    """`source` is the column of the first ends."""
    readings, unread, columns = [], [], []
    kinds = {name: kind for name in names if (kind := _kind(name)) is not None}
    for column, kind in sorted(kinds.items(), key=lambda item: item[1]):
        found = values(column)
        ways = _ways(column, found, is_named=False)
        unknown = [value for value in found if value not in ways]
        plain = {_plain(value) for value in found if not is_empty(value)}
        if kind == _DIR_FLAG:  # in GMNS it is about the order of the shape's points
            columns.append(column)
            unread += [column] * bool(plain - {"1"})
        elif kind in (_VAGUE, _TYPE) and (unknown or not plain):
            unread += [column] * (kind == _VAGUE and not _are_headings(plain))
        else:
            if not unknown or any(not is_empty(value) for value in ways):
                columns.append(column)
            readings.append((_one_way(column, ways, names), _doubt(column, ways, unknown, source)))
    if not readings:
        return (
            Finding(None, columns, _passed_over(unread[0]), unread[0]) if unread else Finding(None, columns)
        )
    # A column with nothing in it gives way to one that says something.
    one_way, doubt = min(readings, key=lambda reading: not reading[0].stated_ways)
    for other, _ in readings:
        if doubt is None and other.stated_ways - set(one_way.ways.values()) - {FORWARD}:
            doubt = (
                f"Columns {one_way.column!r} and {other.column!r} disagree on the edges' directions, and the "
                "first was read. Set oneway to the right one."
            )
    return Finding(one_way, columns, doubt)


def _kind(name: str) -> int | None:
    plain = plain_name(name)
    return next((kind for kind, pattern in _NAMES.items() if re.fullmatch(pattern, plain)), None)


def _are_headings(plain: set[str]) -> bool:
    """Such as north, inbound or 270, which say nothing about the way back."""
    are_codes = plain and plain <= {*_SIGNS, "2", "3"}
    return not are_codes and all(re.fullmatch(_HEADING, value) for value in plain)


def _one_way(column: str, ways: dict[str, int], names: Sequence[str]) -> OneWay:
    junction = next((name for name in names if plain_name(name) == "junction"), None)
    return OneWay(column, ways, junction if _kind(column) == _ONE_WAY else None)


def _ways(column: str, found: Collection[str], is_named: bool) -> dict[str, int]:
    kind, plain = _kind(column), set(map(_plain, found))
    if kind == _TYPE and not is_named:
        meanings = _GEPHI
    elif kind == _TWO_WAY:
        meanings = _WORDS | _SIGNS | dict.fromkeys(_YES, BOTH) | dict.fromkeys(_NO, FORWARD)
    elif kind == _VAGUE and not is_named:  # where N is north
        meanings = _WORDS | _SIGNS | dict.fromkeys(_YES[:3], FORWARD) | dict.fromkeys(_NO[:3], BOTH)
        meanings |= _GEOFABRIK if plain >= _GEOFABRIK.keys() else {}
    else:
        meanings = _WORDS | _SIGNS | _OSM | dict.fromkeys(_YES, FORWARD) | dict.fromkeys(_NO, BOTH)
        meanings |= _GEOFABRIK if "b" in plain else {}
    meanings = meanings | dict.fromkeys(_EMPTY, FORWARD if kind in (_DIRECTED, _TWO_WAY, _TYPE) else BOTH)
    if plain & {"ft", "tf"} and kind != _TYPE:
        # In ArcGIS, N is closed. Where no other value says two-way, it is a plain no.
        meanings["b"] = BOTH
        meanings["n"] = NEITHER if BOTH in map(meanings.get, plain - {"n"}) else BOTH
    return {value: meanings[_plain(value)] for value in found if _plain(value) in meanings}


def _doubt(column: str, ways: dict[str, int], unknown: list[str], source: str) -> str | None:
    kind, plain = _kind(column), {_plain(value) for value in ways if not is_empty(value)}
    if unknown:
        return (
            f"Column {column!r} has values that are no direction, such as {unknown[0]!r}, and those edges go only "
            "from source to target. Correct them, or set oneway to false to ignore the column."
        )
    if kind == _VAGUE and plain <= {*_YES, *_NO} and BOTH in ways.values() and plain_name(source) != "anode":
        reading = "0 for both ways and 1 for one way"  # a bus line's two directions are numbered so too
    elif kind == _ONE_WAY and plain <= {"t", "f"} and ways.keys() & {"T", "F"}:
        reading = "T for true and F for false, not as to and from"
    elif "n" in plain and plain & {"ft", "tf"}:
        reading = f"{'closed' if NEITHER in ways.values() else 'two-way'} where it is N"
    elif kind == _DIRECTED and plain and any(map(is_empty, ways)):
        reading = "one-way where it is empty"
    else:
        return None
    return f"Column {column!r} was read as {reading}. {settling(column)}"


def settling(column: str) -> str:
    return f"Set oneway to {column!r} if that is right, or to false if each row is one direction."


def _passed_over(column: str) -> str:
    return (
        f"Column {column!r} was not read as the direction, so every edge goes only from source to target. Set "
        "oneway to a column of 1 (that way), -1 (the other way) and 0 (both), or to false to silence this."
    )


def _plain(value: str) -> str:
    text = value.strip().lower().replace("\u2212", "-")
    number = re.fullmatch(r"\+?(-?\d+)(?:[.,]0*)?", text)
    return number[1] if number else re.sub(r"[\s_/]|(?<=[a-z])-", "", text)
