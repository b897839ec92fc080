"""A plan as a workbook to send out. Each sheet prints on one page across."""

import io
import textwrap
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import xlsxwriter

from layercake.audit import Audit
from layercake.formats.schedules import closures
from layercake.formats.schedules.writer import schedule_rows
from layercake.formats.terms.records import record_rows
from layercake.formats.terms.sheets import RECORD
from layercake.methods.results import Result
from layercake.model.blocks import blocks_of
from layercake.model.errors import LimitError
from layercake.model.spans import difference
from layercake.planning.explaining.any_result import with_reasons
from layercake.report.drawing import scenes
from layercake.report.drawing.marks import marks, paler
from layercake.report.plans import date_words
from layercake.report.plans.cover_words import gap_rows
from layercake.report.plans.handout import Handout
from layercake.report.plans.lines import lines as standings
from layercake.report.plans.reason_words import costly_defaults, what_would_help, why_not_more
from layercake.report.plans.weeks import NOTHING, hours_by_week
from layercake.report.workbook import MOST_ROWS, header_format, listing_sheet, width_for
from layercake.terms.rooms import overlapping

WIDEST = 36  # letters in a column of sentences
LINE_HEIGHT = 15
TALLEST_ROW = 409  # points, in Excel
FOR_THE_PLANNER = "#8A929D"  # the colour of those sheets' tabs


def plan_workbook(handout: Handout) -> bytes:
    """Return a plan as the content of an xlsx file, with the planner's own sheets last."""
    result = handout.result
    assert result.audit is not None
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        book.set_properties({"title": handout.title})
        is_rota = len(result.audit.weeks) > 1
        if is_rota:
            _turns(book, handout)
        for number, week in enumerate(result.audit.weeks, 1):
            heading = [handout.title, *(f"{name}: {text}" for name, text in handout.facts())]
            if is_rota:
                heading.append(handout.week_title(number))
            _timetable(book, week, f"Week {number}" if is_rota else "Timetable", heading)
        if result.uncovered:
            _sentences(book, "Uncovered", gap_rows(result), widest=2 * WIDEST)
        _who_has_what(book, handout)
        if news := [(name, " ".join(texts)) for name, texts in handout.news.items()]:
            _sentences(book, "Changes", [("Who", "What changes"), *news], widest=2 * WIDEST)
        for_everybody = len(book.worksheets())
        listing_sheet(book, "Schedule", schedule_rows(result.audit.allocation))
        if handout.season and (closed := handout.season.dating.closed):
            rows = [(each.room, f"{each.start.date()} {each.hours}".strip()) for each in closed]
            listing_sheet(book, closures.SHEET, [closures.HEADINGS, *rows])
        _shares(book, with_reasons(result))
        if result.record:
            listing_sheet(book, RECORD, record_rows(result.record))
        for index, sheet in enumerate(book.worksheets()):
            sheet.set_paper(9)  # A4
            sheet.set_header(f"&L {handout.title[:100].replace('&', '&&')}&R&A")
            if index >= for_everybody:
                sheet.set_tab_color(FOR_THE_PLANNER)
    return out.getvalue()


def _sentences(book: Any, title: str, rows: Sequence[Sequence[str]], widest: int = WIDEST) -> Any:
    """Add a sheet whose long cells run on over several lines."""
    sheet = listing_sheet(book, title, rows)
    sheet.set_landscape()
    look = book.add_format(
        {
            "text_wrap": True,
            "valign": "top",
            "num_format": "@",
            "bottom": 1,
            "bottom_color": "#D9D9D9",
        }
    )
    for column, texts in enumerate(zip(*rows)):
        sheet.set_column(column, column, min(widest, 3 + max(map(len, texts))))
    for line, cells in enumerate(rows[1:], 1):
        for column, cell in enumerate(cells):
            sheet.write_string(line, column, cell, look)
        # Not every program makes a row as tall as its text.
        tallest = max(len(textwrap.wrap(cell, widest - 2)) for cell in cells)
        sheet.set_row(line, min(TALLEST_ROW, LINE_HEIGHT * max(1, tallest)))
    return sheet


def _who_has_what(book: Any, handout: Handout) -> None:
    rows = [["Club", "Who", "When", "Where", "Weeks", "Dates", "Notes", "People"]]
    for entry in handout.entries:
        name, cast = entry.mark.name, ", ".join(entry.cast)
        for slot in entry.slots:
            dates = ", ".join(map(date_words.short, slot.dates))
            rows.append(
                [entry.club, name, slot.when, slot.room, slot.weeks, dates, slot.notes, cast]
            )
        if not entry.slots:
            rows.append([entry.club, name, "No time", "", "", "", "", cast])
    used = [column for column in zip(*rows) if any(column[1:])]
    _sentences(book, "Who has what", list(zip(*used)))


