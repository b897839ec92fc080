"""Who gave each reply."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import count, islice

from layercake.formats.polls.room_lists import limits_the_rooms, rooms_listed
from layercake.formats.polls.sent_times import is_one_date, says_when_sent
from layercake.formats.polls.sheet import Answer, Person, Sheet
from layercake.formats.polls.unused import ask_about_column
from layercake.formats.reading import Reading
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.names import clean_name, folded
from layercake.formats.tables.roles import named_column, naming, role_of
from layercake.formats.tables.table import sound
from layercake.model.errors import located
from layercake.model.messages import Message
from layercake.model.remarks import Aside
from layercake.model.words import listed, quoted

_NAME = re.compile(r"\b(names?|nom|nombre|nome|naam|navn|namn|nimi|who|participants?|person)\b")
_OWN_NAME = re.compile(r"\W*((what is |what's )?your |full |dein |ihr |votre )?\w+\W*")
_FIRST = re.compile(r"\b((first|given|fore) ?names?|vorname|prénom|voornaam|f[oö]rna[vm]n)|^first$")
_LAST = re.compile(
    r"\b((last|family|sur) ?names?|nachname|apellidos?|cognome|achternaam|e[ft]terna[vm]n)|^last$"
)
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.\w+")
_ANONYMOUS = re.compile(r"|anonym\w*|anónimo|anoniem|anon|n/a|[-?]")


def names_people(title: str) -> bool:
    """Return whether a heading asks who is replying."""
    text = folded(title[:200])
    return role_of(title) == "agent" or any(
        pattern.search(text) for pattern in (_NAME, _FIRST, _LAST)
    )


class People:
    """The columns that say who replied, among those that are not `taken` by answers.

    `side` is a column that gives each row its day or its time.
    """

    def __init__(
        self,
        sheet: Sheet,
        header: Sequence[int],
        body: Sequence[int],
        taken: Collection[int],
        side: int | None = None,
    ) -> None:
        self._sheet = sheet
        self._body = body
        taken = set(taken)
        self._titles = {
            column: next(
                (cell for row in reversed(header) if (cell := sheet.rows[row][column])), ""
            )
            for column in sheet.columns
            if column not in taken and column != side
        }
        cells = {
            column: [cell for row in body if (cell := sheet.rows[row][column])]
            for column in self._titles
        }
        self._cells = {column: filled for column, filled in cells.items() if filled}
        usable = [
            column
            for column in self._cells
            if not sheet.source.reading.ignores(self._titles[column])
        ]
        addresses = (
            column for column in usable if _mostly(map(_ADDRESS.fullmatch, self._cells[column]))
        )
        self._email = self._named("email") or list(islice(addresses, 1))
        others = [column for column in usable if column not in self._email]
        self._headed = [
            column for column in others if not sheet.turned and names_people(self._titles[column])
        ]
        self._rooms = self._column_of_rooms(others)
        others = [column for column in others if column not in self._rooms]
        self._names = self._named("agent") or self._halves() or self._likeliest(others, min(taken))
        self._sent = [
            column
            for column, cells in self._cells.items()
            if says_when_sent(sheet, self._titles[column], cells)
            or all(is_one_date(sheet, cell) and sheet.when(cell).start for cell in cells)
        ][:1]
        if sheet.owner:
            self._names = []
        # The replies to a form are people's even if it asks for no name.
        form = any(role_of(title) == "sent" for title in self._titles.values())
        self.found = bool(sheet.owner or self._names or self._email or form)
        # In a table of times down the side, some column of answers could pass for names.
        headed = bool(self._headed or self._named("agent"))
        words_in_front = any(
            column < min(taken) and not _mostly(map(str.isdecimal, self._cells[column]))
            for column in self._names
        )
        self.sure = bool(sheet.owner or headed or self._email or form or words_in_front)

    def _named(self, role: str) -> list[int]:
        sheet = self._sheet
        titles = [self._titles.get(column, "") for column in sheet.columns]
        reading = Reading() if sheet.turned else sheet.source.reading
        column = named_column(role, titles, reading, sheet.table.name)
        return [] if column is None else [column]

    def _column_of_rooms(self, columns: Sequence[int]) -> list[int]:
        """Return the column that says which rooms each can use, if it is named or headed so."""
        sheet = self._sheet
        if sheet.answers.away or sheet.turned or not sheet.rooms:
            return []
        headed = [
            column
            for column in columns
            if role_of(self._titles[column]) == "resource"
            and any(limits_the_rooms(cell, sheet.rooms) for cell in set(self._cells[column]))
        ]
        return self._named("resource") or headed[:1]

    def _halves(self) -> list[int]:
        """Return the columns of a first and a last name. Beside Vorname, Name is the last."""
        titles = {column: folded(self._titles[column][:200]) for column in self._headed}
        first, last = (
            [
                column
                for column, title in titles.items()
                if pattern.search(title) and "and" not in title.split()
            ]
            for pattern in (_FIRST, _LAST)
        )
        plain = [
            column
            for column in titles
            if column not in first + last and _OWN_NAME.fullmatch(titles[column])
        ]
        halves = [*(first or plain)[:1], *(last or plain)[:1]]
        return halves if (first or last) and len(set(halves)) == 2 else []

    def _likeliest(self, columns: Sequence[int], first_answer: int) -> list[int]:
        if self._headed:
            candidates = self._headed
        else:
            in_front = [column for column in columns if column < first_answer or first_answer == 0]
            candidates = [column for column in in_front if self._could_name(column)]
        names = {
            column: {cell for cell in self._cells[column] if not _ANONYMOUS.fullmatch(folded(cell))}
            for column in candidates
        }
        most = max(map(len, names.values()), default=0)

        def merit(column: int) -> tuple[bool, bool, int]:
            asks_for_name = column in self._headed and _OWN_NAME.fullmatch(
                folded(self._titles[column][:200])
            )
            worded = not _mostly(map(str.isdecimal, names[column]))
            return bool(asks_for_name) and 2 * len(names[column]) > most, worded, len(names[column])

        return [max(names, key=merit)] if names else []

    def _could_name(self, column: int) -> bool:
        cells = self._cells[column][:HEADER_WITHIN]
        return not _mostly(self._sheet.is_word(cell) or self._sheet.is_time(cell) for cell in cells)

    def label(self, row: int) -> str:
        """Return what a row has in the columns of names."""
        return " ".join(filter(None, (self._sheet.rows[row][column] for column in self._names)))

    def is_labelled(self, row: int) -> bool:
        """Return whether a name stands beside the answers, and not a heading's label such as To."""
        cells = self._sheet.rows[row]
        if self._sheet.owner:
            return True
        return any(cells[column] for column in self._names or self._cells) and not role_of(
            self.label(row)
        )

    def person(self, row: int) -> Person:
        """Return who gave the reply in a row."""
        cells = self._sheet.rows[row]
        for column in self._names:
            sound(cells[column])
        address = "".join(folded(cells[column]) for column in self._email if "@" in cells[column])
        sent = "".join(cells[column] for column in self._sent)
        return Person(
            self._sheet.rows_at([row]), self._sheet.owner or self.label(row), address, sent
        )

    def replier(self, row: int) -> Person:
        """Return who gave the reply in a row, with the rooms that it is for."""
        sheet = self._sheet
        for column in self._rooms:
            cell = sound(sheet.rows[row][column])
            if folded(cell) not in sheet.source.nothing:
                rooms = rooms_listed(cell, sheet.rooms, sheet.place(row, column))
                return self.person(row)._replace(rooms=rooms)
        return self.person(row)

    def account(self) -> None:
        """Say which columns are not used, and ask about any that may matter."""
        sheet = self._sheet
        source = sheet.source
        source.names_under = " ".join(self._titles.get(column, "") for column in self._names)
        used = (*self._names, *self._email, *self._rooms)
        unused = [column for column in self._cells if column not in used]
        for column in unused:
            rows = [row for row in self._body if sheet.rows[row][column]]
            ask_about_column(sheet, column, self._titles[column], rows)
        source.notes += [
            f"{sheet.columns_at([column])}: each one's answers hold only for what stands under "
            f"{quoted(self._titles.get(column, ''))}, or for all where that is blank"
            for column in self._rooms
        ]
        answers = {
            column
            for column in unused
            if _mostly(map(self._sheet.is_word, self._cells[column]))
            and not source.reading.ignores(self._titles[column])
        }
        for columns, lines, why in (
            (sorted(answers), source.remarks, "answers with no time"),
            ([column for column in unused if column not in answers], source.notes, "not used"),
        ):
            if columns:
                shown = listed(
                    [quoted(self._titles[column] or self._cells[column][0]) for column in columns]
                )
                lines.append(f"{sheet.columns_at(columns)}: left out ({why}): {shown}")
        if len(self._headed) > len(self._names) and not source.reading.columns:
            titles = listed([quoted(self._titles[column]) for column in self._names])
            source.remarks.append(
                Message(
                    "{}: the names are read from {}; {} changes that",
                    sheet.table.name,
                    titles,
                    naming("agent"),
                )
            )


