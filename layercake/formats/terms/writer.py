"""Terms as tables, in the form that `tables` reads back."""

from collections.abc import Iterable, Sequence
from typing import Any

from layercake.formats.instances.writer import time_writer
from layercake.formats.terms.quotas import quota_cells
from layercake.formats.terms.records import record_rows
from layercake.formats.terms.sessions import as_sessions
from layercake.formats.terms.sheets import (
    AGENTS,
    COLUMNS,
    FIXED,
    HELP_MARK,
    PEOPLE,
    QUOTAS,
    RECORD,
    RESOURCES,
)
from layercake.formats.terms.values import length_text, part_text
from layercake.model.instance import Agent, Instance, Layer
from layercake.model.rational import exact_text
from layercake.model.terms import Place
from layercake.terms import AGENT_TERMS, LAYER_TERMS
from layercake.terms.record import records_of
from layercake.terms.term import Kind, Term

Rows = list[list[str]]
# A long list goes on in further rows, since a cell holds only so much.
ITEMS_A_CELL = 40
HELP = {
    "agent": "The name, as in the wishes.",
    "resource": "Its name, as in the wishes.",
    "person": "The name, as among the members and the optional people.",
    "away": "When they cannot come, such as Mon 17:00-19:00; Tue 00:00-24:00.",
    "count": "How many like ones there are: 3 makes Court 1, Court 2 and Court 3.",
    "open": "Hours in place of those in the wishes, such as Mon 17:00-22:00; Tue 18:00-22:00.",
    "quota": "Its name, such as one weekend in two.",
    "most": "The most that each may have: a number of bookings, such as 1, or a length like 2h.",
    "per": "In any run of so many days or weeks, such as 2 weeks. Empty means the whole plan.",
    "times": "When it counts, such as Sat-Sun or 18:00-21:00. Empty means always.",
    "resources": "Where it counts, such as Hall; Studio. Empty means everywhere.",
    "agents": "Whom it binds, such as Ada; Ben. Empty means everybody.",
    "had": "What it got in earlier plans, in hours of its most wanted time.",
    "best": "The most that it could have got in them.",
    "start": "When this booking starts, written like the other times.",
    "end": "When it ends. The plan will have exactly this booking.",
} | {term.key: term.help for term in (*AGENT_TERMS, *LAYER_TERMS)}


def term_rows(instance: Instance, *, all_terms: bool = False) -> dict[str, Rows]:
    """Return each table, with a row for everybody. A rare term has a column only if it is used."""
    times = time_writer(instance)
    fixed = [
        [instance.agents[agent].name, instance.layers[layer].name, *times(start, end)]
        for agent, start, end, layer in instance.fixed
    ]
    resources = _rows(
        instance, "resource", instance.layers, shown(instance, LAYER_TERMS, all_terms)
    )
    people = [
        [name, cell]
        for name, away in instance.people
        for cell in _listed([" to ".join(times(*absence)) for absence in away]) or [""]
    ]
    header, *rows = resources
    tables = {
        AGENTS: _rows(instance, "agent", instance.agents, shown(instance, AGENT_TERMS, all_terms)),
        RESOURCES: [[*header, "count", "open"], *([*row, "", ""] for row in rows)],
        FIXED: [["agent", "resource", "start", "end"], *fixed],
    }
    if people or all_terms:
        tables[PEOPLE] = [["person", "away"], *people]
    if instance.quotas or all_terms:
        cells = (quota_cells(quota, instance.axis) for quota in instance.quotas)
        tables[QUOTAS] = [list(COLUMNS[QUOTAS]), *cells]
    if records := records_of(instance):
        tables[RECORD] = record_rows(records)
    return tables


def shown(instance: Instance, terms: Sequence[Term], all_terms: bool) -> list[Term]:
    """Return the terms that get a column."""

    def used(term: Term) -> bool:
        owners = instance.layers if term.on_layers else instance.agents
        return any(written(instance, owner, term) is not None for owner in owners)

    return [term for term in terms if all_terms or not term.rare or used(term)]


def written(instance: Instance, owner: Agent | Layer, term: Term) -> Any:
    """Return a term's value as it is written.

    A need is written as sessions where that says it all, and what it says is then left out.
    """
    if isinstance(owner, Layer):
        return owner.terms.value(term.key)
    sessions, unsaid = as_sessions(owner.terms, instance.axis)
    return sessions if sessions and term.key == "need" else unsaid.value(term.key)


def with_help(rows: Rows) -> Rows:
    """Return a table with a line of help under its header."""
    return [rows[0], [HELP_MARK + HELP[key] for key in rows[0]], *rows[1:]]


def in_use(rows: Rows) -> Rows:
    """Return a table without the rows and columns that state nothing, or no rows if none does."""
    if rows[0][0] == "person":  # somebody who is never away is still one of the people
        return rows if len(rows) > 1 else []
    stated = [row for row in rows[1:] if any(row[1:])]
    columns = [column for column in range(len(rows[0])) if any(row[column] for row in stated)]
    return [[row[column] for column in columns] for row in (rows[0], *stated)] if stated else []


def _rows(
    instance: Instance, heading: str, owners: Sequence[Agent | Layer], terms: Sequence[Term]
) -> Rows:
    rows = [[heading, *(term.key for term in terms)]]
    for owner in owners:
        cells = [_cells(instance, term, written(instance, owner, term)) for term in terms]
        for line in range(max(map(len, cells)) or 1):
            of_line = [column[line] if line < len(column) else "" for column in cells]
            rows.append([owner.name, *of_line])
    return rows


def _cells(instance: Instance, term: Term, value: Any) -> list[str]:
    if value is None:
        return []
    if term.kind is Kind.FLAG:
        return ["yes" if value else "no"]
    if isinstance(value, str | int):
        return [str(value)]
    if term.kind is Kind.LENGTH:
        return [length_text(value, instance.axis)]
    if term.kind is Kind.NUMBER:
        return [exact_text(value)]
    if term.kind is Kind.PART:
        return [part_text(value)]
    if term.kind is Kind.PLACES:
        return _listed(place_texts(value, instance))
    times = time_writer(instance)
    return _listed(
        [" to ".join(times(*interval)) for interval in value] if term.kind is Kind.TIMES else value
    )


def place_texts(places: Iterable[Place], instance: Instance) -> list[str]:
    """Return each layer's name, alone or before each of its times."""
    ends_of = time_writer(instance)
    texts = []
    for layer, times in places:
        texts += [f"{layer} {' to '.join(ends_of(start, end))}" for start, end in times] or [layer]
    return texts


def _listed(items: Sequence[str]) -> list[str]:
    cells = (
        "; ".join(items[first : first + ITEMS_A_CELL])
        for first in range(0, len(items), ITEMS_A_CELL)
    )
    # A lone item with a comma in it needs a semicolon, or it would be read as a list.
    return [f"{cell};" if "," in cell and ";" not in cell else cell for cell in cells]
