"""Names and times in a second file, read against an instance."""

from collections.abc import Iterable
from datetime import date, timedelta
from itertools import count, takewhile

from layercake.formats.schedules.writer import rounded
from layercake.formats.tables.names import clean_name, folded, tidy
from layercake.formats.times.placement import KIND_NAMES, interval_on
from layercake.formats.times.stamps import Stamp, Stretch
from layercake.model.axis import DAY, TimeKind
from layercake.model.errors import InputError
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.messages import Message, Noun
from layercake.model.rational import Rational, ceil
from layercake.model.spans import Interval
from layercake.model.words import choose_from, quoted


class Index:
    """The indices of an instance's agents or layers, by names that may be spelt loosely."""

    def __init__(self, what: str, members: Iterable[Agent | Layer]) -> None:
        names = [member.name for member in members]
        self._what = what
        self._names = names
        self._exact = {name: index for index, name in enumerate(names)}
        self._loose = {folded(name): index for index, name in enumerate(names)}

    def __contains__(self, text: str) -> bool:
        return folded(text) in self._loose

    def name(self, text: str) -> str:
        """Return the instance's own spelling, if it has the name."""
        return self._names[self[text]] if text in self else clean_name(text, self._what)

    def with_copies(self, texts: Iterable[str]) -> tuple[str, ...]:
        """Return these names as the instance has them. Court stands for Court 1 and Court 2."""
        names = []
        for text in texts:
            numbered = (f"{text} {number}" for number in count(1))
            copies = [] if text in self else list(takewhile(self.__contains__, numbered))
            names += [self._names[self[name]] for name in copies or [text]]
        return tuple(dict.fromkeys(names))

    def __getitem__(self, text: str) -> int:
        index = self._exact.get(tidy(text), self._loose.get(folded(text)))
        if index is None:
            if not text:
                raise InputError(Message("no {} is named; give a name", Noun(self._what)))
            mend = choose_from(text, self._names)
            raise InputError(
                Message("the <instance> has no {} {}; {}", Noun(self._what), quoted(text), mend)
            )
        return index


def placed(
    instance: Instance, stretch: Stretch, *, sliver: bool = False, strict: bool = True
) -> Interval:
    """Return a stretch on an instance's axis. A `sliver` has two ends that round to one time."""
    axis = instance.axis
    place, first, last = stretch
    if sliver:
        later = first.clock._replace(minutes=first.clock.minutes + Rational(1, 60))
        last = first._replace(
            clock=later, number=None if first.number is None else first.number + 1
        )
    one_day = instance.end - instance.start <= DAY
    fits = _fits(instance, first, strict) and _fits(instance, last, strict)
    mixed = (first.number is None) != (last.number is None)
    lacks_day = first.kind is TimeKind.CLOCK and axis.kind is not TimeKind.CLOCK and not one_day
    if not fits or mixed or lacks_day:
        written = " to ".join(dict.fromkeys(quoted(stamp.text) for stamp in (first, last)))
        raise InputError(
            Message(
                "{}: {} does not fit this <instance>; write each time as {}, like {}",
                place,
                written,
                KIND_NAMES[axis.kind],
                axis.label(instance.start),
            )
        )
    if first.kind is TimeKind.CLOCK and axis.first_day:
        # Given its date, a bare time is placed rightly even on a night when the clocks change.
        first = first._replace(day=axis.first_day)
        _, end = interval_on(axis, Stretch(place, first, last))
        if end <= instance.start and instance.end > DAY:
            first = first._replace(day=axis.first_day + timedelta(days=1))
    start, end = interval_on(axis, Stretch(place, first, last))
    period = {TimeKind.CLOCK: DAY, TimeKind.WEEKDAY: 7 * DAY}.get(first.kind)
    if period and first.clock.days_on is None:
        # A time that comes round again means the turn that meets the opening hours.
        shift = period * max(
            0, ceil((rounded(axis, instance.start) - end) / period + Rational(1, 10**9))
        )
        if start + shift <= instance.end:
            start, end = start + shift, end + shift
    return start, start if sliver else end


def _fits(instance: Instance, stamp: Stamp, strict: bool) -> bool:
    kind = instance.axis.kind
    if stamp.number is not None:
        # Minutes are the JSON form. In a table, a 9 far outside the hours was meant as 09:00.
        low, high = (instance.start, instance.end) if strict else (-(10**8), 10**8)
        return kind is TimeKind.NUMBER or low <= stamp.number <= high
    if isinstance(stamp.day, date):
        return kind is TimeKind.DATE
    return kind is TimeKind.WEEKDAY if stamp.day is not None else kind is not TimeKind.NUMBER
