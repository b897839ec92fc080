"""Finding the header of a table that lists stretches of time, and the rows that count."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from layercake.formats.reading import Reading
from layercake.formats.source import Source
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import columns_by_role, naming, roles_in
from layercake.formats.tables.statuses import not_called_off
from layercake.formats.tables.table import Row, Table, sound
from layercake.formats.times.clock import CLOCK
from layercake.formats.times.vocabulary import is_weekday
from layercake.model.errors import InputError
from layercake.model.messages import Message, Noun, listed_messages
from layercake.model.words import listed, quoted

NEEDED = ("agent", "resource", "start", "end")
TOTALS = re.compile(
    r"(grand |sub ?)?(totals?|count|sum|summe|gesamt|anzahl|nombre|somme|suma|totale|totaal|aantal)"
    r"\b.{0,20}"
)
COMMENTS = re.compile(
    r"#.*|.*\b(comments?|notes?|remarks?|kommentare?r?|commentaires?|comentarios?|commenti|"
    r"opmerkingen)\b.*"
)
HEADER_WITHIN = 50  # rows from the top, in which a header is looked for


@dataclass(frozen=True)
class Listing:
    """A table with a row for each stretch of time."""

    table: Table
    header: Row
    columns: dict[str, int]
    reading: Reading = field(default_factory=Reading)

    def cell(self, row: Row, role: str) -> str:
        """Return a row's cell in the column that has this role, or "" if there is none."""
        return sound(row.cell(self.columns.get(role)))

    def resource(self, row: Row) -> str:
        """Return a row's resource, after its building if that has a column."""
        room = self.cell(row, "resource")
        return f"{self.cell(row, 'building')} {room}".strip() if room else ""

    def day(self, row: Row) -> str:
        """Return a row's day, with the weekday from a column beside it, which must then agree."""
        day, beside = self.cell(row, "day"), self.cell(row, "other_day")
        weekday, date = sorted((day, beside), key=lambda cell: any(map(str.isdigit, cell)))
        if date and is_weekday(weekday, self.reading.language) and re.search(r"\d", date):
            return f"{weekday} {date}"
        return day or beside

    def times(self, row: Row) -> tuple[str, str]:
        """Return the start and the end, each with its day in front if it is a bare clock time."""
        first = self.cell(row, "start_day") or self.day(row)
        last = self.cell(row, "end_day")
        if last == first:
            last = ""
        return _on_day(first, self.cell(row, "start")), _on_day(last, self.cell(row, "end"))

    def other_columns(self) -> list[int]:
        """Return the columns that have a heading and no role."""
        used = self.columns.values()
        return [
            column for column, title in enumerate(self.header.cells) if title and column not in used
        ]

    def body(self, remarks: list[str]) -> list[Row]:
        """Return the rows that count: no totals, and nothing that was called off."""
        rows = list(self._rows(remarks))
        if "status" not in self.columns:
            return rows
        return not_called_off(
            self.table, self.header, rows, self.columns["status"], self.reading, remarks
        )

    def _rows(self, remarks: list[str]) -> Iterator[Row]:
        width = len(self.header.cells)
        for row in self.table.rows:
            if row.line <= self.header.line or row.cells == self.header.cells:
                continue
            first = next(cell for cell in row.cells if cell)
            timeless = not all(row.cell(self.columns.get(role)) for role in ("start", "end"))
            if first.startswith("#") and timeless and not self.cell(row, "time"):
                continue
            if TOTALS.fullmatch(folded(first)) and (timeless or not self.cell(row, "resource")):
                remarks.append(f"{self.table.place(row)}: left out as a row of totals")
            elif self._gives_units(row):
                remarks.append(f"{self.table.place(row)}: left out as a row of units")
            elif len(row.cells) > width and self._spills(row):
                raise InputError(
                    f"{self.table.place(row)}: there are more cells than the header has; "
                    "put quotes round any cell that holds a comma or other separator"
                )
            else:
                yield row

    def _gives_units(self, row: Row) -> bool:
        return (
            row.line == self.header.line + 1
            and "resource" in self.columns
            and not self.cell(row, "agent")[:1].isalnum()
            and not self.cell(row, "resource")[:1].isalnum()
            and not any(letter.isdigit() for cell in row.cells for letter in cell)
        )

    def _spills(self, row: Row) -> bool:
        after_value = row.cell(self.columns["value"] + 1) if "value" in self.columns else ""
        return any(row.cells[len(self.header.cells) :]) or after_value.isdecimal()


def _on_day(day: str, time: str) -> str:
    return f"{day} {time}" if day and re.fullmatch(CLOCK, folded(time)) else time


def find_listing(source: Source, needed: Sequence[str] = NEEDED, *, log: bool = False) -> Listing:
    """Return the one sheet whose header has the `needed` roles.

    A `log` may give a range or a length in place of an end.
    """
    if not source.tables:
        raise InputError(
            f"{source.name}: this is JSON, and a table is needed; give CSV or a workbook"
        )

    def missing(row: Row) -> list[str]:
        roles = roles_in(row.cells, source.reading)
        if log and "time" in roles and "start" not in roles:
            roles |= {"start", "end"}
        if log and "duration" in roles:
            roles.add("end")
        return [role for role in needed if role not in roles]

    wanted = [table for table in source.tables if not source.reading.ignores(table.sheet)]
    headers = [
        (table, min(table.rows[:HEADER_WITHIN], key=lambda row: len(missing(row))))
        for table in wanted or source.tables
    ]
    found = [table for table, row in headers if not missing(row)]
    if len(found) > 1:
        sheets = listed([quoted(table.sheet) for table in found])
        raise InputError(
            Message("{}: sheets {} each hold a table; choose with `sheet`", source.name, sheets)
        )
    table, header = min(headers, key=lambda pair: len(missing(pair[1])))
    columns = columns_by_role(header.cells, source.reading, table.place(header), source.remarks)
    if lacks := missing(header):
        seen = listed([quoted(cell) for cell in header.cells if cell])
        mend = Message("name it with {}", naming(lacks[0]))
        if len(lacks) > 2:
            mend = Message(
                "start the table with agent,resource,start,end,value, or use `import poll`"
            )
        elif log and lacks == ["resource"]:
            mend = Message("{}, or name the only one with `resource`", mend)
        headings = listed_messages([Message("{}", Noun(role)) for role in lacks], "or")
        what = Message("no column is headed {}, among {}", headings, seen)
        raise InputError(Message("{}: {}; {}", table.place(header), what, mend))
    source.names_under = header.cell(columns.get("agent"))
    others = [other for other in source.tables if other is not table]
    source.notes += [f"{other.name}: left out (it holds no such table)" for other in others]
    return _with_buildings(Listing(table, header, columns, source.reading))


def looks_like_listing(table: Table) -> bool:
    """Return whether a table has columns for a resource, a start and an end."""
    headers = table.rows[:HEADER_WITHIN]
    return any({"resource", "start", "end"} <= roles_in(row.cells, Reading()) for row in headers)


def _with_buildings(listing: Listing) -> Listing:
    """Drop the column of buildings, unless two buildings have rooms of one name."""
    columns = listing.columns
    if "building" not in columns or "building" in (listing.reading.columns or ()):
        return listing
    pairs = {
        (folded(row.cell(columns.get("resource"))), folded(row.cell(columns["building"])))
        for row in listing.table.rows
    }
    rooms = [room for room, building in pairs if room and building]
    if len(rooms) > len(set(rooms)):
        return listing
    return replace(
        listing, columns={role: column for role, column in columns.items() if role != "building"}
    )
