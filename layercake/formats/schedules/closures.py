"""A room that is closed on one date, or for a part of one."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from layercake.formats.instances.references import Index
from layercake.formats.source import Source
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.names import folded
from layercake.formats.tables.table import Row, Table
from layercake.formats.terms.sheets import keys_of
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.words import quoted

SHEET = "Closed"
HEADINGS = ("Closed room", "Closed on, such as 2027-03-15 17:00-19:00")
EXAMPLE = '"Hall 2027-03-15 17:00-19:00", or "Hall 2027-03-15" for the whole day'
REMARKS = ("reason", "note", "notes", "why", "comment")
MOST_DAYS = 366
_DATE = r"\d{4}-\d\d-\d\d"
_CLOCK = r"\d\d?(?:[:.]\d\d(?::00)?)?"
_CLOSURE = re.compile(
    rf"(?P<room>.+?)[\s,:]+(?P<first>{_DATE})(?:\s*\.\.\s*(?P<last>{_DATE}))?"
    rf"(?:[\s,T]+(?P<start>{_CLOCK})(?:\s*(?:[-\N{{EN DASH}}]|to)\s*|\s+)(?P<end>{_CLOCK}))?"
)


@dataclass(frozen=True, order=True)
class Closure:
    """A room's closed time, by the clock. It `shuts` that room, and each whole that takes it up."""

    start: datetime
    end: datetime
    room: str
    shuts: tuple[str, ...]

    def hits(self, room: str, start: datetime, end: datetime) -> bool:
        """Return whether a booking of a room overlaps this closure."""
        start, end = start.replace(tzinfo=None), end.replace(tzinfo=None)
        return room in self.shuts and start < self.end and self.start < end

    @property
    def hours(self) -> str:
        """Its hours, as in 17:00-19:00, or nothing if it lasts the whole day."""
        if self.start.time() == time() and self.end - self.start == timedelta(1):
            return ""
        return f"{self.start:%H:%M}-{self.end:%H:%M}"

    def __str__(self) -> str:
        return f"{self.room} {self.start.date()} {self.hours}".strip()


def read_closures(texts: str | Iterable[str], instance: Instance) -> list[Closure]:
    """Return the closures in texts such as "Hall 2027-03-15 17:00-19:00; Studio 2027-04-02"."""
    closures: set[Closure] = set()
    for text in [texts] if isinstance(texts, str) else texts:
        for item in items_of(text):
            with located(quoted(item)):
                closures.update(_closures(item, instance))
    return sorted(closures)


def items_of(text: str) -> list[str]:
    """Split a list of closures. A room's name may hold a semicolon, so a date must come first."""
    parts = re.findall(rf".*?{_DATE}[^;\n]*|.+", text)
    return [item for part in parts if (item := part.strip(" ;\t\r"))]


def _closures(item: str, instance: Instance) -> Iterator[Closure]:
    if not (match := _CLOSURE.fullmatch(item)):
        raise InputError(f"this names no room and date; write {EXAMPLE}")
    room = instance.layers[Index("resource", instance.layers)[match["room"]]].name
    wholes = (layer.name for layer in instance.layers if room in (layer.terms.parts or ()))
    shuts = (room, *wholes)
    try:
        first = date.fromisoformat(match["first"])
        days = (date.fromisoformat(match["last"] or match["first"]) - first).days
    except ValueError:
        raise InputError("there is no such date; write one like 2027-03-15") from None
    if not (0 <= days <= MOST_DAYS and 1900 < first.year < 3000):
        raise InputError("its dates run backwards, or for years; mend them")
    start = _since_midnight(match["start"] or "0")
    end = _since_midnight(match["end"] or "24")
    if end <= start:
        end += timedelta(1)
    for offset in range(days + 1):
        midnight = datetime.combine(first + timedelta(offset), time())
        yield Closure(midnight + start, midnight + end, room, shuts)


def _since_midnight(clock: str) -> timedelta:
    hours, minutes, *_ = [*map(int, re.split("[:.]", clock)), 0]
    if minutes > 59 or 60 * hours + minutes > 24 * 60:
        raise InputError(f"{clock} is no time of day; write one like 17:00")
    return timedelta(hours=hours, minutes=minutes)


def parts_left_open(closures: Sequence[Closure], instance: Instance) -> list[Closure]:
    """Return the closures that would shut the parts of each closed hall too, and are not given."""
    parts = {layer.name: layer.terms.parts or () for layer in instance.layers}
    return [
        Closure(closure.start, closure.end, part, (part,))
        for closure in closures
        for part in parts[closure.room]
        if not any(other.hits(part, closure.start, closure.end) for other in closures)
    ]


def is_sheet_of_closures(table: Table) -> bool:
    """Return whether a table is a workbook's sheet of closed rooms."""
    return folded(table.sheet) == folded(SHEET)


def closures_in(source: Source, instance: Instance) -> list[Closure]:
    """Return the closures on a workbook's Closed sheet, which has a row for each."""
    closures = []
    for table in filter(is_sheet_of_closures, [*source.tables, *source.other_sheets]):
        for row, text in _rows_as_text(table):
            with located(table.place(row)):
                closures += read_closures(text, instance)
    return closures


def _rows_as_text(table: Table) -> Iterator[tuple[Row, str]]:
    """Yield each row as it would be typed: by its headings, or else cell after cell."""
    for index, header in enumerate(table.rows[:HEADER_WITHIN]):
        keys = keys_of(header.cells)
        if {"resource", "day", "start", "end"} <= {*keys} or _is_by_the_day(keys):
            columns = [
                keys.index(key) for key in ("resource", "day", "start", "end") if key in keys
            ]
            for row in table.rows[index + 1 :]:
                yield row, " ".join(map(row.cell, columns))
            return
    for index, row in enumerate(table.rows):
        text = " ".join(filter(None, row.cells))
        is_heading = index == 0 and (HEADINGS[1] in text or not re.search(r"\d\d", text))
        if not is_heading:
            yield row, text


def _is_by_the_day(keys: Sequence[str]) -> bool:
    """Return whether the headings are a room, a date and perhaps a remark, with no hours."""
    return {"resource", "day"} <= {*keys} <= {"resource", "day", "", *REMARKS}
