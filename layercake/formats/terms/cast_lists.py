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
    """As a table of agents with `members` and `optional`. `people` are the poll's names, folded."""
    width = max(len(row.cells) for row in table.rows)
    rows = [Row(line, [*cells, *[""] * (width - len(cells))]) for line, cells in table.rows]
    turned = [Row(k + 1, [row.cells[k] for row in rows]) for k in range(width)]
    headed = {"members", "optional"} & {*keys_of(_header(rows).cells[1:])}
    grids = [] if headed else [(rows, table.unit), (turned, "column")]
    for lines, unit in grids:
        if found := _from_grid(lines, people):
            side = "down the side" if lines is rows else "across the top"
            notes.append(f"{table.name}: a grid of casts, with the groups {side}")
            return replace(table, rows=found, unit=unit)
    return _from_lists(table, rows, people, notes)


def _header(rows: Sequence[Row]) -> Row:
    """The first that is no title."""
    return next((row for row in rows[:HEADER_WITHIN] if len(set(row.cells) - {""}) > 1), rows[0])


def _is_tick(cell: str) -> bool:
    key = folded(cell)
    return key in KNOWN or key in ("0", "1") or bool(plain_value(cell) or _OPTIONAL.fullmatch(key))


def _part(cell: str) -> str:
    """Any mark that we do not know, such as a role's name, puts somebody in the group."""
    key = folded(sound(cell))
    if _OPTIONAL.fullmatch(key) or plain_value(cell) == 1:
        return "optional"
    return "" if key == "0" or KNOWN.get(key) == 0 else "members"


def _cell(names: Sequence[str]) -> str:
    return "".join(f"{name.replace(';', ',')};" for name in names)


def _from_grid(rows: Sequence[Row], people: Collection[str]) -> list[Row] | None:
    """People across the top and a row for each group, with perhaps some terms beside it."""

    def known(row: Row) -> list[int]:
        return [k for k, cell in enumerate(row.cells) if folded(cell) in people]

    top = max(range(len(rows))[:HEADER_WITHIN], key=lambda r: len(known(rows[r])))
    titles, named, body = rows[top].cells, known(rows[top]), rows[top + 1 :]
    marks = [cell for row in body for k in named if (cell := row.cells[k])]
    ticked = 2 * sum(map(_is_tick, marks)) > len(marks)
    # With roles for marks, only the shape tells a grid from lists of names.
    shaped = named[1:] and rows[top] is _header(rows) and not any(map(known, body))
    if not (marks and (ticked or shaped)) or len({folded(titles[k]) for k in named}) < len(named):
        return None
    keys = keys_of(titles)
    if (label := _label_column(body, keys, named)) is None:
        return None
    body = [row for row in body if any(row.cells) and not _is_total(row.cells[label])]
    others = [
        k
        for k, title in enumerate(titles)
        if title and k != label and k not in named and not _is_total(title)
    ]

    def is_person(k: int) -> bool:
        """Who did not answer the poll."""
        among_roles = k > min(named) and not ticked
        return keys[k] not in _TERMS and (among_roles or all(_is_tick(r.cells[k]) for r in body))

    cast = sorted([*named, *filter(is_person, others)])
    terms = [k for k in others if k not in cast and keys[k] != "agent"]
    found = [Row(rows[top].line, ["agent", "members", "optional", *(titles[k] for k in terms)])]
    for line, cells in body:
        own = [cell for k in named if (cell := cells[k])]
        if ticked and own[1:] and not any(map(_is_tick, own)):  # a row of counts or notes
            continue
        members, optional = (
            _cell([titles[k] for k in cast if _part(cells[k]) == part])
            for part in ("members", "optional")
        )
        found.append(Row(line, [cells[label], members, optional, *(cells[k] for k in terms)]))
    return found


def _is_total(label: str) -> bool:
    return bool(TOTALS.fullmatch(folded(label)))


def _label_column(body: Sequence[Row], keys: Sequence[str | None], named: list[int]) -> int | None:
    """The one with the most names that is no term. It is before the people, or else after them."""

    def names(k: int) -> int:
        return sum(not cell.isdecimal() for cell in {row.cells[k] for row in body} - {""})

    filled = [
        k for k, key in enumerate(keys) if key not in _TERMS and any(r.cells[k] for r in body)
    ]
    before = [k for k in filled if k < min(named)]
    after = [k for k in filled if k > max(named) and not all(_is_tick(r.cells[k]) for r in body)]
    return max(before or after, key=names, default=None)


def _from_lists(
    table: Table, rows: Sequence[Row], people: Collection[str], notes: list[str]
) -> Table | None:
    """Any column that lists the poll's people, or is headed like a cast, holds members."""
    header = _header(rows)
    if any(folded(name) in people for cell in header.cells for name in listed_in(cell)):
        header = Row(0, [""] * len(header.cells))  # it has none
    titles, keys = header.cells, keys_of(header.cells)
    body = [row for row in rows if row.line > header.line]

    def holds_people(k: int) -> bool:
        names = [folded(name) for row in body for name in listed_in(row.cells[k])]
        return 2 * sum(name in people for name in names) > len(names)

    free = [k for k, key in enumerate(keys) if key not in _TERMS - {"members"}]
    casts = [k for k in free if holds_people(k) or _CAST.fullmatch(folded(titles[k]))]
    labels = [k for k in free if k not in casts] or casts[:1]
    label = next((k for k in labels if keys[k] == "agent"), next(iter(labels), 0))
    if "members" in keys and keys[label] == "agent":  # it says so itself
        casts = [keys.index("members")]
    casts = [k for k in casts if k != label]
    if not casts and "optional" not in keys:
        return None
    if shown := [quoted(titles[k]) for k in casts if titles[k] and keys[k] != "members"]:
        notes.append(f"{table.name}: each group's members are read from {listed(shown)}")
    rest = [
        k
        for k in range(len(keys))
        if k != label and k not in casts and (titles[k] or any(row.cells[k] for row in body))
    ]
    if any(not titles[k] for k in rest):  # names in cells of their own, of which we know few
        casts, rest = casts + [k for k in rest if not titles[k]], [k for k in rest if titles[k]]
    found, group = [Row(header.line, ["agent", "members", *(titles[k] for k in rest)])], ""
    for line, cells in body:
        if cells[label].startswith("# "):
            continue
        group = cells[label] or group
        names = [name for k in casts for name in listed_in(sound(cells[k]))]
        found.append(Row(line, [group, _cell(names), *(cells[k] for k in rest)]))
    return replace(table, rows=found)
