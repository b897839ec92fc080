"""Dates as people read them."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import groupby

from layercake.formats.schedules.season import Booking
from layercake.model.axis import WEEKDAYS
from layercake.model.words import listed

MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()


def short(day: date) -> str:
    """Return a date such as 15 Mar."""
    return f"{day.day}\N{NO-BREAK SPACE}{MONTHS[day.month - 1]}"


def with_weekday(day: date) -> str:
    """Return a date such as Mon 15 Mar."""
    return f"{WEEKDAYS[day.weekday()]} {short(day)}"


def in_full(day: date) -> str:
    """Return a date such as Mon 15 Mar 2027."""
    return f"{with_weekday(day)} {day.year}"


def each(days: Iterable[date]) -> str:
    """Return every one of these dates."""
    texts = [short(day) for day in sorted(set(days))]
    return listed(texts, most=len(texts))


def in_runs(days: Iterable[date]) -> str:
    """Return these dates, with each run of days as a range."""
    texts = []
    # Within a run, a date less its place in the list stays the same.
    for _, pairs in groupby(
        enumerate(sorted(set(days))), lambda pair: pair[1] - timedelta(pair[0])
    ):
        run = [day for _, day in pairs]
        ends = dict.fromkeys(map(with_weekday, (run[0], run[-1])))
        texts.append(" to ".join(ends))
    return listed(texts, most=len(texts))


def place_and_time(booking: Booking) -> str:
    """Return a booking without its date, such as Mon 17:00-18:00 in Hall."""
    hours = f"{booking.start:%H:%M}\N{EN DASH}{booking.end:%H:%M}"
    return f"{WEEKDAYS[booking.start.weekday()]} {hours} in {booking.room}"


def bookings_text(bookings: Sequence[Booking]) -> str:
    """Return bookings with every date. Those at one time in one room are named together."""
    days: dict[str, list[date]] = {}
    for booking in sorted(bookings):
        days.setdefault(place_and_time(booking), []).append(booking.start.date())
    return "; ".join(f"{what} on {each(dates)}" for what, dates in days.items())
