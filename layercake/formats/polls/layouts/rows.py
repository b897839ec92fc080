"""A row for each time that somebody can come, with its start and its end."""

from collections.abc import Mapping
from functools import partial

from layercake.formats.polls.direction import bare_role
from layercake.formats.polls.headings import account_for_titles
from layercake.formats.polls.people import People
from layercake.formats.polls.replies import replies_among
from layercake.formats.polls.sheet import Answer, Fit, Option, Poll, Sheet
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.table import sound
from layercake.model.errors import InputError
from layercake.model.words import quoted

USED_ROLES = ("day", "start", "end", "value")


def fit(sheet: Sheet) -> Fit | None:
    """Return this layout's claim to a sheet, or `None` if the sheet is not of its kind."""
    for top, titles in enumerate(sheet.rows[:HEADER_WITHIN]):
        roles = {bare_role(title): column for column, title in reversed([*enumerate(titles)])}
        # With a column of resources it is a list of wishes or bookings, and no poll.
        named = sheet.owner or "agent" in roles
        if named and {"start", "end"} <= roles.keys() and "resource" not in roles:
            starts = [row[roles["start"]] for row in sheet.rows[top + 1 :]]
            if starts and not any(map(sheet.is_sending_time, starts)):
                used = {role: column for role, column in roles.items() if role in USED_ROLES}
                return Fit(len(starts), "a row for each time", partial(_read, sheet, top, used))
    return None


def _read(sheet: Sheet, top: int, columns: Mapping[str, int]) -> Poll:
    body = range(top + 1, len(sheet.rows))
    people = People(sheet, [top], body, columns.values())
    account_for_titles(sheet, [top])
    people.account()
    poll = Poll(
        asked=False, questions=[sheet.question(top, columns[role]) for role in ("start", "end")]
    )
    for row in replies_among(sheet, people, body, list(columns.values())):
        cells = {role: sound(sheet.rows[row][column]) for role, column in columns.items()}
        person = people.person(row)
        answers: list[Answer] = []
        poll.replies.append((person, answers))
        if any(cells.values()):
            text = f"{cells['start']} - {cells['end']}"
            when = sheet.when(cells.get("day", "")).with_(sheet.when(text))
            if not (when.end or (when.days and not when.timed and cells["end"])) or when.words:
                raise InputError(
                    f"{person.place}: {quoted(' '.join(cells.values()))} is not a start and an "
                    "end; write them like Mon 09:00 and 12:00"
                )
            answers.append(poll.named(Option(person.place, text, when), cells.get("value", "yes")))
    poll.add_up()
    return poll
