"""A sheet that is left out is asked about if it has days or times of its own."""

from collections.abc import Iterable

from layercake.formats.source import Source
from layercake.formats.tables.table import Table
from layercake.formats.times.phrases import Kind, Phrases
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import quoted

MOST_ROWS_SEARCHED = 500
FEWEST_TIMES = 3  # a sheet of notes may well have the date of the export, or a deadline


def ask_about_sheet(table: Table, read: Iterable[Table], source: Source) -> None:
    """Refuse to leave out a sheet with times that none of the sheets which were `read` has."""
    if source.reading.ignores(table.sheet):
        return
    known = {cell for other in read for row in other.rows for cell in row.cells}
    cells = (cell for row in table.rows[:MOST_ROWS_SEARCHED] for cell in row.cells)
    new = [cell for cell in dict.fromkeys(cells) if cell not in known and len(cell) < 200]
    phrases = Phrases(new, source.reading.language)
    times = [cell for cell in new if _is_a_time(cell, phrases)]
    has_a_range = any(token.end for cell in times for token in phrases.tokens(cell))
    if has_a_range or len(times) >= FEWEST_TIMES:
        raise left_out_sheet(table, f"times, such as {quoted(times[0])}")


def left_out_sheet(table: Table, holds: str) -> InputError:
    """Return the question about a sheet that would be left out."""
    return InputError(
        Message(
            "{}: this sheet holds {}, and would not be used; leave it out with {}, or read it "
            "alone with {}",
            table.name,
            holds,
            Setting("ignore", table.sheet),
            Setting("sheet", table.sheet),
        )
    )


def _is_a_time(cell: str, phrases: Phrases) -> bool:
    kinds = {token.kind for token in phrases.tokens(cell)}
    return bool(kinds) and kinds <= {Kind.DAY, Kind.TIME} and any(map(str.isdigit, cell))
