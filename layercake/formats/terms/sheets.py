"""Finding the tables of terms in a file, and their columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches

from layercake.formats.source import Source
from layercake.formats.tables.columns import HEADER_WITHIN, Listing
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import role_of
from layercake.formats.tables.table import Row, Table
from layercake.model.errors import InputError
from layercake.model.words import listed, quoted
from layercake.terms import AGENT_TERMS, BY_KEY, LAYER_TERMS

AGENTS, RESOURCES, FIXED, PEOPLE = "Agents", "Resources", "Fixed", "People"
# The first column of each names whom the row is about.
COLUMNS = {
    AGENTS: ("agent", *(term.key for term in AGENT_TERMS)),
    RESOURCES: ("resource", "count", "open", *(t.key for t in LAYER_TERMS), "start", "end", "day"),
    FIXED: ("agent", "resource", "start", "end", "day"),
    PEOPLE: ("agent", "away"),
}
OTHER_NAMES = {"needs": "need", "hours": "open", "opening_hours": "open", "band": "agent"}
OTHER_NAMES |= {"set_up": "setup", "tear_down": "teardown"}
# These count only where no column has the usual name.
LAST_RESORTS = dict.fromkeys(["dance", "scene", "piece", "song", "number", "ensemble"], "agent")
LAST_RESORTS |= {"minutes": "need", "mins": "need", "minutes_needed": "need", "time_needed": "need"}
# Beside another column of names, one of these is the applicant.
_APPLICANTS = ("club", "org", "organisation", "organization", "mission")
UNITS = {"h": r"h|hrs?|hours?", "m": r"m|mins?|minutes?"}
HELP_MARK = "# "


def take_term_tables(source: Source) -> dict[str, Table]:
    """The sheets, or the parts of a text file, that are named for terms. The rest stay."""
    tables = [part for table in source.tables for part in parts_of(table)]
    kinds = {kind.casefold(): kind for kind in COLUMNS}
    chosen = source.reading.sheet is not None or len(tables) == 1
    named = source.other_sheets if chosen else tables
    found = {kinds[name]: t for t in named if (name := folded(t.sheet)) in kinds and t.rows}
    if PEOPLE in found and kind_of(found[PEOPLE]) != PEOPLE:  # the name is too usual to go by
        del found[PEOPLE]
    if rest := [table for table in tables if table not in found.values()]:
        source.tables = rest
        return found
    return {}


def parts_of(table: Table) -> Iterator[Table]:
    """In a text file, a line such as [Agents] begins another table."""
    marks = {f"[{kind.casefold()}]": kind for kind in COLUMNS}
    part = replace(table, rows=[])
    for row in table.rows:
        if table.separator and (kind := marks.get("".join(row.cells).casefold())):
            yield from [part] * bool(part.rows)
            part = replace(table, rows=[], sheet=kind)
        else:
            part.rows.append(row)
    yield from [part] * bool(part.rows)


def term_tables(source: Source) -> list[tuple[str, Table]]:
    """Those of a file that holds nothing else. The headings say which kind each is."""
    found = []
    for table in (part for whole in source.tables for part in parts_of(whole)):
        if kind := kind_of(table):
            found.append((kind, table))
        elif table.sheet != "Help":
            source.remarks.append(f"{table.name}: this holds no terms, and is left out")
    if not found:
        raise InputError(
            f"{source.name}: no table of terms was found; start one with agent,need or "
            "resource,changeover or agent,resource,start,end"
        )
    return found


def kind_of(table: Table) -> str | None:
    for row in table.rows[:HEADER_WITHIN]:
        keys = set(keys_of(row.cells)) - {""}
        if len(keys) < 2:
            continue  # a title
        if keys & {*COLUMNS[AGENTS], *COLUMNS[FIXED], "away"} == {*COLUMNS[PEOPLE]}:
            return PEOPLE
        if {"agent", "resource"} <= keys:
            return None if "value" in keys else FIXED
        if "resource" in keys or (
            keys & {*COLUMNS[RESOURCES][1:-3]} and not keys & {*COLUMNS[AGENTS][1:]}
        ):
            return RESOURCES
        if keys & {*COLUMNS[AGENTS]}:
            return AGENTS
    return None


def keys_of(titles: Sequence[str]) -> list[str]:
    keys = [_key(title) for title in titles]
    for column, key in enumerate(keys):
        if LAST_RESORTS.get(key, key) not in keys:
            keys[column] = LAST_RESORTS[key]
    return keys


def _key(title: str) -> str:
    words = "_".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)", "", folded(title[:100]))))
    if any(words in columns for columns in COLUMNS.values()):
        return words
    return OTHER_NAMES.get(words) or (
        role if (role := role_of(title)) in (*COLUMNS[FIXED], "value") else words
    )


def unit_in(title: str) -> str:
    """As in "need (hours)", or "Minutes"."""
    shapes = {unit: rf"\((in )?({own})\)|^({own})\b" for unit, own in UNITS.items()}
    return next((unit for unit, own in shapes.items() if re.search(own, folded(title))), "")


def listing_of(kind: str, table: Table, remarks: list[str]) -> Listing | None:
    """A heading that looks like a slip is refused; any other that is unknown gets a warning."""
    known = COLUMNS[kind]
    header = max(
        table.rows[:HEADER_WITHIN], key=lambda row: len({*keys_of(row.cells)} & {*known, "agent"})
    )
    keys, place = keys_of(header.cells), table.place(header)
    if kind == RESOURCES and "resource" not in keys:
        keys = ["resource" if key == "agent" else key for key in keys]  # headed "name"
    if kind == AGENTS and "agent" not in keys:
        keys = ["agent" if key == "applicant" else key for key in keys]
    elif kind == AGENTS and keys.count("agent") == 2 and "applicant" not in keys:
        keys = [
            "applicant" if folded(title) in _APPLICANTS else key
            for key, title in zip(keys, header.cells)
        ]
    columns: dict[str, int] = {}
    days = [k for k, key in enumerate(keys) if key == "day"]
    if "day" in known and len({folded(header.cells[k]) for k in days}) == 2 == len(days):
        days.sort(key=lambda k: "dat" not in folded(header.cells[k]))
        keys[days[1]], known = "other_day", (*known, "other_day")
    for column, (key, title) in enumerate(zip(keys, header.cells)):
        if key in known and columns.setdefault(key, column) != column:
            raise InputError(f"{place}: two columns give the {key}; keep one")
        if title and key not in known:
            _refuse_slip(place, title, key, [own for own in known if own not in keys])
            remarks.append(f"{place}: the column {quoted(title)} is not used")
    if not columns.keys() - {"agent", "resource", "day", "other_day"}:
        remarks.append(
            f"{place}: no column is headed {listed(known[1:5], 'or')}, so it is left out"
        )
        return None
    needed = (
        known[:4]
        if kind == FIXED
        else known[:1] + ("start", "end") * bool(columns.keys() & {"start", "end"})
    )
    if missing := [key for key in needed if key not in columns]:
        raise InputError(f"{place}: no column is headed {listed(missing, 'or')}; add it")
    return Listing(table, header, columns)


def _refuse_slip(place: str, title: str, key: str, absent: Sequence[str]) -> None:
    for kind in (AGENTS, RESOURCES):
        if key in COLUMNS[kind][1:] and key not in COLUMNS[FIXED]:
            raise InputError(
                f"{place}: {quoted(title)} belongs in a table of {kind.lower()}; move it there"
            )
    # "Interest" and "Last session" are likelier to be the planner's own than slips for rare terms.
    rare = [own for own in absent if own in BY_KEY and BY_KEY[own].rare]
    usual = [own for own in absent if own not in rare]
    close = (
        get_close_matches(key, usual, n=1, cutoff=0.7)
        or [own for own in usual if len(own) > 3 and own in key]
        or get_close_matches(key, rare, n=1, cutoff=0.85)
    )
    if close:
        raise InputError(
            f"{place}: the heading {quoted(title)} is unknown; did you mean {quoted(close[0])}?"
        )


def rows_of(listing: Listing, *, bare: bool = False) -> Iterator[Row]:
    """Those that say something beyond a name, or with `bare` any that have one."""
    subject = listing.columns.get("agent", listing.columns.get("resource"))
    for row in listing.table.rows:
        if row.line <= listing.header.line or row.cells == listing.header.cells:
            continue
        cells = [row.cell(column) for column in listing.columns.values() if column != subject]
        cells += [row.cell(subject)] * bare
        if any(cells) and not all(cell.startswith(HELP_MARK) for cell in cells if cell):
            if any(row.cells[len(listing.header.cells) :]):
                raise InputError(
                    f"{listing.table.place(row)}: there are more cells than the header has; "
                    "put quotes round a list, or part its items with ;"
                )
            yield row
