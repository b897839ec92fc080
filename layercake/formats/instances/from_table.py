"""An instance from a table with a row for each wish."""

import re

from layercake.formats.instances.assembly import (
    Entry,
    assemble,
    check_segments,
    checked_value,
    place_entries,
)
from layercake.formats.source import Source
from layercake.formats.tables.columns import Listing, find_listing
from layercake.formats.tables.names import Roster, check_names
from layercake.formats.tables.numbers import NumberReader
from layercake.formats.tables.roles import naming
from layercake.formats.tables.table import Row
from layercake.formats.times.stretches import read_stretches
from layercake.model import limits
from layercake.model.axis import TimeKind
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rational import ONE, ZERO, Rational
from layercake.model.words import quoted

SERIAL_DATES = range(30_000, 60_000)  # how spreadsheets number the days from 1982 to 2064


def instance_from_table(source: Source, make: type[Instance] = Instance) -> Instance:
    """Return the instance in a source's table of wishes."""
    listing = find_listing(source)
    if "value" not in listing.columns:
        _without_values(listing, source.remarks)
    entries = _entries(source, listing)
    axis, wishes = place_entries(entries, source.reading.zone)
    if axis.kind is TimeKind.NUMBER:
        _doubt_numbers(entries, source.remarks)
    return assemble(listing.table.name, axis, wishes, source.remarks, make=make)


def _entries(source: Source, listing: Listing) -> list[Entry]:
    """Return the table's rows. With no column of values, each that names an agent counts 1."""
    table = listing.table
    has_values = "value" in listing.columns
    rows = listing.body(source.remarks)
    if not rows:
        raise InputError(f"{table.place(listing.header)}: no rows follow the header; add some")
    with located(table.name):
        check_names((listing.cell(row, "agent") for row in rows), map(listing.resource, rows))
        if len(rows) > limits.SEGMENTS:
            check_segments(
                ((listing.cell(row, "agent"), listing.cell(row, "value")), *listing.times(row))
                for row in rows
            )
    cells = (listing.cell(row, role) for row in rows for role in ("start", "end", "value"))
    numbers = NumberReader(cells, table.separator, source.reading.decimal)
    written = ((table.place(row), *listing.times(row)) for row in rows)
    stretches = read_stretches(written, source.reading, source.remarks, numbers.read)
    agents, layers = Roster("agent", source.remarks), Roster("resource", source.remarks)
    known: dict[str, Rational] = {}

    def value_in(row: Row, agent: str | None) -> Rational:
        cell = listing.cell(row, "value")
        if agent and not cell:
            raise InputError("the value is empty; write a number, or 0 for unwanted time")
        if cell not in known:
            known[cell] = checked_value(numbers.read(cell)) if cell else ZERO
        if known[cell] and not agent:
            raise InputError(
                Message(
                    "there is a value but no <agent>; name one, or clear the value to give "
                    "opening hours"
                )
            )
        return known[cell]

    entries = []
    for row, stretch in zip(rows, stretches):
        with located(stretch.place):
            name = listing.cell(row, "agent")
            agent = agents.name(name, stretch.place) if name else None
            layer = layers.name(listing.resource(row), stretch.place)
            entries.append(
                Entry(agent, layer, value_in(row, agent) if has_values else ONE, stretch)
            )
    return entries


def _without_values(listing: Listing, remarks: list[str]) -> None:
    place = listing.table.place(listing.header)
    rows = listing.body([])
    for column in listing.other_columns():
        cells = [row.cell(column) for row in rows if row.cell(column)]
        if (
            cells
            and not listing.reading.ignores(listing.header.cells[column])
            and all(re.fullmatch(r"[\d.,]+", cell) for cell in cells)
        ):
            raise InputError(
                Message(
                    "{}: no column is headed value, though {} holds numbers; name it with {}, or "
                    "`ignore` it",
                    place,
                    quoted(listing.header.cells[column]),
                    naming("value"),
                )
            )
    remarks.append(f"{place}: no column is headed value, so every row counts 1")


def _doubt_numbers(entries: list[Entry], remarks: list[str]) -> None:
    """Warn of plain numbers that are valid times, but were probably meant as something else."""
    stamps = [stamp for entry in entries for stamp in (entry.stretch.start, entry.stretch.end)]
    place = entries[0].stretch.place
    first = quoted(stamps[0].text)
    if all(int(stamp.number or 0) in SERIAL_DATES for stamp in stamps):
        remarks.append(
            f"{place}: times like {first} are read as plain numbers; if they are spreadsheet "
            "serial dates, format the columns as dates and save again"
        )
    elif all(re.fullmatch(r"[0-2]?\d\.(00|15|30|45)", stamp.text) for stamp in stamps):
        remarks.append(
            f"{place}: times like {first} are read as decimals; for clock times write 09:30"
        )
