"""Any spreadsheet or delimited text as rows of text cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from layercake.formats.tables.names import shielded, unshielded
from layercake.model import limits
from layercake.model.errors import InputError, located, unreadable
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
        """Return a cell that shows a spreadsheet's error."""
        return cls(error, f"{place}: this shows the error {error}; mend its formula, or retype it")


def sound(cell: str) -> str:
    """Return a cell, or raise `InputError` if it is broken."""
    if isinstance(cell, BrokenCell):
        raise unreadable(cell.refusal, cell)
    return cell


def column_number(letters: str) -> int:
    """Return the index of a spreadsheet's column, where A is 0."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def column_letters(number: int) -> str:
    """Return a spreadsheet's name for a column, where 0 is A."""
    letter = chr(ord("A") + number % 26)
    return column_letters(number // 26 - 1) + letter if number >= 26 else letter


class Row(NamedTuple):
    """The cells of one row, and its line in the file."""

    line: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """Return the cell in a column, or "" if there is none."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """Rows of trimmed cells, with the empty rows left out. A sheet has no separator."""

    name: str
    rows: list[Row]
    separator: str = ""
    sheet: str = ""
    hidden: bool = False
    unit: str = "row"

    def place(self, row: Row) -> str:
        """Return where a row is, for a message."""
        return f"{self.name} {self.unit} {row.line}" if row.line else self.name

    def places(self, rows: Iterable[Row]) -> str:
        """Return where several rows are, for a message."""
        lines = [str(line) for line in dict.fromkeys(row.line for row in rows)]
        unit = f"{self.unit}s" if len(lines) > 1 else self.unit
        return f"{self.name} {unit} {listed(lines)}"


def parse_delimited(text: str, name: str) -> Table:
    """Return the table in delimited text, whose separator is worked out."""
    declared = re.match(r'"?sep=(.)"?\r?$', text, re.MULTILINE)
    separator = declared[1] if declared and declared[1] in SEPARATORS else _separator(text[:50_000])
    with located(name):
        limits.check_limit(text.count(separator), limits.CELLS, "cells", "split the file")
        lines = max(text.count("\n"), text.count("\r"))
        limits.check_limit(lines, limits.CELLS, "lines", "split the file")
    # A row after an open quote shows that the quote was never closed: it would swallow that row.
    sentinel = "\n\x01"
    reader = _reader(text + sentinel, separator)
    rows = []
    line = 1
    has_errors = ERROR_TEXT.search(text)
    try:
        for cells in reader:
            trimmed = [unshielded(cell.replace("\x00", "").strip()) for cell in cells]
            for column, cell in enumerate(trimmed):
                if has_errors and ERROR_TEXT.fullmatch(cell):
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
    """Return the separator that splits most rows alike, and then into the most cells."""

    def evenness(separator: str) -> tuple[bool, int, int]:
        rows = [cells for cells in _reader(sample, separator) if cells]
        widths = Counter(map(len, rows[:-1] if len(rows) > 2 else rows))  # the last may be cut off
        scores = ((count * min(width, 4), width) for width, count in widths.items() if width > 1)
        return len(widths) == 1 and 1 not in widths, *max(scores, default=(0, 0))

    return max(SEPARATORS, key=evenness)


def delimited_text(
    rows: Iterable[Sequence[str]], names: Collection[int], separator: str = ","
) -> str:
    """Return rows as CSV text. The columns in `names` hold users' text, which is shielded."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, lineterminator="\n")
    quoting = csv.writer(out, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        # A spreadsheet set to another separator would split an unquoted name, baring its rest.
        risky = any(mark in row[column] for column in names for mark in SEPARATORS)
        cells = [shielded(cell) if column in names else cell for column, cell in enumerate(row)]
        if risky:
            quoting.writerow(cells)
        else:
            writer.writerow(cells)
    return out.getvalue()
