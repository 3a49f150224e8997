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
from ado_duck.inputs.formats.source import Line, Source, shown
from ado_duck.inputs.formats.text.comments import is_plain_comment
from ado_duck.inputs.formats.text.decimals import is_float
from ado_duck.inputs.formats.text.headers import has_endpoint_names, is_id_name
from ado_duck.inputs.formats.text.separators import SPACES, matrix_separator, split
from ado_duck.inputs.matrices.matrix import DistanceMatrix, block_rows

_MAX_TITLES = 8
_MAX_SKIPPED_LINES = 100_000
_EDGE_COLUMNS = 3  # a file no wider than this may as well hold edges
# Between semicolons, a point may separate thousands, unless it is placed like one of these.
_DECIMAL_POINT = re.compile(r"(?<!\d)0\.|\d{4}\.|\.(?!\d{3}(?!\d))")


class _Top(NamedTuple):
    """The first lines of a file, from which its layout is told."""

    separator: str
    titles: int  # the lines above the table
    header: list[str]  # the first row, whatever it holds
    rows: list[list[str]]  # the first cells of the first rows

    def layouts(self) -> Iterator[Layout]:
        """The ways to read these lines as a matrix."""
        return layouts(self.rows, len(self.header), self.separator)


def read(source: Source, wanted: bool) -> DistanceMatrix | None:
    """The distance matrix in the file. None if its first lines look like edges, unless a matrix is `wanted`."""
    try:
        top = _read_top(source)
    except AdoError:
        if wanted:
            raise
        return None  # The reader of edges will report the problem.
    layout = _wanted_layout(source, top) if wanted else _detected_layout(source, top)
    return _matrix(source, top, layout) if layout else None


def _wanted_layout(source: Source, top: _Top) -> Layout:
    """The best layout for a file that the user calls a matrix."""
    possible = [layout for layout in top.layouts() if layout.is_likely or not layout.is_too_long]
    if not possible:
        raise AdoError(
            f"{source.full_path}: The file is not square, so it is no matrix. Give each column one row."
        )
    return max(possible, key=lambda layout: layout.rank)


def _detected_layout(source: Source, top: _Top) -> Layout | None:
    """The best layout if the file looks like a matrix, and otherwise None. Raises if it could as well hold edges."""
    header = top.header
    likely = [layout for layout in top.layouts() if layout.is_likely]
    if not likely or (has_endpoint_names(header) and any(map(is_id_name, header[1:]))):
        return None
    layout = max(likely, key=lambda layout: layout.rank)
    names_agree = layout.has_header and layout.has_ids and header[1:] == [row[0] for row in top.rows[1:]]
    if len(header) <= _EDGE_COLUMNS and not names_agree:
        raise AdoError(
            f"{source.full_path}: This could be a distance matrix or a list of edges. Set matrix to true or false."
        )
    return layout


def read_adjacency(source: Source) -> DistanceMatrix | None:
    """The matrix in the file if its first lines look like a square of 0 and 1, and otherwise None."""
    try:
        top = _read_top(source)
    except AdoError:
        return None
    fitting = [
        layout
        for layout in top.layouts()
        if layout.is_square and layout.is_binary and _is_no_edge_list(top, layout)
    ]
    return _matrix(source, top, fitting[0]) if fitting else None


def _is_no_edge_list(top: _Top, layout: Layout) -> bool:
    """Whether a square of 0 and 1 cannot as well be a short list of edges, going by its labels and its size."""
    across = top.rows[0][layout.has_ids :] if layout.has_header else []
    down = [row[0] for row in top.rows[layout.has_header :]] if layout.has_ids else []
    if any(len(set(labels)) < len(labels) for labels in (across, down)):
        return False
    if across and down:
        return _labels_match(top, layout, across, down)
    if layout.size < _EDGE_COLUMNS or _heads_edges(across, layout.size):
        return False
    return layout.has_zero_diagonal or (layout.size > _EDGE_COLUMNS and not any(map(is_float, across + down)))


def _labels_match(top: _Top, layout: Layout, across: list[str], down: list[str]) -> bool:
    """Whether the columns and the rows have the same labels, in a table where that is no accident."""
    may_be_edges = layout.size < _EDGE_COLUMNS and (has_endpoint_names(top.header) or is_float(top.header[0]))
    return not may_be_edges and all(column == row for column, row in zip(across, down, strict=False))


