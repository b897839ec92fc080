"""The faulty cells of an xls workbook, from its records as Microsoft's [MS-XLS] lays them out."""

import io
import struct
from collections.abc import Iterator, Sequence

from olefile import OleFileIO

from layercake.formats.workbooks.markup import UNSAVED, Markup

# The kinds of record.
SHEET = 0x0085
END = 0x000A
FORMULA = 0x0006
BOOLEAN_OR_ERROR = 0x0205
ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
# The kinds of a formula's result.
IS_ERROR = 2
IS_EMPTY = 3


def markup(data: bytes, titles: Sequence[str]) -> dict[str, Markup]:
    """Return the markup of each sheet, by its name."""
    with OleFileIO(io.BytesIO(data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    starts = [record[:4] for kind, record in _records(stream, 0) if kind == SHEET]
    found = {title: Markup() for title in titles}
    empty = []
    worked_out = False
    for sheet, start in zip(found.values(), starts):
        for kind, record in _records(stream, int.from_bytes(start, "little")):
            if kind not in (FORMULA, BOOLEAN_OR_ERROR):
                continue
            cell = struct.unpack_from("<HH", record)
            result = record[6] if kind == FORMULA and record[12:14] == b"\xff\xff" else None
            if result == IS_ERROR or (kind == BOOLEAN_OR_ERROR and record[7]):
                sheet.faults[cell] = ERRORS.get(record[8 if kind == FORMULA else 6], "#N/A")
            if result == IS_EMPTY:
                empty.append((sheet, cell))
            elif kind == FORMULA:
                worked_out = True
    # No value looks like empty text here, so it shows only where every formula is empty.
    if not worked_out:
        for sheet, cell in empty:
            sheet.faults[cell] = UNSAVED
    return found


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        if kind == END:
            return
        yield kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size
