"""The layouts of a poll. Each module's `fit` says whether a sheet is of its kind."""

from collections.abc import Callable, Sequence

from layercake.formats.polls.layouts import across, cells, down, pairs, rows
from layercake.formats.polls.sheet import Fit, Poll, Sheet
from layercake.formats.tables.columns import HEADER_WITHIN, looks_like_listing
from layercake.formats.tables.roles import naming
from layercake.model.errors import InputError
from layercake.model.settings import Setting
from layercake.model.words import choose_from, listed, quoted

LAYOUTS: dict[str, Callable[[Sheet], Fit | None]] = {
    module.__name__.rpartition(".")[2]: module.fit for module in (across, down, cells, pairs, rows)
}
# A layout that reads this many times the cells of any other is the table's own.
CLEAR_LEAD = 4


def read_poll(sheets: Sequence[Sheet], layout: str | None) -> Poll:
    if layout is not None and layout not in LAYOUTS:
        raise InputError(f"`layout`: {quoted(layout)} is unknown; {choose_from(layout, LAYOUTS)}")
    found = [(sheet, fits) for sheet in sheets if (fits := _fits(sheet, layout))]
    if not found:
        raise InputError(_nothing_fits(max(sheets, key=lambda sheet: len(sheet.rows)), layout))
    sheet, fits = found[0]
    if len(fits) > 1:
        seen = listed(
            [f"{fit.seen} ({Setting('layout', name)})" for name, fit in fits.items()], "or"
        )
        raise InputError(f"{sheet.table.name}: this can be read in two ways; choose {seen}")
    for other in sheets:
        if other is not sheet:
            poll = any(other is own for own, _ in found)
            why = "it holds a poll too, which `sheet` reads" if poll else "it holds no poll"
            lines = sheet.source.remarks if poll else sheet.source.notes
            lines.append(f"{other.table.name}: left out ({why})")
    (fit,) = fits.values()
    sheet.source.notes.insert(0, f"{sheet.table.name}: a poll with {fit.seen}")
    return fit.read()


def _fits(sheet: Sheet, layout: str | None) -> dict[str, Fit]:
    fits = {
        name: fit for name in LAYOUTS if layout in (None, name) and (fit := LAYOUTS[name](sheet))
    }
    most = max((fit.cells for fit in fits.values()), default=0)
    return {name: fit for name, fit in fits.items() if fit.cells * CLEAR_LEAD > most or not most}


def _nothing_fits(sheet: Sheet, layout: str | None) -> str:
    top = max(range(len(sheet.rows))[:HEADER_WITHIN], key=lambda r: len(set(sheet.rows[r]) - {""}))
    seen = listed([quoted(cell) for cell in sheet.rows[top] if cell], most=6)
    if looks_like_listing(sheet.table):
        mend = "this looks like a list of bookings or wishes, so try `import bookings` or `show`"
    else:
        mend = (
            "a poll needs names, and days or times like Mon 09:00 across the top, down the side "
            f"or in its cells, though {naming('agent')} or `language` may help"
        )
    kind = f" with {Setting('layout', layout)}" if layout else ""
    return f"{sheet.rows_at([top])}: no poll was found{kind} under {seen}; {mend}"
