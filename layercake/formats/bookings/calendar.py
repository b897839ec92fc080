"""An iCalendar file as a table, with a row for each time that an event takes place."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import chain, islice, takewhile
from typing import Any

import icalendar
import recurring_ical_events
from dateutil.rrule import rrulestr

from layercake.formats.source import Source
from layercake.formats.tables.names import check_names, folded
from layercake.formats.tables.table import Row, Table
from layercake.formats.times.clock import clock_minutes
from layercake.model import limits
from layercake.model.errors import InputError, located
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import quoted

HEADER = Row(0, ["Summary", "Location", "Start", "End", "Status", "Organizer"])
NUMBER = "X-LAYERCAKE-NUMBER"  # the property in which each event gets its place in the file
YEAR = timedelta(weeks=52)
MOST_YEARS = 20  # repeats that go on for longer count as endless


def calendar_table(source: Source, day: tuple[str, str] | None) -> Table:
    """Return the calendar's events as a table.

    `day` is the hours of an event that lasts all day. Without it, those are left out.
    """
    table = Table(source.name, [HEADER], unit="event")
    # Editors leave spaces at the ends of lines. They count only where the line is continued.
    text = re.sub(r"(?<! ) +(?=\n\S|\n?\Z)", "", re.sub(r"\r\n?", "\n", source.calendar))
    with located(source.name):
        _check_size(text)
    try:
        calendars = icalendar.Calendar.from_ical(text, multiple=True)
        _number([event for calendar in calendars for event in calendar.walk("VEVENT")])
        _bound_all_repeats(calendars, table, source.remarks)
        span = date(1901, 1, 1), date(2999, 1, 1)
        held = [
            event
            for calendar in calendars
            for event in recurring_ical_events.of(calendar).between(*span)
        ]
        zone = source.reading.zone or _own_zone(held, calendars)
        timed = [event for event in held if isinstance(event.start, datetime)]
        rows = [
            row
            for event in timed
            for row in _rows(event, _wall_time(event.start, zone), _wall_time(event.end, zone))
        ]
        whole = [event for event in held if not isinstance(event.start, datetime)]
        rows += _whole_days(whole, day, table, source.remarks, alone=not timed)
        table.rows.extend(sorted(rows))
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - the libraries raise all kinds on a damaged file
        raise InputError(
            f"{source.name}: this is not a readable calendar ({str(error)[:200]}); export it again"
        ) from None
    if zone is UTC and not source.reading.timezone:
        source.remarks.append(
            Message("{}: times are in UTC; for local ones give `timezone`", source.name)
        )
    elif zone:
        name = re.sub(r"^<\w+ '(.*)'>$", r"\1", str(zone))
        source.notes.append(
            Message("{}: times are those of {}; `timezone` changes that", source.name, name)
        )
    return table


def _check_size(text: str) -> None:
    """Refuse a calendar that is too large, before the slow work of parsing it."""
    limits.check_limit(text.count("\nBEGIN:VEVENT"), limits.EVENTS, "events", "export fewer")
    # An event that lacks a title or a place, or is cancelled, will be left out.
    found = (
        dict(re.findall(r"\n(SUMMARY|LOCATION|STATUS)[^:\n]*:(.*)", event))
        for event in text.split("\nBEGIN:VEVENT")[1:]
    )
    kept = [
        event for event in found if event.get("LOCATION") and event.get("STATUS") != "CANCELLED"
    ]
    titles = {event.get("SUMMARY", "").removesuffix(f": {event['LOCATION']}") for event in kept}
    check_names(
        titles, {event["LOCATION"] for event in kept if not re.search("[;,]", event["LOCATION"])}
    )


def _bound_all_repeats(calendars: list[Any], table: Table, remarks: list[str]) -> None:
    """Bound every event's repeats, and leave out those that cannot be followed."""
    endless = []
    faults = []
    count = 0
    for parent in [component for calendar in calendars for component in calendar.walk()]:
        for event in [child for child in parent.subcomponents if child.name == "VEVENT"]:
            row = Row(int(event[NUMBER]), [])
            place = table.place(row)
            title = quoted(event.get("SUMMARY", ""))
            remarks += [f"{place}: {title} {oddity}" for oddity in _mend_rules(event)]
            try:
                repeats, cut = _bound(event)
            except (InputError, ValueError, KeyError) as error:
                why = "its times cannot be read; mend them"
                if isinstance(error, InputError):
                    why = str(error)
                faults.append(f"{place}: {title} is left out, as {why}")
                parent.subcomponents = [
                    child for child in parent.subcomponents if child is not event
                ]
                continue
            with located(place):
                count += repeats
                limits.check_limit(count, limits.EVENTS, "events with repeats", "export fewer")
            if cut:
                endless.append(row)
    if faults and not count:
        raise InputError(faults[0])
    remarks += faults
    if endless:
        remarks.append(f"{table.places(endless)}: repeats without end, so a year is counted")


