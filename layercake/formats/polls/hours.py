"""From the options of a poll to intervals on an axis."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from layercake.formats.polls.nights import with_nights
from layercake.formats.polls.sheet import Option, Poll
from layercake.formats.polls.when import When
from layercake.formats.source import Source
from layercake.formats.times.clock import Clock, Dial, parse_length, split_clock
from layercake.formats.times.days import THROUGH, Day, read_runs
from layercake.formats.times.daytime import NOON, as_daytime
from layercake.formats.times.phrases import EARLY, LATE, Kind, Phrases
from layercake.formats.times.placement import lay_out
from layercake.formats.times.stamps import Stamp, Stretch
from layercake.formats.times.vocabulary import plain
from layercake.model.axis import DAY, TimeAxis
from layercake.model.errors import InputError, located
from layercake.model.messages import Message
from layercake.model.rational import ZERO, Rational
from layercake.model.settings import Setting
from layercake.model.spans import Interval
from layercake.model.words import listed, quoted

INSTANT = Rational(1, 10**6)
WHOLE_DAY = "day"  # the part that says what a whole day's hours are
Parts = Mapping[str, tuple[str, str]]


class Time(NamedTuple):
    """One of an option's intervals: it has several if it names several days."""

    option: int
    interval: Interval
    whole_day: bool


def read_parts(parts: Mapping[str, str]) -> Parts:
    """Return the start and end that each word stands for, such as those of "Morning"."""
    found = {}
    for name, hours in parts.items():
        tokens = Phrases([], "en").tokens(hours)
        if len(tokens) != 1 or tokens[0].kind is not Kind.TIME or not tokens[0].end or not name:
            raise InputError(
                Message(
                    "`parts`: {} has no start and end; write it like 09:00-12:00", quoted(hours)
                )
            )
        found[plain(name)] = tokens[0].text, tokens[0].end
    return found


def place_options(
    source: Source, poll: Poll, parts: Parts, length: str | None
) -> tuple[TimeAxis, list[Time]]:
    """Return the axis of a poll, and its options' intervals on that."""
    options = [
        option._replace(when=when)
        for option, when in zip(poll.options, with_hours(poll.options, parts))
    ]
    numbers, stretches = zip(*stretches_of(source, options))
    runs = [
        (stretch.start.day, options[number].when.rooms)
        for number, stretch in zip(numbers, stretches)
    ]
    settled = as_daytime(
        stretches,
        source.reading.clock,
        source.remarks,
        runs=runs if poll.asked else (),
        typed=not poll.asked,
    )
    settled = with_nights(poll, numbers, settled, source.remarks)
    endless = [
        bool(options[number].when.start and not options[number].when.end) for number in numbers
    ]
    settled = [
        stretch._replace(end=_just_after(stretch.start)) if lacks else stretch
        for stretch, lacks in zip(settled, endless)
    ]
    if not source.reading.timezone and settled[0].start.clock.offset == 0:
        source.remarks.append(
            Message("{}: times are shown in UTC; for local ones give `timezone`", source.name)
        )
    axis, intervals = lay_out(settled, source.reading.zone)
    if poll.asked:
        _refuse_twins(options, numbers, intervals)
    if any(endless):
        starts = sorted({start for start, _ in intervals})
        step = _length(source, options[numbers[endless.index(True)]], axis, starts, length)
        intervals = [
            (start, start + step if lacks else end)
            for (start, end), lacks in zip(intervals, endless)
        ]
    return axis, [
        Time(number, interval, not options[number].when.start)
        for number, interval in zip(numbers, intervals)
    ]


def with_hours(options: Sequence[Option], parts: Parts) -> Iterator[When]:
    """Yield each option's time, with hours in place of a word such as "Morning"."""
    lacking = [
        option
        for option in options
        if option.when.part and not option.when.start and option.when.part not in parts
    ]
    if lacking:
        names = list(dict.fromkeys(option.when.part.capitalize() for option in lacking))
        raise InputError(
            Message(
                "{}: {} need{} hours; give each as in {}",
                lacking[0].place,
                listed([*map(quoted, names)]),
                "s" if len(names) == 1 else "",
                Setting("parts", {names[0]: "09:00-12:00"}),
            )
        )
    for option in options:
        when = option.when
        if not when.start and (hours := parts.get(when.part or WHOLE_DAY)):
            when = when._replace(start=hours[0], end=hours[1])
        yield when


