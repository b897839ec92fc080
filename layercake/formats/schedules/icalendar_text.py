"""Events as iCalendar text (RFC 5545)."""

import time
from datetime import UTC, datetime, timedelta
from urllib.parse import quote
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event

from layercake.formats.schedules.dating import Dating
from layercake.formats.schedules.sent import CANCELLED, CLOSED, DAYS_OFF, FIRST_DAY, PRODUCT
from layercake.formats.schedules.series import Events, Series
from layercake.formats.schedules.zones import time_zone

# SEQUENCE counts half seconds from 2026, so it rises with no record of what was sent. It is a
# 32-bit number, which lasts until 2060.
EPOCH = datetime(2026, 1, 1, tzinfo=UTC).timestamp()
TICK = 0.5


def next_sequence(after: int) -> int:
    """Return a new SEQUENCE. Wait for the next tick, so that no later calendar has the same."""
    time.sleep(TICK - time.time() % TICK)
    return max(after + 1, round((time.time() - EPOCH) / TICK - 0.25))


def absolute(moment: datetime) -> datetime:
    """Return a moment in UTC, if it has a zone."""
    return moment.astimezone(UTC) if moment.tzinfo else moment


def calendar_bytes(name: str, events: Events, dating: Dating, sequence: int) -> bytes:
    """Return one calendar as the content of an .ics file."""
    assert dating.day is not None
    calendar = Calendar()
    calendar.add("prodid", PRODUCT)
    calendar.add("version", "2.0")
    calendar.add(FIRST_DAY, str(dating.day))
    if dating.skip:
        calendar.add(DAYS_OFF, " ".join(map(str, sorted(set(dating.skip)))))
    if dating.closed:
        calendar.add(CLOSED, " ".join(quote(str(closure)) for closure in dating.closed))
    if name:
        calendar.add("x-wr-calname", name)
    zones = {uid: _zone_of(series, repeats=bool(dating.until)) for uid, series in events.items()}
    years = [start.year for series in events.values() for start, _ in series.occurrences]
    # A calendar must have a component, and one with no events can still have a zone.
    spare = dating.zone if isinstance(dating.zone, ZoneInfo) else ZoneInfo("UTC")
    first_year = min(years, default=dating.day.year)
    last_year = max(years, default=dating.day.year)
    used = [zone for zone in dict.fromkeys(zones.values()) if zone]
    for zone in used if events else [spare]:
        calendar.add_component(time_zone(zone, first_year, last_year + 1))
    for uid in sorted(events, key=lambda uid: [*map(str, events[uid].occurrences[0])]):
        calendar.add_component(_event(uid, events[uid], sequence, by_clock=bool(zones[uid])))
    return bytes(calendar.to_ical())


def _zone_of(series: Series, *, repeats: bool) -> ZoneInfo | None:
    """Return the zone by whose clock an event repeats. Any other with a zone is put in UTC."""
    zone = series.occurrences[0][0].tzinfo
    twice = any(moment.fold for moment in series.occurrences[0])
    by_clock = (repeats and not twice) or len(series.occurrences) > 1
    return zone if by_clock and isinstance(zone, ZoneInfo) and zone.key != "UTC" else None


def _event(uid: str, series: Series, sequence: int, *, by_clock: bool) -> Event:
    agent, room, occurrences, every, note, cancelled = series
    if not by_clock:
        occurrences = [(absolute(start), absolute(end)) for start, end in occurrences]
    start, end = occurrences[0]
    last, _ = occurrences[-1]
    event = Event()
    # Some programs show a cancelled event like any other, so its title says so too.
    title = f"{agent}: {room}"
    event.add("summary", CANCELLED + title if cancelled else title)
    event.add("location", room)
    if note and not cancelled:
        event.add("description", note)
    event.add("dtstart", start)
    event.add("dtend", end)
    if len(occurrences) > 1:
        interval = {"interval": every} if every > 1 else {}
        event.add("rrule", {"freq": "weekly", "until": absolute(last), **interval})
        held = {first for first, _ in occurrences}
        for week in range(0, (last - start).days // 7, every):
            moment = start + timedelta(weeks=week)
            if moment not in held:
                event.add("exdate", moment)
    event.add("uid", uid)
    event.add("sequence", sequence)
    now = datetime.now(UTC)
    event.add("dtstamp", now)
    event.add("last-modified", now)
    event.add("status", "CANCELLED" if cancelled else "CONFIRMED")
    event.add("transp", "TRANSPARENT" if cancelled else "OPAQUE")
    return event
