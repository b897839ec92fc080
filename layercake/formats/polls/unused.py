"""A column that is not used is asked about if it holds days, times or rooms."""

import re
from collections.abc import Sequence

from layercake.formats.polls.direction import is_about_coming
from layercake.formats.polls.lists import items
from layercake.formats.polls.room_lists import limits_the_rooms
from layercake.formats.polls.sent_times import is_one_date, says_when_sent
from layercake.formats.polls.sheet import Sheet
from layercake.formats.tables.columns import COMMENTS, HEADER_WITHIN
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import naming, role_of
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import quoted

# Under one of these, 1:30 or 2h is no time of day, and 1-2 or 3/5 is no time at all.
_AN_AMOUNT = re.compile(
    r"\b(how (long|many|much|often)|length|duration|need|max|min|total|sum|hours|level|grade|ages?"
    r"|size|years?|score|count|number|rating|phone|id)\b"
)
_A_NAME = re.compile(r"name|\b(with|partner|teacher|coach|parent|contact)\b")


def ask_about_column(sheet: Sheet, column: int, title: str, rows: Sequence[int]) -> None:
    """Refuse to leave out a column of times or rooms, until the user says so.

    `rows` are those in which it has a cell. Times among other words, as in a comment, only get a
    warning.
    """
    cells = [sheet.rows[row][column] for row in rows]
    reading = sheet.source.reading
    label = title or sheet.column_name(column)
    if reading.ignores(title) or reading.ignores(label) or says_when_sent(sheet, title, cells):
        return
    said = [(row, cell) for row, cell in zip(rows, cells) if not sheet.answers.is_answer(cell)]
    said = said[: 10 * HEADER_WITHIN]
    if not said:
        return
    ignore = Message("leave it out with {}", Setting("ignore", label))

    if rooms := [pair for pair in said if limits_the_rooms(pair[1], sheet.rooms)]:
        row, cell = rooms[0]
        mend = ignore
        if not (sheet.answers.away or sheet.turned):
            mend = Message(
                "if those are the only ones that each can use, give {}; or {}",
                naming("resource", title or str(column + 1)),
                ignore,
            )
        raise InputError(
            Message(
                "{}: {} names <resources>, such as {}, and would not be used; {}",
                sheet.place(row, column),
                quoted(label),
                quoted(cell),
                mend,
            )
        )

    times = [(row, cell) for row, cell in said if _lists_times(sheet, cell, title)]
    if times and _is_a_record(sheet, title, [cell for _, cell in times]):
        return
    if 2 * len(times) > len(said) and not COMMENTS.fullmatch(folded(title[:200])):
        row, cell = times[0]
        raise InputError(
            Message(
                "{}: {} holds days or times, such as {}, and would not be used; {}, or write "
                "those where the other times are",
                sheet.place(row, column),
                quoted(label),
                quoted(cell),
                ignore,
            )
        )
    if mentions := times or [pair for pair in said if _mentions_a_time(sheet, pair[1], title)]:
        row, cell = mentions[0]
        sheet.source.remarks.append(
            Message(
                "{}: {} names a time, and is not used; if that is right, {}",
                sheet.place(row, column),
                quoted(cell),
                ignore,
            )
        )


def _lists_times(sheet: Sheet, cell: str, title: str) -> bool:
    listed = items(sheet.phrases.tokens(cell[:1000]))
    if not listed or not any(when.said for when, _ in listed):
        return False
    heading = folded(title[:200])
    if _AN_AMOUNT.search(heading) and not any(when.days and when.timed for when, _ in listed):
        return False
    has_digits = any(map(str.isdigit, cell))
    if has_digits and re.fullmatch(r"[\d/ -]{1,5}", cell):  # as likely a score or a class
        return not title or is_about_coming(title) or role_of(title) in ("day", "time")
    # Sam and Sun are names too.
    return has_digits or not _A_NAME.search(heading)


def _mentions_a_time(sheet: Sheet, cell: str, title: str) -> bool:
    when = sheet.when(cell)
    if not when.words or _AN_AMOUNT.search(folded(title[:200])):
        return False
    return any(len(day) > 3 for day in when.days) or bool(re.search(":|[ap]m", when.start))


def _is_a_record(sheet: Sheet, title: str, cells: Sequence[str]) -> bool:
    """Return whether a column holds single dates that are about the replies, not about the plan."""
    if not all(is_one_date(sheet, cell) for cell in cells) or is_about_coming(title):
        return False
    return role_of(title) == "day" or all(sheet.when(cell).start for cell in cells)
