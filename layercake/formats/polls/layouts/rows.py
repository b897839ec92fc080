"""A row for each time that somebody can come, with its start and its end, or for several."""

from collections.abc import Mapping, Sequence
from functools import partial

from layercake.formats.polls.direction import bare_role
from layercake.formats.polls.headings import account_for_titles
from layercake.formats.polls.people import People
from layercake.formats.polls.replies import replies_among
from layercake.formats.polls.sheet import Answer, Fit, Option, Poll, Sheet
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import column_called, role_without_number
from layercake.formats.tables.table import sound
from layercake.formats.unread import Unread
from layercake.model.errors import unreadable
from layercake.model.words import quoted

USED_ROLES = ("day", "start_day", "start", "end_day", "end", "value")
Columns = Mapping[str, int]  # of one stretch of time, by role


def fit(sheet: Sheet) -> Fit | None:
    """Return this layout's claim to a sheet, or `None` if the sheet is not of its kind."""
    chosen = sheet.source.reading.columns or {}
    for top, titles in enumerate(sheet.rows[:HEADER_WITHIN]):
        roles = _roles(sheet, titles)
        # With a column of resources it is a list of wishes or bookings, unless we are told.
        is_a_list = "resource" in roles and "resource" not in chosen
        if (sheet.owner or "agent" in roles) and {"start", "end"} <= {*roles} and not is_a_list:
            starts = [row[roles.index("start")] for row in sheet.rows[top + 1 :]]
            if starts and not any(map(sheet.is_sending_time, starts)):
                read = partial(_read, sheet, top, _stretches(sheet, top, roles))
                return Fit(len(starts), "a row for each time", read)
    return None


def _roles(sheet: Sheet, titles: Sequence[str]) -> list[str]:
    """Return each column's role. With no times beside them, two dates are the start and the end."""
    reading = sheet.source.reading
    roles = [
        "" if reading.ignores(title) else bare_role(title) or role_without_number(title)
        for title in titles
    ]
    for role, name in (reading.columns or {}).items():
        if (column := column_called(name, titles)) is not None:
            roles = ["" if other == role else other for other in roles]
            roles[column] = role
    if not {"start", "end"} & {*roles}:
        roles = [role.removesuffix("_day") for role in roles]
    return roles


def _stretches(sheet: Sheet, top: int, roles: Sequence[str]) -> list[Columns]:
    """Return the columns of each stretch in a row. More may follow with no heading."""
    first = {role: roles.index(role) for role in USED_ROLES if role in roles}
    stretches: list[Columns] = [first]
    column = max(first["start"], first["end"]) + 1
    while column + 1 < len(roles):
        day = {}
        if roles[column] == "day" and column != first["day"] and column + 2 < len(roles):
            day = {"day": column}
            column += 1
        is_unheaded = not any(sheet.rows[top][column : column + 2]) and any(
            sheet.when(row[column]).start for row in sheet.rows[top + 1 :]
        )
        if is_unheaded or roles[column : column + 2] == ["start", "end"]:
            stretches.append({**stretches[-1], **day, "start": column, "end": column + 1})
            column += 1
        column += 1
    return stretches


def _read(sheet: Sheet, top: int, stretches: Sequence[Columns]) -> Poll:
    body = range(top + 1, len(sheet.rows))
    used = sorted({column for columns in stretches for column in columns.values()})
    people = People(sheet, [top], body, used)
    account_for_titles(sheet, [top])
    people.account()
    questions = [sheet.question(top, stretches[0][role]) for role in ("start", "end")]
    poll = Poll(asked=False, questions=questions)
    unread = Unread()
    for row in replies_among(sheet, people, body, used):
        person = people.replier(row)
        answers: list[Answer] = []
        poll.replies.append((person, answers))
        for columns in stretches:
            cells = {role: sound(sheet.rows[row][column]) for role, column in columns.items()}
            is_further = columns is not stretches[0]
            left_out = any(folded(cell) in sheet.source.nothing for cell in cells.values())
            if left_out or not any(
                (cells["start"], cells["end"]) if is_further else cells.values()
            ):
                continue
            with unread.gathering():
                option = _option(sheet, person.place, cells)
                answers.append(poll.named(option, cells.get("value", "yes")))
    unread.refuse()
    poll.add_up()
    return poll


def _option(sheet: Sheet, place: str, cells: Mapping[str, str]) -> Option:
    day = cells.get("start_day") or cells.get("day", "")
    last_day = cells.get("end_day", "")
    end = cells["end"] if last_day in ("", day) else f"{last_day} {cells['end']}"
    text = f"{cells['start']} - {end}"
    if last_day and not (cells["start"] or cells["end"]):  # whole days
        day, text = "", f"{day} - {last_day}"
    when = sheet.when(day).with_(sheet.when(text))
    times = tuple(cell for role, cell in cells.items() if cell and role != "value")
    if not (when.end or (when.days and not when.timed and (end or last_day))) or when.words:
        raise unreadable(
            f"{place}: {quoted(' '.join(cells.values()))} is not a start and an end; "
            "write them like Mon 09:00 and 12:00",
            *(cell for cell in times if sheet.when(cell).words or not sheet.when(cell).said),
        )
    return Option(place, text, when, times)
