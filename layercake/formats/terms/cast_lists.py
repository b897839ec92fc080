"""Who is in which group: a table of agents, a row for each part, or a grid of ticks."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from layercake.formats.polls.answers import KNOWN, plain_value
from layercake.formats.tables.columns import HEADER_WITHIN, TOTALS
from layercake.formats.tables.names import folded
from layercake.formats.tables.table import Row, Table, sound
from layercake.formats.terms.sheets import AGENTS, COLUMNS, keys_of
from layercake.formats.terms.values import listed_in
from layercake.model.words import listed, quoted

_CAST = re.compile(r"(member|dancer|performer|actor|player|musician|singer)s?|cast|people|required")
_OPTIONAL = re.compile(r"o|opt|optional|\?|0?\.5|understudy|cover|sub|swing")
_TERMS = {*COLUMNS[AGENTS][1:]}


def as_agents(table: Table, people: Collection[str], notes: list[str]) -> Table | None:
    """Return a list of casts as a table of agents with `members` and `optional`, if it is one.

    `people` are the poll's names, folded.
    """
    width = max(len(row.cells) for row in table.rows)
    rows = [Row(line, [*cells, *[""] * (width - len(cells))]) for line, cells in table.rows]
    turned = [Row(column + 1, [row.cells[column] for row in rows]) for column in range(width)]
    headed = {"members", "optional"} & {*keys_of(_header(rows).cells[1:])}
    grids = [] if headed else [(rows, table.unit), (turned, "column")]
    for lines, unit in grids:
        if found := _from_grid(lines, people):
            side = "down the side" if lines is rows else "across the top"
            notes.append(f"{table.name}: a grid of casts, with the groups {side}")
            return replace(table, rows=found, unit=unit)
    return _from_lists(table, rows, people, notes)


def _header(rows: Sequence[Row]) -> Row:
    """Return the first row that is no title."""
    return next((row for row in rows[:HEADER_WITHIN] if len(set(row.cells) - {""}) > 1), rows[0])


def _is_tick(cell: str) -> bool:
    key = folded(cell)
    return key in KNOWN or key in ("0", "1") or bool(plain_value(cell) or _OPTIONAL.fullmatch(key))


def _part(cell: str) -> str:
    """Return the list that a mark puts somebody in. A role's name makes them a member."""
    key = folded(sound(cell))
    if _OPTIONAL.fullmatch(key) or plain_value(cell) == 1:
        return "optional"
    return "" if key == "0" or KNOWN.get(key) == 0 else "members"


def _cell(names: Sequence[str]) -> str:
    return "".join(f"{name.replace(';', ',')};" for name in names)


def _from_grid(rows: Sequence[Row], people: Collection[str]) -> list[Row] | None:
    """Read a grid with people across the top, a row for each group, and perhaps some terms."""

    def known(row: Row) -> list[int]:
        return [column for column, cell in enumerate(row.cells) if folded(cell) in people]

    top = max(range(len(rows))[:HEADER_WITHIN], key=lambda index: len(known(rows[index])))
    titles = rows[top].cells
    named = known(rows[top])
    body = rows[top + 1 :]
    marks = [cell for row in body for column in named if (cell := row.cells[column])]
    ticked = 2 * sum(map(_is_tick, marks)) > len(marks)
    # With roles for marks, only the shape tells a grid from lists of names.
    shaped = len(named) > 1 and rows[top] is _header(rows) and not any(map(known, body))
    if not (marks and (ticked or shaped)) or len(
        {folded(titles[column]) for column in named}
    ) < len(named):
        return None
    keys = keys_of(titles)
    if (label := _label_column(body, keys, named)) is None:
        return None
    body = [row for row in body if any(row.cells) and not _is_total(row.cells[label])]
    others = [
        column
        for column, title in enumerate(titles)
        if title and column != label and column not in named and not _is_total(title)
    ]

    def is_person(column: int) -> bool:
        """Return whether a column is that of somebody who did not answer the poll."""
        among_roles = column > min(named) and not ticked
        return keys[column] not in _TERMS and (
            among_roles or all(_is_tick(row.cells[column]) for row in body)
        )

    cast = sorted([*named, *filter(is_person, others)])
    terms = [column for column in others if column not in cast and keys[column] != "agent"]
    found = [
        Row(rows[top].line, ["agent", "members", "optional", *(titles[column] for column in terms)])
    ]
    for line, cells in body:
        of_row = [cell for column in named if (cell := cells[column])]
        if (
            ticked and len(of_row) > 1 and not any(map(_is_tick, of_row))
        ):  # a row of counts or notes
            continue
        members, optional = (
            _cell([titles[column] for column in cast if _part(cells[column]) == part])
            for part in ("members", "optional")
        )
        found.append(
            Row(line, [cells[label], members, optional, *(cells[column] for column in terms)])
        )
    return found


