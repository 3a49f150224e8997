"""Matrices as CSV, with or without a header row and an id column."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.inputs.formats.matrices.matrix_layouts import TOP_LINES, Layout, layouts
from ado_duck.inputs.formats.source import Source, shown
from ado_duck.inputs.formats.text.comments import is_plain_comment
from ado_duck.inputs.formats.text.decimals import is_float
from ado_duck.inputs.formats.text.headers import names_endpoints, names_id
from ado_duck.inputs.formats.text.separators import SPACES, matrix_separator, split
from ado_duck.inputs.matrices.matrix import DistanceMatrix, block_rows

_MAX_TITLES = 8
_MAX_SKIPPED_LINES = 100_000
_EDGE_COLUMNS = 3  # a file no wider than this may as well hold edges
# Between semicolons, a point may separate thousands, unless it is placed like one of these.
_DECIMAL_POINT = re.compile(r"(?<!\d)0\.|\d{4}\.|\.(?!\d{3}(?!\d))")


class _Line(NamedTuple):
    number: int
    text: str


class _Top(NamedTuple):
    separator: str
    titles: int  # the lines above the table
    header: list[str]  # the first row, whatever it holds
    rows: list[list[str]]  # the first cells of the first rows


def read(source: Source, wanted: bool) -> DistanceMatrix | None:
    """None if the first lines look like edges, unless a matrix is `wanted`."""
    path = source.full_path
    try:
        top = _top(source)
    except AdoError:
        if wanted:
            raise
        return None  # the reader of edges has its own words for it
    header = top.header
    possible = [
        layout
        for layout in layouts(top.rows, len(header), top.separator)
        if layout.is_likely or (wanted and not layout.is_too_long)
    ]
    if not wanted and (not possible or (names_endpoints(header) and any(map(names_id, header[1:])))):
        return None
    if not possible:
        raise AdoError(f"{path}: The file is not square, so it is no matrix. Give each column one row.")
    layout = max(possible, key=lambda layout: layout.rank)
    names_agree = layout.has_header and layout.has_ids and header[1:] == [row[0] for row in top.rows[1:]]
    if not wanted and len(header) <= _EDGE_COLUMNS and not names_agree:
        raise AdoError(
            f"{path}: This could be a distance matrix or a list of edges. Set matrix to true or false."
        )
    return _matrix(source, top, layout)


def read_adjacency(source: Source) -> DistanceMatrix | None:
    """None unless the first lines look like a square of 0 and 1."""
    try:
        top = _top(source)
    except AdoError:
        return None
    fitting = [
        layout
        for layout in layouts(top.rows, len(top.header), top.separator)
        if layout.is_square and layout.is_binary and _is_no_edge_list(top, layout)
    ]
    return _matrix(source, top, fitting[0]) if fitting else None


def _is_no_edge_list(top: _Top, layout: Layout) -> bool:
    across = top.rows[0][layout.has_ids :] if layout.has_header else []
    down = [row[0] for row in top.rows[layout.has_header :]] if layout.has_ids else []
    if any(len(set(labels)) < len(labels) for labels in (across, down)):
        return False
    if across and down:
        is_short = layout.size < _EDGE_COLUMNS and (names_endpoints(top.header) or is_float(top.header[0]))
        return not is_short and all(a == b for a, b in zip(across, down, strict=False))
    if layout.size < _EDGE_COLUMNS or (
        names_endpoints(across) and (layout.size == _EDGE_COLUMNS or any(map(names_id, across)))
    ):
        return False
    return layout.has_zero_diagonal or (layout.size > _EDGE_COLUMNS and not any(map(is_float, across + down)))


def _matrix(source: Source, top: _Top, layout: Layout) -> DistanceMatrix:
    labels = top.header[layout.has_ids :] if layout.has_header else []
    return DistanceMatrix(
        source.full_path,
        layout.size,
        lambda: _blocks(source, top, layout, labels),
        labels=labels,
        has_late_labels=layout.has_ids and not layout.has_header,
    )


def _lines(text: Iterable[str]) -> Iterator[_Line]:
    for number, line in enumerate(text, 1):
        line = line.rstrip(" \t\n,;|")
        if line.strip() and not is_plain_comment(line) and not line.startswith(("sep=", '"sep=')):
            yield _Line(number, line)


def _top(source: Source) -> _Top:
    with source.top() as text:
        filled = _lines(itertools.islice(text, _MAX_SKIPPED_LINES))
        lines = [line.text for line in itertools.islice(filled, _MAX_TITLES + TOP_LINES)]
    if not lines:
        raise AdoError(f"{source.full_path}: The file is empty. Check that it is the right one.")
    last = lines[:TOP_LINES][-1]
    separator = matrix_separator(last)
    width = len(split(last, separator, whole=True))
    is_title = (_is_title(split(line, separator, whole=True), width) for line in lines[:-1][:_MAX_TITLES])
    titles = len(list(itertools.takewhile(bool, is_title)))
    header, *rest = (split(line, separator, whole=True) for line in lines[titles : titles + TOP_LINES])
    if width == len(header) + 1:  # R writes no cell above the ids
        header.insert(0, "")
    return _Top(separator, titles, header, [row[:TOP_LINES] for row in (header, *rest)])


def _is_title(cells: list[str], width: int) -> bool:
    """Text that is too short for a header, which may lack the cell above the ids."""
    return len(cells) < width - 1 and bool(cells and cells[0]) and not is_float(cells[0].replace(",", "."))


def _blocks(source: Source, top: _Top, layout: Layout, labels: list[str]) -> Iterator[Array]:
    """Fills `labels` from the id column, if there is no header."""
    ids: list[str] = []
    path, separator, count = source.full_path, top.separator, 0
    with source.streamed() as text:
        lines = itertools.islice(_lines(text), top.titles + layout.has_header, None)
        while some := list(itertools.islice(lines, block_rows(layout.size))):
            count += len(some)
            if count <= layout.size:
                yield _parsed(path, some, separator, layout)
                ids += [_first_cell(line.text, separator) for line in some if layout.has_ids]
    if count != layout.size:
        raise AdoError(
            f"{path}: There are {count:,} rows of {layout.size:,} distances, but a matrix is square. "
            "Check that the file is whole and has no totals, or set matrix to false if these are edges."
        )
    if not layout.has_header:
        labels[:] = ids
    _check_labels(path, labels, ids or labels)


def _first_cell(line: str, separator: str) -> str:
    return split(line[: _id_end(line, separator)] or '""', separator, whole=True)[0]


def _id_end(line: str, separator: str) -> int:
    rest = r"\S*" if separator == SPACES else f"[^{separator}]*"
    found = re.match(rf' *(?:"[^"]*")*{rest}', line)
    return found.end() if found else 0


def _parsed(path: str, lines: list[_Line], separator: str, layout: Layout) -> Array:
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
            [line.text for line in lines],
            delimiter=None if separator == SPACES else separator,
            comments=None,
            quotechar='"',
            ndmin=2,
        )
    except ValueError:
        raise _fault(path, lines, separator, layout.size) from None
    if block.shape != (len(lines), layout.size):
        raise _fault(path, lines, separator, layout.size)
    return block


def _fault(path: str, lines: list[_Line], separator: str, size: int) -> AdoError:
    for number, text in lines:
        cells = split(text, separator, whole=True)
        for place, cell in enumerate(cells, 1):
            if not is_float(cell):
                return AdoError(
                    f"{path}, line {number}: Distance {place} is {shown(cell)}, which is no number. "
                    "Write plain numbers, with 0 on the diagonal and inf where there is no path."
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
