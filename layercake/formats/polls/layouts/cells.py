"""Days or times in the cells: a form's ticked boxes, or ranges that people typed."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import product
from typing import NamedTuple

from layercake.formats.polls.headings import (
    account_for_titles,
    rows_above,
    stacked_pieces,
)
from layercake.formats.polls.layouts import across, pairs, rows
from layercake.formats.polls.lists import Item, items
from layercake.formats.polls.people import People, names_people
from layercake.formats.polls.replies import COMMENTS, replies_among
from layercake.formats.polls.sheet import Answer, Fit, Option, Poll, Sheet
from layercake.formats.polls.when import When
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import role_of
from layercake.formats.tables.table import sound
from layercake.model.errors import InputError
from layercake.model.words import quoted

_ASKS_WHEN = re.compile(r"avail|when|free|times?\b|days?\b")


class _Column(NamedTuple):
    head: When
    naming: list[int]  # the rows whose cells name times
    asks: bool


def fit(sheet: Sheet) -> Fit | None:
    """Return this layout's claim to a sheet, or `None` if the sheet is not of its kind."""
    top = _header_row(sheet)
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
    naming = [row for column in asking.values() for row in column.naming]
    if not naming:
        return None
    people = People(sheet, header, body, heads)
    if not people.sure:
        return None
    count = sum(map(people.is_labelled, naming))
    read = partial(_read, sheet, header, heads, people)
    return Fit(count, "days or times listed in cells", read) if count else None


def _header_row(sheet: Sheet) -> int:
    """Return the first row that asks for a name, or else the first about as wide as any."""
    widths = [len(set(row) - {""}) for row in sheet.rows[:HEADER_WITHIN]]
    wide = [row for row, width in enumerate(widths) if width > 1 and 2 * width > max(widths)]
    return next(
        (row for row in wide if any(map(names_people, sheet.rows[row]))), next(iter(wide), 0)
    )


def _aside(sheet: Sheet, top: int, column: int) -> bool:
    title = sheet.rows[top][column]
    return (
        sheet.source.reading.ignores(title)
        or role_of(title) in ("start", "end", "sent")
        or (names_people(title) and not sheet.when(title).said)
        or bool(COMMENTS.fullmatch(folded(title[:200])))
        or any(sheet.is_sending_time(row[column]) for row in sheet.rows[top:HEADER_WITHIN])
    )


def _column(sheet: Sheet, column: int, pieces: Sequence[str], body: Sequence[int]) -> _Column:
    head = reduce(When.with_, map(sheet.when, pieces), When())
    lists = {
        row: items(sheet.phrases.tokens(cell))
        for row in body
        if (cell := sheet.rows[row][column]) and not sheet.answers.is_answer(cell)
    }
    naming = [row for row, listed in lists.items() if _adds(head, listed)]
    prose = sum(listed is None for listed in lists.values())
    meant = head.said or len(naming) >= prose or _ASKS_WHEN.search(folded(" ".join(pieces)))
    return _Column(head, naming, bool(naming and meant))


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
    poll = Poll(asked=False, questions=[sheet.question(header[-1], column) for column in heads])
    body = range(header[-1] + 1, len(sheet.rows))
    named = {
        row: [item for column in heads for item in _named(sheet, row, column, heads[column])]
        for row in replies_among(sheet, people, body, list(heads))
    }
    # One question may ask for the days, and another for the times.
    whens = [option.when for of_row in named.values() for option, _ in of_row]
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
        poll.replies.append((people.person(row), answers))
    roles = {role_of(title) for title in sheet.rows[header[-1]]}
    if "day" in roles and "sent" not in roles:  # a row for each day, and no form
        poll.add_up()
    if crossed:
        sheet.source.remarks.append(
            f"{sheet.table.name}: each person's times hold on all their days"
        )
    return poll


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
        raise InputError(
            f"{place}: {quoted(cell)} is more than days and times; write it like "
            "Mon 9:00-12:00, Wed 2-4pm, or clear it"
        )
    for when, answer in listed:
        yield Option(place, cell, head.with_(when)), answer


def _crossed(named: Sequence[tuple[Option, str]]) -> Iterator[tuple[Option, str]]:
    days = [option for option, _ in named if option.when.days]
    times = [(option, answer) for option, answer in named if not option.when.days]
    for day, (time, answer) in product(days, times):
        yield time._replace(when=day.when.with_(time.when)), answer
