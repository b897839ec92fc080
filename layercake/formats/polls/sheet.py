"""A table as a poll's layouts see it, and the plain answers that each returns."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from layercake.formats.polls.answers import Answers
from layercake.formats.polls.when import When, heading
from layercake.formats.source import Source
from layercake.formats.tables.columns import HEADER_WITHIN
from layercake.formats.tables.names import folded
from layercake.formats.tables.table import Table
from layercake.formats.times.phrases import Phrases
from layercake.model import limits
from layercake.model.errors import located
from layercake.model.words import listed

# Nobody asks about a time with odd seconds: it is when a form was sent.
_SENT = re.compile(r"\d.*[ T]\d\d?:\d\d:(?!00)\d\d")
LONGEST_HEADING = 1_000


class Option(NamedTuple):
    """One time that was asked about, or that somebody named."""

    place: str
    text: str
    when: When
    cells: tuple[str, ...] = ()  # if its text is made of several


class Answer(NamedTuple):
    """What one person said of one option, which is known by its number."""

    option: int
    text: str
    place: str
    rooms: tuple[str, ...] = ()  # if it holds only for these


class Person(NamedTuple):
    """Who replied, and where in the file."""

    place: str
    name: str
    email: str
    sent: str = ""  # when, as it is written
    rooms: tuple[str, ...] = ()  # if the answers hold only for these


class Tally(NamedTuple):
    """A row that counts the answers."""

    place: str
    label: str
    counts: Sequence[str]  # for each option


@dataclass
class Poll:
    """The options and the replies, as a layout has read them."""

    options: list[Option] = field(default_factory=list)
    replies: list[tuple[Person, list[Answer]]] = field(default_factory=list)
    asked: bool = True  # the options are the poll's own, in its order, and not the people's
    questions: list[Option] = field(default_factory=list)  # the headings of the answers
    tallies: list[Tally] = field(default_factory=list)
    _numbers: dict[When, int] = field(default_factory=dict)

    @property
    def headings(self) -> list[Option]:
        """The headings that say what was asked."""
        if self.questions or not self.asked:
            return self.questions
        return self.options

    def named(self, option: Option, text: str = "yes") -> Answer:
        """Return an answer that names its own time, which becomes an option if it is new."""
        if self._numbers.setdefault(option.when, len(self.options)) == len(self.options):
            self.options.append(option)
        return Answer(self._numbers[option.when], text, option.place)

    def hand_down_rooms(self) -> None:
        """Move the rooms of each reply to its answers, since replies may be put together."""
        for place, (person, answers) in enumerate(self.replies):
            if person.rooms:
                limited = [answer._replace(rooms=person.rooms) for answer in answers]
                self.replies[place] = (person._replace(rooms=()), limited)

    def add_up(self) -> None:
        """Make one reply of all that each person gave."""
        self.hand_down_rooms()
        replies: dict[tuple[str, str], tuple[Person, list[Answer]]] = {}
        for person, answers in self.replies:
            key = folded(person.name) or person.place, person.email
            replies.setdefault(key, (person, []))[1].extend(answers)
        if len(replies) < len(self.replies):
            self.tallies = []
        self.replies = list(replies.values())


class Fit(NamedTuple):
    """A layout's claim to a table."""

    cells: int  # how many it would read
    seen: str
    read: Callable[[], Poll]


@dataclass(frozen=True)
class Sheet:
    """A rectangle of cells, which keep their places when it is turned."""

    source: Source
    table: Table
    answers: Answers
    phrases: Phrases
    rows: Sequence[Sequence[str]]
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    rooms: Sequence[str] = ()
    turned: bool = False
    owner: str = ""  # for one person's own sheet, in which no column names anybody
    _whens: dict[str, When] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        source: Source,
        table: Table,
        answers: Answers,
        rooms: Sequence[str],
        parts: Iterable[str],
    ) -> "Sheet":
        """Return a table as a rectangle, with a reader of phrases in the language of its cells."""
        width = max(
            column + 1 for row in table.rows for column, cell in enumerate(row.cells) if cell
        )
        with located(table.name):
            limits.check_limit(width * len(table.rows), limits.CELLS, "cells", "split the file")
        rows = [row.cells[:width] + [""] * (width - len(row.cells)) for row in table.rows]
        sample = [cell for row in rows[:HEADER_WITHIN] for cell in row[:500]]
        sample += [cell for row in rows[:500] for cell in row[:4]]
        phrases = Phrases(
            sample, source.reading.language, rooms, parts, dates_apart=bool(answers.away)
        )
        lines = [row.line for row in table.rows]
        return cls(source, table, answers, phrases, rows, lines, range(1, width + 1), rooms)

    def question(self, row: int, column: int) -> Option:
        """Return a heading as an option."""
        title = self.rows[row][column]
        return Option(self.place(row, column), title, self.when(title))

    @property
    def columns(self) -> range:
        return range(len(self.column_numbers))

    def on_its_side(self, columns: Sequence[int]) -> "Sheet":
        """Return the sheet with these columns as its rows."""
        return replace(
            self,
            rows=[[row[column] for row in self.rows] for column in columns],
            row_numbers=[self.column_numbers[column] for column in columns],
            column_numbers=self.row_numbers,
            turned=True,
        )

    def when(self, text: str) -> When:
        """Return what a text says of days, times and rooms."""
        if text not in self._whens:
            unread = len(text) > LONGEST_HEADING or self.answers.is_answer(text)
            self._whens[text] = When() if unread else heading(self.phrases.tokens(text))
        return self._whens[text]

    def says_when(self, text: str) -> bool:
        """Return whether a text names a day or a time, other than when a form was sent."""
        return self.when(text).said and not self.is_sending_time(text)

    def is_time(self, text: str) -> bool:
        """Return whether a text is a time beyond doubt. A weekday may be a name, as Sam is."""
        when = self.when(text)
        return when.said and not when.words and any(map(str.isdigit, text))

    def is_word(self, text: str) -> bool:
        """Return whether a text is an answer that is no number."""
        if not self.answers.is_answer(text):
            return False
        return not text[0].isdigit() or folded(text) in self.source.nothing

    def is_sending_time(self, text: str) -> bool:
        """Return whether a text is the time at which a form was sent."""
        return bool(_SENT.match(text[:60]))

    def place(self, row: int, column: int) -> str:
        """Return where a cell is in the file."""
        line, across = self.row_numbers[row], self.column_numbers[column]
        if self.turned:
            line, across = across, line
        return f"{self.table.name} {self.table.unit} {line}, column {across}"

    def rows_at(self, rows: Iterable[int]) -> str:
        """Return where these rows are in the file."""
        return self._at(not self.turned, [self.row_numbers[row] for row in rows])

    def columns_at(self, columns: Iterable[int]) -> str:
        """Return where these columns are in the file."""
        return self._at(self.turned, [self.column_numbers[column] for column in columns])

    def column_name(self, column: int) -> str:
        """Return a name for a column that has no heading, such as "column 5"."""
        return f"{self.table.unit if self.turned else 'column'} {self.column_numbers[column]}"

    def _at(self, lines: bool, numbers: Sequence[int]) -> str:
        unit = self.table.unit if lines else "column"
        if len(numbers) > 1:
            unit += "s"
        return f"{self.table.name} {unit} {listed([str(number) for number in numbers])}"
