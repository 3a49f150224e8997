"""Rewrite numbers such as `1.234,5` and `1,234.5` as `1234.5`, or refuse those that read both ways."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.inputs.cells import all_match
from ado_duck.inputs.formats.source import Source

_GAP = "[ '\u2019\u00a0\u202f\u2009]"  # thousands separators that are never a decimal mark


def _number(decimal: str, thousands: str) -> str:
    # Groups of two before the last three digits are the Indian way.
    grouped = rf"[1-9]\d{{0,2}}(?:{_GAP}\d{{3}})+|[1-9]\d{{0,2}}(?:{thousands}\d{{3}})+"
    grouped += rf"|[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    return rf"[-+]?(?:(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?"


_POINT = _number(r"\.", ",")
_COMMA = _number(",", r"\.")
NUMBER = f"{_POINT}|{_COMMA}"


def is_number(cell: str) -> bool:
    return re.fullmatch(NUMBER, cell, re.ASCII) is not None


def is_float(cell: str) -> bool:
    """In plain notation, with inf and nan."""
    return bool(re.fullmatch(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?|nan)", cell, re.I | re.ASCII))


def with_decimal_points(
    source: Source, name: str, cells: pa.Array, semicolons: bool = False, strict: bool = True
) -> pa.Array:
    """The column in plain notation, if it holds numbers. Never call this on ids.

    Files have semicolons between columns where the comma is the decimal mark. Numbers that cannot be
    settled are an error if `strict`, and are otherwise left as written.
    """
    if not pc.ascii_is_decimal(cells).false_count:
        return cells
    if not semicolons and all_match(cells, r"[-+\deE]*\.?[-+\deE]*"):
        return cells
    point, comma = all_match(cells, _POINT), all_match(cells, _COMMA)
    if point and comma:
        has_comma, has_point = (_example(cells, mark) for mark in (",", r"\."))
        # Thousands separators would leave the values below 1,000 with no mark at all.
        if (has_comma and not semicolons) or (has_point and semicolons):
            if not strict:
                return cells
            value = has_comma or has_point
            raise source.error(
                f"{value!r} in column {name!r} is ambiguous: its mark could be a decimal mark or a thousands "
                "separator. Save the numbers without thousands separators, with a decimal point, "
                "and with commas between the columns."
            )
        point = not has_comma
    if point:
        return pc.replace_substring_regex(cells, f",|{_GAP}", "")
    if comma:
        return pc.replace_substring(pc.replace_substring_regex(cells, rf"\.|{_GAP}", ""), ",", ".")
    if strict and all_match(cells, NUMBER):
        a, b = (_example(cells, f"^(?:{style})$", matching=False) for style in (_COMMA, _POINT))
        raise source.error(
            f"Column {name!r} mixes decimal points ({a!r}) and decimal commas ({b!r}). Use one of the two."
        )
    return cells


def _example(cells: pa.Array, pattern: str, matching: bool = True) -> str | None:
    at = pc.index(pc.match_substring_regex(cells, pattern), matching).as_py()
    return cells[at].as_py() if at >= 0 else None
