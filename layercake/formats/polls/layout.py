"""Finding a poll's times and people in a table, whichever way round they run."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from layercake.formats.columns import TOTALS
from layercake.formats.names import folded
from layercake.formats.polls.answers import KNOWN
from layercake.formats.table import Row, Table
from layercake.formats.times.clock import CLOCK
from layercake.model.errors import InputError
from layercake.model.words import listed, quoted

EPOCH = re.compile(r"1\d{9}|2[0-4]\d{8}")
_TIMED = re.compile(rf"{CLOCK}|^(?:{EPOCH.pattern})$")
_COMMENTS = re.compile(
    r"#.*|(comments?|notes?|remarks?|kommentare?|commentaires?|comentarios?|commenti|opmerkingen)\b.*"
)
_NAME = re.compile(r"\b(name|nom|prénom|nombre|nome|naam|who|participant|person)\b")
_EMAIL = re.compile(r"e-?mail|courriel|correo")


class Option(NamedTuple):
    """One time that was asked about, in the pieces that head it."""

    place: str
    pieces: list[str]


class Reply(NamedTuple):
    place: str
    name: str
    email: str
    answers: list[tuple[str, str]]  # (cell, place) for each option


def timed(cell: str) -> bool:
    return bool(_TIMED.search(folded(cell[:300])))


def find_layout(table: Table, remarks: list[str]) -> tuple[list[Option], list[Reply]] | None:
    marks = [[k for k, cell in enumerate(row.cells) if cell and timed(cell)] for row in table.rows]
    if not any(marks):
        return None
    # A form's column of timestamps holds many times too, so look for a row that stands alone.
    tall = {
        column for column, count in Counter(k for row in marks for k in row).items() if count > 1
    }
    alone = [len(set(row) - tall) for row in marks]
    if max(map(len, marks)) >= 4 and max(alone) < 2:
        return _across(
            table, next(k for k, row in enumerate(marks) if len(row) >= 4), marks, remarks
        )
    if max(alone) >= 2 or not tall:
        return _across(table, alone.index(max(alone)), marks, remarks)
    return _down(table, marks, remarks)


def _is_summary(label: str) -> bool:
    return bool(TOTALS.fullmatch(folded(label)) or _COMMENTS.fullmatch(folded(label)))


def _filled(cells: Sequence[str]) -> list[str]:
    """A day is often written once, over several times."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def _heads_days(row: Row, columns: Sequence[int]) -> bool:
    """As against a title, even a merged one, or a labelled detail such as the date of export."""
    cells = [row.cell(column) for column in columns]
    labels = [cell for column, cell in enumerate(row.cells) if cell and column not in columns]
    return bool(cells[0]) and cells[0] not in labels and (not labels or sum(map(bool, cells)) > 1)


def _across(
    table: Table, top: int, marks: list[list[int]], remarks: list[str]
) -> tuple[list[Option], list[Reply]]:
    rows, columns = table.rows, marks[top]
    header = rows[top]
    bottom = top + (marks[top + 1 : top + 2] == [columns])
    above = [row for row in rows[:top] if _heads_days(row, columns)][-2:]
    stack = [_filled([row.cell(k) for k in columns]) for row in (*above, *rows[top : bottom + 1])]
    options = [
        Option(f"{table.place(header)}, column {column + 1}", list(pieces))
        for column, pieces in zip(columns, zip(*stack))
    ]
    body = rows[bottom + 1 :]
    skipped = [
        k for k in range(columns[0], len(header.cells)) if header.cells[k] and k not in columns
    ]
    if unread := [quoted(header.cells[k]) for k in skipped if not _is_summary(header.cells[k])]:
        remarks.append(
            f"{table.place(header)}: no time heads {listed(unread)}, so that is left out"
        )
    name, email = _identity_columns(table, header, body, columns)

    replies = []
    for row in body:
        label = row.cell(name) or next(cell for cell in row.cells if cell)
        cells = [row.cell(column) for column in columns]
        blank = not any(cells) or set(cells) == {label}
        if _COMMENTS.fullmatch(folded(label)) and blank and len(label.split()) == 1:
            break  # Doodle lists the comments under this heading, each beside a name
        place = table.place(row)
        # Somebody may well be called Count, but a row of totals holds no yes.
        says_yes = any(KNOWN.get(folded(cell)) for cell in cells)
        prose = blank and (len(label.split()) > 4 or not row.cell(name))
        if prose or (_is_summary(label) and not says_yes):
            remarks.append(f"{place}: {quoted(label)} is left out as a total or a comment")
        elif row is body[-1] and not row.cell(name) and all(map(str.isdecimal, cells)):
            remarks.append(f"{place}: left out as a row of totals")
        else:
            answers = [(cell, f"{place}, column {k + 1}") for cell, k in zip(cells, columns)]
            replies.append(Reply(place, row.cell(name), folded(row.cell(email)), answers))
    return options, replies


