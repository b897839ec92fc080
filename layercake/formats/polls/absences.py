"""The times that people name, most often their absences, on opening hours that are given apart."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise

from layercake.formats.polls.hours import WHOLE_DAY, Parts, stretches_of, with_hours
from layercake.formats.polls.nights import with_nights
from layercake.formats.polls.sheet import Poll
from layercake.formats.source import Source
from layercake.formats.times.clock import Dial, parse_length
from layercake.formats.times.days import Day
from layercake.formats.times.daytime import DAWN, NOON, as_daytime
from layercake.formats.times.placement import interval_on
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
    """Return the intervals of each option. A weekday means every such day, a bare time all days."""
    whens = with_hours(
        poll.options, {name: part_hours for name, part_hours in parts.items() if name != WHOLE_DAY}
    )
    options = [option._replace(when=when) for option, when in zip(poll.options, whens)]
    found: dict[int, list[Interval]] = {}
    pairs = list(stretches_of(source, options))
    stretches = [stretch for _, stretch in pairs]
    closed = [
        index
        for index, (number, _) in enumerate(pairs)
        if options[number].when.start and not options[number].when.edge
    ]
    settled = as_daytime(
        [stretches[index] for index in closed],
        source.reading.clock,
        source.remarks,
        typed=not poll.asked,
    )
    on_24 = source.reading.clock == 24 or any(
        stretch.start.clock.dial is Dial.FULL for stretch in settled
    )
    for index, stretch in zip(closed, settled):
        stretches[index] = stretch
    stretches = with_nights(poll, [number for number, _ in pairs], stretches, source.remarks)
    starts = sorted({stretch.start.clock.minutes for stretch in settled})
    step = (
        min((later - earlier for earlier, later in pairwise(starts)), default=None)
        if poll.asked
        else None
    )
    with located(Message("`length`")):
        step = parse_length(length, hours.axis) if length else step
    for (number, _), stretch in zip(pairs, stretches):
        when = options[number].when
        if not on_24:
            stretch = _in_open_hours(stretch, hours, source.remarks, edge=bool(when.edge))
        if when.start and not when.end:
            stretch = _lasting(stretch, step, source.remarks)
        found.setdefault(number, []).extend(_on_each_day(stretch, hours, source.remarks))
    return found


def _at(stamp: Stamp, minutes: Rational) -> Stamp:
    return stamp._replace(clock=stamp.clock._replace(minutes=minutes))


def _in_open_hours(stretch: Stretch, hours: Instance, remarks: list[str], *, edge: bool) -> Stretch:
    """Put a time with no am or pm, as in "after 7", in the half of the day that is open."""
    place, *ends = stretch
    doubtful = [stamp for stamp in ends if stamp.clock.dial in (Dial.HOUR, Dial.PLAIN)]
    if not doubtful or (not edge and len(doubtful) < 2):
        return stretch
    moments = [
        hours.axis.moment(time)
        for _, opens, closes in hours.openings
        for time in (opens, closes - 1)
    ]
    clocks = [60 * moment.hour + moment.minute for moment in moments]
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
    return Stretch(
        place,
        *(_at(stamp, stamp.clock.minutes + NOON) if stamp in doubtful else stamp for stamp in ends),
    )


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
    axis = hours.axis
    day = stretch.start.day
    text = quoted(stretch.start.text)
    if axis.first_day:
        count = (axis.moment(hours.end).date() - axis.first_day).days + 1
        if isinstance(day, date):
            return [day]
        every = (axis.first_day + timedelta(days=offset) for offset in range(count))
        return [each for each in every if day is None or day == each.weekday()]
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
