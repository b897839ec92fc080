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
    return Fit(known, seen, partial(_read, sheet, stack, people, body, side))


def has_side_column(sheet: Sheet) -> bool:
    if not (stack := find_stack(sheet)):
        return False
    body = range(stack.bottom + 1, len(sheet.rows))
    return _side_column(sheet, stack, body) is not None and fit(sheet) is not None


def _side_column(sheet: Sheet, stack: Stack, body: Sequence[int]) -> int | None:
    """One that gives each row the day, or the time, that all the headings lack."""
    heads = [option.when for option in stack.options.values()]
    lacks = not any(own.days for own in heads), not any(own.timed for own in heads)
    chosen = "agent" in (sheet.source.reading.columns or ())
    for k in range(min(stack.options)) if any(lacks) else ():
        title = sheet.rows[stack.bottom][k]
        cells = [cell for row in body[:HEADER_WITHIN] if (cell := sheet.rows[row][k])]
        cells = [cell for cell in cells if not TOTALS.fullmatch(folded(cell))]
        shapes = {
            (bool(own.days), own.timed) if not own.words else () for own in map(sheet.when, cells)
        }
        names = names_people(title) or any(map(sheet.source.reading.keeps, cells))
        if shapes == {lacks} and not (names or (chosen and role_of(title) not in ("day", "time"))):
            return k
    return None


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
            Answer(number, cell, sheet.place(row, k))
            for number, k in enumerate(stack.options)
            if (cell := sheet.rows[row][k])
        ]
        poll.replies.append((people.person(row), answers))
    return poll


def _with_side(sheet: Sheet, stack: Stack, people: People, body: Sequence[int], side: int) -> Poll:
    """Each person has several rows. A day or a name holds for the blank cells below it."""
    poll, text, person = Poll(), "", None
    for row in body:
        label = sound(sheet.rows[row][side])
        if not any(sheet.rows[row][k] for k in (side, *stack.options)) and not people.label(row):
            continue
        if any(TOTALS.fullmatch(folded(own)) for own in (label, people.label(row))):
            sheet.source.notes.append(f"{sheet.rows_at([row])}: left out (a tally)")
            continue
        text, place = label or text, sheet.place(row, side)
        person = people.person(row) if people.label(row) or not person else person
        if not sheet.says_when(text) or sheet.when(text).words:
            raise InputError(
                f"{place}: {quoted(text)} is no day or time; write one like Mon or 09:00"
            )
        if sheet.source.reading.ignores(person.name):
            continue
        poll.replies.append((person, answers := list[Answer]()))
        for k, (_, head, when) in stack.options.items():
            option = Option(sheet.place(row, k), f"{text} {head}", when.with_(sheet.when(text)))
            answer = poll.named(option, sheet.rows[row][k])
            answers += [answer] * bool(answer.text)
    poll.add_up()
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
