"""Spreadsheets: xlsx, xls and ods."""

import io

import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from ado_duck.graph.files import EdgeFile
from ado_duck.graph.files.grid import grid_table
from ado_duck.graph.files.headers import SAMPLE_ROWS, count_title_rows, names_endpoints
from ado_duck.graph.files.source import Source

Rows = list[list[str]]
_DAMAGE = (CalamineError, OSError, OverflowError, ValueError)


def read(source: Source) -> EdgeFile:
    rows = _choose(source, _sheets(source))
    sample = rows[:SAMPLE_ROWS]
    width = max(sum(map(bool, row)) for row in sample)
    rows = rows[count_title_rows(sample, width) :]
    columns = [pa.array(column, pa.large_string()) for column in zip(*rows, strict=True)]
    return EdgeFile(grid_table(source, columns))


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
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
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


def _choose(source: Source, sheets: dict[str, Rows]) -> Rows:
    if not sheets:
        raise source.error("The workbook is empty. Check that it is the right one.")
    wanted = ["edges"] if source.holds_edges else ["pairs", "vertices"]
    for candidates in (
        [name for name in sheets if name.strip().lower() in wanted],
        [name for name, rows in sheets.items() if any(map(names_endpoints, rows[:SAMPLE_ROWS]))],
        list(sheets),
    ):
        if len(candidates) == 1:
            return sheets[candidates[0]]
    raise source.error(
        f"Cannot tell which sheet to read: {', '.join(sheets)}. "
        f"Name just one of them {' or '.join(map(repr, wanted))}, or save it as a file of its own."
    )
