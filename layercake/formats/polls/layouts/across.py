"""A column for each time, a row for each person, and an answer where they meet."""

import re
from collections.abc import Sequence
from functools import partial

from layercake.formats.polls.headings import Stack, account_for_titles, find_stack
from layercake.formats.polls.people import People, names_people
from layercake.formats.polls.replies import replies_among
from layercake.formats.polls.sheet import Answer, Fit, Option, Poll, Sheet
from layercake.formats.polls.tallies import is_count
from layercake.formats.tables.columns import HEADER_WITHIN, TOTALS
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import role_of
from layercake.formats.tables.table import BrokenCell, sound
from layercake.formats.unread import Unread
from layercake.model.errors import unreadable
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import quoted


def fit(sheet: Sheet, seen: str = "a column for each time") -> Fit | None:
    """Return this layout's claim to a sheet, or `None` if the sheet is not of its kind."""
    if not (stack := find_stack(sheet)):
        return None
    body = range(stack.bottom + 1, len(sheet.rows))
    stack = _with_answers(sheet, stack, body)
    cells = [
        (column, cell)
        for row in body
        for column in stack.options
        if (cell := sheet.rows[row][column])
    ]
    if not stack.options or any(
        _completes(sheet, stack, column, cell) for column, cell in set(cells)
    ):
        return None
    if any(_is_header(sheet, sheet.rows[row]) for row in body[:3]):
        return None  # what was found is a date above the table
    side = _side_column(sheet, stack, body)
    if sheet.owner and side is None and len(body) > 1:
        return None
    people = People(sheet, stack.rows, body, stack.options, side)
    labels = [label for row in body if (label := people.label(row))]
    known = sum(sheet.answers.is_answer(cell) for _, cell in cells)
    unknown = {cell for _, cell in cells if not sheet.answers.is_answer(cell)}
    times = sum(map(sheet.is_time if known else sheet.says_when, labels))
    if not people.found or 2 * times > len(labels) or len(unknown) > known + 6:
        return None
    if sum(sheet.is_time(cell) and not is_count(cell) for _, cell in cells) >= max(known, 1):
        return None  # what was found is a reply that names its own times
    return Fit(known, seen, partial(_read, sheet, stack, people, body, side))


def has_side_column(sheet: Sheet) -> bool:
    """Return whether a sheet has this layout, with a column of days or times at its side."""
    if not (stack := find_stack(sheet)):
        return False
    body = range(stack.bottom + 1, len(sheet.rows))
    return _side_column(sheet, stack, body) is not None and fit(sheet) is not None


def _side_column(sheet: Sheet, stack: Stack, body: Sequence[int]) -> int | None:
    """Return the column that gives each row the day, or the time, that all the headings lack."""
    heads = [option.when for option in stack.options.values()]
    lacks = not any(when.days for when in heads), not any(when.timed for when in heads)
    chosen = "agent" in (sheet.source.reading.columns or ())
    if not any(lacks):
        return None
    for column in range(min(stack.options)):
        title = sheet.rows[stack.bottom][column]
        cells = [cell for row in body[:HEADER_WITHIN] if (cell := sheet.rows[row][column])]
        cells = [cell for cell in cells if not TOTALS.fullmatch(folded(cell))]
        shapes = {
            (bool(when.days), when.timed) if not when.words else ()
            for when in map(sheet.when, cells)
        }
        names = names_people(title) or any(map(sheet.source.reading.keeps, cells))
        if shapes == {lacks} and not (names or (chosen and role_of(title) not in ("day", "time"))):
            return column
    return None


def _is_header(sheet: Sheet, cells: Sequence[str]) -> bool:
    asks_who = not sheet.turned and "name" in map(folded, cells[:20])
    return asks_who and not any(map(sheet.answers.is_answer, cells))


