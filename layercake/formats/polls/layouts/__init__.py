"""The layouts of a poll. Each module's `fit` says whether a sheet is of its kind."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePath

from layercake.formats.polls.answers import Answers
from layercake.formats.polls.direction import doubt_title
from layercake.formats.polls.headings import MOST_ROWS_ABOVE
from layercake.formats.polls.layouts import across, cells, down, pairs, rows
from layercake.formats.polls.sheet import Fit, Person, Poll, Sheet
from layercake.formats.source import Source
from layercake.formats.tables.columns import HEADER_WITHIN, looks_like_listing
from layercake.formats.tables.roles import naming, role_of
from layercake.model.errors import InputError
from layercake.model.messages import Message, listed_messages
from layercake.model.settings import Setting
from layercake.model.words import choose_from, listed, quoted

LAYOUTS: dict[str, Callable[[Sheet], Fit | None]] = {
    "across": across.fit,
    "down": down.fit,
    "cells": cells.fit,
    "pairs": pairs.fit,
    "rows": rows.fit,
}
# A layout that reads this many times the cells of any other is the table's own.
CLEAR_LEAD = 4


def read_poll(files: Sequence[Sequence[Sheet]], layout: str | None) -> Poll:
    """Return the one poll that several files, or sheets that are each one person's own, make."""
    if layout is not None and layout not in LAYOUTS:
        raise InputError(
            Message("`layout`: {} is unknown; {}", quoted(layout), choose_from(layout, LAYOUTS))
        )
    polls = [poll for sheets in files for poll in _polls(sheets, layout, alone=len(files) == 1)]
    if len(polls) == 1:
        return polls[0]
    alike = len({tuple(option.when for option in poll.options) for poll in polls}) == 1
    whole = Poll(asked=alike and all(poll.asked for poll in polls))
    for poll in polls:
        numbers = [whole.named(option).option for option in poll.options]
        whole.questions += poll.headings
        whole.replies += [
            (person, [answer._replace(option=numbers[answer.option]) for answer in answers])
            for person, answers in poll.replies
        ]
    return whole


def _polls(sheets: Sequence[Sheet], layout: str | None, *, alone: bool) -> list[Poll]:
    found = [(sheet, fits) for sheet in sheets if (fits := _fits(sheet, layout))]
    if found:
        polls = [_read(*found[0])]
        if len(polls[0].replies) == 1:  # then each may name its own person
            polls += [_read(sheet, fits) for sheet, fits in found[1:]]
    elif len(sheets) > 1 or not alone:
        owned = (replace(sheet, owner=_owner(sheet, by_title=len(sheets) > 1)) for sheet in sheets)
        found = [(sheet, fits) for sheet in owned if (fits := _fits(sheet, layout))]
        polls = [
            _of_one(sheet, max(fits.values(), key=lambda fit: fit.cells)) for sheet, fits in found
        ]
    if not found:
        raise InputError(_nothing_fits(max(sheets, key=lambda sheet: len(sheet.rows)), layout))
    fitting = [sheet.table for sheet, _ in found]
    for sheet in sheets:
        if sheet.table in fitting[: len(polls)]:
            continue
        is_poll = sheet.table in fitting
        why = Message("it holds a poll too, which `sheet` reads") if is_poll else "it holds no poll"
        lines = sheet.source.remarks if is_poll or len(polls) > 1 else sheet.source.notes
        lines.append(Message("{}: left out ({})", sheet.table.name, why))
    return polls


def holds_a_poll(source: Source, *, of_one: bool = False) -> bool:
    """Return whether a file holds a poll. With `of_one`, it may be a sheet that names nobody."""
    sheets = (Sheet.of(source, table, Answers({}, []), (), ()) for table in source.tables)
    return any(_fits(replace(sheet, owner="?" if of_one else ""), None) for sheet in sheets)


def _owner(sheet: Sheet, *, by_title: bool) -> str:
    """Return whose sheet it is: by a line such as "Name: Ada", or the sheet's or file's name."""
    for row in sheet.rows[:MOST_ROWS_ABOVE]:
        words = [
            piece.strip()
            for cell in dict.fromkeys(row)
            for piece in cell.split(":")
            if piece.strip()
        ]
        if len(words) == 2 and role_of(words[0]) == "agent":
            return words[1]
    return sheet.table.sheet if by_title else PurePath(sheet.source.name).stem


def _of_one(sheet: Sheet, fit: Fit) -> Poll:
    poll = fit.read()
    answers = [answer for _, replied in poll.replies for answer in replied]
    poll.replies = [(Person(sheet.table.name, sheet.owner, ""), answers)]
    note = "each sheet or file is read as one person's own"
    if note not in sheet.source.notes:
        sheet.source.notes.insert(0, note)
    return poll


def _read(sheet: Sheet, fits: dict[str, Fit]) -> Poll:
    if len(fits) > 1:
        seen = listed_messages(
            [Message("{} ({})", fit.seen, Setting("layout", name)) for name, fit in fits.items()],
            "or",
        )
        raise InputError(
            Message("{}: this can be read in two ways; choose {}", sheet.table.name, seen)
        )
    doubt_title(sheet, sheet.table.sheet, sheet.table.name)
    (fit,) = fits.values()
    sheet.source.notes.insert(0, f"{sheet.table.name}: a poll with {fit.seen}")
    return fit.read()


def _fits(sheet: Sheet, layout: str | None) -> dict[str, Fit]:
    fits = {
        name: fit for name in LAYOUTS if layout in (None, name) and (fit := LAYOUTS[name](sheet))
    }
    most = max((fit.cells for fit in fits.values()), default=0)
    return {name: fit for name, fit in fits.items() if fit.cells * CLEAR_LEAD > most or not most}


def _nothing_fits(sheet: Sheet, layout: str | None) -> str:
    top = max(
        range(len(sheet.rows))[:HEADER_WITHIN], key=lambda row: len(set(sheet.rows[row]) - {""})
    )
    seen = listed([quoted(cell) for cell in sheet.rows[top] if cell], most=6)
    if looks_like_listing(sheet.table):
        mend = "this looks like a list of bookings or wishes, so try `import bookings` or `show`"
    else:
        mend = Message(
            "a poll needs names, and days or times like Mon 09:00 across the top, down the "
            "side or in its cells, though {} or `language` may help; if this is one person's "
            "sheet, give everybody's together",
            naming("agent"),
        )
    kind = Message(" with {}", Setting("layout", layout)) if layout else ""
    return Message("{}: no poll was found{} under {}; {}", sheet.rows_at([top]), kind, seen, mend)
