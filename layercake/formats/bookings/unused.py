"""The columns of a log that have no role: one may hold its dates, and others are asked about."""

from dataclasses import replace

from layercake.formats.source import Source
from layercake.formats.tables.columns import Listing
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import naming, role_of, role_without_number, tells_of_the_record
from layercake.formats.tables.table import Row
from layercake.formats.times.phrases import Kind, Phrases
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import listed, quoted

ROWS_SAMPLED = 500


def _sample(listing: Listing) -> list[Row]:
    return [row for row in listing.table.rows if row.line > listing.header.line][:ROWS_SAMPLED]


def _of_interest(listing: Listing) -> dict[int, str]:
    """Return the headings of the columns with no role, but for those that are plainly asides."""
    titles = {column: listing.header.cells[column] for column in listing.other_columns()}
    return {
        column: title
        for column, title in titles.items()
        if not (listing.reading.ignores(title) or tells_of_the_record(title))
    }


def with_day_column(source: Source, listing: Listing) -> Listing:
    """Return the listing with a column of dates as its days, if its times have none."""
    if listing.columns.keys() & {"day", "start_day"}:
        return listing
    rows = _sample(listing)
    phrases = Phrases((cell for row in rows[:50] for cell in row.cells), source.reading.language)

    def kinds(column: int | None) -> list[set[Kind]]:
        cells = filter(None, (row.cell(column)[:200] for row in rows))
        return [{token.kind for token in phrases.tokens(cell)} for cell in cells]

    times = kinds(listing.columns.get("start", listing.columns.get("time")))
    if any(Kind.DAY in found for found in times):
        return listing
    dated = {
        column: title
        for column, title in _of_interest(listing).items()
        if 2 * sum(found == {Kind.DAY} for found in kinds(column)) > len(rows)
    }
    if not dated:
        return listing
    (column, title), *others = dated.items()
    place = listing.table.place(listing.header)
    if others:
        shown = listed([*map(quoted, dated.values())], "or")
        raise InputError(
            Message(
                "{}: the day may be under {}; choose as in {}", place, shown, naming("day", title)
            )
        )
    source.remarks.append(
        Message("{}: the day is read from {}; {} changes that", place, quoted(title), naming("day"))
    )
    return replace(listing, columns={**listing.columns, "day": column})


def account_for_columns(source: Source, listing: Listing) -> None:
    """Say which columns are not used, and ask about any that holds further times or rooms."""
    rows = _sample(listing)
    phrases = Phrases([], source.reading.language or "en")
    rooms = {folded(listing.cell(row, "resource")) for row in rows} - {""}

    def is_a_further_time(cell: str, title: str, row: Row) -> bool:
        tokens = phrases.tokens(cell[:200])
        if not tokens or any(token.kind not in (Kind.DAY, Kind.TIME) for token in tokens):
            return False
        if cell in (row.cell(column) for column in listing.columns.values()):
            return False
        # Other times, such as those of setting up or checking in, are about the same booking.
        is_numbered = role_without_number(title) in ("start", "end", "time", "day")
        return is_numbered and not role_of(title)

    def is_a_further_room(cell: str, title: str, row: Row) -> bool:
        is_numbered = role_without_number(title) == "resource" and not role_of(title)
        is_another = folded(cell) not in ("", folded(listing.cell(row, "resource")))
        return is_another and (is_numbered or (folded(cell) in rooms and not cell.isdecimal()))

    for column, title in _of_interest(listing).items():
        for row in rows:
            cell = row.cell(column)
            if is_a_further_time(cell, title, row):
                holds = Message("a time")
            elif is_a_further_room(cell, title, row):
                holds = Message("a <resource>")
            else:
                continue
            raise InputError(
                Message(
                    "{}: {} holds {}, {}, and would not be used; give that booking a row of its "
                    "own, or leave the column out with {}",
                    listing.table.place(row),
                    quoted(title),
                    holds,
                    quoted(cell),
                    Setting("ignore", title),
                )
            )

    columns = listing.columns
    idle = {"value", "exact_start", "exact_end", "event"}
    if "day" in columns:
        idle |= {"start_day", "end_day"}
    if "start" in columns:
        idle.add("time")
    if "end" in columns:
        idle.add("duration")
    unused = sorted([*listing.other_columns(), *(columns[role] for role in idle & columns.keys())])
    if unused:
        titles = listed([quoted(listing.header.cells[column]) for column in unused])
        source.notes.append(f"{listing.table.place(listing.header)}: left out (not used): {titles}")
