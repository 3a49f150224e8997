"""What a column's name says that it holds."""

import re
from collections.abc import Sequence

from ado_duck.errors import not_one_of

WEIGHT_NAMES = {"weight", "w", "cost", "length", "len", "distance", "dist"}
_LENGTH_WORDS = WEIGHT_NAMES - {"w"} | {
    "weights", "costs", "lengths", "distances", "leng", "wt", "impedance", "latency",
    "duration", "time", "traveltime", "km", "kilometres", "kilometers", "metres", "meters", "miles", "feet",
    "hours", "minutes", "mins", "seconds", "secs",
}  # fmt: skip
# Beside a word for a length, these make it something else: weight_limit, km_per_hour, start_time.
_OTHER_QUANTITY_WORDS = {
    "max", "limit", "per", "speed", "class", "type", "unit", "units", "code", "name", "center", "centre", "zone",
    "start", "end", "departure", "arrival", "creation", "event", "unix", "stamp",
}  # fmt: skip
_ID_WORDS = {
    "id", "gid", "fid", "eid", "oid", "osmid", "rowid", "edgeid", "linkid", "wayid", "objectid", "uuid", "key",
    "idx", "unnamed",
}  # fmt: skip
_DATE_WORDS = {
    "date", "datetime", "timestamp", "ts", "epoch", "year", "month", "day", "created", "updated", "since", "at",
    "creationdate",
}  # fmt: skip
# Neo4j writes distance:double and :START_ID(Town).
_NEO4J_TYPE = re.compile(r"(?i):(int|long|float|double|boolean|byte|short|string|(local)?date(time)?)$")
_NEO4J_ROLE = re.compile(r"(?i):((?:start|end)_id)(?:\((.*)\))?(\{.*\})?$")


def plain_name(name: str) -> str:
    """A name in lower case, without spaces, punctuation or a type.

    >>> plain_name("From Node"), plain_name("km:double"), plain_name(":START_ID(Town)")
    ('fromnode', 'km', 'startid')
    """
    return re.sub(r"[\W_]", "", _untyped(name).lower())


def words_of(name: str) -> list[str]:
    """The words and numbers in a name, in lower case.

    >>> words_of("Person1Id"), words_of("ANode"), words_of("cost_AB")
    (['person', '1', 'id'], ['a', 'node'], ['cost', 'ab'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", _untyped(name))
    return re.findall(r"\d+|[^\W\d_]+", spaced.lower())


def is_length_name(name: str) -> bool:
    """Whether the name is that of a length, a cost or a duration.

    >>> [name for name in ("length_m", "TravelTime", "weight_limit", "cost_id", "likes") if is_length_name(name)]
    ['length_m', 'TravelTime']
    """
    words = set(words_of(name))
    if plain_name(name) in WEIGHT_NAMES | _LENGTH_WORDS:
        return True
    if words & (_OTHER_QUANTITY_WORDS | _ID_WORDS) or words == {"km", "h"}:
        return False
    return words >= {"travel", "time"} or (bool(words & _LENGTH_WORDS) and not is_date_name(name))


def is_date_name(name: str) -> bool:
    """Whether the name is that of a date or a moment."""
    words = set(words_of(name))
    return bool(words & _DATE_WORDS and not words & (_LENGTH_WORDS - {"time"}))


def is_id_or_date_name(name: str) -> bool:
    """Whether the name is that of an id, a row number or a date, which are numbers but no weights."""
    words = set(words_of(name))
    is_index = "index" in words and words <= {"index", "row", "edge", "link"}
    return is_index or bool(words & _ID_WORDS) or is_date_name(name)


def column_named(names: Sequence[str], wanted: str) -> str:
    """The column that a user means by `wanted`, whatever its case, padding or type. Raises if there is none."""
    if wanted in names:
        return wanted
    for spelling in str.strip, _untyped:
        matches = [name for name in names if spelling(name).lower() == wanted.strip().lower()]
        if len(matches) == 1:
            return matches[0]
    raise not_one_of("column", wanted, names)


def id_space(name: str) -> str | None:
    """Neo4j's kind of vertex, within which an id is unique: Town in :START_ID(Town)."""
    role = _NEO4J_ROLE.search(name)
    return role[2] if role else None


def _untyped(name: str) -> str:
    """The name without Neo4j's annotations."""
    if ":" not in name:
        return name
    role = _NEO4J_ROLE.search(name)
    return role[1] if role else _NEO4J_TYPE.sub("", name)
