"""Which cells are at fault when a poll's times cannot be read, or no poll is found."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from layercake.formats.polls.direction import asks_for_times
from layercake.formats.polls.hours import stretches_of
from layercake.formats.polls.people import names_people
from layercake.formats.polls.sent_times import says_when_sent
from layercake.formats.polls.sheet import Option, Sheet
from layercake.formats.polls.when import heading
from layercake.formats.source import Source
from layercake.formats.tables.columns import COMMENTS
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import role_of
from layercake.formats.times.phrases import Phrases
from layercake.formats.times.placement import lay_out
from layercake.model.errors import InputError, LimitError, unreadable

MOST_TRIED_ALONE = 2000


@contextmanager
def naming_the_cells(source: Source, options: Sequence[Option]) -> Iterator[None]:
    """Add the cells at fault to an error about these options, unless a setting mends it."""
    try:
        yield
    except InputError as error:
        if error.unread or error.settings or isinstance(error, LimitError):
            raise
        faulty = [option for option in options[:MOST_TRIED_ALONE] if _fails(source, option)]
        # Some are at fault only beside the others, as a date among weekdays is.
        faulty = faulty or [
            option for option in options if str(error).startswith(f"{option.place}:")
        ]
        cells = (cell for option in faulty for cell in _cells_at_fault(source, option))
        raise unreadable(error.message, *cells) from None


def _fails(source: Source, option: Option) -> bool:
    try:
        stretches = [stretch for _, stretch in stretches_of(source, [option])]
        if option.when.end:
            lay_out(stretches, source.reading.zone)
    except InputError as error:
        return not error.settings
    return False


def _cells_at_fault(source: Source, option: Option) -> Sequence[str]:
    """Return an option's only cell or, as other options may share its cells, those that fail."""
    if len(option.cells) < 2:
        return option.cells or [option.text]
    phrases = Phrases(option.cells, source.reading.language)
    return [
        cell
        for cell in option.cells
        if _fails(source, Option(option.place, cell, heading(phrases.tokens(cell))))
    ]


def in_place_of_times(sheet: Sheet, top: int) -> tuple[str, list[str]]:
    """Return the texts that stand where a poll would have times, and the heading of their column.

    The heading is empty if the texts are headings themselves.
    """
    titles = sheet.rows[top]
    columns = {}
    for column, title in enumerate(titles):
        cells = [cell for row in sheet.rows[top + 1 :] if (cell := row[column])]
        is_aside = (
            sheet.source.reading.ignores(title)
            or names_people(title)
            or role_of(title) == "email"
            or COMMENTS.fullmatch(folded(title[:200]))
        )
        if cells and all(folded(cell) in sheet.source.nothing for cell in cells):
            return "", []  # the key has had its say on the times
        if cells and not is_aside and not says_when_sent(sheet, title, cells):
            columns[column] = cells

    def is_answer(cell: str) -> bool:
        return sheet.is_word(cell) or cell in ("0", "1", "2")

    answered = [column for column, cells in columns.items() if all(map(is_answer, cells))]
    asks_when = [
        column
        for column in columns
        if column not in answered
        if role_of(titles[column]) in ("day", "time") or asks_for_times(titles[column])
    ]
    if answered and not asks_when:
        return "", [titles[column] for column in answered if not sheet.says_when(titles[column])]
    others = asks_when or [column for column in columns if column and column not in answered]
    if not others:
        return "", []
    column = max(others, key=lambda column: len(set(columns[column])))
    unread = (cell for cell in columns[column] if not (sheet.is_word(cell) or sheet.is_time(cell)))
    return titles[column], list(dict.fromkeys(unread))
