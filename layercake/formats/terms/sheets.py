"""Finding the tables of terms in a file, and their columns."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import zip_longest

from layercake.formats.reading import Reading
from layercake.formats.source import Source
from layercake.formats.tables.columns import HEADER_WITHIN, Listing
from layercake.formats.tables.names import folded
from layercake.formats.tables.roles import role_of
from layercake.formats.tables.table import Row, Table
from layercake.formats.terms.sessions import read_terms
from layercake.model.axis import TimeAxis, TimeKind
from layercake.model.errors import InputError
from layercake.model.messages import Message
from layercake.model.settings import Setting
from layercake.model.words import listed, quoted
from layercake.terms import AGENT_TERMS, BY_KEY, LAYER_TERMS

AGENTS = "Agents"
RESOURCES = "Resources"
FIXED = "Fixed"
PEOPLE = "People"
QUOTAS = "Quotas"
RECORD = "Record"
# The first column of each names whom the row is about.
COLUMNS = {
    AGENTS: ("agent", *(term.key for term in AGENT_TERMS)),
    RESOURCES: (
        "resource",
        "count",
        "open",
        *(term.key for term in LAYER_TERMS),
        "start",
        "end",
        "day",
    ),
    FIXED: ("agent", "resource", "start", "end", "day"),
    PEOPLE: ("agent", "away"),
    QUOTAS: ("quota", "most", "per", "times", "resources", "agents"),
    RECORD: ("agent", "had", "best"),
}
MARKS = {f"[{kind.casefold()}]": kind for kind in COLUMNS}
OTHER_NAMES = {"needs": "need", "hours": "open", "opening_hours": "open", "band": "agent"}
OTHER_NAMES |= {"set_up": "setup", "tear_down": "teardown"}
_OF_QUOTAS = {"name": "quota", "time": "times", "agent": "agents", "people": "agents"}
_OF_QUOTAS |= dict.fromkeys(["resource", "layer", "layers", "room", "rooms"], "resources")
# These count only where no column has the usual name.
LAST_RESORTS = dict.fromkeys(["dance", "scene", "piece", "song", "number", "ensemble"], "agent")
LAST_RESORTS |= {"minutes": "need", "mins": "need", "minutes_needed": "need", "time_needed": "need"}
# Beside another column of names, one of these is the applicant.
_APPLICANTS = ("club", "org", "organisation", "organization", "mission")
_LENGTHS = ("length", "duration", "rehearsal_length", "rehearsal_time", "dauer", "durée")
SHORTEST_NEED = 15  # in minutes. If all are shorter, they are how long each piece runs.
UNITS = {"h": r"h|hrs?|hours?", "m": r"m|mins?|minutes?"}
HELP_MARK = "# "


def take_term_tables(source: Source) -> dict[str, Table]:
    """Take the sheets, or parts of a text file, that are named for terms out of a source."""
    tables = [part for table in source.tables for part in parts_of(table)]
    kinds = {kind.casefold(): kind for kind in COLUMNS}
    chosen = source.reading.sheet is not None or len(tables) == 1
    named = source.other_sheets if chosen else tables
    found = {
        kinds[name]: table
        for table in named
        if (name := folded(table.sheet)) in kinds and table.rows
    }
    for kind in (PEOPLE, QUOTAS, RECORD):  # these names are too usual to go by
        if kind in found and kind_of(found[kind]) != kind:
            del found[kind]
    if rest := [table for table in tables if table not in found.values()]:
        source.tables = rest
        return found
    return {}


def parts_of(table: Table) -> Iterator[Table]:
    """Yield the tables in one. In a text file, a line such as [Agents] begins another."""
    part = replace(table, rows=[])
    for row, below in zip_longest(table.rows, table.rows[1:]):
        if table.separator and (kind := _mark_in(row, below)):
            if part.rows:
                yield part
            part = replace(table, rows=[], sheet=kind)
        else:
            part.rows.append(row)
    if part.rows:
        yield part


def _mark_in(row: Row, below: Row | None) -> str | None:
    """Return the kind of table that a row begins. Beside other cells, its headings must follow."""
    kind = next((MARKS[cell.casefold()] for cell in row.cells if cell.casefold() in MARKS), None)
    if not kind or sum(map(bool, row.cells)) == 1:
        return kind
    return kind if below and len({*keys_of(below.cells)} & {*COLUMNS[kind]}) > 1 else None


def term_tables(source: Source) -> list[tuple[str, Table]]:
    """Return the tables of a file that holds only terms, each with its kind."""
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
    """Return the kind of table that its headings show, or `None` if it holds no terms."""
    for row in table.rows[:HEADER_WITHIN]:
        keys = set(keys_of(row.cells)) - {""}
        if len(keys) < 2:
            continue  # a title
        if keys & {*COLUMNS[AGENTS], *COLUMNS[FIXED], "away"} == {*COLUMNS[PEOPLE]}:
            return PEOPLE
        if "most" in keys and len(set(_keys_of_quotas(row.cells)) & {*COLUMNS[QUOTAS]}) > 1:
            return QUOTAS
        if keys >= {*COLUMNS[RECORD]}:
            return RECORD
        if {"agent", "resource"} <= keys:
            return None if "value" in keys else FIXED
        of_resources = keys & {"count", "open", *(term.key for term in LAYER_TERMS)}
        of_agents = keys & {term.key for term in AGENT_TERMS}
        if "resource" in keys or (of_resources and not of_agents):
            return RESOURCES
        if keys & {*COLUMNS[AGENTS]}:
            return AGENTS
    return None


def keys_of(titles: Sequence[str]) -> list[str]:
    """Return the key that each heading stands for, such as "need"."""
    keys = [_key(title) for title in titles]
    for column, key in enumerate(keys):
        if LAST_RESORTS.get(key, key) not in keys:
            keys[column] = LAST_RESORTS[key]
    return keys


def has_column(table: Table, key: str) -> bool:
    """Return whether one of a table's first rows has a heading for this term."""
    return any(key in keys_of(row.cells) for row in table.rows[:HEADER_WITHIN])


