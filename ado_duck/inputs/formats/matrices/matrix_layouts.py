"""The ways to read the top of a CSV as a matrix, and what speaks for each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.inputs.formats.text.decimals import is_float
from ado_duck.inputs.formats.text.headers import names_endpoints, names_total, names_weight

TOP_LINES = 12  # all that detection looks at
_TELLING_SIZE = 4  # from this size on, a special diagonal or symmetry is no accident


class Layout(NamedTuple):
    has_header: bool
    has_ids: bool
    size: int
    is_too_long: bool
    is_square: bool  # as far as the top shows
    has_zero_diagonal: bool
    is_symmetric: bool
    is_numeric: bool
    is_likely: bool  # a matrix, whether sound or faulty
    is_binary: bool  # only 0 and 1

    @property
    def rank(self) -> tuple[bool, ...]:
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
    """`top` has the first cells of the first rows."""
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
    rows = len(body)
    seen = min(rows, size, TOP_LINES - 1)
    corner = body[:seen, :seen]
    is_square = rows == size or (rows < size and len(top) == TOP_LINES)
    is_zero = not corner.diagonal().any()
    is_symmetric = bool((corner == corner.T)[~np.eye(seen, dtype=bool)].all())
    is_numeric = not np.isnan(corner).any()
    has_totals = names_total(top[-1][0]) or _ends_in_sums(body)

    if has_header and has_ids and rows <= size + 1 and (seen > 2 or is_numeric) and _names_agree(top, seen):
        is_likely = True
    elif has_header and not is_symmetric and len(set(top[0])) < len(top[0]) and all(map(is_float, top[0])):
        is_likely = False  # numbers that repeat are no header
    elif seen >= _TELLING_SIZE:
        # Totals may fill a last column too. In a larger matrix, one cell of the diagonal may be mistyped.
        is_special = _has_special_diagonal(corner[:-1, :-1] if has_totals and rows == seen else corner)
        has_typo = np.count_nonzero(corner.diagonal()) == 1 and np.count_nonzero(corner) > corner.size / 2
        is_special |= bool(has_typo and is_square and seen > _TELLING_SIZE)
        is_likely = sum([is_square or rows == size + 1, is_special, is_symmetric]) >= 2
    elif seen == 3:
        names_edges = has_header and (names_endpoints(top[0]) or any(map(names_weight, top[0])))
        # Small integers on the diagonal, below or near the other values, are what ids look like.
        is_apart = not 0 < corner[0, 0] < 10 * np.triu(corner, 1).max() and not names_edges
        is_whole = is_square or (rows == size + 1 and has_totals)
        is_likely = is_whole and _has_special_diagonal(corner) and (is_symmetric or is_apart)
    else:
        is_bare = is_numeric and not (has_header or has_ids)
        is_likely = seen == 2 and is_square and is_zero and (is_symmetric or is_bare)
    is_binary = bool(np.isin(body[:, :seen], (0, 1)).all())
    return Layout(
        has_header,
        has_ids,
        size,
        rows > size,
        is_square,
        is_zero,
        is_symmetric,
        is_numeric,
        is_likely,
        is_binary,
    )


def _names_agree(top: list[list[str]], seen: int) -> bool:
    """Only text counts: pandas numbers the rows and the columns of any table alike."""
    names = [name.lower() for name in top[0][1 : seen + 1]]
    ids = [row[0].lower() for row in top[1 : seen + 1]]
    return seen > 1 and names == ids and not any(map(is_float, names))


def _has_special_diagonal(corner: Array) -> bool:
    """Zeros, or a stand-in such as 9999 or a blank that comes nowhere else."""
    diagonal, others = corner.diagonal(), corner[~np.eye(len(corner), dtype=bool)]
    if not diagonal.any():
        return True
    is_constant = np.isnan(diagonal).all() or (diagonal == diagonal[0]).all()
    return bool(is_constant and not np.isnan(others).any() and diagonal[0] not in others)


def _ends_in_sums(body: Array) -> bool:
    with np.errstate(all="ignore"):
        return len(body) > 3 and np.allclose(body[:-1].sum(axis=0), body[-1], rtol=1e-3)
