"""A time zone as calendars state it (RFC 5545, 3.6.5), in the form that most programs expect.

Outlook is reported to want one STANDARD and one DAYLIGHT part, each with a yearly rule.
"""

from bisect import bisect_left
from calendar import monthrange
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from icalendar import Timezone, TimezoneDaylight, TimezoneStandard

WEEKDAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")
# A few years cannot tell "the last Sunday" from "the fourth", so a rule is sought in more.
YEARS_AHEAD = 12
DAY = 24 * 60 * 60


class _Change(NamedTuple):
    onset: datetime  # by the clock just before it
    before: timedelta
    after: timedelta
    name: str


def time_zone(zone: ZoneInfo, first_year: int, last_year: int) -> Timezone:
    """Return a zone's VTIMEZONE for these years."""
    component = Timezone()
    component.add("tzid", zone.key)
    years = range(first_year - 1, last_year + 1)
    parts = _yearly(zone, range(years.start, years.stop + YEARS_AHEAD)) or _yearly(zone, years)
    if not parts:
        start = datetime(years.start, 1, 1, tzinfo=zone)
        offset = start.utcoffset() or timedelta()
        changes = list(_changes(zone, years))
        opening = _Change(start.replace(tzinfo=None), offset, offset, start.tzname() or "")
        parts = [_part(change) for change in (opening, *changes)]
    for part in parts:
        component.add_component(part)
    return component


def _changes(zone: ZoneInfo, years: range) -> Iterator[_Change]:
    def offset(second: int) -> timedelta:
        return datetime.fromtimestamp(second, zone).utcoffset() or timedelta()

    def has(wanted: timedelta, second: int) -> bool:
        return offset(second) == wanted

    first, last = (
        int(datetime(year, 1, 1, tzinfo=UTC).timestamp()) for year in (years.start, years.stop)
    )
    for day in range(first, last, DAY):
        before, after = offset(day), offset(day + DAY)
        if before != after:
            second = day + bisect_left(range(day, day + DAY), True, key=partial(has, after))
            onset = datetime.fromtimestamp(second, UTC).replace(tzinfo=None) + before
            yield _Change(onset, before, after, datetime.fromtimestamp(second, zone).tzname() or "")


def _yearly(zone: ZoneInfo, years: range) -> list[Any]:
    """Return two parts whose rules give all the changes in these years, or else none."""
    changes = list(_changes(zone, years))
    if len(changes) != 2 * len(years):
        return []
    rules = [_rule(changes[first::2]) for first in (0, 1)]
    return [_part(change, rule) for change, rule in zip(changes, rules)] if all(rules) else []


def _rule(changes: Sequence[_Change]) -> dict[str, Any] | None:
    onsets = [change.onset for change in changes]
    patterns = {
        (onset.month, onset.weekday(), onset.time(), before, after, name)
        for onset, before, after, name in changes
    }
    if len(patterns) > 1:
        return None
    rule = {"freq": "yearly", "bymonth": onsets[0].month}
    weekday = WEEKDAYS[onsets[0].weekday()]
    days = [onset.day for onset in onsets]
    if all(onset.day + 7 > monthrange(onset.year, onset.month)[1] for onset in onsets):
        return rule | {"byday": f"-1{weekday}"}
    if len(weeks := {(day + 6) // 7 for day in days}) == 1:
        return rule | {"byday": f"{weeks.pop()}{weekday}"}
    if max(days) - min(days) < 7 <= max(days):  # such as the first Friday from the 23rd
        return rule | {"byday": weekday, "bymonthday": list(range(max(days) - 6, max(days) + 1))}
    return None


def _part(change: _Change, rule: dict[str, Any] | None = None) -> Any:
    part = TimezoneDaylight() if change.after > change.before else TimezoneStandard()
    part.add("dtstart", change.onset)
    part.add("tzoffsetfrom", change.before)
    part.add("tzoffsetto", change.after)
    part.add("tzname", change.name)
    if rule:
        part.add("rrule", rule)
    return part
