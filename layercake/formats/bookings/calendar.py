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
from layercake.formats.tables.names import check_names
from layercake.formats.tables.table import Row, Table
from layercake.formats.times.clock import clock_minutes
from layercake.model import limits
from layercake.model.errors import InputError, located
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import quoted

HEADER = Row(0, ["Summary", "Location", "Start", "End", "Status", "Organizer"])
NUMBER = "X-LAYERCAKE-NUMBER"
YEAR = timedelta(weeks=52)
MOST_YEARS = 20


def calendar_table(source: Source, day: tuple[str, str] | None) -> Table:
    """`day` is the hours of an event that lasts all day. Without it, those are left out."""
    table = Table(source.name, [HEADER], unit="event")
    # Editors leave spaces at the ends of lines. They count only where the line is continued.
    text = re.sub(r"(?<! ) +(?=\n\S|\n?\Z)", "", re.sub(r"\r\n?", "\n", source.calendar))
    with located(source.name):
        _check_size(text)
    try:
        calendars = icalendar.Calendar.from_ical(text, multiple=True)
        _number([event for calendar in calendars for event in calendar.walk("VEVENT")])
        _tame(calendars, table, source.remarks)
        span = date(1901, 1, 1), date(2999, 1, 1)
        held = [own for one in calendars for own in recurring_ical_events.of(one).between(*span)]
        zone = source.reading.zone or _own_zone(held, calendars)
        timed = [event for event in held if isinstance(event.start, datetime)]
        rows = [
            _row(event, *(_wall(at, zone) for at in (event.start, event.end))) for event in timed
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
    """Before the slow work of parsing it."""
    limits.check_limit(text.count("\nBEGIN:VEVENT"), limits.EVENTS, "events", "export fewer")
    # An event that lacks a title or a place, or is cancelled, will be left out.
    found = (
        dict(re.findall(r"\n(SUMMARY|LOCATION|STATUS)[^:\n]*:(.*)", event))
        for event in text.split("\nBEGIN:VEVENT")[1:]
    )
    kept = [own for own in found if own.get("LOCATION") and own.get("STATUS") != "CANCELLED"]
    titles = {own.get("SUMMARY", "").removesuffix(f": {own['LOCATION']}") for own in kept}
    check_names(titles, {own["LOCATION"] for own in kept if not re.search("[;,]", own["LOCATION"])})


def _tame(calendars: list[Any], table: Table, remarks: list[str]) -> None:
    """Bound every event's repeats, and leave out those that cannot be followed."""
    endless, faults, count = [], [], 0
    for parent in [own for calendar in calendars for own in calendar.walk()]:
        for event in [own for own in parent.subcomponents if own.name == "VEVENT"]:
            place = table.place(row := Row(int(event[NUMBER]), []))
            title = quoted(event.get("SUMMARY", ""))
            remarks += [f"{place}: {title} {oddity}" for oddity in _mend_rules(event)]
            try:
                repeats, cut = _bound(event)
            except (InputError, ValueError, KeyError) as error:
                why = (
                    error
                    if isinstance(error, InputError)
                    else "its times cannot be read; mend them"
                )
                faults.append(f"{place}: {title} is left out, as {why}")
                parent.subcomponents = [own for own in parent.subcomponents if own is not event]
                continue
            with located(place):
                count += repeats
                limits.check_limit(count, limits.EVENTS, "events with repeats", "export fewer")
            endless += [row] * cut
    if faults and not count:
        raise InputError(faults[0])
    remarks += faults
    if endless:
        remarks.append(f"{table.places(endless)}: repeats without end, so a year is counted")


def _rules(event: Any) -> list[Any]:
    rules = event.get("RRULE", [])
    return rules if isinstance(rules, list) else [rules]


def _mend_rules(event: Any) -> Iterator[str]:
    """What was odd about them."""
    rules = _rules(event)
    if len(whole := [rule for rule in rules if isinstance(rule, dict) and "FREQ" in rule]) < len(
        rules
    ):
        del event["RRULE"]
        event.update({"RRULE": whole} if whole else {})
        yield "has a rule of repeats that does not say how often, so that rule is left out"
    for rule in whole:
        if rule.get("COUNT", [1])[0] < 1:
            yield f"has {rule.pop('COUNT')[0]} as its number of repeats, so that number is left out"


def _whole_days(
    events: list[Any], hours: tuple[str, str] | None, table: Table, remarks: list[str], alone: bool
) -> list[Row]:
    """Beside bookings, such events are most often holidays and reminders."""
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
    start, end = (timedelta(minutes=int(clock_minutes(own))) for own in hours)
    end += timedelta(days=end <= start)
    return [
        _row(event, *(_wall(_moment(event.start) + timedelta(k) + at, None) for at in (start, end)))
        for event, own in zip(events, days)
        for k in own
    ]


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
    total, cut = 1, False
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


def _own_zone(events: list[Any], calendars: list[Any]) -> tzinfo | None:
    """That of most events, UTC aside. Those in the calendar's own zone count over twice."""
    zones = [zone for event in events if (zone := _moment(event.start).tzinfo)]
    each = {event[NUMBER]: str(_moment(event.start).tzinfo or UTC) for event in events}
    counts = Counter(name for name in each.values() if name not in ("UTC", "Etc/UTC"))
    stated = {str(calendar.get("X-WR-TIMEZONE")) for calendar in calendars}
    usual = max(
        counts, key=lambda name: counts[name] * (2.5 if name in stated else 1), default=None
    )
    return next((zone for zone in zones if str(zone) == usual), UTC if zones else None)


def _wall(at: date, zone: tzinfo | None) -> str:
    """With its T, such a time is known to be on a 24-hour clock."""
    at = _moment(at)
    return (at.astimezone(zone) if at.tzinfo else at).replace(tzinfo=None).isoformat()


def _row(event: Any, start: str, end: str) -> Row:
    name, place, status = (
        str(event.get(key, "")).strip() for key in ("SUMMARY", "LOCATION", "STATUS")
    )
    organizer = event.get("ORGANIZER")
    by = str(organizer.params.get("CN") or organizer).removeprefix("mailto:") if organizer else ""
    # Our own calendars write "Ada: Hall".
    name = name.removesuffix(f": {place}")
    return Row(int(event[NUMBER]), [name, place, start, end, status, by])
