"""A quota, as data. `terms/quotas.py` says what it means."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from layercake.model.axis import DAY, TimeAxis
from layercake.model.rational import Rational, ceil
from layercake.model.spans import Interval, union


class Recurring(NamedTuple):
    """A stretch of time that may come round again, as Saturdays or evenings do.

    With a `period` of a day or a week, it counts minutes on the clock from midnight or from the
    start of Monday. With none, it is on the instance's axis.
    """

    start: Rational
    end: Rational
    period: int | None = None


class Per(NamedTuple):
    """So many calendar days, or so many weeks that start on Monday."""

    number: int
    unit: str  # "day" or "week"

    @property
    def days(self) -> int:
        return self.number * (7 if self.unit == "week" else 1)


class Quota(NamedTuple):
    """The most blocks or, with `of_time`, the most time that each agent may have.

    An empty `times`, `layers` or `agents` stands for all. The last two are names.
    """

    name: str
    most: Rational
    of_time: bool = False
    times: tuple[Recurring, ...] = ()
    layers: tuple[str, ...] = ()
    agents: tuple[str, ...] = ()
    per: Per | None = None

    def binds(self, agent: str) -> bool:
        return not self.agents or agent in self.agents

    def counts(self, layer: str) -> bool:
        return not self.layers or layer in self.layers


def occurrences(times: Iterable[Recurring], axis: TimeAxis, span: Interval) -> tuple[Interval, ...]:
    """Return all the time within a span of the axis that these stretches stand for."""
    first, last = span
    every = (interval for time in times for interval in _turns(time, axis, span))
    return union((max(start, first), min(end, last)) for start, end in every)


def _turns(time: Recurring, axis: TimeAxis, span: Interval) -> Iterator[Interval]:
    if time.period is None:
        yield time.start, time.end
        return
    first_day, last_day = map(axis.day_number, span)
    for day in range(first_day - ceil(time.end / DAY), last_day + 1):
        if time.period == DAY or day == monday_of(day):
            yield axis.time_on(day, time.start), axis.time_on(day, time.end)


def monday_of(day_number: int) -> int:
    """Return the number of the Monday that starts a day's week."""
    return day_number - (day_number - 1) % 7
