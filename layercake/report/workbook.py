"""Workbooks to send out or fill in. Every name is written as text, so none can be a formula."""

import io
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import xlsxwriter

from layercake.audit import Audit
from layercake.formats.instances.writer import instance_rows
from layercake.formats.schedules.writer import schedule_rows
from layercake.formats.terms.writer import term_rows, with_help
from layercake.methods.results import Result
from layercake.model.blocks import blocks_of
from layercake.model.errors import LimitError
from layercake.model.instance import Instance
from layercake.model.rational import rational
from layercake.planning.explaining.any_result import with_reasons
from layercake.report.drawing import scenes
from layercake.report.drawing.marks import marks, paler
from layercake.report.plans.change_words import by_person
from layercake.report.plans.lines import lines as standings
from layercake.report.plans.reason_words import costly_defaults, what_would_help, why_not_more
from layercake.report.plans.weeks import NOTHING, hours_by_week
from layercake.terms.rooms import overlapping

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
    "Then run: layercake plan THIS-FILE.xlsx",
)


def workbook_bytes(thing: Instance | Result, *, all_terms: bool = False) -> bytes:
    """Return an instance to fill in, or a plan to send out, as the content of an xlsx file."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        if isinstance(thing, Instance):
            _wishes(book, thing, all_terms)
        else:
            assert thing.audit is not None
            is_rota = len(thing.audit.weeks) > 1
            if is_rota:
                _turns(book, thing)
            for number, week in enumerate(thing.audit.weeks, 1):
                _timetable(book, week, f"Week {number}" if is_rota else "Timetable")
            _listing(book, "Schedule", schedule_rows(thing.audit.allocation))
            _shares(book, with_reasons(thing))
            if thing.changes:
                texts = by_person(thing.instance, thing.changes).items()
                _listing(book, "Changes", [("Who", "What changes"), *texts]).set_column(1, 1, 120)
    return out.getvalue()


def _header(book: Any) -> Any:
    return book.add_format({"bold": True, "bg_color": "#E8E8E8", "bottom": 1, "num_format": "@"})


def _listing(book: Any, title: str, rows: Sequence[Sequence[str]]) -> Any:
    if len(rows) > MOST_ROWS or any(len(cell) > LONGEST_CELL for row in rows for cell in row):
        raise LimitError("this is too much for a sheet; write CSV instead")
    sheet = book.add_worksheet(title)
    text = book.add_format({"num_format": "@"})
    header = _header(book)
    for line, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell:
                sheet.write_string(line, column, cell, text if line else header)
    for column, cells in enumerate(zip(*rows)):
        sheet.set_column(column, column, _width(cells), text)
    sheet.freeze_panes(1, 0)
    sheet.fit_to_pages(1, 0)
    return sheet


def _width(cells: Iterable[str]) -> int:
    return min(50, max(10, 3 + max(map(len, cells))))


def _wishes(book: Any, instance: Instance, all_terms: bool) -> None:
    rows = list(instance_rows(instance))
    sheet = _listing(book, "Wishes", rows)
    general = book.add_format({"align": "left"})
    for line, (*_, value) in enumerate(rows[1:], 1):
        if value and "/" not in value and rational(f"{float(value):.15g}") == rational(value):
            sheet.write_number(line, 4, float(value), general)
    note = book.add_format(
        {"italic": True, "font_color": "#555E6B", "text_wrap": True, "valign": "top"}
    )
    for title, table in term_rows(instance, all_terms=all_terms).items():
        helped = with_help(table)
        sheet = _listing(book, title, helped)
        sheet.write_row(1, 0, helped[1], note)
        sheet.set_row(1, 64)
        for column, cells in enumerate(zip(*table)):
            sheet.set_column(
                column, column, max(24, _width(cells)), book.add_format({"num_format": "@"})
            )
    _listing(book, "Help", [[line] for line in HELP]).set_column(0, 0, 90)


def _turns(book: Any, result: Result) -> None:
    signs = marks(result.instance)
    rows = [[mark.name, *hours_by_week(result, agent)] for agent, mark in enumerate(signs)]
    head = ["Who", *(f"Week {number}" for number in range(1, len(rows[0])))]
    sheet = _listing(book, "Turns", [head, *rows])
    for line, (mark, (_, *cells)) in enumerate(zip(signs, rows), 1):
        look = book.add_format({"bg_color": mark.colour, "font_color": mark.ink})
        for column, cell in enumerate(cells, 1):
            if cell != NOTHING:
                sheet.write_string(line, column, cell, look)


def _timetable(book: Any, audit: Audit, title: str) -> None:
    instance = audit.allocation.instance
    axis = instance.axis
    lanes = scenes.by_layer(audit)
    edges = (time for lane in lanes for bar in lane.bars for time in (bar.start, bar.end))
    times = sorted({*instance.opening_times, *edges})
    if len(times) > MOST_ROWS:
        raise LimitError("this is too much for a sheet; write CSV instead")
    sheet = book.add_worksheet(title)
    sheet.write_string(
        0, 0, "To change the plan, edit the Schedule sheet.", book.add_format({"italic": True})
    )
    for column, heading in enumerate(["Time", *(lane.label for lane in lanes)]):
        sheet.write_string(1, column, heading, _header(book))
    labels = [axis.span_label(*stretch) for stretch in pairwise(times)]
    grey = book.add_format({"bg_color": "#D9D9D9"})
    for line, label in enumerate(labels, 2):
        sheet.write_string(line, 0, label)
        sheet.write_row(line, 1, [None] * len(lanes), grey)

    def lines(start: Any, end: Any) -> range:
        return range(2 + bisect_left(times, start), 2 + bisect_left(times, end))

    blank = book.add_format({"border": 1, "border_color": "#FFFFFF"})
    for column, room in enumerate(scenes.rooms(instance), 1):
        for line in (line for hours in instance.layers[room].openings for line in lines(*hours)):
            sheet.write_blank(line, column, None, blank)
    look = {
        "align": "center",
        "valign": "vcenter",
        "border": 1,
        "border_color": "#FFFFFF",
        "num_format": "@",
    }
    style = cache(lambda fill, ink: book.add_format(look | {"bg_color": fill, "font_color": ink}))
    # Cells that overlap cannot be merged.
    merging = not any(overlapping(instance, blocks_of(audit.allocation)))
    for column, lane in enumerate(lanes, 1):
        for bar in lane.bars:
            if not bar.mark or bar.kind == "rest":
                continue
            covered = lines(bar.start, bar.end)
            text, _, fill, ink = bar.mark
            if bar.kind == "margin":
                text, fill = "", paler(fill, 1 - bar.strength)
            if merging and len(covered) * bar.lanes > 1:
                last = covered[-1], column + bar.lanes - 1
                sheet.merge_range(covered[0], column, *last, "", style(fill, ink))
            sheet.write_string(covered[0], column, text, style(fill, ink))
    sheet.set_column(0, 0, _width(labels))
    names = (member.name for group in (instance.agents, instance.layers) for member in group)
    sheet.set_column(1, len(lanes), _width(names))
    sheet.freeze_panes(2, 1)
    sheet.fit_to_pages(1, 0)
    # `check` reads the Schedule sheet alone, so an edit here would go unseen.
    sheet.protect(options={"format_columns": True, "format_rows": True})


def _shares(book: Any, result: Result) -> None:
    """Add the sheets of shares, the worst-off first, and of what would help."""
    people = standings(result)
    rows = [
        [
            person.name,
            person.gets,
            "",
            "",
            "" if person.heading else why_not_more(result, person.agent, 6),
        ]
        for person in people
    ]
    sheet = _listing(
        book, "Shares", [["Agent", "Time", "Satisfaction", "Share", "Why not more"], *rows]
    )
    sheet.set_column(4, 4, 100)
    percent = book.add_format({"num_format": "0.0%", "align": "left"})
    indented = book.add_format({"indent": 1, "num_format": "@"})
    bold = book.add_format({"bold": True, "num_format": "@"})
    for line, person in enumerate(people, 1):
        satisfaction = 1 if person.satisfaction is None else person.satisfaction
        sheet.write_row(line, 2, [float(satisfaction), float(person.share)], percent)
        if person.heading or person.under:
            sheet.write_string(line, 0, person.name, bold if person.heading else indented)
    bottleneck, changes = what_would_help(result)
    advice = [
        text for text in dict.fromkeys([*costly_defaults(result), bottleneck, *changes]) if text
    ]
    if advice:
        listing = _listing(book, "What would help", [["What would help"], *zip(advice)])
        listing.set_column(0, 0, 120, book.add_format({"text_wrap": True}))
