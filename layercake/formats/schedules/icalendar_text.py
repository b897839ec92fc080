"""Events as iCalendar text (RFC 5545)."""

import time
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event

from layercake.formats.schedules.dating import Dating
from layercake.formats.schedules.sent import CANCELLED, FIRST_DAY, PRODUCT
from layercake.formats.schedules.updating import Events, Series
from layercake.formats.schedules.zones import time_zone

# SEQUENCE counts half seconds from 2026, so it rises with no record of what was sent. It is a
# 32-bit number, which lasts until 2060.
EPOCH, TICK = datetime(2026, 1, 1, tzinfo=UTC).timestamp(), 0.5


def next_sequence(after: int) -> int:
    """It waits for the next tick, so that no later calendar can have the same number."""
    time.sleep(TICK - time.time() % TICK)
    return max(after + 1, round((time.time() - EPOCH) / TICK - 0.25))


def absolute(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment


def calendar_bytes(name: str, events: Events, dating: Dating, sequence: int) -> bytes:
    assert dating.day is not None
    calendar = Calendar()
    calendar.add("prodid", PRODUCT)
    calendar.add("version", "2.0")
    calendar.add(FIRST_DAY, str(dating.day))
    if name:
        calendar.add("x-wr-calname", name)
    zones = {uid: _zone_of(own, repeats=bool(dating.until)) for uid, own in events.items()}
    years = [start.year for own in events.values() for start, _ in own.occurrences]
    # A calendar must have a component, and one with no events can still have a zone.
    spare = dating.zone if isinstance(dating.zone, ZoneInfo) else ZoneInfo("UTC")
    for zone in dict.fromkeys(filter(None, zones.values())) if events else [spare]:
        first, last = (pick(years, default=dating.day.year) for pick in (min, max))
        calendar.add_component(time_zone(zone, first, last + 1))
    for uid in sorted(events, key=lambda own: [*map(str, events[own].occurrences[0])]):
        calendar.add_component(_event(uid, events[uid], sequence, by_clock=bool(zones[uid])))
    return bytes(calendar.to_ical())


def _zone_of(series: Series, *, repeats: bool) -> ZoneInfo | None:
    """Repeats go by the clock, in their own zone. Anything else that has a zone is in UTC."""
    zone = series.occurrences[0][0].tzinfo
    twice = any(moment.fold for moment in series.occurrences[0])
    by_clock = (repeats and not twice) or series.occurrences[1:]
    return zone if by_clock and isinstance(zone, ZoneInfo) and zone.key != "UTC" else None


def _event(uid: str, series: Series, sequence: int, *, by_clock: bool) -> Event:
    agent, room, occurrences, every, note, cancelled = series
    if not by_clock:
        occurrences = [(absolute(start), absolute(end)) for start, end in occurrences]
    (start, end), last = occurrences[0], occurrences[-1][0]
    event = Event()
    # Some programs show a cancelled event like any other, so its title says so too.
    event.add("summary", f"{CANCELLED * cancelled}{agent}: {room}")
    event.add("location", room)
    if note and not cancelled:
        event.add("description", note)
    event.add("dtstart", start)
    event.add("dtend", end)
    if len(occurrences) > 1:
        interval = {"interval": every} if every > 1 else {}
        event.add("rrule", {"freq": "weekly", "until": absolute(last), **interval})
        held = {own for own, _ in occurrences}
        weeks = (start + timedelta(weeks=k) for k in range(0, (last - start).days // 7, every))
        for skipped in (own for own in weeks if own not in held):
            event.add("exdate", skipped)
    event.add("uid", uid)
    event.add("sequence", sequence)
    event.add("dtstamp", now := datetime.now(UTC))
    event.add("last-modified", now)
    event.add("status", "CANCELLED" if cancelled else "CONFIRMED")
    event.add("transp", "TRANSPARENT" if cancelled else "OPAQUE")
    return event
