"""The layouts of a poll. Each module's `fit` says whether a sheet is of its kind."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

from layercake.formats.polls.answers import Answers
from layercake.formats.polls.direction import doubt_title
from layercake.formats.polls.headings import MOST_ROWS_ABOVE
from layercake.formats.polls.illegible import in_place_of_times
from layercake.formats.polls.layouts import across, cells, down, pairs, rows
from layercake.formats.polls.sheet import Fit, Person, Poll, Sheet
from layercake.formats.source import Source
from layercake.formats.tables.columns import HEADER_WITHIN, looks_like_listing
from layercake.formats.tables.roles import naming, role_of
from layercake.formats.unused_sheets import ask_about_sheet, left_out_sheet
from layercake.model.errors import InputError, unreadable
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
Found = tuple[Sheet, dict[str, Fit]]


def read_poll(files: Sequence[Sequence[Sheet]], layout: str | None) -> Poll:
    """Return the one poll that several files, or sheets that are each one person's own, make."""
    if layout is not None and layout not in LAYOUTS:
        raise InputError(
            Message("`layout`: {} is unknown; {}", quoted(layout), choose_from(layout, LAYOUTS))
        )
    polls = [poll for sheets in files for poll in _polls(sheets, layout, alone=len(files) == 1)]
    for poll in polls:
        poll.hand_down_rooms()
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
    wanted = [sheet for sheet in sheets if not sheet.source.reading.ignores(sheet.table.sheet)]
    sheets = wanted or sheets
    found = [(sheet, fits) for sheet in sheets if (fits := _fits(sheet, layout))]
    owned = []
    if len(sheets) > len(found) and (len(sheets) > 1 or not alone):
        titled = (replace(sheet, owner=_owner(sheet, by_title=len(wanted) > 1)) for sheet in sheets)
        owned = [(sheet, fits) for sheet in titled if (fits := _fits(sheet, layout))]
    if owned and _are_all_personal(found, owned):
        found = owned
        polls = [
            _of_one(sheet, max(fits.values(), key=lambda fit: fit.cells)) for sheet, fits in found
        ]
    elif found:
        polls = [_read(*found[0])]
        if len(polls[0].replies) == 1:  # then each may name its own person
            polls += [_read(sheet, fits) for sheet, fits in found[1:]]
    else:
        raise _nothing_fits(max(sheets, key=lambda sheet: len(sheet.rows)), layout)

    read = [sheet.table for sheet, _ in found[: len(polls)]]
    for sheet, _ in found[len(polls) :]:
        if not _repeats(sheet, found[0][0]):
            raise left_out_sheet(sheet.table, "a poll too")
    for sheet in sheets:
        if sheet.table not in read:
            ask_about_sheet(sheet.table, read, sheet.source)
            lines = sheet.source.remarks if len(polls) > 1 else sheet.source.notes
            lines.append(f"{sheet.table.name}: left out (it holds no further replies)")
    return polls


def _are_all_personal(found: Sequence[Found], owned: Sequence[Found]) -> bool:
    """Return whether each sheet is one person's, though a stray cell may pass for a name."""
    personal = [sheet.table for sheet, _ in owned]
    if len(owned) <= len(found) or any(sheet.table not in personal for sheet, _ in found):
        return False
    for sheet, _ in found:
        trial = replace(sheet, source=sheet.source.afresh())
        with suppress(InputError):
            polls = (fit.read() for fit in _fits(trial, None).values())
            if any(len({person.name for person, _ in poll.replies} - {""}) > 1 for poll in polls):
                return False
    return True


def _repeats(sheet: Sheet, first: Sheet) -> bool:
    """Return whether a sheet has only rows of the first, as a sorted or filtered copy does."""
    return set(map(tuple, sheet.rows)) <= set(map(tuple, first.rows))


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
    # Beside more answers, a column of times is at most an aside, and is then asked about.
    if {"across", "cells"} <= fits.keys() and fits["across"].cells > fits["cells"].cells:
        del fits["cells"]
    most = max((fit.cells for fit in fits.values()), default=0)
    return {name: fit for name, fit in fits.items() if fit.cells * CLEAR_LEAD > most or not most}


def _nothing_fits(sheet: Sheet, layout: str | None) -> InputError:
    top = max(
        range(len(sheet.rows))[:HEADER_WITHIN], key=lambda row: len(set(sheet.rows[row]) - {""})
    )
    titles = sheet.rows[top]
    seen = listed([quoted(cell) for cell in titles if cell], most=6)
    kind = Message(" with {}", Setting("layout", layout)) if layout else ""
    what = Message("{}: no poll was found{} under {}", sheet.rows_at([top]), kind, seen)
    if layout and _fits(sheet, None):
        return InputError(Message("{}; leave `layout` out", what))
    if looks_like_listing(sheet.table):
        mend = "this looks like a list of bookings or wishes, so try `import bookings` or `show`"
        return InputError(Message("{}; {}", what, mend))
    if _fits(replace(sheet, owner="?"), layout):
        return InputError(
            Message(
                "{}, as nothing names the people; if this is one person's sheet, give everybody's "
                "together, or else name their column with {}",
                what,
                naming("agent"),
            )
        )
    title, texts = in_place_of_times(sheet, top)
    mend = Message(
        "a poll needs names, and days or times like Mon 09:00 across the top, down the side or in "
        "its cells"
    )
    if title:
        mend = Message(
            "write the cells under {} as dates or times, like 2027-03-01 or Mon 09:00-12:00",
            quoted(title),
        )
    return unreadable(Message("{}; {}", what, mend), *texts)