def _rules(event: Any) -> list[Any]:
    rules = event.get("RRULE", [])
    return rules if isinstance(rules, list) else [rules]


def _mend_rules(event: Any) -> Iterator[str]:
    """Drop what makes no sense in an event's rules of repeats, and yield a clause on each."""
    rules = _rules(event)
    whole = [rule for rule in rules if isinstance(rule, dict) and "FREQ" in rule]
    if len(whole) < len(rules):
        del event["RRULE"]
        if whole:
            event["RRULE"] = whole
        yield "has a rule of repeats that does not say how often, so that rule is left out"
    for rule in whole:
        if rule.get("COUNT", [1])[0] < 1:
            yield f"has {rule.pop('COUNT')[0]} as its number of repeats, so that number is left out"


def _whole_days(
    events: list[Any], hours: tuple[str, str] | None, table: Table, remarks: list[str], alone: bool
) -> list[Row]:
    """Return rows for events that last whole days, if `hours` says when such a day is.

    Beside bookings, such events are most often holidays and reminders.
    """
    if not hours:
        if events:
            places = table.places(sorted(_row(event, "", "") for event in events))
            mend = Message(
                "give a whole day its hours, as in {}", Setting("parts", {"day": "09:00-17:00"})
            )
            if alone:
                raise InputError(Message("{}: all events last whole days; {}", places, mend))
            remarks.append(
                Message("{}: left out, with no time of day; to count them, {}", places, mend)
            )
        return []
    days = [range(max(1, (event.end - event.start).days)) for event in events]
    with located(table.name):
        limits.check_limit(sum(map(len, days)), limits.EVENTS, "whole days", "export fewer")
    start, end = (timedelta(minutes=int(clock_minutes(clock))) for clock in hours)
    if end <= start:
        end += timedelta(days=1)
    rows = []
    for event, offsets in zip(events, days):
        for offset in offsets:
            midnight = _moment(event.start) + timedelta(days=offset)
            rows += _rows(
                event, _wall_time(midnight + start, None), _wall_time(midnight + end, None)
            )
    return rows


def _number(events: list[Any]) -> None:
    """Give each event a number, and its own UID, since some programs give all the same."""
    starts: dict[tuple[str, str], Any] = {}
    for number, event in enumerate(events, 1):
        event[NUMBER] = str(number)
        if "RECURRENCE-ID" not in event:
            key = str(event.get("UID", "")), str(event.get("SEQUENCE", 0))
            content = [event[name].to_ical() for name in ("DTSTART", "SUMMARY") if name in event]
            if not key[0] or starts.setdefault(key, content) != content:
                event["UID"] = f"{NUMBER}-{number}"


def _bound(event: Any) -> tuple[int, bool]:
    """Give each rule of repeats a count. Return their number, and whether any was endless."""
    if "DTSTART" not in event:
        raise InputError("it has no start; give it one, or delete it")
    start = _moment(event.start)
    total = 1
    cut = False
    for rule in _rules(event):
        if (
            rule["FREQ"][0] not in ("DAILY", "WEEKLY", "MONTHLY", "YEARLY")
            or rule.get("INTERVAL", [1])[0] < 1
        ):
            raise InputError("it repeats more than daily; delete it, or its repeats")
        count, until = (rule.pop(key, [None])[0] for key in ("COUNT", "UNTIL"))
        reach = MOST_YEARS * YEAR if count else YEAR
        if until:
            last = _moment(until, time.max)
            aware = last.tzinfo and start.tzinfo
            if aware and last.year < 9999:
                last = last.astimezone(start.tzinfo)
            reach = last.replace(tzinfo=None) - start.replace(tzinfo=None) + timedelta(seconds=1)
        endless = not (count or until) or reach > MOST_YEARS * YEAR
        found = _repeats(rule, start, YEAR if endless else reach)
        # With no count, one more than the limit shows that the limit is passed.
        most = min(count, limits.EVENTS) if count else limits.EVENTS + 1
        repeats = sum(1 for _ in islice(found, most))
        if count and repeats < count and reach == MOST_YEARS * YEAR:
            endless = True
            repeats = sum(1 for _ in _repeats(rule, start, YEAR))
        rule["COUNT"] = [repeats]
        total += repeats
        cut = cut or endless
    return total, cut


