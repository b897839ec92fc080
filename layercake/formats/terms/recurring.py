"""Times that may come round again: weekdays in a dated plan, or the same hours of every day."""

import re
from collections.abc import Sequence

from layercake.formats.instances.references import placed
from layercake.formats.reading import Reading
from layercake.formats.tables.names import folded
from layercake.formats.times.clock import split_clock
from layercake.formats.times.placement import interval_on
from layercake.formats.times.stamps import Stretch
from layercake.formats.times.stretches import read_stretches
from layercake.formats.times.writer import time_text
from layercake.model.axis import DAY, WEEK, TimeAxis, TimeKind
from layercake.model.errors import located
from layercake.model.instance import Instance
from layercake.model.quota import Recurring
from layercake.model.rational import rational

Written = tuple[str, str, str]  # a place, a start and an end

_AXES = {DAY: TimeAxis(TimeKind.CLOCK), WEEK: TimeAxis(TimeKind.WEEKDAY)}


def read_recurring(
    instance: Instance, written: Sequence[Written], reading: Reading, remarks: list[str]
) -> tuple[Recurring, ...]:
    """Return times that were written for an instance. A last day with no hour counts whole."""
    if instance.axis.kind is not TimeKind.NUMBER:
        written = [(place, start, _to_its_end(place, end)) for place, start, end in written]
    stretches = read_stretches(written, reading, remarks, rational)
    return tuple(dict.fromkeys(_recurring(instance, stretch) for stretch in stretches))


def _to_its_end(place: str, end: str) -> str:
    with located(place):
        day, clock = split_clock(folded(end))
    return f"{end} 24:00" if not clock and re.search(r"[^\W\d]|\d[-./]\d+[-./]\d", day) else end


def _recurring(instance: Instance, stretch: Stretch) -> Recurring:
    kind = instance.axis.kind
    period = None
    if stretch.start.kind is TimeKind.CLOCK and kind is not TimeKind.NUMBER:
        period = DAY
    elif stretch.start.kind is TimeKind.WEEKDAY and kind in (TimeKind.WEEKDAY, TimeKind.DATE):
        period = WEEK
    if period and stretch.end.kind in (TimeKind.CLOCK, stretch.start.kind):
        return Recurring(*interval_on(_AXES[period], stretch), period)
    return Recurring(*placed(instance, stretch))


def recurring_texts(time: Recurring, axis: TimeAxis) -> tuple[str, str]:
    """Return a start and an end that read back as they are."""
    if time.period:
        axis = _AXES[time.period]
    is_long = bool(time.period and time.end - time.start >= time.period)
    return time_text(axis, time.start), time_text(axis, time.end, end=True, explicit=is_long)
