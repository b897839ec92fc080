"""An iCalendar file as a table, with a row for each time that an event takes place."""

import re
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import chain, islice, takewhile
from typing import Any

import icalendar
import recurring_ical_events
from dateutil.rrule import rrulestr

from layercake.formats.source import Source
from layercake.formats.tables.table import Row, Table
from layercake.model import limits
from layercake.model.errors import InputError, located

HEADER = Row(0, ["Summary", "Location", "Start", "End", "Status", "Organizer"])
NUMBER = "X-LAYERCAKE-NUMBER"
YEAR = timedelta(weeks=52)
MOST_YEARS = 20


def calendar_table(source: Source) -> Table:
    table = Table(source.name, [HEADER], unit="event")
    # Editors leave spaces at the ends of lines. They count only where the line is continued.
    text = re.sub(r"(?<! ) +(?=\n\S|\n?\Z)", "", re.sub(r"\r\n?", "\n", source.calendar))
    try:
        calendars = icalendar.Calendar.from_ical(text, multiple=True)
        events = [event for calendar in calendars for event in calendar.walk("VEVENT")]
        _number(events)
        endless, count = [], 0
        for number, event in enumerate(events, 1):
            with located(f"{source.name} event {number}"):
                repeats, cut = _bound(event)
                count += repeats
                limits.check_limit(count, limits.EVENTS, "events with repeats", "export fewer")
            endless += [Row(number, [])] * cut
        span = date(1901, 1, 1), date(2999, 1, 1)
        held = [own for one in calendars for own in recurring_ical_events.of(one).between(*span)]
        zone = source.reading.zone or _own_zone(held)
        table.rows.extend(sorted(_row(event, zone) for event in held))
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - the libraries raise all kinds on a damaged file
        raise InputError(
            f"{source.name}: this is not a readable calendar ({str(error)[:200]}); export it again"
        ) from None
    if endless:
        source.remarks.append(f"{table.places(endless)}: repeats without end, so a year is counted")
    if zone is UTC and not source.reading.timezone:
        source.remarks.append(f"{source.name}: times are in UTC; for local ones give `timezone`")
    return table


def _number(events: list[Any]) -> None:
    """Of events with one UID only one would count, though some programs give all the same."""
    starts: dict[tuple[str, str], Any] = {}
    for number, event in enumerate(events, 1):
        event[NUMBER] = str(number)
        if "RECURRENCE-ID" not in event:
            key = str(event.get("UID", "")), str(event.get("SEQUENCE", 0))
            own = [event[name].to_ical() for name in ("DTSTART", "SUMMARY") if name in event]
            if not key[0] or starts.setdefault(key, own) != own:
                event["UID"] = f"{NUMBER}-{number}"


def _bound(event: Any) -> tuple[int, bool]:
    """Give each rule of repeats a count. Returns their number, and whether any was endless."""
    if "DTSTART" not in event:
        raise InputError("it has no start; give it one, or delete it")
    start = _moment(event.start)
    rules = event.get("RRULE", [])
    total, cut = 1, False
    for rule in rules if isinstance(rules, list) else [rules]:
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
            wall = (last.astimezone(start.tzinfo) if aware and last.year < 9999 else last).replace(
                tzinfo=None
            )
            reach = wall - start.replace(tzinfo=None) + timedelta(seconds=1)
        endless = not (count or until) or reach > MOST_YEARS * YEAR
        found = _repeats(rule, start, YEAR if endless else reach)
        repeats = sum(
            1 for _ in islice(found, min(count or limits.EVENTS, limits.EVENTS) + (not count))
        )
        if count and repeats < count and reach == MOST_YEARS * YEAR:
            endless, repeats = True, sum(1 for _ in _repeats(rule, start, YEAR))
        rule["COUNT"] = [repeats]
        total, cut = total + repeats, cut or endless
    return total, cut


def _repeats(rule: Any, start: datetime, reach: timedelta) -> Iterator[datetime]:
    # A rule that fits no day is followed to the year 9999. The calendar comes round every 400
    # years, so start near that end.
    first = start.replace(year=start.year + (9900 - start.year) // 400 * 400, tzinfo=None)
    found = iter(rrulestr(rule.to_ical().decode(), dtstart=first))
    if (one := next(found, None)) is None:
        raise InputError("its repeats fall on no day; delete it, or its repeats")
    return takewhile(lambda at: at - first < reach, chain([one], found))


def _moment(at: date, clock: time = time.min) -> datetime:
    return at if isinstance(at, datetime) else datetime.combine(at, clock)


def _own_zone(events: list[Any]) -> tzinfo | None:
    """The first zone that is not UTC."""
    zones = [zone for event in events if (zone := _moment(event.start).tzinfo)]
    local = (zone for zone in zones if str(zone) not in ("UTC", "Etc/UTC"))
    return next(local, UTC if zones else None)


def _row(event: Any, zone: tzinfo | None) -> Row:
    def wall(at: date) -> str:
        if not isinstance(at, datetime):
            return ""
        # With its T, such a time is known to be on a 24-hour clock.
        return (at.astimezone(zone) if at.tzinfo else at).replace(tzinfo=None).isoformat()

    name, place, status = (
        str(event.get(key, "")).strip() for key in ("SUMMARY", "LOCATION", "STATUS")
    )
    organizer = event.get("ORGANIZER")
    by = str(organizer.params.get("CN") or organizer).removeprefix("mailto:") if organizer else ""
    # Our own calendars write "Ada: Hall".
    name = name.removesuffix(f": {place}")
    return Row(int(event[NUMBER]), [name, place, wall(event.start), wall(event.end), status, by])
