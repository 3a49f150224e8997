"""Matrices as CSV, with or without a header row and an id column, and how to tell them from edges."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, TextIO

import numpy as np

from ado_duck.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.graph.files.headers import names_endpoints, names_id
from ado_duck.graph.files.source import shown
from ado_duck.graph.matrices.matrix import DistanceMatrix, block_rows
from ado_duck.graph.matrices.text import is_float, open_text

_TOP_LINES = 12  # all that detection reads
_EDGE_COLUMNS = 3  # a file no wider than this may as well hold edges
_TELLING_SIZE = 4  # from this size on, a zero diagonal or symmetry is no accident
# Between semicolons, a point may separate thousands, unless it is placed like one of these.
_DECIMAL_POINT = re.compile(r"(?<!\d)0\.|\d{4}\.|\.(?!\d{3}(?!\d))")


class _Line(NamedTuple):
    number: int
    text: str


class _Layout(NamedTuple):
    """One way to read the top of a file, and what speaks for it."""

    has_header: bool
    has_ids: bool
    size: int
    seen: int  # the side of the corner that was looked at
    is_square: bool  # as far as the top shows
    has_zero_diagonal: bool
    is_symmetric: bool
    is_numeric: bool

    @property
    def is_likely(self) -> bool:
        signs = self.is_square + self.has_zero_diagonal + self.is_symmetric
        if self.seen >= _TELLING_SIZE:
            return signs >= 2
        is_bare = self.is_numeric and not (self.has_header or self.has_ids)
        return self.seen > 1 and self.is_square and self.has_zero_diagonal and (self.is_symmetric or is_bare)


def open_delimited(path: str, wanted: bool) -> DistanceMatrix | None:
    try:
        separator, header, top = _top(path)
    except AdoError:
        if wanted:
            raise
        return None  # the reader of edges has its own words for it
    layouts = [layout for layout in _layouts(top, len(header), separator) if wanted or layout.is_likely]
    if not wanted and (not layouts or (names_endpoints(header) and any(map(names_id, header[1:])))):
        return None
    if not layouts:
        raise AdoError(f"{path}: The file is not square, so it is no matrix. Give each column one row.")
    layout = max(layouts, key=lambda x: (x.is_square, x.has_zero_diagonal, x.is_symmetric, x.is_numeric))
    names_agree = layout.has_header and layout.has_ids and header[1:] == [row[0] for row in top[1:]]
    if not wanted and len(header) <= _EDGE_COLUMNS and not names_agree:
        raise AdoError(
            f"{path}: This could be a distance matrix or a list of edges. Set matrix to true or false."
        )
    labels = header[layout.has_ids :] if layout.has_header else []
    return DistanceMatrix(path, layout.size, lambda: _blocks(path, separator, layout, labels), labels=labels)


def _lines(text: TextIO) -> Iterator[_Line]:
    for number, line in enumerate(text, 1):
        line = line.rstrip(" \t\n,;|")
        if line and not re.match(r'[#%]([ #%]|$)|"?sep=', line):
            yield _Line(number, line)


def _split(line: str, separator: str | None) -> list[str]:
    line = line if separator else line.strip().replace("\t", " ")
    try:
        return [
            cell.strip()
            for cell in next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))
        ]
    except csv.Error:
        return [line]


def _top(path: str) -> tuple[str | None, list[str], list[list[str]]]:
    """The separator (None for spaces), the first row, and the first cells of the first rows."""
    with open_text(path) as text:
        lines = [line.text for line in itertools.islice(_lines(text), _TOP_LINES)]
    if not lines:
        raise AdoError(f"{path}: The file is empty. Check that it is the right one.")
    unquoted = re.sub(r'"[^"]*"', "", lines[-1])
    separator = next((mark for mark in "\t;|," if mark in unquoted), None)
    header = _split(lines[0], separator)
    if len(_split(lines[-1], separator)) == len(header) + 1:  # R writes no cell above the ids
        header.insert(0, "")
    rows = [header[:_TOP_LINES], *(_split(line, separator)[:_TOP_LINES] for line in lines[1:])]
    return separator, header, rows


def _layouts(top: list[list[str]], width: int, separator: str | None) -> Iterator[_Layout]:
    cells = np.full((len(top), _TOP_LINES), np.nan)
    for at, row in enumerate(top):
        plain = [cell.replace(",", ".") if separator == ";" else cell for cell in row]
        cells[at, : len(row)] = [float(cell) if is_float(cell) else np.nan for cell in plain]
    # With numbers for ids, only the first cell tells a labelled matrix from a bare one.
    is_labelled = not is_float(top[0][0].replace(",", "."))
    for has_header, has_ids in (is_labelled, is_labelled), (True, False), (False, True):
        size, rows = width - has_ids, len(top) - has_header
        if 0 < rows <= size:
            seen = min(rows, _TOP_LINES - 1)
            corner = cells[int(has_header) :, int(has_ids) :][:seen, :seen]
            yield _Layout(
                has_header,
                has_ids,
                size,
                seen,
                is_square=rows == size or len(top) == _TOP_LINES,
                has_zero_diagonal=not corner.diagonal().any(),
                is_symmetric=bool(((corner == corner.T) | np.eye(seen, dtype=bool)).all()),
                is_numeric=not np.isnan(corner).any(),
            )


def _blocks(path: str, separator: str | None, layout: _Layout, labels: list[str]) -> Iterator[Array]:
    """Fills `labels` from the id column, if there is no header."""
    ids: list[str] = []
    count = 0
    with open_text(path) as text:
        lines = itertools.islice(_lines(text), layout.has_header, None)
        while some := list(itertools.islice(lines, block_rows(layout.size))):
            count += len(some)
            if count <= layout.size:
                yield _parsed(path, some, separator, layout)
                ids += [_first_cell(line.text, separator) for line in some if layout.has_ids]
    if count != layout.size:
        raise AdoError(
            f"{path}: There are {count:,} rows of {layout.size:,} distances, but a matrix is square. "
            "Check that the file is whole, or set matrix to false if these are edges."
        )
    if not layout.has_header:
        labels[:] = ids
    _check_labels(path, labels, ids or labels)


def _first_cell(line: str, separator: str | None) -> str:
    return _split(line[: _id_end(line, separator)] or '""', separator)[0]


def _id_end(line: str, separator: str | None) -> int:
    rest = f"[^{separator}]*" if separator else r"\S*"
    found = re.match(rf' *(?:"[^"]*")*{rest}', line)
    return found.end() if found else 0


def _parsed(path: str, lines: list[_Line], separator: str | None, layout: _Layout) -> Array:
    if layout.has_ids:
        lines = [_Line(number, text[_id_end(text, separator) + 1 :] or '""') for number, text in lines]
    if separator == ";":
        for number, text in lines:
            if "." in text and not _DECIMAL_POINT.search(text):
                raise AdoError(
                    f"{path}, line {number}: The points could be decimal marks or thousands separators. "
                    "Save the numbers without thousands separators, and with commas between the columns."
                )
        lines = [_Line(number, text.replace(",", ".")) for number, text in lines]
    try:
        block = np.loadtxt(
            [line.text for line in lines], delimiter=separator, comments=None, quotechar='"', ndmin=2
        )
    except ValueError:
        raise _fault(path, lines, separator, layout.size) from None
    if block.shape != (len(lines), layout.size):
        raise _fault(path, lines, separator, layout.size)
    return block


def _fault(path: str, lines: list[_Line], separator: str | None, size: int) -> AdoError:
    for number, text in lines:
        cells = _split(text, separator)
        for place, cell in enumerate(cells, 1):
            if not is_float(cell):
                return AdoError(
                    f"{path}, line {number}: Distance {place} is {shown(cell)}, which is no number. "
                    "Correct it, or write inf where there is no path."
                )
        if len(cells) != size:
            return AdoError(
                f"{path}, line {number}: Expected {size:,} distances, but found {len(cells):,}. Fill every row."
            )
    return AdoError(
        f"{path}, from line {lines[0].number}: Cannot read the numbers. Save them without quotes."
    )


def _check_labels(path: str, labels: list[str], ids: list[str]) -> None:
    for label, row_id in zip(labels, ids, strict=True):
        if label != row_id:
            raise AdoError(
                f"{path}: The header has {shown(label)} where the id column has {shown(row_id)}. "
                "Give the rows and the columns the same ids, in the same order."
            )
    for label, count in Counter(labels).items():
        if "\ufffd" in label:
            raise AdoError(f"{path}: The id {shown(label)} is not UTF-8. Save the file as UTF-8.")
        if count > 1 or not label:
            fault = f"The id {shown(label)} comes {count} times" if label else "An id is empty"
            raise AdoError(f"{path}: {fault}. Give each row an id of its own.")
