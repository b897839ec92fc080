"""The workbook of wishes, and plain sheets. Names are written as text, so none can be a formula."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from layercake.formats.instances.writer import instance_rows
from layercake.formats.terms.writer import term_rows, with_help
from layercake.model.errors import LimitError
from layercake.model.instance import Instance
from layercake.model.rational import rational

# What a spreadsheet can hold.
MOST_ROWS = 1_000_000
LONGEST_CELL = 32_767
HELP = (
    "How to fill in the Wishes sheet",
    "Replace the rows with your own: one for each stretch of time that somebody wants.",
    "A row with no agent gives a resource's opening hours.",
    "A value says how much each hour is worth to that agent, on any scale from 0 up.",
    "Time with no row is worth 0.",
    "Write times as 09:00, as Mon 09:00, or as 2027-03-01 09:00, all in one way.",
    "The Agents, Resources and Fixed sheets are optional: needs, priorities, shifts and the like.",
    "For more terms, such as clubs and rooms that divide, write this file with --all-terms.",
    "To close a room on a date, add a sheet Closed with rows like: Hall 2027-03-15 17:00-19:00",
    "Then run: layercake plan THIS-FILE.xlsx",
)


def wishes_workbook(instance: Instance, *, all_terms: bool = False) -> bytes:
    """Return an instance to fill in, as the content of an xlsx file."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        _wishes(book, instance, all_terms)
    return out.getvalue()


def header_format(book: Any) -> Any:
    """Return the look of a heading."""
    return book.add_format({"bold": True, "bg_color": "#E8E8E8", "bottom": 1, "num_format": "@"})


def listing_sheet(book: Any, title: str, rows: Sequence[Sequence[str]]) -> Any:
    """Add a sheet of text with a line of headings, which prints on one page across."""
    if len(rows) > MOST_ROWS or any(len(cell) > LONGEST_CELL for row in rows for cell in row):
        raise LimitError("this is too much for a sheet; write CSV instead")
    sheet = book.add_worksheet(title)
    text = book.add_format({"num_format": "@"})
    header = header_format(book)
    for line, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell:
                sheet.write_string(line, column, cell, text if line else header)
    for column, cells in enumerate(zip(*rows)):
        sheet.set_column(column, column, width_for(cells), text)
    sheet.freeze_panes(1, 0)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    return sheet


def width_for(cells: Iterable[str]) -> int:
    """Return the width of a column that shows these cells."""
    return min(50, max(10, 3 + max(map(len, cells))))


def _wishes(book: Any, instance: Instance, all_terms: bool) -> None:
    rows = list(instance_rows(instance))
    sheet = listing_sheet(book, "Wishes", rows)
    general = book.add_format({"align": "left"})
    for line, (*_, value) in enumerate(rows[1:], 1):
        if value and "/" not in value and rational(f"{float(value):.15g}") == rational(value):
            sheet.write_number(line, 4, float(value), general)
    note = book.add_format(
        {"italic": True, "font_color": "#555E6B", "text_wrap": True, "valign": "top"}
    )
    for title, table in term_rows(instance, all_terms=all_terms).items():
        helped = with_help(table)
        sheet = listing_sheet(book, title, helped)
        sheet.write_row(1, 0, helped[1], note)
        sheet.set_row(1, 64)
        for column, cells in enumerate(zip(*table)):
            sheet.set_column(
                column, column, max(24, width_for(cells)), book.add_format({"num_format": "@"})
            )
    listing_sheet(book, "Help", [[line] for line in HELP]).set_column(0, 0, 90)
