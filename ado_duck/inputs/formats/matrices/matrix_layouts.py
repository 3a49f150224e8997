"""The ways to read the top of a CSV as a matrix, and what speaks for each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.inputs.formats.text.decimals import is_float
from ado_duck.inputs.formats.text.headers import has_endpoint_names, is_total_label, is_weight_name

TOP_LINES = 12  # all that detection looks at
_TELLING_SIZE = 4  # from this size on, a special diagonal or symmetry is no accident


class Layout(NamedTuple):
    """One way to read a CSV as a matrix, and how its top looks when it is read so."""

    has_header: bool
    has_ids: bool
    size: int
    is_too_long: bool  # with more rows than columns
    is_square: bool  # as far as the top shows
    has_zero_diagonal: bool
    is_symmetric: bool
    is_numeric: bool
    is_likely: bool  # to be a matrix, whether sound or faulty
    is_binary: bool  # with only 0 and 1

    @property
    def rank(self) -> tuple[bool, ...]:
        """A sort key that is highest for the most plausible layout."""
        is_sound = self.is_square and self.has_zero_diagonal and self.is_symmetric
        return (
            is_sound,
            self.is_likely,
            self.has_zero_diagonal,
            self.is_square,
            self.is_symmetric,
            self.is_numeric,
        )


def layouts(top: list[list[str]], width: int, separator: str) -> Iterator[Layout]:
    """The layouts, with and without a header and ids, that fit a file. `top` has the start of its first rows."""
    cells = np.full((len(top), TOP_LINES), np.nan)
    for at, row in enumerate(top):
        plain = [cell.replace(",", ".") if separator == ";" else cell for cell in row]
        cells[at, : len(row)] = [float(cell) if is_float(cell) else np.nan for cell in plain]
    # With numbers for ids, only the first cell tells a labelled matrix from a bare one.
    is_labelled = not is_float(top[0][0].replace(",", "."))
    for has_header, has_ids in dict.fromkeys(
        [(is_labelled,) * 2, (True, False), (False, True), (False, False)]
    ):
        if len(top) > has_header and width > has_ids:
            body = cells[int(has_header) :, int(has_ids) : width]
            yield _judged(top, body, has_header, has_ids, width - has_ids)


def _judged(top: list[list[str]], body: Array, has_header: bool, has_ids: bool, size: int) -> Layout:
    """The layout in which `body` is the start of the distances, with NaN for cells that are no numbers."""
    rows = len(body)
    seen = min(rows, size, TOP_LINES - 1)
    corner = body[:seen, :seen]
    layout = Layout(
        has_header,
        has_ids,
        size,
        is_too_long=rows > size,
        is_square=rows == size or (rows < size and len(top) == TOP_LINES),
        has_zero_diagonal=not corner.diagonal().any(),
        is_symmetric=bool((corner == corner.T)[~np.eye(seen, dtype=bool)].all()),
        is_numeric=not np.isnan(corner).any(),
        is_likely=False,
        is_binary=bool(np.isin(body[:, :seen], (0, 1)).all()),
    )
    return layout._replace(is_likely=_is_likely(layout, top, body, corner))


def _is_likely(layout: Layout, top: list[list[str]], body: Array, corner: Array) -> bool:
    """Whether the file is meant as a matrix of this layout. The smaller its square `corner`, the more that takes."""
    if _is_labelled_alike(layout, top, len(body), len(corner)):
        return True
    if layout.has_header and not layout.is_symmetric and _repeats_numbers(top[0]):
        return False
    has_totals = is_total_label(top[-1][0]) or _ends_in_sums(body)
    if len(corner) >= _TELLING_SIZE:
        return _is_likely_if_large(layout, corner, len(body), has_totals)
    if len(corner) == 3:
        return _is_likely_if_three(layout, corner, len(body), has_totals, top[0])
    return len(corner) == 2 and _is_likely_if_two(layout)


def _is_likely_if_large(layout: Layout, corner: Array, rows: int, has_totals: bool) -> bool:
    """Whether two of three signs are there: a square shape, a special diagonal, and symmetry."""
    # Totals may fill a last column too. In a larger matrix, one cell of the diagonal may be mistyped.
    is_special = _has_special_diagonal(corner[:-1, :-1] if has_totals and rows == len(corner) else corner)
    has_typo = np.count_nonzero(corner.diagonal()) == 1 and np.count_nonzero(corner) > corner.size / 2
    is_special |= bool(has_typo and layout.is_square and len(corner) > _TELLING_SIZE)
    return sum([layout.is_square or rows == layout.size + 1, is_special, layout.is_symmetric]) >= 2


def _is_likely_if_three(
    layout: Layout, corner: Array, rows: int, has_totals: bool, first_row: list[str]
) -> bool:
    """Whether three rows are a matrix, and not edges with weights."""
    heads_edges = layout.has_header and (has_endpoint_names(first_row) or any(map(is_weight_name, first_row)))
    # Small integers on the diagonal, below or near the other values, are what ids look like.
    may_be_edges = 0 < corner[0, 0] < 10 * np.triu(corner, 1).max() or heads_edges
    is_whole = layout.is_square or (rows == layout.size + 1 and has_totals)
    return is_whole and _has_special_diagonal(corner) and (layout.is_symmetric or not may_be_edges)


def _is_likely_if_two(layout: Layout) -> bool:
    """Whether two rows are a matrix, and not edges."""
    is_bare = layout.is_numeric and not (layout.has_header or layout.has_ids)
    return layout.is_square and layout.has_zero_diagonal and (layout.is_symmetric or is_bare)


def _repeats_numbers(row: list[str]) -> bool:
    """Whether the row holds only numbers, and some of them twice, as no header does."""
    return len(set(row)) < len(row) and all(map(is_float, row))


def _is_labelled_alike(layout: Layout, top: list[list[str]], rows: int, seen: int) -> bool:
    """Whether the first `seen` columns and rows have the same names.

    Only text counts, since pandas numbers the rows and the columns of any table alike.
    """
    if not (layout.has_header and layout.has_ids) or rows > layout.size + 1:
        return False
    if seen < 2 or (seen == 2 and not layout.is_numeric):
        return False
    names = [name.lower() for name in top[0][1 : seen + 1]]
    ids = [row[0].lower() for row in top[1 : seen + 1]]
    return names == ids and not any(map(is_float, names))


def _has_special_diagonal(corner: Array) -> bool:
    """Whether the diagonal holds zeros, or a stand-in such as 9999 or a blank that comes nowhere else."""
    diagonal, others = corner.diagonal(), corner[~np.eye(len(corner), dtype=bool)]
    if not diagonal.any():
        return True
    is_constant = np.isnan(diagonal).all() or (diagonal == diagonal[0]).all()
    return bool(is_constant and not np.isnan(others).any() and diagonal[0] not in others)


def _ends_in_sums(body: Array) -> bool:
    """Whether the last row holds the sums of the others."""
    with np.errstate(all="ignore"):
        return len(body) > 3 and np.allclose(body[:-1].sum(axis=0), body[-1], rtol=1e-3)
