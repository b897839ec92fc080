"""Reading back a calendar that Layercake wrote."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta, tzinfo
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from icalendar import Calendar

from layercake.formats.files import read_bytes
from layercake.formats.schedules.dating import MOST_WEEKS, Dating, Occurrence
from layercake.formats.schedules.updating import Series
from layercake.model import limits
from layercake.model.errors import InputError, located

PRODUCT, FIRST_DAY, CANCELLED = "-//Layercake//Schedule//EN", "x-layercake-date", "Cancelled: "
MEND = "give the calendar as Layercake wrote it"


class Sent(NamedTuple):
    file: str
    name: str  # of the person or room that it is for; empty if it is for all
    events: dict[str, Series]
    sequence: int
    first_day: date | None  # older releases do not say

    def starts_otherwise(self, dating: Dating) -> date | None:
        """The day on which it starts, if that is plainly not `dating`'s."""
        if self.first_day or not (self.events and dating.day):
            return self.first_day if dating.day not in (None, self.first_day) else None
        first = min(own.occurrences[0][0].date() for own in self.events.values())
        later = first >= dating.day + timedelta(7) and not dating.skip
        return first if first < dating.day or later else None


def read_sent(path: Path, zone: tzinfo | None) -> Sent:
    """Times that were written in UTC come back in `zone`."""
    data = read_bytes(path)
    with located(str(path)):
        limits.check_limit(data.count(b"BEGIN:VEVENT"), limits.EVENTS, "events", MEND)
        try:
            calendar = Calendar.from_ical(data.removeprefix(b"\xef\xbb\xbf"))
            if calendar.get("prodid") != PRODUCT:
                raise InputError(f"another program wrote this calendar; {MEND}")
            events, day = calendar.walk("VEVENT"), calendar.get(FIRST_DAY)
            return Sent(
                str(path),
                str(calendar.get("x-wr-calname", "")),
                {str(own["uid"]): _series(own, zone) for own in events},
                max((int(own.get("sequence", 0)) for own in events), default=0),
                date.fromisoformat(day) if day else None,
            )
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
            raise InputError(f"this is no calendar, or a damaged one; {MEND}") from None


def _series(event: Any, zone: tzinfo | None) -> Series:
    room, cancelled = str(event["location"]), event.get("status") == "CANCELLED"
    agent = str(event["summary"]).removeprefix(CANCELLED * cancelled).removesuffix(f": {room}")
    every = int(event.get("rrule", {}).get("interval", [1])[0])
    times = [(_local(start, zone), _local(end, zone)) for start, end in _occurrences(event, every)]
    if not times or every < 1:
        raise ValueError
    return Series(agent, room, times, every, str(event.get("description", "")), cancelled)


def _occurrences(event: Any, every: int) -> Iterator[Occurrence]:
    start, end, rule = event["dtstart"].dt, event["dtend"].dt, event.get("rrule")
    if rule and (rule["freq"] != ["WEEKLY"] or rule.keys() - {"FREQ", "UNTIL", "INTERVAL"}):
        raise ValueError
    last, lines = rule["until"][0] if rule else start, event.get("exdate", [])
    skipped = {
        own.dt for line in (lines if isinstance(lines, list) else [lines]) for own in line.dts
    }
    for week in range(0, MOST_WEEKS + 2, every):
        if (first := start + timedelta(weeks=week)) > last:
            return
        if first not in skipped:
            yield first, end + timedelta(weeks=week)


def _local(moment: datetime, zone: tzinfo | None) -> datetime:
    named = isinstance(moment.tzinfo, ZoneInfo) and moment.tzinfo.key != "UTC"
    return moment.astimezone(zone or UTC) if moment.tzinfo and not named else moment
