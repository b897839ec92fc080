"""From times as written to exact places on an axis."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from layercake.formats.times.stamps import Stamp, Stretch
from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.errors import InputError, located
from layercake.model.messages import Message
from layercake.model.rational import ZERO, Rational, floor
from layercake.model.spans import Interval, union
from layercake.model.words import quoted

KIND_NAMES = {
    TimeKind.NUMBER: "a plain number",
    TimeKind.CLOCK: "a clock time",
    TimeKind.WEEKDAY: "a weekday and time",
    TimeKind.DATE: "a date and time",
}


def lay_out(stretches: Sequence[Stretch], zone: tzinfo | None) -> tuple[TimeAxis, list[Interval]]:
    """Return the axis that these times imply, and each stretch on it."""
    first = stretches[0]
    kind = first.start.kind
    for place, start, end in stretches:
        for stamp in (start, end):
            bare_end = (
                stamp is not start and stamp.kind is TimeKind.CLOCK and kind is not TimeKind.NUMBER
            )
            if stamp.kind is not kind and not bare_end:
                raise InputError(
                    f"{place}: {quoted(stamp.text)} is {KIND_NAMES[stamp.kind]}, but "
                    f"{quoted(first.start.text)} is {KIND_NAMES[kind]}; write all times one way"
                )
    axis = _dated_axis(stretches, zone) if kind is TimeKind.DATE else TimeAxis(kind)
    intervals = [interval_on(axis, stretch) for stretch in stretches]
    explicit = any(stamp.clock.days_on for stretch in stretches for stamp in stretch.stamps)
    if axis.period and not explicit:
        intervals = keep_nights_whole(
            intervals, axis.period, [_wraps(axis, stretch) for stretch in stretches]
        )
    return axis, intervals


def _dated_axis(stretches: Sequence[Stretch], zone: tzinfo | None) -> TimeAxis:
    starts = [stretch.start for stretch in stretches]
    earliest = min(starts, key=lambda stamp: (stamp.day, stamp.clock.minutes))
    offset = next(
        (stamp.clock.offset for stamp in (earliest, *starts) if stamp.clock.offset is not None),
        None,
    )
    if zone is None and offset is not None:
        zone = timezone(timedelta(minutes=offset))
        for place, start, end in stretches:
            for stamp in (start, end):
                if stamp.day and stamp.clock.offset is None:
                    raise InputError(
                        Message(
                            "{}: {} has no offset, but other times do; add one, or give `timezone`",
                            place,
                            quoted(stamp.text),
                        )
                    )
    assert isinstance(earliest.day, date)
    return TimeAxis(TimeKind.DATE, earliest.day, zone)


def _wraps(axis: TimeAxis, stretch: Stretch) -> bool:
    """Return whether the stretch is written as running into the next day, or the next week."""
    return bool(stretch.end.clock.minutes < DAY and interval_on(axis, stretch)[1] >= axis.period)


def keep_nights_whole(
    intervals: Sequence[Interval], period: int, wraps: Sequence[bool]
) -> list[Interval]:
    """Move the small hours that carry on from a stretch past midnight to the next day."""
    if not any(wraps):
        return list(intervals)
    reach = max(end for (_, end), wrap in zip(intervals, wraps) if wrap) - period
    dawn = next(
        (max(end, reach) for start, end in union([(ZERO, reach), *intervals]) if start <= reach),
        reach,
    )
    if dawn >= period:
        # Open round the clock: the day turns at the first time that is inside no stretch.
        dawn = reach
        for start, end in sorted(intervals):
            if start < dawn < end:
                dawn = end
        if dawn >= period:
            return list(intervals)
    return [
        (start + period, end + period) if end <= dawn else (start, end) for start, end in intervals
    ]


def interval_on(axis: TimeAxis, stretch: Stretch) -> Interval:
    """Return a stretch on an axis, or raise `InputError` if it does not end after it starts."""
    place, first, last = stretch
    with located(place):
        start = _position(axis, first)
        if last.day is None and last.number is None:
            # A bare clock time is on the start's day, or else on the next.
            clock = last.clock._replace(offset=first.clock.offset)
            if clock.days_on is None:
                days_on = first.clock.days_on or 0
                if clock.minutes < first.clock.minutes:
                    days_on += 1
                clock = clock._replace(days_on=days_on)
            last = last._replace(day=first.day, clock=clock)
        end = _position(axis, last)
        if end < start and axis.kind is TimeKind.WEEKDAY and last.clock.days_on is None:
            end += DAY if last.day == first.day else 7 * DAY
        if end <= start:
            mend = "mend one of them"
            if end == start and axis.period:
                mend = "for a whole day write 00:00 and 24:00"
            raise InputError(
                f"the end {quoted(last.text)} is not after the start {quoted(first.text)}; {mend}"
            )
    return start, end


def _position(axis: TimeAxis, stamp: Stamp) -> Rational:
    if stamp.number is not None:
        return stamp.number
    minutes = stamp.clock.minutes + DAY * (stamp.clock.days_on or 0)
    if not isinstance(stamp.day, date):
        return minutes + DAY * (stamp.day or 0)
    assert axis.first_day is not None
    minutes += DAY * (stamp.day - axis.first_day).days
    if axis.zone is None:
        if stamp.clock.offset is not None:
            raise InputError(
                Message(
                    "{} has an offset, but other times do not; give `timezone`", quoted(stamp.text)
                )
            )
        return minutes
    midnight = datetime.combine(axis.first_day, time(), axis.zone)
    offset = stamp.clock.offset
    if offset is None:
        wall = midnight + timedelta(minutes=floor(minutes))
        if wall.utcoffset() != wall.replace(fold=1).utcoffset():
            real = wall.astimezone(UTC).astimezone(axis.zone).replace(fold=0) == wall
            raise InputError(
                f"{quoted(stamp.text)} comes {'twice' if real else 'never'} in {axis.zone}, as the "
                f"clocks change; add an offset such as {wall.isoformat()[-6:]}, or move it"
            )
        offset = _minutes_ahead(wall)
    return minutes - offset + _minutes_ahead(midnight)


def _minutes_ahead(moment: datetime) -> Rational:
    return Rational(int((moment.utcoffset() or timedelta()).total_seconds()), 60)
