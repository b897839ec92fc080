"""Messages as values, which Python, the command line and the app each word from their parts.

A message is made from a template, which is always our own text, and values, which may be a user's.
Only the template is read for markup, so nothing that a user wrote is ever taken for a setting.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from string import Formatter
from typing import Any, LiteralString, Self

from layercake.model.settings import SETTING, Setting, read_setting


@dataclass(frozen=True)
class Noun:
    """A word of the theory, such as "agent", for which a front end may have a word of its own."""

    word: str

    def __str__(self) -> str:
        return self.word


@dataclass(frozen=True)
class Command:
    """A command of the command line, such as `import poll`."""

    words: str

    def __str__(self) -> str:
        return f"`{self.words}`"


@dataclass(frozen=True)
class Semicolon:
    """The end of a clause. The first clause says what is wrong, and each of the rest is a mend."""

    def __str__(self) -> str:
        return "; "


Part = str | Setting | Noun | Command | Semicolon

_MARKUP = re.compile(r"(`[^`]+`|<[a-z]+>|; )")


class Message(str):
    """Text that keeps its parts. As a string, it is worded for a Python programmer.

    In the template, `{}` stands for the next value, a name in backticks for a setting, and a word
    in angle brackets for a noun. A value may be a message, a setting or a noun, or else is text.

    >>> message = Message("{} is not an <agent>; leave it out with `ignore`", "`slot` agents")
    >>> print(message)
    `slot` agents is not an agent; leave it out with `ignore`
    >>> message.settings
    (Setting(name='ignore', value=None),)
    """

    parts: tuple[Part, ...]
    places: tuple[str, ...]  # where it is about, from the file inwards

    def __new__(cls, template: LiteralString, *values: object) -> Self:
        return cls.of_parts(_parts_of_template(template, values))

    @classmethod
    def of_parts(cls, parts: Iterable[Part], places: Sequence[str] = ()) -> Self:
        """Return the message that has these parts."""
        parts = tuple(part for part in parts if part != "")
        text = "".join(f"{place}: " for place in places) + "".join(map(str, parts))
        message = super().__new__(cls, text)
        message.parts = parts
        message.places = tuple(places)
        return message

    @classmethod
    def of(cls, text: str) -> Self:
        """Return a message of any text. A plain string is one part, which is never reworded."""
        if isinstance(text, Message):
            return cls.of_parts(text.parts, text.places)
        return cls.of_parts([text])

    def __reduce__(self) -> tuple[Any, ...]:
        return self.of_parts, (self.parts, self.places)

    def at(self, place: str) -> Self:
        """Return the message with a place in front. A place that names a setting is a part."""
        if isinstance(place, Message):
            return self.of_parts([*place.flat_parts, ": ", *self.flat_parts])
        return self.of_parts(self.parts, [place, *self.places])

    def without_place(self, place: str) -> Self:
        """Return the message without one of its places."""
        return self.of_parts(self.parts, [other for other in self.places if other != place])

    @property
    def flat_parts(self) -> tuple[Part, ...]:
        """The places, as text, and then the parts."""
        return (*(f"{place}: " for place in self.places), *self.parts)

    @property
    def settings(self) -> tuple[Setting, ...]:
        """The settings that it names."""
        return tuple(part for part in self.parts if isinstance(part, Setting))

    @property
    def clauses(self) -> list["Message"]:
        """What is wrong, with its places, and then each mend."""
        clauses: list[list[Part]] = [[]]
        for part in self.flat_parts:
            if isinstance(part, Semicolon):
                clauses.append([])
            else:
                clauses[-1].append(part)
        return [Message.of_parts(parts) for parts in clauses]

    def worded(self, spell: Callable[[Setting], str]) -> str:
        """Return the text with each setting spelled in this way."""
        parts = self.flat_parts
        return "".join(spell(part) if isinstance(part, Setting) else str(part) for part in parts)


def joined_messages(separator: LiteralString, texts: Iterable[str]) -> Message:
    """Return the texts as one message, as `str.join` would if it kept their parts."""
    parts: list[Part] = []
    for index, text in enumerate(texts):
        if index:
            parts += Message(separator).parts
        parts += Message.of(text).flat_parts
    return Message.of_parts(parts)


def listed_messages(texts: Sequence[str], last: str = "and") -> Message:
    """Return the texts as a list in a sentence, as `words.listed` would if it kept their parts."""
    if len(texts) < 2:
        return joined_messages("", texts)
    return Message("{} {} {}", joined_messages(", ", texts[:-1]), last, texts[-1])


def read_saved_message(text: str) -> Message:
    """Return a message that a file holds in Python's wording, with its settings as parts again."""
    parts: list[Part] = []
    position = 0
    for match in SETTING.finditer(text):
        parts += [text[position : match.start()], read_setting(match)]
        position = match.end()
    return Message.of_parts([*parts, text[position:]])


def _parts_of_template(template: str, values: Sequence[object]) -> Iterator[Part]:
    remaining = iter(values)
    text = ""  # a doubled brace comes as a piece of its own, so the pieces are gathered first
    for literal, field, format_spec, _ in Formatter().parse(template):
        text += literal
        if field is None:
            continue
        yield from _parts_of_text(text)
        text = ""
        value = next(remaining)
        if isinstance(value, Message):
            yield from value.flat_parts
        elif isinstance(value, Setting | Noun):
            yield value
        else:
            yield format(value, format_spec or "")
    yield from _parts_of_text(text)


def _parts_of_text(text: str) -> Iterator[Part]:
    for index, piece in enumerate(_MARKUP.split(text)):
        if index % 2 == 0:
            yield piece
        elif piece == "; ":
            yield Semicolon()
        elif piece.startswith("<"):
            yield Noun(piece[1:-1])
        elif match := SETTING.fullmatch(piece):
            yield read_setting(match)
        else:
            yield Command(piece[1:-1])
