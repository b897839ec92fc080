"""Days or times in the cells: a form's ticked boxes, or ranges that people typed."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import product
from typing import NamedTuple

from layercake.formats.polls.direction import asks_for_times, exceptions_among, is_about_coming
from layercake.formats.polls.headings import (
    account_for_titles,
    rows_above,
    stacked_pieces,
)
from layercake.formats.polls.layouts import across, pairs, rows
from layercake.formats.polls.lists import Item, items
from layercake.formats.polls.people import People, names_people
from layercake.formats.polls.replies import replies_among
from layercake.formats.polls.sent_times import is_one_date, says_when_sent
from layercake.formats.polls.sheet import Answer, Fit, Option, Poll, Sheet
from layercake.formats.polls.when import When
from layercake.formats.tables.columns import COMMENTS, HEADER_WITHIN
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import naming, role_of
from layercake.formats.tables.table import sound
from layercake.formats.unread import Unread
from layercake.model.errors import InputError, unreadable
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import quoted

_ONE_OF_SEVERAL = re.compile(r"\d|choice|prefer|back ?up|altern|option|other|second|wahl|choix")


class _Column(NamedTuple):
    head: When
    with_times: list[int]  # the rows whose cells name times
    asks: bool


def fit(sheet: Sheet) -> Fit | None:
    """Return this layout's claim to a sheet, or `None` if the sheet is not of its kind."""
    top = header_row(sheet)
    filled = [index for index in sheet.columns if sheet.rows[top][index]]
    if not filled or pairs.fit(sheet) or rows.fit(sheet) or across.has_side_column(sheet):
        return None
    header = [*rows_above(sheet, top, filled[1:] or filled), top]
    body = range(top + 1, len(sheet.rows))
    columns = {
        index: _column(sheet, index, pieces, body)
        for index, pieces in enumerate(stacked_pieces(sheet, header))
        if not _aside(sheet, top, index)
    }
    asking = {index: column for index, column in columns.items() if column.asks}
    questions = {(), *(column.head.words for column in asking.values())}
    # A day or a time of the same question is one too, though nobody has named anything under it.
    heads = {
        index: column.head
        for index, column in columns.items()
        if column.asks
        or (bool(column.head.days) != column.head.timed and column.head.words in questions)
    }
    with_times = [row for column in asking.values() for row in column.with_times]
    if not with_times:
        return None
    people = People(sheet, header, body, heads)
    if not people.sure:
        return None
    count = sum(map(people.is_labelled, with_times))
    read = partial(_read, sheet, header, heads, people)
    return Fit(count, "days or times listed in cells", read) if count else None


def header_row(sheet: Sheet) -> int:
    """Return the first row that asks for a name, or else the first about as wide as any."""
    widths = [len(set(row) - {""}) for row in sheet.rows[:HEADER_WITHIN]]
    wide = [row for row, width in enumerate(widths) if width > 1 and 2 * width > max(widths)]
    return next(
        (row for row in wide if any(map(names_people, sheet.rows[row]))), next(iter(wide), 0)
    )


def _aside(sheet: Sheet, top: int, column: int) -> bool:
    title = sheet.rows[top][column]
    cells = [cell for row in sheet.rows[top + 1 : top + HEADER_WITHIN] if (cell := row[column])]
    if sheet.source.reading.keeps(title):
        return False
    return (
        sheet.source.reading.ignores(title or sheet.column_name(column))
        or role_of(title) in ("start", "end", "sent")
        or (names_people(title) and not sheet.when(title).said)
        or bool(COMMENTS.fullmatch(folded(title[:200])))
        or sheet.is_sending_time(title)
        or (bool(cells) and says_when_sent(sheet, title, cells))
    )


def _column(sheet: Sheet, column: int, pieces: Sequence[str], body: Sequence[int]) -> _Column:
    head = reduce(When.with_, map(sheet.when, pieces), When())
    lists = {
        row: items(sheet.phrases.tokens(cell))
        for row in body
        if (cell := sheet.rows[row][column]) and not sheet.answers.is_answer(cell)
    }
    with_times = [row for row, listed in lists.items() if _adds(head, listed)]
    prose = sum(listed is None for listed in lists.values())
    meant = head.said or len(with_times) >= prose or asks_for_times(" ".join(pieces))
    return _Column(head, with_times, bool(with_times and meant))


def _adds(head: When, listed: Sequence[Item] | None) -> bool:
    return any(
        (when.days and not head.days)
        or (when.timed and not head.start)
        or (when.rooms and head.said)
        for when, _ in listed or ()
    )