def _mostly(facts: Iterable[object]) -> bool:
    counts = Counter(map(bool, facts))
    return counts[True] > counts[False]


def latest(
    replies: Iterable[tuple[Person, list[Answer]]], remarks: list[str], *, all_count: bool = False
) -> dict[str, list[Answer]]:
    """Return each person's answers, by name.

    A later reply under one name replaces an earlier one, unless the poll's tally counts all. Two
    names are never one person.
    """
    people: dict[str, list[Answer]] = {}
    spellings: dict[str, str] = {}
    addresses: dict[str, str] = {}
    owners: dict[str, dict[str, None]] = {}
    for number, ((place, typed, email, *_), answers) in enumerate(replies, 1):
        if _ANONYMOUS.fullmatch(folded(typed)):
            typed = email or f"Reply {number}"
            remarks.append(
                Aside.of(f"{place}: this reply has no name, and is called {quoted(typed)}")
            )
        with located(place):
            name = spellings.setdefault(folded(typed), clean_name(typed, "reply"))
        if email and addresses.setdefault(name, email) != email:
            remarks.append(f"{place}: {name} has a second address, so is taken to be two people")
            name = f"{name} ({email})"
        if name in people and all_count:
            numbered = (f"{name} ({copy})" for copy in count(2))
            twin = next(candidate for candidate in numbered if candidate not in people)
            remarks.append(
                f"{place}: the tally counts this {name} too, who is called {quoted(twin)}"
            )
            name = twin
        elif name in people:
            remarks.append(f"{place}: this later reply of {name} replaces the earlier one")
        if email:
            owners.setdefault(email, {})[name] = None
        people[name] = answers
    remarks += [
        Aside.of(f"{listed(list(names))} have one address, {email}, and are kept apart")
        for email, names in owners.items()
        if len(names) > 1
    ]
    return people
