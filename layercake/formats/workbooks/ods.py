"""The merged and the faulty cells of an ods workbook."""

from itertools import product
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from layercake.formats.tables.table import ERROR_TEXT
from layercake.formats.workbooks.markup import UNSAVED, Markup, check_area

TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def markup(archive: ZipFile) -> dict[str, Markup]:
    """Return the markup of each sheet, by its name."""
    sheets = fromstring(archive.read("content.xml")).iter(f"{TABLE}table")
    return {sheet.get(f"{TABLE}name", ""): _sheet(sheet) for sheet in sheets}


def _sheet(sheet: Element) -> Markup:
    found = Markup()
    top = width = 0
    for row in sheet.iter(f"{TABLE}table-row"):
        lines = range(top, top + _count(row, "rows-repeated"))
        top = lines.stop
        left = 0
        for cell in row:
            columns = range(left, left + _count(cell, "columns-repeated"))
            left = columns.stop
            fault = _fault(cell)
            if not (fault or len(cell) or _types(cell)):
                continue
            width = max(width, left)
            check_area(top * width)
            tall, wide = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if fault or tall * wide > 1:
                for line, column in product(lines, columns):
                    if fault:
                        found.faults[line, column] = fault
                    found.merged.append(((line, column), (line + tall - 1, column + wide - 1)))
    return found


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{TABLE}number-{what}", 1))


def _types(cell: Element) -> list[str]:
    return [value for key, value in cell.items() if key.endswith("}value-type")]


def _fault(cell: Element) -> str:
    if cell.get(f"{TABLE}formula") is None and "error" not in _types(cell):
        return ""
    text = "".join(cell.itertext()).strip()
    if "error" in _types(cell) or ERROR_TEXT.fullmatch(text):
        return text or "#N/A"
    # A result that is empty text still has its paragraph.
    return "" if len(cell) or _types(cell) else UNSAVED
