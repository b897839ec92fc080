"""Opening a file of any kind: its content decides what it is, not its name."""

import json
import re
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import Path

from layercake.formats.files import read_bytes
from layercake.formats.reading import Reading
from layercake.formats.tables.encodings import decode
from layercake.formats.tables.table import NumberCell, Table, parse_delimited
from layercake.model import limits
from layercake.model.errors import InputError, located
from layercake.model.messages import Message
from layercake.model.words import choose_from, quoted

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass
class Source:
    """A JSON document, the text of a calendar, or one table for each sheet."""

    name: str
    reading: Reading
    document: object = None
    calendar: str = ""
    tables: list[Table] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # for the account: nothing to warn of
    other_sheets: list[Table] = field(default_factory=list)  # those that `sheet` passed over
    nothing: frozenset[str] = frozenset()  # folded texts that a key gives no meaning
    names_under: str = ""  # the heading of the column that the names were read from

    def afresh(self) -> "Source":
        """Return a copy for one attempt at reading it, which leaves this one as it is."""
        return replace(self, remarks=list(self.remarks), notes=list(self.notes))


def open_source(path: Path, reading: Reading, *, calendar: bool = False) -> Source:
    """Read a file, and tell from its content what it holds."""
    return source_of(read_bytes(path), str(path), reading, calendar=calendar)


def source_of(data: bytes, name: str, reading: Reading, *, calendar: bool = False) -> Source:
    """Tell what some bytes hold. A calendar is refused unless `calendar` allows it."""
    source = Source(name, reading)
    if data.startswith(WORKBOOK_MARKS):
        from layercake.formats.workbooks.sheets import parse_workbook

        source.tables = _chosen(parse_workbook(data, source.name), source)
    else:
        if data[:200].lstrip(b"\xef\xbb\xbf \t\r\n").upper().startswith(b"BEGIN:VCALENDAR"):
            # A line may be folded in the middle of a letter (RFC 5545, 3.1).
            data = re.sub(rb"(?:\r\n?|\n)[ \t](?=[\x80-\xbf])", b"", data)
        text = decode(data, source.name, reading.encoding, source.remarks)
        text = re.sub(r"(?m)^```\w*\r?$", "", text.removeprefix("\ufeff"))
        if text.strip() and (name.lower().endswith(".json") or text.lstrip().startswith("{")):
            source.document = _parse_json(text, source.name)
            return source
        if text.lstrip()[:15].upper() == "BEGIN:VCALENDAR":
            if not calendar:
                raise InputError(f"{name}: this is a calendar; read it with `import bookings`")
            source.calendar = text.lstrip()
            return source
        source.tables = [parse_delimited(text, source.name)]
    source.tables = [table for table in source.tables if table.rows]
    if not source.tables:
        raise InputError(f"{name} line 1: the file is empty; `layercake example` shows one to copy")
    return source


def _chosen(tables: list[Table], source: Source) -> list[Table]:
    wanted = source.reading.sheet
    if wanted is None:
        source.notes += [
            Message("{}: this sheet is hidden, so is left out; `sheet` reads it", table.name)
            for table in tables
            if table.hidden and table.rows
        ]
        return [table for table in tables if not table.hidden]
    if not (chosen := [table for table in tables if table.sheet.casefold() == wanted.casefold()]):
        mend = choose_from(wanted, (table.sheet for table in tables))
        raise InputError(
            Message("{}: `sheet` {} is not there; {}", source.name, quoted(wanted), mend)
        )
    source.other_sheets = [table for table in tables if table is not chosen[0] and not table.hidden]
    return chosen


def _parse_json(text: str, name: str) -> object:
    """Parse JSON, with numbers left as they were written, so that 0.1 can be read as 1/10."""

    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        found: dict[str, object] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"the key {quoted(key)} is repeated in one object; keep one")
            found[key] = value
        return found

    with located(name):
        brackets = re.sub(r'"(?:[^"\\]++|\\.)*+"?|[^][{}"]+', "", text, flags=re.DOTALL)
        depth = max(accumulate(1 if bracket in "[{" else -1 for bracket in brackets), default=0)
        limits.check_limit(depth, limits.NESTING, "levels of nesting", "see docs/formats.md")
        try:
            return json.loads(
                text,
                parse_int=NumberCell,
                parse_float=NumberCell,
                parse_constant=NumberCell,
                object_pairs_hook=unique,
            )
        except json.JSONDecodeError as error:
            fault = error
    raise InputError(
        f"{name} line {fault.lineno}, column {fault.colno}: this is not valid JSON ({fault.msg}); "
        "look there for a stray or missing comma, quote or bracket, or a comment"
    )
