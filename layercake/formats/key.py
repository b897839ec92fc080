"""A key: a table of `text,means`, which says what a file's headings and cells stand for."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from layercake.formats.source import Source
from layercake.formats.tables.names import folded
from layercake.formats.tables.table import Row, delimited_text
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.remarks import Aside
from layercake.model.words import listed, quoted

Key = Mapping[str, str]
HEADER = ["text", "means"]
NOTHING = "nothing"


def key_in(source: Source) -> dict[str, str]:
    """Return the key that a file holds."""
    rows = source.tables[0].rows if source.tables else []
    header = next((row for row in rows if set(HEADER) <= set(map(folded, row.cells))), None)
    if header is None:
        raise InputError(f"{source.name}: this is no key; start it with the line text,means")
    columns = [[*map(folded, header.cells)].index(title) for title in HEADER]
    key: dict[str, str] = {}
    meanings: dict[str, str] = {}
    for row in rows[rows.index(header) + 1 :]:
        place = source.tables[0].place(row)
        text, means = map(row.cell, columns)
        if any(row.cells[len(header.cells) :]):
            raise InputError(
                f"{place}: there are more cells than the header has; put quotes round a list"
            )
        if not text:
            raise InputError(f"{place}: {quoted(means)} has no text beside it; give one")
        if meanings.setdefault(folded(text), means) != means:
            raise InputError(f"{place}: {quoted(text)} has a second meaning; keep one")
        key[str(text)] = str(means)
    return key


def key_text(key: Key, unread: Iterable[str]) -> str:
    """Return a key as CSV, with a row to fill in for each of these texts that it lacks."""
    rows = {**dict.fromkeys([*key, *unread], ""), **key}
    return delimited_text([HEADER, *rows.items()], names=(0, 1))


def apply_key(key: Key, sources: Iterable[Source], remarks: list[str]) -> None:
    """Put the meanings in place of the texts, in each source.

    A text that means nothing stays, and is marked, since only the reader can tell whether it is
    a heading, whose column goes with it. A text that is no whole cell may be words in one.
    """
    if not key:
        return
    sources = list(sources)
    cells = {
        folded(cell)
        for source in sources
        for table in source.tables
        for row in table.rows
        for cell in set(row.cells)
    }
    meanings = {folded(text): _meaning(means) for text, means in key.items()}
    whole = {text: means for text, means in meanings.items() if text in cells}
    inside = {text: means for text, means in meanings.items() if text and text not in cells}
    words = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, inside)) or '(?!)'})(?!\w)", re.I)
    found = set(whole)

    def put(match: re.Match[str]) -> str:
        found.add(folded(match[0]))
        return inside.get(folded(match[0]), match[0])

    def translated(cell: str) -> str:
        if folded(cell) in whole:
            return whole[folded(cell)] or str(cell)  # which is no longer a broken cell
        return words.sub(put, cell).strip() if words.search(cell) else cell

    nothing = [text for text, means in whole.items() if not means]
    for source in sources:
        remarks += _shared_numbers(source, whole)
        source.tables = [
            replace(table, rows=[Row(line, [*map(translated, row)]) for line, row in table.rows])
            for table in source.tables
        ]
        source.nothing = frozenset(nothing)
        source.reading = replace(source.reading, ignore=[*source.reading.ignore, *nothing])
    if blank := [
        quoted(text) for text, means in key.items() if not means and folded(text) in found
    ]:
        remarks.append(f"the key gives no meaning for {listed(blank)}, so that is left out")
    if absent := [quoted(text) for text in key if folded(text) not in found]:
        remarks.append(Aside.of(f"the key has {listed(absent)}, which no cell has"))


def _meaning(means: str) -> str:
    return "" if folded(means) == NOTHING else means.strip()


def _shared_numbers(source: Source, key: Key) -> list[str]:
    """Warn of a number that stands for a date, and is in several columns: one may be a count."""
    dates = {
        text for text, means in key.items() if text.isdecimal() and re.search(r"\d.*\d", means)
    }
    remarks: list[str] = []
    for table in source.tables if dates else ():
        for number in sorted(dates):
            columns = {
                column + 1
                for row in table.rows
                for column, cell in enumerate(row.cells)
                if cell == number
            }
            if len(columns) > 1:
                remarks.append(
                    Message(
                        "{}: the key holds for {} in columns {}; `ignore` leaves a column out",
                        table.name,
                        quoted(number),
                        listed([*map(str, sorted(columns))]),
                    )
                )
    return remarks
