"""The faulty cells of an xlsx workbook."""

import posixpath
import re
from xml.etree import ElementTree
from zipfile import ZipFile

from layercake.formats.tables.table import column_number
from layercake.formats.workbooks.markup import UNSAVED, Markup, check_area

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_DOUBTFUL = re.compile(rb"""<(?:\w+:)?f[ >/]| t=["']e["']""")


def markup(archive: ZipFile) -> dict[str, Markup]:
    """Return the markup of each sheet that has formulas or errors, by its name."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {
        link.get("Id"): posixpath.join("/xl", link.get("Target", "").replace("\\", "/"))
        for link in links
    }
    # Programs that cannot work formulas out save 0 for each, and ask for them to be worked out.
    unworked = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    found = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        xml = archive.read(posixpath.normpath(paths[link]).lstrip("/").lower())
        filled = _FILLED.findall(xml)
        columns = (
            column_number(letters.decode()) + 1 for letters in {column for column, _ in filled}
        )
        check_area(max((int(row) for _, row in filled), default=0) * max(columns, default=0))
        if _DOUBTFUL.search(xml):
            found[sheet.get("name", "")] = _faults(ElementTree.fromstring(xml), unworked)
    return found


def _faults(sheet: ElementTree.Element, unworked: bool) -> Markup:
    found = Markup()
    line = 0
    for row in sheet.iterfind("{*}sheetData/{*}row"):
        line = int(row.get("r", line + 1))
        column = -1
        for cell in row.iterfind("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_number(letters) if letters else column + 1
            kind, value = cell.get("t"), cell.findtext("{*}v")
            empty_text = (kind == "str" and value is not None) or kind == "inlineStr"
            if kind == "e":
                found.faults[line - 1, column] = value or "#N/A"
            elif cell.find("{*}f") is not None and (
                (not value and not empty_text) or (unworked and value == "0")
            ):
                found.faults[line - 1, column] = UNSAVED
    return found