def _read(sheet: Sheet, header: Sequence[int], heads: Mapping[int, When], people: People) -> Poll:
    account_for_titles(sheet, header)
    people.account()
    body = range(header[-1] + 1, len(sheet.rows))
    _ask_about_dates(sheet, header[-1], heads)
    titles = {column: sheet.rows[header[-1]][column] for column in heads}
    exceptions = exceptions_among(titles, sheet.answers)
    heads = {column: head._replace(excepted=column in exceptions) for column, head in heads.items()}
    poll = Poll(asked=False)
    for column in heads:
        question = sheet.question(header[-1], column)
        when = question.when._replace(excepted=column in exceptions)
        poll.questions.append(question._replace(when=when))
    named: dict[int, list[tuple[Option, str]]] = {}
    unread = Unread()
    for row in replies_among(sheet, people, body, list(heads)):
        named[row] = []
        for column, head in heads.items():
            with unread.gathering():
                named[row] += _named(sheet, row, column, head)
    unread.refuse()

    # One question may ask for the days, and another for the times.
    every = (option.when for of_row in named.values() for option, _ in of_row)
    whens = [when for when in every if not when.excepted]
    crossed = (
        not (sheet.answers.away and len(heads) == 1)
        and any(when.days for when in whens)
        and not any(when.days and when.timed for when in whens)
        and any(when.timed for when in whens)
    )
    for row, of_row in named.items():
        answers: list[Answer] = [
            poll.named(*item) for item in (_crossed(of_row) if crossed else of_row)
        ]
        poll.replies.append((people.replier(row), answers))
    roles = {role_of(title) for title in sheet.rows[header[-1]]}
    if "day" in roles and "sent" not in roles:  # a row for each day, and no form
        poll.add_up()
    if crossed:
        sheet.source.remarks.append(
            f"{sheet.table.name}: each person's times hold on all their days"
        )
    return poll


def _ask_about_dates(sheet: Sheet, top: int, heads: Mapping[int, When]) -> None:
    """Ask about columns of single dates that may be a first and a last day, or a reply's time."""
    titles = {column: sheet.rows[top][column] for column in heads}
    cells = {
        column: [cell for row in sheet.rows[top + 1 :] if sheet.says_when(cell := row[column])]
        for column in heads
    }
    dated = [
        column
        for column, head in heads.items()
        if cells[column]
        and not head.said
        and all(is_one_date(sheet, cell) for cell in cells[column])
        if not _ONE_OF_SEVERAL.search(folded(titles[column]))
    ]
    if not dated or any(sheet.source.reading.keeps(titles[column]) for column in dated):
        return
    place, first = sheet.place(top, dated[0]), titles[dated[0]]
    keep = Setting("keep", first)
    if len(dated) == len(heads) == 2 and first != (last := titles[dated[1]]):
        raise InputError(
            Message(
                "{}: {} and {} may be the two ends of a stretch; if so, give {} and {}, and if "
                "each stands by itself, {}",
                place,
                quoted(first),
                quoted(last),
                naming("start", first),
                naming("end", last),
                keep,
            )
        )
    others = (sheet.when(cell) for column in heads if column not in dated for cell in cells[column])
    is_a_moment = all(sheet.when(cell).start for cell in cells[dated[0]])
    if (
        is_a_moment
        and not is_about_coming(first)
        and any(when.end or not when.start for when in others)
    ):
        raise InputError(
            Message(
                "{}: {} may say when each replied; if so, leave it out with {}, and if it says "
                "when they can come, give {}",
                place,
                quoted(first),
                Setting("ignore", first),
                keep,
            )
        )


def _named(sheet: Sheet, row: int, column: int, head: When) -> Iterator[tuple[Option, str]]:
    cell = sound(sheet.rows[row][column])
    place = sheet.place(row, column)
    if not cell:
        return
    if sheet.answers.is_answer(cell):
        if head.said and sheet.answers.value(cell, place):
            yield Option(place, cell, head), cell
        if head.said or not sheet.answers.value(cell, place):
            return
    listed = items(sheet.phrases.tokens(cell))
    if listed is None or not all(head.with_(when).said for when, _ in listed):
        raise unreadable(
            f"{place}: {quoted(cell)} is more than days and times; write it like "
            "Mon 9:00-12:00, Wed 2-4pm, or clear it",
            cell,
        )
    for when, answer in listed:
        yield Option(place, cell, head.with_(when)), answer


def _crossed(named: Sequence[tuple[Option, str]]) -> Iterator[tuple[Option, str]]:
    yield from (pair for pair in named if pair[0].when.excepted)
    named = [pair for pair in named if not pair[0].when.excepted]
    days = [option for option, _ in named if option.when.days]
    times = [(option, answer) for option, answer in named if not option.when.days]
    for day, (time, answer) in product(days, times):
        yield time._replace(when=day.when.with_(time.when)), answer
