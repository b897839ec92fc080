"""Reading all the times of one file together."""

import re
from collections.abc import Callable, Iterable

from layercake.formats.reading import Reading
from layercake.formats.tables.names import folded
from layercake.formats.tables.table import NumberCell
from layercake.formats.times.clock import Clock, split_clock
from layercake.formats.times.days import read_days
from layercake.formats.times.daytime import as_daytime
from layercake.formats.times.stamps import Stamp, Stretch
from layercake.model.errors import InputError, located
from layercake.model.rational import ZERO, Rational, rational
from layercake.model.words import quoted

_NUMBER = re.compile(r"[+-]?(\d[\d' ]*)?([.,]\d*)?(e[+-]?\d+)?|[+-]?\d+ ?/ ?\d+|[+-]?(nan|inf\w*)")
MOST_LETTERS_IN_A_TIME = 200


def read_stretches(
    written: Iterable[tuple[str, str, str]],
    reading: Reading,
    remarks: list[str],
    number: Callable[[str], Rational] = rational,
    *,
    padded_is_24: bool = True,
) -> list[Stretch]:
    """Read (place, start, end) texts. They settle one another's language, order of date and clock.

    Our own files write 02:00 for the night, so with `padded_is_24` such a time shows the clock.
    """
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
    days = read_days(places, reading)
    for text, day in day_texts.items():
        stamps[text] = stamps[text]._replace(day=days[day])
    stretches = [Stretch(place, stamps[start], stamps[end]) for place, start, end in rows]
    return as_daytime(stretches, reading.clock, remarks, padded_is_24=padded_is_24)


def _read(text: str, side: str, number: Callable[[str], Rational]) -> tuple[Stamp, str]:
    plain = folded(text)
    if not plain:
        raise InputError(f"the {side} is empty; give a time like 09:00")
    if isinstance(text, NumberCell) or _NUMBER.fullmatch(plain):
        return Stamp(text, number(text)), ""
    if len(plain) > MOST_LETTERS_IN_A_TIME or re.fullmatch(r"\d\d?-\d\d?", plain):
        raise InputError(f"{quoted(text)} is not a time; write 09:00")
    day, clock = split_clock(plain)
    if clock and clock.offset is not None and not re.search(r"\d", day):
        raise InputError(f"{quoted(text)} has an offset but no date; write one time, like 09:00")
    return Stamp(text, None, clock or Clock(ZERO), None), day
