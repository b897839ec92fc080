"""Under each day, a start and an end in cells of their own, perhaps several times."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import groupby

from layercake.formats.polls.answers import plain_value
from layercake.formats.polls.headings import account_for_titles
from layercake.formats.polls.people import People
from layercake.formats.polls.replies import replies_among
from layercake.formats.polls.sheet import Fit, Option, Poll, Sheet
from layercake.formats.polls.when import When
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.roles import role_of
from layercake.formats.tables.table import sound
from layercake.formats.unread import Unread
from layercake.model.errors import unreadable
from layercake.model.words import quoted

Days = Mapping[When, Sequence[int]]  # the columns of each


def fit(sheet: Sheet) -> Fit | None:
    """Return this layout's claim to a sheet, or `None` if the sheet is not of its kind."""
    if not (found := _paired_columns(sheet)):
        return None
    header, days = found
    body = range(header[-1] + 1, len(sheet.rows))
    people = People(
        sheet, header, body, [column for columns in days.values() for column in columns]
    )
    if not people.found:
        return None
    cells = sum(
        bool(sheet.rows[row][column])
        for row in body
        for columns in days.values()
        for column in columns
    )
    read = partial(_read, sheet, header, days, people)
    return Fit(cells, "starts and ends under each day", read)


def _paired_columns(sheet: Sheet) -> tuple[list[int], Days] | None:
    rows = sheet.rows[:HEADER_WITHIN]
    counts = [
        sum(bool(when.days and not when.timed) for when in map(sheet.when, row)) for row in rows
    ]
    top = counts.index(max(counts))
    labelled = top + 1 < len(rows) and any(_is_end(cell) for cell in rows[top + 1])
    header = [top, top + 1] if labelled else [top]
    heads = []
    day = When()
    for title in rows[top]:
        day = sheet.when(title)._replace(words=()) if title else day
        heads.append(day)
    days: dict[When, list[int]] = {}
    for day, run in groupby(sheet.columns, key=lambda column: heads[column]):
        if day.days and not day.timed:
            days.setdefault(day, []).extend(run)
    whens = [
        [
            sheet.when(cell)
            for column in columns
            if (cell := row[column]) and not _is_no(sheet, cell)
        ]
        for row in rows[header[-1] + 1 :]
        for columns in days.values()
    ]
    bare = [
        sum(bool(when.start and not when.end and not when.days) for when in of_day)
        for of_day in whens
    ]
    # Times under the days and answers under the times are a stack of headings.
    if (
        2 * sum(bare) <= sum(map(len, whens))
        or max(bare) < 2
        or not _named(rows[header[-1] + 1], days)
    ):
        return None
    return header, days


def _named(row: Sequence[str], days: Days) -> bool:
    labels = [cell for cell in row[: min(min(columns) for columns in days.values())] if cell]
    return bool(labels) and not role_of(labels[-1])


def _is_end(cell: str) -> bool:
    return role_of(cell) == "end"


def _is_no(sheet: Sheet, cell: str) -> bool:
    return sheet.is_word(cell) and not plain_value(cell)


def _read(sheet: Sheet, header: Sequence[int], days: Days, people: People) -> Poll:
    account_for_titles(sheet, header)
    people.account()
    poll = Poll(
        asked=False, questions=[sheet.question(header[0], of_day[0]) for of_day in days.values()]
    )
    body = range(header[-1] + 1, len(sheet.rows))
    unread = Unread()
    for row in replies_among(
        sheet, people, body, [column for of_day in days.values() for column in of_day]
    ):
        answers = []
        for day, columns in days.items():
            cells = [
                (column, cell) for column in columns if (cell := sound(sheet.rows[row][column]))
            ]
            cells = [(column, cell) for column, cell in cells if not _is_no(sheet, cell)]
            for first in range(0, len(cells), 2):
                pair = cells[first : first + 2]
                place = sheet.place(row, pair[0][0])
                text = " - ".join(cell for _, cell in pair)
                when = sheet.when(text)
                if len(pair) < 2 or pair[1][0] != pair[0][0] + 1 or not when.end or when.words:
                    with unread.gathering():
                        raise unreadable(
                            f"{place}: {quoted(text)} is not a start with its end beside it; "
                            "write them like 09:00 and 12:00",
                            *(cell for _, cell in cells if not sheet.is_time(cell)),
                        )
                option = Option(place, text, day.with_(when), tuple(cell for _, cell in pair))
                answers.append(poll.named(option))
        poll.replies.append((people.replier(row), answers))
    unread.refuse()
    return poll