def _keys_of_quotas(titles: Sequence[str]) -> list[str]:
    return [_OF_QUOTAS.get(words, words) for words in map(_words, titles)]


def _words(title: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"\(.*?\)", "", folded(title[:100]))))


def _key(title: str) -> str:
    words = _words(title)
    if any(words in columns for kind, columns in COLUMNS.items() if kind != QUOTAS):
        return words
    role = role_of(title)
    return OTHER_NAMES.get(words) or (role if role in (*COLUMNS[FIXED], "value") else words)


def unit_in(title: str) -> str:
    """Return the unit that a heading names, as in "need (hours)" or "Minutes", or ""."""
    for unit, words in UNITS.items():
        if re.search(rf"\((in )?({words})\)|^({words})\b", folded(title)):
            return unit
    return ""


def listing_of(kind: str, table: Table, remarks: list[str], reading: Reading) -> Listing | None:
    """Return a table of terms with its columns. Refuse a slip, and warn of other headings."""
    known = COLUMNS[kind]
    keys_in = _keys_of_quotas if kind == QUOTAS else keys_of
    header = max(
        table.rows[:HEADER_WITHIN], key=lambda row: len({*keys_in(row.cells)} & {*known, "agent"})
    )
    place = table.place(header)
    titles = ["" if reading.ignores(title) else title for title in header.cells]
    keys = keys_in(titles)
    if kind == AGENTS and (column := _column_of_lengths(table, header, keys)) is not None:
        keys[column] = "need"
        remarks.append(
            Message(
                "{}: {} is read as the time that each needs in all; {} would change that",
                place,
                quoted(titles[column]),
                Setting("ignore", titles[column]),
            )
        )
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
    days = [column for column, key in enumerate(keys) if key == "day"]
    if "day" in known and len({folded(header.cells[column]) for column in days}) == 2 == len(days):
        days.sort(key=lambda column: "dat" not in folded(header.cells[column]))
        keys[days[1]] = "other_day"
        known = (*known, "other_day")
    for column, (key, title) in enumerate(zip(keys, titles)):
        if key in known and columns.setdefault(key, column) != column:
            raise InputError(f"{place}: two columns give the {key}; keep one")
        if title and key not in known:
            _refuse_slip(place, title, key, [name for name in known if name not in keys])
            remarks.append(f"{place}: the column {quoted(title)} is not used")
    if not columns.keys() - {"agent", "resource", "day", "other_day"}:
        remarks.append(
            f"{place}: no column is headed {listed(known[1:5], 'or')}, so it is left out"
        )
        return None
    needed = ["most" if kind == QUOTAS else known[0]]
    if kind == FIXED:
        needed += ["resource", "start", "end"]
    elif columns.keys() & {"start", "end"}:
        needed += ["start", "end"]
    if missing := [key for key in needed if key not in columns]:
        raise InputError(f"{place}: no column is headed {listed(missing, 'or')}; add it")
    return Listing(table, header, columns)


