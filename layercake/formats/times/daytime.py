"""Times on a twelve-hour clock with no am or pm, such as 12:00-1:00."""

from collections.abc import Hashable, Sequence
from itertools import pairwise

from layercake.formats.times.clock import Dial
from layercake.formats.times.stamps import Stamp, Stretch
from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.messages import Message
from layercake.model.rational import Rational
from layercake.model.words import quoted

NOON = DAY // 2
DAWN = 7 * 60  # on the dial, a start before this is taken to be in the afternoon
_LABELS = TimeAxis(TimeKind.CLOCK)


def as_daytime(
    stretches: Sequence[Stretch],
    clock: int | None,
    remarks: list[str],
    *,
    runs: Sequence[Hashable] = (),
    typed: bool = False,
    padded_is_24: bool = False,
) -> list[Stretch]:
    """Return the stretches, moved into the day if the file is on such a clock, or `clock` is 12.

    Stretches with one key in `runs` were written in order of time. With `typed`, each was
    written by another hand, so one person's 14:00 says nothing of another's 2-4.
    """
    dials = {stamp.clock.dial for stretch in stretches for stamp in stretch.stamps}
    doubtful = [
        index for index, stretch in enumerate(stretches) if any(map(_doubtful, stretch.stamps))
    ]
    if clock == 24 or not doubtful:
        return list(stretches)
    ordered: dict[Hashable, list[int]] = {}
    for index in doubtful:
        if runs and _doubtful(stretches[index].start):
            ordered.setdefault(runs[index], []).append(index)
    steps = (pairwise(stretches[index].start.clock for index in run) for run in ordered.values())
    falls = any(
        later.minutes < DAWN <= earlier.minutes for pairs in steps for earlier, later in pairs
    )
    on_24 = Dial.FULL in dials or (padded_is_24 and _padded(stretches))
    on_12 = not on_24 and (
        Dial.MARKED in dials or falls or any(_telling(stretches[index]) for index in doubtful)
    )
    if clock == 12 or on_12:
        moving = doubtful
    elif typed and not any(map(_at_night, stretches)):
        moving = [index for index in doubtful if _telling(stretches[index], before=DAWN - 60)]
    else:
        moving = []

    late = _afternoon_starts([stretches[index] for index in moving])
    halves = {index: _on_dial(stretches[index].start) in late for index in moving}
    if moving is doubtful:
        for run in ordered.values():
            times = [_on_dial(stretches[index].start) for index in run]
            if turn := _turn(times):
                halves |= {index: place >= turn for place, index in enumerate(run)}
            elif times == sorted(times):
                halves |= dict.fromkeys(run, times[0] < DAWN)
    moved = list(stretches)
    for index, afternoon in halves.items():
        moved[index] = _moved(stretches[index], afternoon)
    if clock is None:
        _warn(stretches, moved, remarks, night_is_odd=not on_24)
    return moved


def _doubtful(stamp: Stamp) -> bool:
    return stamp.clock.dial in (Dial.HOUR, Dial.PLAIN, Dial.PADDED)


def _padded(stretches: Sequence[Stretch]) -> bool:
    """Return whether some small hour has a leading zero, or no hour goes without one."""
    clocks = [stamp.clock for stretch in stretches for stamp in stretch.stamps]
    if any(clock.dial is Dial.PADDED and clock.minutes < DAWN for clock in clocks):
        return True
    unpadded = (clock for clock in clocks if clock.dial in (Dial.PLAIN, Dial.HOUR))
    marked = any(clock.dial is Dial.MARKED for clock in clocks)
    return not marked and not any(clock.minutes < 10 * 60 for clock in unpadded)


def _on_dial(stamp: Stamp) -> Rational:
    return stamp.clock.minutes % NOON


def _one_day(stretch: Stretch) -> bool:
    return stretch.end.day in (None, stretch.start.day) and not stretch.end.clock.days_on


def _backwards(stretch: Stretch) -> bool:
    _, start, end = stretch
    both = _doubtful(start) and _doubtful(end)
    return both and _one_day(stretch) and end.clock.minutes < start.clock.minutes


def _telling(stretch: Stretch, before: int = DAWN) -> bool:
    """Return whether a stretch shows a twelve-hour clock, as 11:45-1:25 and 2-4 do."""
    start = stretch.start.clock
    return _backwards(stretch) or (start.dial is Dial.HOUR and start.minutes < before)


def _at_night(stretch: Stretch) -> bool:
    _, start, end = stretch
    wraps = end.clock.minutes < start.clock.minutes
    return start.clock.dial is Dial.FULL and (wraps or start.clock.minutes < 60)


def _turn(times: Sequence[Rational]) -> int:
    """Return how many of a run come before noon, if its hours count on from 12 to 1, or else 0."""
    drops = [index for index, (earlier, later) in enumerate(pairwise(times), 1) if later < earlier]
    once = len(drops) == 1 and times[drops[0]] < DAWN <= times[drops[0] - 1]
    return drops[0] if once else 0


def _afternoon_starts(stretches: Sequence[Stretch]) -> set[Rational]:
    """Return the starts before 7, and those that follow on into the evening, as in 6-7, 7-8."""
    dial = sorted({(_on_dial(start), _on_dial(end)) for _, start, end in stretches})
    late = {start for start, _ in dial if start < DAWN}
    reach = {end for start, end in dial if start < DAWN}
    if not any(end < start for start, end in dial):
        for start, end in dial:
            if start in reach:
                late.add(start)
                reach.add(end)
    return late


def _moved(stretch: Stretch, afternoon: bool) -> Stretch:
    place, start, end = stretch

    def at(stamp: Stamp, minutes: Rational) -> Stamp:
        return stamp._replace(clock=stamp.clock._replace(minutes=minutes))

    if _doubtful(start):
        if end.clock.dial is Dial.MARKED and _one_day(stretch):
            afternoon = _on_dial(start) + NOON < (end.clock.minutes or DAY)
        start = at(start, _on_dial(start) + (NOON if afternoon else 0))
    if end == stretch.start:
        return Stretch(place, start, start)  # only a start was written
    if _doubtful(end):
        after = start.clock.minutes if _one_day(stretch) else DAWN
        later = (_on_dial(end) + shift for shift in (0, NOON) if _on_dial(end) + shift > after)
        end = at(end, next(later, _on_dial(end) or Rational(DAY)))
    return Stretch(place, start, end)


def _warn(
    written: Sequence[Stretch], moved: Sequence[Stretch], remarks: list[str], night_is_odd: bool
) -> None:
    def said(old: Stretch, new: Stretch) -> str:
        start, end = (_LABELS.clock_label(stamp.clock.minutes) for stamp in new.stamps)
        text = quoted(" to ".join(dict.fromkeys(stamp.text for stamp in old.stamps)))
        times = start if end == start else f"{start}-{end}"
        return f"{old.place}: {text} is read as {times}"

    if changed := next(((old, new) for old, new in zip(written, moved) if old != new), None):
        remarks.append(
            Message(
                "{}: times with no am or pm are taken as daytime; `clock=24` takes them as written",
                said(*changed),
            )
        )
        return
    for stretch in written:
        start = stretch.start.clock
        small_hours = night_is_odd and start.dial is Dial.PLAIN and start.minutes < DAWN - 60
        if small_hours or _backwards(stretch):
            remarks.append(
                Message(
                    "{}, through the night; `clock=12` takes it as daytime", said(stretch, stretch)
                )
            )
            return
