"""Records of earlier plans, as JSON and as a table. Their lengths are hours on any axis."""

from collections.abc import Iterator, Mapping

from layercake.formats.tables.columns import Listing
from layercake.formats.tables.names import clean_name, folded
from layercake.formats.terms.sheets import COLUMNS, RECORD, rows_of, unit_in
from layercake.formats.terms.values import length_text, read_length
from layercake.model.axis import TimeAxis, TimeKind
from layercake.model.errors import InputError, located
from layercake.model.rational import Rational
from layercake.model.terms import Record
from layercake.model.words import quoted
from layercake.terms.need import Need

_CLOCK = TimeAxis(TimeKind.CLOCK)


def read_hours(text: str, unit: str = "") -> Rational:
    """Return a length in hours. A bare number is hours, unless `unit` says otherwise."""
    return read_length(text, Need(), _CLOCK, unit or "h") / 60


def record_texts(record: Record) -> dict[str, str]:
    """Return a record's two lengths as exact text, by their keys."""
    lengths = record._asdict().items()
    return {key: length_text(60 * hours, _CLOCK) if hours else "0h" for key, hours in lengths}


def record_rows(records: Mapping[str, Record]) -> list[list[str]]:
    """Return records as a table with its header."""
    rows = ([name, *record_texts(record).values()] for name, record in records.items())
    return [list(COLUMNS[RECORD]), *rows]


def records_in_table(listing: Listing, remarks: list[str]) -> dict[str, Record]:
    """Return the records in a table, by name."""
    records: dict[str, Record] = {}
    seen = set()
    for row in rows_of(listing):
        place = listing.table.place(row)
        with located(place):
            name = clean_name(listing.cell(row, "agent"), "agent")
            if folded(name) in seen:
                raise InputError(f"{quoted(name)} has a record in an earlier row too; keep one")
        seen.add(folded(name))
        lengths = []
        for key in Record._fields:
            with located(f"{place}, {key}"):
                unit = unit_in(listing.header.cells[listing.columns[key]])
                lengths.append(read_hours(listing.cell(row, key), unit))
        records[name] = Record(*lengths)
        remarks += doubts_about(records[name], place)
    return records


def doubts_about(record: Record, place: str) -> Iterator[str]:
    """Yield a warning if a record's two lengths seem to have changed places."""
    if record.had > record.best:
        yield f"{place}: had is more than the best that could have been had; check the two"