def _column_of_lengths(table: Table, header: Row, keys: Sequence[str]) -> int | None:
    """Return a column such as "Length" if it can be the needs. A piece's own 3:30 is not one."""
    column = next((column for column, key in enumerate(keys) if key in _LENGTHS), None)
    if column is None or "need" in keys:
        return None
    unit = unit_in(header.cells[column])
    cells = {row.cell(column) for row in table.rows if row.line > header.line} - {""}
    try:
        axis = TimeAxis(TimeKind.CLOCK)
        needs = [read_terms(cell, BY_KEY["need"], axis, unit)["need"] for cell in cells]
    except InputError:
        return None
    is_a_running_time = any(":" in cell for cell in cells) or max(needs, default=0) < SHORTEST_NEED
    return None if is_a_running_time else column


def _refuse_slip(place: str, title: str, key: str, absent: Sequence[str]) -> None:
    if key in _LENGTHS:
        return
    ignore = Setting("ignore", title)
    for kind in (AGENTS, RESOURCES):
        if key in COLUMNS[kind][1:] and key not in COLUMNS[FIXED]:
            where = f"{place}: {quoted(title)} belongs in a table of {kind.lower()}"
            raise InputError(Message("{}; move it there, or leave it out with {}", where, ignore))
    # "Interest" and "Last session" are likelier to be the planner's own than slips for rare terms.
    rare = [name for name in absent if name in BY_KEY and BY_KEY[name].rare]
    usual = [name for name in absent if name not in rare]
    close = (
        get_close_matches(key, usual, n=1, cutoff=0.7)
        or [name for name in usual if len(name) > 3 and name in key]
        or get_close_matches(key, rare, n=1, cutoff=0.85)
    )
    if close:
        slip = f"{place}: the heading {quoted(title)} is unknown; did you mean {quoted(close[0])}?"
        raise InputError(Message("{} If not, leave it out with {}", slip, ignore))


def rows_of(listing: Listing, *, bare: bool = False) -> Iterator[Row]:
    """Yield the rows that say something beyond a name or, with `bare`, any that have one."""
    subject = listing.columns.get("agent", listing.columns.get("resource"))
    for row in listing.table.rows:
        if row.line <= listing.header.line or row.cells == listing.header.cells:
            continue
        cells = [row.cell(column) for column in listing.columns.values() if column != subject]
        if bare:
            cells.append(row.cell(subject))
        if any(cells) and not all(cell.startswith(HELP_MARK) for cell in cells if cell):
            if any(row.cells[len(listing.header.cells) :]):
                raise InputError(
                    f"{listing.table.place(row)}: there are more cells than the header has; "
                    "put quotes round a list, or part its items with ;"
                )
            yield row
