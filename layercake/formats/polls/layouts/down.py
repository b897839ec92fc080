"""Times down the side and people across the top: a column for each time, on its side."""

from dataclasses import replace

from layercake.formats.polls.layouts import across, rows
from layercake.formats.polls.people import names_people
from layercake.formats.polls.sheet import Fit, Sheet
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.roles import role_of


def fit(sheet: Sheet) -> Fit | None:
    """Return this layout's claim to a sheet, or `None` if the sheet is not of its kind."""
    sample = sheet.rows[:HEADER_WITHIN]
    filled = [[cell for row in sample[1:] if (cell := row[column])] for column in sheet.columns]
    times = [
        column
        for column, cells in enumerate(filled)
        if 2 * sum(map(sheet.says_when, cells)) >= len(cells) > 0
    ]
    if not times:
        return None
    first = next(
        index for index, row in enumerate(sample) if index and sheet.says_when(row[times[0]])
    )
    titles = [
        cell for column, cell in enumerate(sample[first - 1]) if column or column not in times
    ]
    answered = 2 * sum(map(sheet.is_word, titles)) > len(titles)
    form = not sheet.owner and any(_heads_a_form(sheet, title) for title in titles)
    if answered or form or rows.fit(sheet):
        return None
    # Times at the right-hand edge are read as if they were in front.
    edge = times[0] if times == list(sheet.columns[times[0] :]) else 0
    order = [*sheet.columns[edge:], *sheet.columns[:edge]]
    return across.fit(_days_beside(sheet, times[0]).on_its_side(order), "times down the side")


def _heads_a_form(sheet: Sheet, title: str) -> bool:
    """Return whether a title shows that each row is a person's, beside when they replied."""
    # Ada may well be headed "Person 1" or "Team A", but no column of answers is headed "Name".
    asks_who = role_of(title) in ("agent", "email") or (
        names_people(title) and "name" in title.lower()
    )
    return asks_who or sheet.is_time(title) or sheet.when(title).timed


def _days_beside(sheet: Sheet, column: int) -> Sheet:
    """Return the sheet with each day that has a row of its own written before the times below."""
    kept = []
    numbers = []
    day = ""
    for index, (row, number) in enumerate(zip(sheet.rows, sheet.row_numbers)):
        when = sheet.when(row[column])
        below = sheet.when(sheet.rows[index + 1][column]) if index + 1 < len(sheet.rows) else when
        alone = set(row) <= {"", row[column]}
        if index and alone and when.days and not when.timed and below.timed and not below.days:
            day = row[column]
            continue
        if day and when.timed and not when.days:
            row = [*row[:column], f"{day} {row[column]}", *row[column + 1 :]]
        kept.append(row)
        numbers.append(number)
    return replace(sheet, rows=kept, row_numbers=numbers)
