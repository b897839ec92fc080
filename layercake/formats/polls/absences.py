"""The times at which people say they are away, placed on opening hours that are given apart."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise

from layercake.formats.polls.hours import WHOLE_DAY, Parts, stretches_of, with_hours
from layercake.formats.polls.sheet import Poll
from layercake.formats.source import Source
from layercake.formats.times.clock import Dial, parse_length
from layercake.formats.times.days import Day
from layercake.formats.times.daytime import DAWN, NOON, as_daytime
from layercake.formats.times.placing import interval_on
from layercake.formats.times.stamps import Stamp, Stretch
from layercake.model.axis import DAY, WEEKDAYS, TimeKind
from layercake.model.errors import InputError, located
from layercake.model.instance import Instance
from layercake.model.messages import Message
from layercake.model.rational import Rational
from layercake.model.spans import Interval
from layercake.model.words import quoted


def away_times(
    source: Source, poll: Poll, hours: Instance, parts: Parts, length: str | None
) -> dict[int, list[Interval]]:
    """For each option. A weekday stands for every such day, and a bare time for every day."""
    whens = with_hours(poll.options, {k: own for k, own in parts.items() if k != WHOLE_DAY})
    options = [option._replace(when=when) for option, when in zip(poll.options, whens)]
    found: dict[int, list[Interval]] = {}
    pairs = list(stretches_of(source, options))
    closed = [
        k
        for k, (own, _) in enumerate(pairs)
        if options[own].when.start and not options[own].when.edge
    ]
    stretches = [own for _, own in pairs]
    settled = as_daytime(
        [stretches[k] for k in closed], source.reading.clock, source.remarks, typed=not poll.asked
    )
    on_24 = source.reading.clock == 24 or any(own.start.clock.dial is Dial.FULL for own in settled)
    for k, own in zip(closed, settled):
        stretches[k] = own
    starts = sorted({own.start.clock.minutes for own in settled})
    step = min((b - a for a, b in pairwise(starts)), default=None) if poll.asked else None
    with located(Message("`length`")):
        step = parse_length(length, hours.axis) if length else step
    for (number, _), stretch in zip(pairs, stretches):
        when = options[number].when
        stretch = (
            stretch
            if on_24
            else _in_open_hours(stretch, hours, source.remarks, edge=bool(when.edge))
        )
        if when.start and not when.end:
            stretch = _lasting(stretch, step, source.remarks)
        found.setdefault(number, []).extend(_on_each_day(stretch, hours, source.remarks))
    return found


def _at(stamp: Stamp, minutes: Rational) -> Stamp:
    return stamp._replace(clock=stamp.clock._replace(minutes=minutes))


def _in_open_hours(stretch: Stretch, hours: Instance, remarks: list[str], *, edge: bool) -> Stretch:
    """With no am or pm, "after 7" is in the half of the day in which something is open."""
    place, *ends = stretch
    doubtful = [own for own in ends if own.clock.dial in (Dial.HOUR, Dial.PLAIN)]
    if not doubtful or (not edge and len(doubtful) < 2):
        return stretch
    moments = [hours.axis.moment(time) for _, a, b in hours.openings for time in (a, b - 1)]
    clocks = [60 * own.hour + own.minute for own in moments]
    first, last = doubtful[0].clock.minutes, doubtful[-1].clock.minutes
    misses = last <= min(clocks) and first + NOON <= max(clocks) and last + NOON <= max(clocks) + 1
    if last >= NOON or not (misses or (edge and last < DAWN)):
        return stretch
    remarks.append(
        Message(
            "{}: {} has no am or pm, and is read as pm; `clock=24` takes it as written",
            place,
            quoted(ends[0].text),
        )
    )
    return Stretch(place, *(_at(s, s.clock.minutes + NOON) if s in doubtful else s for s in ends))


def _lasting(stretch: Stretch, length: Rational | None, remarks: list[str]) -> Stretch:
    place, start, _ = stretch
    if not length:
        remarks.append(
            Message(
                "{}: {} has no end, so counts for the rest of the day; `length` changes that",
                place,
                quoted(start.text),
            )
        )
    end = start.clock.minutes + length if length else Rational(DAY)
    return Stretch(place, start, _at(start, end)._replace(day=None))


def _on_each_day(stretch: Stretch, hours: Instance, remarks: list[str]) -> Iterator[Interval]:
    place, start, end = stretch
    if isinstance(start.day, date) and isinstance(end.day, date):
        later = (end.day - start.day).days
    else:
        later = 0 if None in (start.day, end.day) else (_weekday(end.day) - _weekday(start.day)) % 7
    end = end._replace(day=None, clock=end.clock._replace(days_on=later or end.clock.days_on))
    for day in _days(stretch, hours, remarks):
        yield interval_on(hours.axis, Stretch(place, start._replace(day=day), end))


def _weekday(day: Day | None) -> int:
    return day.weekday() if isinstance(day, date) else day or 0


def _days(stretch: Stretch, hours: Instance, remarks: list[str]) -> Sequence[Day | None]:
    axis, day, text = hours.axis, stretch.start.day, quoted(stretch.start.text)
    if axis.first_day:
        count = (axis.moment(hours.end).date() - axis.first_day).days + 1
        every = (axis.first_day + timedelta(k) for k in range(count))
        return [day] if isinstance(day, date) else [d for d in every if day in (None, d.weekday())]
    if axis.kind is TimeKind.WEEKDAY:
        if isinstance(day, date):
            remarks.append(
                f"{stretch.place}: the opening hours have no dates, so {day} counts as every "
                f"{WEEKDAYS[day.weekday()]}; give them dates to plan around single days"
            )
        return range(7) if day is None else [_weekday(day)]
    if day is None and axis.kind is TimeKind.CLOCK:
        return [None]
    raise InputError(
        f"{stretch.place}: {text} does not fit the opening hours; write those like Mon 17:00-22:00"
    )
