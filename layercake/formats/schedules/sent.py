"""Reading back a calendar that Layercake wrote."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, tzinfo
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote
from zoneinfo import ZoneInfo

from icalendar import Calendar

from layercake.formats.files import read_bytes
from layercake.formats.schedules.closures import Closure, read_closures
from layercake.formats.schedules.dating import MOST_WEEKS, Dating, Occurrence
from layercake.formats.schedules.series import Series
from layercake.model import limits
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance

PRODUCT = "-//Layercake//Schedule//EN"
FIRST_DAY = "x-layercake-date"
DAYS_OFF = "x-layercake-skip"
CLOSED = "x-layercake-closed"  # each closure is quoted as in a web address
CANCELLED = "Cancelled: "
MEND = "give the calendar as Layercake wrote it"


class Sent(NamedTuple):
    """A calendar file that was sent out earlier."""

    file: str
    name: str  # of the person or room that it is for; empty if it is for all
    events: dict[str, Series]
    sequence: int
    first_day: date | None  # older releases do not say
    days_off: frozenset[date]
    closed: tuple[str, ...] = ()

    def starts_otherwise(self, dating: Dating) -> date | None:
        """Return the day on which the calendar starts, if that is plainly not `dating`'s."""
        if self.first_day or not (self.events and dating.day):
            return self.first_day if dating.day not in (None, self.first_day) else None
        first = min(series.occurrences[0][0].date() for series in self.events.values())
        later = first >= dating.day + timedelta(7) and not dating.skip
        return first if first < dating.day or later else None


def read_sent(path: Path, zone: tzinfo | None) -> Sent:
    """Read a calendar that was sent. Times that were written in UTC come back in `zone`."""
    data = read_bytes(path)
    with located(str(path)):
        limits.check_limit(data.count(b"BEGIN:VEVENT"), limits.EVENTS, "events", MEND)
        try:
            calendar = Calendar.from_ical(data.removeprefix(b"\xef\xbb\xbf"))
            if calendar.get("prodid") != PRODUCT:
                raise InputError(f"another program wrote this calendar; {MEND}")
            events = calendar.walk("VEVENT")
            day = calendar.get(FIRST_DAY)
            series = {str(event["uid"]): _series(event, zone) for event in events}
            return Sent(
                str(path),
                _name(str(calendar.get("x-wr-calname", "")), series.values()),
                series,
                max((int(event.get("sequence", 0)) for event in events), default=0),
                date.fromisoformat(day) if day else None,
                _days_off(calendar.get(DAYS_OFF), series.values()),
                tuple(map(unquote, str(calendar.get(CLOSED, "")).split())),
            )
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
            raise InputError(f"this is no calendar, or a damaged one; {MEND}") from None


def _name(written: str, events: Collection[Series]) -> str:
    """Return a calendar's name. icalendar 6 escapes a comma or the like in it, and 7 does not."""
    if any(written in (series.agent, series.room) for series in events):
        return written
    return re.sub(r"\\([\\,;])", r"\1", written)


def _days_off(stated: str | None, events: Collection[Series]) -> frozenset[date]:
    """Return the dates that were skipped. An older file shows them only as gaps in repeats."""
    if stated is not None:
        return frozenset(map(date.fromisoformat, stated.split()))
    held: set[date] = set()
    due: set[date] = set()
    for series in events:
        if not series.cancelled:
            days = [start.date() for start, _ in series.occurrences]
            offsets = range(0, (days[-1] - days[0]).days, 7 * series.every)
            held.update(days)
            due.update(days[0] + timedelta(offset) for offset in offsets)
    return frozenset(due - held)


def days_off_in(sent: Iterable[Sent], dating: Dating, instance: Instance) -> list[date]:
    """Return the dates that these calendars skip, among those that are now being planned."""
    first, last = dating.first_day(instance.axis), dating.last_day(instance)
    return sorted({day for file in sent for day in file.days_off if first <= day <= last})


def closures_sent(sent: Iterable[Sent], dating: Dating, instance: Instance) -> list[Closure]:
    """Return the closures in these calendars, among the dates and rooms now being planned."""
    first, last = dating.first_day(instance.axis), dating.last_day(instance)
    closures: set[Closure] = set()
    for text in {text for file in sent for text in file.closed}:
        with suppress(InputError):  # its room has gone
            closures.update(read_closures(text, instance))
    return sorted(closure for closure in closures if first <= closure.start.date() <= last)


def _series(event: Any, zone: tzinfo | None) -> Series:
    room = str(event["location"])
    cancelled = event.get("status") == "CANCELLED"
    agent = str(event["summary"]).removesuffix(f": {room}")
    if cancelled:
        agent = agent.removeprefix(CANCELLED)
    every = int(event.get("rrule", {}).get("interval", [1])[0])
    times = [(_local(start, zone), _local(end, zone)) for start, end in _occurrences(event, every)]
    if not times or every < 1:
        raise ValueError
    return Series(agent, room, times, every, str(event.get("description", "")), cancelled)


def _occurrences(event: Any, every: int) -> Iterator[Occurrence]:
    start, end = event["dtstart"].dt, event["dtend"].dt
    rule = event.get("rrule")
    if rule and (rule["freq"] != ["WEEKLY"] or rule.keys() - {"FREQ", "UNTIL", "INTERVAL"}):
        raise ValueError
    last = rule["until"][0] if rule else start
    lines = event.get("exdate", [])
    skipped = {
        entry.dt for line in (lines if isinstance(lines, list) else [lines]) for entry in line.dts
    }
    for week in range(0, MOST_WEEKS + 2, every):
        if (first := start + timedelta(weeks=week)) > last:
            return
        if first not in skipped:
            yield first, end + timedelta(weeks=week)


def _local(moment: datetime, zone: tzinfo | None) -> datetime:
    named = isinstance(moment.tzinfo, ZoneInfo) and moment.tzinfo.key != "UTC"
    return moment.astimezone(zone or UTC) if moment.tzinfo and not named else moment
