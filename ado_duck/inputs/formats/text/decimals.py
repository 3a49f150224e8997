"""Rewrite numbers such as `1.234,5` and `1,234.5` as `1234.5`, or refuse those that read both ways."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.inputs.cells import all_match
from ado_duck.inputs.formats.source import Source

_THOUSANDS_GAP = "[ '\u2019\u00a0\u202f\u2009]"  # thousands separators that are never a decimal mark


def _number_pattern(decimal: str, thousands: str) -> str:
    """A pattern for the numbers that are written with this decimal mark and thousands separator."""
    # Groups of two before the last three digits are the Indian way.
    grouped = rf"[1-9]\d{{0,2}}(?:{_THOUSANDS_GAP}\d{{3}})+|[1-9]\d{{0,2}}(?:{thousands}\d{{3}})+"
    grouped += rf"|[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    return rf"[-+]?(?:(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?"


_POINT_NUMBER = _number_pattern(r"\.", ",")
_COMMA_NUMBER = _number_pattern(",", r"\.")
NUMBER = f"{_POINT_NUMBER}|{_COMMA_NUMBER}"


def is_number(cell: str) -> bool:
    """Whether the cell is a number, with either decimal mark and any thousands separators."""
    return re.fullmatch(NUMBER, cell, re.ASCII) is not None


def is_float(cell: str) -> bool:
    """Whether the cell is a number in plain notation, or inf or nan."""
    return bool(re.fullmatch(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?|nan)", cell, re.I | re.ASCII))


def with_decimal_points(
    source: Source, name: str, cells: pa.Array, semicolons: bool = False, strict: bool = True
) -> pa.Array:
    """The column in plain notation, if it holds numbers. Never call this on ids.

    `semicolons` says that those separate the columns, as they do where the comma is the decimal mark.
    Numbers that cannot be settled are an error if `strict`, and are otherwise left as written.
    """
    if not pc.ascii_is_decimal(cells).false_count:
        return cells
    if not semicolons and all_match(cells, r"[-+\deE]*\.?[-+\deE]*"):
        return cells
    mark, problem = _decimal_mark(name, cells, semicolons)
    if mark == ".":
        return pc.replace_substring_regex(cells, f",|{_THOUSANDS_GAP}", "")
    if mark == ",":
        return pc.replace_substring(pc.replace_substring_regex(cells, rf"\.|{_THOUSANDS_GAP}", ""), ",", ".")
    if problem and strict:
        raise source.error(problem)
    return cells


def _decimal_mark(name: str, cells: pa.Array, semicolons: bool) -> tuple[str | None, str | None]:
    """The column's decimal mark, or else the problem that hides it. Neither, if the cells are not all numbers."""
    fits_point, fits_comma = all_match(cells, _POINT_NUMBER), all_match(cells, _COMMA_NUMBER)
    if fits_point and fits_comma:
        with_comma, with_point = _example(cells, ","), _example(cells, r"\.")
        # Only the mark that goes with the file's separator is believed to be a decimal mark.
        unexpected = with_point if semicolons else with_comma
        if unexpected:
            return None, (
                f"{with_comma or with_point!r} in column {name!r} is ambiguous: its mark could be a decimal mark "
                "or a thousands separator. Save the numbers without thousands separators, with a decimal point, "
                "and with commas between the columns."
            )
        return "," if with_comma else ".", None
    if fits_point or fits_comma:
        return "." if fits_point else ",", None
    if not all_match(cells, NUMBER):
        return None, None
    with_point = _example(cells, f"^(?:{_COMMA_NUMBER})$", matching=False)
    with_comma = _example(cells, f"^(?:{_POINT_NUMBER})$", matching=False)
    return None, (
        f"Column {name!r} mixes decimal points ({with_point!r}) and decimal commas ({with_comma!r}). "
        "Use one of the two."
    )


def _example(cells: pa.Array, pattern: str, matching: bool = True) -> str | None:
    """The first cell that matches the pattern, or that does not if `matching` is false."""
    at = pc.index(pc.match_substring_regex(cells, pattern), matching).as_py()
    return cells[at].as_py() if at >= 0 else None
