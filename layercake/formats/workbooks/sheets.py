"""Reading xlsx, xls and ods."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta
from functools import reduce

from python_calamine import CalamineSheet, CalamineWorkbook

from layercake.formats.table import NumberCell, Row, Table
from layercake.model import limits
from layercake.model.errors import InputError, located

# Spreadsheets keep a time of 24:00 or more as one of the first days of their calendar.
DAY_ZERO = datetime(1899, 12, 31)


def parse_workbook(data: bytes, name: str) -> list[Table]:
    with located(name):
        try:
            if data.startswith(b"PK"):
                _check_unpacked_size(data)
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [book.get_sheet_by_name(title) for title in book.sheet_names]
            return [_table(sheet, name, many=len(sheets) > 1) for sheet in sheets]
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:  # noqa: BLE001 - a panic in the Rust reader is no Exception
            mend = "save it again as xlsx or CSV"
            raise InputError(f"this is not a readable workbook ({error}); {mend}") from None


def _check_unpacked_size(data: bytes) -> None:
    """The reader lays a sheet out in full, so one far-off cell could take all memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        limits.check_limit(size, limits.UNPACKED_BYTES, "unpacked bytes", "split the workbook")
        for entry in archive.namelist():
            if entry.startswith("xl/worksheets/"):
                rows = columns = 0
                filled = rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>'
                for letters, row in re.findall(filled, archive.read(entry)):
                    column = reduce(lambda total, letter: 26 * total + letter - 64, letters, 0)
                    rows, columns = max(rows, int(row)), max(columns, column)
                _check_area(rows * columns)


def _check_area(cells: int) -> None:
    limits.check_limit(
        cells, limits.CELLS, "cells in a sheet", "delete stray cells far from the table"
    )


def _table(sheet: CalamineSheet, name: str, many: bool) -> Table:
    last_row, last_column = sheet.end or (0, 0)
    _check_area(last_row * last_column)
    grid = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        for cells in grid[top : bottom + 1]:
            if left < len(cells):
                cells[left : right + 1] = [grid[top][left]] * len(cells[left : right + 1])
    rows = [Row(line, cells) for line, cells in enumerate(grid, 1) if any(cells)]
    return Table(f"{name} sheet {sheet.name}" if many else name, rows, sheet=sheet.name)


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return NumberCell(f"{cell:.15g}")
    if isinstance(cell, time):
        cell = datetime.combine(DAY_ZERO, cell)
    elif isinstance(cell, date) and not isinstance(cell, datetime):
        if cell.year > 1900:
            return cell.isoformat()
        cell = datetime.combine(cell, time())
    if isinstance(cell, datetime):
        if cell.year > 1900:
            # A day's fraction is a float, which can fall a hair short of the second that was typed.
            return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
        cell = cell - DAY_ZERO
    if isinstance(cell, timedelta):
        days, seconds = divmod(round(cell.total_seconds()), 86400)
        clock = f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
        return "24:00" if (days, seconds) == (1, 0) else f"{clock} +{days}d" if days else clock
    return str(cell).strip()
