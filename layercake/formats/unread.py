"""Finding all the texts of a file that cannot be read, so that one key can mend them at once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from layercake.formats.key import NOTHING, Key
from layercake.formats.tables.names import folded
from layercake.model.errors import InputError, unreadable
from layercake.model.messages import Message
from layercake.model.words import listed, quoted

Read = TypeVar("Read")
# Each reading finds all the texts of one kind, such as headings or answers.
MOST_READINGS = 12
MOST_LISTED = 200


class Unread:
    """The texts that could not be read so far, so that a reader can go on to the rest."""

    def __init__(self) -> None:
        self._errors: list[InputError] = []

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep an error that is about a text, and go on after the block."""
        try:
            yield
        except InputError as error:
            if not error.unread:
                raise
            self._errors.append(error)

    def refuse(self) -> None:
        """Raise the first error, if there was any, with the texts of all."""
        if self._errors:
            texts = (text for error in self._errors for text in error.unread)
            raise unreadable(self._errors[0].message, *texts)


def with_every_unread_text(read: Callable[[Key], Read], key: Key) -> Read:
    """Return what is read under a key. A refusal for one text lists all that a key must have."""
    try:
        return read(key)
    except InputError as error:
        if not error.unread:
            raise
        first = error
    # If it is a meaning that cannot be read, then its row of the key is what must change.
    originals = {folded(means): text for text, means in key.items()}
    texts: dict[str, str] = {}
    unread = first.unread
    for _ in range(MOST_READINGS):
        new = [originals.get(folded(text), text) for text in unread]
        if all(folded(text) in texts for text in new):
            break
        for text in new:
            texts.setdefault(folded(text), text)
        try:
            read({**key, **dict.fromkeys(texts.values(), NOTHING)})
            break
        except InputError as error:
            unread = error.unread
    raise unreadable(Message("{}; {}", first.message, _advice([*texts.values()])), *texts.values())


def _advice(texts: list[str]) -> Message:
    shown = listed([quoted(text) for text in texts], most=MOST_LISTED)
    return Message(
        "or leave the file as it is, and give `key` a table of what {} stands for: a time, an "
        "answer or nothing",
        shown if len(texts) == 1 else f"each of {shown}",
    )
