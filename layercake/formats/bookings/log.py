"""The bookings in a table, however it writes their days and times."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from layercake.formats.bookings.whole_days import Hours, each_day, is_whole_days, on_whole_days
from layercake.formats.instances.assembly import Entry
from layercake.formats.sense import rooms_in
from layercake.formats.source import Source
from layercake.formats.tables.columns import Listing
from layercake.formats.tables.names import Roster, check_names, folded
from layercake.formats.tables.table import Row, Table
from layercake.formats.terms.sheets import unit_in
from layercake.formats.terms.values import read_length
from layercake.formats.times.clock import CLOCK
from layercake.formats.times.days import THROUGH, read_runs
from layercake.formats.times.phrases import Kind, Phrases, epoch_text, weekdays_in_letters
from layercake.formats.times.ranges import HOUR, clock_text
from layercake.formats.times.stamps import Stretch
from layercake.formats.times.stretches import read_stretches
from layercake.formats.unread import Unread
from layercake.model import limits
from layercake.model.axis import DAY, WEEKDAYS, TimeAxis, TimeKind
from layercake.model.errors import InputError, located, unreadable
from layercake.model.messages import Message, Noun
from layercake.model.rational import ONE, Rational
from layercake.model.words import listed, quoted
from layercake.terms.lengths import LongestBlock

TIME_ROLES = ("day", "other_day", "start_day", "end_day", "start", "end", "time")
_UNSET = re.compile(r"tb[acd]|n/?a|arr(anged)?|online|none|[-–—?.]*")


class _Booking(NamedTuple):
    row: Row
    agent: str
    resource: str
    day: str
    start: str
    end: str


def read_bookings(
    source: Source, listing: Listing, resource: str | None, whole_day: Hours | None
) -> list[Entry]:
    """Return the table's bookings. A row with no name, place or time is left out.

    `resource` stands in for a missing place, and `whole_day` for the hours of a bare date.
    """
    table = listing.table
    rows = listing.body(source.remarks)
    if source.nothing:
        rows = [
            Row(line, ["" if folded(cell) in source.nothing else cell for cell in cells])
            for line, cells in rows
        ]
    _check_size(listing, rows, resource)
    phrases = Phrases(
        (listing.cell(row, role) for row in rows[:500] for role in ("day", "time")),
        source.reading.language,
    )
    bookings = []
    unread = Unread()
    for row in rows:
        with unread.gathering():
            bookings.append(_booking(listing, row, phrases, resource, whole_day))
    unread.refuse()
    dated = any(booking.day for booking in bookings)
    lacking: defaultdict[str, list[Row]] = defaultdict(list)
    kept = []
    for booking in bookings:
        if what := _lacks(booking, listing, dated):
            lacking[what].append(booking.row)
        else:
            kept.append(booking)
    source.remarks += [
        Message("{}: left out, with no {}", table.places(left_out), Noun(what))
        for what, left_out in lacking.items()
    ]
    if not kept:
        mend = Message("give one with `resource`") if "resource" in lacking else "check the columns"
        place = table.place(listing.header)
        untimed = (
            listing.cell(row, role) for row in lacking["time"] for role in ("start", "end", "time")
        )
        raise unreadable(
            Message("{}: no row has a name, a <resource> and a time; {}", place, mend),
            *(cell for cell in untimed if not re.search(r"\d", cell)),
        )
    if not source.reading.timezone and any(
        booking.start.endswith(("+00:00", "Z")) for booking in kept
    ):
        source.remarks.append(
            Message("{}: times are in UTC; for local ones give `timezone`", table.name)
        )
    days = _weekday_lists(
        source, {booking.day: table.place(booking.row) for booking in reversed(kept)}, phrases
    )
    kept = _in_each_room(kept, table, source.remarks)
    each = [(booking, day) for booking in kept for day in days.get(booking.day, [booking.day])]
    written = (
        (table.place(booking.row), f"{day} {booking.start}".strip(), booking.end or booking.start)
        for booking, day in each
    )
    try:
        stretches = read_stretches(written, source.reading, source.remarks, padded_is_24=False)
    except InputError:
        _refuse_illegible(each, listing)
        raise
    if whole := [stretch for stretch in stretches if is_whole_days(stretch)]:
        source.remarks.append(on_whole_days(whole[0], whole_day))
    agents, layers = Roster("agent", source.remarks), Roster("resource", source.remarks)
    entries = []
    for (booking, _), stretch in zip(each, stretches):
        with unread.gathering(), located(stretch.place):
            if not booking.end:
                stretch = _lasting(stretch, listing, booking.row)
            names = (
                agents.name(booking.agent, stretch.place),
                layers.name(booking.resource, stretch.place),
            )
            entries += [Entry(*names, ONE, part) for part in each_day(stretch, whole_day)]
    unread.refuse()
    return entries


def _refuse_illegible(bookings: Iterable[tuple[_Booking, str]], listing: Listing) -> None:
    """Refuse the cells whose days or times cannot be read, whatever the settings."""

    @cache
    def fault(text: str) -> str:
        try:
            read_stretches([("", text, text)], listing.reading, [])
        except InputError as error:
            return "" if error.settings else str(error).removeprefix(": ")
        return ""

    unread = Unread()
    for booking, day in bookings:
        for text in (text for text in (day, booking.start, booking.end) if text and fault(text)):
            # A text may be a part of a cell, or be made of two.
            cells = filter(None, (listing.cell(booking.row, role) for role in TIME_ROLES))
            at_fault = [
                cell
                for cell in cells
                if folded(text) in folded(cell) or (cell in text and fault(_clock(cell)))
            ]
            with unread.gathering():
                raise unreadable(f"{listing.table.place(booking.row)}: {fault(text)}", *at_fault)
    unread.refuse()


def _check_size(listing: Listing, rows: Sequence[Row], resource: str | None) -> None:
    """Refuse too many names, among the rows that have a time and a single place."""
    if len(rows) <= limits.LAYERS:
        return
    whole = [
        row
        for row in rows
        if re.search(r"\d", listing.cell(row, "start") or listing.cell(row, "time"))
        and (resource or listing.resource(row))
    ]
    rooms = (room for room in map(listing.resource, whole) if not re.search("[;,+&/]", room))
    with located(listing.table.name):
        check_names((listing.cell(row, "agent") for row in whole), rooms)


def _in_each_room(bookings: list[_Booking], table: Table, remarks: list[str]) -> list[_Booking]:
    first = {booking.resource: booking.row for booking in reversed(bookings)}
    # Outlook and others put a semicolon between two rooms.
    known = {folded(room): room.strip() for name in first for room in name.split(";")}
    rooms = {name: several for name in reversed(first) if (several := rooms_in(name, known))}
    remarks += [
        f"{table.place(first[name])}: {quoted(name)} counts as a booking of each of "
        f"{listed([*map(quoted, several)])}"
        for name, several in rooms.items()
    ]
    return [
        booking._replace(resource=room)
        for booking in bookings
        for room in rooms.get(booking.resource, [booking.resource])
    ]


def _booking(
    listing: Listing, row: Row, phrases: Phrases, resource: str | None, whole_day: Hours | None
) -> _Booking:
    day, start, end = listing.day(row), listing.cell(row, "start"), listing.cell(row, "end")
    if "start" not in listing.columns:
        with located(listing.table.place(row)):
            own_day, start, end = _range(listing.cell(row, "time"), phrases)
        day = own_day or day
    if whole_day and day and not (start or end or listing.cell(row, "time")):
        start, end = whole_day
    start, end = _clock(start), _clock(end)
    if not day:
        day = listing.cell(row, "start_day")
        if (last := listing.cell(row, "end_day")) and re.fullmatch(CLOCK, folded(end)):
            end = f"{last} {end}" if last != day else end
    if not re.fullmatch(CLOCK, folded(start)):
        day = ""
    return _Booking(
        row, listing.cell(row, "agent"), listing.resource(row) or resource or "", day, start, end
    )


def _range(cell: str, phrases: Phrases) -> tuple[str, str, str]:
    """Return the days, start and end in a cell such as "9:00-10:15" or "MWF 9-10am"."""
    times = [token for token in phrases.tokens(cell) if token.kind is Kind.TIME]
    if not re.search(r"\d", cell):
        return "", "", ""
    if len(times) != 1:
        raise unreadable(f"{quoted(cell)} is not one time; write it like 09:00-10:30", cell)
    days = [token.text for token in phrases.tokens(cell) if token.kind in (Kind.DAY, Kind.WORD)]
    return " ".join(days), times[0].text, times[0].end


def _clock(cell: str) -> str:
    """Return a cell as a clock time. A log holds no plain numbers, so 1415 and 14.15 are such."""
    if re.fullmatch(rf"{HOUR}|[012]?\d[0-5]\d", cell):
        return clock_text(cell)
    return epoch_text(cell) or cell


def _lacks(booking: _Booking, listing: Listing, dated: bool) -> str:
    """Return what a booking lacks, such as "time", or "" if it is whole."""
    _, agent, resource, day, start, end = booking
    end = end or listing.cell(booking.row, "duration")
    if not all(re.search(r"\d|noon|midnight", folded(cell)) for cell in (start, end)) or (
        start == end and re.search(CLOCK, folded(start))
    ):
        return "time"
    if dated and re.fullmatch(CLOCK, folded(start)) and _UNSET.fullmatch(folded(day)):
        return "day"
    if not agent:
        return "name"
    return "resource" if _UNSET.fullmatch(folded(resource)) and folded(resource) != "online" else ""


def _weekday_lists(
    source: Source, places: Mapping[str, str], phrases: Phrases
) -> dict[str, Sequence[str]]:
    """Return the weekdays in each cell such as MWF or Mon-Fri. Dates are read with their times."""
    lists: dict[str, Sequence[str]] = {}
    names: dict[str, list[str]] = {}
    english = (source.reading.language or "en").startswith("en")
    undated = [cell for cell in reversed([*places]) if cell and not re.search(r"\d", cell)]
    # One letter may be a day of another language, so letters count only if they are the rule.
    lettered = english and 2 * sum(bool(weekdays_in_letters(cell)) for cell in undated) > len(
        undated
    )
    for cell in undated:
        tokens = [token for token in phrases.tokens(cell) if token.kind is not Kind.STOP]
        worded = tokens and all(token.kind is Kind.DAY for token in tokens)
        if (lettered or (english and not worded)) and (days := weekdays_in_letters(cell)):
            lists[cell] = [WEEKDAYS[day] for day in days]
        elif worded:
            names[cell] = [token.text for token in tokens]
        elif english and (run := _run_of_letters(cell)):
            names[cell] = [run]
    runs = read_runs(
        {text: places[cell] for cell, texts in names.items() for text in texts}, source.reading
    )
    for cell, texts in names.items():
        lists[cell] = [
            WEEKDAYS[day] for text in texts for day in runs[text] if isinstance(day, int)
        ]
    return lists


def _run_of_letters(cell: str) -> str:
    """Return a run such as M-F in words, or "" if the cell is no such run."""
    ends = [weekdays_in_letters(end) for end in cell.split("-")]
    if len(ends) != 2 or any(len(days) != 1 for days in ends):
        return ""
    return THROUGH.join(WEEKDAYS[days[0]].lower() for days in ends)


def _lasting(stretch: Stretch, listing: Listing, row: Row) -> Stretch:
    title = listing.header.cells[listing.columns["duration"]]
    cell = listing.cell(row, "duration")
    try:
        length = read_length(cell, LongestBlock(), TimeAxis(TimeKind.CLOCK), unit_in(title))
    except InputError as error:
        raise unreadable(error.message, cell) from None
    start = stretch.start
    days, minutes = divmod(start.clock.minutes + length, DAY)
    clock = start.clock._replace(minutes=Rational(minutes), days_on=int(days) or None)
    return stretch._replace(end=start._replace(clock=clock))