def _repeats(rule: Any, start: datetime, reach: timedelta) -> Iterator[datetime]:
    # A rule that fits no day is followed to the year 9999. The calendar comes round every 400
    # years, so start near that end.
    first = start.replace(year=start.year + (9900 - start.year) // 400 * 400, tzinfo=None)
    found = iter(rrulestr(rule.to_ical().decode(), dtstart=first))
    if (one := next(found, None)) is None:
        raise InputError("its repeats fall on no day; delete it, or its repeats")
    return takewhile(lambda moment: moment - first < reach, chain([one], found))


def _moment(at: date, clock: time = time.min) -> datetime:
    return at if isinstance(at, datetime) else datetime.combine(at, clock)


def _own_zone(events: list[Any], calendars: list[Any]) -> tzinfo | None:
    """Return the zone of most events, UTC aside. The calendar's own zone counts over twice."""
    zones = [zone for event in events if (zone := _moment(event.start).tzinfo)]
    each = {event[NUMBER]: str(_moment(event.start).tzinfo or UTC) for event in events}
    counts = Counter(name for name in each.values() if name not in ("UTC", "Etc/UTC"))
    stated = {str(calendar.get("X-WR-TIMEZONE")) for calendar in calendars}
    usual = max(
        counts, key=lambda name: counts[name] * (2.5 if name in stated else 1), default=None
    )
    return next((zone for zone in zones if str(zone) == usual), UTC if zones else None)


def _wall_time(at: date, zone: tzinfo | None) -> str:
    """Return a time on the wall clock. With its T, it is known to be on a 24-hour clock."""
    at = _moment(at)
    return (at.astimezone(zone) if at.tzinfo else at).replace(tzinfo=None).isoformat()


def _rows(event: Any, start: str, end: str) -> list[Row]:
    """Return an event's row, with each room that has declined it as a refused row of its own."""
    row = _row(event, start, end)
    name, location, _, _, status, by = row.cells
    attendees = event.get("ATTENDEE", [])
    declined = [
        folded(str(attendee.params.get("CN") or location))
        for attendee in (attendees if isinstance(attendees, list) else [attendees])
        if str(attendee.params.get("CUTYPE")).upper() in ("ROOM", "RESOURCE")
        and str(attendee.params.get("PARTSTAT")).upper() == "DECLINED"
    ]

    def has_declined(room: str) -> bool:
        # Either name may be the longer, as in "Main building - Hall (40)".
        pairs = (sorted((folded(room), other), key=len) for other in declined)
        return any(re.search(rf"(?<!\w){re.escape(part)}(?!\w)", whole) for part, whole in pairs)

    rooms = [room.strip() for room in location.split(";") if room.strip()]
    if not any(map(has_declined, rooms)):
        return [row]
    return [
        Row(row.line, [name, room, start, end, "DECLINED" if has_declined(room) else status, by])
        for room in rooms
    ]


def _row(event: Any, start: str, end: str) -> Row:
    name, place, status = (
        str(event.get(key, "")).strip() for key in ("SUMMARY", "LOCATION", "STATUS")
    )
    organizer = event.get("ORGANIZER")
    by = str(organizer.params.get("CN") or organizer).removeprefix("mailto:") if organizer else ""
    # Our own calendars write "Ada: Hall".
    name = name.removesuffix(f": {place}")
    return Row(int(event[NUMBER]), [name, place, start, end, status, by])
