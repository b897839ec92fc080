"""A control for each setting that a file leaves open."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from layercake.app.opening import BESIDE, BOOKINGS, POLL, WISHES, Key, Opening
from layercake.formats.tables.encodings import CODE_PAGES
from layercake.formats.times.vocabulary import LANGUAGES
from layercake.model.errors import InputError
from layercake.model.settings import Setting
from layercake.model.words import quoted

SHOWN_COLUMNS = 12
# Each setting's question, and its answers to choose from or an example to type.
ASKED: dict[str, tuple[str, Mapping[str, str] | str]] = {
    "kind": (
        "This file is",
        {
            POLL: "a poll of who can come when",
            WISHES: "a list of wishes",
            BOOKINGS: "a log of bookings, or a timetable",
            BESIDE: "a list of casts, or of terms",
        },
    ),
    "resources": ("Which rooms are there to give out?", "Hall, Studio"),
    "cover": (
        "Is this time to share out, or shifts to fill?",
        {"": "time to share out", "on": "shifts to fill"},
    ),
    "whole": ("Each time in the poll is", {"": "free to divide", "on": "a shift, booked whole"}),
    "away": ("These are the times when people", {"no": "can come", "yes": "cannot come"}),
    "terms": ("When are the rooms open?", "Mon-Fri 17:00-22:00"),
    "fold": ("Plan for", {"week": "a week", "day": "a day"}),
    "needs": ("Each needs", {"usual": "what it usually booked", "no": "as much as it can get"}),
    "resource": ("The room, where a booking names none", "Hall"),
    "date_order": (
        "Is 3/1 in January or in March?",
        {"dmy": "3 January: the day comes first", "mdy": "March 1: the month comes first"},
    ),
    "decimal": ("What is 1,234?", {"comma": "a little over one", "point": "over a thousand"}),
    "year": ("Which year is it?", "2027"),
    "timezone": ("Which time zone are you in?", "Europe/Berlin"),
    "clock": ("Times with no am or pm are", {"12": "in the daytime", "24": "on a 24-hour clock"}),
    "length": ("How long does each time last?", "1h"),
    "ignore": ("Leave out these people, columns, sheets or statuses", "Notes; Pending"),
    "keep": ("Count these people, columns or statuses after all", "Count; Cancelled"),
    "layout": (
        "Where are the times?",
        {
            "across": "across the top",
            "down": "down the side",
            "cells": "in the cells",
            "pairs": "under each day, as a start and an end",
            "rows": "in a row each",
        },
    ),
    "answers": ("What does {} mean?", {"2": "yes", "1": "if need be", "0": "no", "3": "ideal"}),
    "parts": ("Which hours does {} stand for?", "09:00-12:00"),
    "key": ("What does {} stand for?", "Mon 09:00-12:00, yes or nothing"),
    "columns": ("Which column holds the {}?", {}),
    "sheet": ("Which sheet holds the table?", {}),
    "language": ("Which language are the days in?", {}),
    "encoding": ("Which alphabet is the file in?", {}),
}
ROLE_WORDS = {"agent": "names", "resource": "rooms", "value": "scores"}
ALPHABETS = (
    "Central European, Cyrillic, Greek, Turkish, Western on a Mac, Simplified Chinese, "
    "Traditional Chinese, Japanese, Korean"
)


class Question(NamedTuple):
    """One control, and the answer that it has now."""

    key: Key
    label: str
    options: Mapping[str, str]  # none, if the answer is typed
    example: str
    answer: str


def keys_of(settings: Iterable[Setting]) -> list[Key]:
    """Return the keys of those settings that the app has a control for."""
    keys = []
    for name, value in settings:
        subject = "".join(value) if isinstance(value, Mapping) else ""
        needs_subject = name in ("answers", "parts", "columns", "key")
        if name in ASKED and needs_subject == bool(subject):
            keys.append((name, subject))
    return list(dict.fromkeys(keys))


def question(opening: Opening, key: Key) -> Question:
    """Return the control for one setting of a dropped file."""
    name, subject = key
    label, offered = ASKED[name]
    shown = ROLE_WORDS.get(subject, subject) if name == "columns" else quoted(subject)
    options = {} if isinstance(offered, str) else offered or _options(opening, name)
    usual = {"kind": opening.kind, "fold": "week", "needs": "usual"}.get(name, "")
    example = offered if isinstance(offered, str) else ""
    return Question(key, label.format(shown), options, example, opening.answers.get(key, usual))


def _options(opening: Opening, name: str) -> dict[str, str]:
    if name == "encoding":
        return {"cp1252": "Western"} | dict(zip(CODE_PAGES, ALPHABETS.split(", ")))
    if name == "language":
        from babel import Locale

        return {code: str(Locale.parse(code).english_name) for code in ["en", *LANGUAGES]}
    if name == "sheet":
        with suppress(InputError):
            return {
                table.sheet: table.sheet
                for table in opening.answered(("sheet", ""), "").source().tables
            }
    rows = (cells[:1000] for cells in opening.top_rows)
    header = max(rows, key=lambda row: len(set(row)), default=())
    return {title: title for title in header if title}


def first_rows(opening: Opening) -> list[Sequence[str]]:
    """Return the top left corner of a dropped table."""
    return [cells[:SHOWN_COLUMNS] for cells in opening.top_rows]
