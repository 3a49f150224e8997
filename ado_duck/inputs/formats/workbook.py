"""Spreadsheets: xlsx, xls and ods."""

import contextlib
import io
import re
import zipfile

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from ado_duck.inputs.edge_file import EdgeFile
from ado_duck.inputs.formats.compression import DAMAGE, check_expansion
from ado_duck.inputs.formats.source import Source
from ado_duck.inputs.formats.text.grid import grid_table
from ado_duck.inputs.formats.text.headers import SAMPLE_ROWS, count_title_rows, has_endpoint_names

Rows = list[list[str]]
_WORKBOOK_DAMAGE = (CalamineError, OSError, OverflowError, ValueError)
_MAX_CELLS = 50_000_000
# A pattern for a cell with a value, in a column whose name has at least %d letters.
_CELL = rb'<(?:\w+:)?c r="([A-Z]{%d,3})(\d{1,7})"[^>]*(?<!/)>'


def read(source: Source) -> EdgeFile:
    """Read the one sheet of a workbook that holds the edges, or the pairs or vertices."""
    _check_size(source)
    rows = _chosen_sheet(source, _sheets(source))
    sample = rows[:SAMPLE_ROWS]
    width = max(sum(map(bool, row)) for row in sample)
    rows = rows[count_title_rows(sample, width) :]
    columns = [pa.array(column, pa.large_string()) for column in zip(*rows, strict=True)]
    return EdgeFile(grid_table(source, columns))


def _check_size(source: Source) -> None:
    """Raise if a sheet is too large.

    The parser fills in every cell up to the farthest one, and ends the process if memory runs out.
    """
    parts = []
    with contextlib.suppress(*DAMAGE, ValueError):  # The parser will report any damage.
        archive = zipfile.ZipFile(io.BytesIO(source.data))
        parts = archive.infolist()
    size = sum(part.file_size for part in parts)
    check_expansion(source.path, len(source.data), size, "save it as CSV")
    for part in parts:
        sheet = b""
        with contextlib.suppress(*DAMAGE, ValueError):
            sheet = archive.read(part) if "worksheets/" in part.filename else b""
        # The columns A to Z cannot hold too many cells.
        if columns := {found[1] for found in re.finditer(_CELL % 2, sheet)}:
            column = max(columns, key=lambda letters: (len(letters), letters))
            width = sum((letter - ord("A") + 1) * 26**at for at, letter in enumerate(reversed(column)))
            height = max(int(found[2]) for found in re.finditer(_CELL % 1, sheet))
            if width * height > _MAX_CELLS:
                raise source.error(
                    f"A sheet reaches to column {column.decode()} and row {height:,}, which is more than "
                    f"{_MAX_CELLS:,} cells. Delete the stray cells, or save the table as CSV."
                )


def _sheets(source: Source) -> dict[str, Rows]:
    """The worksheets that hold anything, without their blank rows."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        cells = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python()
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }
    except BaseException as error:
        # Some damage makes the Rust parser panic, which is no Exception and has no class to import.
        if not isinstance(error, _WORKBOOK_DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise source.error(
            f"Cannot read it as a workbook ({error}). Save it again as .xlsx with no password, or as CSV."
        ) from None
    sheets = {
        name: [texts for row in rows if any(texts := [_as_text(cell) for cell in row])]
        for name, rows in cells.items()
    }
    return {name: rows for name, rows in sheets.items() if rows}


def _as_text(cell: object) -> str:
    # A workbook stores every number as a float.
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53:
        return str(int(cell))
    return str(cell).strip()


def _chosen_sheet(source: Source, sheets: dict[str, Rows]) -> Rows:
    """The rows of the only sheet that has the wanted name, or else a header with ends, or else any data."""
    if not sheets:
        raise source.error("The workbook is empty. Check that it is the right one.")
    wanted = ["edges"] if source.holds_edges else ["pairs", "vertices"]
    for candidates in (
        [name for name in sheets if name.strip().lower() in wanted],
        [name for name, rows in sheets.items() if any(map(has_endpoint_names, rows[:SAMPLE_ROWS]))],
        list(sheets),
    ):
        if len(candidates) == 1:
            return sheets[candidates[0]]
    raise source.error(
        f"Cannot tell which sheet to read: {', '.join(sheets)}. "
        f"Name just one of them {' or '.join(map(repr, wanted))}, or save it as a file of its own."
    )
