"""Finding the header of a table, and its columns under their usual names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from layercake.formats.names import folded
from layercake.formats.source import Source
from layercake.formats.table import Row, Table, sound
from layercake.formats.times.clock import CLOCK
from layercake.model.errors import InputError
from layercake.model.words import listed, quoted

# Within each role, an earlier name wins where a table has two.
USUAL_NAMES = {
    "agent": "agent, person, who, participant, member, team, group, club, org, organisation, "
    "organization, user, booked by, student, employee, staff, mission, name, personne, nom, "
    "persona, nombre, naam",
    "resource": "resource, layer, room, field, instrument, court, pitch, facility, venue, "
    "location, place, space, equipment, where, what, raum, ressource, salle, sala, recurso, "
    "ruimte",
    "start": "start, from, begin, begins, starts, start date, beginn, von, début, debut, "
    "inicio, desde",
    "end": "end, to, until, till, finish, ends, stop, end date, ende, bis, fin, hasta, einde",
    "value": "value, score, weight, rating, preference, utility, points, worth, wert, valeur, "
    "valor, waarde",
    "day": "date, day, weekday, datum, tag, jour, fecha, día, dag",
    "exact_start": "exact start",
    "exact_end": "exact end",
    "event": "calendar event",
}
NEEDED = ("agent", "resource", "start", "end")
TOTALS = re.compile(
    r"(grand |sub ?)?(totals?|count|sum|summe|gesamt|anzahl|nombre|somme|suma|totale|totaal|aantal)"
    r"\b.{0,20}"
)
_ROLES = {
    name: (role, rank)
    for role, names in USUAL_NAMES.items()
    for rank, name in enumerate(names.split(", "))
}
HEADER_WITHIN = 50


@dataclass(frozen=True)
class Listing:
    """A table with a row for each stretch of time."""

    table: Table
    header: Row
    columns: dict[str, int]

    def cell(self, row: Row, role: str) -> str:
        return sound(row.cell(self.columns.get(role)))

    def times(self, row: Row) -> tuple[str, str]:
        """The start, with the row's day in front of a bare clock time, and the end."""
        start, day = self.cell(row, "start"), self.cell(row, "day")
        bare = day and re.fullmatch(CLOCK, folded(start))
        return f"{day} {start}" if bare else start, self.cell(row, "end")

    def other_columns(self) -> list[int]:
        used = self.columns.values()
        return [k for k, title in enumerate(self.header.cells) if title and k not in used]

    def body(self, remarks: list[str]) -> Iterator[Row]:
        width = len(self.header.cells)
        for row in self.table.rows:
            if row.line <= self.header.line or row.cells == self.header.cells:
                continue
            first = next(cell for cell in row.cells if cell)
            timeless = not (self.cell(row, "start") and self.cell(row, "end"))
            if first.startswith("#") and timeless:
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
            and not self.cell(row, "resource")[:1].isalnum()
            and not any(letter.isdigit() for cell in row.cells for letter in cell)
        )

    def _spills(self, row: Row) -> bool:
        after_value = row.cell(self.columns["value"] + 1) if "value" in self.columns else ""
        return any(row.cells[len(self.header.cells) :]) or after_value.isdecimal()


def find_listing(source: Source) -> Listing:
    """The one sheet with a header that names agent, resource, start and end."""
    found, nearest = [], None
    for table in source.tables:
        row = max(table.rows[:HEADER_WITHIN], key=lambda row: len(_needed_in(row)))
        if len(_needed_in(row)) == len(NEEDED):
            found.append(Listing(table, row, _columns(table, row, source.remarks)))
        elif not nearest or len(_needed_in(row)) > len(_needed_in(nearest[1])):
            nearest = table, row
    if len(found) > 1:
        sheets = listed([quoted(listing.table.sheet) for listing in found])
        raise InputError(f"{source.name}: sheets {sheets} each hold a table; choose with --sheet")
    if found:
        return found[0]
    if not nearest:
        raise InputError(
            f"{source.name}: this is JSON, and a table is needed; give CSV or a workbook"
        )
    table, row = nearest
    missing = listed([role for role in NEEDED if role not in _needed_in(row)], "or")
    raise InputError(
        f"{table.place(row)}: no column is headed {missing}; start the table with "
        "agent,resource,start,end,value (for a poll, use `layercake import poll`)"
    )


def role_of(title: str) -> tuple[str, int] | None:
    words = " ".join(re.findall(r"\w+", re.sub(r"\(.*?\)|_", " ", folded(title[:100]))))
    if words in _ROLES:
        return _ROLES[words]
    return _ROLES.get(re.sub(r" ?(name|id|time|at|per hour)$", "", words))


def _needed_in(row: Row) -> set[str]:
    return {role[0] for role in map(role_of, row.cells) if role and role[0] in NEEDED}


def _columns(table: Table, header: Row, remarks: list[str]) -> dict[str, int]:
    claims: dict[str, list[tuple[int, int]]] = {}
    for column, title in enumerate(header.cells):
        if role := role_of(title):
            claims.setdefault(role[0], []).append((role[1], column))
    for name, rivals in claims.items():
        rivals.sort()
        if len(rivals) > 1:
            _settle(table, header, name, rivals, remarks)
    return {name: rivals[0][1] for name, rivals in claims.items()}


def _settle(
    table: Table, header: Row, role: str, rivals: Sequence[tuple[int, int]], remarks: list[str]
) -> None:
    first, second = (quoted(header.cells[column]) for _, column in rivals[:2])
    if rivals[0][0] == rivals[1][0] or role in ("start", "end"):
        raise InputError(
            f"{table.place(header)}: both {first} and {second} could be the {role}; "
            "rename or merge them"
        )
    if rivals[0][0]:
        remarks.append(
            f"{table.place(header)}: the {role} is read from {first}, not {second}; "
            f"to change that, head the right column {role}"
        )
