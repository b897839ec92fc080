"""Clock times and lengths of time."""

import re
from enum import Enum, auto
from typing import NamedTuple

from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.rational import ZERO, Rational, rational
from layercake.model.words import quoted

MERIDIEM = r"[ap]\.? ?m\b\.?"
# A clock time in lower case. A bare hour counts only with am, pm or h after it.
CLOCK = (
    rf"(?:(?<![\d:])\d{{1,2}}(?::\d\d(?::\d\d(?:\.\d{{1,9}})?)?(?!\d)(?: ?{MERIDIEM}| ?uhr| ?h\b)?"
    rf"|(?:\.\d\d)? ?(?:{MERIDIEM}|uhr\b|o'clock)| ?h(?: ?\d\d)?\b)|\bnoon\b|\bmidnight\b)"
)
_PARTS = re.compile(r"(\d+)(?:(?:[:.]| ?h ?)(\d\d))?(?::([\d.]*\d))? ?([ap])?")
_ENDING = re.compile(
    rf"({CLOCK}) ?(?:(z|utc|gmt)?(?:([+-])(\d\d?)(?::?(\d\d))?)?|\+(\d{{1,2}}) ?d)$"
)
_UNITS = {"w": 7 * DAY, "d": DAY, "h": 60, "m": 1, "s": Rational(1, 60)}
_LENGTH = re.compile(
    r"([\d./]+) ?(w|d|h|m|s|)(?:eeks?|ays?|ours?|rs?|in(?:ute)?s?|ec(?:ond)?s?)? ?"
)


class Dial(Enum):
    """What the way a time is written shows of its clock. The last three fit either half."""

    NONE = auto()
    FULL = auto()  # 14:00, 0:30, 9h, or any time with an offset or a T
    MARKED = auto()  # 2pm
    PADDED = auto()  # 02:00
    PLAIN = auto()  # 2:00
    HOUR = auto()  # the 2 of 2-4


class Clock(NamedTuple):
    """A time of day, and what its writing shows of the clock that it is on."""

    minutes: Rational
    offset: int | None = None  # minutes ahead of UTC
    days_on: int | None = None  # written as +1d
    dial: Dial = Dial.NONE


def clock_minutes(text: str) -> Rational:
    """Return minutes from midnight, for text that matches CLOCK."""
    if not (parts := _PARTS.match(text)):
        return Rational(720 if text == "noon" else 0)
    hours, minutes, seconds = int(parts[1]), int(parts[2] or 0), rational(parts[3] or 0)
    hour_of_day = hours
    if parts[4]:
        hour_of_day = hours % 12 + (12 if parts[4] == "p" else 0)
    total = 60 * hour_of_day + minutes + seconds / 60
    if minutes > 59 or seconds >= 60 or total > DAY or (parts[4] and hours > 12):
        raise InputError(f"{quoted(text)} is not a time of day; write one from 00:00 to 24:00")
    return total


def split_clock(text: str) -> tuple[str, Clock | None]:
    """Return the day, and the clock time that closes or else opens the text."""
    if not (match := _ENDING.search(text)):
        opening = re.fullmatch(rf"({CLOCK})[ ,-]+(.*[^\W\d].*|[\d./-]{{6,}})", text)
        return (opening[2], split_clock(opening[1])[1]) if opening else (text, None)
    clock, utc, sign, hours, past, days_on = match.groups()
    offset = 0 if utc else None
    if sign:
        offset = int(f"{sign}1") * (60 * int(hours) + int(past or 0))
        if abs(offset) > 15 * 60:
            raise InputError(f"{quoted(text)} has no real offset; write one time, like 09:00+01:00")
    day, iso = re.subn(r"(?<=\d)t$", "", text[: match.start()])
    minutes = clock_minutes(clock)
    dial = _dial(clock, minutes) if offset is None and not (days_on or iso) else Dial.FULL
    return day.strip(" ,@-"), Clock(minutes, offset, int(days_on) if days_on else None, dial)


def _dial(text: str, minutes: Rational) -> Dial:
    if re.search(f"{MERIDIEM}|noon|midnight", text):
        return Dial.MARKED
    if "h" in text or not 60 <= minutes < 13 * 60:
        return Dial.FULL
    if "clock" in text:
        return Dial.HOUR
    return Dial.PADDED if text.startswith("0") else Dial.PLAIN


def parse_length(text: str, axis: TimeAxis) -> Rational:
    """Return a length such as 15m, 1h30, 1:30 or 90, in minutes or as a plain number."""
    plain = re.sub(r"^(\d+):(\d\d)$", r"\1h\2", text.strip().lower())
    parts = _LENGTH.findall(plain)
    if _LENGTH.sub("", plain) or not parts:
        raise InputError(f"{quoted(text)} is not a length of time; write one like 30m, 1h30 or 2h")
    if axis.kind is TimeKind.NUMBER and any(unit for _, unit in parts):
        raise InputError(
            Message(
                "{} has a unit, but this <instance>'s times are plain numbers; give a number",
                quoted(text),
            )
        )
    return sum((rational(amount) * _UNITS[unit or "m"] for amount, unit in parts), ZERO)
