"""Reading all the times of one file together."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

from layercake.formats.names import folded
from layercake.formats.reading import Reading
from layercake.formats.table import NumberCell
from layercake.formats.times.clock import Clock, split_clock
from layercake.formats.times.days import Day, read_days
from layercake.model.axis import TimeKind
from layercake.model.errors import InputError, located
from layercake.model.rational import ZERO, Rational, rational
from layercake.model.words import quoted

_NUMBER = re.compile(r"[+-]?(\d[\d' ]*)?([.,]\d*)?(e[+-]?\d+)?|[+-]?\d+ ?/ ?\d+|[+-]?(nan|inf\w*)")
LONGEST = 200


class Stamp(NamedTuple):
    """A time as written: a plain number, or a clock time with perhaps a day."""

    text: str
    number: Rational | None = None
    clock: Clock = Clock(ZERO)
    day: Day | None = None

    @property
    def kind(self) -> TimeKind:
        if self.number is not None:
            return TimeKind.NUMBER
        if self.day is None:
            return TimeKind.CLOCK
        return TimeKind.DATE if isinstance(self.day, date) else TimeKind.WEEKDAY


class Stretch(NamedTuple):
    place: str
    start: Stamp
    end: Stamp


def read_stretches(
    written: Iterable[tuple[str, str, str]],
    reading: Reading,
    number: Callable[[str], Rational] = rational,
    *,
    lenient: bool = False,
) -> list[Stretch]:
    """Read (place, start, end) texts. They settle one another's language and order of date."""
    rows = list(written)
    stamps: dict[str, Stamp] = {}
    day_texts: dict[str, str] = {}
    places: dict[str, str] = {}
    for place, *texts in rows:
        for text, side in zip(texts, ("start", "end")):
            if text not in stamps:
                with located(place):
                    stamps[text], day = _read(text, side, number)
                if day:
                    day_texts[text] = day
                    places.setdefault(day, place)
    days = read_days(places, reading, lenient=lenient)
    for text, day in day_texts.items():
        stamps[text] = stamps[text]._replace(day=days[day])
    return [Stretch(place, stamps[start], stamps[end]) for place, start, end in rows]


def _read(text: str, side: str, number: Callable[[str], Rational]) -> tuple[Stamp, str]:
    plain = folded(text)
    if not plain:
        raise InputError(f"the {side} is empty; give a time like 09:00")
    if isinstance(text, NumberCell) or _NUMBER.fullmatch(plain):
        return Stamp(text, number(text)), ""
    if len(plain) > LONGEST or re.fullmatch(r"\d\d?-\d\d?", plain):
        raise InputError(f"{quoted(text)} is not a time; write 09:00")
    day, clock = split_clock(plain)
    if clock and clock.offset is not None and not re.search(r"\d", day):
        raise InputError(f"{quoted(text)} has an offset but no date; write one time, like 09:00")
    return Stamp(text, None, clock or Clock(ZERO), None), day
