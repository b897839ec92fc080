"""Refusing a poll of too many people, from as little of it as shows that."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from layercake.formats.polls.people import latest
from layercake.formats.polls.sheet import Poll
from layercake.formats.source import Source
from layercake.formats.tables.table import Row
from layercake.model import limits
from layercake.model.errors import InputError, LimitError

FIRST_LOOK = limits.PEOPLE + 100  # rows, with room for headings and tallies


def check_size(source: Source, read: Callable[[Sequence[Source]], Poll]) -> None:
    """Read ever more of a long or wide poll. Any other fault is left to the full reading."""
    rows = [row for table in source.tables for row in table.rows]
    extent = max(len(rows), *(len(row.cells) for row in rows))
    size = FIRST_LOOK
    while 2 * size < extent:
        try:
            count = len(latest(read([_corner(source, size)]).replies, []))
        except InputError:
            return
        if count > limits.PEOPLE:
            raise LimitError(
                f"{source.name}: more people have replied than the limit of {limits.PEOPLE:,}; "
                "split the poll"
            )
        size *= 4


def _corner(source: Source, size: int) -> Source:
    tables = [
        replace(table, rows=[Row(line, cells[:size]) for line, cells in table.rows[:size]])
        for table in source.tables
    ]
    return replace(source, tables=tables, remarks=[], notes=[])
