"""What the numbers on an instance's time axis mean, and how people read them."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from enum import StrEnum
from itertools import pairwise

from layercake.model.rational import Rational, ceil, decimal_text, floor, nearest

DAY = 24 * 60
WEEK = 7 * DAY
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
UNDATED_MONDAY = date(2001, 1, 1)


class TimeKind(StrEnum):
    """How an instance's times are written."""

    NUMBER = "number"
    CLOCK = "clock"
    WEEKDAY = "weekday"
    DATE = "date"


@dataclass(frozen=True)
class TimeAxis:
    """What times stand for: plain numbers, or minutes from midnight of the first day."""

    kind: TimeKind = TimeKind.NUMBER
    first_day: date | None = None
    zone: tzinfo | None = None

    @property
    def period(self) -> int | None:
        """The minutes after which the same label comes round again, if it does."""
        return {TimeKind.CLOCK: DAY, TimeKind.WEEKDAY: WEEK}.get(self.kind)

    def moment(self, at: Rational) -> datetime:
        """Return the wall-clock time of `at`, to the second. Undated axes start on a Monday."""
        elapsed = timedelta(seconds=nearest(at * 60))
        midnight = datetime.combine(self.first_day or UNDATED_MONDAY, time(), self.zone)
        if self.zone is None:
            return midnight + elapsed
        return (midnight.astimezone(UTC) + elapsed).astimezone(self.zone)

    def day_number(self, at: Rational) -> int:
        """Return a number that all the times of one day share. Plain numbers are all on one day."""
        return 0 if self.kind is TimeKind.NUMBER else self.moment(Rational(floor(at))).toordinal()

    def days(self, start: Rational, end: Rational) -> list[tuple[Rational, Rational]]:
        """Return the stretch from `start` to `end`, cut at each midnight."""
        midnights = range(self.day_number(start) + 1, self.day_number(end) + 1)
        cuts = [start, *(self.time_on(day) for day in midnights), end]
        return [(first, last) for first, last in pairwise(cuts) if first < last]

    def time_on(self, day_number: int, minutes: Rational | int = 0) -> Rational:
        """Return the time at which the clock shows so many minutes from the start of a day."""
        zone = self.zone or UTC
        whole = floor(Rational(minutes))
        wall = datetime.combine(date.fromordinal(day_number), time(), zone)
        wall += timedelta(minutes=whole)
        origin = datetime.combine(self.first_day or UNDATED_MONDAY, time(), zone)
        elapsed = wall.astimezone(UTC) - origin.astimezone(UTC)
        return Rational(ceil(Rational(int(elapsed.total_seconds()), 60))) + minutes - whole

    def day_label(self, at: Rational) -> str:
        """Return the name of the day that `at` falls in, which is empty if the axis has no days."""
        if self.kind not in (TimeKind.WEEKDAY, TimeKind.DATE):
            return ""
        moment = self.moment(at)
        weekday = WEEKDAYS[moment.weekday()]
        return weekday if self.kind is TimeKind.WEEKDAY else f"{weekday} {moment.date()}"

    def clock_label(self, at: Rational) -> str:
        """Return the time without its day, rounded for reading."""
        if self.kind is TimeKind.NUMBER:
            return decimal_text(at, 4) if not at or abs(at) >= 0.01 else f"{float(at):.4g}"
        moment = self.moment(at)
        clock = f"{moment.hour:02}:{moment.minute:02}"
        return f"{clock}:{moment.second:02}" if moment.second else clock

    def label(self, at: Rational) -> str:
        return f"{self.day_label(at)} {self.clock_label(at)}".strip()

    def hours_label(self, start: Rational, end: Rational) -> str:
        """Return a stretch without its first day. The last day is named unless it is obvious."""
        if self.kind is TimeKind.NUMBER:
            return f"{self.clock_label(start)} to {self.clock_label(end)}"
        last = self.clock_label(end) if end - start < DAY else self.label(end)
        if self.clock_label(end) == "00:00" and end - start <= DAY:
            last = "24:00"
        return f"{self.clock_label(start)}\N{EN DASH}{last}"

    def span_label(self, start: Rational, end: Rational) -> str:
        return f"{self.day_label(start)} {self.hours_label(start, end)}".strip()

    def duration_label(self, length: Rational) -> str:
        if self.kind is TimeKind.NUMBER:
            return self.clock_label(length)
        if 0 < length < 1:
            return f"{float(length * 60):.2g}s"
        hours, minutes = divmod(nearest(length), 60)
        if hours and minutes:
            return f"{hours}h{minutes:02d}"
        return f"{hours}h" if hours else f"{minutes}m"
