"""The faulty cells of an xls workbook, from its records as Microsoft's [MS-XLS] lays them out."""

import io
import struct
from collections.abc import Iterator, Sequence

from olefile import OleFileIO

from layercake.formats.workbooks.markup import UNSAVED, Markup

SHEET, END, FORMULA, BOOLEAN_OR_ERROR = 0x0085, 0x000A, 0x0006, 0x0205
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
IS_ERROR, IS_EMPTY = 2, 3


def markup(data: bytes, titles: Sequence[str]) -> dict[str, Markup]:
    with OleFileIO(io.BytesIO(data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    starts = [own[:4] for kind, own in _records(stream, 0) if kind == SHEET]
    found = {title: Markup() for title in titles}
    empty, worked_out = [], False
    for sheet, start in zip(found.values(), starts):
        for kind, own in _records(stream, int.from_bytes(start, "little")):
            if kind not in (FORMULA, BOOLEAN_OR_ERROR):
                continue
            cell = struct.unpack_from("<HH", own)
            result = own[6] if kind == FORMULA and own[12:14] == b"\xff\xff" else None
            if result == IS_ERROR or (kind == BOOLEAN_OR_ERROR and own[7]):
                sheet.faults[cell] = ERRORS.get(own[8 if kind == FORMULA else 6], "#N/A")
            if result == IS_EMPTY:
                empty.append((sheet, cell))
            else:
                worked_out |= kind == FORMULA
    # No value looks like empty text here, so it shows only where every formula is empty.
    for sheet, cell in () if worked_out else empty:
        sheet.faults[cell] = UNSAVED
    return found


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == END:
            return
        yield kind, stream[at + 4 : (at := at + 4 + size)]
