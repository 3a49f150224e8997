"""Find the weight among a table's columns, and its match for the way back. Recognise values that are no lengths."""

import re
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.inputs.columns.names import (
    WEIGHT_NAMES,
    is_id_or_date_name,
    is_length_name,
    plain_name,
    words_of,
)

_BACK_WORDS = ("reverse", "reversed", "rev", "backward", "back", "bwd")
_OPPOSITES = {
    "ab": ("ba",),
    "ft": ("tf",),
    "uv": ("vu",),
    **dict.fromkeys(("forward", "fwd"), _BACK_WORDS),
}
_ROUND_NUMBERS = [10.0**power - less for power in range(5, 23) for less in (0, 1)] + [9999, 2**31 - 1]
_UNIX_SECONDS = 5e8, 2.5e9  # 1985 to 2049


def reverse_columns(names: Sequence[str]) -> dict[str, str]:
    """For each column that has one, the column that holds the same from target to source.

    >>> reverse_columns(["cost", "rcost", "time_ab", "time_ba", "ate", "rate"])
    {'cost': 'rcost', 'time_ab': 'time_ba'}
    """
    spelling = {plain_name(name): name for name in names}
    found = {}
    for name in names:
        plain, words = plain_name(name), words_of(name)
        matches = [f"reverse{plain}"]
        if is_length_name(name) and plain != "w":
            matches += [form for back in _BACK_WORDS for form in (back + plain, plain + back)] + [f"r{plain}"]
        for at, word in enumerate(words):
            matches += ["".join([*words[:at], back, *words[at + 1 :]]) for back in _OPPOSITES.get(word, ())]
        if match := next(filter(None, map(spelling.get, matches)), None):
            found[name] = match
    return found


def find_weight(types: Mapping[str, str], has_numbers: Callable[[str], bool]) -> str | None:
    """The weight among the columns that have no other role, or None. Raises if several could be it."""
    found = [name for name in types if plain_name(name) in WEIGHT_NAMES]
    if not found:
        numeric = [name for name in types if not is_id_or_date_name(name) and has_numbers(name)]
        # To pass over a length that is text or an interval would count hops without a word.
        found = numeric or _unreadable_lengths(types)
    if len(found) > 1:
        raise AdoError(
            f"Cannot tell whether the weight is in: {', '.join(found)}. "
            "Set weight to its column, or weighted to false to count hops."
        )
    return found[0] if found else None


def _unreadable_lengths(types: Mapping[str, str]) -> list[str]:
    """The columns that are named like lengths, unless their type makes them moments or flags."""
    return [
        name
        for name, sql_type in types.items()
        if is_length_name(name)
        and plain_name(name) != "time"
        and not re.match("DATE|TIMESTAMP|BOOL", sql_type)
    ]


def weight_doubt(name: str, weights: Array, is_from_file: bool) -> str | None:
    """A warning if a weight that was found, not named, may be something else."""
    # In a file with no header, any third column is called weight.
    may_be_times = "time" in words_of(name) or not is_length_name(name) or (is_from_file and name == "weight")
    if may_be_times and (time := _unix_time(weights)):
        reason = f"its values, such as {time:.0f}, look like Unix times"
    elif not is_length_name(name):
        reason = "is not named like a length"
    else:
        return None
    return (
        f"Column {name!r} was taken as the weight, but {reason}. "
        f"Set weight to {name!r} if it is one, or weighted to false to count hops."
    )


def _unix_time(values: Array) -> float | None:
    """One of the values, if most of them look like Unix times. A few may be 0 for unknown."""
    sample = np.sort(values[:: len(values) // 1000 + 1])
    if not len(sample):
        return None
    low, high = sample[len(sample) // 10], sample[-1 - len(sample) // 10]
    fits = any(
        _UNIX_SECONDS[0] <= low / unit and high / unit <= _UNIX_SECONDS[1] for unit in (1, 1e3, 1e6, 1e9)
    )
    return float(low) if fits else None


def stand_ins(weights: Array) -> Array:
    """A mask of the huge weights that seem to stand in for "closed". `weights` has a row for each direction."""
    opposite = weights[::-1]
    is_huge = (
        (weights >= min(_ROUND_NUMBERS)) & (weights < np.inf) & (opposite >= 0) & (weights / 10 > opposite)
    )
    # A number that says so once does so everywhere, also where both directions have it.
    markers = np.intersect1d(weights[is_huge], _ROUND_NUMBERS).tolist()
    is_marked = np.isin(weights, [*markers, top_stand_in(weights) or np.nan])
    # Early osm2pgrouting multiplied the length by a million.
    return is_marked | (is_huge & (weights / 1e4 > opposite) & ((opposite > 0) | (weights >= 1e6)))


def top_stand_in(weights: Array) -> float | None:
    """The largest weight, if it is a round number so far above all others that it seems to say "closed"."""
    top = weights.max(initial=0, where=weights < np.inf)
    if top < 99_999 or top not in _ROUND_NUMBERS:
        return None
    return float(top) if 0 < weights.max(initial=0, where=weights < top) < top / 100 else None