def _heads_edges(header: list[str], size: int) -> bool:
    """Whether the header is that of a list of edges."""
    return has_endpoint_names(header) and (size == _EDGE_COLUMNS or any(map(is_id_name, header)))


def _matrix(source: Source, top: _Top, layout: Layout) -> DistanceMatrix:
    labels = top.header[layout.has_ids :] if layout.has_header else []
    return DistanceMatrix(
        source.full_path,
        layout.size,
        lambda: _blocks(source, top, layout, labels),
        labels=labels,
        has_late_labels=layout.has_ids and not layout.has_header,
    )


def _filled_lines(text: Iterable[str]) -> Iterator[Line]:
    """The lines that hold data, without the separators at their ends."""
    for number, line in enumerate(text, 1):
        line = line.rstrip(" \t\n,;|")
        if line.strip() and not is_plain_comment(line) and not line.startswith(("sep=", '"sep=')):
            yield Line(number, line)


def _read_top(source: Source) -> _Top:
    """Read the first lines, and find their separator and the titles among them."""
    with source.top() as text:
        filled = _filled_lines(itertools.islice(text, _MAX_SKIPPED_LINES))
        lines = [line.text for line in itertools.islice(filled, _MAX_TITLES + TOP_LINES)]
    if not lines:
        raise AdoError(f"{source.full_path}: The file is empty. Check that it is the right one.")
    last = lines[:TOP_LINES][-1]
    separator = matrix_separator(last)
    width = len(split(last, separator, whole=True))
    is_title = (_is_title(split(line, separator, whole=True), width) for line in lines[:-1][:_MAX_TITLES])
    titles = len(list(itertools.takewhile(bool, is_title)))
    header, *rest = (split(line, separator, whole=True) for line in lines[titles : titles + TOP_LINES])
    if width == len(header) + 1:  # R writes no cell above the ids.
        header.insert(0, "")
    return _Top(separator, titles, header, [row[:TOP_LINES] for row in (header, *rest)])


def _is_title(cells: list[str], width: int) -> bool:
    """Whether a row is text that is too short for a header, which may lack only the cell above the ids."""
    return len(cells) < width - 1 and bool(cells and cells[0]) and not is_float(cells[0].replace(",", "."))


def _blocks(source: Source, top: _Top, layout: Layout, labels: list[str]) -> Iterator[Array]:
    """One pass over the distances, in blocks of rows. If there is no header, it fills `labels` from the ids."""
    ids: list[str] = []
    path, separator, count = source.full_path, top.separator, 0
    with source.streamed() as text:
        lines = itertools.islice(_filled_lines(text), top.titles + layout.has_header, None)
        while batch := list(itertools.islice(lines, block_rows(layout.size))):
            count += len(batch)
            if count <= layout.size:
                yield _parsed_block(path, batch, separator, layout)
                if layout.has_ids:
                    ids += [_first_cell(line.text, separator) for line in batch]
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
    """The position at which the line's first cell ends."""
    rest = r"\S*" if separator == SPACES else f"[^{separator}]*"
    found = re.match(rf' *(?:"[^"]*")*{rest}', line)
    return found.end() if found else 0


def _parsed_block(path: str, lines: list[Line], separator: str, layout: Layout) -> Array:
    """The distances in these lines, as an array with a row for each."""
    if layout.has_ids:
        lines = [Line(number, text[_id_end(text, separator) + 1 :] or '""') for number, text in lines]
    if separator == ";":
        for number, text in lines:
            if "." in text and not _DECIMAL_POINT.search(text):
                raise AdoError(
                    f"{path}, line {number}: The points could be decimal marks or thousands separators. "
                    "Save the numbers without thousands separators, and with commas between the columns."
                )
        lines = [Line(number, text.replace(",", ".")) for number, text in lines]
    try:
        block = np.loadtxt(
            [line.text for line in lines],
            delimiter=None if separator == SPACES else separator,
            comments=None,
            quotechar='"',
            ndmin=2,
        )
    except ValueError:
        raise _cell_error(path, lines, separator, layout.size) from None
    if block.shape != (len(lines), layout.size):
        raise _cell_error(path, lines, separator, layout.size)
    return block


def _cell_error(path: str, lines: list[Line], separator: str, size: int) -> AdoError:
    """The error that names the first cell or line that keeps these lines from being read as distances."""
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
    """Raise unless the header and the id column have the same distinct ids, in the same order."""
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
