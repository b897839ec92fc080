"""A row for each time that somebody can come, with its start and its end."""

from collections.abc import Mapping
from functools import partial

from layercake.formats.polls.headings import account_for_titles
from layercake.formats.polls.people import People
from layercake.formats.polls.replies import replies_among
from layercake.formats.polls.sheet import Answer, Fit, Option, Person, Poll, Sheet
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import role_of
from layercake.formats.tables.table import sound
from layercake.model.errors import InputError
from layercake.model.words import quoted

USED = ("day", "start", "end", "value")


def fit(sheet: Sheet) -> Fit | None:
    for top, titles in enumerate(sheet.rows[:HEADER_WITHIN]):
        roles = {role_of(title): k for k, title in reversed([*enumerate(titles)])}
        # With a column of resources it is a list of wishes or bookings, and no poll.
        if {"agent", "start", "end"} <= roles.keys() and "resource" not in roles:
            starts = [row[roles["start"]] for row in sheet.rows[top + 1 :]]
            if starts and not any(map(sheet.is_sending_time, starts)):
                used = {role: k for role, k in roles.items() if role in USED}
                return Fit(len(starts), "a row for each time", partial(_read, sheet, top, used))
    return None


def _read(sheet: Sheet, top: int, columns: Mapping[str, int]) -> Poll:
    body = range(top + 1, len(sheet.rows))
    people = People(sheet, [top], body, columns.values())
    account_for_titles(sheet, [top])
    people.account()
    poll = Poll(asked=False)
    replies: dict[tuple[str, str], tuple[Person, list[Answer]]] = {}
    for row in replies_among(sheet, people, body, list(columns.values())):
        cells = {role: sound(sheet.rows[row][k]) for role, k in columns.items()}
        person = people.person(row)
        key = (folded(person.name) or person.place, person.email)
        answers = replies.setdefault(key, (person, []))[1]
        if any(cells.values()):
            text = f"{cells['start']} - {cells['end']}"
            when = sheet.when(cells.get("day", "")).with_(sheet.when(text))
            if not when.end or when.words:
                raise InputError(
                    f"{person.place}: {quoted(' '.join(cells.values()))} is not a start and an "
                    "end; write them like Mon 09:00 and 12:00"
                )
            answers.append(poll.named(Option(person.place, text, when), cells.get("value", "yes")))
    poll.replies = list(replies.values())
    return poll