def _is_total(label: str) -> bool:
    return bool(TOTALS.fullmatch(folded(label)))


def _label_column(body: Sequence[Row], keys: Sequence[str | None], named: list[int]) -> int | None:
    """Return the column of the groups' names. It is before the people, or else after them."""

    def names(column: int) -> int:
        return sum(not cell.isdecimal() for cell in {row.cells[column] for row in body} - {""})

    filled = [
        column
        for column, key in enumerate(keys)
        if key not in _TERMS and any(row.cells[column] for row in body)
    ]
    before = [column for column in filled if column < min(named)]
    after = [
        column
        for column in filled
        if column > max(named) and not all(_is_tick(row.cells[column]) for row in body)
    ]
    return max(before or after, key=names, default=None)


def _from_lists(
    table: Table, rows: Sequence[Row], people: Collection[str], notes: list[str]
) -> Table | None:
    """Read a table in which a column that lists people, or is headed like a cast, has members."""
    header = _header(rows)
    if any(folded(name) in people for cell in header.cells for name in listed_in(cell)):
        header = Row(0, [""] * len(header.cells))  # it has none
    titles = header.cells
    keys = keys_of(titles)
    body = [row for row in rows if row.line > header.line]

    def holds_people(column: int) -> bool:
        names = [folded(name) for row in body for name in listed_in(row.cells[column])]
        return 2 * sum(name in people for name in names) > len(names)

    free = [column for column, key in enumerate(keys) if key not in _TERMS - {"members"}]
    casts = [
        column for column in free if holds_people(column) or _CAST.fullmatch(folded(titles[column]))
    ]
    labels = [column for column in free if column not in casts] or casts[:1]
    label = next((column for column in labels if keys[column] == "agent"), next(iter(labels), 0))
    if "members" in keys and keys[label] == "agent":  # it says so itself
        casts = [keys.index("members")]
    casts = [column for column in casts if column != label]
    if not casts and "optional" not in keys:
        return None
    if shown := [
        quoted(titles[column]) for column in casts if titles[column] and keys[column] != "members"
    ]:
        notes.append(f"{table.name}: each group's members are read from {listed(shown)}")
    rest = [
        column
        for column in range(len(keys))
        if column != label
        and column not in casts
        and (titles[column] or any(row.cells[column] for row in body))
    ]
    if any(
        not titles[column] for column in rest
    ):  # names in cells of their own, of which we know few
        casts += [column for column in rest if not titles[column]]
        rest = [column for column in rest if titles[column]]
    found = [Row(header.line, ["agent", "members", *(titles[column] for column in rest)])]
    group = ""
    for line, cells in body:
        if cells[label].startswith("# "):
            continue
        group = cells[label] or group
        names = [name for column in casts for name in listed_in(sound(cells[column]))]
        found.append(Row(line, [group, _cell(names), *(cells[column] for column in rest)]))
    return replace(table, rows=found)