def _turns(book: Any, handout: Handout) -> None:
    result = handout.result
    signs = marks(result.instance)
    rows = [[mark.name, *hours_by_week(result, agent)] for agent, mark in enumerate(signs)]
    head = ["Who", *(f"Week {number}" for number in range(1, len(rows[0])))]
    dates = [handout.week_dates(number) for number in range(1, len(head))]
    last = [["When", *dates]] if any(dates) else []
    sheet = _sentences(book, "Turns", [head, *rows, *last], widest=WIDEST // 2)
    for line, (mark, (_, *cells)) in enumerate(zip(signs, rows), 1):
        look = book.add_format({"bg_color": mark.colour, "font_color": mark.ink})
        for column, cell in enumerate(cells, 1):
            if cell != NOTHING:
                sheet.write_string(line, column, cell, look)


def _timetable(book: Any, audit: Audit, title: str, heading: Sequence[str]) -> None:
    instance = audit.allocation.instance
    axis = instance.axis
    lanes = scenes.by_layer(audit)
    edges = (time for lane in lanes for bar in lane.bars for time in (bar.start, bar.end))
    times = sorted({*instance.opening_times, *edges})
    if len(times) > MOST_ROWS:
        raise LimitError("this is too much for a sheet; write CSV instead")
    sheet = book.add_worksheet(title)
    for column, label in enumerate(["Time", *(lane.label for lane in lanes)]):
        sheet.write_string(1, column, label, header_format(book))
    nights = set(difference([(instance.start, instance.end)], instance.open_hours))
    labels = ["" if stretch in nights else axis.span_label(*stretch) for stretch in pairwise(times)]
    grey = book.add_format({"bg_color": "#D9D9D9"})
    for line, label in enumerate(labels, 2):
        sheet.write_string(line, 0, label)
        sheet.write_row(line, 1, [None] * len(lanes), grey)

    def lines(start: Any, end: Any) -> range:
        return range(2 + bisect_left(times, start), 2 + bisect_left(times, end))

    blank = book.add_format({"border": 1, "border_color": "#FFFFFF"})
    for column, room in enumerate(scenes.rooms(instance), 1):
        for line in (line for when in instance.layers[room].openings for line in lines(*when)):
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
    sheet.set_column(0, 0, width_for(labels))
    names = (member.name for group in (instance.agents, instance.layers) for member in group)
    width = max(width_for(names), 60 // len(lanes))
    sheet.set_column(1, len(lanes), width)
    _heading(book, sheet, heading, len(lanes), width_for(labels) + width * len(lanes))
    hint = book.add_format({"italic": True, "font_color": "#555E6B"})
    sheet.write_string(len(labels) + 3, 0, "To change the plan, edit the Schedule sheet.", hint)
    sheet.print_area(0, 0, len(labels) + 1, len(lanes))
    sheet.repeat_rows(1)
    if len(lanes) > 4:
        sheet.set_landscape()
    sheet.freeze_panes(2, 1)
    sheet.fit_to_pages(1, 0)
    # `check` reads the Schedule sheet alone, so an edit here would go unseen.
    sheet.protect(options={"format_columns": True, "format_rows": True})


def _heading(book: Any, sheet: Any, heading: Sequence[str], columns: int, letters: int) -> None:
    """Write the title, and the facts under it, across the top of a timetable."""
    title, *facts = heading
    look = book.add_format({"text_wrap": True, "valign": "top", "num_format": "@"})
    large = book.add_format({"bold": True, "font_size": 14, "valign": "top", "num_format": "@"})
    sheet.merge_range(0, 0, 0, columns, "", look)
    if facts:
        sheet.write_rich_string(0, 0, large, title, "\n" + "\n".join(facts), look)
    else:
        sheet.write_string(0, 0, title, large)
    line_count = sum(len(textwrap.wrap(line, letters)) for line in heading)
    sheet.set_row(0, LINE_HEIGHT * (line_count + 1))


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
    headings = ["Agent", "Time", "Satisfaction", "Share", "Why not more"]
    sheet = _sentences(book, "Shares", [headings, *rows], widest=2 * WIDEST)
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
        _sentences(book, "What would help", [["What would help"], *zip(advice)], 3 * WIDEST)
