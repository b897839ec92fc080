"""Bookings from one bare date to another. They hold on each day, the last one too."""

from datetime import date, timedelta

from layercake.formats.polls.hours import WHOLE_DAY
from layercake.formats.times.clock import Clock, Dial, clock_minutes
from layercake.formats.times.stamps import Stretch
from layercake.model import limits
from layercake.model.axis import DAY
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.rational import Rational
from layercake.model.settings import Setting
from layercake.model.words import quoted

Hours = tuple[str, str]  # a start and an end, as they are written
MOST_DAYS = 3660


def is_whole_days(stretch: Stretch) -> bool:
    """Return whether both ends of a stretch are dates with no time."""
    return all(
        isinstance(stamp.day, date) and stamp.clock.dial is Dial.NONE for stamp in stretch.stamps
    )


def each_day(stretch: Stretch, hours: Hours | None) -> list[Stretch]:
    """Return a stretch of whole days to the end of its last, or as these hours on each day.

    Any other stretch is returned as it is.
    """
    place, start, end = stretch
    if not is_whole_days(stretch):
        return [stretch]
    assert isinstance(start.day, date)
    assert isinstance(end.day, date)
    if end.day < start.day:
        raise InputError(
            f"the end {quoted(end.text)} is before the start {quoted(start.text)}; mend one of them"
        )
    if not hours:
        return [Stretch(place, start, end._replace(clock=Clock(Rational(DAY))))]
    days = (end.day - start.day).days + 1
    limits.check_limit(days, MOST_DAYS, "days in one booking", "check its dates")
    opens, closes = (Clock(clock_minutes(text), dial=Dial.FULL) for text in hours)
    return [
        Stretch(
            place,
            start._replace(day=start.day + timedelta(offset), clock=opens),
            end._replace(day=None, clock=closes),
        )
        for offset in range(days)
    ]


def on_whole_days(stretch: Stretch, hours: Hours | None) -> str:
    """Return the warning that says how such a stretch is read."""
    said = f"{stretch.place}: a booking with dates and no times counts on each day, the last too"
    if hours:
        return said
    return Message("{}; {} gives it hours", said, Setting("parts", {WHOLE_DAY: "09:00-17:00"}))
