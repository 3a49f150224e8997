"""TSPLIB files that list their distances."""

import re
import tempfile
from collections.abc import Iterator
from typing import TextIO

import numpy as np

from ado_duck.core.arrays import Array
from ado_duck.errors import AdoError
from ado_duck.inputs.formats.source import Source, shown
from ado_duck.inputs.formats.text.decimals import is_float
from ado_duck.inputs.matrices.matrix import DistanceMatrix, row_ranges

_TRIANGLES = [
    f"{side}{diagonal}_{way}"
    for way in ("ROW", "COL")
    for diagonal in ("", "_DIAG")
    for side in ("UPPER", "LOWER")
]
_LAYOUTS = ["FULL_MATRIX", *_TRIANGLES]
_SECTION = "EDGE_WEIGHT_SECTION"
_CHUNK_CHARACTERS = 1 << 17


def read(source: Source, wanted: bool) -> DistanceMatrix:
    """The distance matrix in the file. It can hold nothing else, so `wanted` makes no difference."""
    with source.streamed() as text:
        size, layout = _specification(source.full_path, text)

    def blocks() -> Iterator[Array]:
        return (
            _blocks_of_full_matrix(source, size)
            if layout == "FULL_MATRIX"
            else _blocks_of_triangle(source, size, layout)
        )

    return DistanceMatrix(source.full_path, size, blocks, first_id=1)


def _specification(path: str, text: TextIO) -> tuple[int, str]:
    """The size and the layout that the file's opening lines declare. Leaves `text` at the first distance."""
    fields = {}
    while (start := text.readline(len(_SECTION)).upper()) and start != _SECTION:
        line = start if start.endswith("\n") else start + text.readline().upper()
        if line.strip(": \t\n") == _SECTION:
            break
        key, colon, value = line.partition(":")
        if colon:
            fields[key.strip()] = value.strip()
    kind, size, layout = (
        fields.get(key, "") for key in ("EDGE_WEIGHT_TYPE", "DIMENSION", "EDGE_WEIGHT_FORMAT")
    )
    if kind not in ("EXPLICIT", ""):
        raise AdoError(
            f"{path}: EDGE_WEIGHT_TYPE is {kind}, so the file has coordinates and no distances. "
            "Only EXPLICIT files are read: compute the matrix, and give it as an array."
        )
    if not start:
        raise AdoError(f"{path}: There is no {_SECTION}, so no distances. Check that it is a TSPLIB matrix.")
    if not re.fullmatch(r"[1-9][0-9]{0,6}", size):
        raise AdoError(f"{path}: DIMENSION must be from 1 to 9999999, not {shown(size)}. Correct it.")
    if layout not in _LAYOUTS:
        raise AdoError(f"{path}: EDGE_WEIGHT_FORMAT is {shown(layout)}. Choose from: {', '.join(_LAYOUTS)}.")
    return int(size), layout


def _numbers(source: Source, expected: int) -> Iterator[Array]:
    """The section's numbers in chunks. Its line breaks mean nothing."""
    path, count, cut_word, is_last = source.full_path, 0, "", False
    with source.streamed() as text:
        _specification(path, text)
        while not is_last:
            more = text.read(_CHUNK_CHARACTERS)
            chunk = (cut_word + more).replace(":", " ")
            end = re.search(r"EOF|[A-Z_]+_SECTION", chunk) if "O" in chunk else None
            words, is_last = chunk[: end.start() if end else None].split(), bool(end) or not more
            cut_word = "" if is_last or chunk[-1].isspace() else words.pop()
            try:
                numbers = np.array(words, np.float64)
            except ValueError:
                word = next(word for word in words if not is_float(word))
                raise AdoError(f"{path}: {shown(word)} in the {_SECTION} is no number. Correct it.") from None
            count += len(numbers)
            if count <= expected:
                yield numbers
    if count != expected:
        raise AdoError(
            f"{path}: The {_SECTION} has {count:,} numbers, but DIMENSION and EDGE_WEIGHT_FORMAT call for "
            f"{expected:,}. Check those two, and that the file is whole."
        )


def _blocks_of_full_matrix(source: Source, size: int) -> Iterator[Array]:
    waiting = np.empty(0)
    for numbers in _numbers(source, size * size):
        waiting = np.concatenate([waiting, numbers])
        whole = len(waiting) // size * size
        if whole:
            yield waiting[:whole].reshape(-1, size)
            waiting = waiting[whole:]


def _blocks_of_triangle(source: Source, size: int, layout: str) -> Iterator[Array]:
    """Blocks of whole rows, from a file that lists one triangle of the matrix.

    Each row is spread over the whole triangle, so that goes to a temporary file first.
    """
    has_diagonal = "DIAG" in layout
    rows_grow = layout.startswith("LOWER") == layout.endswith("ROW")
    side = size if has_diagonal else size - 1
    with tempfile.TemporaryFile(prefix="ado_duck-") as spool:
        for numbers in _numbers(source, side * (side + 1) // 2):
            spool.write(numbers.tobytes())
        spool.write(bytes(8))  # a last 0, for a diagonal that is not listed
        spool.flush()
        triangle, columns = np.memmap(spool, np.float64, "r"), np.arange(size)
        for rows in row_ranges(size):
            low, high = np.minimum(columns[rows, None], columns), np.maximum(columns[rows, None], columns)
            far = high if has_diagonal else high - 1
            places = far * (far + 1) // 2 + low if rows_grow else low * side - low * (low + 1) // 2 + far
            yield triangle[places if has_diagonal else np.where(low == high, -1, places)]
