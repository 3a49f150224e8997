"""Find what separates the columns of a text file, from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.decimals import is_number
from ado_duck.inputs.formats.text.headers import has_endpoint_names

SPACES = " "  # any run of spaces and tabs
NO_SEPARATOR = "\x1f"  # for a file of one column: the unit separator, which text does not hold
_SEPARATORS = ["\t", ";", ",", "|"]  # in order of preference, as tabs and semicolons go with decimal commas


def split(line: str, separator: str, whole: bool = False) -> list[str]:
    """The trimmed cells of a line.

    The csv module refuses very long values, so unless `whole`, only the start of a long line is split.
    """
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
        if has_endpoint_names(header):
            shared = min(width, len(header))
            return len(header) if any(any(row[shared:]) for row in rows[at:]) else width
    return width


def find_separator(source: Source, lines: Sequence[str]) -> str:
    """The separator that reveals a header in these lines, or else the one on which most of them agree."""
    rows = {separator: [split(line, separator) for line in lines] for separator in [*_SEPARATORS, SPACES]}
    scores = {separator: _agreeing_rows(cells) for separator, cells in rows.items()}

    def unless_aligning(separator: str) -> str:
        """Tabs may only align columns, and then count as spaces."""
        return SPACES if separator == "\t" and scores[SPACES] > scores[separator] else separator

    for separator in _SEPARATORS:
        if any(map(has_endpoint_names, rows[separator][:5])):
            return unless_aligning(separator)
    best = max(_SEPARATORS, key=lambda separator: scores[separator])
    if scores[best] * 2 >= len(lines) or (scores[best] and source.holds_edges and not scores[SPACES]):
        return SPACES if best == "," and _commas_are_decimal(rows[SPACES]) else unless_aligning(best)
    return SPACES if source.holds_edges or _spaces_separate(source, rows[SPACES]) else NO_SEPARATOR


def _spaces_separate(source: Source, rows: Sequence[Sequence[str]]) -> bool:
    """Whether these rows of words are pairs, and not one column of names such as `New York`."""
    if any(map(has_endpoint_names, rows[:5])):
        return True
    if all(is_number(word) for row in rows[len(rows) // 2 :] for word in row):
        return True
    is_regular = len({len(row) for row in rows}) == 1
    return is_regular and source.suffix not in (".csv", ".tsv")


def matrix_separator(row: str) -> str:
    """The separator in one row of distances. A comma comes last, as it may be a decimal mark."""
    unquoted = re.sub(r'"[^"]*"', "", row)
    return next((mark for mark in "\t;|," if mark in unquoted), SPACES)


def _agreeing_rows(rows: Sequence[Sequence[str]]) -> int:
    """The number of rows that agree on having several cells."""
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _commas_are_decimal(rows: Sequence[Sequence[str]]) -> bool:
    """Whether rows of words are like `1 2 0,5`, and not like `1, 2, 5` or `New York,Boston,5`."""
    return all(
        at >= 2 and re.fullmatch(r"-?[\d.]+,[\d.]+", word)
        for row in rows[len(rows) // 2 :]
        for at, word in enumerate(row)
        if "," in word
    )
