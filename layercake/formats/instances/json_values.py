"""The objects, lists and single values of our JSON, with errors that say where one is wrong."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches

from layercake.formats.tables.table import NumberCell
from layercake.formats.terms.recurring import Written
from layercake.model.errors import InputError
from layercake.model.words import quoted
from layercake.terms import BY_KEY, TERMS
from layercake.terms.term import Term

FORMATS = tuple(f"layercake/{version + 1}" for version in range(max(term.since for term in TERMS)))


def format_for(terms: Iterable[Term]) -> str:
    """Return the earliest version of the format that has all these terms."""
    return FORMATS[max((term.since for term in terms), default=1) - 1]


def fields(
    item: object, place: str, needed: Sequence[str], optional: Sequence[str], remarks: list[str]
) -> Mapping[str, object]:
    """Return an object with these keys. An unknown key is an error if it looks like a slip."""
    if not isinstance(item, Mapping):
        raise InputError(
            f"{place}: expected an object with the key {quoted(needed[0])}; write one in {{ }}"
        )
    absent = [key for key in (*needed, *optional) if key not in item]
    for key in item:
        if key not in needed and key not in optional:
            if close := get_close_matches(str(key).lower(), absent, n=1, cutoff=0.7):
                raise InputError(
                    f"{place}: the key {quoted(key)} is unknown; did you mean {quoted(close[0])}?"
                )
            mend = ""
            if term := BY_KEY.get(key):
                mend = f'; a term needs the format "{format_for([term])}", and its own place'
            remarks.append(f"{place}: the key {quoted(key)} is not used{mend}")
    if missing := [key for key in needed if key in absent]:
        raise InputError(f"{place}: the key {quoted(missing[0])} is missing; add it")
    return item


def items(value: object, place: str, example: str) -> Iterator[tuple[str, object]]:
    """Yield each item of a list, with its place."""
    if not isinstance(value, list | tuple):
        raise InputError(f"{place}: expected a list; write {example}")
    return ((f"{place}[{index}]", item) for index, item in enumerate(value))


def scalar(value: object, place: str) -> str:
    """Return a name or a time as text. Python's own numbers are marked as numbers."""
    if isinstance(value, str):
        return value
    if value is None or isinstance(value, bool | list | tuple | Mapping):
        shown = "null" if value is None else f"a {type(value).__name__}"
        raise InputError(f"{place}: {shown} cannot stand here; write a number or text")
    return NumberCell(value) if hasattr(value, "__float__") else str(value)


def names_in_json(value: object, place: str) -> list[str]:
    """Return the names in a list."""
    return [scalar(name, where) for where, name in items(value, place, '["Ada", "Ben"]')]


def stretches_in_json(value: object, place: str) -> Iterator[Written]:
    """Yield each [start, end] of a list as it is written, with its place."""
    for where, row in items(value, place, "[[start, end]]"):
        start, end = cells(row, where, "[start, end]")
        yield where, start, end


def cells(row: object, place: str, shape: str) -> list[str]:
    """Return the items of a short list as text. `shape` shows what it should look like."""
    texts = [scalar(cell, where) for where, cell in items(row, place, shape)]
    if len(texts) != shape.count(",") + 1:
        raise InputError(f"{place}: this has {len(texts)} items; write {shape}")
    return texts
