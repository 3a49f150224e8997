"""Check the values that users give to options and arguments, in SQL, Python and the command line alike.

A check takes the argument's name, for its message, and returns the value in the type that the code uses.
"""

import math
import numbers
import os
import re
from collections.abc import Collection
from decimal import Decimal
from pathlib import Path
from typing import Any

from ado_duck.errors import AdoError, not_one_of

LARGEST_BIGINT = 2**63 - 1
MAX_METRES = 2000  # from the network, beyond which a point is off it unless a question says otherwise


def oracle_name(value: object) -> str:
    """An oracle's name in lower case, as SQL does not tell the cases apart."""
    if not isinstance(value, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", value):
        raise AdoError(
            f"{value!r} cannot name an oracle, because the name becomes part of SQL function names. "
            "Use letters, digits and underscores, and start with a letter."
        )
    return value.lower()


def local_folder(given: object) -> Path:
    """The absolute path of an export's folder."""
    if not isinstance(given, str | os.PathLike) or not str(given) or re.match(r"\w{2,}://", str(given)):
        raise AdoError(
            f"An export's folder must be a local path, not {given!r}. Copy it to or from other storage."
        )
    return Path(given).expanduser().absolute()


def column_name(argument: str, value: object) -> str:
    """The name of a column. Whether a table has it is found out later."""
    if not isinstance(value, str):
        raise AdoError(f"{argument} must be a column's name as text, not {value!r}.")
    return value


def direction_column(argument: str, value: object) -> str | bool:
    """The name of the column that says which way each edge goes, or False for none."""
    if value is False or (isinstance(value, str) and value):
        return value
    raise AdoError(
        f"{argument} must be the name of the column of directions, or false for none, not {value!r}. "
        "For one-way edges, set directed to true."
    )


def true_or_false(argument: str, value: Any) -> bool:
    """A truth value, for which 1 and 0 will do."""
    if isinstance(value, str) or value not in (True, False):
        raise AdoError(f"{argument} must be true or false, not {value!r}.")
    return bool(value)


def choice(argument: str, value: object, valid: Collection[str]) -> str:
    """One of the valid words, in lower case."""
    if str(value).lower() not in valid:
        raise not_one_of(argument, value, valid)
    return str(value).lower()


def as_number(value: object) -> float:
    """The value as a float. It is NaN for what is no number, so that it fails every comparison."""
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    return float(value) if is_number else math.nan  # type: ignore[arg-type]


def from_zero_up(argument: str, value: object) -> float:
    """A number that is not negative. It may be infinite."""
    if not as_number(value) >= 0:
        raise AdoError(f"{argument} must be a number from 0 up, not {value!r}.")
    return as_number(value)


def stretch(argument: str, value: object) -> float:
    """A finite factor from 1 up."""
    if not 1 <= as_number(value) < math.inf:
        raise AdoError(
            f"{argument} must be a number from 1 up, not {value!r}. 1 is exact; 3, 5, 7 ... are smaller."
        )
    return as_number(value)


def whole_number(argument: str, value: Any, least: int, most: int = LARGEST_BIGINT) -> int:
    """A whole number within these bounds, in any numeric type."""
    if not as_number(value).is_integer() or not least <= value <= most:
        raise AdoError(f"{argument} must be a whole number from {least} to {most}, not {value!r}.")
    return int(value)


def byte_count(argument: str, value: object) -> float:
    """A number of bytes, given as such or as a size that DuckDB could have written.

    >>> byte_count("max_memory", "1.5 GB"), byte_count("max_memory", "2KiB")
    (1500000000.0, 2048.0)
    """
    count = as_number(value)
    size = re.fullmatch(r" *(\d+\.?\d*(?:e\+?\d+)?) *(?:([kmgtp])(i?)b?|b|bytes?)? *", str(value).lower())
    if size:
        number, prefix, is_binary = size.groups()
        count = float(number) * (1024 if is_binary else 1000) ** " kmgtp".index(prefix or " ")
    if not count > 0:
        raise AdoError(f"{argument} must be a size such as '4GB', or a number of bytes, not {value!r}.")
    return count
