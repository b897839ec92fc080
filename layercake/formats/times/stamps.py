"""Times as they are written, before they have a place on an axis."""

from datetime import date
from typing import NamedTuple

from layercake.formats.times.clock import Clock
from layercake.formats.times.days import Day
from layercake.model.axis import TimeKind
from layercake.model.rational import ZERO, Rational


class Stamp(NamedTuple):
    """A time as written: a plain number, or a clock time with perhaps a day."""

    text: str
    number: Rational | None = None
    clock: Clock = Clock(ZERO)
    day: Day | None = None

    @property
    def kind(self) -> TimeKind:
        """The kind of axis that the time belongs on."""
        if self.number is not None:
            return TimeKind.NUMBER
        if self.day is None:
            return TimeKind.CLOCK
        return TimeKind.DATE if isinstance(self.day, date) else TimeKind.WEEKDAY


class Stretch(NamedTuple):
    """A start and an end as written, and where they stand in the file."""

    place: str
    start: Stamp
    end: Stamp

    @property
    def stamps(self) -> tuple[Stamp, Stamp]:
        """The start and the end."""
        return self.start, self.end
