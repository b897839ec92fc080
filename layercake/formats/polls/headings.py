"""The rows that head a poll's columns: a month over days over times, or starts over ends."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from layercake.formats.polls.direction import doubt_title
from layercake.formats.polls.people import names_people
from layercake.formats.polls.sheet import Option, Sheet
from layercake.formats.polls.tallies import is_count
from layercake.formats.polls.when import When
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.roles import role_of
from layercake.formats.times.vocabulary import plain
from layercake.model.words import listed, quoted

MOST_ROWS_ABOVE = 4  # that can belong to the headings, above the main row of them
_FULL_DATE = re.compile(r"\d.*\d{4}|\d{4}.*\d")


class Stack(NamedTuple):
    """The rows that head the answers, and the option that they make of each column."""

    rows: list[int]
    options: dict[int, Option]  # by column

    @property
    def bottom(self) -> int:
        return self.rows[-1]


def find_stack(sheet: Sheet) -> Stack | None:
    """Return the headings of the columns that hold answers, where the answers name no times."""
    scores = [
        sum(
            3 if sheet.when(cell).start else 2
            for cell, below in zip(upper, lower)
            if sheet.says_when(cell) and (not sheet.says_when(below) or is_count(below))
        )
        for upper, lower in pairwise(sheet.rows[:HEADER_WITHIN])
    ]
    if not any(scores):
        return None
    main = bottom = scores.index(max(scores))
    columns = [column for column in sheet.columns if sheet.says_when(sheet.rows[main][column])]
    if not sheet.turned and _is_a_reply(sheet, main):
        return None
    while bottom + 2 < len(sheet.rows) and _heads_below(sheet, bottom + 1, columns):
        bottom += 1
    rows = [*rows_above(sheet, main, columns), *range(main, bottom + 1)]
    options = {}
    for column, pieces in enumerate(stacked_pieces(sheet, rows)):
        if any(sheet.says_when(sheet.rows[row][column]) for row in rows):
            place = sheet.columns_at([column]) if sheet.turned else sheet.place(bottom, column)
            options[column] = Option(place, " ".join(pieces), stacked(sheet, pieces), tuple(pieces))
    return Stack(rows, options)


def _is_a_reply(sheet: Sheet, row: int) -> bool:
    """Return whether a row has a name, under a heading that asks for one."""
    return any(
        cell and names_people(title) and not (names_people(cell) or role_of(cell))
        for above in sheet.rows[:row]
        if len(set(above) - {""}) > 1
        for title, cell in zip(above, sheet.rows[row])
    )


def _labels(sheet: Sheet, row: int, columns: Sequence[int]) -> list[str]:
    return [cell for cell in sheet.rows[row][: columns[0]] if cell]


def _heads_below(sheet: Sheet, row: int, columns: Sequence[int]) -> bool:
    cells = [cell for column in columns if (cell := sheet.rows[row][column])]
    if not cells or any(sheet.answers.is_answer(cell) or is_count(cell) for cell in cells):
        return False
    if not (labels := _labels(sheet, row, columns)):
        return bool(columns[0]) or all(map(sheet.says_when, cells))
    rooms = all(sheet.when(cell).rooms for cell in cells)
    return rooms or role_of(labels[-1]) in ("day", "time", "start", "end", "resource")


def rows_above(sheet: Sheet, main: int, columns: Sequence[int]) -> list[int]:
    """Return the rows of headings above the main one.

    A title, even a merged one, is none, and nor is a labelled detail such as the date of export.
    """
    found = []
    for row in range(max(0, main - MOST_ROWS_ABOVE), main):
        cells = [cell for column in columns if (cell := sheet.rows[row][column])]
        whens = [sheet.when(cell) for cell in cells if not sheet.is_sending_time(cell)]
        labels = _labels(sheet, row, columns)
        if not any(when.said or when.month or when.rooms for when in whens) or cells[0] in labels:
            continue
        detail = labels and _labels(sheet, main, columns) and not role_of(labels[-1])
        if len(set(cells)) > 1 or not (len(whens[0].words) > 1 or (detail and len(cells) == 1)):
            found.append(row)
    return found


def stacked_pieces(sheet: Sheet, rows: Sequence[int]) -> Iterator[list[str]]:
    """Yield what heads each column. Above the lowest row, a heading may span several columns."""
    above = [""] * (len(rows) - 1)
    for column in sheet.columns:
        *upper, lowest = (sheet.rows[row][column] for row in rows)
        for index, cell in enumerate(upper):
            # A label in the first column does not run on over the times beside it.
            if cell or not (column > 1 or sheet.says_when(above[index])):
                above[index] = cell
        yield list(dict.fromkeys(filter(None, [*above, lowest])))


def stacked(sheet: Sheet, pieces: Sequence[str]) -> When:
    """Return the time that the pieces of one column's heading name together."""
    whole = When()
    for piece in pieces:
        when = sheet.when(piece)
        dates = {day for day in (*whole.days, *when.days) if _FULL_DATE.search(day)}
        two_times = whole.start and when.start and not (whole.end or when.end)
        two_dates = whole.days and when.days and len(dates) == 2 and not (whole.timed or when.timed)
        if two_times or two_dates:
            whole = whole.until(when)
        elif whole.days and not whole.timed and piece is pieces[-1] and not when.said:
            # A slot's own name, which needs hours.
            whole = whole.with_(when if when.rooms else When(part=plain(piece)))
        else:
            whole = whole.with_(when)
    return whole


def account_for_titles(sheet: Sheet, header: Sequence[int]) -> None:
    """Say which rows above the header are not used."""
    if rows := [row for row in range(header[-1]) if row not in header]:
        shown = listed([quoted(next(filter(None, sheet.rows[row]), "")) for row in rows])
        sheet.source.notes.append(f"{sheet.rows_at(rows)}: left out (not used): {shown}")
    for row in rows:
        doubt_title(sheet, " ".join(sheet.rows[row]).strip(), sheet.rows_at([row]))
