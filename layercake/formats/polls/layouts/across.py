"""A column for each time, a row for each person, and an answer where they meet."""

import re
from collections.abc import Sequence
from functools import partial

from layercake.formats.polls.headings import Stack, account_for_titles, find_stack, refuse_negative
from layercake.formats.polls.people import People
from layercake.formats.polls.replies import replies_among
from layercake.formats.polls.sheet import Answer, Fit, Poll, Sheet
from layercake.formats.polls.tallies import is_count
from layercake.formats.tables.columns import TOTALS
from layercake.formats.tables.names import folded
from layercake.formats.tables.table import BrokenCell, sound
from layercake.model.errors import InputError
from layercake.model.words import quoted


def fit(sheet: Sheet, seen: str = "a column for each time") -> Fit | None:
    if not (stack := find_stack(sheet)):
        return None
    body = range(stack.bottom + 1, len(sheet.rows))
    stack = _with_answers(sheet, stack, body)
    cells = [(k, cell) for row in body for k in stack.options if (cell := sheet.rows[row][k])]
    if not stack.options or any(_completes(sheet, stack, *own) for own in set(cells)):
        return None
    if any(_is_header(sheet, sheet.rows[row]) for row in body[:3]):
        return None  # what was found is a date above the table
    people = People(sheet, stack.rows, body, stack.options)
    labels = [label for row in body if (label := people.label(row))]
    known = sum(sheet.answers.is_answer(cell) for _, cell in cells)
    unknown = {cell for _, cell in cells if not sheet.answers.is_answer(cell)}
    times = sum(map(sheet.is_time if known else sheet.says_when, labels))
    if not people.found or 2 * times > len(labels) or len(unknown) > known + 6:
        return None
    return Fit(known, seen, partial(_read, sheet, stack, people, body))


def _is_header(sheet: Sheet, cells: Sequence[str]) -> bool:
    asks_who = not sheet.turned and "name" in map(folded, cells[:20])
    return asks_who and not any(map(sheet.answers.is_answer, cells))


def _with_answers(sheet: Sheet, stack: Stack, body: Sequence[int]) -> Stack:
    """A question that merely names a day, such as "Anything about Monday?", is no option."""
    whens = [option.when for option in stack.options.values()]
    timed = [when for when in whens if when.start]
    usual = set.intersection(*({*when.words} for when in timed or whens))
    options = {}
    for k, option in stack.options.items():
        cells = [cell for row in body if (cell := sheet.rows[row][k])]
        prose = bool(cells) and not any(map(sheet.answers.is_answer, cells))
        wordy = {*option.when.words} - usual and not option.when.rooms
        aside = wordy and (prose or (timed and not option.when.timed))
        titles = [option.text, *(sheet.rows[row][k] for row in stack.rows)]
        tally = any(TOTALS.fullmatch(folded(own)) for own in titles) and all(map(is_count, cells))
        if not (aside or tally or any(map(sheet.source.reading.ignores, titles))):
            options[k] = option
    return stack._replace(options=options)


def _completes(sheet: Sheet, stack: Stack, column: int, cell: str) -> bool:
    """Whether the cell gives the time or the day that its heading lacks."""
    head, own = stack.options[column].when, sheet.when(cell)
    if is_count(cell) or own.words:
        return False
    return (own.timed and not head.timed) or (bool(own.days) and not head.days)


def _read(sheet: Sheet, stack: Stack, people: People, body: Sequence[int]) -> Poll:
    _refuse_lost_times(sheet, stack, body)
    for option in stack.options.values():
        refuse_negative(sheet, option.text, option.place)
    account_for_titles(sheet, stack.rows)
    people.account()
    poll = Poll(list(stack.options.values()))
    for row in replies_among(sheet, people, body, list(stack.options)):
        answers = [
            Answer(number, cell, sheet.place(row, k))
            for number, k in enumerate(stack.options)
            if (cell := sheet.rows[row][k])
        ]
        poll.replies.append((people.person(row), answers))
    return poll


def _refuse_lost_times(sheet: Sheet, stack: Stack, body: Sequence[int]) -> None:
    """Among the times, answers under no time are under a mistyped one."""
    first, last = min(stack.options), max(stack.options)
    for k in sheet.columns[max(first - 1, 1) : last + 2]:
        title = sheet.rows[stack.bottom][k]
        if k in stack.options or (title and sheet.source.reading.ignores(title)):
            continue
        cells = [cell for row in body if (cell := sheet.rows[row][k])]
        worded = any(map(sheet.is_word, cells))
        answered = worded or (first < k < last and any(map(is_count, cells)))
        slip = re.search(r"\d", title) or (not title and worded) or isinstance(title, BrokenCell)
        if answered and slip and len(title) < 30:
            place = sheet.columns_at([k])
            what = (
                f"{quoted(sound(title))} is not a time" if title else "no time heads these answers"
            )
            raise InputError(f"{place}: {what}; write one like 09:00 or Mon 09:00")
