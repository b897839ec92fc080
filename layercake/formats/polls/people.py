"""Who gave each reply."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import count, islice

from layercake.formats.polls.sheet import Answer, Person, Sheet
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
    text = folded(title[:200])
    return role_of(title) == "agent" or any(own.search(text) for own in (_NAME, _FIRST, _LAST))


class People:
    """The columns that say who replied, among those that are not `taken` by answers."""

    def __init__(
        self,
        sheet: Sheet,
        header: Sequence[int],
        body: Sequence[int],
        taken: Collection[int],
        side: int | None = None,
    ) -> None:
        """`side` is a column that gives each row its day or its time."""
        self._sheet, taken = sheet, set(taken)
        self._titles = {
            k: next((cell for row in reversed(header) if (cell := sheet.rows[row][k])), "")
            for k in sheet.columns
            if k not in taken and k != side
        }
        cells = {k: [cell for r in body if (cell := sheet.rows[r][k])] for k in self._titles}
        self._cells = {k: own for k, own in cells.items() if own}
        usable = [k for k in self._cells if not sheet.source.reading.ignores(self._titles[k])]
        addresses = (k for k in usable if _mostly(map(_ADDRESS.fullmatch, self._cells[k])))
        self._email = self._named("email") or list(islice(addresses, 1))
        others = [k for k in usable if k not in self._email]
        self._headed = [k for k in others if not sheet.turned and names_people(self._titles[k])]
        self._names = self._named("agent") or self._halves() or self._likeliest(others, min(taken))
        self._names = [] if sheet.owner else self._names
        # The replies to a form are people's even if it asks for no name.
        form = any(role_of(title) == "sent" for title in self._titles.values())
        self.found = bool(sheet.owner or self._names or self._email or form)
        # In a table of times down the side, some column of answers could pass for names.
        self.sure = bool(
            sheet.owner or self._headed or self._email or form or self._named("agent")
        ) or any(
            k < min(taken) and not _mostly(map(str.isdecimal, self._cells[k])) for k in self._names
        )

    def _named(self, role: str) -> list[int]:
        sheet = self._sheet
        titles = [self._titles.get(k, "") for k in sheet.columns]
        reading = Reading() if sheet.turned else sheet.source.reading
        column = named_column(role, titles, reading, sheet.table.name)
        return [] if column is None else [column]

    def _halves(self) -> list[int]:
        """A first and a last name. Beside Vorname or Prénom, a plain Name is the other half."""
        titles = {k: folded(self._titles[k][:200]) for k in self._headed}
        first, last = (
            [k for k, title in titles.items() if own.search(title) and "and" not in title.split()]
            for own in (_FIRST, _LAST)
        )
        plain = [k for k in titles if k not in first + last and _OWN_NAME.fullmatch(titles[k])]
        halves = [*(first or plain)[:1], *(last or plain)[:1]]
        return halves if (first or last) and len(set(halves)) == 2 else []

    def _likeliest(self, columns: Sequence[int], first_answer: int) -> list[int]:
        names = {
            k: {cell for cell in self._cells[k] if not _ANONYMOUS.fullmatch(folded(cell))}
            for k in self._headed
            or [
                k for k in columns if (k < first_answer or not first_answer) and self._could_name(k)
            ]
        }
        most = max(map(len, names.values()), default=0)

        def merit(k: int) -> tuple[bool, bool, int]:
            own = k in self._headed and _OWN_NAME.fullmatch(folded(self._titles[k][:200]))
            worded = not _mostly(map(str.isdecimal, names[k]))
            return bool(own) and 2 * len(names[k]) > most, worded, len(names[k])

        return [max(names, key=merit)] if names else []

    def _could_name(self, column: int) -> bool:
        cells = self._cells[column][:HEADER_WITHIN]
        return not _mostly(self._sheet.is_word(cell) or self._sheet.is_time(cell) for cell in cells)

    def label(self, row: int) -> str:
        return " ".join(filter(None, (self._sheet.rows[row][k] for k in self._names)))

    def is_labelled(self, row: int) -> bool:
        """Whether a name stands beside the answers, and not a heading's label such as To."""
        cells = self._sheet.rows[row]
        if self._sheet.owner:
            return True
        return any(cells[k] for k in self._names or self._cells) and not role_of(self.label(row))

    def person(self, row: int) -> Person:
        cells = self._sheet.rows[row]
        for column in self._names:
            sound(cells[column])
        address = "".join(folded(cells[k]) for k in self._email if "@" in cells[k])
        return Person(self._sheet.rows_at([row]), self._sheet.owner or self.label(row), address)

    def account(self) -> None:
        """Say which columns are not used. One of answers may have lost its time."""
        sheet, source = self._sheet, self._sheet.source
        source.names_under = " ".join(self._titles.get(k, "") for k in self._names)
        unused = [k for k in self._cells if k not in (*self._names, *self._email)]
        answers = {
            k
            for k in unused
            if _mostly(map(self._sheet.is_word, self._cells[k]))
            and not source.reading.ignores(self._titles[k])
        }
        for columns, lines, why in (
            (sorted(answers), source.remarks, "answers with no time"),
            ([k for k in unused if k not in answers], source.notes, "not used"),
        ):
            if columns:
                shown = listed([quoted(self._titles[k] or self._cells[k][0]) for k in columns])
                lines.append(f"{sheet.columns_at(columns)}: left out ({why}): {shown}")
        if len(self._headed) > len(self._names) and not source.reading.columns:
            titles = listed([quoted(self._titles[k]) for k in self._names])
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
    """A later reply under one name replaces an earlier one, unless the poll's tally counts all.

    Two names are never one person.
    """
    people: dict[str, list[Answer]] = {}
    spellings: dict[str, str] = {}
    addresses: dict[str, str] = {}
    owners: dict[str, dict[str, None]] = {}
    for number, ((place, typed, email), answers) in enumerate(replies, 1):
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
            twin = next(own for k in count(2) if (own := f"{name} ({k})") not in people)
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
