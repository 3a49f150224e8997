"""Split text into lines and words, all lines at once, keeping each line's number for messages."""

from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.errors import AdoError
from ado_duck.inputs.formats.source import Source, shown


class Lines(NamedTuple):
    """Some of a file's lines. A row is a position among these, and a number is a line's place in the file."""

    source: Source
    texts: pa.Array  # trimmed
    numbers: np.ndarray

    @classmethod
    def of(cls, source: Source) -> Self:
        """All lines of a file."""
        ends = np.flatnonzero(np.frombuffer(source.text, np.uint8) == ord("\n")) + 1
        offsets = np.concatenate([[0], ends]).astype(np.int64, copy=False)
        texts = pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(offsets), pa.py_buffer(source.text))
        return cls(source, pc.utf8_trim_whitespace(texts), np.arange(1, len(ends) + 1))

    @property
    def size(self) -> int:
        """How many lines there are."""
        return len(self.numbers)

    def text(self, row: int) -> str:
        """The text of one line."""
        return self.texts[row].as_py()

    def blank(self) -> np.ndarray:
        """A mask of the lines that are empty."""
        return pc.binary_length(self.texts).to_numpy() == 0

    def starting(self, *prefixes: str) -> np.ndarray:
        """A mask of the lines that start with one of the prefixes."""
        return np.any([as_mask(pc.starts_with(self.texts, prefix)) for prefix in prefixes], axis=0)

    def without(self, unwanted: np.ndarray) -> Self:
        """The lines that the mask does not mark."""
        if not unwanted.any():
            return self
        return self._replace(texts=self.texts.filter(pa.array(~unwanted)), numbers=self.numbers[~unwanted])

    def part(self, start: int, stop: int | None = None) -> Self:
        """The lines from row `start` up to row `stop`."""
        return self._replace(texts=self.texts[start:stop], numbers=self.numbers[start:stop])

    def words(self) -> pa.Array:
        """A list of words for each line."""
        return pc.ascii_split_whitespace(self.texts)

    def columns(self, width: int) -> list[pa.Array]:
        """The words by position. Raises unless every line has `width` of them."""
        words = self.words()
        widths = pc.list_value_length(words).to_numpy()
        if (row := first_true(widths != width)) is not None:
            raise wrong_width(self.source, self.text(row), int(widths[row]), width, int(self.numbers[row]))
        flat = words.flatten()
        return [flat.take(np.arange(position, len(flat), width)) for position in range(width)]

    def error(self, row: int, problem: str) -> AdoError:
        """The error that quotes a line, and goes on with `problem`."""
        return self.source.error(f"{shown(self.text(row))} {problem}", int(self.numbers[row]))


def wrong_width(source: Source, text: str, found: int, width: int, line: int) -> AdoError:
    """The error for a line that has `found` values in a table of this width."""
    advice = (
        "Complete or delete the line; if it is the last, the file may be cut off."
        if found < width
        else "Put values that hold the separator in double quotes, or delete the line."
    )
    values = "1 value" if found == 1 else f"{found} values"
    return source.error(f"{shown(text)} has {values} instead of {width}. {advice}", line)


def as_mask(condition: pa.Array) -> np.ndarray:
    """An Arrow condition as a numpy mask, with NULL as false."""
    return condition.fill_null(False).to_numpy(zero_copy_only=False)


def first_true(mask: np.ndarray) -> int | None:
    """The position of the first true value in a mask, or None."""
    return int(mask.argmax()) if mask.any() else None
