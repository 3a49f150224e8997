"""Give columns of text their types, without ever changing an id."""

from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


def trimmed(cells: pa.Array) -> pa.Array:
    """The cells without padding, and NULL where nothing is left."""
    cells = pc.utf8_trim_whitespace(cells)
    empty = pc.equal(pc.binary_length(cells), 0)
    return pc.if_else(empty, pa.scalar(None, cells.type), cells) if empty.true_count else cells


def integers(cells: pa.Array) -> pa.Array | None:
    """The cells as int64, if writing those integers gives the same text back: not for `007` or `+7`."""
    try:
        # Arrow is slow to fail on a long column of text, so the first cells go ahead.
        cells[:100].cast(pa.int64())
        values = cells.cast(pa.int64())
    except pa.ArrowInvalid:
        return None
    return values if values.cast(cells.type).equals(cells) else None


def typed(columns: Sequence[pa.Array], ids: Collection[int] = ()) -> list[pa.Array]:
    """Each column as int64 where all its values are integers, and as text otherwise.

    `ids` are the positions of columns that must agree on how an id is spelt.
    """
    numbers = [integers(column) for column in columns]
    from_floats = {
        at: values
        for at, column in enumerate(columns)
        if numbers[at] is None and (values := _whole_floats(column, are_ids=at in ids)) is not None
    }
    text_ids = [columns[at] for at in ids if numbers[at] is None and at not in from_floats]
    for at, values in from_floats.items():
        # Where one end keeps the id `1.0` as text, the other must keep it too.
        if at not in ids or not any(_share_a_float(columns[at], text) for text in text_ids):
            numbers[at] = values
    return [
        _as_string(column) if values is None else values
        for column, values in zip(columns, numbers, strict=True)
    ]


def merges_ids(written: pa.Array, converted: pa.Array) -> bool:
    """Whether `typed` has made one id of two, such as `1` and `1.0`."""
    return converted.type == pa.int64() and len(converted.unique()) < len(written.unique())


def edge_names(width: int) -> list[str]:
    """The names of columns that have no header."""
    if width == 1:
        return ["vertex"]
    return ["source", "target", "weight"][:width] + [f"column{i}" for i in range(4, width + 1)]


def all_match(cells: pa.Array, pattern: str) -> bool:
    """Whether the pattern matches the whole of every cell that is not NULL."""
    return not any(
        pc.match_substring_regex(part, f"^(?:{pattern})$").false_count for part in (cells[:100], cells[100:])
    )


def _whole_floats(cells: pa.Array, are_ids: bool) -> pa.Array | None:
    """The cells as int64, if they are whole numbers that are written as floats.

    pandas writes 17 as `17.0` once a column has held a missing value. Ids may be in other float formats too.
    """
    if all_match(cells, r"-?\d+(\.0)?"):
        return integers(pc.replace_substring(cells, ".0", ""))
    if not are_ids:
        return None
    # Three zeros are left out, as they may be thousands.
    for zeros in ",0", ".00", ",00", ".000000":
        if all_match(cells, rf"-?\d+\{zeros}"):
            return integers(pc.replace_substring(cells, zeros, ""))
    if all_match(cells, r"-?\d\.\d{18}e\+(0\d|1[0-4])") and not cells.null_count:  # numpy.savetxt
        values = cells.cast(pa.float64()).to_numpy()
        return None if (values % 1).any() else pa.array(values.astype(np.int64))
    return None


def _share_a_float(column: pa.Array, text: pa.Array) -> bool:
    """Whether a cell of `text` that is written as a float is also in `column`."""
    return pc.is_in(text.filter(pc.match_substring_regex(text, r"[.,]\d")), column).true_count > 0


def _as_string(cells: pa.Array) -> pa.Array:
    """The cells in Arrow's usual type for text, if they fit into it."""
    return cells.cast(pa.string()) if cells.nbytes < 2**31 else cells
