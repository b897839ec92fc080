"""A cell that lists the rooms which somebody can use."""

import re
from collections.abc import Sequence

from layercake.formats.tables.names import folded
from layercake.model.errors import unreadable
from layercake.model.messages import Message
from layercake.model.words import choose_from, quoted

_ANY = re.compile(r"|-|any( \w+)?|all( \w+)?|both|either|no preference|egal|alle|beide")
_BETWEEN = re.compile(r"[;,+&/|]|\b(?:and|or|und|oder|et|ou)\b")


def _split(cell: str, rooms: Sequence[str]) -> tuple[list[str], list[str]]:
    """Return the rooms that a cell names, and its other items."""
    rest = folded(cell[:1000])
    named = []
    for room in sorted(rooms, key=len, reverse=True):
        rest, count = re.subn(rf"(?<!\w){re.escape(folded(room))}(?!\w)", ",", rest)
        if count:
            named.append(room)
    return named, [item.strip() for item in _BETWEEN.split(rest) if item.strip()]


def limits_the_rooms(cell: str, rooms: Sequence[str]) -> bool:
    """Return whether a cell is a list of some of these rooms, but not of all."""
    named, others = _split(cell, rooms)
    # A name such as 1 or A is too like any other cell.
    return not others and len(named) < len(rooms) and any(len(room) > 1 for room in named)


def rooms_listed(cell: str, rooms: Sequence[str], place: str) -> tuple[str, ...]:
    """Return the rooms that a cell lists, or none if any will do."""
    named, others = _split(cell, rooms)
    if not named and _ANY.fullmatch(folded(cell)):
        return ()
    if others or not named:
        unknown = others[0] if others else cell
        message = Message(
            "{}: {} is not among the `resources`; {}",
            place,
            quoted(unknown),
            choose_from(unknown, rooms),
        )
        raise unreadable(message, cell)
    return tuple(named)
