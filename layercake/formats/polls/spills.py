"""A list whose commas had no quotes round them, and so ran on into further cells."""

from dataclasses import replace

from layercake.formats.polls.answers import Answers
from layercake.formats.polls.sheet import Sheet
from layercake.formats.source import Source
from layercake.formats.tables.roles import role_of, role_without_number
from layercake.formats.tables.table import Row, Table


def with_spills_joined(table: Table, source: Source) -> Table:
    """Return the table with the cells beyond its last heading put back under that, if they fit."""
    header = next((row for row in table.rows if row.cell(0) and row.cell(1)), None)
    if header is None:
        return table
    last = max(column for column, title in enumerate(header.cells) if title)
    spilling = [row for row in table.rows if row.line > header.line and any(row.cells[last + 1 :])]
    # Under a title, a row of headings and the answers below it are wider too.
    if not spilling or any(not row.cell(0) or role_of(row.cell(0)) for row in spilling):
        return table

    sheet = Sheet.of(source, table, Answers({}, []), (), ())
    title = header.cells[last]
    if sheet.when(title).said or role_without_number(title) == "end":
        return table
    for _, cells in spilling:
        has_times = sheet.says_when(cells[last]) and sheet.says_when(", ".join(cells[last + 1 :]))
        if not has_times or any(map(sheet.is_word, filter(None, cells[last:]))):
            return table

    source.notes.append(
        f"{table.places(spilling)}: the cells beyond the last heading are read as more of its list"
    )
    joined = {
        line: Row(line, [*cells[:last], ", ".join(filter(None, cells[last:]))])
        for line, cells in spilling
    }
    return replace(table, rows=[joined.get(row.line, row) for row in table.rows])
