"""Dates and weekdays, in the language and the order that a whole file agrees on."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, timedelta
from itertools import product
from typing import TypeAlias

from layercake.formats.reading import DATE_ORDERS, Reading
from layercake.formats.times.vocabulary import (
    FILLERS,
    MONTH,
    WEEKDAY,
    WORD,
    Meaning,
    likely_languages,
    plain,
    vocabulary,
)
from layercake.model.axis import WEEKDAYS
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import quoted

Day: TypeAlias = date | int  # a date, or a weekday counted from Monday

YEAR_FIRST = re.compile(r"(?<!\d)(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)(?!\d)[日일]?")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)([-/.]) ?(\d\d?)(?:\2 ?(\d{4}|\d\d))?(?!\d)")
_UNREADABLE = "is not a time; write one like 09:00, Mon 09:00 or 2027-03-01 09:00"
THROUGH = "\N{RIGHTWARDS ARROW}"  # joins the first and the last of a run of days


def read_days(places: Mapping[str, str], reading: Reading) -> dict[str, Day]:
    """Read each text; `places` says where it stands."""
    if all(YEAR_FIRST.fullmatch(text) for text in places):
        return _read_all(places, {}, "dmy", reading)
    words = {word: 1 for text in places for word in WORD.findall(YEAR_FIRST.sub("", plain(text)))}
    readings: dict[tuple[str, str], dict[str, Day]] = {}
    errors = []
    for language, order in product(
        likely_languages(words, reading.language),
        [reading.date_order] if reading.date_order else DATE_ORDERS,
    ):
        try:
            readings[language, order] = _read_all(places, vocabulary(language), order, reading)
        except InputError as error:
            errors.append(error)
    if not readings:
        # A date that one reading understands and refuses says more than "is not a time".
        raise min(errors, key=lambda error: _UNREADABLE in error.message.parts)
    (language, order), first = next(iter(readings.items()))
    for (other_language, _), other in readings.items():
        if text := next((text for text in places if first[text] != other[text]), None):
            if other_language == language:
                mend = Message(
                    'could be day/month or month/day; give `date_order="dmy"` or `date_order="mdy"`'
                )
            else:
                mend = Message(
                    "differs between languages; give {} or {}",
                    Setting("language", language),
                    Setting("language", other_language),
                )
            raise InputError(Message("{}: {} {}", places[text], quoted(text), mend))
    return first


def read_runs(places: Mapping[str, str], reading: Reading) -> dict[str, list[Day]]:
    """Read each text as `read_days` does, where it may be a run such as Monday to Friday."""
    ends = {
        end: place for text, place in reversed([*places.items()]) for end in text.split(THROUGH)
    }
    days = read_days(dict(reversed(ends.items())), reading)
    runs: dict[str, list[Day]] = {}
    for text, place in places.items():
        first, last = (days[text.split(THROUGH)[side]] for side in (0, -1))
        if isinstance(first, int) and isinstance(last, int):
            runs[text] = [(first + offset) % 7 for offset in range((last - first) % 7 + 1)]
        elif isinstance(first, date) and isinstance(last, date) and 0 <= (last - first).days < 367:
            runs[text] = [first + timedelta(offset) for offset in range((last - first).days + 1)]
        else:
            shown = quoted(text.replace(THROUGH, " to "))
            raise InputError(f"{place}: {shown} is not a run of days; write one like Mon-Fri")
    return runs


def _read_all(
    places: Mapping[str, str], words: Mapping[str, set[Meaning]], order: str, reading: Reading
) -> dict[str, Day]:
    days = {}
    for text, place in places.items():
        try:
            days[text] = _read(plain(text), words, order, reading)
        except InputError as error:
            raise InputError(Message("{}: {} {}", place, quoted(text), error.message)) from None
    return days


def _read(text: str, words: Mapping[str, set[Meaning]], order: str, reading: Reading) -> Day:
    unreadable = InputError(_UNREADABLE)
    year = month = day = None
    if match := YEAR_FIRST.search(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.search(text):
        day, month = int(match[1]), int(match[3])
        # Nobody writes the month first with dots, unless told that this file does.
        if order == "mdy" and (match[2] != "." or reading.date_order):
            day, month = month, day
        year = int(match[4]) if match[4] else None
    rest = text.replace(match[0], " ", 1) if match else text
    numbers = [int(number) for number in re.findall(r"\d+", rest)]
    meanings = [
        sorted(words.get(word, ()))
        for word in WORD.findall(rest)
        if word in words or word not in FILLERS
    ]

    # One word can be both, as "mar" is in Spanish: a month is wanted only beside a bare day.
    wanted = bool(numbers)
    senses = set()
    for choice in product(*meanings[:4]):
        consistent = len(dict(choice)) == len(set(choice))
        has_month = MONTH in dict(choice)
        if consistent and (has_month == wanted or (has_month and match)):
            senses.add(frozenset(choice))
    senses = {sense for sense in senses if not any(sense < other for other in senses)}
    if len(senses) != 1 or len(meanings) > 4 or len(numbers) > (0 if match else 2):
        raise unreadable
    sense = dict(senses.pop())
    if numbers:
        month = sense[MONTH]
        day = next((number for number in numbers if number < 100), 0)
        with suppress(ValueError):
            numbers.remove(day)
        year = numbers[0] if numbers else None
    if month is None or day is None:
        if WEEKDAY not in sense:
            raise unreadable
        return sense[WEEKDAY]
    try:
        date(2000, month, day)
        if not (year := year or reading.year):
            raise InputError(Message("has no year; give `year`"))
        found = date(year + 2000 if year < 100 else year, month, day)
    except (ValueError, OverflowError):
        raise unreadable from None
    if not 1900 < found.year < 3000:
        raise InputError(
            "is in a far-off year; check its digits, and write it like 2027-05-17 09:00"
        )
    if sense.get(WEEKDAY, found.weekday()) != found.weekday():
        raise InputError(f"cannot be: {found} is a {WEEKDAYS[found.weekday()]}; mend one of them")
    return found
