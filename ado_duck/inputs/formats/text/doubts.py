"""Warn where ids, which stay as they are written, are probably not what was meant."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from ado_duck.inputs.cells import all_match
from ado_duck.inputs.formats.source import Source, shown
from ado_duck.inputs.formats.text.decimals import NUMBER, is_number
from ado_duck.inputs.formats.text.headers import is_total_label

_TOP_ROWS = 3


def warn_of_doubtful_ids(source: Source, ends: dict[str, pa.Array]) -> None:
    """Warn of ids in a number format, of a stray row, and of one id in two spellings.

    `ends` has the typed columns of ids, by name.
    """
    texts = {name: ids for name, ids in ends.items() if not pa.types.is_integer(ids.type)}
    for name, ids in texts.items():
        _warn_of_number_format(source, name, ids)
    if not texts or len(ends) != 2:
        return
    columns = [ids.cast(pa.large_string()) for ids in ends.values()]
    row = _stray_row(columns)
    cells = [] if row is None else [ids[row].as_py() or "" for ids in columns]
    if cells and not source.are_vertices(cells):
        source.warn(
            f"The row with {shown(', '.join(cells))} was read as data. "
            "If it is a title, a second header, a comment or a total, delete it."
        )
    if spellings := _same_id_twice(pa.chunked_array(columns).unique().drop_null()):
        source.warn(
            f"The ids {spellings[0]!a} and {spellings[1]!a} were read as two vertices. "
            "If they are one, spell them alike."
        )


def warn_of_total(source: Source, labels: pa.Array) -> None:
    """Warn if the last row seems to be a total, whose sums of the ends would pass for ids.

    `labels` is a first column that holds no ends.
    """
    last = labels[-1].as_py() if len(labels) else None
    if last and is_total_label(last) and pc.equal(labels, last).true_count == 1:
        source.warn(f"The row with {shown(last)} was read as data. If it is a total, delete it.")


def _warn_of_number_format(source: Source, name: str, ids: pa.Array) -> None:
    """Warn of ids in a format such as `1.23E+11`, which may already have merged some of them."""
    if not all_match(ids, NUMBER):
        return
    mark = r"\D" if all_match(ids, r"0|[1-9]\d{0,2}(\.\d{3})*") else r"[^\d.+-]"
    formatted = ids.filter(pc.match_substring_regex(ids, rf"[eE]\+|{mark}\d{{3}}$"))
    if len(formatted):
        source.warn(
            f"Column {name!r} has ids in a number format, such as {formatted[0].as_py()!r}. They were read "
            "as text, exactly as written. If they are integers, save them as plain digits."
        )


def _stray_row(columns: Sequence[pa.Array]) -> int | None:
    """The first row that seems to be no data: a rule or a header near the top, a total, or a comment."""
    count = len(columns[0])
    for row in range(min(_TOP_ROWS, count - 1)):
        if _is_rule_or_header(columns, row):
            return row
    last = columns[0][-1].as_py() if count else None
    if last and is_total_label(last) and sum(pc.equal(ids, last).true_count for ids in columns) == 1:
        return count - 1
    row = pc.index(pc.match_substring_regex(columns[0], "^([#%] |//( |$))"), True).as_py()
    return row if row >= 0 else None


def _is_rule_or_header(columns: Sequence[pa.Array], row: int) -> bool:
    """Whether a row holds only dashes and the like, or only text above ids that are all integers."""
    cells = [ids[row].as_py() for ids in columns]
    if not all(cells):
        return False
    if not any(cell.strip("-=:_") for cell in cells):
        return True
    return not any(map(is_number, cells)) and all(all_match(ids[row + 1 :], r"-?\d+") for ids in columns)


def _same_id_twice(ids: pa.Array) -> list[str]:
    """Two of these distinct ids that differ only in how they are encoded, or as `17`, `17.0` and `1.7e1` do."""
    scientific = ids.filter(pc.match_substring_regex(ids, r"^-?\d+(\.\d+)?[eE]\+?[01]?\d$"))
    values = scientific.cast(pa.float64())
    is_whole = pc.and_(pc.equal(values, pc.floor(values)), pc.less(pc.abs(values), 1e18))
    digits = values.filter(is_whole).cast(pa.int64()).cast(ids.type)
    if (at := pc.index(pc.is_in(digits, ids), True).as_py()) >= 0:
        return [digits[at].as_py(), scientific.filter(is_whole)[at].as_py()]
    if all_match(ids, "[ -~]*") and not pc.ends_with(ids, ".0").true_count:
        return []
    plain = pc.replace_substring_regex(pc.utf8_normalize(ids, "NFKD"), "[\u200b-\u200f\u2060]", "")
    plain = pc.replace_substring_regex(pc.replace_substring(plain, "\u2019", "'"), r"^(-?\d+)\.0$", r"\1")
    values, counts = pc.value_counts(plain).flatten()
    repeated = values.filter(pc.greater(counts, 1))
    return ids.filter(pc.equal(plain, repeated[0]))[:2].to_pylist() if len(repeated) else []
