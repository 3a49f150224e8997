"""Find what separates the columns of a text file, from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.decimals import is_number
from ado_duck.inputs.formats.text.headers import names_endpoints

SPACES = " "  # any run of spaces and tabs
NONE = "\x1f"  # one column: the unit separator, which text does not hold
_MARKS = ["\t", ";", ",", "|"]  # in order of preference: semicolons and tabs go with decimal commas


def split(line: str, separator: str, whole: bool = False) -> list[str]:
    """The csv module refuses very long values, so unless `whole`, only the start of a long line is split."""
    if separator == SPACES:
        line = line.strip().replace("\t", " ")
    reader = csv.reader([line if whole else line[:100_000]], delimiter=separator, skipinitialspace=True)
    try:
        return [cell.strip() for cell in next(reader)]
    except csv.Error:
        return [line]


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    """The commonest number of cells, or the header's if the two differ by more than empty cells."""
    counts = Counter(map(len, rows))
    width = max(counts, key=lambda width: (counts[width], width))
    for at, header in enumerate(rows[:5]):
        if names_endpoints(header):
            shared = min(width, len(header))
            return len(header) if any(any(row[shared:]) for row in rows[at:]) else width
    return width


def find_separator(source: Source, lines: Sequence[str]) -> str:
    splits = {mark: [split(line, mark) for line in lines] for mark in [*_MARKS, SPACES]}
    fits = {mark: _fit(rows) for mark, rows in splits.items()}
    for mark in _MARKS:
        if any(names_endpoints(row) for row in splits[mark][:5]):
            return SPACES if mark == "\t" and fits[SPACES] > fits[mark] else mark
    best = max(_MARKS, key=lambda mark: fits[mark])
    words = splits[SPACES]
    if fits[best] * 2 >= len(lines) or (fits[best] and source.holds_edges and not fits[SPACES]):
        aligned = best == "\t" and fits[SPACES] > fits[best]
        return SPACES if aligned or (best == "," and _commas_are_decimal(words)) else best
    if source.holds_edges or any(map(names_endpoints, words[:5])):
        return SPACES
    # Pairs, or a column of names such as `New York`?
    if all(is_number(word) for row in words[len(words) // 2 :] for word in row):
        return SPACES
    regular = len({len(row) for row in words}) == 1
    return SPACES if regular and source.suffix not in (".csv", ".tsv") else NONE


def matrix_separator(row: str) -> str:
    """One row of distances says enough. A comma comes last, as it may be a decimal mark."""
    unquoted = re.sub(r'"[^"]*"', "", row)
    return next((mark for mark in "\t;|," if mark in unquoted), SPACES)


def _fit(rows: Sequence[Sequence[str]]) -> int:
    """The number of rows that agree on having several cells."""
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _commas_are_decimal(rows: Sequence[Sequence[str]]) -> bool:
    """True for `1 2 0,5`, but not for `1, 2, 5` or `New York,Boston,5`."""
    return all(
        at >= 2 and re.fullmatch(r"-?[\d.]+,[\d.]+", word)
        for row in rows[len(rows) // 2 :]
        for at, word in enumerate(row)
        if "," in word
    )