def _identity_columns(
    table: Table, header: Row, body: Sequence[Row], columns: Sequence[int]
) -> tuple[int, int | None]:
    width = max(len(row.cells) for row in (header, *body))
    titles = {k: folded(header.cell(k)) for k in range(width) if k not in columns}
    used = [k for k in titles if any(row.cell(k) for row in body)]
    email = next((k for k in used if _EMAIL.search(titles[k])), None)
    named = [k for k in used if k != email and _NAME.search(titles[k])]
    plain = [
        k
        for k in used
        if k != email
        and not _is_summary(titles[k])
        and not any(timed(r.cell(k)) for r in body[:3])
        and (k < columns[0] or not columns[0])
    ]
    if (name := next(iter(named + plain), email)) is None:
        raise InputError(f"{table.place(header)}: no column holds names; add one, headed Name")
    return name, email


def _down(
    table: Table, marks: list[list[int]], remarks: list[str]
) -> tuple[list[Option], list[Reply]]:
    counts = Counter(column for row in marks for column in row)
    main = min(counts, key=lambda column: (-counts[column], column))
    last = main + (counts[main + 1] == counts[main])
    if main > 1 and not any(any(row.cells[last + 1 :]) for row in table.rows):
        # The times are at the right-hand edge: read the same table with them in front.
        turned = [
            Row(r.line, [*map(r.cell, range(main, last + 1)), *r.cells[:main]]) for r in table.rows
        ]
        return _down(
            replace(table, rows=turned),
            [[k - main for k in row if k >= main] for row in marks],
            remarks,
        )
    under_names = (
        k
        for k in range(1, len(marks))
        if main in marks[k] and any(table.rows[k - 1].cells[last + 1 :])
    )
    first = next(under_names, 0)
    header, body = table.rows[first - 1], table.rows[first:]
    if not first or main in marks[first - 1]:
        raise InputError(f"{table.place(body[0])}: no row of names is above the times; add one")
    people = [
        k
        for k in range(last + 1, len(header.cells))
        if header.cells[k] and not _is_summary(header.cells[k])
    ]
    days = [_filled([row.cell(column) for row in body]) for column in range(main)]
    options, rows = [], []
    for index, row in enumerate(body):
        label = next(cell for cell in row.cells if cell)
        if timed(row.cell(main)) and not _is_summary(label):
            pieces = [*(day[index] for day in days), *row.cells[main : last + 1]]
            options.append(Option(table.place(row), pieces))
            rows.append(row)
        elif _is_summary(label) or not any(
            row.cell(k) and folded(row.cell(k)) in KNOWN for k in people
        ):
            remarks.append(
                f"{table.place(row)}: {quoted(label)} is left out as a total or a comment"
            )
        else:
            raise InputError(
                f"{table.place(row)}: {quoted(row.cell(main))} is not a time; write 09:00"
            )
    return options, [
        Reply(
            f"{table.place(header)}, column {k + 1}",
            header.cells[k],
            "",
            [(row.cell(k), f"{table.place(row)}, column {k + 1}") for row in rows],
        )
        for k in people
    ]
