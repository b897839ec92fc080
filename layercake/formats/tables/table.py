"""Any spreadsheet or delimited text as rows of text cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from layercake.formats.tables.names import shielded, unshielded
from layercake.model import limits
from layercake.model.errors import InputError, located
from layercake.model.words import listed

SEPARATORS = ",;\t|"
ERROR_TEXT = re.compile(
    r"#(N/A|NV|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|BEZUG|WERT)!|#{3,})|Err:\d{3}"
)


class NumberCell(str):
    """Text that the file itself marks as a number, so its point is a decimal point."""

    __slots__ = ()


class BrokenCell(str):
    """A spreadsheet's error, or a formula with no value. It is refused if it is ever used."""

    refusal: str

    def __new__(cls, text: str, refusal: str) -> "BrokenCell":
        cell = super().__new__(cls, text)
        cell.refusal = refusal
        return cell

    @classmethod
    def showing(cls, error: str, place: str) -> "BrokenCell":
        return cls(error, f"{place}: this shows the error {error}; mend its formula, or retype it")


def sound(cell: str) -> str:
    if isinstance(cell, BrokenCell):
        raise InputError(cell.refusal)
    return cell


def column_number(letters: str) -> int:
    """A is 0."""
    return reduce(lambda total, letter: 26 * total + ord(letter) - 64, letters, 0) - 1


def column_letters(number: int) -> str:
    return (column_letters(number // 26 - 1) if number > 25 else "") + chr(65 + number % 26)


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """Empty rows are left out, and cells are trimmed. A workbook's sheet has no separator."""

    name: str
    rows: list[Row]
    separator: str = ""
    sheet: str = ""
    hidden: bool = False
    unit: str = "row"

    def place(self, row: Row) -> str:
        return f"{self.name} {self.unit} {row.line}" if row.line else self.name

    def places(self, rows: Iterable[Row]) -> str:
        lines = [str(line) for line in dict.fromkeys(row.line for row in rows)]
        return f"{self.name} {self.unit}{'s' * (len(lines) > 1)} {listed(lines)}"


def parse_delimited(text: str, name: str) -> Table:
    declared = re.match(r'"?sep=(.)"?\r?$', text, re.MULTILINE)
    separator = declared[1] if declared and declared[1] in SEPARATORS else _separator(text[:50_000])
    with located(name):
        limits.check_limit(text.count(separator), limits.CELLS, "cells", "split the file")
        lines = max(text.count("\n"), text.count("\r"))
        limits.check_limit(lines, limits.CELLS, "lines", "split the file")
    # A row after an open quote shows that the quote was never closed: it would swallow that row.
    sentinel = "\n\x01"
    reader = _reader(text + sentinel, separator)
    rows, line, has_errors = [], 1, ERROR_TEXT.search(text)
    try:
        for cells in reader:
            trimmed = [unshielded(cell.replace("\x00", "").strip()) for cell in cells]
            for column, cell in enumerate(trimmed if has_errors else ()):
                if ERROR_TEXT.fullmatch(cell):
                    place = f"{name} line {line}, column {column + 1}"
                    trimmed[column] = BrokenCell.showing(cell, place)
            if any(trimmed):
                rows.append(Row(line, trimmed))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name} line {line}: {error}; close any open quote") from None
    last = rows.pop()
    if last.cells != ["\x01"]:
        raise InputError(f"{name} line {last.line}: a quote is never closed; close or remove it")
    return Table(name, rows[1:] if declared else rows, separator, unit="line")


def _reader(text: str, separator: str) -> "csv.Reader":  # type: ignore[name-defined]
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _separator(sample: str) -> str:
    """The one that splits every row alike, or else the most rows alike, and then the most cells."""

    def evenness(separator: str) -> tuple[bool, int, int]:
        rows = [cells for cells in _reader(sample, separator) if cells]
        widths = Counter(map(len, rows[:-1] if len(rows) > 2 else rows))  # the last may be cut off
        scores = ((count * min(width, 4), width) for width, count in widths.items() if width > 1)
        return len(widths) == 1 and 1 not in widths, *max(scores, default=(0, 0))

    return max(SEPARATORS, key=evenness)


def delimited_text(
    rows: Iterable[Sequence[str]], names: Collection[int], separator: str = ","
) -> str:
    """The columns in `names` hold users' text."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    quoting = csv.writer(out, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        # A spreadsheet set to another separator would split an unquoted name, baring its rest.
        risky = any(mark in row[k] for k in names for mark in SEPARATORS)
        (quoting if risky else writer).writerow(
            [shielded(cell) if k in names else cell for k, cell in enumerate(row)]
        )
    return out.getvalue()