def stretches_of(source: Source, options: Sequence[Option]) -> Iterator[tuple[int, Stretch]]:
    """Yield each option's number with its stretch, once for each day that it names."""
    places: dict[str, str] = {}
    split = []
    for place, _, when, _ in options:
        with located(place):
            _, start = split_clock(when.start)
            last_day, end = split_clock(when.end)
        days = [_in_month(day, when.month) for day in when.days]
        split.append((days, _in_its_half(start, when.part), last_day, end))
        for written in filter(None, [*days, last_day]):
            places.setdefault(written, place)
    runs = read_runs(places, source.reading)
    for number, (days, start, last_day, end) in enumerate(split):
        place, text, *_ = options[number]
        if start and end and start.dial is Dial.MARKED and end.minutes < start.minutes:
            in_afternoon = start.minutes < end.minutes + NOON <= DAY
            if in_afternoon and end.dial not in (Dial.MARKED, Dial.FULL):
                end = end._replace(minutes=end.minutes + NOON)
        named_days: Sequence[Day | None] = [day for written in days for day in runs[written]]
        for day in named_days or [None]:
            first = Stamp(text, None, start or Clock(ZERO), day)
            last = Stamp(text, None, end or Clock(Rational(DAY)), runs.get(last_day, [None])[0])
            yield number, Stretch(place, first, first if start and not end else last)


def _in_month(day: str, month: str) -> str:
    """Return a day with its month, since Doodle writes Mon 1 under March 2027."""
    bare = re.fullmatch(r"\w+\.? \d\d?", day) and THROUGH not in day
    return f"{day} {month}" if month and bare else day


def _in_its_half(clock: Clock | None, part: str) -> Clock | None:
    """Return a time in the half of the day that a word names, as in "Evening (6-9)"."""
    if not clock or clock.dial in (Dial.MARKED, Dial.FULL) or part == "night":
        return clock
    if part in LATE.split(", "):
        return clock._replace(minutes=clock.minutes % NOON + NOON, dial=Dial.MARKED)
    return clock._replace(dial=Dial.MARKED) if part in EARLY.split(", ") else clock


def _just_after(start: Stamp) -> Stamp:
    """Return a stand-in end, until the length of an option is known."""
    return start._replace(clock=start.clock._replace(minutes=start.clock.minutes + INSTANT))


def _refuse_twins(
    options: Sequence[Option], numbers: Sequence[int], intervals: Sequence[Interval]
) -> None:
    seen: dict[tuple[Interval, tuple[str, ...]], Option] = {}
    for number, interval in zip(numbers, intervals):
        option = options[number]
        if (twin := seen.setdefault((interval, option.when.rooms), option)) is not option:
            differing = [word for word in option.when.words if word not in twin.when.words]
            mend = Message("give each its day or its <resource>, or leave one out")
            if differing:
                mend = Message(
                    "if {} is a <resource>, list it in `resources`, and if it is a day, name its "
                    "`language`",
                    quoted(" ".join(differing)),
                )
            raise InputError(
                Message(
                    "{}: {} is the same time as {}; {}",
                    option.place,
                    quoted(option.text),
                    twin.place,
                    mend,
                )
            )


def _length(
    source: Source, first: Option, axis: TimeAxis, starts: Sequence[Rational], length: str | None
) -> Rational:
    if length is not None:
        with located(Message("`length`")):
            step = parse_length(length, axis)
            if not 0 < step <= DAY:
                raise InputError(f"{quoted(length)} is out of range; give up to a day, like 1h")
        return step
    step = min((later - earlier for earlier, later in pairwise(starts)), default=Rational(DAY))
    if step > DAY // 2:
        raise InputError(
            Message(
                '{}: the poll gives no end times; give their length, as in `length="1h"`',
                first.place,
            )
        )
    source.remarks.append(
        Message(
            "{}: where the poll gives no end, an option lasts {}; `length` changes that",
            first.place,
            axis.duration_label(step),
        )
    )
    return step
