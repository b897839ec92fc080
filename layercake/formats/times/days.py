"""Dates and weekdays, in the language and the order that a whole file agrees on."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from functools import cache
from itertools import product
from typing import TypeAlias

from layercake.formats.names import folded
from layercake.formats.reading import DATE_ORDERS, Reading
from layercake.model.axis import WEEKDAYS
from layercake.model.errors import InputError
from layercake.model.words import quoted

Day: TypeAlias = date | int  # a date, or a weekday counted from Monday
Meaning: TypeAlias = tuple[str, int]

LANGUAGES = "de fr es it pt nl sv da nb fi pl cs sk hu ro tr el ru uk ca id ja zh ko".split()
FILLERS = {"st", "nd", "rd", "th", "er", "of", "the", "at", "on", "de", "le", "um", "à", "г"}
_WORD = re.compile(r"[^\W\d_]+(?:-feira)?")
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)(?!\d)[日일]?")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)([-/.]) ?(\d\d?)(?:\2 ?(\d{4}|\d\d))?(?!\d)")


@cache
def _vocabulary(language: str) -> dict[str, set[Meaning]]:
    from babel import Locale, UnknownLocaleError

    try:
        locale = Locale.parse(language)
    except (ValueError, UnknownLocaleError):
        raise InputError(
            f"--language: {quoted(language)} is unknown; give one like de or fr"
        ) from None
    words: dict[str, set[Meaning]] = {}
    for kind, names in (("month", locale.months), ("weekday", locale.days)):
        for context, width in product(("format", "stand-alone"), ("wide", "abbreviated")):
            for number, name in names[context][width].items():
                word = folded(name).strip(".")
                # People also cut names short, as in Sept, Tues or Thurs.
                for spelling in {word, word[:3], word[:4], word[:5]}:
                    words.setdefault(spelling, set()).add((kind, number))
    return words


def read_days(places: Mapping[str, str], reading: Reading, *, lenient: bool) -> dict[str, Day]:
    """Read each text; `places` says where it stands. With `lenient`, unknown words are skipped."""
    if all(_YEAR_FIRST.fullmatch(text) for text in places):
        return _read_all(places, {}, "dmy", reading, lenient)
    words = {word for text in places for word in _WORD.findall(_YEAR_FIRST.sub("", text))} - FILLERS
    languages = [reading.language or "en"]
    if not reading.language and not words <= _vocabulary("en").keys():
        known = {code: len(words & _vocabulary(code).keys()) for code in ["en", *LANGUAGES]}
        best = [code for code, count in known.items() if count == max(known.values())]
        languages = best[:1] if best[0] == "en" else best

    readings: dict[tuple[str, str], dict[str, Day]] = {}
    errors = []
    for language, order in product(
        languages, [reading.date_order] if reading.date_order else DATE_ORDERS
    ):
        try:
            readings[language, order] = _read_all(
                places, _vocabulary(language), order, reading, lenient
            )
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    (language, order), first = next(iter(readings.items()))
    for (other_language, _), other in readings.items():
        if text := next((text for text in places if first[text] != other[text]), None):
            mend = (
                "could be day/month or month/day; give --date-order dmy or --date-order mdy"
                if other_language == language
                else f"differs between languages; give --language {language} or {other_language}"
            )
            raise InputError(f"{places[text]}: {quoted(text)} {mend}")
    return first


def _read_all(
    places: Mapping[str, str],
    vocabulary: Mapping[str, set[Meaning]],
    order: str,
    reading: Reading,
    lenient: bool,
) -> dict[str, Day]:
    days = {}
    for text, place in places.items():
        try:
            days[text] = _read(text, vocabulary, order, reading, lenient)
        except InputError as error:
            raise InputError(f"{place}: {quoted(text)} {error}") from None
    return days


def _read(
    text: str, vocabulary: Mapping[str, set[Meaning]], order: str, reading: Reading, lenient: bool
) -> Day:
    unreadable = InputError("is not a time; write one like 09:00, Mon 09:00 or 2027-03-01 09:00")
    year = month = day = None
    if match := _YEAR_FIRST.search(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.search(text):
        day, month = int(match[1]), int(match[3])
        # Nobody writes the month first with dots, unless told that this file does.
        if order == "mdy" and (match[2] != "." or reading.date_order):
            day, month = month, day
        year = int(match[4]) if match[4] else None
    rest = text.replace(match[0], " ", 1) if match else text
    numbers = [int(number) for number in re.findall(r"\d+", rest)]
    words = [word for word in _WORD.findall(rest) if word in vocabulary or not lenient]
    meanings = [sorted(vocabulary.get(word, ())) for word in words if word not in FILLERS]

    # One word can be both, as "mar" is in Spanish: a month is wanted only beside a bare day.
    wanted = bool(numbers)
    senses = {
        frozenset(choice)
        for choice in product(*meanings[:4])
        if len(dict(choice)) == len(choice) and (("month" in dict(choice)) >= wanted)
        if match or ("month" in dict(choice)) == wanted
    }
    if len(senses) != 1 or len(meanings) > 4 or len(numbers) > (0 if match else 2):
        raise unreadable
    sense = dict(senses.pop())
    if numbers:
        month, day = sense["month"], next((number for number in numbers if number < 100), 0)
        with suppress(ValueError):
            numbers.remove(day)
        year = numbers[0] if numbers else None
    if month is None or day is None:
        if "weekday" not in sense:
            raise unreadable
        return sense["weekday"]
    try:
        date(2000, month, day)
        if not (year := year or reading.year):
            raise InputError("has no year; give --year")
        found = date(year + 2000 if year < 100 else year, month, day)
    except (ValueError, OverflowError):
        raise unreadable from None
    if not 1900 < found.year < 3000:
        raise InputError("is in a far-off year; check its digits")
    if sense.get("weekday", found.weekday()) != found.weekday():
        raise InputError(f"cannot be: {found} is a {WEEKDAYS[found.weekday()]}; mend one of them")
    return found
