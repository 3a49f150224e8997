"""Split the rows of a text table into columns of text."""

import csv
import io
import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ado_duck.inputs.cells import all_match
from ado_duck.inputs.formats.source import Source, shown
from ado_duck.inputs.formats.text.comments import COMMENT_MARKS
from ado_duck.inputs.formats.text.decimals import NUMBER
from ado_duck.inputs.formats.text.lines import Lines, as_mask, first_true, wrong_width
from ado_duck.inputs.formats.text.separators import NO_SEPARATOR, SPACES

_QUOTED = rb'"(?:[^"]|"")*+"'


def split_at_spaces(source: Source, start: int, width: int) -> list[pa.Array]:
    """The words of the lines from number `start` on."""
    lines = Lines.of(source).part(start - 1)
    lines = lines.without(lines.blank())
    marked = lines.starting(*COMMENT_MARKS)
    if marked.any():
        # Among ids that are text, a marked line that fits the table is an edge from an id such as `#duckdb`.
        words = lines.words()
        ids = pc.list_element(words, 0)
        if not marked.all() and all_match(ids.filter(pa.array(~marked)), NUMBER):
            lines = lines.without(marked)
        else:
            misfit = pc.list_value_length(words).to_numpy() != width
            lines = lines.without(marked & (misfit | as_mask(pc.match_substring_regex(ids, "^[#%]+$"))))
    return lines.columns(width)


def split_at_separator(
    source: Source, start: int, separator: str, width: int, sample: Sequence[Sequence[str]]
) -> list[pa.Array]:
    """The cells of the lines from number `start` on, with quotes as in CSV."""
    text = source.text.split(b"\n", start - 1)[-1]
    mark = separator.encode()
    if separator == SPACES:
        text = re.sub(rb"(?m)(%s)|^[ \t]+|[ \t]+$|([ \t])[ \t]*" % _QUOTED, _one_space, text)
    elif b' "' in text:
        # Arrow takes a quote for text if a space comes before it.
        text = re.sub(rb"(?m)(?:^|(?<=%s)) *(%s)" % (re.escape(mark), _QUOTED), rb"\1", text)
    shared_width = min(len(sample[0]), width)
    if len(sample[0]) != width and not any(any(row[shared_width:]) for row in sample):
        # Only the header, or only the rows, end in a separator.
        top, _, rest = text.partition(b"\n")
        text = top.rstrip(mark + b" ") + mark * (width - len(_without_padding(sample[0]))) + b"\n" + rest

    columns = _parse(source, text, start, separator, width)
    if b'"' in text and any(pc.match_substring(column, "\n").true_count for column in columns):
        _check_quotes(source, text, start, separator)
    return _without_comments(source, columns, separator)


def _one_space(match: re.Match[bytes]) -> bytes:
    """What replaces a match: a quoted value stays, a run of spaces becomes one, and a line's padding goes."""
    return match[1] or (b" " if match[2] else b"")


def _without_padding(row: Sequence[str]) -> Sequence[str]:
    """The row without its empty cells at the end."""
    return row[: max((at + 1 for at, cell in enumerate(row) if cell), default=1)]


def _parse(source: Source, text: bytes, start: int, separator: str, width: int) -> list[pa.Array]:
    """Split CSV text into `width` columns. Comments that do not fit are skipped, and other misfits raise."""
    misfits = []

    def on_misfit(row: pyarrow.csv.InvalidRow) -> str:
        is_comment = row.text.lstrip().startswith(COMMENT_MARKS) and "\n" not in row.text
        if is_comment or not row.text.replace(separator, "").strip():
            return "skip"
        misfits.append(row)
        return "error"

    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            # With one thread, the misfit that is reported is the first.
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, invalid_row_handler=on_misfit
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid as error:
        if not misfits or "\n" in misfits[0].text:
            _check_quotes(source, text, start, separator)
        if not misfits:
            raise source.error(f"Cannot read it as a table ({error}). Export it again as CSV.") from None
        row = misfits[0]
        line = start + text.count(b"\n", 0, max((b"\n" + text).find(b"\n%s\n" % row.text.encode()), 0))
        raise wrong_width(source, row.text, row.actual_columns, width, line) from None
    return [column.combine_chunks() for column in table.columns]


def _check_quotes(source: Source, text: bytes, start: int, separator: str) -> None:
    """Raise if a quote is never closed, which Arrow would let swallow the lines after it."""
    reader = csv.reader(io.StringIO(text.decode()), delimiter=separator, strict=True)
    done = 0
    try:
        for _ in reader:
            done = reader.line_num
    except csv.Error:
        line = text.split(b"\n", done + 1)[done].decode()
        raise source.error(
            f"A double quote in {shown(line)} is not closed, or the file is cut off. "
            'Close it, and write a quote inside a value as "".',
            start + done,
        ) from None


def _without_comments(source: Source, columns: list[pa.Array], separator: str) -> list[pa.Array]:
    """The columns without comment lines. Raises where a row among numbers could be a comment or an id."""
    ids = columns[0]
    if separator == NO_SEPARATOR:
        return [ids.filter(pc.invert(pc.match_substring_regex(ids, r"^\s*[#%]+(\s|$)")))]
    marked = as_mask(pc.or_(*(pc.starts_with(ids, mark) for mark in COMMENT_MARKS)))
    if (row := first_true(marked[1:])) is not None:
        others = ids[1:].filter(pa.array(~marked[1:]))
        if len(others) > marked.sum() and all_match(others, rf"\s*({NUMBER})?\s*"):
            raise source.error(
                f"Cannot tell whether {shown(ids[row + 1].as_py())}, among ids that are numbers, is an id "
                "or starts a comment. Delete that row, or correct the id."
            )
    return columns
