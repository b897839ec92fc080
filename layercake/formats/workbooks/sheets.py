"""A workbook's sheets as tables of text."""

import io
import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetVisibleEnum

from layercake.formats.tables.table import BrokenCell, NumberCell, Row, Table, column_letters
from layercake.formats.workbooks import ods, xls, xlsx
from layercake.formats.workbooks.markup import UNSAVED, Markup, check_area
from layercake.model import limits
from layercake.model.errors import InputError, located

# Spreadsheets keep a time of 24:00 or more as one of the first days of their calendar.
DAY_ZERO = {1899: datetime(1899, 12, 30), 1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
ENCRYPTED = ("EncryptedPackage".encode("utf-16-le"), b"encrypted-package")
HAS_PASSWORD = "this workbook has a password; open it, and save a copy without one"
_DURATION = re.compile(r"PT(\d{1,4})H(\d\d?)M([\d.]{1,12})S")


def parse_workbook(data: bytes, name: str) -> list[Table]:
    """Return each sheet of an xlsx, xls or ods workbook as a table."""
    with located(name):
        try:
            markup = _unpacked_markup(data) if data.startswith(b"PK") else None
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            if markup is None:
                markup = xls.markup(data, book.sheet_names)
            return [
                _table(
                    book.get_sheet_by_name(sheet.name),
                    markup.get(sheet.name, Markup()),
                    f"{name} sheet {sheet.name}" if len(book.sheet_names) > 1 else name,
                    hidden=sheet.visible != SheetVisibleEnum.Visible,
                )
                for sheet in book.sheets_metadata
            ]
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:  # noqa: BLE001 - a panic in the Rust reader is no Exception
            if isinstance(error, PasswordError) or any(mark in data for mark in ENCRYPTED):
                raise InputError(HAS_PASSWORD) from None
            mend = "save it again as xlsx or CSV"
            raise InputError(f"this is not a readable workbook ({error}); {mend}") from None


def _unpacked_markup(data: bytes) -> dict[str, Markup]:
    with ZipFile(io.BytesIO(data)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        limits.check_limit(size, limits.UNPACKED_BYTES, "unpacked bytes", "split the workbook")
        # Some programs write the parts' paths with backslashes, or in other letter case.
        for entry in archive.infolist():
            archive.NameToInfo.setdefault(entry.filename.replace("\\", "/").lower(), entry)
        manifest = archive.NameToInfo.get("meta-inf/manifest.xml")
        if manifest and b"encryption-data" in archive.read(manifest):
            raise InputError(HAS_PASSWORD)
        if "xl/workbook.bin" in archive.namelist():
            return {}
        return ods.markup(archive) if "content.xml" in archive.namelist() else xlsx.markup(archive)


def _table(sheet: CalamineSheet, markup: Markup, name: str, hidden: bool) -> Table:
    corners: Sequence[tuple[int, int]] = [sheet.end or (0, 0), *markup.faults]
    height, width = (max(side) + 1 for side in zip(*corners))
    check_area(height * width)
    grid = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    grid += [[] for _ in range(height - len(grid))]
    for cells in grid:
        cells += [""] * (width - len(cells))
    for (line, column), fault in markup.faults.items():
        place = f"{name} cell {column_letters(column)}{line + 1}"
        if fault == UNSAVED:
            refusal = f"{place}: this is {fault}; open the workbook and save it again"
            grid[line][column] = BrokenCell("#=", refusal)
        else:
            grid[line][column] = BrokenCell.showing(fault, place)
    for (top, left), (bottom, right) in [*(sheet.merged_cell_ranges or ()), *markup.merged]:
        if left >= width:
            continue
        for cells in grid[top : bottom + 1]:
            cells[left : right + 1] = [grid[top][left]] * len(cells[left : right + 1])
    rows = [Row(line, cells) for line, cells in enumerate(grid, 1) if any(cells)]
    return Table(name, rows, sheet=sheet.name, hidden=hidden)


def _text(cell: object) -> str:
    if isinstance(cell, str):
        if not (long := _DURATION.fullmatch(cell)):
            return cell.strip()
        cell = timedelta(hours=int(long[1]), minutes=int(long[2]), seconds=float(long[3]))
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return NumberCell(f"{cell:.15g}")
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        if moment.year not in DAY_ZERO:
            # A day's fraction is a float, which can fall a hair short of the second that was typed.
            rounded = (moment + timedelta(seconds=0.5)).isoformat(" ", "seconds")
            return rounded if moment is cell else cell.isoformat()
        cell = moment - DAY_ZERO[moment.year]
    assert isinstance(cell, timedelta)
    days, seconds = divmod(round(cell.total_seconds()), 86400)
    # No leading zero: that would claim a 24-hour clock, which a time cell does not show.
    clock = f"{seconds // 3600}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    if (days, seconds) == (1, 0):
        return "24:00"
    return f"{clock} +{days}d" if days else clock