def _with_answers(sheet: Sheet, stack: Stack, body: Sequence[int]) -> Stack:
    """Drop the columns that merely name a day, such as "Anything about Monday?"."""
    whens = [option.when for option in stack.options.values()]
    timed = [when for when in whens if when.start]
    usual = set.intersection(*({*when.words} for when in timed or whens))
    options = {}
    for column, option in stack.options.items():
        cells = [cell for row in body if (cell := sheet.rows[row][column])]
        prose = bool(cells) and not any(map(sheet.answers.is_answer, cells))
        wordy = {*option.when.words} - usual and not option.when.rooms
        aside = wordy and (prose or (timed and not option.when.timed))
        titles = [option.text, *(sheet.rows[row][column] for row in stack.rows)]
        tally = any(TOTALS.fullmatch(folded(title)) for title in titles) and all(
            map(is_count, cells)
        )
        if not (aside or tally or any(map(sheet.source.reading.ignores, titles))):
            options[column] = option
    return stack._replace(options=options)


def _completes(sheet: Sheet, stack: Stack, column: int, cell: str) -> bool:
    """Return whether the cell gives the time or the day that its heading lacks."""
    head = stack.options[column].when
    when = sheet.when(cell)
    if is_count(cell) or when.words:
        return False
    return (when.timed and not head.timed) or (bool(when.days) and not head.days)


def _read(
    sheet: Sheet, stack: Stack, people: People, body: Sequence[int], side: int | None
) -> Poll:
    _refuse_lost_times(sheet, stack, body)
    account_for_titles(sheet, stack.rows)
    people.account()
    if side is not None:
        return _with_side(sheet, stack, people, body, side)
    poll = Poll(list(stack.options.values()))
    for row in replies_among(sheet, people, body, list(stack.options), poll.tallies):
        answers = [
            Answer(number, cell, sheet.place(row, column))
            for number, column in enumerate(stack.options)
            if (cell := sheet.rows[row][column])
        ]
        poll.replies.append((people.replier(row), answers))
    return poll


def _with_side(sheet: Sheet, stack: Stack, people: People, body: Sequence[int], side: int) -> Poll:
    """Read a poll in which each person has several rows. A day or a name holds below it too."""
    poll = Poll()
    text = ""
    person = None
    for row in body:
        label = sound(sheet.rows[row][side])
        if not any(
            sheet.rows[row][column] for column in (side, *stack.options)
        ) and not people.label(row):
            continue
        if any(TOTALS.fullmatch(folded(cell)) for cell in (label, people.label(row))):
            sheet.source.notes.append(f"{sheet.rows_at([row])}: left out (a tally)")
            continue
        text = label or text
        place = sheet.place(row, side)
        if people.label(row) or not person:
            person = people.replier(row)
        if sheet.source.reading.ignores(text):
            continue
        if not sheet.says_when(text) or sheet.when(text).words:
            mend = "write one like Mon or 09:00"
            raise unreadable(f"{place}: {quoted(text)} is no day or time; {mend}", text)
        if sheet.source.reading.ignores(person.name):
            continue
        answers: list[Answer] = []
        poll.replies.append((person, answers))
        for column, (_, head, when, pieces) in stack.options.items():
            when = when.with_(sheet.when(text))
            option = Option(sheet.place(row, column), f"{text} {head}", when, (text, *pieces))
            answer = poll.named(option, sheet.rows[row][column])
            if answer.text:
                answers.append(answer)
    poll.add_up()
    return poll


def _refuse_lost_times(sheet: Sheet, stack: Stack, body: Sequence[int]) -> None:
    """Refuse a column of answers that stands among the times, under a mistyped one."""
    first, last = min(stack.options), max(stack.options)
    unread = Unread()
    for column in sheet.columns[max(first - 1, 1) : last + 2]:
        title = sheet.rows[stack.bottom][column]
        label = title or sheet.column_name(column)
        if column in stack.options or sheet.source.reading.ignores(label):
            continue
        cells = [cell for row in body if (cell := sheet.rows[row][column])]
        worded = any(map(sheet.is_word, cells))
        answered = worded or (first < column < last and any(map(is_count, cells)))
        slip = re.search(r"\d", title) or (not title and worded) or isinstance(title, BrokenCell)
        if answered and slip and len(title) < 30:
            place = sheet.columns_at([column])
            mend = Message(
                "write one like 09:00 or Mon 09:00, or leave it out with {}",
                Setting("ignore", label),
            )
            with unread.gathering():
                what = "no time heads these answers"
                if title:
                    what = f"{quoted(sound(title))} is not a time"
                raise unreadable(Message("{}: {}; {}", place, what, mend), title)
    unread.refuse()
