"""A term's value as text, and back."""

import re
from collections.abc import Iterable
from contextlib import suppress

from layercake.formats.tables.names import clean_name, folded
from layercake.formats.times.clock import CLOCK, parse_length
from layercake.model.axis import DAY, TimeAxis, TimeKind
from layercake.model.errors import InputError, located
from layercake.model.rational import Rational, exact_text, rational
from layercake.model.words import quoted
from layercake.terms.term import Kind, Term

# A spreadsheet's time cell, as `workbooks` writes it.
_TIME_CELL = re.compile(r"(\d+):([0-5]\d):([0-5]\d)(?: \+(\d+)d)?")
_RANGES = (
    re.compile(r"(.+?)(?: to | ?[\N{EN DASH}\N{EM DASH}] ?| - )(.+)"),
    re.compile(rf"(.*?{CLOCK}|[\d./]+) ?- ?(.+)"),
)
_DAY = r"[^\W\d]+\.?|\d{4}-\d\d-\d\d"
_DAYS = re.compile(rf"({_DAY})(?:(?: to | ?[-\N{{EN DASH}}] ?)({_DAY}))?")
_FLAGS = dict.fromkeys(["yes", "y", "true", "1", "x"], True)
_FLAGS |= dict.fromkeys(["no", "n", "false", "0"], False)
HIGHEST_COUNT = 1_000_000
_OFTEN_BRIEF = ("changeover", "setup", "teardown")


def read_value(text: str, term: Term, axis: TimeAxis, unit: str = "") -> Rational | int | str:
    """Return a name, a flag, a count, a number, a part or a length, whichever the term takes."""
    if term.kind is Kind.PART:
        return read_part(text)
    if term.kind is Kind.FLAG:
        return _read_flag(text)
    if term.kind is Kind.NUMBER:
        return _read_number(text, term.key)
    if term.kind is Kind.NAME:
        return clean_name(text, term.key)
    return read_count(text) if term.kind is Kind.COUNT else read_length(text, term, axis, unit)


def read_length(text: str, term: Term, axis: TimeAxis, unit: str = "") -> Rational:
    """Return a length. `unit` is one that the column's heading gives, for bare numbers."""
    plain = re.sub(r"^(\d+),(\d{1,2})(?!\d)", r"\1.\2", folded(text))
    bare = re.fullmatch(r"[\d./]+(e[+-]?\d+)?", plain)
    if axis.kind is TimeKind.NUMBER:
        length = rational(plain) if bare else parse_length(text, axis)
    elif cell := _TIME_CELL.fullmatch(plain):
        hours, minutes, seconds, days = (int(part or 0) for part in cell.groups())
        length = DAY * days + 60 * hours + minutes + Rational(seconds, 60)
    else:
        length = parse_length(plain + unit if bare else plain, axis)
        fewest_minutes = 5 if term.key in _OFTEN_BRIEF else 15
        looks_like_minutes = length % 5 == 0 and length >= fewest_minutes
        if bare and not unit and length and not looks_like_minutes:
            raise InputError(
                f"{quoted(text)} could be hours or minutes; write {plain}h or {plain}m"
            )
    if not length and not term.may_be_zero:
        raise InputError(f"{quoted(text)} is no time at all; give a length above 0, or none")
    return length


def length_text(length: Rational, axis: TimeAxis) -> str:
    """Return a length as text that is exact, unlike the axis's label."""
    if axis.kind is TimeKind.NUMBER:
        return exact_text(length)
    return axis.duration_label(length) if length.denominator == 1 else f"{exact_text(length)}m"


def read_count(text: str) -> int:
    """Return a whole number from 1, or raise `InputError`."""
    with suppress(InputError):
        count = rational(re.sub(r",0{1,2}$", "", folded(text)))
        if count.denominator == 1 and 1 <= count <= HIGHEST_COUNT:
            return int(count)
    raise InputError(f"{quoted(text)} is not a count; give a whole number from 1, or none")


def _read_flag(text: str) -> bool:
    if (flag := _FLAGS.get(folded(text))) is None:
        raise InputError(f"{quoted(text)} is neither yes nor no; write one of those")
    return flag


def _read_number(text: str, what: str) -> Rational:
    plain = re.sub(r"^(\d+),(\d{1,2})$", r"\1.\2", folded(text))
    mend = "give a number above 0, such as 2 or 0.5"
    with suppress(InputError):
        number = rational(plain.removesuffix("%")) / (100 if plain.endswith("%") else 1)
        if number > HIGHEST_COUNT or 0 < number * HIGHEST_COUNT < 1:
            mend = "give one nearer to 1"
        elif number > 0:
            return number
    raise InputError(f"{quoted(text)} cannot be a {what}; {mend}")


def read_part(text: str) -> Rational:
    """Return a part that is written as 50% or 1/2, or as the 0.5 that a spreadsheet keeps."""
    plain = folded(text).replace(",", ".")
    with suppress(InputError):
        part = rational(plain.removesuffix("%")) / (100 if plain.endswith("%") else 1)
        if 0 <= part <= 1:
            return part
    raise InputError(f"{quoted(text)} is not a part of the people; write it like 50% or 2/3")


def part_text(part: Rational) -> str:
    """Return a part as a percentage, or as a fraction if that alone is exact."""
    percent = exact_text(100 * part)
    return str(part) if "/" in percent else f"{percent}%"


def read_names(names: Iterable[str]) -> tuple[str, ...]:
    """Return the names, tidied, with blanks and repeats left out."""
    return tuple(dict.fromkeys(clean_name(name, "member") for name in names if name.strip()))


def listed_in(cell: str) -> list[str]:
    """Return the items in a cell. Commas part them only where no semicolon or line break does."""
    return [
        item.strip()
        for item in re.split(r"[;\n]" if re.search(r"[;\n]", cell) else ",", cell)
        if item.strip()
    ]


def start_and_end(text: str) -> tuple[str, str]:
    """Return the two ends of a range such as "Mon 17:00-19:00", or raise `InputError`."""
    for pattern in _RANGES:
        if match := pattern.fullmatch(folded(text)):
            return match[1], match[2]
    raise InputError(f"{quoted(text)} has no start and end; write it like Mon 17:00-19:00")


def ranges_in(cell: str, place: str, *, whole_days: bool = False) -> list[tuple[str, str, str]]:
    """Return each range in a cell, with its place. With `whole_days`, "Sat-Sun" is one too."""
    ranges = []
    with located(place):
        for text in listed_in(cell):
            days = _DAYS.fullmatch(folded(text)) if whole_days else None
            ends = (days[1], days[2] or days[1]) if days else start_and_end(text)
            ranges.append((place, *ends))
    return ranges
